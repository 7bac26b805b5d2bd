"""Flows text, tables and pictures down the pages of a PDF. Lengths are in pixels at 96 to the inch."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from reliagui.formatting import whole
from reliagui.progress import checkpoint
from reliagui.report.model import Style, Table
from reliagui.report.palette import LIGHT
from reliagui.report.qt.drawing import font

Stroke = Callable[[QPainter], None]
_TABLE_PIXELS, _PAD = 10, 5
_MOST_BANDS, _GUTTER = 3, 18
_LONGEST_CELL = 600


def text_width(text: str, pixels: int, bold: bool = False) -> float:
    return QFontMetricsF(font(pixels, bold)).horizontalAdvance(text)


def broken(text: str, width: float, pixels: int, bold: bool = False) -> list[str]:
    """Lines that fit, split at spaces where there are any."""
    metrics, lines = QFontMetricsF(font(pixels, bold)), []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for word in paragraph.replace("\t", " ").split(" "):
            if line and metrics.horizontalAdvance(f"{line} {word}") > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
            while len(line) > 1 and metrics.horizontalAdvance(line[:400]) > width:
                fits = next(n for n in range(1, len(line)) if metrics.horizontalAdvance(line[: n + 1]) > width)
                lines.append(line[:fits])
                line = line[fits:]
        lines.append(line)
    return lines


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    pixels: int,
    colour: str = LIGHT.ink,
    bold: bool = False,
    right: bool = False,
) -> None:
    painter.setFont(font(pixels, bold))
    painter.setPen(QColor(colour))
    side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
    painter.drawText(box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)


class Paper:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.pages: list[list[Stroke]] = [[]]
        self.y = 0.0

    def new_page(self) -> None:
        if self.pages[-1]:
            self.pages.append([])
        self.y = 0

    def keep(self, height: float) -> None:
        """Turns the page unless this much still fits."""
        checkpoint()
        if self.y + height > self.height:
            self.new_page()

    def space(self, height: float) -> QRectF:
        self.keep(height)
        self.y += height
        return QRectF(0, self.y - height, self.width, height)

    def draw(self, stroke: Stroke) -> None:
        self.pages[-1].append(stroke)

    def put(
        self, box: QRectF, text: str, pixels: int, colour: str = LIGHT.ink, bold: bool = False, right: bool = False
    ) -> None:
        self.draw(partial(write, box=box, text=text, pixels=pixels, colour=colour, bold=bold, right=right))

    def fill(self, box: QRectF, colour: str) -> None:
        self.draw(lambda painter: painter.fillRect(box, QColor(colour)))

    def text(self, text: str, pixels: int = 12, colour: str = LIGHT.ink, bold: bool = False, after: float = 6) -> None:
        for line in broken(text, self.width, pixels, bold):
            self.put(self.space(1.4 * pixels), line, pixels, colour, bold)
        self.y += after

    def heading(self, text: str, pixels: int, followed_by: float) -> None:
        self.y += pixels / 2
        self.keep(2 * pixels + followed_by)
        self.text(text, pixels, LIGHT.tone(0) if pixels > 12 else LIGHT.ink, True, 4)

    def table(self, table: Table, most_rows: int) -> None:
        rows = [
            [cell[:_LONGEST_CELL] + "…" * (len(cell) > _LONGEST_CELL) for cell in table.shown(n)]
            for n in range(min(len(table.rows), most_rows))
        ]
        natural, least = [], []
        for position, column in enumerate(table.columns[:100]):
            content = max((text_width(cells[position], _TABLE_PIXELS) for cells in rows), default=0) + 1
            word = min(110, max(text_width(part, _TABLE_PIXELS, True) for part in column.heading.split(" ")) + 1)
            natural.append(max(content, text_width(column.heading, _TABLE_PIXELS, True) + 1) + 2 * _PAD)
            least.append(max(min(content, 130) if column.style is Style.TEXT else content, word) + 2 * _PAD)
        # A table that is too wide goes on in bands, each with the first column again.
        bands = [[0]]
        for position in range(1, len(least)):
            if sum(least[other] for other in bands[-1]) + least[position] > self.width and len(bands[-1]) > 1:
                bands.append([0])
            bands[-1].append(position)
        abreast = min(4, int((self.width + _GUTTER) // (sum(natural) + _GUTTER)), math.ceil(len(rows) / 7))
        if not 12 < len(rows) <= 36 * abreast or any("\n" in cell for cells in rows for cell in cells):
            abreast = 1
        self.heading(
            table.title, 12, 18 * (math.ceil(len(rows) / abreast) + 3 if abreast > 1 else min(len(rows) + 2, 10))
        )
        if len(bands) > _MOST_BANDS:
            self.text(
                f"Its {whole(len(table.columns))} columns are too wide for the page; the Excel export has them.",
                10,
                LIGHT.muted,
            )
            return
        if abreast > 1:
            self._abreast(table, rows, dict(enumerate(natural)), abreast)
            bands = []
        for band in bands:
            wanted = sum(natural[position] - least[position] for position in band)
            share = min(1, max(0, self.width - sum(least[position] for position in band)) / (wanted or 1))
            self._band(
                table,
                rows,
                {position: least[position] + share * (natural[position] - least[position]) for position in band},
            )
        cut = f"The first {whole(len(rows))} of {whole(len(table.rows))} rows. " * (len(rows) < len(table.rows))
        if cut or table.note:
            self.text(cut + table.note, 10, LIGHT.muted)

    def _abreast(self, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], count: int) -> None:
        """A long, narrow table in several parts side by side."""
        length = math.ceil(len(rows) / count)
        top = bottom = self.y
        for part in range(math.ceil(len(rows) / length)):
            self.y = top
            self._band(
                table, rows[part * length : (part + 1) * length], widths, part * (sum(widths.values()) + _GUTTER)
            )
            bottom = max(bottom, self.y)
        self.y = bottom

    def _band(self, table: Table, rows: Sequence[Sequence[str]], widths: dict[int, float], left: float = 0) -> None:
        headings = [column.heading for column in table.columns]

        def lines_of(cells: Sequence[str], bold: bool) -> list[list[str]]:
            return [
                broken(cells[position], width - 2 * _PAD, _TABLE_PIXELS, bold)[:40]
                for position, width in widths.items()
            ]

        def put_row(cells: list[list[str]], shade: str, bold: bool) -> None:
            box, x = self.space(13 * max(map(len, cells)) + 4), left
            self.fill(QRectF(left, box.top(), sum(widths.values()), box.height()), shade)
            for lines, (position, width) in zip(cells, widths.items(), strict=True):
                for number, line in enumerate(lines):
                    spot = QRectF(x + _PAD, box.top() + 2 + 13 * number, width - 2 * _PAD, 13)
                    self.put(
                        spot, line, _TABLE_PIXELS, bold=bold, right=table.columns[position].style is not Style.TEXT
                    )
                x += width

        heading = lines_of(headings, True)
        for number, cells in enumerate(rows or [[""] * len(headings)]):
            lines = lines_of(cells, False)
            self.keep(13 * (max(map(len, lines)) + (not number) * max(map(len, heading))) + 8)
            if not number or not self.y:
                put_row(heading, "#dfe7ef", True)
            put_row(lines, "#f5f7f9" if number % 2 else LIGHT.paper, False)
        self.y += 6
