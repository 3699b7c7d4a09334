"""`python -m benchmarks.manual CASES`: every figure of the manual, section by section."""

import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, BadParameter, Option

from benchmarks.trials import ROOT

BIG = "--orders 10000 --shifts --minutes --days 180"
FIRST_STEPS = " ".join(f"--variant '--first-step {step}'" for step in (0.0025, 0.005, 0.01, 0.02, 0.04))
LARGE = "--only '*-certain' --only 'shop-*[0-9]' --only 'kopanos-60*' --only 'pharma-*[0-9]'"
SIDE_BY_SIDE = "{cases}/shop-127 {cases}/shop-1270 {cases}/shop-127-risk {cases}/pharma-60 {cases}/pharma-600"
# Each line follows `python -m`.
SECTIONS = {
    "plants": [
        "benchmarks {cases} {runs} --time-limit 30 --peer-limit 60 --rule "
        "--variant '--method none' --variant --no-polish"
    ],
    "short-runs": [
        f"benchmarks {{cases}} {{runs}} --time-limit {seconds} --peer-limit 60 {LARGE}" for seconds in (2, 6)
    ],
    "assignment": ["benchmarks {cases}/gap {runs} --time-limit 15 --peer-limit 60 --only d10400 --only '*1600'"],
    "robustness": [
        "benchmarks {cases}/gap {runs} --time-limit 10 --only d201600 --no-peer "
        f"{FIRST_STEPS} --variant '--first-step 0.02 --first-prices 90 110'"
    ],
    "step-rules": [
        f"scheduler compare {{cases}}/{case} --out {{work}}/rules-{Path(case).name}"
        for case in ("gap/d10400", "shop-127")
    ],
    "cluster": ["benchmarks.asynchrony {cases}/gap/d10400"],
    "workers": [f"benchmarks.workers {SIDE_BY_SIDE}"],
    "throughput": ["benchmarks.throughput"],
    "scale": [
        *(f"benchmarks.generate {kind} {{work}}/big/{kind}-10000 {BIG}" for kind in ("shop", "pharma")),
        "benchmarks {work}/big {runs} --time-limit 120 --no-peer --rule",
    ],
    "rescheduling": ["benchmarks.rescheduling {cases}/shop-127 {cases}/pharma-60"],
    "timings": [
        "benchmarks.reading 5000 50000",
        "benchmarks.outputs {cases}/shop-1270",
        "benchmarks.simulation {cases}/shop-127-risk",
    ],
}


def main(
    cases: Annotated[Path, Argument(exists=True, file_okay=False, help="The plants, and gap/ with the assignments.")],
    section: Annotated[list[str] | None, Option(help=f"{', '.join(SECTIONS)}. May be repeated. [default: all]")] = None,
    seeds: Annotated[int, Option(min=1)] = 3,
    other_seeds: Annotated[int | None, Option(min=1, help="For the peers, the rule and the variants instead.")] = None,
    judge: Annotated[str | None, Option(help='A command for each planned run: "judge.py {plant} {run}".')] = None,
    work: Annotated[Path, Option(help="Keeps the finished runs, which are not repeated.")] = Path("reports/benchmark"),
) -> None:
    """Print Markdown. Exits 1 if any part failed."""
    if unknown := set(section or ()) - SECTIONS.keys():
        raise BadParameter(f"There is no section {unknown.pop()!r}. Choose from: {', '.join(SECTIONS)}.")
    cases, work, failed = cases.resolve(), work.resolve(), False
    runs = ["--seeds", str(seeds), "--results", str(work / "runs.jsonl"), *["--judge", judge or ""] * bool(judge)]
    runs += ["--other-seeds", str(other_seeds or seeds)]
    runs += ["--targets", str(cases / "targets.csv")] * (cases / "targets.csv").exists()
    places = {"cases": shlex.quote(str(cases)), "work": shlex.quote(str(work)), "runs": shlex.join(runs)}
    for name in section or SECTIONS:
        print(f"\n## {name}", flush=True)
        for line in SECTIONS[name]:
            command = shlex.split(line.format(**places))
            if not (command[0] == "benchmarks.generate" and Path(command[2]).exists()):
                print(f"\n`python -m {line.replace(' {runs}', '')}`\n", flush=True)
                failed |= subprocess.run([sys.executable, "-m", *command], cwd=ROOT).returncode != 0
    raise typer.Exit(failed)


if __name__ == "__main__":
    typer.run(main)
