"""Works out when each row of a load starts, from the columns that tell the time.

Times are in seconds since 1970. These terms are used:

- The *step* is the time that one row stands for. A table may write either the start or the end of each step.
- A *stamp* is a cell with a date, a time or both, and an `order` is DAY_FIRST or MONTH_FIRST.
- `TimeColumns.parts` are columns of plain numbers, by what they count: "year", "day", "hour", "period" and so on.
- *Local* times are as the table writes them. *Universal* times are the same moments on a clock without summer time.
- Times are *dated* if they are those of the calendar. If the table gives no year, only their differences count.

A table can have these layouts, which `TableClock._times` tries in this order:

1. A row for each day, with a column for each period of the day: `2024-03-01, 510, 495, …`.
2. A number for the hour, minute, period or row, with or without a date: `2024-03-01, 14, 510`.
3. Only a date: `2024-03-01, 510`.
4. A time of day, with or without a date: `2024-03-01 14:00, 510`.

In an array of times, ABSENT marks an empty cell and UNREAD one that cannot be parsed. UNREAD < ABSENT < every real
time, so `time > ABSENT` selects the real times, and `np.maximum(time_of_day, 0)` takes either mark as midnight.
"""

from dataclasses import replace

import numpy as np

from reliagui.core.dates import DAY, DAY_FIRST, HOUR
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load import periods, questions, summer_time
from reliagui.files.importers.load.layout import DayPerRow
from reliagui.files.importers.load.reading import LoadReading, LoadTable
from reliagui.files.importers.load.steps import RowTimes, to_whole_minutes, usual_step
from reliagui.files.importers.load.time_columns import BEGINNING, ENDING, TimeColumns, is_universal, stamp_cells
from reliagui.files.tables.arrays import distinct, factorize, last_filled, occurrences
from reliagui.files.tables.cells import text_of
from reliagui.files.tables.date_columns import (
    ABSENT,
    ORDER_NAMES,
    UNREAD,
    Timestamps,
    ambiguous_dates,
    is_period,
    order_is_open,
    possible_orders,
    read_timestamps,
    split_periods,
    zone_offset,
)
from reliagui.files.tables.questions import Unanswered
from reliagui.solvers.arrays import Flags, Integers


class TableClock:
    """Parses the columns of times once, and can then give each row's start for either order of day and month.

    `across` describes the columns of layout 1, and is None for the other layouts. `load_zones` numbers the load zone of
    each row, so that rows without a time of their own can be counted within their zone. `has_load` says which rows have
    a load, or in layout 1 which cells have one.
    """

    def __init__(
        self,
        table: LoadTable,
        columns: TimeColumns,
        across: DayPerRow | None,
        load_zones: Integers,
        has_load: Flags,
    ) -> None:
        self._table, self._columns, self._across, self._answers = table, columns, across, table.answers
        self._load_zones, self._has_load = load_zones, has_load
        self._chosen_step = round(self._answers.load_step * HOUR) if self._answers.load_step else None
        self._stamps: dict[int, Timestamps] = {}
        """The parsed cells of each column of stamps, by its position."""
        self._period_ends: Timestamps | None = None
        """The ends, if a column has cells such as "00:00-00:15". `_stamps` then has their starts."""
        for column in (columns.stamp, columns.time_of_day, columns.end, columns.universal):
            if column is not None:
                cells = stamp_cells(table, column, table.cells(column))
                sample = table.sample(column)
                if sum(map(is_period, sample)) > len(sample) / 2:
                    cells, ends = split_periods(cells)
                    self._period_ends = self._period_ends or read_timestamps(ends)
                self._stamps[column] = read_timestamps(cells)

    def times(self, reading: LoadReading) -> RowTimes:
        """Return when each row starts. Notes and questions go to the `reading`."""
        return self._times(self._date_order(reading), reading)

    def _date_order(self, reading: LoadReading) -> str:
        """Return the order of day and month: as the user chose it, as the dates prove it, or as it gives even steps."""
        column = self._columns.stamp
        if column is None:
            return DAY_FIRST
        orders = possible_orders(self._stamps[column].dates)
        if len(orders) > 1:
            reading.offer(questions.date_order(self._answers))
        if self._answers.date_order or len(orders) == 1:
            return self._answers.date_order or orders[0]
        even = [order for order in orders if self._is_even(order, LoadReading(reading.sheet))]
        example = ambiguous_dates(self._stamps[column].dates)[0]
        if len(even) != 1:
            raise Unanswered(questions.date_order(self._answers), order_is_open(example), self._table.place(column))
        reading.notes.append(
            f"Dates such as {quoted(example)} are read with the {ORDER_NAMES[even[0]]}, which gives even steps."
        )
        return even[0]

    def _is_even(self, order: str, scratch: LoadReading) -> bool:
        """Return whether an order gives even steps, apart from the start of summer time. Notes go to `scratch`."""
        try:
            times = self._times(order, scratch)
        except Refusal:
            return False
        moments = distinct(times.local[times.local > ABSENT] if times.universal is None else times.universal)
        uneven = np.flatnonzero(np.diff(moments) != times.step)
        return all(
            moments[i + 1] - moments[i] == times.step + HOUR and summer_time.begins_on(int(moments[i + 1]) // DAY * DAY)
            for i in uneven[:20]
        )

    def _times(self, order: str, reading: LoadReading) -> RowTimes:
        """Return the times for one order of day and month: first each row's day, and then its time within that day."""
        table, columns = self._table, self._columns
        days, is_dated = None, True
        if columns.stamp is not None:
            days, is_dated = self._days(columns.stamp, order), self._stamps[columns.stamp].has_years
        elif "day" in columns.parts:
            days, is_dated = periods.days_from_parts(table, columns.parts)
        if self._across:  # Layout 1. Without dates, the rows of each load zone are consecutive days.
            days = occurrences(self._load_zones) * DAY if days is None else days
            count = len(self._across.columns)
            positions = np.tile(np.arange(count), len(days))
            is_dated = is_dated and bool(columns.used)
            return periods.of_periods(np.repeat(days, count), positions, self._across.step, is_dated, self._has_load)
        time_column = columns.stamp if columns.time_of_day is None else columns.time_of_day
        has_numbered_times = bool({"hour", "minute", "period", "index"} & columns.parts.keys())
        if has_numbered_times:  # Layout 2.
            if days is None:
                times, is_step_known = periods.running_times(table, columns.parts, self._load_zones, self._chosen_step)
                reading.step_is_assumed = not is_step_known
                return times
            times = periods.times_within_days(table, columns.parts, days, is_dated, self._has_load, self._chosen_step)
            if times.step == 0:  # The numbers are times of day, which may mark starts or ends.
                times = self._of_stamps(times, columns.parts.get("hour", columns.used[-1]), order, reading)
        elif time_column is None or (days is not None and self._lacks_times_of_day(time_column)):  # Layout 3.
            assert days is not None
            times = self._of_dates(days, is_dated, time_column)
        else:  # Layout 4.
            seconds = self._time_of_day(time_column)
            local = periods.unwrapped(seconds, self._load_zones, (DAY,)) if days is None else days + seconds
            marks = RowTimes(local, step=0, is_dated=is_dated and days is not None)
            times = self._of_stamps(marks, time_column, order, reading)
        return self._with_universal(times, time_column, order)

    def _lacks_times_of_day(self, column: int) -> bool:
        """Return whether no cell of a column has a time after 00:00, and the table writes no ranges of times."""
        return self._period_ends is None and bool((self._stamps[column].time_of_day <= 0).all())

    def _of_dates(self, days: Integers, is_dated: bool, column: int | None) -> RowTimes:
        """Return the times of rows that have only dates. A row is a day, unless the user has chosen a shorter step."""
        if column is not None:
            self._time_of_day(column)  # Only to refuse what stands after a date and is no time.
        if self._chosen_step and self._chosen_step < DAY:
            return periods.of_periods(
                days, occurrences(self._load_zones, days), self._chosen_step, is_dated, self._has_load
            )
        return RowTimes(days, usual_step(days) or DAY, is_dated)

    def _of_stamps(self, marks: RowTimes, column: int, order: str, reading: LoadReading) -> RowTimes:
        """Return the starts of the steps, from times that may mark either their starts or their ends.

        The step of `marks` is not known yet, and is found here. The times are starts if the table gives the ends too.
        Otherwise the user's answer decides, then the heading of the `column`, and last the times themselves.
        """
        local, closes_day = _with_closing_midnights(to_whole_minutes(marks.local))
        lengths = self._lengths(local, order)
        step = usual_step(local, lengths)
        reading.step_is_assumed = step is None
        step = step or HOUR
        if lengths is not None:
            return replace(marks, local=local, step=step, lengths=lengths)
        step = self._step_of_values(local, step)
        name = self._table.headings[column].whole
        reading.offer(questions.start_or_end(self._answers))
        if self._answers.load_times or BEGINNING.search(name) or ENDING.search(name):
            marks_ends = self._answers.load_times == "end" if self._answers.load_times else not BEGINNING.search(name)
        else:
            marks_ends = closes_day or self._days_end_with_midnight(local, step, column)
            if marks_ends:
                reading.notes.append("Each time is taken as the end of its step, since the days end with midnight.")
        return replace(marks, local=local - step if marks_ends else local, step=step, marked_ends=marks_ends)

    def _days_end_with_midnight(self, local: Integers, step: int, column: int) -> bool:
        """Return whether the times run like 01:00 to 24:00, and not like 00:00 to 23:00."""
        first_time_of_day, last_time_of_day = local.min() % DAY, local.max() % DAY
        if step < DAY and first_time_of_day == step and last_time_of_day == 0:
            return True
        writes_24_00 = column in self._stamps and (self._stamps[column].time_of_day == DAY).any()
        return bool(writes_24_00 and first_time_of_day != 0)

    def _step_of_values(self, local: Integers, step: int) -> int:
        """Return the step of the rows with a load. Some tables have a row every 15 minutes but a load every 30."""
        filled = distinct(local[self._has_load])
        if step >= HOUR or len(filled) < 12 or self._has_load.all():
            return step
        coarser = int(np.gcd.reduce(np.diff(filled)))
        return coarser if step < coarser <= HOUR else step

    def _lengths(self, local: Integers, order: str) -> Integers | None:
        """Return the length of each row, or None if the table does not give the ends."""
        ends = self._period_ends or (None if self._columns.end is None else self._stamps[self._columns.end])
        if ends is None:
            return None
        days, seconds = ends.days(order), np.maximum(ends.time_of_day, 0)
        # An end without a date is the first such time of day after the start.
        lengths = np.where(days > ABSENT, days + seconds - local, (seconds - local - 1) % DAY + 1)
        # An end may be written as the last minute or second of its step, so round 00:14 or 00:14:59 up to 5 minutes.
        return np.asarray(np.where(lengths % 300 >= 240, (lengths // 300 + 1) * 300, lengths))

    def _with_universal(self, times: RowTimes, time_column: int | None, order: str) -> RowTimes:
        """Add the universal times, if the table gives the offset of every row. Otherwise return `times` as they are.

        The offsets come from the first of these that the table has: a second column of stamps in UTC, a column of time
        zones, a `time_column` that is itself in UTC, and offsets such as "+01:00" in the cells of that column.
        """
        columns = self._columns
        offsets: Integers | None = None
        # Steps of more than an hour, such as days, need no offsets if they are already even on the local clock.
        if times.step > HOUR and not ((times.local - times.local[0]) % times.step).any():
            return times
        if columns.universal is not None:
            utc_stamps = self._stamps[columns.universal]
            name = self._table.headings[columns.universal].whole
            marks_ends = not BEGINNING.search(name) and (times.marked_ends or bool(ENDING.search(name)))
            orders = possible_orders(utc_stamps.dates)
            utc_order = order if len(orders) > 1 else orders[0]
            universal = to_whole_minutes(
                self._days(columns.universal, utc_order) + self._time_of_day(columns.universal)
            )
            offsets = times.local - (universal - times.step if marks_ends else universal)
            if (np.abs(offsets) > DAY).any():
                offsets = None
        elif columns.zone is not None:
            time_zones, codes = factorize(self._table.cells(columns.zone))
            offsets = np.array([zone_offset(text_of(zone)) for zone in time_zones], np.int64)[codes]
            offsets = offsets if np.ptp(offsets) else None  # One offset for all rows tells nothing.
        elif (
            time_column is not None
            and is_universal(self._table, time_column)
            and (self._stamps[time_column].offsets == ABSENT).all()
        ):
            offsets = np.zeros_like(times.local)
        elif time_column is not None:
            offsets = self._stamps[time_column].offsets
        if offsets is None or (offsets <= ABSENT).any():
            return times
        universal = times.local - offsets
        return replace(times, universal=universal, second_pass=None)

    def _days(self, column: int, order: str) -> Integers:
        """Return the midnight of each row, or refuse the cells that are no dates."""
        stamps = self._stamps[column]
        days = stamps.days(order) if stamps.has_years else stamps.days_of_typical_year(order)
        days = days[last_filled(days != ABSENT)]  # A date is often written only on the first row of its day.
        complaint = f"is not a date with the {ORDER_NAMES[order]}" if self._answers.date_order else "is not a date"
        self._refuse(column, days <= ABSENT, complaint)
        return days

    def _time_of_day(self, column: int) -> Integers:
        """Return each row's seconds since midnight, or refuse the cells that are no times."""
        stamps = self._stamps[column]
        is_empty = (stamps.time_of_day == ABSENT) & (stamps.days(DAY_FIRST) == ABSENT)
        self._refuse(column, (stamps.time_of_day == UNREAD) | is_empty, "is not a time")
        return np.maximum(stamps.time_of_day, 0)

    def _refuse(self, column: int, is_wrong: Flags, complaint: str) -> None:
        cells = self._table.cells(column) if is_wrong.any() else []
        problems = [
            Problem(
                f"{quoted(text_of(cells[row]))} {complaint}" if cells[row] != "" else "it is empty",
                place=self._table.cell_place(row, column),
            )
            for row in np.flatnonzero(is_wrong)[:5].tolist()
        ]
        if problems:
            raise Refusal(*problems)


def _with_closing_midnights(local: Integers) -> tuple[Integers, bool]:
    """Move each midnight to the next day if 00:00 follows 23:00 of the same date, and say whether that was done."""
    changes = np.flatnonzero(np.diff(local)) + 1
    midnight_rows = changes[local[changes] % DAY == 0]
    jumps_back = local[midnight_rows - 1] - local[midnight_rows]
    closing_count = int(((jumps_back >= DAY - HOUR) & (jumps_back < DAY)).sum())
    # Load zones that each have one day also go back from 23:00 to 00:00, but then on to 01:00 of the same date.
    if 2 * closing_count <= len(midnight_rows) or local[0] % DAY == 0:
        return local, False
    return local + DAY * (local % DAY == 0), True
