"""`python -m benchmarks FOLDER`: the scheduler and its peers on every plant or assignment problem of a folder."""

import re
import sys
import tempfile
from fnmatch import fnmatch
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, BadParameter, Option

from benchmarks.journal import Journal
from benchmarks.table import cells, overview, read_targets, table
from benchmarks.trials import HIGHS, PEER, ROOT, RULE, US, Trial, run_trial
from scheduler.tables.assignments import looks_like_assignment

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@app.command()
def benchmark(
    folder: Annotated[Path, Argument(exists=True, file_okay=False, help="Holds plants or assignment problems.")],
    time_limit: Annotated[float, Option(min=0.1, help="Seconds for each run.")] = 30,
    seeds: Annotated[int, Option(min=1, help="Run seeds 1 to this, and show the median.")] = 1,
    other_seeds: Annotated[int | None, Option(min=1, help="For the peer, the rule and the variants instead.")] = None,
    workers: Annotated[int | None, Option(min=1, help="For both solvers. [default: one per core]")] = None,
    only: Annotated[list[str] | None, Option(help='Plants to take, such as "shop-*". May be repeated.')] = None,
    peer: Annotated[bool, Option(help="Run CP-SAT too, or HiGHS on an assignment problem.")] = True,
    peer_limit: Annotated[float | None, Option(min=0.1, help="Give the peer these seconds instead.")] = None,
    rule: Annotated[bool, Option(help="Run the best dispatching rule too.")] = False,
    variant: Annotated[
        list[str] | None, Option(help='Also run with these flags, such as "--method none". May be repeated.')
    ] = None,
    targets: Annotated[
        Path | None, Option(exists=True, dir_okay=False, help="CSV with case, must_cost, must_bound and aim_cost.")
    ] = None,
    judge: Annotated[str | None, Option(help='A command for each of our runs: "judge.py {plant} {run}".')] = None,
    results: Annotated[Path | None, Option(help="A JSON-lines file to add to. Runs in it are not repeated.")] = None,
    keep: Annotated[Path | None, Option(file_okay=False, help="Keep our run folders here.")] = None,
    warm_up: Annotated[bool, Option(help="Plan the examples first, so that no timed run has to compile.")] = True,
) -> None:
    """Run each solver on each plant, one after the other, and print the tables.

    Exits 1 if any run crashed, broke a rule or was refused by the judge.
    """
    plants = plants_in(folder, only or ["*"])
    if not plants:
        raise BadParameter(f"{folder} holds no such plant: no workbook, no folder with an orders.csv, no assignment.")
    if peer and find_spec("pyjobshop") is None:
        raise BadParameter("CP-SAT is not installed. Run pip install '.[peer]', or pass --no-peer.")
    wanted = read_targets(targets) if targets else {}
    trials = []
    for plant, path in plants.items():
        its_peer = HIGHS if looks_like_assignment(path) else PEER
        ours = [US, *(f"{US} {flags}" for flags in variant or ()), *[RULE] * (rule and its_peer == PEER)]
        runs = [(solver, time_limit) for solver in ours] + [(its_peer, peer_limit or time_limit)] * peer
        for solver, limit in runs:
            count = seeds if solver == US else other_seeds or seeds
            trials += [Trial(plant, solver, seed, limit, workers) for seed in range(1, count + 1)]
    journal = Journal(results)
    pending = [trial for trial in trials if trial not in journal.outcomes]
    with tempfile.TemporaryDirectory() as scratch:
        for example in (
            [*sorted(ROOT.glob("data/*.xlsx")), ROOT / "data" / "assignment.txt"] if pending and warm_up else ()
        ):
            run_trial(Trial(example.stem, f"{US} --iterations 3", 1, 10, workers), example, Path(scratch) / "warm-up")
        for number, trial in enumerate(pending, 1):
            name = re.sub(r"\W+", "-", f"{trial.plant} {trial.solver} {trial.time_limit:g} {trial.seed}")
            outcome = run_trial(trial, plants[trial.plant], (keep or Path(scratch)) / name, judge)
            journal.add(trial, outcome)
            print(f"{number}/{len(pending)}", name, *cells([outcome], {}), sep="  ", file=sys.stderr)
    outcomes = {trial: journal.outcomes[trial] for trial in trials}
    print(table(outcomes, wanted), overview(outcomes), sep="\n\n")
    raise typer.Exit(any(outcome.fault for outcome in outcomes.values()))


def plants_in(folder: Path, patterns: list[str]) -> dict[str, Path]:
    found = {path.parent.name: path.parent for path in folder.glob("*/orders.csv")}
    found |= {path.stem: path for path in folder.glob("[!~]*.xlsx")}
    found |= {path.name: path for path in folder.iterdir() if looks_like_assignment(path)}
    return {name: found[name] for name in sorted(found) if any(fnmatch(name, pattern) for pattern in patterns)}


if __name__ == "__main__":
    app(prog_name="python -m benchmarks")
