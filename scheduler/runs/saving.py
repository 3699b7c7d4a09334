"""Writing the files of a run folder."""

from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from scheduler.planning.results.plan import Plan
from scheduler.planning.results.tables import ResultTables
from scheduler.plant.odds import Odds
from scheduler.plant.prices import CapacityPrices
from scheduler.runs.formats import format_for
from scheduler.runs.layout import PLANT, SUMMARY, write_json
from scheduler.runs.placing import publish
from scheduler.tables import write_csv, write_plant


def save_run(plan: Plan, out: Path | None = None, elapsed: Callable[[], float] | None = None, log: str = "") -> Path:
    """Write the run folder and return its path. `elapsed` gives the summary's seconds, once all else is written."""

    def write(folder: Path) -> None:
        from scheduler.report.outputs import write_reports  # late: opening a run needs no drawing library

        tables = ResultTables(plan)
        _write_data(tables, folder)
        write_reports(tables, folder)
        if log:
            (folder / "run.log").write_text(log, encoding="utf-8", errors="backslashreplace")
        write_json(folder / SUMMARY, summary_of(plan, elapsed() if elapsed else plan.seconds), indent=2)

    return publish(write, out)


def preload() -> None:
    """Import the libraries that saving needs, so that a caller can do it while waiting for something else."""
    import_module("scheduler.report.outputs")


def summary_of(plan: Plan, seconds: float) -> dict[str, Any]:
    """The contents of summary.json."""
    summary: dict[str, Any] = {
        "format": format_for(plan.plant),
        "status": plan.status,
        "cost": plan.cost,
        "expected_cost": plan.expected_cost,
        "standard_error": plan.odds.standard_error if plan.odds else 0.0,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "late_orders": plan.late_orders,
        "makespan": plan.makespan,
        "seconds": round(seconds, 3),
        "seed": plan.seed,
        "method": plan.method,
        "decomposition": plan.decomposition,
        "stopped_by": plan.stopped_by,
        "orders": len(plan.plant.active_orders),
        "time_unit": plan.plant.clock.time_unit,
        "cost_parts": asdict(plan.cost_parts),
    }
    if plan.odds:
        summary |= {"simulated_runs": plan.odds.runs, "blind_cost": plan.odds.blind_cost}
    if revision := plan.revision:
        summary["changes"] = {
            "moved": revision.moved,
            "reassigned": revision.reassigned,
            "slipped": [slip.order for slip in revision.slips],
            **{name: value for name, value in vars(revision).items() if name not in ("changes", "slips")},
        }
    if plan.violations or plan.impossible:
        summary |= {"violations": [asdict(violation) for violation in plan.violations], "impossible": plan.impossible}
    return summary


def _write_data(tables: ResultTables, folder: Path) -> None:
    plan = tables.plan
    write_plant(plan.plant, folder / PLANT)
    write_csv(folder / "schedule.csv", *tables.schedule)
    write_csv(folder / "dispatch.csv", *tables.dispatch)
    write_csv(folder / "orders.csv", *tables.orders)
    write_csv(folder / "convergence.csv", *tables.convergence)
    _write_prices(folder / "prices.npz", plan.prices)
    if plan.plant.needs:
        write_csv(folder / "staffing.csv", *tables.staffing)
    if plan.odds:
        write_csv(folder / "losses.csv", *tables.losses)
        _write_odds(folder / "odds.json", plan.odds)
    if plan.revision:
        write_csv(folder / "changes.csv", *tables.changes)
        write_json(folder / "revision.json", vars(plan.revision))


def _write_prices(path: Path, prices: CapacityPrices | None) -> None:
    prices = prices or CapacityPrices((), 0, 0, np.zeros((0, 0)))
    resources: dict[str, Any] = {
        "resources": np.array([name for names in prices.resources for name in names], dtype=str),
        "resource_sizes": np.array([len(names) for names in prices.resources], dtype=np.int64),
        "resource_values": np.asarray(prices.resource_values, dtype=np.float64),
    }
    np.savez_compressed(
        path,
        values=np.asarray(prices.values, dtype=np.float64),
        origin=prices.origin,
        slot=prices.slot,
        # Flat lists, because NumPy can store pools of different sizes only as a pickle.
        machines=np.array([machine for pool in prices.pools for machine in pool], dtype=str),
        pool_sizes=np.array([len(pool) for pool in prices.pools], dtype=np.int64),
        **(resources if prices.resources else {}),
    )


def _write_odds(path: Path, odds: Odds) -> None:
    orders = {name: row._asdict() for name, row in odds.orders.items()}
    if not any(row.misses_pin for row in odds.orders.values()):
        # A release that reads only the first format refuses a key that it does not know.
        for row in orders.values():
            del row["misses_pin"]
    write_json(path, {**vars(odds), "orders": orders, "losses": [loss._asdict() for loss in odds.losses]})
