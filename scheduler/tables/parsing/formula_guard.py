"""The apostrophe that keeps a spreadsheet from running a text in a CSV file as a formula."""

import re

# An Excel that splits at semicolons or tabs does not see the quotes of a file with commas, so it begins a cell after
# each of those and after each line break. Text that has apostrophes there already gets one more, to read back whole.
_CELL_START, _SIGN = r"(^|[;\t\r\n]\"*)", r"(?='*[=+\-@])"
_UNGUARDED, _GUARDED = re.compile(_CELL_START + _SIGN), re.compile(f"{_CELL_START}'{_SIGN}")


def guarded(text: str) -> str:
    return _UNGUARDED.sub(r"\1'", text) if _UNGUARDED.search(text) else text


def unguarded(text: str) -> str:
    return _GUARDED.sub(r"\1", text) if "'" in text else text
