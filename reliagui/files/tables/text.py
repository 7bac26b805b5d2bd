"""Splits CSV, tab-separated and aligned text into cells.

`text_book` reads a whole file. `text_excerpt` parses only the *head* and the *tail* of a long file and counts the rows
between them, so that a table past a limit can be refused quickly.
"""

import contextlib
import csv
import io
import locale
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.disk import marked_encoding
from reliagui.files.tables.cells import EXCERPT_HEAD, EXCERPT_TAIL, MAX_CELLS, Book, Sheet, check_size
from reliagui.report.delimited import without_guard

_SPACE_DELIMITERS = ("  ", " ")
"""Two spaces stand for any run of two or more, as in aligned text."""
_DELIMITERS = ("\t", ";", "|", ",", *_SPACE_DELIMITERS)
_SETTLED_SEPARATORS = {",": ".,", ";": ",", "\t": ""}
"""By delimiter, the separators in 1.200 and 1,200 whose meaning needs no question. The first is the decimal mark.

With ".," these numbers are 1.2 and 1200. With "," the second is 1.2 and the first is ambiguous, and with "" both are.
Any other delimiter gives ".". The value becomes `Book.settled_separators`.
"""
_SAMPLE_LINES = 200
_ONE_NUMBER = re.compile(r"-?\d([\d.]| (?=\d{3}\b))*(,\d+)?|-?\d{1,3}(,\d{3})+\.\d+")
"""A number that may look like several cells, such as 1,5 or 1 234,5 or 1,234.5."""
_ONE_POWER = re.compile(r"-?\d+(\.\d+)? [kMG]Wh?")
"""A power or an energy such as "12.5 MW", whose space is no delimiter."""
_WORD = re.compile(r"[^\W\d_]{2}")
_QUOTED_CELL = re.compile(r'(?<![^,;|\t\r\n])"(?:[^"]|"")*+"(?![^,;|\t\r\n])')
_EASTERN_UNIT = "万kW"
"""The Japanese and Chinese unit of 10 MW. A file that has it is tried in their code pages before a Western one, in
which the unit would be misread as kW."""
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\ufeff\x1a")
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_ALL_BUT_DIGITS, _ALL_BUT_QUOTES = (bytes(set(range(256)) - set(kept)) for kept in (b"0123456789\n", b'"\n'))
"""The bytes for `bytes.translate` to delete, so that only line breaks and digits or quotation marks are left."""


def text_excerpt(data: bytes, encoding: str = "") -> Book:
    """Return the first and the last rows, with a count of the rows between them that have a digit."""
    if (name := encoding or marked_encoding(data) or "").lower().startswith(("utf-16", "utf-32")):
        data, encoding = data.decode(name).encode(), "utf-8"
    if b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    # The head is data[:start] and the tail is data[end:].
    start, end = 0, len(data.rstrip(b"\r\n\t ,;"))
    for _ in range(EXCERPT_HEAD):
        start = data.find(b"\n", start) + 1 or len(data)
    for _ in range(EXCERPT_TAIL):
        end = max(start, data.rfind(b"\n", start, end - 1) + 1)
    middle = data[start:end]
    if _has_line_with_open_quote(middle):
        # A cell in quotation marks has several lines, so its row ends only at a line break outside them.
        if data.count(b'"', 0, start) % 2:
            start = data.index(b"\n", data.index(b'"', start)) + 1
        if data.count(b'"', 0, end) % 2:
            end = data.index(b"\n", data.index(b'"', end)) + 1
        # Each quoted text is replaced by a digit, so that its line breaks are not counted.
        middle = b"0".join(data[start:end].split(b'"')[::2])
    book = text_book(data[:start] + data[end:], encoding)
    # With only digits and line breaks left, and every digit as 0, each row that has a digit ends in "0" and a break.
    unread_rows = middle.translate(_AS_ZEROS, _ALL_BUT_DIGITS).count(b"0\n")

    def scan(columns: Sequence[int]) -> list[list[str]]:
        return _columns_of(data[start:end].decode(book.encoding, "replace"), book.delimiter, columns)

    return replace(book, sheets=[replace(book.sheets[0], unread_rows=unread_rows, scan_unread=scan)])


def _has_line_with_open_quote(data: bytes) -> bool:
    """Return whether any line has an odd number of quotation marks."""
    return b'"' in data and b'"' in data.translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")


def _columns_of(text: str, delimiter: str, columns: Sequence[int]) -> list[list[str]]:
    """Return some columns of the rows that have them all. That takes a fraction of the time of `split_text`."""
    last, cells = max(columns), list[str]()
    checkpoint("Reading the table")
    with contextlib.suppress(csv.Error):  # The reading of the whole file reports it.
        cells = [row[column] for row in _rows(text, delimiter) if len(row) > last for column in columns]
    return [cells[position :: len(columns)] for position in range(len(columns))]


def text_book(data: bytes, encoding: str = "") -> Book:
    """Return the cells of a text file.

    Without an `encoding`, the byte-order mark is tried, then UTF-8, and then the Windows code page. Libraries that
    guess the encoding from statistics misread short tables.
    """
    windows = locale.getencoding() if sys.platform == "win32" else "cp1252"
    eastern = [name for name in ("cp932", "gb18030") if _EASTERN_UNIT.encode(name) in data[:10_000]]
    for name in [encoding] if encoding else [marked_encoding(data) or "utf-8", *eastern, windows, "latin-1"]:
        try:
            text = data.decode(name)
        except (UnicodeError, LookupError):
            if encoding or marked_encoding(data):
                raise Refusal(f"it is not text in the encoding {quoted(name)}") from None
            continue
        is_certain = encoding or name.startswith("utf")
        notes = [] if is_certain else [f"It is not UTF-8, so it is read as {name}; check the names."]
        rows, delimiter = split_text(text)
        return Book([Sheet("", rows)], name, _SETTLED_SEPARATORS.get(delimiter, "."), notes, delimiter=delimiter)
    raise AssertionError("latin-1 decodes anything")


def split_text(text: str, delimiter: str | None = None) -> tuple[list[tuple[str, ...]], str]:
    """Return the rows of a text and their delimiter, which is "" for a single column."""
    text = text.rstrip("\0")
    if "\0" in text:
        raise Refusal("it is neither text nor a workbook (xlsx, xlsm, xls or ods)")
    check_size(max(text.count("\n"), text.count("\r")))
    text = text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)
    # Excel lets a file name its delimiter in a first line such as "sep=;".
    if declared := re.match(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    if delimiter is None:
        delimiter = _likeliest_delimiter(text[:100_000])
    # Without quotation marks below the headings, each delimiter ends a cell, so the cells can be counted unparsed.
    if delimiter.strip(" ") and len(text) > MAX_CELLS and '"' not in text[text.find("\n") + 1 :]:
        check_size(0, text.count(delimiter) + text.count("\n"))
    rows: list[tuple[str, ...]] = []
    cells = 0
    # A guard is the apostrophe that an export puts before a text that a spreadsheet would take for a formula.
    has_guards = "'" in text
    try:
        for row in _rows(text, delimiter):
            stripped = map(str.strip, row)
            rows.append(tuple(map(without_guard, stripped) if has_guards else stripped))
            cells += len(row)
            if not len(rows) % 500:
                checkpoint("Reading the table")
                check_size(len(rows), cells)
    except csv.Error:
        raise Refusal(f"row {len(rows) + 1} has a quotation mark that is never closed") from None
    # The csv module may also accept an open quotation mark, and put all the remaining lines into one cell.
    if rows and text.count('"') % 2 and any(cell.count("\n") > 1 for cell in rows[-1]):
        raise Refusal(f"row {len(rows)} has a quotation mark that is never closed")
    return rows, delimiter


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    if delimiter == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    source = map(str.strip, lines) if delimiter == " " else lines
    # A single column is split at the ASCII unit separator, which texts do not contain.
    return csv.reader(source, delimiter=delimiter or "\x1f", skipinitialspace=delimiter != "\t")


def _likeliest_delimiter(sample: str) -> str:
    """Return the delimiter that splits the most lines into equally many cells, or "" for a single column."""
    sample = _QUOTED_CELL.sub(lambda cell: " ".join(cell[0].splitlines()), sample)
    lines = [line for line in sample.splitlines() if line.strip()][:_SAMPLE_LINES]
    if 2 * sum(bool(_ONE_POWER.fullmatch(line.strip())) for line in lines) > len(lines):
        return ""
    wordless_lines = [line for line in lines if not _WORD.search(line)]
    are_numbers = all(_ONE_NUMBER.fullmatch(line.strip().strip('"')) for line in wordless_lines)
    if are_numbers and len(wordless_lines) > len(lines) / 2:
        lines_above = lines[: lines.index(wordless_lines[0])]
        heading = lines_above[-1] if lines_above else ""
        return "," if _comma_separates_cells(heading, wordless_lines) else ""

    def agreeing_lines(delimiter: str) -> int:
        """Return how many lines the delimiter splits. For a comma or spaces, only the commonest width counts."""
        try:
            widths = Counter(len(row) for row in _rows("\n".join(lines), delimiter) if len(row) > 1)
        except csv.Error:
            return 0
        # A comma may be a decimal mark, so the others win even when their rows are ragged.
        return max(widths.values(), default=0) if delimiter in (",", *_SPACE_DELIMITERS) else widths.total()

    fewest_agreeing = max(len(lines) / 3, 2 if len(lines) > 1 else 1)
    # A single space is tried only if no other delimiter fits.
    for candidates in ([delimiter for delimiter in _DELIMITERS if delimiter != " "], [" "]):
        best = max(candidates, key=agreeing_lines)
        if agreeing_lines(best) >= fewest_agreeing:
            return best
    return ""


def _comma_separates_cells(heading: str, lines: list[str]) -> bool:
    """Return whether lines such as "1,5" have two cells each, and not one number with a decimal comma.

    They do if the heading and every line have a comma, or if the parts before the comma number the rows.
    """
    if "," in heading and all("," in line for line in lines):
        return True
    first_cells = [line.partition(",")[0].strip() for line in lines[:4]]
    return "," in lines[0] and first_cells in (["0", "1", "2", "3"], ["1", "2", "3", "4"])
