"""Tables and study files of any length, written quickly."""

import datetime
import io
import zipfile

import xlsxwriter

from reliagui.inputs.schema import list_limits
from reliagui.studies.kinds import KIND_KEYS, kind_named

_START = datetime.datetime(2000, 1, 1)


def _time(minutes):
    return f"{_START + datetime.timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


TABLES = {
    "machines": (["Name", "Capacity (MW)", "FOR"], lambda i: [f"G{i}", 50, 0.02]),
    "lines": (["Line", "Faults per year", "Primary", "Back-up"], lambda i: [f"L{i}", 2, "A", "B"]),
    "events": (["Unit", "Kind", "Start", "End"], lambda i: [f"U{i % 9}", "forced", _time(20 * i), _time(20 * i + 9)]),
    "items": (["Age (yr)", "Status"], lambda i: [1 + i % 70, "Failed" if i % 3 else "Running"]),
    "load": (["Load (MW)"], lambda i: [100 + i % 97]),
}


def rows_of(table, count):
    headings, row = TABLES[table]
    return [headings, *map(row, range(count))]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def _zipped(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def as_xlsx(rows):
    """With shared strings, as Excel writes them."""
    with xlsxwriter.Workbook(empty := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write(0, 0, "text")
    with zipfile.ZipFile(empty) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    strings = {}

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    def cells(number, row):
        return "".join(cell(f"{column}{number}", value) for column, value in zip("ABCDE", row, strict=False))

    lines = (f'<row r="{number}">{cells(number, row)}</row>' for number, row in enumerate(rows, 1))
    parts["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{''.join(lines)}</sheetData></worksheet>"
    parts["xl/sharedStrings.xml"] = f"<sst>{''.join(f'<si><t>{text}</t></si>' for text in strings)}</sst>"
    return _zipped(parts)


def as_ods(rows):
    def cell(value):
        kind = "" if isinstance(value, str) else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{kind}><text:p>{value}</text:p></table:table-cell>"

    names = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="S">{lines}</table:table>'
    return _zipped({"content.xml": f"<office:document {' '.join(names)}>{table}</office:document>"})


FORMS = {"csv": as_csv, "xlsx": as_xlsx, "ods": as_ods}


def study_text(kind, key, count, inline=True):
    """The rows are all the same, and need not be valid: a list that is too long is refused by its length alone."""
    head = f'format = 1\n\n[[{kind}]]\nname = "Long"\n'
    if key == "load":
        return head + "load = [\n" + "    100.5,\n" * count + "]\n"
    pairs = ['unit = "G1"', 'kind = "forced"', 'start = "2001-01-01 10:00"', 'end = "2001-01-01 12:00"']
    if inline:
        return head + f"{key} = [\n" + f"    {{ {', '.join(pairs)} }},\n" * count + "]\n"
    return head + "\n".join(["", f"[[{kind}.{key}]]", *pairs, ""]) * count


def limited_lists():
    """The kind, the key and the limit of every list that has a limit."""
    for kind in KIND_KEYS:
        yield from ((kind, key, limit) for key, limit in list_limits(kind_named(kind).model).items())
