"""Cuts the middle out of a workbook's long sheets, and counts its rows without parsing them.

What is left is an *excerpt*. It is quick to parse, and shows whether a sheet is past a limit before all of it is read.
"""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from reliagui.core.progress import checkpoint
from reliagui.files.tables.cells import EXCERPT_HEAD, EXCERPT_TAIL

_CHUNK_BYTES = 2**18
_ROW_NUMBER = re.compile(rb'(<row\b[^>]*?) r="\d+"')
"""The number of an XLSX row. The last rows lose it, so that they follow the first rows without a gap."""


class Markup(NamedTuple):
    """The tags as spreadsheets write them. A sheet that spells them in another way is left whole."""

    row_end: bytes
    sheet_end: bytes
    value_ends: tuple[bytes, bytes]
    """A row that contains either of these has a value."""
    empty_value: bytes
    """This is removed first, so that it does not count as a value."""


XLSX = Markup(b"</row>", b"</sheetData>", (b"</v>", b"</is>"), b"<v></v>")
ODS = Markup(b"</table:table-row>", b"</table:table>", (b"</text:p>", b"office:value="), b"<text:p></text:p>")


def excerpt_of(source: IO[bytes], markup: Markup) -> tuple[bytes, list[int]]:
    """Return the XML with only the first and the last rows of each sheet, and how many filled rows each has lost.

    The list has a count for each sheet, and then two more that belong to no sheet: a new count is begun after the end
    of each sheet, and again after the end of the file. One sheet that has lost 500 rows gives [500, 0, 0].
    """
    kept: list[bytes] = []
    tail: list[bytes] = []
    counts = [0]
    head_rows_left = EXCERPT_HEAD  # How many more of the first rows of this sheet are kept.
    value_tag, other_value_tag = markup.value_ends
    for text, ends_sheet in _whole_rows(source, markup):
        *rows, rest = text.split(markup.row_end)
        kept += (row + markup.row_end for row in rows[:head_rows_left])
        tail += [row for row in rows[head_rows_left:] if value_tag in row or other_value_tag in row]
        head_rows_left = max(0, head_rows_left - len(rows))
        counts[-1] += max(0, len(tail) - EXCERPT_TAIL)
        del tail[:-EXCERPT_TAIL]
        if ends_sheet:
            kept += (*(_ROW_NUMBER.sub(rb"\1", row) + markup.row_end for row in tail), rest)
            tail, head_rows_left = [], EXCERPT_HEAD
            counts.append(0)
    return b"".join(kept), counts


def _whole_rows(source: IO[bytes], markup: Markup) -> Iterator[tuple[bytes, bool]]:
    """Yield pieces of XML that end with a row, a sheet or the file, each with whether it ends a sheet or the file."""
    rest = b""
    while chunk := source.read(max(_CHUNK_BYTES, len(rest))):
        checkpoint("Reading the workbook")
        *sheets, rest = (rest + chunk).replace(markup.empty_value, b"").split(markup.sheet_end)
        yield from ((sheet + markup.sheet_end, True) for sheet in sheets)
        rows, row_end, rest = rest.rpartition(markup.row_end)
        yield rows + row_end, False
    yield rest, True
