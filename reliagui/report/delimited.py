"""Writes tables as CSV or tab-separated text that a spreadsheet reads back as the same numbers and text."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from reliagui.core.progress import checkpoint
from reliagui.report.model import Cell

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_delimited(rows: Iterable[Sequence[Cell]], delimiter: str, decimal_mark: str) -> str:
    """Return the rows as lines of text, with every digit of each number."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=delimiter, lineterminator="\n" if delimiter == "\t" else "\r\n")
    for row in rows:
        checkpoint()
        writer.writerow([_text(cell, decimal_mark) for cell in row])
    return output.getvalue()


def without_guard(text: str) -> str:
    """Return a text without the apostrophe that was put before it to keep it from running as a formula."""
    return text[1:] if text.startswith("'") and text[1:].lstrip().startswith(_FORMULA_STARTS) else text


def _text(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell, str):
        # A leading apostrophe keeps a spreadsheet from running the text as a formula.
        return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    if isinstance(cell, int):
        return str(cell)
    if cell is None or math.isnan(cell):
        return ""
    if math.isinf(cell):
        return "∞" if cell > 0 else "−∞"
    text = repr(float(cell)).removesuffix(".0").upper()
    # "1,234" is written as "1,2340", so that a parser cannot take the comma for a thousands separator.
    if decimal_mark == "," and len(text.partition(".")[2]) == 3 and "E" not in text:
        text += "0"
    return text.replace(".", decimal_mark)


def as_csv(rows: Iterable[Sequence[Cell]], decimal_mark: str) -> bytes:
    """Return a CSV file with the byte-order mark, and with the separator that Excel expects for this decimal mark."""
    return as_delimited(rows, ";" if decimal_mark == "," else ",", decimal_mark).encode("utf-8-sig", errors="replace")
