"""Reads OpenDocument spreadsheets (ods), one row at a time."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO
from xml.etree.ElementTree import Element

from reliagui.files.tables.cells import UNCALCULATED, RawCell, Sheet, check_size
from reliagui.files.tables.workbooks.excerpts import ODS, excerpt_of
from reliagui.files.tables.workbooks.sheets import MAX_COLUMNS, MergedRange, SheetBuilder, format_reader, hours_in

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)


def ods_sheets(archive: zipfile.ZipFile, as_excerpt: bool = False) -> Iterator[Sheet]:
    """Yield the sheets. With `as_excerpt`, each has only its first and last rows, and a count of the filled others."""
    if not as_excerpt:
        return _sheets(archive.open("content.xml"))
    xml, counts = excerpt_of(archive.open("content.xml"), ODS)
    unread_rows_by_sheet = counts[:-2]  # The last two counts belong to no sheet.
    sheets = zip(_sheets(io.BytesIO(xml)), unread_rows_by_sheet, strict=True)
    return (replace(sheet, unread_rows=count) for sheet, count in sheets)


def _sheets(content: IO[bytes]) -> Iterator[Sheet]:
    from defusedxml.ElementTree import iterparse

    hidden_styles, builder, row, column = set(), SheetBuilder(""), 0, 0
    for event, element in iterparse(content, ("start", "end")):
        tag = element.tag.removeprefix(_TABLE)
        if event == "start":
            if tag == "table":
                is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                builder, row, column = SheetBuilder(element.get(f"{_TABLE}name", ""), is_hidden), 0, 0
        elif tag == "table-row":
            # One element stands for `repeats` equal rows. Empty rows are only counted, as they may fill the sheet.
            cells, repeats = _row(element, row, builder), _count(element, "rows-repeated")
            check_size(row + repeats if cells else 0)
            for index in range(row, row + repeats) if cells else ():
                builder.add(index, list(cells), _is_hidden(element))
            row += repeats
            element.clear()
        elif tag == "table-column":
            first, column = column, min(MAX_COLUMNS, column + _count(element, "columns-repeated"))
            builder.hidden_columns.update(range(first, column) if _is_hidden(element) else ())
        elif tag == "table":
            yield builder.sheet()
        elif tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))


def _count(element: Element, what: str) -> int:
    """Return an attribute such as "rows-repeated" or "columns-spanned", which is 1 where it is left out."""
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _row(element: Element, index: int, builder: SheetBuilder) -> list[RawCell]:
    """Return the cells of a row, and tell the builder of its merged cells. Empty cells at its end are not expanded."""
    row: list[RawCell] = []
    pending_blanks = 0
    for cell in element:
        value, repeats = _cell(cell), min(MAX_COLUMNS, _count(cell, "columns-repeated"))
        if value != "":
            left, tall, wide = len(row) + pending_blanks, _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if tall * wide > 1:
                builder.merges.append(MergedRange(index, left, index + tall - 1, left + wide - 1))
            row += [*[""] * pending_blanks, *[value] * repeats]
            # Refuse a row that repeats its cells to many times the width that a sheet can have.
            # The limit is that on cells, applied as if the sheet had 1,000 such rows.
            check_size(rows=0, cells=1000 * len(row))
        pending_blanks = min(MAX_COLUMNS, pending_blanks + repeats) if value == "" else 0
    return row


def _cell(cell: Element) -> RawCell:
    """Return the value of a cell, or "" if it is empty. An error is returned as a text that begins with #."""
    # The element <text:s text:c="3"/> stands for three spaces.
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " " * min(100, int(space.get(f"{_TEXT}c", 1)))
    for line_break in cell.iter(f"{_TEXT}line-break"):
        line_break.text = "\n"
    kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    text = "\n".join("".join(line.itertext()) for line in lines).strip()
    if cell.get(f"{_TABLE}formula") and not kind and not lines:
        return UNCALCULATED
    if text.startswith(("#", "Err:")) and text.strip("#"):  # A bare "###" is no error, but a column that is too narrow.
        return text if text.startswith("#") else f"#{text}"
    if kind in ("float", "currency", "percentage"):
        # `format_reader` takes an Excel number format, and returns the function that turns a number into a cell.
        return format_reader("%" if kind == "percentage" else "")(float(cell.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (parts := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", ""))):
        days = (int(parts[1]) + int(parts[2]) / 60 + float(parts[3]) / 3600) / 24
        return format_reader("h:mm")(days) if days < 1 else hours_in(days)
    if kind == "boolean":
        return "yes" if cell.get(f"{_OFFICE}boolean-value") == "true" else "no"
    return text
