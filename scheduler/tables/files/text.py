"""CSV and its kin: the encoding and the separator are worked out from the file."""

import codecs
import csv
import io
import re
from itertools import islice
from typing import cast

from scheduler.tables.files.grids import FileRefused, Grid, require_size
from scheduler.tables.parsing.cells import Cell
from scheduler.tables.parsing.headers import is_known_header

SEPARATORS = ",;\t|"
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
SAVE_AS_UTF8 = 'Save it as "CSV UTF-8", or name its encoding in the config, such as encoding = "cp1250".'
NOT_TEXT = "is neither a workbook nor a text table. Save the tables as .xlsx or CSV."


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a doubt if the encoding had to be guessed."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    candidates = [marked] if marked else ["utf-8", encoding or "cp1252"]
    if not marked and len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096].rstrip(b"\0"))) > 2:
        raise FileRefused(NOT_TEXT)
    row = None
    for name in candidates:
        try:
            text = data.decode(name).replace("\ufeff", "").rstrip("\0\x1a")
        except UnicodeError as error:
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if name == "utf-8" and not encoding and _is_mostly_utf8(data):
                raise FileRefused("is UTF-8 text with a damaged character. Retype this row.", row) from None
            continue
        if "\0" in text:
            raise FileRefused(
                "is damaged: it holds empty bytes. Export it again.", text.count("\n", 0, text.find("\0")) + 1
            )
        if name == "cp1252" and not encoding and (word := re.search(r"\w{0,30}[^\x00-\x7f]\w{0,30}", text)):
            return text, [f'is not Unicode, and was read as Western European: "{word[0]}". Wrong? {SAVE_AS_UTF8}']
        return text, []
    raise FileRefused(f"is not valid {' or '.join(candidates)} text. {SAVE_AS_UTF8}", row)


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a code page seldom forms valid UTF-8 by chance. Read as a code page, every accent would be garbled."""
    special = re.findall("[^\x00-\x7f]", data[:1_000_000].decode(errors="replace"))
    return 4 * special.count("\ufffd") < len(special)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def text_grid(file: str, name: str, text: str) -> Grid:
    if re.match(r"\s*(<[?!a-zA-Z]|MIME-Version|[{\[]\s*[\"{])", text):
        raise FileRefused("holds a web page, XML or JSON, not a table. Open it in Excel and save it as .xlsx.")
    require_size(name, text.count("\n"), 1)
    if stated := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text[:50_000], candidate))
    require_size(name, 1, text.count(separator))
    rows = _split(text, separator)
    return Grid(file, None, name, cast(list[list[Cell]], rows), separator)


def _fit(head: str, separator: str) -> tuple[int, bool, int]:
    """How many headers this separator reveals, and how many rows it gives the same width."""
    rows = list(islice(csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True), 60))
    known, width = max(((sum(map(is_known_header, row[:200])), len(row)) for row in rows), default=(0, 0))
    return known, width > 1, sum(len(row) == width for row in rows)


def _split(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    for strict in (True, False):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)
        failed_at, rows = len(rows) + 1, []
        try:
            rows.extend(reader)
        except csv.Error:
            continue
        # Stray spaces after a closing quote are harmless. A quote that swallows the following rows is not.
        if strict or not any("\n" in cell or "\r" in cell for row in rows[failed_at - 1 :] for cell in row):
            return rows
    raise FileRefused('has a quotation mark (") that is never closed. Close or remove it.', failed_at)
