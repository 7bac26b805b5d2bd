"""Copies cells to the clipboard and reads them from it, in the tab-separated form that spreadsheets use."""

import json
from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import QLocale, QMimeData
from PySide6.QtWidgets import QApplication

from reliagui.core.problems import Refusal
from reliagui.core.quantities import Quantity, has_two_readings
from reliagui.files.tables.cells import RawCell, Sheet, text_of
from reliagui.files.tables.text import split_text
from reliagui.report.delimited import as_delimited
from reliagui.report.model import Cell

_LINKS = "application/x-reliagui-links"


def copy_cells(rows: Iterable[Sequence[Cell]], links: Mapping[tuple[int, int], str] | None = None) -> None:
    """Put the values of the cells on the clipboard.

    `links` has the text of each link, by its row and column in the block. Only ReliaGUI reads the links.
    """
    text = as_delimited(rows, "\t", QLocale().decimalPoint())
    if not links:
        QApplication.clipboard().setText(text)
        return
    data = QMimeData()
    data.setText(text)
    data.setData(_LINKS, json.dumps([[*cell, link] for cell, link in links.items()]).encode())
    QApplication.clipboard().setMimeData(data)


def pasted_links() -> dict[tuple[int, int], str]:
    """Return the links that were copied with the cells, by row and column."""
    data = QApplication.clipboard().mimeData()
    if not data or not data.hasFormat(_LINKS):
        return {}
    return {(row, column): link for row, column, link in json.loads(bytes(data.data(_LINKS).data()))}


def pasted_link() -> str:
    """Return the link if the clipboard holds exactly one linked cell, and otherwise ""."""
    link = pasted_links().get((0, 0), "")
    return link if link and [len(cells) for cells in pasted_cells()] == [1] else ""


def pasted_cells() -> list[list[str]]:
    """Return the rows on the clipboard. They are split only at tabs, so that a decimal comma stays in its cell."""
    block = _displayed_cells()
    if sheet := exact_sheet():
        for shown, row in zip(block, sheet.rows, strict=False):
            shown[: len(row)] = [_in_full(cell, text) for cell, text in zip(row, shown, strict=False)]
    return block


def exact_sheet() -> Sheet | None:
    """Return the copied cells with all their digits, if Excel offers them. Its plain text has only the digits shown."""
    from reliagui.files.tables.workbooks.book import workbook

    mime = QApplication.clipboard().mimeData()
    offered = [name for name in (mime.formats() if mime else ()) if "XML Spreadsheet" in name]
    try:
        sheets = workbook(bytes(mime.data(offered[0]).data())).sheets if offered else ()
    except Refusal:
        return None
    if len(sheets) != 1:
        return None
    # The XML and the plain text may differ in whether they include hidden rows. The plain text is used then.
    shown = [cells for cells in _displayed_cells() if any(cells)]
    rows = [row for row in sheets[0].rows if row]
    is_same = len(shown) == len(rows) and all(len(row) <= len(cells) for row, cells in zip(rows, shown, strict=True))
    return sheets[0] if is_same else None


def _displayed_cells() -> list[list[str]]:
    text = QApplication.clipboard().text().rstrip("\r\n")
    return [list(row) or [""] for row in split_text(text, "\t")[0]]


def _in_full(cell: RawCell, shown: str) -> str:
    """Return the text of a cell with all its digits. `shown` is the text that the spreadsheet displayed."""
    if not isinstance(cell, float | Quantity):
        return shown or text_of(cell)
    digits, _, unit = text_of(cell).partition(" ")
    # 1.125 is ambiguous, since the point may separate thousands. 1.1250 is not.
    if has_two_readings(digits):
        digits += "0"
    return f"{digits} {unit}".strip()
