"""Workers on a Dask cluster. Whatever they are asked to do, losing one loses only the answer that it was working on."""

import logging
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from typing import Any

LOCAL = "local"
PROJECT = "slblr-scheduler"
LOOPBACK = "127.0.0.1"
CONNECTING = 4  # seconds to wait for the scheduler, and again for its first worker
ROLL_CALL = 0.5  # seconds between two looks at which workers there are
LOST = (OSError, CancelledError, RuntimeError, AttributeError)  # what Dask raises once the scheduler is gone
SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1GB", "distributed.comm.timeouts.connect": CONNECTING}

_residents: dict[str, Callable[..., Any]] = {}  # in a worker: its copy of each team's function


class ClusterError(Exception):
    """The cluster cannot be used. The message is meant for the user."""


class Cluster:
    def __init__(self, client: Any, on_notice: Callable[[str], None]) -> None:
        self.client, self._on_notice = client, on_notice
        self._teams: list[_Team] = []

    def team(self, function: Callable[..., Any]) -> "_Team":
        self._teams.append(_Team(self.client, function, self._on_notice))
        return self._teams[-1]

    def dismiss(self) -> None:
        """Free the workers' memory, since a shared cluster outlives the run."""
        with suppress(*LOST):
            self.client.run(_forget, [team.name for team in self._teams], on_error="ignore", callback_timeout=1)


class _Team:
    def __init__(self, client: Any, function: Callable[..., Any], on_notice: Callable[[str], None]) -> None:
        import cloudpickle

        self._client, self.name, self._function = client, uuid.uuid4().hex, cloudpickle.dumps(function)
        self._on_notice = on_notice
        self._workers: set[str] = set()
        self._failed: set[str] = set()  # those in which the function has raised, as it would again
        self._equipped: set[str] = set()  # those that have been sent the function
        self._busy: dict[str, Any] = {}  # their futures
        self._finished: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._next_roll_call = 0.0

    def ask(self, question: Callable[[], tuple[Any, ...]]) -> None:
        if self._client.status != "running":
            self._busy.clear()
            return
        with suppress(*LOST):
            self._call_the_roll()
            for worker in sorted(self._workers - self._failed - self._busy.keys()):
                function = None if worker in self._equipped else self._function
                future = self._client.submit(
                    _call, self.name, function, pickle.dumps(question()), workers=[worker], pure=False
                )
                self._busy[worker] = future
                self._equipped.add(worker)
                future.add_done_callback(lambda done, worker=worker: self._finished.put((worker, done)))

    def answer(self, patience: float) -> Any:
        from distributed import KilledWorker

        try:
            worker, future = self._finished.get(timeout=patience if self._busy else 0)
        except queue.Empty:
            return None
        if self._busy.pop(worker, None) is future:
            try:
                if (answer := future.result(timeout=CONNECTING)) is not None:
                    return pickle.loads(answer)
            except Exception as error:
                if future.status == "error" and not isinstance(error, KilledWorker):
                    self._failed.add(worker)
                    self._on_notice(f"The worker at {worker} failed with {error!r}. The run goes on without it.")
        self._equipped.discard(worker)
        return None

    def _call_the_roll(self) -> None:
        if time.monotonic() >= self._next_roll_call:
            self._next_roll_call = time.monotonic() + ROLL_CALL
            self._workers = set(self._client.nthreads(callback_timeout=1))
            self._busy = {worker: future for worker, future in self._busy.items() if worker in self._workers}


def _call(team: str, function: bytes | None, arguments: bytes) -> bytes | None:
    """Runs in a worker. None if that has been restarted, and so lacks the function.

    Arguments and answers travel as bytes, because Dask takes tuples apart in search of tasks.
    """
    if function:
        _residents[team] = pickle.loads(function)
    return pickle.dumps(_residents[team](*pickle.loads(arguments))) if team in _residents else None


def _forget(teams: list[str]) -> None:
    for team in teams:
        _residents.pop(team, None)


@contextmanager
def open_cluster(
    address: str, workers: int, on_notice: Callable[[str], None] = lambda sentence: None
) -> Iterator[Cluster]:
    """Join the scheduler at `address`, or start so many workers here if that is "local". Raises ClusterError."""
    try:
        import dask
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ClusterError('A cluster needs Dask. In the project\'s folder, run: pip install ".[cluster]"') from None
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(SETTINGS))
        stack.enter_context(_quiet_logs())
        scheduler = stack.enter_context(_local_cluster(workers)).scheduler_address if address == LOCAL else address
        try:
            get_address_host_port(scheduler)  # a client with a malformed address would hang as it closes
            client = Client(scheduler, timeout=CONNECTING, set_as_default=False)
        except (OSError, ValueError, NotImplementedError) as error:
            raise ClusterError(
                f'No Dask scheduler answers at "{address}" ({error}). Check that `dask scheduler` runs there, '
                f'and give the address that it prints, such as tcp://planning-server:8786, or "{LOCAL}".'
            ) from None
        stack.callback(_leave, client)
        _require_workers(client, address)
        stack.callback((cluster := Cluster(client, on_notice)).dismiss)
        yield cluster


def _local_cluster(workers: int) -> Any:
    from distributed import LocalCluster

    # Dask serves status pages on every interface unless each is given an address.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )


def _require_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECTING)
    except TimeoutError:
        raise ClusterError(
            f"The cluster at {address} has no workers. Start some with: dask worker {address} --nthreads 1"
        ) from None
    ours = version(PROJECT)
    for worker, theirs in client.run(version, PROJECT, on_error="return").items():
        if theirs != ours and not isinstance(theirs, OSError):
            found = f"version {theirs}" if isinstance(theirs, str) else "no copy"
            raise ClusterError(f"The worker at {worker} has {found} of this program. Install version {ours} there.")


def _leave(client: Any) -> None:
    with suppress(*LOST):
        client.close(timeout=2)


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask reports each lost worker with a traceback, which would look like a failure of the run."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
