"""CSV, tab-separated and aligned text."""

import csv
import io
import locale
import re
import sys
from collections import Counter
from collections.abc import Iterator

from reliagui.files.disk import marked_encoding
from reliagui.files.tables.cells import Book, Sheet, check_size
from reliagui.problems import Refusal, quoted
from reliagui.progress import checkpoint
from reliagui.report.delimited import without_guard

_GAPS = ("  ", " ")
_DELIMITERS = ("\t", ";", "|", ",", *_GAPS)
_LIKELY_READINGS = {",": ".,", ";": ",", "\t": ""}
_SAMPLE_LINES = 200
_ONE_NUMBER = re.compile(r"-?\d([\d.]| (?=\d{3}\b))*(,\d+)?|-?\d{1,3}(,\d{3})+\.\d+")
_ONE_POWER = re.compile(r"-?\d+(\.\d+)? [kMG]Wh?")
_EASTERN_UNIT = "万kW"
"""10 MW. In a Western code page only its "kW" would be left."""
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\ufeff\x1a")


def text_book(data: bytes, encoding: str = "") -> Book:
    """Tries the byte-order mark, then UTF-8, then the Windows code page. Statistical guessers misread short tables."""
    windows = locale.getencoding() if sys.platform == "win32" else "cp1252"
    eastern = [name for name in ("cp932", "gb18030") if _EASTERN_UNIT.encode(name) in data[:10_000]]
    for name in [encoding] if encoding else [marked_encoding(data) or "utf-8", *eastern, windows, "latin-1"]:
        try:
            text = data.decode(name)
        except (UnicodeError, LookupError):
            if encoding or marked_encoding(data):
                raise Refusal(f"it is not text in the encoding {quoted(name)}") from None
            continue
        notes = (
            []
            if encoding or name.startswith("utf")
            else [f"It is not UTF-8, so it is read as {name}; check the names."]
        )
        rows, delimiter = split_text(text)
        return Book([Sheet("", rows)], name, _LIKELY_READINGS.get(delimiter, "."), notes)
    raise AssertionError("latin-1 decodes anything")


def split_text(text: str, delimiter: str | None = None) -> tuple[list[tuple[str, ...]], str]:
    """The rows, and their delimiter, which is "" for a single column."""
    text = text.rstrip("\0")
    if "\0" in text:
        raise Refusal("it is neither text nor a workbook (xlsx, xlsm, xls or ods)")
    check_size(max(text.count("\n"), text.count("\r")))
    text = text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)
    if declared := re.match(r'"?sep=(.)"?[;,\t ]*(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    if delimiter is None:
        delimiter = _likeliest_delimiter(text[:100_000])
    rows: list[tuple[str, ...]] = []
    cells = 0
    try:
        for row in _rows(text, delimiter):
            rows.append(tuple([without_guard(cell.strip()) for cell in row]))
            cells += len(row)
            if not len(rows) % 500:
                checkpoint("Reading the table")
                check_size(len(rows), cells)
    except csv.Error:
        raise Refusal(f"row {len(rows) + 1} has a quotation mark that is never closed") from None
    if rows and text.count('"') % 2 and any(cell.count("\n") > 1 for cell in rows[-1]):
        raise Refusal(f"row {len(rows)} has a quotation mark that is never closed")
    return rows, delimiter


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    if delimiter == "  ":
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    source = map(str.strip, lines) if delimiter == " " else lines
    return csv.reader(source, delimiter=delimiter or "\x1f", skipinitialspace=delimiter != "\t")


def _likeliest_delimiter(sample: str) -> str:
    lines = [line for line in sample.splitlines() if line.strip()][:_SAMPLE_LINES]
    if 2 * sum(bool(_ONE_POWER.fullmatch(line.strip())) for line in lines) > len(lines):
        return ""
    body = [line for line in lines if not re.search(r"[^\W\d_]{2}", line)]
    if body and all(_ONE_NUMBER.fullmatch(line.strip().strip('"')) for line in body) and len(body) > len(lines) / 2:
        headed = any("," in line for line in lines[: lines.index(body[0])][-1:]) and all("," in line for line in body)
        firsts = [line.partition(",")[0].strip() for line in body]
        counted = len(body) > 3 and firsts[:4] in (["0", "1", "2", "3"], ["1", "2", "3", "4"])
        return "," if headed or (counted and "," in body[0]) else ""

    def agreeing(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in _rows("\n".join(lines), delimiter) if len(row) > 1)
        except csv.Error:
            return 0
        # A comma may be a decimal mark, so the others win even when their rows are ragged.
        return max(widths.values(), default=0) if delimiter in (",", *_GAPS) else widths.total()

    for candidates in (_DELIMITERS[:5], _DELIMITERS[5:]):
        best = max(candidates, key=agreeing)
        if agreeing(best) >= len(lines) / 3 and agreeing(best) > (len(lines) > 1):
            return best
    return ""
