"""Excel and OpenDocument workbooks.

These readers tell a percent cell and an error cell from a plain one. Without that, 4 % under the heading "FOR (%)"
would be read as 0.04 %, and #DIV/0! as empty.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from reliagui.files.tables.cells import Book, RawCell, Row, Sheet, check_size
from reliagui.problems import Refusal, TooLarge
from reliagui.progress import checkpoint
from reliagui.quantities import Quantity

MOST_UNPACKED_BYTES = 2**30
_MOST_SHARED_BYTES = 2**27
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook(data: bytes) -> Book:
    try:
        if data.startswith(_OLD_EXCEL):
            return Book(list(_xls_sheets(data)), likely_readings="")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_unpacked_size(archive)
            sheets = _ods_sheets(archive) if "content.xml" in archive.namelist() else _xlsx_sheets(data)
            return Book(list(sheets), likely_readings="")
    except (Refusal, MemoryError):
        raise
    except Exception as error:  # Each library raises its own kinds, and many built-in ones, for a damaged file.
        raise Refusal(
            f"it is damaged, protected by a password, or not an xlsx, xlsm, xls or ods workbook ({error!r:.80})"
        ) from None


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    # Sheets are streamed, but the other XML parts are held whole.
    held = [
        part
        for part in parts
        if part.filename.endswith((".xml", ".rels")) and not re.search("sheets/|content.xml", part.filename)
    ]
    absurd = any(part.file_size > 2**25 and part.file_size > 200 * part.compress_size for part in parts)
    if (
        absurd
        or sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES
        or sum(part.file_size for part in held) > _MOST_SHARED_BYTES
    ):
        size = sum(part.file_size for part in parts) >> 20
        raise TooLarge(
            f"it unpacks to {size} MiB, which is past the limit for a workbook of its size (at most 1,024 MiB)"
        )


def _collected(name: str, rows: Iterable[list[RawCell]]) -> Sheet:
    kept: list[Row] = []
    cells = blank = 0
    for row in rows:
        checkpoint("Reading the workbook")
        cells += len(row)
        while row and row[-1] == "":
            row.pop()
        if row:
            kept += [*[()] * blank, tuple(row)]
        blank = 0 if row else blank + 1
        check_size(max(len(kept), blank - 2**16), cells)
    return Sheet(name, kept)


def _cell(value: Any, number_format: str = "") -> RawCell:
    if value is None or isinstance(value, bool):
        return "" if value is None else ("yes" if value else "no")
    if isinstance(value, datetime.timedelta):
        return Quantity(Decimal(f"{value.total_seconds() / 3600:.12g}"), "h")
    if not isinstance(value, int | float):
        return value.strip() if isinstance(value, str) else value
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format):
        return Quantity((Decimal(f"{value:.15g}") * 100).normalize(), "%")
    return float(f"{value:.15g}")


def _xlsx_sheets(data: bytes) -> Iterator[Sheet]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for sheet in openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        ).worksheets:
            # A sheet that is formatted to its last row claims them all, so only a big file is believed.
            check_size((sheet.max_row or 0) * (len(data) > 2**21) * (sheet.max_row != 2**20))
            sheet.reset_dimensions()
            rows = (
                [_cell(c.value, c.number_format or "") if c.value is not None else "" for c in row]
                for row in sheet.rows
            )
            yield _collected(sheet.title, rows)


def _xls_sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def converted(cell: Any) -> RawCell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        number_format = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", "")
        if cell.ctype != xlrd.XL_CELL_DATE:
            return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, number_format)
        if "[h" in number_format.lower():
            return _cell(datetime.timedelta(days=cell.value))
        moment: datetime.datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment.time() if cell.value < 1 else moment

    for sheet in book.sheets():
        yield _collected(sheet.name, ([converted(cell) for cell in row] for row in sheet.get_rows()))


def _ods_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    from defusedxml.ElementTree import iterparse

    events = iterparse(archive.open("content.xml"), ("start", "end"))

    def rows() -> Iterator[list[RawCell]]:
        blank = 0
        for event, element in events:
            if event == "end" and element.tag == f"{_TABLE}table":
                return
            if event == "end" and element.tag == f"{_TABLE}table-row":
                row, repeats = _ods_row(element), int(element.get(f"{_TABLE}number-rows-repeated", 1))
                element.clear()
                if row:
                    check_size(blank + repeats)
                    yield from ([] for _ in range(blank))
                    yield from (list(row) for _ in range(repeats))
                blank = 0 if row else blank + repeats

    for event, element in events:
        if event == "start" and element.tag == f"{_TABLE}table":
            yield _collected(element.get(f"{_TABLE}name", ""), rows())


def _ods_row(element: Any) -> list[RawCell]:
    row: list[RawCell] = []
    blank = 0
    for cell in element:
        value, repeats = _ods_cell(cell), min(2**14, int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if value != "":
            row += [*[""] * blank, *[value] * repeats]
            check_size(0, 1000 * len(row))
        blank = min(2**14, blank + repeats) if value == "" else 0
    return row


def _ods_cell(cell: Any) -> RawCell:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " " * min(100, int(space.get(f"{_TEXT}c", 1)))
    kind, text = (
        cell.get(f"{_OFFICE}value-type"),
        "\n".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p")).strip(),
    )
    if text.startswith(("#", "Err:")) and text.strip("#"):
        return text if text.startswith("#") else f"#{text}"
    if kind in ("float", "currency", "percentage"):
        return _cell(float(cell.get(f"{_OFFICE}value")), "%" * (kind == "percentage"))
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value"))
    if kind == "time" and (parts := re.fullmatch(r"PT(\d+)H(\d+)M.*", cell.get(f"{_OFFICE}time-value", ""))):
        return f"{parts[1]}:{parts[2]}"
    return _cell(cell.get(f"{_OFFICE}boolean-value") == "true") if kind == "boolean" else text
