"""A page of boxes and plain text, saved as a PNG by Pillow or as a PDF by ReportLab.

Matplotlib takes about a millisecond a label, and a large plan has ten thousand of them.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from PIL import Image, ImageDraw
from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from scheduler.report.fonts import EAST_ASIAN, font_file, letter_width, raster_font, text_width
from scheduler.report.palette import INK, MUTED

HATCHED = "hatched"  # in place of a colour
HATCH_GAP, HATCH_LINE = 3.2, 0.5  # points
SUBPIXELS = 3  # places within a pixel at which a letter can begin; with fewer, small words look ragged

rl_config.useA85 = False  # Turning the pages into ASCII takes a quarter of the PDF's time, and only makes it larger.

Box = tuple[float, float, float, float]  # left, top, right, bottom


class Label(NamedTuple):
    text: str
    x: float
    baseline: float
    size: float
    colour: str
    bold: bool


class Drawing:
    """Lengths are points, from the top left. Higher layers lie over lower ones, and text over all."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.labels: list[Label] = []
        self.boxes: dict[tuple[int, str], list[Box]] = defaultdict(list)

    def box(self, left: float, top: float, width: float, height: float, colour: str, layer: int = 0) -> None:
        self.boxes[layer, colour].append((left, top, left + width, top + height))

    def text(
        self,
        text: str,
        x: float,
        middle: float,
        size: float,
        colour: str = INK,
        bold: bool = False,
        align: Literal["left", "right"] = "left",
    ) -> None:
        if not (text.isascii() and text.isprintable()):
            text = "".join(letter if letter.isprintable() else " " for letter in unicodedata.normalize("NFC", text))
        if text:
            left = x - text_width(text, size, bold) if align == "right" else x
            self.labels.append(Label(text, left, middle + 0.36 * size, size, colour, bold))

    def layers(self) -> Iterator[tuple[str, list[Box]]]:
        return ((colour, self.boxes[layer, colour]) for layer, colour in sorted(self.boxes))


def save_png(drawing: Drawing, path: Path, scale: float) -> None:
    """`scale` is pixels per point."""
    image = Image.new("RGB", (round(drawing.width * scale), round(drawing.height * scale)), "white")
    for colour, boxes in drawing.layers():
        fill = None if colour == HATCHED else _rgb(colour)
        for left, top, right, bottom in boxes:
            x, y = round(left * scale), round(top * scale)
            area = (x, y, max(x + 1, round(right * scale)), max(y + 1, round(bottom * scale)))
            image.paste(fill or _hatching(area[2] - x, area[3] - y, round(HATCH_GAP * scale)), area)
    pen = ImageDraw.Draw(image)
    for label in drawing.labels:
        at, y, ink, pixels = label.x * scale, round(label.baseline * scale), _rgb(label.colour), label.size * scale
        for letter in label.text:
            column, nudge = divmod(round(at * SUBPIXELS), SUBPIXELS)
            stamp, margin = _stamp(letter, pixels, label.bold, nudge)
            pen.bitmap((column - margin, y - 3 * margin), stamp, ink)
            at += letter_width(letter, label.bold) * pixels
    image.save(path, compress_level=2, dpi=(72 * scale, 72 * scale))


def save_pdf(pages: Iterable[Drawing], path: Path, title: str) -> None:
    pdf = Canvas(None, pageCompression=1, initialFontName=pdf_font(bold=False))
    pdf.setTitle(title)
    pdf.setAuthor("")
    pdf.setSubject("")
    for page in pages:
        pdf.setPageSize((page.width, page.height))
        for colour, boxes in page.layers():
            _pdf_boxes(pdf, page, colour, boxes)
        _pdf_labels(pdf, page)
        pdf.showPage()
    path.write_bytes(pdf.getpdfdata())


@cache
def pdf_font(bold: bool) -> str:
    name = font_file(bold).stem
    pdfmetrics.registerFont(TTFont(name, str(font_file(bold))))
    return name


@cache
def _rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


@lru_cache(maxsize=256)
def _hatching(width: int, height: int, gap: int) -> Image.Image:
    patch = Image.new("RGB", (width, height), "white")
    pen = ImageDraw.Draw(patch)
    for x in range(0, width + height, max(3, gap)):
        pen.line((x, 0, x - height, height), fill=MUTED)
    return patch


@lru_cache(maxsize=4096)
def _stamp(letter: str, pixels: float, bold: bool, nudge: int) -> tuple[Image.Image, int]:
    """A letter drawn once for all its uses, with its origin one margin from the left and three from the top."""
    margin = int(pixels * 0.4) + 1
    large = Image.new("L", (5 * margin * SUBPIXELS, 4 * margin * SUBPIXELS))
    font = raster_font(pixels * SUBPIXELS, bold, east_asian=bool(EAST_ASIAN.match(letter)))
    ImageDraw.Draw(large).text((margin * SUBPIXELS + nudge, 3 * margin * SUBPIXELS), letter, 255, font, anchor="ls")
    return large.reduce(SUBPIXELS), margin


def _pdf_boxes(pdf: Canvas, page: Drawing, colour: str, boxes: list[Box]) -> None:
    # PDF's own operators, because ReportLab's call for a rectangle takes ten times as long.
    outlines = " ".join(
        f"{left:.2f} {page.height - bottom:.2f} {right - left:.2f} {bottom - top:.2f} re"
        for left, top, right, bottom in boxes
    )
    if colour != HATCHED:
        pdf.setFillColor(colour)
        pdf.addLiteral(f"{outlines} f")
        return
    pdf.saveState()
    pdf.setStrokeColor(MUTED)
    pdf.setLineWidth(HATCH_LINE)
    starts = (index * HATCH_GAP for index in range(int((page.width + page.height) / HATCH_GAP)))
    lines = " ".join(f"{x - page.height:g} 0 m {x:g} {page.height:g} l" for x in starts)
    pdf.addLiteral(f"{outlines} W n {lines} S")
    pdf.restoreState()


def _pdf_labels(pdf: Canvas, page: Drawing) -> None:
    text, style = pdf.beginText(), None
    for label in sorted(page.labels, key=lambda label: (label.size, label.colour, label.bold)):
        font = _east_asian_pdf_font(label.text) if EAST_ASIAN.search(label.text) else pdf_font(label.bold)
        if style != (font, label.size, label.colour):
            style = (font, label.size, label.colour)
            text.setFont(font, label.size)
            text.setFillColor(label.colour)
        text.setTextOrigin(label.x, page.height - label.baseline)
        text.textLine(label.text)
    pdf.drawText(text)


def _east_asian_pdf_font(text: str) -> str:
    """One of the fonts that PDF readers supply themselves."""
    from reportlab.pdfbase.cidfonts import UnicodeCIDFont  # late, because few plants need it

    korean, japanese = re.search("[\uac00-\ud7af]", text), re.search("[\u3040-\u30ff]", text)
    name = "HYGothic-Medium" if korean else "HeiseiKakuGo-W5" if japanese else "STSong-Light"
    if name not in pdfmetrics.getRegisteredFontNames():
        pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name
