"""Reads Excel workbooks (xlsx and xlsm), which are Office Open XML in its transitional or its strict form.

Sheets are streamed here because openpyxl's streaming mode shows neither merged cells nor hidden rows, takes a formula
with no value for an empty cell, and cannot open a strict file. Namespaces are ignored, which is all that strict needs.

The tags of a sheet are `row`, `c` for a cell, `f` for its formula, `v` for its value, and `t` for a text. A shared
string is `si`, and `rPh` is a phonetic hint. A cell such as `<c r="B3" s="2" t="n"><v>1.5</v></c>` has its reference
`r`, the index `s` of its style, and its type `t`: "n" for a number, "s" for the index of a shared string, "str" for a
formula's text, "b" for a boolean, and "d" for an ISO 8601 date. Rows count from 1 in the file, and from 0 here.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import IO
from xml.etree.ElementTree import Element
from xml.parsers import expat

from reliagui.core.progress import checkpoint
from reliagui.files.tables.cells import UNCALCULATED, RawCell, Sheet, check_size
from reliagui.files.tables.workbooks.excerpts import XLSX, excerpt_of
from reliagui.files.tables.workbooks.sheets import MAX_COLUMNS, MergedRange, SheetBuilder, format_reader, hours_in

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:mm"),
    46: "[h]:mm",
}
"""By the id of a built-in number format, a format code of the same kind: a percentage, date, time or duration."""
_LEAST_CELL_BYTES = 15
"""The fewest bytes of XML that a cell with a value takes."""


def xlsx_sheets(archive: zipfile.ZipFile, as_excerpt: bool = False) -> Iterator[Sheet]:
    """Yield each worksheet. With `as_excerpt`, only the first and last rows of a long sheet are parsed."""
    main = next((path for kind, path in _related(archive, "").values() if kind == "officeDocument"), "")
    book, parts = _tree(archive, main), _related(archive, main)
    path_by_kind = dict(parts.values())
    from_1904 = any(part.get("date1904") in _TRUE for part in book.iterfind("{*}workbookPr"))
    never_calculated = any(part.get("fullCalcOnLoad") in _TRUE for part in book.iterfind("{*}calcPr"))
    formats = _number_formats(_tree(archive, path_by_kind["styles"])) if "styles" in path_by_kind else []
    readers = {str(style): format_reader(code, from_1904) for style, code in enumerate(formats)}
    # Without shared strings, any reference to one raises IndexError, and the file is refused as damaged.
    strings: Callable[[int], str] = list[str]().__getitem__
    if path_by_kind.get("sharedStrings") in archive.namelist():
        source = archive.open(path_by_kind["sharedStrings"])
        strings = _strings_on_demand(source) if as_excerpt else _strings_in(source).__getitem__
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        kind, path = parts[next(value for key, value in entry.items() if key.endswith("}id"))]
        if kind == "worksheet":
            builder = SheetBuilder(entry.get("name", ""), entry.get("state", "visible") != "visible")
            cells = _Cells(builder, strings, readers, archive.getinfo(path).file_size)
            source, unread_rows = archive.open(path), 0
            if as_excerpt:
                xml, counts = excerpt_of(source, XLSX)
                source, unread_rows = io.BytesIO(xml), counts[0]
            cells.parse(source)
            # Some libraries store 0 for every formula, and ask Excel to calculate them on opening.
            if never_calculated and not cells.has_results:
                for row, column in cells.zero_formulas:
                    builder.put(row, column, UNCALCULATED)
            yield replace(builder.sheet(), unread_rows=unread_rows)


def _strings_in(source: IO[bytes]) -> list[str]:
    strings = _SharedStrings()
    strings.parse(source)
    return strings.found


def _strings_on_demand(source: IO[bytes]) -> Callable[[int], str]:
    """Return a function that parses only the string that is asked for. An excerpt needs few of them."""
    items = source.read().replace(b"<si/>", b"<si></si>").split(b"<si>")[1:]
    return cache(lambda index: _strings_in(io.BytesIO(b"<si>" + items[index].partition(b"</sst>")[0]))[0])


def _tree(archive: zipfile.ZipFile, path: str) -> Element:
    from defusedxml.ElementTree import fromstring

    root: Element = fromstring(archive.read(path))
    return root


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Return by id the kind and the path of each part of the archive that this part refers to."""
    folder, name = posixpath.split(part)
    related = {}
    for link in _tree(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        related[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], path
    return related


def _number_formats(styles: Element) -> list[str]:
    """Return the number format of each cell style."""
    custom = {int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/*")}
    codes = _BUILT_IN_FORMATS | custom
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/*")]


@cache
def _column(letters: str) -> int:
    """Return the position from 0 of a column such as "AB"."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not 0 < number <= MAX_COLUMNS:
        raise ValueError(f"no column {letters}")
    return number - 1


def _cell_range(reference: str) -> MergedRange:
    corners = [(int(row) - 1, _column(letters)) for letters, row in re.findall(r"([A-Z]+)\$?(\d+)", reference)]
    return MergedRange(*corners[0], *corners[-1])


def _unescaped(text: str) -> str:
    return (_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text).strip()


class _Stream:
    """A streaming XML parser that gathers the text of values, without the phonetic hints that may follow it."""

    def __init__(self) -> None:
        self._text = ""
        self._in_text = self._in_hint = False

    def parse(self, source: IO[bytes]) -> None:
        def refuse(*_: object) -> None:
            raise ValueError("it declares a document type")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        while chunk := source.read(2**16):
            checkpoint()
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def _characters(self, text: str) -> None:
        if self._in_text:
            self._text += text

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._in_text = not self._in_hint
        elif tag == "rPh":
            self._in_hint = True
        else:
            self._opened(tag, attributes)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._in_text = False
        elif tag == "rPh":
            self._in_hint = False
        else:
            self._closed(tag)

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag, without its namespace, that is not part of a text."""

    def _closed(self, tag: str) -> None:
        """Handle an end tag. `_text` has all the text since the subclass last cleared it."""
        raise NotImplementedError


class _SharedStrings(_Stream):
    """Reads the list of texts to which the cells of all the sheets refer by number."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def _closed(self, tag: str) -> None:
        if tag == "si":
            self.found.append(_unescaped(self._text))
            self._text = ""


class _Cells(_Stream):
    """Reads one sheet into a builder. `readers` gives the meaning of a number by its style, and `size` is in bytes."""

    def __init__(
        self,
        builder: SheetBuilder,
        strings: Callable[[int], str],
        readers: dict[str, Callable[[float], RawCell]],
        size: int,
    ) -> None:
        super().__init__()
        self._builder, self._strings, self._readers, self._size = builder, strings, readers, size
        self._plain = format_reader("")
        self._row: list[RawCell] = []
        self._row_index = self._column = -1
        self._attributes: dict[str, str] = {}
        self._is_formula = self._is_hidden = False
        self.zero_formulas: list[tuple[int, int]] = []
        """The row and the column of each formula whose stored value is 0."""
        self.has_results = False
        """Whether any formula has a stored value other than 0."""

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            reference = attributes.get("r")
            self._column = _column(reference.rstrip("0123456789")) if reference else self._column + 1
            self._attributes, self._text, self._is_formula = attributes, "", False
        elif tag == "row":
            self._row_index = int(float(attributes.get("r", self._row_index + 2))) - 1
            self._row, self._column, self._is_hidden = [], -1, attributes.get("hidden") in _TRUE
        elif tag == "f":
            self._is_formula = True
        elif tag == "mergeCell":
            self._builder.merges.append(_cell_range(attributes["ref"]))
        elif tag == "col" and attributes.get("hidden") in _TRUE and "min" in attributes:
            last = min(int(attributes["max"]), MAX_COLUMNS)
            self._builder.hidden_columns.update(range(max(0, int(attributes["min"]) - 1), last))
        elif tag == "dimension" and re.fullmatch(r"[A-Z]+\d+:[A-Z]+\d+", attributes.get("ref", "")):
            # A sheet that is formatted to its end claims every cell, so only as many are believed as it has room for.
            used = _cell_range(attributes["ref"])
            cells = (used.bottom + 1) * (used.right + 1)
            if cells * _LEAST_CELL_BYTES <= self._size:
                check_size(used.bottom + 1, cells)

    def _closed(self, tag: str) -> None:
        if tag == "c" and (self._text or self._is_formula):
            row = self._row
            if len(row) != self._column:
                row += [""] * (self._column - len(row))
            row[self._column : self._column + 1] = [self._cell()]
        elif tag == "row":
            self._builder.add(self._row_index, self._row, self._is_hidden)

    def _cell(self) -> RawCell:
        kind, text = self._attributes.get("t", "n"), self._text
        if self._is_formula:
            if not text.strip():
                return "" if kind == "str" else UNCALCULATED
            if text == "0":
                self.zero_formulas.append((self._row_index, self._column))
            else:
                self.has_results = True
        if kind == "n":
            return self._readers.get(self._attributes.get("s", "0"), self._plain)(float(text))
        if kind == "s":
            return self._strings(int(text))
        if kind == "b":
            return "yes" if text in _TRUE else "no"
        return self._iso_moment(text) if kind == "d" else _unescaped(text)

    @staticmethod
    def _iso_moment(text: str) -> RawCell:
        """Return a date, a time or a duration from the ISO 8601 text that a strict file has for it."""
        if length := re.fullmatch(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", text):
            days, whole_hours, minutes, seconds = (float(part or 0) for part in length.groups())
            return hours_in(days + whole_hours / 24 + minutes / 1440 + seconds / 86400)
        dated = text if "-" in text else f"1899-12-30T{text.lstrip('T')}"
        moment = datetime.datetime.fromisoformat(dated).replace(tzinfo=None) + datetime.timedelta(seconds=0.5)
        moment = moment.replace(microsecond=0)
        return moment.time() if moment.year < 1900 else moment
