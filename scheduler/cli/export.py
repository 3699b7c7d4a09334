"""`scheduler export`: write the whole MILP for another solver."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scheduler.cli import flags
from scheduler.cli.exits import refuse
from scheduler.cli.terminal import say

FORMATS = (".lp", ".mps")


def export(
    plant: flags.Plant,
    file: Annotated[Path, Argument(metavar="FILE.lp|FILE.mps", help="The file to write, or to replace.")],
    now: Annotated[str | None, Option(metavar="TIME", help="As in `plan`: nothing new begins before this.")] = None,
    config: Annotated[Path | None, Option(metavar="FILE.toml", help="Its [input] table says how to read.")] = None,
) -> None:
    """Write the plant as one mixed-integer program, for any solver.

    Exit status: 0 done, 2 bad input, 1 a bug.
    """
    if file.suffix.lower() not in FORMATS:
        refuse(f"{file} must end in .lp or .mps, which tells the format.")

    from scheduler.cli.config import read_config
    from scheduler.plant.consistency import InconsistentPlant
    from scheduler.plant.refusal import Refusal
    from scheduler.tables import InputError, read_plant

    try:
        reading = read_plant(plant, read_config(config).input, now)
    except InputError as error:
        refuse(error)
    for problem in reading.warnings:
        say(f"Warning: {problem}", err=True)

    from scheduler.planning import exporting

    try:
        say(f"Wrote {file}: {exporting.export(reading.plant, file)}.")
    except (Refusal, InconsistentPlant) as error:
        refuse(error)
    except OSError as error:
        refuse(f"{file} cannot be written: {error.strerror}. Name a file in a folder that you may write to.")
