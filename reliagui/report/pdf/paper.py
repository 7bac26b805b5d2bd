"""Flows text and pictures down pages. Lengths are in pixels at 96 to the inch."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from reliagui.core.progress import checkpoint
from reliagui.report.diagrams.painter import font
from reliagui.report.palette import BLUE, LIGHT

Stroke = Callable[[QPainter], None]
"""Paints one thing on a page. Layout only collects strokes, so it can be tried again cheaply."""
SMALL, BODY = 10, 11
"""Type sizes. 10 pixels are 7.5 points."""
CASE, SECTION, CAPTION = 17, 14, 11
"""The sizes of the three levels of heading."""
_LEADING = 1.4
_SPACE = re.compile(" (?!%)")
"""The spaces at which a line may break. A number stays with its per cent sign."""


@lru_cache(2**16)
def text_width(text: str, pixels: int, bold: bool = False) -> float:
    return QFontMetricsF(font(pixels, bold)).horizontalAdvance(text)


@lru_cache(2**16)
def broken(text: str, width: float, pixels: int, bold: bool = False) -> tuple[str, ...]:
    """Return the text in lines that fit the width, split at spaces where there are any."""
    metrics, lines = QFontMetricsF(font(pixels, bold)), []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for word in _SPACE.split(paragraph.replace("\t", " ")):
            if line and metrics.horizontalAdvance(f"{line} {word}") > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
            while len(line) > 1 and metrics.horizontalAdvance(line[:400]) > width:
                fits = next(n for n in range(1, len(line)) if metrics.horizontalAdvance(line[: n + 1]) > width)
                lines.append(line[:fits])
                line = line[fits:]
        lines.append(line)
    return tuple(lines)


def height_of(text: str, width: float, pixels: int, bold: bool = False) -> float:
    return _LEADING * pixels * len(broken(text, width, pixels, bold)) if text else 0


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    pixels: int,
    colour: str = LIGHT.ink,
    bold: bool = False,
    right: bool = False,
) -> None:
    """Paint one line of text in a box."""
    painter.setFont(font(pixels, bold))
    painter.setPen(QColor(colour))
    side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
    painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)


class _Heading(NamedTuple):
    text: str
    pixels: int


class Paper:
    """A run of pages. A heading is put down only together with what follows it, so it is never stranded.

    `y` is the next free height on the last page. `space`, `text` and `keep` may move it on and turn the page. `put`,
    `fill`, `lines` and `draw` paint at a given place on the last page, and leave `y` alone.
    """

    def __init__(self, width: float, height: float, short_page: tuple[int, float] | None = None) -> None:
        """`short_page` is the index of a page that ends early, and its height."""
        self.width, self.height = width, height
        self.pages: list[list[Stroke]] = [[]]
        self.y = 0.0
        self.first_number = 1
        """The number of its first page in the whole document. It is set before any stroke is painted."""
        self.subject = ""
        """The name of the case, for the foot of its pages."""
        self._short_page = short_page
        self._headings: list[_Heading] = []

    @property
    def room(self) -> float:
        """The height that is left on the page, under any headings that are waiting."""
        index, height = self._short_page or (-1, 0)
        waiting = sum(height_of(text, self.width, pixels, bold=True) + pixels + 3 for text, pixels in self._headings)
        return (height if index == len(self.pages) - 1 else self.height) - self.y - waiting

    def new_page(self) -> None:
        if self.pages[-1]:
            self.pages.append([])
        self.y = 0

    def keep(self, height: float) -> None:
        """Turn the page unless this height still fits, and then put down the headings that are waiting."""
        checkpoint()
        if height > self.room + 0.01:
            self.new_page()
        headings, self._headings = self._headings, []
        for position, (text, pixels) in enumerate(headings):
            self.y += pixels * (0.2 if position else 0.9) if self.y else 0
            colour = LIGHT.tone(BLUE) if pixels > CAPTION else LIGHT.ink
            self.y += self.lines(0, self.y, self.width, text, pixels, colour, bold=True) + 3

    def heading(self, text: str, pixels: int = CAPTION) -> None:
        """Add a heading that waits for its content. It replaces waiting headings of its own or a lower level."""
        shortened = text if len(text) <= 300 else f"{text[:300]}…"
        self._headings = [*(above for above in self._headings if above.pixels > pixels), _Heading(shortened, pixels)]

    def forget_headings(self) -> None:
        """Drop the headings under which nothing came."""
        self._headings = []

    def space(self, height: float) -> QRectF:
        """Take the next box of this height, on a new page if need be."""
        self.keep(height)
        self.y += height
        return QRectF(0, self.y - height, self.width, height)

    def draw(self, stroke: Stroke) -> None:
        self.pages[-1].append(stroke)

    def put(
        self, box: QRectF, text: str, pixels: int, colour: str = LIGHT.ink, bold: bool = False, right: bool = False
    ) -> None:
        """Put one line of text in a box."""
        self.draw(partial(write, box=box, text=text, pixels=pixels, colour=colour, bold=bold, right=right))

    def fill(self, box: QRectF, colour: str) -> None:
        self.draw(lambda painter: painter.fillRect(box, QColor(colour)))

    def lines(
        self, x: float, y: float, width: float, text: str, pixels: int, colour: str = LIGHT.ink, bold: bool = False
    ) -> float:
        """Put wrapped text at a given place without moving on, and return its height."""
        for number, line in enumerate(broken(text, width, pixels, bold)):
            self.put(QRectF(x, y + number * _LEADING * pixels, width, _LEADING * pixels), line, pixels, colour, bold)
        return height_of(text, width, pixels, bold)

    def text(
        self, text: str, pixels: int = BODY, colour: str = LIGHT.ink, bold: bool = False, after: float = 5
    ) -> None:
        """Put a paragraph, so that no single line of it stands alone at the foot or the head of a page."""
        lines, step = broken(text, self.width, pixels, bold) if text else (), _LEADING * pixels
        for number, line in enumerate(lines):
            lines_left = len(lines) - number
            if number == 0 or lines_left == 2:
                self.keep(step * (lines_left if lines_left <= 3 else 2))
            self.put(self.space(step), line, pixels, colour, bold)
        if lines:
            self.y += after
