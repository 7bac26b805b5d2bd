"""Cells to and from the clipboard, in the tab-separated form that spreadsheets use."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from reliagui.files.tables.text import split_text
from reliagui.report.delimited import as_delimited
from reliagui.report.model import Cell


def copy_cells(rows: Iterable[Sequence[Cell]]) -> None:
    QApplication.clipboard().setText(as_delimited(rows, "\t", QLocale().decimalPoint()))


def pasted_cells() -> list[list[str]]:
    """Split at tabs only, so that a decimal comma stays in its cell."""
    text = QApplication.clipboard().text().rstrip("\r\n")
    return [list(row) or [""] for row in split_text(text, "\t")[0]]
