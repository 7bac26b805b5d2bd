"""Tells the kinds of workbook apart, and refuses one that is damaged or too large.

A workbook says nothing about the decimal mark of a number that is stored as text. So its `Book` has no
`settled_separators`: a text such as "1,200" is read only if other cells or the user show whether it is 1.2 or 1200.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from reliagui.core.problems import Refusal, TooLarge
from reliagui.files.tables.cells import Book, RawCell, Sheet
from reliagui.files.tables.workbooks.ods import ods_sheets
from reliagui.files.tables.workbooks.sheets import MergedRange, SheetBuilder, format_reader
from reliagui.files.tables.workbooks.xlsx import xlsx_sheets
from reliagui.files.tables.workbooks.xml_spreadsheet import NAMESPACE, xml_sheets

MAX_UNPACKED_BYTES = 2**30
_MAX_UNSTREAMED_BYTES = 2**27
"""The limit on the XML parts that are held whole in memory, such as the shared strings and the styles."""
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL)) or (b"<" in data[:4] and NAMESPACE.encode() in data[:2000])


def is_zipped(data: bytes) -> bool:
    return data.startswith(_ZIP)


def workbook(data: bytes, as_excerpt: bool = False) -> Book:
    """Return the cells of a workbook. With `as_excerpt`, a long xlsx or ods sheet has only its first and last rows."""
    try:
        if not is_zipped(data):
            sheets = _xls_sheets(data) if data.startswith(_OLD_EXCEL) else xml_sheets(data)
            return Book(list(sheets), settled_separators="")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_unpacked_size(archive)
            sheets = (ods_sheets if "content.xml" in archive.namelist() else xlsx_sheets)(archive, as_excerpt)
            return Book(list(sheets), settled_separators="")
    except (Refusal, MemoryError):
        raise
    except Exception as error:  # Each library raises its own kinds, and many built-in ones, for a damaged file.
        raise Refusal(
            f"it is damaged, protected by a password, or not an xlsx, xlsm, xls or ods workbook ({error!r:.80})"
        ) from None


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that would fill the memory, before any of it is unpacked."""
    parts = archive.infolist()
    # Sheets are streamed, but the other XML parts are held whole.
    unstreamed_parts = [
        part
        for part in parts
        if part.filename.endswith((".xml", ".rels")) and not re.search("sheets/|content.xml", part.filename)
    ]
    is_zip_bomb = any(part.file_size > 2**25 and part.file_size > 200 * part.compress_size for part in parts)
    if (
        is_zip_bomb
        or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES
        or sum(part.file_size for part in unstreamed_parts) > _MAX_UNSTREAMED_BYTES
    ):
        size = sum(part.file_size for part in parts) >> 20
        raise TooLarge(
            f"it unpacks to {size} MiB, which is past the limit for a workbook of its size (at most 1,024 MiB)"
        )


def _xls_sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def converted(cell: Any) -> RawCell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "yes" if cell.value else "no"
        if isinstance(cell.value, str):
            return cell.value.strip()
        code = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", "")
        if not code and cell.ctype == xlrd.XL_CELL_DATE:
            code = "yyyy"  # Any date format will do.
        return format_reader(code or "", bool(book.datemode))(cell.value)

    for sheet in book.sheets():
        builder = SheetBuilder(sheet.name, bool(sheet.visibility))
        # xlrd gives the row and the column just past a merged range. `MergedRange` takes its last row and column.
        builder.merges = [
            MergedRange(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells
        ]
        builder.hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
        for index, row in enumerate(sheet.get_rows()):
            builder.add(index, list(map(converted, row)), bool(getattr(sheet.rowinfo_map.get(index), "hidden", False)))
        yield builder.sheet()
