"""Reads a table into a load with its clock."""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reliagui.core.formatting import listed, number, plain, whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.files.importers.load import columns, layout, long_format
from reliagui.files.importers.load.amounts import MEGAWATTS_IN, read_amounts, tidied, without_no_value_codes
from reliagui.files.importers.load.clock import TableClock
from reliagui.files.importers.load.exported import exported_series
from reliagui.files.importers.load.reading import (
    DAY,
    HOUR,
    LOAD,
    TIME,
    Body,
    LoadReading,
    doubt,
    in_chunks,
    occurrences,
)
from reliagui.files.importers.load.steps import Times
from reliagui.files.importers.load.time_columns import TimeColumns, time_columns
from reliagui.files.importers.load.timeline import Timeline
from reliagui.files.importers.load.totals import totals_among
from reliagui.files.importers.rows.reader import headings_and_start
from reliagui.files.tables import date_columns
from reliagui.files.tables.cells import MOST_ROWS, Book, cell_at
from reliagui.files.tables.reading import Choices, chosen_sheet, number_readers
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import MOST_STEPS, YEAR_LENGTHS, LoadSeries, step_text


def read_load(book: Book, choices: Choices | None = None) -> LoadReading:
    choices = choices or Choices()
    reading = LoadReading(**vars(chosen_sheet(book, choices, layout.score, enough=2)))
    reading.heading_row = layout.heading_row(reading.sheet) if choices.heading_row is None else choices.heading_row
    headings, start = headings_and_start(reading)
    reading.meanings, reading.units = [""] * len(headings), [""] * len(headings)
    rows = reading.sheet.rows
    body = Body(headings, rows[start:], range(start + 1, len(rows) + 1))
    if reading.sheet.unread_rows:
        _check_excerpt(body, reading.sheet.unread_rows)
        return reading
    if not any(character.isdigit() for row in body.rows for cell in row for character in str(cell)):
        reading.ask("there are no rows under the headings that have a number")
        return reading
    try:
        is_as_exported = not (choices.meanings or choices.units or choices.named_units or _in_row_order(choices))
        series = exported_series(body, reading) if is_as_exported else None
        reading.series = series or _Table(book, body, choices, reading).series()
    except Refusal as refusal:
        reading.questions += refusal.problems
        return reading
    for _, chunk in in_chunks(range(len(reading.series.mw)), "Reading the load"):
        reading.values += reading.series.mw[chunk[0] : chunk[-1] + 1].tolist()
    reading.notes += _step_hints(reading.series, reading.step_is_assumed)
    return reading


def _check_excerpt(body: Body, unread_rows: int) -> None:
    if (count := unread_rows + sum(map(layout.holds_data, body.rows))) > MOST_ROWS:
        raise TooLarge(f"it has {whole(count)} rows of data, and the limit is {whole(MOST_ROWS)} rows")
    # With only a date beside its steps, each row is another day. Any further column may tell zones apart.
    across = layout.steps_across(body.headings)
    if across and len(body.headings) <= len(across.columns) + 1 and count * (DAY // across.step) > MOST_STEPS:
        raise TooLarge(f"it has {whole(count * (DAY // across.step))} steps, and the limit is {whole(MOST_STEPS)}")


def _in_row_order(choices: Choices) -> bool:
    return choices.as_hourly or bool(choices.load_step)


class _Table:
    def __init__(self, book: Book, body: Body, choices: Choices, reading: LoadReading) -> None:
        self._book, self._choices, self._reading = book, choices, reading
        self._body = long_format.chosen_rows(body, choices, reading)
        self._across = self._steps_across()
        self._time_columns = self._find_time_columns()
        self._mark(self._time_columns.used, TIME)
        self._not_loads = {*self._time_columns.used, *self._time_columns.unused}
        if self._across:
            self._columns = self._across.columns
        else:
            self._columns = columns.load_columns(book, self._body, self._not_loads, choices, reading)

    def series(self) -> LoadSeries:
        reading = self._reading
        amounts, units = self._amounts()
        body, count = self._body, len(self._across.columns) if self._across else 1
        are_energies = [unit.endswith("h") for unit in units]
        if self._across:
            amounts, are_energies = self._across.in_order(amounts).reshape(-1, 1), are_energies[:1]
        spare = [c for c in range(len(body.headings)) if c not in self._not_loads and c not in self._columns]
        times = self._times(long_format.named_zones(body, spare), np.asarray(~np.isnan(amounts).all(axis=1)))
        rows = np.repeat(np.arange(len(body.rows)), count)
        if not (is_placed := times.local > date_columns.ABSENT).all():
            second_pass = None if times.second_pass is None else times.second_pass[is_placed]
            times = replace(times, local=times.local[is_placed], universal=None, second_pass=second_pass)
            rows, amounts = rows[is_placed], amounts[is_placed]
        stack = long_format.stack_of(body, rows, times, spare, self._choices, reading)
        numbers = np.fromiter(body.numbers, np.int64, len(body.numbers))[rows]
        return Timeline(times, stack, self._choices, reading).series(amounts, numbers, are_energies)

    def _mark(self, positions: Sequence[int], meaning: str) -> None:
        for column in positions:
            self._reading.meanings[column] = meaning

    def _steps_across(self) -> layout.Across | None:
        """Not where the rows have times of day of their own, since numbered headings are then zones."""
        across, choices = layout.steps_across(self._body.headings), self._choices
        if not across or any(choices.meanings.get(column, LOAD) != LOAD for column in across.columns):
            return None
        found = time_columns(self._body, replace(choices, as_hourly=True), across.columns)
        has_times = found.time_of_day is not None or {"hour", "period", "minute"} & found.parts.keys()
        stamp_sample = [] if found.stamp is None else self._body.sample(found.stamp)
        return None if has_times or len(set(map(date_columns.time_of_day, stamp_sample))) > 1 else across

    def _find_time_columns(self) -> TimeColumns:
        chosen = [name for name in self._choices.load_columns if not columns.is_summed(self._choices)]
        loads = self._across.columns if self._across else [self._body.column_called(name) for name in chosen]
        found = time_columns(self._body, self._choices, loads)
        if self._across:
            found.parts.pop("index", None)
        return found

    def _amounts(self) -> tuple[Floats, list[str]]:
        """MW or MWh, with a column for each that is taken, and their units as written."""
        choices, reading = self._choices, self._reading
        units = columns.load_units(self._body, self._columns, choices)
        if self._across and len(said := set(units.values()) - {""}) == 1:
            units = dict.fromkeys(units, said.pop())
        self._mark(self._columns, LOAD)
        reading.units = [units.get(column, "") for column in range(len(reading.units))]
        columns.check_units(self._body, units)
        self._body, skipped = layout.data_rows(self._body, self._time_columns.used, self._columns)
        body = self._body
        readers = number_readers(self._book, choices, [*body.sampled_rows, *body.rows[:20_000]], self._columns)
        amounts = read_amounts(body, readers, units)
        reading.note_assumed(readers)
        if codes := without_no_value_codes(amounts):
            reading.notes.append(f"{listed([plain(code) for code in codes])} is taken to mean that there is no value.")
        if np.isnan(amounts).all():
            raise doubt("there are no loads in it")
        if self._ends_in_its_sum(amounts):
            skipped.append(f"{body.numbers[-1]} (the sum of those above)")
            self._body, amounts = body.only(range(len(amounts) - 1)), amounts[:-1]
        reading.note_skipped(skipped)
        for place, unit in enumerate(units.values()):
            if (size := MEGAWATTS_IN[unit or "MW"]) != 1:
                amounts[:, place] = tidied(amounts[:, place] * size)
        if self._across:
            reading.taken = f"Each row is one day, with its load across from {body.names(self._columns[:1])}."
            return amounts, list(units.values())
        kept = self._without_totals(amounts)
        self._columns, taken = list(units), [self._columns[place] for place in kept]
        self._mark([column for column in self._columns if column not in taken], "")
        reading.taken = columns.taken_text(body, taken, reading.candidates)
        return amounts[:, kept], [units[column] for column in taken]

    def _ends_in_its_sum(self, amounts: Floats) -> bool:
        times = self._time_columns.used
        if len(amounts) <= 12 or any(cell_at(self._body.rows[-1], column) != "" for column in times):
            return False
        last, above = float(np.nansum(amounts[-1])), float(np.nansum(amounts[:-1]))
        return bool(last) and math.isclose(last, above, rel_tol=1e-6)

    def _without_totals(self, amounts: Floats) -> list[int]:
        """Columns that were picked one by one are all summed, with a warning if need be."""
        is_summed = columns.is_summed(self._choices)
        names = [self._body.name(column) for column in self._columns]
        totals = totals_among(amounts, names, "--load-column NAME, repeated" if is_summed else None)
        if totals:
            what = (
                f"{listed([names[total] for total in totals])}: {'each' if totals[1:] else 'it'} is a total of others"
            )
            self._reading.notes.append(
                f"Left out of the sum: {what}." if is_summed else f"The sum counts twice {what}."
            )
        if len(names) > 1 and all(re.fullmatch(r'"(19|20)\d\d"', name) for name in names):
            self._reading.notes.append("The headings look like years. If each is a whole load, take just one.")
        return [place for place in range(len(names)) if not (is_summed and place in totals)]

    def _times(self, zones: Integers, is_filled: Flags) -> Times:
        """By the table's clock, unless it has none or a step is chosen that it cannot have."""
        choices, reading = self._choices, self._reading
        has_clock = bool(self._time_columns.used or self._across)
        step = round((choices.load_step or 1) * HOUR)
        if has_clock and not _in_row_order(choices):
            return self._clock(zones, is_filled).times(reading)
        own, notes = None, len(reading.notes)
        with contextlib.suppress(Refusal):
            own = self._clock(zones, is_filled).times(reading) if has_clock else None
        if own and own.step == step and not choices.as_hourly:
            return own
        del reading.notes[notes:]
        reading.step_is_assumed = not _in_row_order(choices)
        if not has_clock:
            return Times(occurrences(zones) * step, step, is_dated=False)
        note = f"Each row is taken as {step_text(step / HOUR)}, whatever its time"
        if own and own.step != step:
            note += f", although the rows are {step_text(own.step / HOUR)} apart, so that LOLE and EENS"
            note += f" come out {number(step / own.step, 3)} times what they are"
        reading.notes.append(f"{note}.")
        runs_backwards = own is not None and (np.diff(own.local) == -step).all()
        return Times(np.arange(len(is_filled))[:: -1 if runs_backwards else 1] * step, step, is_dated=False)

    def _clock(self, zones: Integers, is_filled: Flags) -> TableClock:
        return TableClock(self._body, self._time_columns, self._across, zones, is_filled, self._choices)


def _step_hints(series: LoadSeries, step_is_assumed: bool) -> Iterator[str]:
    mw = series.mw
    if step_is_assumed:
        for parts in (2, 4, 6, 12):
            if len(mw) / parts in YEAR_LENGTHS:
                yield f"Its rows would be exactly one year at a step of {step_text(1 / parts)}."
