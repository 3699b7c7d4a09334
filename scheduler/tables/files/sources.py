"""From paths to grids. A file is known by its content, as exports often have a wrong ending."""

import io
from pathlib import Path
from zipfile import ZipFile

from scheduler.plant.suggesting import Suggester
from scheduler.tables import limits
from scheduler.tables.files.benchmark_instances import instance_grid, looks_like_instance
from scheduler.tables.files.grids import FileRefused, Grid
from scheduler.tables.files.sheet_names import configured_table, is_named_as_notes
from scheduler.tables.files.text import NOT_TEXT, decode, text_grid
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import IGNORE
from scheduler.tables.problems import Findings, Place

ENDINGS = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fjs"}
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PROTECTED = "is protected by a password. Open it, remove the password, and save a copy."


def source_name(path: Path) -> str:
    return path.name or path.resolve().name or str(path)


def load_grids(source: Path, options: InputOptions, findings: Findings, prefix: str = "") -> list[Grid]:
    """Every sheet of a file, or of the files in a folder. `prefix` goes before the names of a folder's files."""
    files = [(source, source_name(source))]
    try:
        if (source / "summary.json").is_file() and (source / "plant").is_dir():
            source = source / "plant"
        if source.is_dir():
            files = [(path, prefix + path.name) for path in sorted(source.iterdir()) if _is_table_file(path)]
    except OSError as error:
        findings.error(Place(files[0][1]), f"cannot be opened: {error.strerror}.")
        return []
    if not files:
        findings.error(Place(source_name(source)), "holds no workbook or CSV file. Name the folder that has them.")
    grids = []
    for path, label in files:
        try:
            grids += _file_grids(label, path, options)
        except FileRefused as refusal:
            findings.error(Place(label, row=refusal.row), str(refusal))
    return grids


def _is_table_file(path: Path) -> bool:
    # Excel keeps a lock file named ~$... beside every open workbook.
    return path.suffix.lower() in ENDINGS and not path.name.startswith((".", "~$")) and path.is_file()


def _file_grids(label: str, path: Path, options: InputOptions) -> list[Grid]:
    data = _content(path)
    if data.startswith((ZIP, COMPOUND_FILE)):
        grids = _workbook_grids(label, data)
        for grid in grids:
            told = configured_table(grid, options)
            if grid.too_large and (told != IGNORE if told else not is_named_as_notes(grid)):
                raise grid.too_large
        return grids
    if data.startswith(b"%PDF"):
        raise FileRefused("is a PDF. Export the tables as .xlsx or CSV instead.")
    ending = path.suffix.lower()
    if not data and ending in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise FileRefused("is empty (0 bytes). Save or copy it again.")
    text, doubts = decode(data, options.encoding)
    if ending == ".fjs" or (ending not in (".csv", ".tsv") and looks_like_instance(text)):
        return [instance_grid(label, text, flexible=ending == ".fjs")]
    grid = text_grid(label, path.stem, text)
    grid.doubts += doubts
    return [grid]


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size or limits.FILE_BYTES, limits.FILE_BYTES) + 1)
    except FileNotFoundError:
        raise FileRefused(f"does not exist.{_meant_file(path)}") from None
    except OSError as error:
        raise FileRefused(f"cannot be opened: {error.strerror}. If it is open in Excel, close it.") from None
    if len(data) > limits.FILE_BYTES:
        raise FileRefused(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB. Export only the open orders.")
    return data


def _meant_file(path: Path) -> str:
    beside = sorted(path.parent.glob("*"))
    # Windows hides the endings, so people leave them out.
    if with_ending := [other.name for other in beside if other.stem == path.name and _is_table_file(other)]:
        return f' Did you mean "{with_ending[0]}"?'
    return Suggester(other.name for other in beside)(path.name, f"Looked for {path.absolute()}")


def _workbook_grids(label: str, data: bytes) -> list[Grid]:
    try:
        return _zipped_grids(label, data) if data.startswith(ZIP) else _compound_grids(label, data)
    except (FileRefused, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:
        # Damage surfaces as almost any exception of the zip, XML and workbook readers, even as a Rust panic.
        if "encrypted" in str(error).lower() or "password" in str(error).lower():
            raise FileRefused(PROTECTED) from error
        raise FileRefused("is damaged, or not a workbook. Open it in Excel and save it again as .xlsx.") from error


def _compound_grids(label: str, data: bytes) -> list[Grid]:
    from scheduler.tables.files.xls import xls_grids

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise FileRefused(PROTECTED)
    return list(xls_grids(label, data))


def _zipped_grids(label: str, data: bytes) -> list[Grid]:
    from scheduler.tables.files.ods import ods_grids
    from scheduler.tables.files.xlsx import workbook_part, xlsx_grids

    with ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > limits.UNPACKED_BYTES:
            raise FileRefused(
                f"unpacks to {size // 10**6:,} MB; the limit is {limits.UNPACKED_BYTES // 10**6} MB. "
                "Copy the planning sheets into a new workbook."
            )
        names = set(archive.namelist())
        if "xl/workbook.bin" in names:
            raise FileRefused("is a binary workbook (.xlsb). Save it as .xlsx.")
        if part := workbook_part(archive):
            return list(xlsx_grids(label, data, archive, part))
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise FileRefused(PROTECTED)
        if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
            return list(ods_grids(label, archive))
    raise FileRefused(f"{NOT_TEXT} If it is a zip archive of them, unpack it first.")
