"""`scheduler example`: write a workbook to start from."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scheduler.cli.exits import refuse
from scheduler.cli.terminal import say


class Kind(StrEnum):
    JOBSHOP = "jobshop"
    PHARMA = "pharma"


def example(
    kind: Annotated[Kind, Argument(metavar="jobshop|pharma", help="A machine shop, or a tablet plant.")],
    path: Annotated[Path, Argument(metavar="PATH", help="A new .xlsx file, or a new folder for CSV files.")],
    empty: Annotated[bool, Option("--empty", help="Write the blank form, with its notes and drop-down lists.")] = False,
) -> None:
    """Write an example plant that explains itself, to try out or to fill in."""
    from scheduler.examples import write_example
    from scheduler.tables import InputError

    try:
        write_example(kind.value, path, empty)
    except InputError as error:
        refuse(error.problems[0])
    named = f'"{path}"' if " " in str(path) else path
    then = f"Fill in orders and routings, then: scheduler check {named}" if empty else f"Next: scheduler plan {named}"
    say(f"Wrote {path}. {then}")
