"""Cells to and from the clipboard, in the tab-separated form that spreadsheets use."""

import csv
import io
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from reliagui.report.delimited import as_delimited, without_guard
from reliagui.report.model import Cell


def copy_cells(rows: Iterable[Sequence[Cell]]) -> None:
    QApplication.clipboard().setText(as_delimited(rows, "\t", QLocale().decimalPoint()))


def pasted_cells() -> list[list[str]]:
    text = QApplication.clipboard().text().rstrip("\r\n").replace("\0", "")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    return [[without_guard(cell.strip()) for cell in row] or [""] for row in rows]
