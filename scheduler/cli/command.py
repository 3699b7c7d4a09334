"""What every command that searches and writes a folder has in common: its log, its refusals and its progress line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from scheduler.cli.config import Config, read_config
from scheduler.cli.exits import BAD_INPUT, tell_refusal
from scheduler.cli.flags import Request
from scheduler.cli.log import Transcript
from scheduler.cli.progress import Progress
from scheduler.cli.terminal import LOG, counted, say
from scheduler.lagrange.cluster import ClusterError
from scheduler.plant.consistency import InconsistentPlant
from scheduler.plant.refusal import Refusal
from scheduler.runs import RunError, require_writable
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch, elapsed
from scheduler.tables import InputError, Place, Problem

WARNINGS_SHOWN = 10


def run_command(request: Request, work: Callable[[Config, Transcript], int]) -> int:
    """Returns the exit status, as `work` does."""
    with Transcript() as transcript:
        try:
            transcript.append_to(request.log, request.out)
            config = read_config(request.config, **{key: request.given.get(key) for key in Options.model_fields})
            require_writable(request.out)
            status = work(config, transcript)
        except (InputError, RunError, InconsistentPlant, ClusterError, Refusal) as error:
            tell_refusal(error, request.as_json)
            status = BAD_INPUT
        LOG.info("Exit status %d", status)
    return status


@contextmanager
def showing_progress(watch: Watch) -> Iterator[None]:
    progress = Progress()
    watch.on_sample, watch.on_notice = progress.show, progress.notice
    try:
        yield
    finally:
        progress.clear()


def warn(warnings: tuple[Problem, ...]) -> None:
    for problem in warnings[:WARNINGS_SHOWN]:
        say(f"Warning: {problem}", err=True)
    if len(warnings) > WARNINGS_SHOWN:
        say(f"... and {counted(len(warnings) - WARNINGS_SHOWN, 'more warning')}: see `scheduler check`.", err=True)


def stopwatch(watch: Watch) -> Callable[[], float]:
    return lambda: elapsed(watch)


def refusal(flag: str, message: str) -> InputError:
    return InputError("The command", [Problem(Place(flag), message)])
