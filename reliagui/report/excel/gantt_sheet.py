"""Writes a Gantt chart as a sheet: a column for each week, a row for each bar, and the picture under them."""

import io
from collections.abc import Callable
from typing import Any

from reliagui.core.progress import checkpoint
from reliagui.report.gantt import Gantt
from reliagui.report.model import Style
from reliagui.report.palette import LIGHT, ORANGE, SKY


def write_gantt(book: Any, sheet: Any, gantt: Gantt, put: Callable[..., None], heading: Any) -> None:
    """Fill a sheet with the chart. `book` and `sheet` are XlsxWriter's, and `heading` is the cell format of the weeks.

    `put(sheet, row, column, cell, style, look)` writes one cell, and never takes text for a formula. `look` is its cell
    format. Column 0 has the names, so week n, counted from 1, is in column n.
    """
    bar_formats = {
        is_pinned: book.add_format({"bg_color": LIGHT.tone(tone), "font_size": 8, "align": "center"})
        for is_pinned, tone in ((False, SKY), (True, ORANGE))
    }
    put(sheet, 0, 0, "Week", look=heading)
    for week in range(1, gantt.weeks + 1):
        sheet.write_number(0, week, week, heading)
    for row, bar in enumerate(gantt.bars, 1):
        checkpoint()
        put(sheet, row, 0, bar.name)
        for week in gantt.weeks_of(bar):
            put(sheet, row, week, "pin" if bar.is_pinned else "out", look=bar_formats[bar.is_pinned])
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, gantt.weeks, 3.3)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    put(sheet, len(gantt.bars) + 2, 0, gantt.title, Style.TEXT, book.add_format({"bold": True}))
    insert_gantt(sheet, len(gantt.bars) + 3, gantt, inches_wide=11)


def insert_gantt(sheet: Any, row: int, gantt: Gantt, inches_wide: float) -> float:
    """Insert the chart as a picture, and return its height in inches."""
    from reliagui.report.charts.gantt_figure import gantt_image, least_height

    # At a width of 11 inches, the height is 2 inches plus one for every 60 points that the chart needs, and at most 12.
    # Another width keeps that shape.
    inches = (inches_wide, min(12, 2 + least_height(gantt) / 60) * inches_wide / 11)
    image = gantt_image(gantt, "png", inches, dpi=130)
    sheet.insert_image(row, 0, "year.png", {"image_data": io.BytesIO(image), "description": gantt.title})
    return inches[1]
