"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Argument, Option

Plant = Annotated[
    list[Path], Argument(metavar="PLANT", help="A workbook, a folder of CSV files, or several that form one plant.")
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="A new or empty folder, or an earlier run. [default: under reports/]")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="For the whole command. [default: 30, or less once nothing improves]")
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Search for N slices of about 10 ms. With --workers 1, a run repeats exactly.")
]
Seed = Annotated[int | None, Option(metavar="N", help="Another seed gives another search. [default: 1]")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. [default: all]")]
ConfigFile = Annotated[Path | None, Option(metavar="FILE.toml", help="Options from a file. Flags win.")]
Json = Annotated[bool, Option("--json", help="Print the summary as JSON, and all else on stderr.")]
Log = Annotated[Path | None, Option(metavar="FILE", help="Append all that is said, errors included, to this file.")]
RULES = "slblr, da-slblr, slr, savlr, da-slr, level, incremental, subgradient, polyak or surrogate"
Method = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help=f"How the prices move: {RULES}. milp solves one whole model, and none does without. [default: slblr]",
    ),
]
Penalty = Annotated[
    bool | None, Option("--penalty/--no-penalty", help="Add savlr's penalty on broken rows to slblr or slr.")
]
FirstStep = Annotated[float | None, Option(metavar="SIZE", help="The first step size. [default: by the first plan]")]
DualOptimum = Annotated[
    float | None, Option(metavar="COST", help="The best bound, for polyak and surrogate. [default: the best cost]")
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use a trusted Dask cluster too. local starts one on this computer.")
]
Decomposition = Annotated[
    str | None, Option(metavar="auto|jobs|units", help="Split the plant by order or by machine. [default: auto]")
]
Polish = Annotated[
    bool | None, Option("--polish/--no-polish", help="Improve the schedule by local search. [default: polish]")
]
Freeze = Annotated[
    str | None, Option(metavar="DURATION", help='Keep the steps that start this soon after now, such as "8h".')
]
MoveCost = Annotated[
    float | None,
    Option(metavar="COST", help="What moving one step of the old plan must save. [default: by the plant's costs]"),
]


class Request(NamedTuple):
    """What any command that writes a run is asked for."""

    out: Path | None
    config: Path | None
    as_json: bool
    log: Path | None
    started: float  # by time.monotonic
    given: dict[str, object]  # every flag by its name
