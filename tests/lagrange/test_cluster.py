"""With real worker processes, on loopback."""

import os
import signal
import socket
import sys
import time
from itertools import count

import psutil
import pytest
from typer.testing import CliRunner

import scheduler
from scheduler.assignment.incumbent import Incumbent, Prices
from scheduler.assignment.models import linear_rents
from scheduler.assignment.remote import remote_searches as assignments_abroad
from scheduler.assignment.search import Approach as AssignmentApproach
from scheduler.cli.app import app
from scheduler.lagrange import cluster as module
from scheduler.lagrange.cluster import ClusterError, open_cluster
from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.methods import Method
from scheduler.pacing.budget import Budget
from scheduler.solve.compile import compile_plant
from scheduler.solve.strategy.remote import remote_searches
from scheduler.solve.strategy.search import Search, first_incumbent
from scheduler.solve.strategy.worker import Approach
from tests.assignment.problems import cost_if_valid, random_instance
from tests.lagrange.covering import Covering, coordinate, small_example

SHOP = "data/jobshop.xlsx"


class Witnessed(Covering):
    """Each process that solves a subproblem leaves its number in a folder."""

    def improve(self, subproblems, prices, penalty=0):
        (self.folder / str(os.getpid())).touch()
        return super().improve(subproblems, prices)


class Homesick(Covering):
    """Fails in any process but the one that made it."""

    def improve(self, subproblems, prices, penalty=0):
        if os.getpid() != self.home:
            raise MemoryError("no room")
        return super().improve(subproblems, prices)


def test_a_cluster_from_start_to_end(tmp_path):
    """One test, since starting the workers takes longer than all that they do."""
    notices = []
    with open_cluster("local", 2, notices.append) as cluster:
        workers = set(cluster.client.run(os.getpid).values())
        only_loopback_listens(workers)
        stale_answers_find_the_prices(cluster, workers, tmp_path)
        workers_alone_improve_a_plan(cluster)
        workers_alone_find_an_assignment(cluster)
        a_worker_that_raises_is_named_once_and_left_out(cluster, notices)
        a_killed_worker_costs_no_result(cluster.client.scheduler.address, min(workers))
        assert any(cluster.client.run(lambda: len(module._residents)).values())
        cluster.dismiss()
        assert not any(cluster.client.run(lambda: len(module._residents)).values())
        without_a_scheduler_the_coordinator_goes_on(cluster)


def only_loopback_listens(workers):
    sockets = [one for pid in (os.getpid(), *workers) for one in psutil.Process(pid).net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def stale_answers_find_the_prices(cluster, workers, folder):
    problem = small_example()
    problem.__class__, problem.folder = Witnessed, folder
    for name in ("da-slr", "da-slblr"):
        coordinator = Coordinator(problem, 30, batches=3, method=Method(name, workplace=cluster))
        # The answers arrive in no fixed order, so the number of sweeps that this takes varies.
        for _ in range(2000):
            if coordinate(coordinator, 1).bound > 14.5 and workers <= {int(file.name) for file in folder.iterdir()}:
                break
        else:
            pytest.fail(f"{name} reached only {coordinator.bound}, or a worker was never heard")
        assert coordinator.bound <= 15.6 + 1e-9


def workers_alone_improve_a_plan(cluster):
    incumbent = first_incumbent(
        compile_plant(scheduler.load(SHOP)).problem, Budget(time.monotonic, time.monotonic() + 120)
    )
    first = incumbent.best
    assert any(
        incumbent.best.rank < first.rank for _ in remote_searches(Search(incumbent, Approach(method=None)), cluster)
    )


def workers_alone_find_an_assignment(cluster):
    instance = random_instance(1, 5, 60)
    incumbent, rents = Incumbent(instance, Budget(time.monotonic, time.monotonic() + 120)), linear_rents(instance, 10.0)
    incumbent.prices, first = Prices(instance.rented(rents).min(axis=0), rents, 0 * rents), incumbent.best
    assert any(incumbent.best.rank < first.rank for _ in assignments_abroad(incumbent, AssignmentApproach(), cluster))
    assert cost_if_valid(instance, incumbent.best.agent) == incumbent.best.cost


def a_worker_that_raises_is_named_once_and_left_out(cluster, notices):
    problem = small_example()
    problem.__class__, problem.home = Homesick, os.getpid()
    coordinator = Coordinator(problem, 30, method=Method("da-slblr", workplace=cluster))
    for _ in range(2000):  # a worker may still be busy with an earlier search
        if len(notices) >= 2:
            break
        coordinator.sweep()
        time.sleep(0.01)
    assert coordinate(coordinator, 1500).best_prices == pytest.approx([0.6, 0], abs=0.01)
    assert sorted(notices) == [
        f"The worker at {worker} failed with MemoryError('no room'). The run goes on without it."
        for worker in sorted(cluster.client.nthreads())
    ]


def a_killed_worker_costs_no_result(address, victim):
    samples = count()

    def kill(_):
        if next(samples) == 4:
            os.kill(victim, signal.SIGKILL)

    watch = scheduler.Watch(on_sample=kill)
    plan = scheduler.plan(
        scheduler.load(SHOP), method="da-slblr", cluster=address, iterations=40, workers=1, watch=watch
    )
    assert not psutil.pid_exists(victim) or psutil.Process(victim).status() == psutil.STATUS_ZOMBIE
    assert plan.status == "feasible"
    assert 0 <= plan.lower_bound < plan.cost < plan.convergence[0].cost


def without_a_scheduler_the_coordinator_goes_on(cluster):
    coordinator = coordinate(Coordinator(small_example(), 30, method=Method("da-slblr", workplace=cluster)), 2)
    cluster.client.shutdown()
    assert coordinate(coordinator, 1500).best_prices == pytest.approx([0.6, 0], abs=0.01)


def test_an_unreachable_cluster_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "CONNECTING", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = CliRunner().invoke(app, ["plan", SHOP, "--cluster", address, "--out", str(tmp_path / "run")])
    assert (result.exit_code, (tmp_path / "run").exists()) == (2, False)
    assert f'No Dask scheduler answers at "{address}"' in result.stderr


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:port", "smoke://signal"])
def test_a_malformed_address_is_shown_a_good_one(address):
    with pytest.raises(ClusterError, match="such as tcp://"), open_cluster(address, 1):
        pass


def test_a_cluster_without_workers_says_how_to_start_some():
    with module._local_cluster(0) as empty:
        with pytest.raises(ClusterError, match="dask worker tcp://127"), open_cluster(empty.scheduler_address, 1):
            pass


def test_without_dask_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"\.\[cluster\]"), open_cluster("local", 1):
        pass
