"""Finds where a load stands in a sheet: its headings, its rows, and whether a day's steps run across the columns.

A load has either a row for each time step, or a row for each day (`DayPerRow`). *Data* is a cell with a number, a date
or a time. A row *number* counts from 1, as in the sheet, and a column counts from 0. Steps and times are in seconds.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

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
"""The label of a row that sums up the load, like those of `SUMMARY_ROW`."""
_LONGEST_PREAMBLE = 12
"""How many rows with numbers in them, such as "Year, 2031", may stand above the headings."""
_NUMBERED_STEP = re.compile(
    r"(h|he|hr|hour|hour[ _]?ending|hora|heure|ora|stunde|uur|p|sp|tp|((trading|settlement) )?period|interval|hh|q)?"
    r"[ _.]?(?P<number>\d{1,3})( ?[h시時时]| ?[-–] ?\d\d?)?( ?[(\[][kMG]Wh?[)\]])?",
    re.IGNORECASE,
)
"""The heading of a numbered step of the day, such as "7", "HE07" or "Period 7 (MW)"."""
_STEPS_PER_DAY = (24, 48, 96, 144, 288)
"""For steps of 60, 30, 15, 10 and 5 minutes."""
_REPEATED_HOUR = re.compile(r"(\D*\d\d?) ?([ABX*])((?::00)*)", re.IGNORECASE)
"""The hour that is repeated when summer time ends, as in 3A:00 and 3B:00, or HE02 and HE02X.

The groups are the text up to the hour, the mark A, B, X or *, and the minutes.
"""


@dataclass(frozen=True)
class DayPerRow:
    """The layout that has a row for each day, and a column for each of its steps of `step` seconds."""

    columns: list[int]
    step: int
    repeated: int | None = None
    """The index in `columns` of a column that is only for the hour that is repeated when summer time ends."""

    def in_order(self, amounts: Floats) -> Floats:
        """Return the amounts with each day's steps from the left, and NaN after its last step. It works in place.

        The shape is (days, columns). On a day whose `repeated` column is empty or 0, the later hours move one place to
        the left, and that cell goes to the end.
        """
        if (repeated := self.repeated) is not None:
            is_usual = np.nan_to_num(amounts[:, repeated]) == 0
            amounts[is_usual, repeated:] = np.roll(amounts[is_usual, repeated:], -1, axis=1)
        extra = amounts[:, DAY // self.step :]
        extra[extra == 0] = np.nan  # Some fill the 25th hour of ordinary days with 0.
        return amounts


class _HeadingScore(NamedTuple):
    """How well a row would serve as the headings. Scores are compared as tuples, and the higher one wins."""

    cell_count: int
    """Its distinct filled cells, plus its words over columns of data. For a row of numbers, all its cells."""
    names_a_load: bool


def heading_row(sheet: Sheet) -> int:
    """Return the number of the row that has words over the most columns of numbers, or 0 if there is none.

    Other tables are found by their known headings, with `find_heading_row`. A load may be headed by any name. For the
    rows "Load of 2031", "Time, MW" and "00:00, 512" the result is 2. Of two rows with the same score, the lower one in
    the sheet wins. If the best row has only units, the row above it has the headings.
    """
    # Only the first `HEADING_ROWS` rows can be the headings.
    top = sheet.rows[:HEADING_ROWS]
    # The lower half of the first rows is taken to be past any title, and so shows which columns hold data.
    filled = [row for row in sheet.rows[: HEADING_ROWS + 40] if not is_blank(row)]
    lower_half = filled[len(filled) // 2 :]
    data_columns = _data_columns(lower_half)
    # Both are by row number. A candidate is confirmed when data follows it, if it beats those confirmed before. Words
    # with no data under them are a total or a remark.
    candidates: dict[int, _HeadingScore] = {}
    confirmed: dict[int, _HeadingScore] = {}
    data_row_count = 0
    for number, row in enumerate(top, 1):
        # Headings such as HE1 to HE24 above all the data win without a score.
        if not data_row_count and steps_across([heading_of(cell) for cell in row]):
            return number
        cells = [cell_at(row, column) for column in data_columns]
        if (score := _score_of_words(row, cells, follows_data=data_row_count > 0)) is not None:
            candidates[number] = score
        elif not (candidates or data_row_count) and _is_numeric_heading_row(row, lower_half):
            candidates[number] = _HeadingScore(len(row), names_a_load=False)
        elif any(map(_is_data, cells)):
            confirmed |= {
                candidate: its_score
                for candidate, its_score in candidates.items()
                if not confirmed or its_score > max(confirmed.values())
            }
            data_row_count += 1
            if data_row_count > _LONGEST_PREAMBLE:
                break
    # In a sheet without any data, nothing can confirm a candidate.
    scores = confirmed if data_row_count else candidates
    if not scores:
        return 0
    number = max(scores, key=lambda number: (scores[number], number))
    if number == 1:
        return number
    row_above, best_row = top[number - 2], top[number - 1]
    is_unit_row = not is_blank(row_above) and with_unit_row(row_above, best_row)
    return number - 1 if is_unit_row else number


def _data_columns(rows: Sequence[Row]) -> list[int]:
    """Return the columns that hold data in at least a third of these rows."""
    width = max(map(len, rows), default=0)
    return [c for c in range(width) if 3 * sum(_is_data(cell_at(row, c)) for row in rows) >= len(rows)]


def _score_of_words(row: Row, cells: Sequence[RawCell], follows_data: bool) -> _HeadingScore | None:
    """Return the score of a row of words, or None if it cannot be the headings. `cells` are its cells over data."""
    word_count = sum(_is_word(cell) and not _is_data(cell) and not is_missing(cell) for cell in cells)
    if not word_count or has_date(cells[0]):
        return None
    names_a_load = any(LOAD_NAMES.search(h.whole) or unit_of_heading(h) for h in map(heading_of, row))
    if follows_data and word_count == 1 and not names_a_load:
        return None  # A single word after some data is a mistyped value.
    return _HeadingScore(len(set(row) - {""}) + word_count, names_a_load)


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


def _is_numeric_heading_row(row: Row, lower: Sequence[Row]) -> bool:
    """Return whether a row of numbers is headings: they count the columns, or leave the corner over the times empty.

    Examples are "1, 2, 3" and ", 101, 205". `lower` are rows from further down, which are taken to be data.
    """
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
    # This program gives these names to the sheets of a load that it exports.
    is_exported = sheet.name.endswith((load_sheet.HOURLY_TITLE, load_sheet.TITLE))
    has_times = any(has_date_or_time(cell) for row in sheet.rows[number : number + 3] for cell in row[:3])
    has_load_heading = any(map(LOAD_NAMES.search, names))
    has_load_title = bool(LOAD_NAMES.search(sheet.name.lower()))
    return 1 + has_times + 2 * has_load_heading + has_load_title + is_exported


def steps_across(headings: Sequence[Heading]) -> DayPerRow | None:
    """Return the layout if the headings are like HE1 to HE24, 1 to 48 or 00:15 to 24:00, and else None.

    There may be further columns for the day on which summer time ends.
    """
    if len(headings) < 24:
        return None
    texts, repeated_column = [heading.text for heading in headings], None
    for column, text in enumerate(texts):
        if twice := _REPEATED_HOUR.fullmatch(text):
            if twice[2].upper() == "A":
                texts[column] = twice[1] + twice[3]  # The first pass is the usual hour: 3A:00 becomes 3:00.
            else:
                texts[column], repeated_column = "", column
    across = _layout_of_step_headings(texts)
    if across and repeated_column is not None and across.step == HOUR and len(across.columns) == 24:
        columns = sorted([*across.columns, repeated_column])
        return DayPerRow(columns, HOUR, columns.index(repeated_column))
    return across


def _layout_of_step_headings(texts: Sequence[str]) -> DayPerRow | None:
    """Return the layout if the headings number the steps of one day or give their times, with at most an hour more."""
    numbered = {c: int(found["number"]) for c, text in enumerate(texts) if (found := _NUMBERED_STEP.fullmatch(text))}
    # If every heading is a bare number, the row may be one of loads.
    has_label = not all(map(str.isdigit, texts))
    numbers = list(numbered.values())
    if has_label and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        for count in _STEPS_PER_DAY:
            if len(numbers) in (count, count + count // 24):  # A day of 24 hours, or of 25.
                return DayPerRow(list(numbered), DAY // count)
    times = {column: _time_heading(text) for column, text in enumerate(texts)}
    timed = {column: seconds for column, seconds in times.items() if seconds is not None}
    steps = {(later - earlier) % DAY for earlier, later in pairwise(timed.values())}
    if len(steps) == 1 and (step := steps.pop()) * len(timed) in (DAY, DAY + HOUR):
        first_time = next(iter(timed.values()))  # It is the start or the end of the first step of the day.
        return DayPerRow(list(timed), step) if first_time <= step else None
    return None


def _time_heading(text: str) -> int | None:
    """Return the seconds since midnight for a heading such as "00:15", and None for any other heading."""
    if text == "25:00":
        return DAY + HOUR
    return None if has_date(text) else time_of_day(text)


def skip_other_rows(table: LoadTable, time_columns: Sequence[int], load_columns: Sequence[int]) -> None:
    """Remove the blank rows, totals, remarks and repeated headings.

    In a table without times, a remark between two loads is kept, since removing it would shift all later loads by a
    step. So is a blank row in a single column, unless the rows between the loads are half as many as the loads or more.
    """
    first_time_column = time_columns[0] if time_columns else 0
    last_needed_column = max(first_time_column, min(load_columns))
    # By row number, why the row is skipped: BLANK, HEADINGS_AGAIN, REMARK, or the label of a total.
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
    last_kept = kept[-1] if kept else 0
    table.skip({number: reason for number, reason in reasons.items() if reason != BLANK or number < last_kept})
    table.keep([number <= last_kept for number in table.row_numbers])  # Blank rows at the end need no note.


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
    # Without times, a cell such as "n/a" or #DIV/0! is a missing load, and holds the place of its step.
    is_missing_load = not times and any(cell != "" and (is_missing(cell) or not _is_word(cell)) for cell in loads)
    return "" if is_missing_load or any(map(_is_data, [*times, *loads])) else REMARK
