"""The importer for a load, which turns a table into the MW of each time step.

It accepts three layouts:

- A sheet that ReliaGUI exported. See `_exported_series`.
- A step in each row, with one or more columns of load, and with or without columns of time.
- A day in each row, with a column for each step of the day (`layout.DayPerRow`).

A *zone* is a part of the load, such as a region, and not a time zone. The zones that are taken are summed. An *amount*
is a number in a load column, which may be a power or an energy. It is NaN where the cell has no value. Times and steps
are in seconds, unless a name ends in `_h`. A *column* is counted in the table, and a *position* among the load columns.
"""

import contextlib
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliagui.core.dates import DAY, DAY_FIRST, HOUR, moment_of
from reliagui.core.formatting import listed, number, plain, whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.files.importers.base import Importer
from reliagui.files.importers.load import columns, layout, long_format, questions
from reliagui.files.importers.load.amounts import blank_no_value_codes, read_amounts, without_round_off
from reliagui.files.importers.load.clock import TableClock
from reliagui.files.importers.load.reading import COLUMNS, LOAD, MEGAWATTS_IN, TIME, LoadReading, LoadTable
from reliagui.files.importers.load.steps import RowTimes
from reliagui.files.importers.load.time_columns import TimeColumns, time_columns
from reliagui.files.importers.load.timeline import Timeline, breaks_in
from reliagui.files.importers.load.totals import note_on_totals, totals_among
from reliagui.files.tables.arrays import in_chunks, occurrences
from reliagui.files.tables.cells import MAX_ROWS, Book, RawCell, cell_at, text_of
from reliagui.files.tables.date_columns import ABSENT, possible_orders, read_timestamps, time_of_day
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.sheet_choice import choose_sheet
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs import load_sheet
from reliagui.studies.station.inputs.load import MAX_STEPS, YEAR_LENGTHS, Clock, LoadSeries, step_text
from reliagui.studies.station.inputs.load_fields import LoadStep

_MINUTES_PER_DAY = 1440


def read_load(book: Book, answers: Answers) -> LoadReading:
    """Return the reading of a load. Its values are the MW of each step, and its series has the clock as well.

    A refusal of the rows is not raised. It becomes an obstacle of the reading, with its question if it has one.
    """
    empty_reading = choose_sheet(book, answers, layout.sheet_score, enough=2)
    reading = LoadReading(**vars(empty_reading))
    table = LoadTable(book, answers, reading, layout.heading_row(reading.sheet))
    if reading.sheet.unread_rows:
        _check_excerpt(table, reading.sheet.unread_rows)
        return reading
    try:
        reading.series = _series(table)
    except Refusal as refusal:
        reading.stop(refusal)
    questions.offer_remaining(table)
    if reading.series:
        for _, chunk in in_chunks(range(len(reading.series.mw)), "Reading the load"):
            reading.values += reading.series.mw[chunk[0] : chunk[-1] + 1].tolist()
        reading.notes += _step_hints(reading.series, reading.step_is_assumed)
    return reading


LOAD_IMPORTER = Importer("load", COLUMNS, read_load)


def _series(table: LoadTable) -> LoadSeries:
    if not any(character.isdigit() for row in table.rows for cell in row for character in str(cell)):
        raise Refusal("there are no rows under the headings that have a number")
    answers = table.answers
    is_reinterpreted = answers.column_keys or answers.units or answers.named_units or _in_row_order(answers)
    if not is_reinterpreted and (exported := _exported_series(table)):
        return exported
    return _SeriesReader(table).series()


def _check_excerpt(table: LoadTable, unread_rows: int) -> None:
    """Refuse a table that is past a limit, when only its first and last rows (its excerpt) have been parsed."""
    if (count := unread_rows + sum(map(layout.holds_data, table.rows))) > MAX_ROWS:
        raise TooLarge(f"it has {whole(count)} rows of data, and the limit is {whole(MAX_ROWS)} rows")
    # With only a date beside its steps, each row is another day. Any further column may tell zones apart.
    across = layout.steps_across(table.headings)
    if across and len(table.headings) <= len(across.columns) + 1 and count * (DAY // across.step) > MAX_STEPS:
        raise TooLarge(f"it has {whole(count * (DAY // across.step))} steps, and the limit is {whole(MAX_STEPS)}")


def _in_row_order(answers: Answers) -> bool:
    """Return whether the user has given the step, so that the rows count in their order whatever their times."""
    return answers.as_hourly or bool(answers.load_step)


class _SeriesReader:
    """Reads one table, once. Any method may stop it with a refusal.

    `_day_per_row` is the layout if each row is a whole day, and else None. The methods remove rows from the table and
    add notes to the reading, so their order matters: `_amounts` removes rows, and must come before `_times`.
    """

    def __init__(self, table: LoadTable) -> None:
        self._table, self._answers, self._reading = table, table.answers, table.reading
        long_format.keep_chosen_zones(table)
        self._day_per_row = self._find_day_per_row()
        self._time_columns = self._find_time_columns()
        table.assign(TIME, self._time_columns.used)
        self._not_loads = {*self._time_columns.used, *self._time_columns.unused}
        if self._day_per_row:
            self._load_columns = self._day_per_row.columns
        else:
            self._load_columns = columns.load_columns(table, self._not_loads)

    def series(self) -> LoadSeries:
        reading = self._reading
        amounts, units = self._amounts()
        table, values_per_row = self._table, len(self._day_per_row.columns) if self._day_per_row else 1
        are_energies = [unit.endswith("h") for unit in units]  # Such as MWh.
        if self._day_per_row:  # The days are joined into one long column. All their steps count as having one unit.
            amounts, are_energies = self._day_per_row.in_order(amounts).reshape(-1, 1), are_energies[:1]
        # The spare columns hold neither a time nor a load, so they may name the zone of each row.
        spare = [c for c in range(len(table.headings)) if c not in self._not_loads and c not in self._load_columns]
        has_load = np.asarray(~np.isnan(amounts).all(axis=1))
        times = self._times(long_format.named_zones(table, spare), has_load)
        # From here on there is an element for each value, and `rows` says which row it came from.
        rows = np.repeat(np.arange(len(table.rows)), values_per_row)
        if not (has_time := times.local > ABSENT).all():
            second_pass = None if times.second_pass is None else times.second_pass[has_time]
            times = replace(times, local=times.local[has_time], universal=None, second_pass=second_pass)
            rows, amounts = rows[has_time], amounts[has_time]
        zones = long_format.zones_to_sum(table, rows, times, spare)
        row_numbers = np.fromiter(table.row_numbers, np.int64, len(table.row_numbers))[rows]
        return Timeline(times, zones, self._answers, reading).series(amounts, row_numbers, are_energies)

    def _find_day_per_row(self) -> layout.DayPerRow | None:
        """Return the layout with a day in each row. Where the rows have times of day, numbered headings are zones."""
        across, answers = layout.steps_across(self._table.headings), self._answers
        if not across or any(answers.column_keys.get(column, LOAD) != LOAD for column in across.columns):
            return None
        found = time_columns(self._table, replace(answers, as_hourly=True), across.columns)
        has_times = found.time_of_day is not None or {"hour", "period", "minute"} & found.parts.keys()
        stamp_sample = [] if found.stamp is None else self._table.sample(found.stamp)
        return None if has_times or len(set(map(time_of_day, stamp_sample))) > 1 else across

    def _find_time_columns(self) -> TimeColumns:
        """Return the columns that tell the time, among those that are not already known to be loads."""
        chosen = [] if questions.sums_all_columns(self._answers) else self._answers.load_columns
        loads = self._day_per_row.columns if self._day_per_row else [self._table.column_called(name) for name in chosen]
        found = time_columns(self._table, self._answers, loads)
        if self._day_per_row:
            found.parts.pop("index", None)
        return found

    def _amounts(self) -> tuple[Floats, list[str]]:
        """Return the MW or MWh, shape (rows, columns taken), and the unit that each column was written in.

        Rows that hold no load, such as a last row of sums, are removed from the table.
        """
        table, reading = self._table, self._reading
        units = columns.load_units(table, self._load_columns)
        if self._day_per_row and len(stated_units := set(units.values()) - {""}) == 1:
            units = dict.fromkeys(units, stated_units.pop())
        table.assign(LOAD, self._load_columns)
        reading.units = [units.get(column, "") for column in range(len(reading.units))]
        columns.check_units(table, units)
        layout.skip_other_rows(table, self._time_columns.used, self._load_columns)
        table.prepare_numbers(self._load_columns, [*table.sampled_rows, *table.rows[:20_000]])
        amounts = read_amounts(table, units)
        table.note_assumed_decimal_marks()
        if codes := blank_no_value_codes(amounts):
            reading.notes.append(f"{listed([plain(code) for code in codes])} is taken to mean that there is no value.")
        if np.isnan(amounts).all():
            raise Refusal("there are no loads in it")
        if self._ends_in_its_sum(amounts):
            table.skip({table.row_numbers[-1]: "the sum of those above"})
            amounts = amounts[:-1]
        table.note_removed_rows()
        for position, unit in enumerate(units.values()):
            if (size := MEGAWATTS_IN[unit or "MW"]) != 1:
                amounts[:, position] = without_round_off(amounts[:, position] * size)
        if self._day_per_row:
            reading.taken = f"Each row is one day, with its load across from {table.names(self._load_columns[:1])}."
            return amounts, list(units.values())
        kept = self._without_totals(amounts)
        taken = [self._load_columns[position] for position in kept]
        table.assign("", [column for column in self._load_columns if column not in taken])
        reading.taken = columns.taken_text(table, taken)
        return amounts[:, kept], [units[column] for column in taken]

    def _ends_in_its_sum(self, amounts: Floats) -> bool:
        """Return whether the last row has no time, and holds the sum of all the loads above it."""
        times = self._time_columns.used
        if len(amounts) <= 12 or any(cell_at(self._table.rows[-1], column) != "" for column in times):
            return False
        last, above = float(np.nansum(amounts[-1])), float(np.nansum(amounts[:-1]))
        return bool(last) and math.isclose(last, above, rel_tol=1e-6)

    def _without_totals(self, amounts: Floats) -> list[int]:
        """Return the positions to sum. Columns that were picked singly are all summed, with a warning for a total."""
        sums_all = questions.sums_all_columns(self._answers)
        names = [self._table.name(column) for column in self._load_columns]
        question = questions.which_columns(self._table, "--load-column NAME, repeated") if sums_all else None
        if totals := totals_among(amounts, names, question):
            self._reading.notes.append(note_on_totals([names[total] for total in totals], sums_all))
        if len(names) > 1 and all(re.fullmatch(r'"(19|20)\d\d"', name) for name in names):
            self._reading.notes.append("The headings look like years. If each is a whole load, take just one.")
        return [position for position in range(len(names)) if not (sums_all and position in totals)]

    def _times(self, zones: Integers, has_load: Flags) -> RowTimes:
        """Return the start of each step. `zones` numbers the zone of each row, and `has_load` marks steps with a value.

        The table's own times are used, unless the user gave a step that differs from theirs or said "as hourly". In
        those cases, and in a table without times, the rows simply follow each other at the given step or at 1 h.
        """
        answers, reading = self._answers, self._reading
        has_clock = bool(self._time_columns.used or self._day_per_row)
        step = round((answers.load_step or 1) * HOUR)
        if has_clock and not _in_row_order(answers):
            return self._clock(zones, has_load).times(reading)
        table_times, note_count = None, len(reading.notes)
        with contextlib.suppress(Refusal):
            table_times = self._clock(zones, has_load).times(reading) if has_clock else None
        if table_times and table_times.step == step and not answers.as_hourly:
            return table_times
        del reading.notes[note_count:]  # The notes on the table's own times no longer apply.
        reading.step_is_assumed = not _in_row_order(answers)
        if not has_clock:  # The n-th row of each zone is step n.
            return RowTimes(occurrences(zones) * step, step, is_dated=False)
        if table_times and table_times.step != step:
            reading.notes.append(
                f"Each row is taken as {step_text(step / HOUR)}, whatever its time, although the rows are "
                f"{step_text(table_times.step / HOUR)} apart, so that LOLE and EENS come out "
                f"{number(step / table_times.step, 3)} times what they are."
            )
        else:
            reading.notes.append(f"Each row is taken as {step_text(step / HOUR)}, whatever its time.")
        runs_backwards = table_times is not None and (np.diff(table_times.local) == -step).all()
        starts = np.arange(len(has_load)) * step
        return RowTimes(starts[::-1] if runs_backwards else starts, step, is_dated=False)

    def _clock(self, zones: Integers, has_load: Flags) -> TableClock:
        return TableClock(self._table, self._time_columns, self._day_per_row, zones, has_load)


def _step_hints(series: LoadSeries, step_is_assumed: bool) -> Iterator[str]:
    """Yield a note if the step was assumed, and a shorter step would make the load exactly one year long."""
    mw = series.mw
    if step_is_assumed:
        for steps_per_hour in (2, 4, 6, 12):
            if len(mw) / steps_per_hour in YEAR_LENGTHS:
                yield f"Its rows would be exactly one year at a step of {step_text(1 / steps_per_hour)}."


def _exported_series(table: LoadTable) -> LoadSeries | None:
    """Return the load of a sheet that ReliaGUI exported, with its step, its gaps and its changes of the clocks.

    The first column has the length of a step in its first row. One or more blocks of columns follow, in which a long
    load continues to the right. A block has the start (only if the load has dates), the hours elapsed, and the MW.

    The result is None for any other table, and for a sheet that was edited out of shape, which is then read like any
    other.
    """
    reading, headings = table.reading, table.reading.headings
    is_dated = load_sheet.START.heading in headings
    block = [load_sheet.ELAPSED.heading, load_sheet.LOAD.heading]
    if is_dated:
        block.insert(0, load_sheet.START.heading)
    block_count = (len(headings) - 1) // len(block)
    if headings != [load_sheet.LENGTH.heading, *block * block_count] or not block_count or not table.rows:
        return None
    # The cells under each heading of a block, joined over all the blocks.
    cells_under: dict[str, list[RawCell]] = {heading: [] for heading in block}
    for column, heading in enumerate(headings[1:], 1):
        cells_under[heading] += (cell for cell in table.cells(column) if cell != "")
    try:
        step_h = LoadStep("").read(text_of(table.rows[0][0]))
        elapsed_h, mw = _floats(cells_under[load_sheet.ELAPSED.heading]), _floats(cells_under[load_sheet.LOAD.heading])
    except (Refusal, ValueError, IndexError):
        return None
    are_equally_long = len(set(map(len, cells_under.values()))) == 1
    if not are_equally_long or not len(mw) or not np.isfinite([elapsed_h, mw]).all():
        return None
    step_numbers = np.rint(elapsed_h / step_h).astype(np.int64)
    is_between_steps = np.abs(step_numbers * step_h - elapsed_h).max() > step_h / 100
    if (np.diff(step_numbers) < 1).any() or is_between_steps:
        return None
    clock = Clock(gaps=breaks_in(np.diff(step_numbers) - 1))
    if is_dated:
        starts = read_timestamps(cells_under[load_sheet.START.heading])
        days = starts.days(DAY_FIRST)
        local = days + starts.time_of_day.clip(min=0)
        # Where the local time moves by more or less than the time elapsed, the clocks have changed.
        minutes_ahead = np.rint((local - local[0] - (elapsed_h - elapsed_h[0]) * HOUR) / 60).astype(np.int64)
        changes = np.diff(minutes_ahead)
        lacks_a_date, jumps_over_a_day = days.min() <= ABSENT, np.abs(changes).max(initial=0) > _MINUTES_PER_DAY
        if lacks_a_date or jumps_over_a_day or len(possible_orders(starts.dates)) > 1:
            return None
        clock = Clock(moment_of(local[0]), clock.gaps, breaks_in(changes))
    reading.column_keys = [LOAD if heading == load_sheet.LOAD.heading else TIME for heading in headings]
    reading.units = ["MW" if key == LOAD else "" for key in reading.column_keys]
    reading.taken = f'The load is column "{load_sheet.LOAD.heading}", as it was exported.'
    return LoadSeries(mw, step_h, clock)


def _floats(cells: list[RawCell]) -> Floats:
    return np.array([cell if isinstance(cell, float) else float(str(cell)) for cell in cells])
