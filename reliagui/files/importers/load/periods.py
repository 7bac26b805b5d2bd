"""Reads times that are plain numbers: year, month and day; hours and settlement periods; running counts.

A *period* is one of the equal, numbered steps of a day, such as a half-hour settlement period. Times and steps are in
seconds, and times count from 1970. These arguments mean the same throughout, and each array has an item for each row:

- `parts` is `TimeColumns.parts`, which gives the column of "year", "hour", "period" and so on.
- `days` is the midnight at which the row's day begins.
- `positions` is the number of the row's period within its day, from 0.
- `is_filled` says whether the row has a load, and not a blank cell.
- `load_zones` numbers the area that the row's load belongs to. It is not a time zone.
- `is_dated` is one flag. It is False if the dates are not real, so that only their differences mean anything.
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
_PERIODS_AN_HOUR = (1, 2, 4, 6, 12, 60)
_MAX_HOURS_A_DAY = 25
"""The day on which the clocks go back has this many."""
_HOURS_A_WEEK = 168
_HOUR_ENDING = re.compile(r"end|\bhe\b")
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
    """Return each row's midnight, and whether these are dates of the calendar.

    Without a month, the day is a day of the week, of the year, or of the whole table. With a month but no real year
    (there is none, or the years are numbered 1, 2, 3), years near 2000 are invented, and the result is not dated.
    """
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
        year = _invented_years(year, numbers["month"], day).astype(np.int64)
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


def _invented_years(year_numbers: Integers | None, months: Integers, days_of_month: Integers) -> Integers:
    """Return a calendar year for each row of a table that has no years, or only numbers such as 1, 2, 3 for them.

    The table starts in 2001. If it has a 29 February, its first February is put in the leap year 2000 instead.
    """
    has_leap_day = ((months == 2) & (days_of_month == 29)).any()
    # A year that runs from July to June, say, goes on after December.
    is_new_year = np.append(0, np.diff(months) == -11)
    new_years_passed = np.cumsum(is_new_year) if months[0] > 1 else np.zeros_like(months)
    first_year = 2000 - int(new_years_passed[np.argmax(months == 2)]) if has_leap_day else 2001
    return np.asarray(first_year + (new_years_passed if year_numbers is None else year_numbers - year_numbers.min()))


def times_within_days(
    table: LoadTable, parts: dict[str, int], days: Integers, is_dated: bool, is_filled: Flags, step: int | None
) -> RowTimes:
    """Return the times from each row's midnight and its hour, minute or period. The first layout that fits is used:

    1. Times of day, in any layout of `_seconds_since_midnight`.
    2. Hours that run on from day to day, such as 1 to 8760.
    3. Hours of the day, alone or with a period within the hour, such as hour 1 to 24 and quarter 1 to 4.
    4. Periods of the day, such as 1 to 48. `step` is the user's answer for their length, or None to infer it.

    For times of day the result has a step of 0. The caller then has to find the step, and whether the times mark starts
    or ends.
    """
    column = parts.get("hour", parts.get("period", parts.get("minute", 0)))
    heading, numbers = table.headings[column].whole, numbers_in(table, column)
    # Whether the hours or periods count from 0 or from 1.
    first_number = 0 if numbers.min() < 1 or (BEGINNING.search(heading) and numbers.max() < 24) else 1
    if (seconds := _seconds_since_midnight(table, parts, heading, numbers, first_number)) is not None:
        return _of_seconds(days, seconds, is_dated)
    positions = numbers.astype(np.int64) - first_number
    if "hour" in parts and numbers.max() > _MAX_HOURS_A_DAY:
        if _hours_run_on(days, positions):
            # The table may begin at any hour, so the last row of its first day is taken to start at 23:00.
            second_midnight = positions[days == days.min()].max() + 1
            return RowTimes(days + (positions - second_midnight) % 24 * HOUR, HOUR, is_dated)
        # Otherwise the column counts shorter periods, although its heading says hours.
    elif "hour" in parts:
        period_in_hour = (
            numbers_in(table, parts["period"]).astype(np.int64) if "period" in parts else np.ones(1, np.int64)
        )
        periods_per_hour = int(np.ptp(period_in_hour)) + 1
        if periods_per_hour in _PERIODS_AN_HOUR and period_in_hour.min() in (0, 1):
            if first_number == 0 and periods_per_hour == 1 and _HOUR_ENDING.search(heading):
                return _of_seconds(days, numbers * HOUR, is_dated)  # An "hour ending" 0 can only be a time of day.
            positions = positions * periods_per_hour + period_in_hour - period_in_hour.min()
            return of_periods(days, positions, HOUR // periods_per_hour, is_dated, is_filled)
        # The periods count through the whole day, so the hours add nothing.
        positions, column = period_in_hour - min(1, period_in_hour.min()), parts["period"]
    step = step or _period_length(table, column, days, positions)
    return of_periods(days, positions, step, is_dated, is_filled)


def _seconds_since_midnight(
    table: LoadTable, parts: dict[str, int], heading: str, numbers: Floats, first_number: int
) -> Floats | None:
    """Return the time of day of each row, or None if the `numbers` count hours or periods instead.

    `numbers` and `heading` are those of the column of hours, or else of periods, or else of minutes. The layouts are
    tried in this order, and each example means 14:30: minutes alone (870), hours and minutes (14 and 30), a fraction of
    a day (0.604), decimal hours (14.5), and HHMM (1430). Hours such as 0, 3, … 21 are read like decimal hours.
    """
    has_hours = "hour" in parts
    if not has_hours and "period" not in parts:
        return numbers * 60
    if has_hours and "minute" in parts:
        minutes = numbers_in(table, parts["minute"])
        # Hours count from 1 if there is a time such as hour 24, minute 15.
        counts_from_1 = first_number == 1 and numbers.max() == 24 and minutes[numbers == 24].any()
        return (numbers - 1 if counts_from_1 else numbers) * HOUR + minutes * 60
    if heading == "time" and numbers.max() <= 1:
        return numbers * DAY
    if (numbers % 1).any() or (has_hours and _are_every_few_hours(numbers)):
        return numbers * HOUR
    if has_hours and _are_hhmm(numbers):
        return numbers // 100 * HOUR + numbers % 100 * 60
    return None


def _are_every_few_hours(hours: Floats) -> bool:
    """Return whether the distinct hours divide a day into equal steps of more than an hour, as 0, 6, 12, 18 do."""
    gaps = np.diff(np.unique(hours))
    return bool(len(gaps) and gaps[0] > 1 and np.ptp(gaps) == 0 and gaps[0] * (len(gaps) + 1) == 24)


def _are_hhmm(numbers: Floats) -> bool:
    """Return whether the numbers are times such as 1430 for 14:30, all at a multiple of five minutes."""
    return bool(100 <= numbers.max() <= 2400 and (numbers % 100 < 60).all() and not (numbers % 5).any())


def _hours_run_on(days: Integers, hours: Integers) -> bool:
    """Return whether there are several days, and the hours go on by 24 with each, as 0 to 23 and then 24 to 47 do."""
    return bool(np.ptp(days) > 0 and np.ptp(hours * HOUR - days) < DAY)


def _of_seconds(days: Integers, seconds: Floats, is_dated: bool) -> RowTimes:
    """Return times of day. Their step of 0 says that it is still open whether they start or end their steps."""
    return RowTimes(days + np.rint(seconds / 60).astype(np.int64) * 60, 0, is_dated)


def _period_length(table: LoadTable, column: int, days: Integers, positions: Integers) -> int:
    """Return the length of a period in seconds, from how many periods a day has."""
    period_count = int(positions.max()) + 1
    whole_days = len(distinct(days[positions == period_count - 1]))
    says_half_hours = _HALF_HOURS.search(table.headings[column].whole)
    # The shortest day has 46 half hours and the longest 50. Part of one day may have any number, even 24.
    if says_half_hours and period_count < 46 and np.ptp(days) == 0:
        return HOUR // 2
    for count in _PERIODS_A_DAY:
        # A day on which the clocks change has an hour of periods fewer or more.
        if period_count in (count, count - count // 24, count + count // 24):
            return DAY // count
    # Any other count must divide a day into whole minutes, and must end more than one day.
    if 1440 % period_count == 0 and whole_days > 1:
        return DAY // period_count
    if says_half_hours and period_count <= 50:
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


def running_times(
    table: LoadTable, parts: dict[str, int], load_zones: Integers, step: int | None
) -> tuple[RowTimes, bool]:
    """Return the times of a table without dates, and whether the table or the user has given its step.

    Its rows have a running count, or hours or periods that start again each day.
    """
    key = next(key for key in ("hour", "period", "minute", "index") if key in parts)
    numbers, name = numbers_in(table, parts[key]), table.headings[parts[key]].whole
    if key == "hour" and "minute" in parts:
        numbers = numbers + numbers_in(table, parts["minute"]) / 60
    if key in ("hour", "minute"):
        minutes = np.rint(numbers * (60 if key == "hour" else 1)).astype(np.int64)
        seconds = unwrapped(minutes * 60, load_zones, (DAY, 7 * DAY))
        return RowTimes(seconds, usual_step(seconds) or HOUR, is_dated=False), True
    counts = np.rint(numbers).astype(np.int64)
    # A running count has whole numbers, and steps by 1 somewhere unless it is constant.
    gaps = np.diff(distinct(counts))
    if (numbers % 1).any() or (len(gaps) and gaps.min() > 1):
        cause = "its numbers have no unit; choose the step that each row stands for"
        raise Unanswered(questions.step(table.answers), cause, table.place(parts[key]))
    cycle = int(np.ptp(counts)) + 1
    running = unwrapped(counts, load_zones, (cycle,) if cycle in (*_PERIODS_A_DAY, _HOURS_A_WEEK) else ())
    if not step and cycle in _PERIODS_A_DAY and np.ptp(running) >= cycle:
        step = DAY // cycle
    elif not step and _HALF_HOURS.search(name):
        step = HOUR // 2
    return RowTimes(running * (step or HOUR), step or HOUR, is_dated=False), step is not None


def unwrapped(values: Integers, load_zones: Integers, cycles: tuple[int, ...]) -> Integers:
    """Return values that wrap around, such as times of day, as values that run on within each load zone.

    The first of the `cycles` that covers their range is used. With a cycle of 24, the hours 22, 23, 0, 1 become 22, 23,
    24, 25. The rows may also run backwards.
    """
    cycle = next((cycle for cycle in cycles if np.ptp(values) <= cycle), 0)
    if not cycle:
        return values
    order = np.argsort(load_zones, kind="stable")
    steps = np.append(0, np.diff(values[order]))
    is_first_of_zone = occurrences(load_zones)[order] == 0
    steps[is_first_of_zone] = 0
    moving = steps[steps != 0]
    direction = -1 if len(moving) and (moving < 0).mean() > 0.5 else 1
    # A jump of over half a cycle against the direction of the rows is a wrap-around.
    turns = np.cumsum(direction * steps < -cycle / 2)
    turns -= turns[last_filled(is_first_of_zone)]  # Each load zone counts its own turns from 0.
    running = np.empty_like(values)
    running[order] = values[order] + direction * cycle * turns
    return running
