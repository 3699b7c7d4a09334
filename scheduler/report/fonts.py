"""The typeface of the printed charts, and how wide text is in it."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

EAST_ASIAN = re.compile("[\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef]")
# What Windows, macOS and Linux call a font that has those letters. None is small enough to ship.
EAST_ASIAN_FILES = ("msyh.ttc", "Arial Unicode.ttf", "Hiragino Sans GB.ttc", "NotoSansCJK-Regular.ttc")


@cache
def font_file(bold: bool) -> Path:
    """DejaVu Sans, which covers accented Latin, Greek and Cyrillic. Matplotlib carries it; importing that is slow."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"DejaVuSans{'-Bold' if bold else ''}.ttf"


@cache
def raster_font(pixels: float, bold: bool, east_asian: bool = False) -> ImageFont.FreeTypeFont:
    file = _east_asian_file() if east_asian else None
    return ImageFont.truetype(file or font_file(bold), pixels, layout_engine=ImageFont.Layout.BASIC)


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum([letter_width(letter, bold) for letter in text])


@cache
def letter_width(letter: str, bold: bool) -> float:
    """As a share of the font's size."""
    return 1.0 if EAST_ASIAN.match(letter) else raster_font(2048, bold).getlength(letter) / 2048


def shortened(text: str, size: float, room: float, bold: bool = False) -> str:
    if text_width(text, size, bold) <= room:
        return text
    used = text_width("…", size, bold)
    for length, letter in enumerate(text):
        used += text_width(letter, size, bold)
        if used > room:
            return text[:length] + "…"
    return text


@cache
def _east_asian_file() -> str | None:
    for name in EAST_ASIAN_FILES:
        try:
            return str(ImageFont.truetype(name).path)
        except OSError:
            continue
    return None
