"""Example plants, and the self-explaining workbook that holds them. All names and figures are made up."""

from pathlib import Path

from scheduler.examples.form import FORM
from scheduler.examples.jobshop import job_shop
from scheduler.examples.pharma import tablet_plant
from scheduler.examples.workbook import workbook_bytes
from scheduler.tables import InputError, Place, Problem, write_csv, write_plant

__all__ = ["job_shop", "tablet_plant", "write_example"]

EXAMPLES = {"jobshop": job_shop, "pharma": tablet_plant}


def write_example(kind: str, path: Path, empty: bool = False) -> None:
    """Write a workbook, or CSV files if the path has no ending. Raises InputError rather than replace anything."""

    def refusal(message: str) -> InputError:
        return InputError("The command", [Problem(Place(str(path)), message)])

    is_workbook = path.suffix.lower() == ".xlsx"
    try:
        if path.exists() and (is_workbook or not path.is_dir() or any(path.iterdir())):
            raise refusal("exists already, and is left as it is. Choose a new name.")
        if path.suffix and not is_workbook and not path.is_dir():
            raise refusal(f"cannot be written as {path.suffix}. End the name in .xlsx, or name a folder for CSV files.")
        (path.parent if is_workbook else path).mkdir(parents=True, exist_ok=True)
        if is_workbook:
            path.write_bytes(workbook_bytes(kind, None if empty else EXAMPLES[kind]()))
        elif empty:
            for table, notes in FORM.items():
                write_csv(path / f"{table.name}.csv", list(notes), [], for_excel=True)
        else:
            write_plant(EXAMPLES[kind](), path, for_excel=True)
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}.") from None
