"""How well an urgent order is absorbed: python -m benchmarks.rescheduling PLANT_FOLDER... [--referee FILE]

Everything goes through the real command. The urgent order arrives a fifth of the way through a plan. It is a copy of
a middling order, with five times the highest weight, due halfway between the two dates that `promise` gives.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import scheduler
from scheduler.planning.results.revision import changes_between
from scheduler.plant.clock import Clock
from scheduler.plant.slips import slips_between

URGENT = "URGENT"


class Bench:
    def __init__(self, folder: Path, seed: int, referee: Path | None) -> None:
        self._folder, self._seed, self._referee = folder, seed, referee

    def run(self, name: str, seconds: float, *arguments: object) -> scheduler.Plan:
        out = self._folder / name
        _command(*arguments, "--out", out, "--time-limit", seconds, "--seed", self._seed)
        if self._referee:
            subprocess.run([sys.executable, self._referee, out / "plant", out], check=True, stdout=subprocess.DEVNULL)
        return scheduler.open_run(out)

    def order_file(self, **cells: object) -> Path:
        path = self._folder / "orders.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([["order", *cells], [URGENT, *cells.values()]])
        return path


def measure(plant: Path, folder: Path, options: argparse.Namespace) -> None:
    bench, short = Bench(folder, options.seed, options.referee), options.time_limit
    old = bench.run("old", options.first_plan, "plan", plant)
    clock, orders = old.plant.clock, list(old.plant.active_orders.values())
    now = round(old.makespan / 5) * clock.unit
    model = sorted(orders, key=lambda order: old.ends[order.name])[len(orders) // 2]
    revise = ("reschedule", folder / "old", "--now", _text(clock, now))
    print(f"{plant.name}: cost {old.cost:,.2f}; an order of {model.product} arrives at {clock.say_instant(now)}")

    began = time.monotonic()
    answer = _command("promise", *revise[1:], "--product", model.product, "--quantity", model.quantity)
    print(f"  promise        {time.monotonic() - began:.2f} s: {answer['without_delay']} or {answer['earliest']}")
    dates = {kind: _seconds(clock, answer[kind]) for kind in ("without_delay", "earliest")}
    what = {"product": model.product, "quantity": model.quantity}
    for kind, column in (("without_delay", "due"), ("earliest", "deadline")):
        new = bench.run(kind, short, *revise, "--add", bench.order_file(**what, **{column: answer[kind]}))
        slips = len(slips_between(new.plant, old.schedule, new.schedule))
        print(f"  {kind:<14} as {column}: kept {new.ends[URGENT] <= dates[kind]}, {slips} slip, cost {new.cost:,.2f}")

    due, weight = _text(clock, sum(dates.values()) // 2), 5 * max(order.weight for order in orders)
    new = bench.run("urgent", short, *revise, "--add", bench.order_file(**what, due=due, weight=weight))
    free = bench.run("afresh", options.replan, "plan", folder / "urgent" / "plant")
    begun = {op[:4] for op in old.schedule if op.start < now}
    past = begun == {op[:4] for op in new.schedule if op.start < now}
    print(
        f"  urgent order   cost {new.cost:,.2f} against {free.cost:,.2f} afresh ({new.cost / free.cost - 1:+.1%}), "
        f"moved {_moved(old, new)} against {_moved(old, free)}, past unchanged {past}, {new.seconds:.1f} s"
    )

    same = bench.run("same", short, *revise)
    print(f"  nothing new    moved {_moved(old, same)}, cost {same.cost / old.cost - 1:+.2%}", flush=True)


def _command(*arguments: object) -> Any:
    words = [sys.executable, "-m", "scheduler", *map(str, arguments), "--json"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(words)} exited with {done.returncode}:\n{done.stderr}")
    return json.loads(done.stdout)


def _moved(old: scheduler.Plan, new: scheduler.Plan) -> int:
    return sum(change.moved for change in changes_between(old.schedule, new.schedule))


def _text(clock: Clock, seconds: int) -> str:
    return str(clock.instant(seconds))


def _seconds(clock: Clock, instant: str | float) -> int:
    return round(clock.seconds(datetime.fromisoformat(instant)) if isinstance(instant, str) else instant * clock.unit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+", type=Path)
    parser.add_argument("--first-plan", type=float, default=30, help="seconds for the plan that is then revised")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each rescheduling")
    parser.add_argument("--replan", type=float, default=30, help="seconds for the plan that ignores the old one")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--referee", type=Path, help="a script that judges each run: SCRIPT RUN/plant RUN")
    parser.add_argument("--keep", type=Path, help="a folder to keep the runs in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for plant in options.plants:
            folder = (options.keep or Path(scratch)) / plant.name
            folder.mkdir(parents=True, exist_ok=True)
            measure(plant, folder, options)


if __name__ == "__main__":
    main()
