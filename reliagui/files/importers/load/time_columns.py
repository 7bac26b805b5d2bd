"""Finds the columns that tell the time. Dates are known by their cells, and plain numbers by their headings.

A part is a column of plain numbers that gives one part of the time, such as the year, the hour or the period.
"""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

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
BEGINNING = re.compile(r"start|begin|\b(hb|from|von|anfang|d[ée]but)\b")
_UNIVERSAL = re.compile(r"(utc|gmt)(?! ?[+-] ?0?[1-9]|.bst)", re.IGNORECASE)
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
    parts: dict[str, int] = field(default_factory=dict)
    """Columns of plain numbers, by their names in _PARTS."""
    unused: list[int] = field(default_factory=list)
    """Further dates and times, which are then neither loads nor zones."""

    @property
    def used(self) -> list[int]:
        columns = (self.stamp, *self.parts.values(), self.time_of_day, self.end, self.universal, self.zone)
        return [column for column in columns if column is not None]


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
    with_dates = [column for column in columns if _mostly(samples[column], has_date)]
    with_times = [column for column in columns if _mostly(samples[column], lambda c: time_of_day(c) is not None)]
    found = TimeColumns(unused=[*with_dates, *with_times])

    def time_varies(column: int) -> bool:
        return len({time_of_day(cell) for cell in samples[column]}) > 1

    def rank(column: int) -> tuple[bool, ...]:
        """Return a sort key that puts first the column that best gives the local start of a step.

        It says whether the column is a time of publication, is constant, is in UTC, and holds ends.
        """
        name = table.headings[column].whole
        is_constant = len(set(samples[column])) == 1
        return bool(_PUBLICATION_TIME.search(name)), is_constant, is_universal(table, column), _is_end(name)

    with_dates.sort(key=rank)
    # A column is passed over if it is a time of publication or a constant while a better column of dates is not.
    datetime_columns = [
        c for c in with_dates if c in with_times and time_varies(c) and rank(c)[:2] <= rank(with_dates[0])[:2]
    ]
    date_only_columns = [column for column in with_dates if not (column in with_times and time_varies(column))]
    clock_times = sorted(
        (column for column in with_times if column not in with_dates and time_varies(column)), key=rank
    )
    parts = _parts(table, [column for column in columns if column not in found.unused], samples)

    local_datetimes = [column for column in datetime_columns if not is_universal(table, column)]
    within_day = {key: parts[key] for key in ("hour", "minute", "period") if key in parts}
    if local_datetimes or (datetime_columns and not (date_only_columns and (clock_times or within_day))):
        found.stamp = datetime_columns[0]
        found.end = _end_beside(table, datetime_columns)
    else:
        found.stamp = date_only_columns[0] if date_only_columns else None
        found.time_of_day = clock_times[0] if clock_times else None
        found.end = _end_beside(table, clock_times)
        date_parts = {key: column for key, column in parts.items() if key not in (*within_day, "index")}
        found.parts = ({} if date_only_columns else date_parts) | ({} if clock_times else within_day)
        if not (clock_times or within_day):
            spare = [column for column in columns if column not in (*found.unused, *date_parts.values())]
            day_column = date_only_columns[0] if date_only_columns else date_parts.get("day")
            days = set() if day_column is None else set(samples[day_column])
            found.parts |= _unnamed_counter(table, spare, parts, days, is_chosen)
    if found.stamp is not None and not is_universal(table, found.stamp):
        found.universal = next((column for column in datetime_columns if is_universal(table, column)), None)
    if found.stamp is not None:
        found.zone = next((column for column in columns if _is_time_zone(table, column)), None)
    found.unused += parts.values()
    if not (found.used or answers.as_hourly or answers.load_step):
        _refuse_unread_times(table, columns, is_chosen)
    return found


def _mostly(sample: Sequence[RawCell], is_so: Callable[[RawCell], object]) -> bool:
    """Return whether `is_so` holds for more than half of the cells, judged by up to 40 of them."""
    sample = sample[:: len(sample) // 40 + 1]
    return 2 * sum(bool(is_so(cell)) for cell in sample) > len(sample)


def _sample(table: LoadTable, column: int, is_chosen: bool) -> Sequence[RawCell]:
    """Return a sample of a column in which numbers remain only if they could be times."""
    heading, sample = table.headings[column], table.sample(column)
    is_named = is_chosen or bool(_TIME_NAMES.search(heading.whole))
    is_numbers = _mostly(
        sample, lambda cell: re.fullmatch(r"-?[\d.,]+", text_of(cell)) and text_of(cell).count(".") < 2
    )
    if not is_numbers:
        return sample
    if not is_chosen and (unit_of_heading(heading) or LOAD_NAMES.search(heading.whole)):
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
        is_zeros = key in ("period", "minute") and len(set(texts)) == 1 and "hour" in parts
        if key and not is_zeros and (is_months or _mostly(texts, lambda text: COUNTER.fullmatch(str(text)))):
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
        heading = table.headings[column]
        if len(table.headings) == 1 or (
            not is_chosen and (unit_of_heading(heading) or LOAD_NAMES.search(heading.whole))
        ):
            continue
        texts = [text_of(cell_at(row, column)) for row in table.rows[:3000]]
        numbers = {int(text) for text in texts if text.isascii() and text.isdigit()}
        if dates:
            counts_steps_of_day = (
                bool(numbers) and numbers - {0} == set(range(1, max(numbers) + 1)) and 23 <= max(numbers) <= 300
            )
            if not counts_steps_of_day and heading.whole == "time" and column == parts.get("index"):
                return {"hour": column}
            is_cycle = len(numbers) < len(texts) or len(dates) == 1
            if (counts_steps_of_day and is_cycle) or (is_chosen and numbers):
                return {"period": column}
        elif (
            column == parts.get("index")
            or (is_chosen and numbers)
            or (column == 0 and texts[:3] in (["0", "1", "2"], ["1", "2", "3"]))
        ):
            return {"index": column}
    return {}


def _is_time_zone(table: LoadTable, column: int) -> bool:
    is_named = re.fullmatch(r"time ?zone|tz|(utc )?offset", table.headings[column].whole)
    return bool(is_named) and _mostly(table.sample(column), lambda c: zone_offset(text_of(c)) > ABSENT)


def _refuse_unread_times(table: LoadTable, columns: Sequence[int], is_chosen: bool) -> None:
    """Ask for the step if a column seems to hold times that cannot be read. Taking its rows as hours could be wrong."""
    for column in columns:
        sample, heading = [text_of(cell) for cell in table.sample(column)], table.headings[column]
        is_named = _TIME_NAMES.search(heading.whole) and not (
            LOAD_NAMES.search(heading.whole) or unit_of_heading(heading)
        )
        is_text = _mostly(sample, lambda text: re.search(r"\d\D+\d+\D+\d", str(text)) and ":" in str(text))
        if len(set(sample)) > 1 and len(table.headings) > 1 and (is_chosen or is_named or is_text):
            cause = f"{quoted(sample[0])} is not read as a time; choose the step that each row stands for"
            raise Unanswered(questions.step(table.answers), cause, table.place(column))
