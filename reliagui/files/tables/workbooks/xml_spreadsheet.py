"""Reads Excel's "XML Spreadsheet" format, which Excel also puts on the clipboard, with every digit of each number."""

import datetime
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from reliagui.files.tables.cells import UNCALCULATED, RawCell, Sheet
from reliagui.files.tables.workbooks.sheets import MAX_COLUMNS, MergedRange, SheetBuilder, format_reader

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"


def xml_sheets(data: bytes) -> Iterator[Sheet]:
    from defusedxml.ElementTree import fromstring

    root = fromstring(data.rstrip(b"\0"))
    formats: dict[str | None, str] = {}
    for style in root.iterfind(f"{_SS}Styles/{_SS}Style"):
        number_format = style.find(f"{_SS}NumberFormat")
        code = (
            formats.get(style.get(f"{_SS}Parent"), "")
            if number_format is None
            else number_format.get(f"{_SS}Format", "")
        )
        # Other formats with a name, such as "Standard" and "Fixed", only change how a number looks.
        if code == "Percent":
            code = "0%"
        elif code.istitle() and "0" not in code:
            code = ""
        formats[style.get(f"{_SS}ID")] = code
    for sheet in root.iterfind(f"{_SS}Worksheet"):
        is_hidden = "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", "")
        builder = SheetBuilder(sheet.get(f"{_SS}Name", ""), is_hidden)
        for table in sheet.iterfind(f"{_SS}Table"):
            _read_table(table, formats, builder)
        yield builder.sheet()


def _numbered(parent: Element, tag: str, extent: str) -> Iterator[tuple[int, int, Element]]:
    """Yield each element with the first and the last index that it covers. The file leaves out empty elements.

    Indices count from 0. `extent` names the attribute that says how many further rows or columns an element covers.
    """
    last = -1
    for element in parent.iterfind(f"{_SS}{tag}"):
        first = int(element.get(f"{_SS}Index", last + 2)) - 1
        last = first + int(element.get(f"{_SS}{extent}", 0))
        if first < 0 or (tag != "Row" and last >= MAX_COLUMNS):
            raise ValueError(f"no {tag} {last + 1}")
        yield first, last, element


def _read_table(table: Element, formats: dict[str | None, str], builder: SheetBuilder) -> None:
    columns = {
        index: part for first, last, part in _numbered(table, "Column", "Span") for index in range(first, last + 1)
    }
    builder.hidden_columns = {index for index, column in columns.items() if column.get(f"{_SS}Hidden") == "1"}
    for index, _, row in _numbered(table, "Row", "Span"):
        cells: list[RawCell] = []
        for left, right, cell in _numbered(row, "Cell", "MergeAcross"):
            styles = (part.get(f"{_SS}StyleID") for part in (cell, row, columns.get(left, table), table))
            cells += [*[""] * (left - len(cells)), _cell(cell, formats.get(next(filter(None, styles), None), ""))]
            if (down := int(cell.get(f"{_SS}MergeDown", 0))) or right > left:
                builder.merges.append(MergedRange(index, left, index + down, right))
        builder.add(index, cells, row.get(f"{_SS}Hidden") == "1")


def _cell(cell: Element, number_format: str) -> RawCell:
    data = cell.find(f"{_SS}Data")
    if data is None:
        return UNCALCULATED if cell.get(f"{_SS}Formula") else ""
    kind, text = data.get(f"{_SS}Type"), "".join(data.itertext()).strip()
    if kind == "Number":
        return format_reader(number_format)(float(text))
    if kind == "DateTime":
        moment = datetime.datetime.fromisoformat(text)
        if moment.year > 1900:
            return moment
        # A time or a duration is written as a date in Excel's first days, which include 29 February 1900.
        days = (moment - datetime.datetime(1899, 12, 31)) / datetime.timedelta(days=1)
        return format_reader("h:mm")(days + (days >= 60))
    return ("yes" if text == "1" else "no") if kind == "Boolean" else text
