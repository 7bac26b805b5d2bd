"""Checks that the rows of a load table are one hour apart."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

from reliagui.files.tables.cells import RawCell, text_of
from reliagui.formatting import duration
from reliagui.progress import checkpoint

_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)[-/. ](\d\d?|[A-Za-z]{3})[a-z]*[-/. ](\d{4}|\d\d)\b")
_TIME = re.compile(r"(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([ap]m)?\s*(?:([+-])(\d\d):?(\d\d)?$)?", re.IGNORECASE)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
TIME_NAMES = re.compile(
    r".*\b(time|timestamp|datetime|date|datum|zeit|hour|hours|hr|he|h|period|interval|year|month|day|week|weekday|index|no|t|#)\b.*"
)


def is_moment(cell: RawCell) -> bool:
    return isinstance(cell, datetime.date | datetime.time) or (
        isinstance(cell, str) and bool(_DATE.match(cell) or _TIME.match(cell))
    )


def steps_between(columns: Sequence[tuple[str, Sequence[RawCell]]]) -> list[float] | None:
    """Hours from each row to the next, or None when the columns cannot be read as times."""
    readings = []
    for day_first in (True, False):
        try:
            readings.append(_steps(columns, day_first))
        except (ValueError, OverflowError):
            continue
        if all(abs(step) == 1 for step in readings[-1]):
            break
    # 01/02 could be either; the reading in which more rows are an hour apart is the one.
    return min(readings, key=lambda steps: sum(abs(step) != 1 for step in steps), default=None)


def irregularity(steps: Sequence[float], row_numbers: Sequence[int]) -> tuple[str, bool]:
    """What is wrong, and whether it is no more than the clocks going forward and back."""
    odd = [(step, row) for step, row in zip(steps, row_numbers[1:], strict=True) if step != 1]
    if not odd:
        return "", True
    step, row = odd[0]
    what = (
        "repeats the time before it"
        if not step
        else f"is {duration(abs(step))} {'after' if step > 0 else 'before'} the row before it"
    )
    kind = "there is a gap" if step > 1 and 2 * len(odd) <= len(steps) else "the steps are not one hour"
    more = f", and {len(odd) - 1} more steps are not one hour" if len(odd) > 1 else ""
    months_apart = all(later - earlier > 2000 and a != b for (a, earlier), (b, later) in pairwise(odd))
    is_summer_time = len(odd) > 1 and {step for step, _ in odd} == {0, 2} and months_apart
    return f"{kind}: row {row} {what}{more}", is_summer_time


def _steps(columns: Sequence[tuple[str, Sequence[RawCell]]], day_first: bool) -> list[float]:
    count = len(columns[0][1])
    numbers = {
        name: [cell if isinstance(cell, float) else float(text_of(cell)) for cell in cells]
        for name, cells in columns
        if not is_moment(cells[0]) and text_of(cells[0])[:1].isdigit()
    }
    moments = [cells for _, cells in columns if is_moment(cells[0])]
    hours, has_date, has_time = [0.0] * count, False, False
    for cells in moments[:2]:
        takes_date, takes_time = not has_date, not has_time
        last_day = 0.0
        for row, cell in enumerate(cells):
            if not row % 1000:
                checkpoint()
            day, time = _moment(cell, day_first)
            last_day = last_day if day is None else day
            has_date, has_time = has_date or day is not None, has_time or bool(time)
            hours[row] += last_day * takes_date + time * takes_time
    if not has_date and {"month", "day"} <= numbers.keys():
        years = numbers.get("year") or [2000 + (count != 8784)] * count
        days = zip(years, numbers["month"], numbers["day"], strict=True)
        hours = [own + 24 * datetime.date(*map(int, day)).toordinal() for own, day in zip(hours, days, strict=True)]
        has_date = True
    counter = next((values for name, values in numbers.items() if not re.search("year|month|day|week", name)), None)
    if counter and not has_time:
        serial_days = 20_000 < counter[0] < 80_000 and not all(value.is_integer() for value in counter)
        hours = [own + value * (24 if serial_days else 1) for own, value in zip(hours, counter, strict=True)]
    elif not moments and not has_date:
        raise ValueError
    steps = [round((later - earlier) * 60) / 60 for earlier, later in pairwise(hours)]
    # Without dates the hours start again each day or week, and a time of 0:00 may end its day.
    return [1 if step in (-23, -167) and not has_date else step for step in steps]


def _moment(cell: RawCell, day_first: bool) -> tuple[float | None, float]:
    """The hours to the start of its day, if it has one, and within the day."""
    text = text_of(cell)
    day = None
    if date := _DATE.match(text):
        text = text[date.end() :]
        if date[1]:
            year, month, number = map(int, date.group(1, 2, 3))
        elif date[5].isalpha():
            year, month, number = int(date[6]), _MONTHS.index(date[5].lower()) // 4 + 1, int(date[4])
        else:
            year, month, number = map(int, date.group(6, 5, 4) if day_first else date.group(6, 4, 5))
        day = 24.0 * datetime.date(year if year > 99 else year + 2000, month, number).toordinal()
    time = _TIME.search(text)
    if not time:
        if not date and text:
            raise ValueError
        return day, 0
    hour = int(time[1]) % 12 + 12 * (time[3].lower() == "pm") if time[3] else int(time[1])
    offset = int(f"{time[4]}1") * (int(time[5]) + int(time[6] or 0) / 60) if time[4] and date else 0
    return day, hour + int(time[2]) / 60 - offset
