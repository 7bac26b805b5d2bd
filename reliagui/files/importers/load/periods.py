"""Reads times that are plain numbers: year, month and day; hours and settlement periods; running counts.

`parts` is always `TimeColumns.parts`, which gives the column of "year", "hour", "period" and so on.

Times are in seconds since 1970, and `days` has the midnight of each row. `positions` count a day's periods from 0.
"""

import datetime
import re

import numpy as np

from reliagui.core.dates import DAY, EPOCH, HOUR, month_number
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load import questions, summer_time
from reliagui.files.importers.load.reading import LoadTable
from reliagui.files.importers.load.steps import RowTimes, usual_step
from reliagui.files.importers.load.time_columns import BEGINNING, COUNTER
from reliagui.files.tables.arrays import distinct, factorize, last_filled, occurrences
from reliagui.files.tables.cells import text_of
from reliagui.files.tables.date_columns import ABSENT
from reliagui.files.tables.questions import Unanswered
from reliagui.solvers.arrays import Flags, Floats, Integers

_PERIODS_A_DAY = (24, 48, 96, 144, 288, 1440)
_HALF_HOURS = re.compile(r"settlement|half|\bsp\b")
_CHANGE_AT = 2 * HOUR
"""Periods only count the time since midnight, so the hour at which the clocks change is a convention."""


def numbers_in(table: LoadTable, column: int, carried_down: bool = False) -> Floats:
    """Return the numbers of a column of times. With `carried_down`, an empty cell repeats the cell above it."""
    cells, codes = factorize(table.cells(column))
    numbers = np.full(len(cells), np.nan)
    for position, text in enumerate(map(text_of, cells)):
        if month := month_number(text):
            numbers[position] = month
        elif found := COUNTER.fullmatch(text):
            numbers[position] = float(found[1].replace(",", "."))
        elif text or not carried_down or not position:
            place = table.cell_place(int(np.argmax(codes == position)), column)
            raise Refusal(Problem(f"{quoted(text)} is not a time", place=place))
    values = numbers[codes]
    return np.asarray(values[last_filled(~np.isnan(values))])


def days_from_parts(table: LoadTable, parts: dict[str, int]) -> tuple[Integers, bool]:
    """Return each row's midnight, and whether these are dates of the calendar."""
    numbers = {
        key: numbers_in(table, parts[key], carried_down=True).astype(np.int64)
        for key in ("year", "month", "week", "day")
        if key in parts
    }
    day, year = numbers["day"], numbers.get("year")
    if "month" not in numbers:
        if "week" in numbers and day.max() <= 7:
            day = 7 * numbers["week"] + day
        if year is None or "week" in numbers or year.min() < 1800:
            return day * DAY, False
        new_years = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
        return (new_years + day - 1) * DAY, True
    is_dated = year is not None and year.min() > 1800
    if year is None or not is_dated:
        has_leap_day = ((numbers["month"] == 2) & (day == 29)).any()
        # A year that runs from July to June, say, goes on after December.
        years_on = np.cumsum(np.append(0, np.diff(numbers["month"]) == -11)) * (numbers["month"][0] > 1)
        leap_year = 2000 - int(years_on[np.argmax(numbers["month"] == 2)])
        year = (leap_year if has_leap_day else 2001) + (years_on if year is None else year - year.min())
    # Each date is packed into one integer, so that each distinct date is converted only once.
    dates, codes = np.unique(
        year * 10**8 + numbers["month"].clip(max=99) * 10**6 + day.clip(max=99), return_inverse=True
    )
    midnights = []
    for position, date in enumerate(dates.tolist()):
        try:
            midnights.append((datetime.datetime(date // 10**8, date // 10**6 % 100, date % 10**6) - EPOCH).days * DAY)
        except ValueError:
            row = int(np.argmax(codes == position))
            raise Refusal(Problem("there is no such date", place=table.cell_place(row, parts["day"]))) from None
    return np.array(midnights, np.int64)[codes], is_dated


def times_within_days(
    table: LoadTable, parts: dict[str, int], days: Integers, is_dated: bool, is_filled: Flags, step: int | None
) -> RowTimes:
    """Return the times from each row's midnight and its hour, minute or period.

    `step` is the user's answer, for periods whose length the table does not show.

    Where the numbers are times of day and not counts of periods, the result has a step of 0. The caller then has to
    find the step, and whether the times mark starts or ends.
    """
    column = parts.get("hour", parts.get("period", parts.get("minute", 0)))
    name, numbers = table.headings[column].whole, numbers_in(table, column)
    # Whether the hours or periods count from 0 or from 1.
    first_number = 0 if numbers.min() < 1 or (BEGINNING.search(name) and numbers.max() < 24) else 1
    if "hour" not in parts and "period" not in parts:
        return _of_seconds(days, numbers * 60, is_dated)
    if "hour" in parts and "minute" in parts:
        minutes = numbers_in(table, parts["minute"])
        # Hours count from 1 if there is a time such as hour 24, minute 15.
        hours = numbers - (first_number == 1 and numbers.max() == 24 and minutes[numbers == 24].any())
        return _of_seconds(days, hours * HOUR + minutes * 60, is_dated)
    if name == "time" and numbers.max() <= 1:
        return _of_seconds(days, numbers * DAY, is_dated)  # A spreadsheet's fractions of a day.
    differences = np.diff(np.unique(numbers))
    is_every_few_hours = (
        "hour" in parts
        and len(differences)
        and differences[0] > 1
        and not np.ptp(differences)
        and differences[0] * (len(differences) + 1) == 24
    )
    if (numbers % 1).any() or is_every_few_hours:
        return _of_seconds(days, numbers * HOUR, is_dated)
    positions = numbers.astype(np.int64) - first_number
    if "hour" in parts and numbers.max() > 25:
        if 100 <= numbers.max() <= 2400 and (numbers % 100 < 60).all() and not (numbers % 5).any():
            return _of_seconds(days, numbers // 100 * HOUR + numbers % 100 * 60, is_dated)  # Such as 1430.
        if np.ptp(positions * HOUR - days) < DAY < np.ptp(days) + DAY:  # The hours run on from day to day.
            return RowTimes(days + (positions - positions[days == days.min()].max() - 1) % 24 * HOUR, HOUR, is_dated)
    elif "hour" in parts:
        period_in_hour = (
            numbers_in(table, parts["period"]).astype(np.int64) if "period" in parts else np.ones(1, np.int64)
        )
        periods_per_hour = int(np.ptp(period_in_hour)) + 1
        if periods_per_hour in (1, 2, 4, 6, 12, 60) and period_in_hour.min() in (0, 1):
            positions = positions * periods_per_hour + period_in_hour - period_in_hour.min()
            if first_number == 0 and periods_per_hour == 1 and re.search(r"end|\bhe\b", name):
                return _of_seconds(days, numbers * HOUR, is_dated)
            return of_periods(days, positions, HOUR // periods_per_hour, is_dated, is_filled)
        positions, column = period_in_hour - min(1, period_in_hour.min()), parts["period"]
    step = step or _period_length(table, column, days, positions)
    return of_periods(days, positions, step, is_dated, is_filled)


def _of_seconds(days: Integers, seconds: Floats, is_dated: bool) -> RowTimes:
    """Return times of day. Their step of 0 says that it is still open whether they start or end their steps."""
    return RowTimes(days + np.rint(seconds / 60).astype(np.int64) * 60, 0, is_dated)


def _period_length(table: LoadTable, column: int, days: Integers, positions: Integers) -> int:
    """Return the length of a period in seconds, from how many periods a day has."""
    period_count = int(positions.max()) + 1
    whole_days = len(distinct(days[positions == period_count - 1]))
    if period_count < 46 and whole_days < 2 and np.ptp(days) == 0 and _HALF_HOURS.search(table.headings[column].whole):
        return HOUR // 2
    for count in _PERIODS_A_DAY:
        if period_count in (count, count - count // 24, count + count // 24):
            return DAY // count
    if 1440 % period_count == 0 and whole_days > 1:
        return DAY // period_count
    if _HALF_HOURS.search(table.headings[column].whole) and period_count <= 50:
        return HOUR // 2
    cause = f"its periods run to {period_count}, which does not tell how long one is; choose the step"
    raise Unanswered(questions.step(table.answers, "30min"), cause, table.place(column))


def of_periods(days: Integers, positions: Integers, step: int, is_dated: bool, is_filled: Flags) -> RowTimes:
    """Return the times of periods that count from 0 at midnight.

    A day on which the clocks change has an hour of periods more or fewer.
    """
    elapsed = positions * step
    midnights, day_of_row = np.unique(days, return_inverse=True)
    day_lengths = np.zeros(len(midnights), np.int64)
    np.maximum.at(day_lengths, day_of_row[is_filled], elapsed[is_filled] + step)
    is_long = day_lengths == DAY + HOUR
    # The clocks go back only once a year. More such days than that are rows that repeat a time.
    is_long &= is_long.sum() <= np.ptp(days) // (300 * DAY) + 1
    is_short = (day_lengths == DAY - HOUR) & is_dated
    for day in np.flatnonzero(is_short):
        is_short[day] = summer_time.begins_on(int(midnights[day]))
    is_after_change = elapsed >= _CHANGE_AT
    # After the change, the clock is an hour ahead on a short day and an hour behind on a long one.
    shifts = HOUR * is_after_change * (is_short[day_of_row].astype(np.int64) - is_long[day_of_row])
    # Blank cells past the end of a day are there only for the longest day.
    local = np.where(~is_filled & (elapsed + shifts >= DAY), ABSENT, days + elapsed + shifts)
    second_pass = is_long[day_of_row] & is_after_change & (elapsed < _CHANGE_AT + HOUR)
    return RowTimes(local, step, is_dated, second_pass=second_pass if is_long.any() else None)


def running_times(table: LoadTable, parts: dict[str, int], zones: Integers, step: int | None) -> tuple[RowTimes, bool]:
    """Return the times of a table without dates, and whether the table or the user has given its step.

    Its rows have a running count, or hours or periods that start again each day.
    """
    key = next(key for key in ("hour", "period", "minute", "index") if key in parts)
    numbers, name = numbers_in(table, parts[key]), table.headings[parts[key]].whole
    if key == "hour" and "minute" in parts:
        numbers = numbers + numbers_in(table, parts["minute"]) / 60
    if key in ("hour", "minute"):
        minutes = np.rint(numbers * (60 if key == "hour" else 1)).astype(np.int64)
        seconds = unwrapped(minutes * 60, zones, (DAY, 7 * DAY))
        return RowTimes(seconds, usual_step(seconds) or HOUR, is_dated=False), True
    counts = np.rint(numbers).astype(np.int64)
    # A running count has whole numbers, and steps by 1 somewhere unless it is constant.
    if (numbers % 1).any() or np.diff(distinct(counts)).min(initial=1 if np.ptp(counts) == 0 else 2) > 1:
        cause = "its numbers have no unit; choose the step that each row stands for"
        raise Unanswered(questions.step(table.answers), cause, table.place(parts[key]))
    cycle = int(np.ptp(counts)) + 1
    running = unwrapped(counts, zones, (cycle,) if cycle in (*_PERIODS_A_DAY, 168) else ())
    if not step and cycle in _PERIODS_A_DAY and np.ptp(running) >= cycle:
        step = DAY // cycle
    elif not step and _HALF_HOURS.search(name):
        step = HOUR // 2
    return RowTimes(running * (step or HOUR), step or HOUR, is_dated=False), step is not None


def unwrapped(values: Integers, zones: Integers, cycles: tuple[int, ...]) -> Integers:
    """Return values that wrap around, such as times of day, as values that run on within each zone.

    The first of the `cycles` that covers their range is used. With a cycle of 24, the hours 22, 23, 0, 1 become 22, 23,
    24, 25. The rows may also run backwards.
    """
    cycle = next((cycle for cycle in cycles if np.ptp(values) <= cycle), 0)
    if not cycle:
        return values
    order = np.argsort(zones, kind="stable")
    steps = np.append(0, np.diff(values[order]))
    steps[occurrences(zones)[order] == 0] = 0
    moving = steps[steps != 0]
    direction = -1 if len(moving) and (moving < 0).mean() > 0.5 else 1
    turns = np.cumsum(direction * steps < -cycle / 2)
    turns -= turns[last_filled(occurrences(zones)[order] == 0)]
    running = np.empty_like(values)
    running[order] = values[order] + direction * cycle * turns
    return running
