"""Finds the columns that tell the time. Dates are known by their cells, and plain numbers by their headings.

A part is a column of plain numbers that gives one part of the time, such as the year, the hour or the period. A
period is the number of a step within its day, and an index is the number of a row in the whole table.

These layouts are recognised. The right side gives the fields of `TimeColumns` that are set:

    2024-03-01 13:00            stamp
    2024-03-01 | 13:00          stamp, time_of_day
    2024-03-01 | Hour 14        stamp, parts {"hour"}; likewise with "minute" or "period"
    Year | Month | Day | Hour   parts {"year", "month", "day", "hour"}
    1, 2, 3, … without dates    parts {"index"}

Columns are counted from 0. A column is judged by a sample of its cells.
"""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from reliagui.core.dates import DAY, month_number
from reliagui.core.problems import quoted
from reliagui.files.importers.load import questions
from reliagui.files.importers.load.columns import LOAD_NAMES, unit_of_heading
from reliagui.files.importers.load.reading import TIME, LoadTable
from reliagui.files.tables.cells import RawCell, cell_at, text_of
from reliagui.files.tables.date_columns import ABSENT, date_from_number, has_date, time_of_day, zone_offset
from reliagui.files.tables.questions import Answers, Unanswered

COUNTER = re.compile(r"(?:[a-z]{1,6}[ _]?)?(\d{1,7}(?:[.,]\d+)?)(?: ?h|[abx*]| ?dst|\s?-\s?\d\d?)?", re.IGNORECASE)
"""A cell that counts hours or periods, such as 7, HE07, 6-7, or 02X for the hour that is repeated."""
ENDING = re.compile(r"end(ing|ed|e|time)?\b|\bend|\b(he|to|bis|until|fin)\b")
"""Words in a heading that say that its times are the ends of the steps. "HE" is "hour ending"."""
BEGINNING = re.compile(r"start|begin|\b(hb|from|von|anfang|d[ée]but)\b")
"""Words in a heading that say that its times are the starts of the steps. "HB" is "hour beginning"."""
_UNIVERSAL = re.compile(r"(utc|gmt)(?! ?[+-] ?0?[1-9]|.bst)", re.IGNORECASE)
"""A heading that says UTC. "UTC+1" and "GMT/BST" are local times, and do not match."""
_AT_GREENWICH = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|\+00:?00)$")
_TIME_NAMES = re.compile(r"time|date|datum|zeit|fecha|stamp|epoch|\b(mtu|when|ts|ds|dt|data)\b")
_PUBLICATION_TIME = re.compile(r"updat|creat|publish|modif|chang|issue|retriev|\brun\b|version")
_QUALIFIER = r"((opr|oper|operating|delivery|trading|trade|settlement|market|mkt|local) ?)?"
_PARTS = {
    "year": r"year|yr|yyyy|jahr|année|annee|año|ano|anno",
    "month": r"month|mon|mo|mm|monat|mois|mes|mese",
    "week": r"week|wk|woche",
    "day": r"day|dd|dy|day of (the )?(month|year)|doy|tag|jour|d[ií]a|giorno",
    "hour": rf"{_QUALIFIER}(hours?|hr|h|hh|he|hb|stunde|heures?|hora|ora|uur|godzina|godz)"
    r"( ?(end|ending|beginning|start|starting|number|no|of (the )?(day|year)))?( [a-z]{1,2}[sdp]t)?|time h",
    "minute": r"minutes?|min|time min",
    "period": rf"{_QUALIFIER}(period|interval|sp|tp|isp|ptu|half ?hour|quarter ?hour|slot|(time )?block|periodo)"
    r"( ?(id|no|number))?",
    "index": r"index|no|nr|#|t|time|step|time ?step",
}
"""The headings of each part, as a regular expression for `Heading.whole`."""
_PARTS_WITHIN_DAY = ("hour", "minute", "period")
_FEWEST_STEPS_A_DAY, _MAX_STEPS_A_DAY = 23, 300
"""A day has 23 hours when summer time begins, and 300 steps of five minutes when it ends."""


@dataclass
class TimeColumns:
    """The positions of the columns that tell the time. A table has only some of them."""

    stamp: int | None = None
    """Dates, with or without their times."""
    time_of_day: int | None = None
    end: int | None = None
    """When each step ends, beside its start."""
    universal: int | None = None
    """The same moments in UTC, beside local ones."""
    zone: int | None = None
    """The time zone or the offset from UTC of each row."""
    parts: dict[str, int] = field(default_factory=dict)
    """Columns of plain numbers, by their names in _PARTS."""
    unused: list[int] = field(default_factory=list)
    """Further dates and times, which are then neither loads nor load zones. It may include used columns."""

    @property
    def used(self) -> list[int]:
        columns = (self.stamp, *self.parts.values(), self.time_of_day, self.end, self.universal, self.zone)
        return [column for column in columns if column is not None]


class _Rank(NamedTuple):
    """A sort key that puts first the column that best gives the local start of a step. False is better."""

    is_publication_time: bool
    """Whether it says when the row was published or updated, and not when the load occurred."""
    is_constant: bool
    is_universal: bool
    is_end: bool

    @property
    def grave_faults(self) -> tuple[bool, bool]:
        """The faults that suggest that the column does not give the time of the load at all."""
        return self.is_publication_time, self.is_constant


class _Candidates(NamedTuple):
    """The columns whose cells are dates or times. The first three lists are sorted by `_Rank`, the best first."""

    datetimes: list[int]
    """Dates with a time of day that varies."""
    dates: list[int]
    """Dates without a time of day, or with one that is always the same, such as 00:00."""
    clock_times: list[int]
    """Times of day that vary, without a date."""
    every_column: list[int]
    """All the columns with dates or times, including those that are in none of the other lists."""


def is_universal(table: LoadTable, column: int) -> bool:
    """Return whether a column is in UTC, by its heading or because all its cells say so."""
    is_marked = all(_AT_GREENWICH.search(text_of(cell)) for cell in table.sample(column))
    return is_marked or bool(_UNIVERSAL.search(table.headings[column].text))


def stamp_cells(table: LoadTable, column: int, cells: Sequence[RawCell]) -> Sequence[RawCell]:
    """Return the cells of a column of times, with a spreadsheet's day numbers and Unix times made into dates."""
    sample = table.sample(column)
    if not _mostly(sample, lambda cell: date_from_number(cell) is not cell):
        return cells
    # Megawatts can be of the size of serial days, but they jump by more than 1 from row to row.
    moments = [moment for cell in sample[:60] if isinstance(moment := date_from_number(cell), datetime.datetime)]
    jumps = sum(abs(later - earlier).total_seconds() > DAY for earlier, later in pairwise(moments))
    return cells if 2 * jumps > len(moments) else [date_from_number(cell) for cell in cells]


def time_columns(table: LoadTable, answers: Answers, loads: Collection[int]) -> TimeColumns:
    """Return the columns that the user chose for the time, or else those that are recognised.

    `loads` are the columns that are already known to hold the load.
    """
    chosen = [column for column, key in answers.column_keys.items() if key == TIME]
    chosen += [table.column_called(heading) for key, heading in answers.named_columns if key == TIME]
    is_chosen = bool(chosen or answers.column_keys)
    columns = sorted(chosen) if is_chosen else [column for column in range(len(table.headings)) if column not in loads]
    samples = {column: _sample(table, column, is_chosen) for column in columns}
    datetimes, dates, clock_times, dated_or_timed = _candidates(table, samples)
    found = TimeColumns(unused=list(dated_or_timed))
    other_columns = [column for column in columns if column not in dated_or_timed]
    parts = _parts(table, other_columns, samples)
    within_day = {key: parts[key] for key in _PARTS_WITHIN_DAY if key in parts}
    date_parts = {key: column for key, column in parts.items() if key not in (*_PARTS_WITHIN_DAY, "index")}

    # One column with the date and the time is best, except that separate columns are preferred to one in UTC.
    has_local_datetime = any(not is_universal(table, column) for column in datetimes)
    has_separate_date_and_time = bool(dates and (clock_times or within_day))
    if has_local_datetime or (datetimes and not has_separate_date_and_time):
        found.stamp = datetimes[0]
        found.end = _end_beside(table, datetimes)
    else:
        if dates:
            found.stamp = dates[0]
        else:
            found.parts |= date_parts
        if clock_times:
            found.time_of_day, found.end = clock_times[0], _end_beside(table, clock_times)
        elif within_day:
            found.parts |= within_day
        else:
            spare = [column for column in other_columns if column not in date_parts.values()]
            day_column = dates[0] if dates else date_parts.get("day")
            days = set() if day_column is None else set(samples[day_column])
            found.parts |= _unnamed_counter(table, spare, parts, days, is_chosen)
    if found.stamp is not None and not is_universal(table, found.stamp):
        found.universal = next((column for column in datetimes if is_universal(table, column)), None)
    if found.stamp is not None:
        found.zone = next((column for column in columns if _is_time_zone(table, column)), None)
    found.unused += parts.values()
    if not (found.used or answers.as_hourly or answers.load_step):
        _refuse_unread_times(table, columns, is_chosen)
    return found


def _candidates(table: LoadTable, samples: dict[int, Sequence[RawCell]]) -> _Candidates:
    """Classify the columns by whether their cells are dates, times of day, or both. `samples` is by column."""
    with_dates = [column for column in samples if _mostly(samples[column], has_date)]
    with_times = [column for column in samples if _mostly(samples[column], lambda c: time_of_day(c) is not None)]
    with_varying_times = [column for column in with_times if len(set(map(time_of_day, samples[column]))) > 1]

    def rank(column: int) -> _Rank:
        name = table.headings[column].whole
        is_constant = len(set(samples[column])) == 1
        return _Rank(bool(_PUBLICATION_TIME.search(name)), is_constant, is_universal(table, column), _is_end(name))

    ranked_dates = sorted(with_dates, key=rank)
    return _Candidates(
        # A column is passed over if it has graver faults than the best column of dates.
        datetimes=[
            column
            for column in ranked_dates
            if column in with_varying_times and rank(column).grave_faults <= rank(ranked_dates[0]).grave_faults
        ],
        dates=[column for column in ranked_dates if column not in with_varying_times],
        clock_times=sorted((column for column in with_varying_times if column not in with_dates), key=rank),
        every_column=[*with_dates, *with_times],
    )


def _is_headed_as_load(table: LoadTable, column: int) -> bool:
    """Return whether a heading has the unit or the name of a load."""
    heading = table.headings[column]
    return bool(unit_of_heading(heading) or LOAD_NAMES.search(heading.whole))


def _mostly(sample: Sequence[RawCell], is_so: Callable[[RawCell], object]) -> bool:
    """Return whether `is_so` holds for more than half of the cells, judged by up to 40 of them."""
    sample = sample[:: len(sample) // 40 + 1]
    return 2 * sum(bool(is_so(cell)) for cell in sample) > len(sample)


def _sample(table: LoadTable, column: int, is_chosen: bool) -> Sequence[RawCell]:
    """Return a sample of a column in which numbers remain only if they could be times.

    `is_chosen` says, here and below, that the user chose the columns of the time, so that their headings do not matter.
    """
    heading, sample = table.headings[column], table.sample(column)
    is_named = is_chosen or bool(_TIME_NAMES.search(heading.whole))
    is_numbers = _mostly(
        sample, lambda cell: re.fullmatch(r"-?[\d.,]+", text_of(cell)) and text_of(cell).count(".") < 2
    )
    if not is_numbers:
        return sample
    if not is_chosen and _is_headed_as_load(table, column):
        return []
    if is_named:
        return stamp_cells(table, column, sample)
    # A number such as 20230314 counts as a date only in the first of several columns.
    is_first_of_several = column == 0 and len(table.headings) > 1
    return [cell for cell in sample if not has_date(cell) or is_first_of_several]


def _is_end(name: str) -> bool:
    return bool(ENDING.search(name)) and not BEGINNING.search(name)


def _end_beside(table: LoadTable, ranked: Sequence[int]) -> int | None:
    """Return the column of ends that belongs to the first of the `ranked` columns, if there is one."""
    if not ranked or _is_end(table.headings[ranked[0]].whole):
        return None
    alike = (column for column in ranked[1:] if is_universal(table, column) == is_universal(table, ranked[0]))
    return next((column for column in alike if _is_end(table.headings[column].whole)), None)


def _parts(table: LoadTable, columns: Sequence[int], samples: dict[int, Sequence[RawCell]]) -> dict[str, int]:
    """Return the columns whose headings name a part of a time, such as "year" or "hour", and whose cells fit."""
    parts: dict[str, int] = {}
    for column in columns:
        name, texts = table.headings[column].whole, [text_of(cell) for cell in samples[column]]
        key = next((key for key, names in _PARTS.items() if re.fullmatch(names, name)), None)
        if key and table.is_country_code(column):
            continue
        if key == "month" and key in parts:
            key = "minute"  # A second "mm" is the minute.
        is_months = key == "month" and _mostly(texts, lambda text: month_number(str(text)))
        # Beside the hour, a minute or a period that never changes says nothing.
        is_redundant = key in ("period", "minute") and len(set(texts)) == 1 and "hour" in parts
        if key and not is_redundant and (is_months or _mostly(texts, lambda text: COUNTER.fullmatch(str(text)))):
            parts.setdefault(key, column)
    if "day" not in parts:
        # A month or a year by itself places no step.
        parts = {key: column for key, column in parts.items() if key not in ("year", "month", "week")}
    return parts


def _unnamed_counter(
    table: LoadTable, spare: Sequence[int], parts: dict[str, int], dates: Collection[RawCell], is_chosen: bool
) -> dict[str, int]:
    """Return, as a part of the time, a column that counts the steps of each day or, without dates, all the rows.

    The result is like {"period": column}, or empty. `spare` are the columns to try, `parts` are those that were
    recognised by heading, and `dates` are the distinct dates in the sample.
    """
    for column in spare:
        if len(table.headings) == 1 or (not is_chosen and _is_headed_as_load(table, column)):
            continue
        texts = [text_of(cell_at(row, column)) for row in table.rows[:3000]]
        numbers = {int(text) for text in texts if text.isascii() and text.isdigit()}
        is_headed_as_index, is_chosen_counter = column == parts.get("index"), is_chosen and bool(numbers)
        if dates:
            counts_steps_of_day = _could_count_steps_of_day(numbers)
            # Beside dates, other numbers under the heading "Time" are taken as hours.
            if not counts_steps_of_day and is_headed_as_index and table.headings[column].whole == "time":
                return {"hour": column}
            # Numbers that never repeat may only number the rows, unless the table has just one day.
            restarts_each_day = len(numbers) < len(texts) or len(dates) == 1
            if (counts_steps_of_day and restarts_each_day) or is_chosen_counter:
                return {"period": column}
        else:
            numbers_the_rows = column == 0 and texts[:3] in (["0", "1", "2"], ["1", "2", "3"])
            if is_headed_as_index or is_chosen_counter or numbers_the_rows:
                return {"index": column}
    return {}


def _could_count_steps_of_day(numbers: set[int]) -> bool:
    """Return whether the numbers run without a gap from 0 or 1 to a likely number of steps in a day, such as 48."""
    highest = max(numbers, default=0)
    return _FEWEST_STEPS_A_DAY <= highest <= _MAX_STEPS_A_DAY and numbers - {0} == set(range(1, highest + 1))


def _is_time_zone(table: LoadTable, column: int) -> bool:
    is_named = re.fullmatch(r"time ?zone|tz|(utc )?offset", table.headings[column].whole)
    return bool(is_named) and _mostly(table.sample(column), lambda c: zone_offset(text_of(c)) > ABSENT)


def _refuse_unread_times(table: LoadTable, columns: Sequence[int], is_chosen: bool) -> None:
    """Ask for the step if a column seems to hold times that cannot be read. Taking its rows as hours could be wrong."""
    for column in columns:
        sample, heading = [text_of(cell) for cell in table.sample(column)], table.headings[column]
        is_named = _TIME_NAMES.search(heading.whole) and not _is_headed_as_load(table, column)
        # Three groups of digits and a colon, as in a date and time of an unknown format.
        looks_like_time = _mostly(sample, lambda text: re.search(r"\d\D+\d+\D+\d", str(text)) and ":" in str(text))
        if len(set(sample)) > 1 and len(table.headings) > 1 and (is_chosen or is_named or looks_like_time):
            cause = f"{quoted(sample[0])} is not read as a time; choose the step that each row stands for"
            raise Unanswered(questions.step(table.answers), cause, table.place(column))
