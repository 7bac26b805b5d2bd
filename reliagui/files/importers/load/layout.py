"""Finds where a load stands in a sheet: its headings, its rows, and whether a day's steps run across the columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliagui.core.dates import DAY, HOUR
from reliagui.files.importers.load.columns import LOAD_NAMES, unit_of_heading
from reliagui.files.importers.load.reading import LoadTable, is_missing
from reliagui.files.tables.arrays import in_chunks
from reliagui.files.tables.cells import HEADING_ROWS, RawCell, Row, Sheet, cell_at, is_blank, looks_numeric, text_of
from reliagui.files.tables.date_columns import has_date, has_date_or_time, time_of_day
from reliagui.files.tables.headings import Heading, heading_of, with_unit_row
from reliagui.files.tables.table import BLANK, HEADINGS_AGAIN, REMARK, SUMMARY_ROW
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.inputs import load_sheet

_EXTREMES = re.compile(r"peak|max|maximum|min|minimum|avg", re.IGNORECASE)
_LONGEST_PREAMBLE = 12
"""How many rows with numbers in them, such as "Year, 2031", may stand above the headings."""
_NUMBERED = re.compile(
    r"(h|he|hr|hour|hour[ _]?ending|hora|heure|ora|stunde|uur|p|sp|tp|((trading|settlement) )?period|interval|hh|q)?"
    r"[ _.]?(?P<number>\d{1,3})( ?[h시時时]| ?[-–] ?\d\d?)?( ?[(\[][kMG]Wh?[)\]])?",
    re.IGNORECASE,
)
_TWICE = re.compile(r"(\D*\d\d?) ?([ABX*])((?::00)*)", re.IGNORECASE)
"""The hour that is repeated when summer time ends, as in 3A:00 and 3B:00, or HE02 and HE02X."""


@dataclass(frozen=True)
class DayPerRow:
    """The layout that has a row for each day, and a column for each of its steps of `step` seconds."""

    columns: list[int]
    step: int
    repeated: int | None = None
    """The position of a column that is only for the hour that is repeated when summer time ends."""

    def in_order(self, amounts: Floats) -> Floats:
        """Return the amounts with each day's steps from the left, and NaN after its last step. It works in place."""
        if (repeated := self.repeated) is not None:
            is_usual = np.nan_to_num(amounts[:, repeated]) == 0
            amounts[is_usual, repeated:] = np.roll(amounts[is_usual, repeated:], -1, axis=1)
        extra = amounts[:, DAY // self.step :]
        extra[extra == 0] = np.nan  # Some fill the 25th hour of ordinary days with 0.
        return amounts


def heading_row(sheet: Sheet) -> int:
    """Return the number of the row that has words over the most columns of numbers, or 0 if there is none.

    Other tables are found by their known headings, with `find_heading_row`. A load may be headed by any name.
    """
    top = sheet.rows[:HEADING_ROWS]
    filled = [row for row in sheet.rows[: HEADING_ROWS + 40] if not is_blank(row)]
    lower_half = filled[len(filled) // 2 :]
    width = max(map(len, lower_half), default=0)
    data_columns = [
        c for c in range(width) if 3 * sum(_is_data(cell_at(row, c)) for row in lower_half) >= len(lower_half)
    ]
    # A row of words is `waiting` until numbers follow it, and then enters `scores`. Words with no numbers under them
    # are a total or a remark. Both hold by row number: (distinct cells + words over data, whether it names a load).
    scores: dict[int, tuple[int, bool]] = {}
    waiting: dict[int, tuple[int, bool]] = {}
    data_rows = 0
    for number, row in enumerate(top, 1):
        if not data_rows and steps_across([heading_of(cell) for cell in row]):
            return number
        cells = [cell_at(row, column) for column in data_columns]
        word_count = sum(_is_word(cell) and not _is_data(cell) and not is_missing(cell) for cell in cells)
        is_named = word_count and any(LOAD_NAMES.search(h.whole) or unit_of_heading(h) for h in map(heading_of, row))
        # After some numbers, only a row that names a load is a heading; a mistyped value is not.
        if word_count and not has_date(cells[0]) and (not data_rows or is_named or word_count > 1):
            waiting[number] = (len(set(row) - {""}) + word_count, bool(is_named))
        elif not (waiting or data_rows) and _is_numbered(row, lower_half):
            waiting[number] = (len(row), False)
        elif any(map(_is_data, cells)):
            scores |= {n: score for n, score in waiting.items() if not scores or score > max(scores.values())}
            data_rows += 1
            if data_rows > _LONGEST_PREAMBLE:
                break
    scores = scores or ({} if data_rows else waiting)
    if not scores:
        return 0
    number = max(scores, key=lambda number: (*scores[number], number))
    has_unit_row = number > 1 and not is_blank(top[number - 2]) and with_unit_row(top[number - 2], top[number - 1])
    return number - 1 if has_unit_row else number


def _is_data(cell: RawCell) -> bool:
    return looks_numeric(cell) or has_date_or_time(cell)


def holds_data(row: Row) -> bool:
    """Return whether a row has a number or a time, and is not a total."""
    labels = (cell for cell in row if isinstance(cell, str))
    is_total = any(SUMMARY_ROW.match(label) or _EXTREMES.fullmatch(label.strip(" :")) for label in labels)
    return any(map(_is_data, row)) and not is_total


def _is_word(cell: RawCell) -> bool:
    """Return whether a cell is a text, and not a spreadsheet's error such as #DIV/0!."""
    return isinstance(cell, str) and not re.fullmatch(r"#[A-Z/0]+[!?]", cell)


def _is_numbered(row: Row, lower: Sequence[Row]) -> bool:
    """Return whether a row of numbers is headings: they count the columns, or leave the corner over the times empty."""
    texts = [text_of(cell) for cell in row]
    if len(row) < 2 or not all(text.isdigit() for text in texts[1:]) or row in lower:
        return False
    counts_up = all(int(later) == int(earlier) + 1 for earlier, later in pairwise(texts[1:]))
    if texts[0] == "":
        return all(cell_at(other, 0) != "" for other in lower)
    return len(row) > 2 and counts_up and texts[:2] in (["0", "1"], ["1", "2"])


def sheet_score(sheet: Sheet) -> int:
    """Return how much a sheet looks like a load: 1 for mere numbers, and more for times and for names."""
    number = heading_row(sheet)
    names = [heading_of(cell).whole for cell in sheet.rows[number - 1]] if number else []
    if not any(any(map(looks_numeric, row)) for row in sheet.rows[number : number + 5]):
        return 0
    is_exported = sheet.name.endswith((load_sheet.HOURLY_TITLE, load_sheet.TITLE))
    has_times = any(has_date_or_time(cell) for row in sheet.rows[number : number + 3] for cell in row[:3])
    return (
        1
        + has_times
        + 2 * any(map(LOAD_NAMES.search, names))
        + bool(LOAD_NAMES.search(sheet.name.lower()))
        + is_exported
    )


def steps_across(headings: Sequence[Heading]) -> DayPerRow | None:
    """Return the layout if the headings are like HE1 to HE24, 1 to 48 or 00:15 to 24:00, and else None.

    There may be further columns for the day on which summer time ends.
    """
    if len(headings) < 24:
        return None
    texts, repeated_column = [heading.text for heading in headings], None
    for column, text in enumerate(texts):
        if twice := _TWICE.fullmatch(text):
            if twice[2].upper() == "A":
                texts[column] = twice[1] + twice[3]  # The first pass is the usual hour: 3A:00 becomes 3:00.
            else:
                texts[column], repeated_column = "", column
    across = _across(texts)
    if across and repeated_column is not None and across.step == HOUR and len(across.columns) == 24:
        columns = sorted([*across.columns, repeated_column])
        return DayPerRow(columns, HOUR, columns.index(repeated_column))
    return across


def _across(texts: Sequence[str]) -> DayPerRow | None:
    """Return the layout if the headings number the steps of one day or give their times, with at most an hour more."""
    numbered = {c: int(found["number"]) for c, text in enumerate(texts) if (found := _NUMBERED.fullmatch(text))}
    has_label = not all(map(str.isdigit, texts))
    numbers = list(numbered.values())
    if has_label and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        for count in (24, 48, 96, 144, 288):
            if len(numbers) in (count, count + count // 24):
                return DayPerRow(list(numbered), DAY // count)
    times = {column: _time_heading(text) for column, text in enumerate(texts)}
    timed = {column: seconds for column, seconds in times.items() if seconds is not None}
    steps = {(later - earlier) % DAY for earlier, later in pairwise(timed.values())}
    if len(steps) == 1 and (step := steps.pop()) * len(timed) in (DAY, DAY + HOUR):
        return DayPerRow(list(timed), step) if next(iter(timed.values())) <= step else None
    return None


def _time_heading(text: str) -> int | None:
    if text == "25:00":
        return DAY + HOUR
    return None if has_date(text) else time_of_day(text)


def skip_other_rows(table: LoadTable, time_columns: Sequence[int], load_columns: Sequence[int]) -> None:
    """Remove the blank rows, totals, remarks and repeated headings."""
    first_time_column = time_columns[0] if time_columns else 0
    last_needed_column = max(first_time_column, min(load_columns))
    reasons: dict[int, str] = {}
    for first, chunk in in_chunks(table.rows, "Reading the load"):
        for index, row in enumerate(chunk, first):
            # For speed, a row that begins like a number or a date is kept without a closer look.
            if len(row) > last_needed_column and (
                not isinstance(cell := row[first_time_column], str) or cell[:1].isdigit()
            ):
                continue
            if reason := _reason_to_skip(table, row, time_columns, load_columns):
                reasons[table.row_numbers[index]] = reason
    if not reasons:
        return
    kept = [number for number in table.row_numbers if number not in reasons]
    if kept and not time_columns:
        # With no time to tell, a row between two loads stands in the place of a load.
        inner = {number: reason for number, reason in reasons.items() if kept[0] < number < kept[-1]}
        blanks_are_loads = len(table.headings) == 1 and 2 * len(inner) < len(kept)
        for number, reason in inner.items():
            if reason == REMARK or (reason == BLANK and blanks_are_loads):
                del reasons[number]
    last = kept[-1] if kept else 0
    table.skip({number: reason for number, reason in reasons.items() if reason != BLANK or number < last})
    table.keep([number <= last for number in table.row_numbers])  # Blank rows at the end need no note.


def _reason_to_skip(table: LoadTable, row: Row, time_columns: Sequence[int], load_columns: Sequence[int]) -> str:
    """Return what a row is if it holds no load, and else ""."""
    if is_blank(row):
        return BLANK
    times = [cell_at(row, column) for column in time_columns]
    loads = [cell_at(row, column) for column in load_columns]
    if times and (has_date(times[0]) or (_is_data(times[0]) and len(row) > 1)):
        return ""
    if table.repeats_headings(row):
        return HEADINGS_AGAIN
    for cell in row[: max(1, min(load_columns))]:
        if isinstance(cell, str) and (SUMMARY_ROW.match(cell) or _EXTREMES.fullmatch(cell.strip(" :"))):
            return cell[:30]
    is_error = not times and any(cell != "" and (is_missing(cell) or not _is_word(cell)) for cell in loads)
    return "" if is_error or any(map(_is_data, [*times, *loads])) else REMARK
