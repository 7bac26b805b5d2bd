"""Puts a load's values in the order of their times and on even steps, and settles what is missing or repeated.

- Times and lengths are in seconds. A *moment* is one of the distinct times.
- A *zone* is a load zone, such as a region or a feeder, and never a time zone. The loads of the zones are summed.
- A *value* is what one row gives for one time and one zone. It is *filled* if at least one of its amounts is not NaN.
- A *summand* is one load column of one zone. The load is the sum of the summands.
- A *slot* is the number of a step, counted from 0 at the first moment. A *gap* is a run of slots without a full sum.

For example, hourly rows at 00:00, 01:00 and 03:00 are in the slots 0, 1 and 3, and slot 2 is a gap.

`RowTimes.marked_ends` says that the table's own times are the ends of their steps. `RowTimes.universal` has the times
on a clock without summer time if the table gives offsets or UTC, and is None otherwise.

The user is told through the `LoadReading`: `offer` shows a question that may be left unanswered, `ask` adds one that
must be answered before the load can be used, and `notes` says what was done to the table.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.core.dates import HOUR, moment_of, moment_text
from reliagui.core.formatting import counted, duration, listed, listed_as, number, whole
from reliagui.core.problems import Problem, Refusal, TooLarge
from reliagui.core.progress import checkpoint
from reliagui.files.importers.load import questions, summer_time
from reliagui.files.importers.load.amounts import without_round_off
from reliagui.files.importers.load.long_format import Zones
from reliagui.files.importers.load.reading import FIRST, SUM, LoadReading
from reliagui.files.importers.load.steps import LONG_RUN, RowTimes
from reliagui.files.importers.load.totals import note_on_totals, totals_among
from reliagui.files.tables.arrays import distinct, mode, occurrences, run_lengths
from reliagui.files.tables.questions import Answers, Topic, Unanswered
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import MAX_STEPS, Breaks, Clock, LoadSeries, step_text
from reliagui.studies.station.inputs.outliers import dropouts_in, spikes_in

_MAX_SLIP = 120
"""How many seconds early or late a logger's time may be."""
_MAX_CELLS = 60_000_000
"""The limit on the number of moments times the number of summands."""
_MAX_LISTED_CLOCK_CHANGES = 8


@dataclass(frozen=True)
class _Values:
    """The values of a table with their times and places. Each array has an element for each value."""

    times: Integers
    """On a clock without summer time."""
    local: Integers
    """The same times on the local clock."""
    lengths: Integers
    """How long each value lasts, or 0 where the table does not say."""
    groups: Integers
    """The index of each value's zone in `Zones.names`."""
    amounts: Floats
    """The shape is (values, load columns). An empty cell is NaN."""
    numbers: Integers
    """The numbers of their rows in the sheet, for messages."""

    def at(self, index: Integers | Flags) -> "_Values":
        """Return the values that an array of indices or a mask selects."""
        return _Values(*(array[index] for array in vars(self).values()))

    @property
    def is_filled(self) -> Flags:
        """Whether each value has a number in at least one load column."""
        return np.asarray(~np.isnan(self.amounts).all(axis=1))


class Timeline:
    """Makes the `LoadSeries` of one table. Call `series` once, since it adds notes to the reading."""

    def __init__(self, times: RowTimes, zones: Zones, answers: Answers, reading: LoadReading) -> None:
        self._times, self._zones, self._answers, self._reading = times, zones, answers, reading
        self._step = times.step
        self._sparsest_zone = ""
        """The words in brackets that name the zone with the fewest values, for the messages about gaps."""

    def series(self, amounts: Floats, row_numbers: Integers, are_energies: Sequence[bool]) -> LoadSeries:
        """Return the load. `amounts` are MW, or MWh in the columns that `are_energies`."""
        values = self._on_even_steps(self._without_repeats(self._sorted(amounts, row_numbers)))
        spans = self._spans(values)
        if any(are_energies):
            hours = np.where(are_energies, (spans * self._step / HOUR)[:, None], 1)
            values = replace(values, amounts=without_round_off(values.amounts / hours))
            if (hours != 1).any():
                self._reading.notes.append("The values are energies, and are divided by their steps to give MW.")
        values = self._repeated_over_spans(values, spans)
        moments, first_values, moment_of_value = np.unique(values.times, return_index=True, return_inverse=True)
        slots = (moments - moments[0]) // self._step
        summands = self._summands(values, moment_of_value, len(moments))
        self._settle_outliers(summands, values.numbers[first_values])
        kept_slots, mw = self._settle_gaps(slots, summands, values.at(first_values))
        if len(kept_slots) > MAX_STEPS:
            raise TooLarge(f"it has {whole(len(kept_slots))} steps, and the limit is {whole(MAX_STEPS)}")
        # How far local time is ahead in each kept slot. A filled gap takes the offset of the time before it.
        offsets = (values.local - values.times)[first_values][np.searchsorted(slots, kept_slots, side="right") - 1]
        start = moment_of(moments[0] + kept_slots[0] * self._step + offsets[0]) if self._times.is_dated else None
        changes = breaks_in(np.diff(offsets) // 60) if start else ()
        if changes:
            local_starts = moments[0] + kept_slots * self._step + offsets
            self._note_clock_changes(local_starts[[step_index for step_index, _ in changes]])
        return LoadSeries(mw, self._step / HOUR, Clock(start, breaks_in(np.diff(kept_slots) - 1), changes))

    def _note_clock_changes(self, local_times: Integers) -> None:
        """Note the days on which the clocks change, given the local time of the first step after each change."""
        days = [_time_text(time)[: len("YYYY-MM-DD")] for time in local_times[:_MAX_LISTED_CLOCK_CHANGES]]
        days_text = listed(list(dict.fromkeys(days)), _MAX_LISTED_CLOCK_CHANGES)
        if unlisted := len(local_times) - len(days):
            note = f"The clocks change, as for summer time, on {days_text} and {whole(unlisted)} more days."
        else:
            note = f"The clocks change, as for summer time, on {days_text}."
        self._reading.notes.append(note)

    def _sorted(self, amounts: Floats, numbers: Integers) -> _Values:
        """Return the values in the order of their times without summer time. At one time, filled values come first."""
        times, groups = self._times, self._zones.groups
        lengths = np.zeros_like(times.local) if times.lengths is None else times.lengths
        values = _Values(times.local, times.local, lengths, groups, amounts, numbers)
        if times.universal is None:
            universal, is_kept = summer_time.without_summer_time(times, groups, values.is_filled)
            values = replace(values, times=universal).at(is_kept)
        else:
            values = replace(values, times=times.universal)
        if len(self._zones.names) == 1 and (np.diff(values.times) < 0).any():
            self._reading.notes.append("The rows are not in the order of their times, and are sorted.")
        return values.at(np.lexsort((~values.is_filled, values.times)))

    def _without_repeats(self, values: _Values) -> _Values:
        """Return the first value of each time and zone. Dropping a filled value needs the user's consent."""
        is_repeat = occurrences(values.groups, values.times) > 0
        repeats = np.flatnonzero(is_repeat & values.is_filled)
        if len(repeats):
            question = self._reading.question(Topic.LOAD_ROWS) or questions.repeated_times(self._answers, False)
            self._reading.offer(question)
            what = self._repeats_text(values, repeats)
            if FIRST not in self._answers.load_rows:
                cause = f"{what}; put the table right, or keep the first row of each time"
                raise Unanswered(replace(question, flag="--load-rows first"), cause)
            self._reading.notes.append(f"Only the first row of each time is kept: {what}.")
        return values.at(~is_repeat)

    def _repeats_text(self, values: _Values, repeats: Integers) -> str:
        """Return a text that names the first row that repeats a time, that time, and how many more rows do so."""
        repeat = repeats[0]
        first = np.argmax((values.times == values.times[repeat]) & (values.groups == values.groups[repeat]))
        clauses = [f"row {values.numbers[repeat]} repeats the time of row {values.numbers[first]}"]
        if self._times.is_dated:
            clauses.append(_time_text(values.local[repeat] + (self._step if self._times.marked_ends else 0)))
        if len(repeats) > 1:
            clauses.append(f"and {counted(len(repeats) - 1, 'more row')} a time above")
        return ", ".join(clauses)

    def _on_even_steps(self, values: _Values) -> _Values:
        """Return the values that lie on the even steps. Leaving out a filled one needs the user's answer about gaps."""
        values, is_between = self._snapped(values)
        strays = values.numbers[is_between & values.is_filled]
        step = step_text(self._step / HOUR)
        if len(strays):
            self._reading.offer(questions.gaps(self._answers))
            what = f"{counted(len(strays), 'row')} between the steps of {step}, first in row {strays.min()}"
            if 3 * len(strays) > len(is_between):  # They are over a third of all the values.
                raise Refusal(f"its times are not evenly spaced: it has {what}; put the table right")
            if self._answers.gaps:
                self._reading.notes.append(f"Left out: {what}.")
            else:
                cause = f"it has {what}; choosing what to do with gaps leaves such rows out"
                self._reading.ask(questions.gaps(self._answers), cause)
        elif is_between.any():
            self._reading.notes.append(f"There is a load every {step}; the rows between have none, and are left out.")
        return values.at(~is_between)

    def _snapped(self, values: _Values) -> tuple[_Values, Flags]:
        """Move times that are a little early or late onto their steps. Also return which values lie between steps."""
        # The steps begin `phase` seconds after the multiples of the step: 1800 for hourly rows at 00:30, 01:30 etc.
        phase = mode(values.times[values.is_filled] % self._step)
        # The distance from the nearest start of a step. It is negative for a time that is early.
        seconds_late = (values.times - phase + self._step // 2) % self._step - self._step // 2
        if not seconds_late.any():
            return values, seconds_late != 0
        # Of the values of one zone that are near the same step, only the nearest may be moved onto it.
        nearest_first = np.argsort(np.abs(seconds_late), kind="stable")
        is_nearest = np.empty(len(seconds_late), bool)
        is_nearest[nearest_first] = (
            occurrences(values.groups[nearest_first], (values.times - seconds_late)[nearest_first]) == 0
        )
        is_small_slip = np.abs(seconds_late) <= min(_MAX_SLIP, self._step // 4)
        shifts = np.where(is_nearest & is_small_slip, seconds_late, 0)
        if shifts.any():
            moved, most = counted(int(np.count_nonzero(shifts)), "time"), duration(np.abs(shifts).max() / HOUR)
            self._reading.notes.append(f"Moved onto even steps: {moved}, by at most {most}.")
        return replace(values, times=values.times - shifts, local=values.local - shifts), seconds_late != shifts

    def _spans(self, values: _Values) -> Integers:
        """Return how many steps each value stands for. That is over 1 where part of the table has a longer step.

        For example, in a table that changes from hours to quarters of an hour, each hourly value has a span of 4.
        """
        moments, moment_of_value = np.unique(values.times, return_inverse=True)
        steps_apart = np.diff(moments) // self._step
        if not len(steps_apart) or (steps_apart == 1).all():
            return np.ones(len(moment_of_value), np.int64)
        if self._times.lengths is not None:
            steps_to_next = np.append(steps_apart, steps_apart[-1])[moment_of_value]
            return np.where(values.lengths == steps_to_next * self._step, steps_to_next, 1)
        # Without lengths, a long run of equal distances of up to an hour is a longer step. Any other distance is a gap.
        is_longer_step = (run_lengths(steps_apart) >= LONG_RUN - 1) & (steps_apart * self._step <= HOUR)
        spans = np.where(is_longer_step, steps_apart, 1)
        # A value covers the distance before it if the table gives ends, and else the distance after it. The one moment
        # that has no such distance takes the span of its neighbour.
        span_by_moment = np.append(spans[0], spans) if self._times.marked_ends else np.append(spans, spans[-1])
        return np.asarray(span_by_moment[moment_of_value])

    def _repeated_over_spans(self, values: _Values, spans: Integers) -> _Values:
        """Return the values with each one repeated for every step that it stands for."""
        if (spans == 1).all():
            return values
        if spans.sum() > MAX_STEPS * len(self._zones.names):
            raise TooLarge(f"at its shortest step it has more than the limit of {whole(MAX_STEPS)} steps")
        longer = listed([step_text(span * self._step / HOUR) for span in distinct(spans[spans > 1]).tolist()])
        self._reading.notes.append(f"The step changes. Values for {longer} are repeated to fill their time.")
        index = np.repeat(np.arange(len(spans)), spans)
        shifts = occurrences(index) * (-self._step if self._times.marked_ends else self._step)
        held = values.at(index)
        return replace(held, times=held.times + shifts, local=held.local + shifts)

    def _summands(self, values: _Values, moment_of_value: Integers, moment_count: int) -> Floats:
        """Return a matrix with a row for each moment, and a column for each summand. A missing amount is NaN."""
        names = self._zones.names
        if moment_count * len(names) * values.amounts.shape[1] > _MAX_CELLS:
            raise TooLarge(f"its {whole(len(names))} zones at {whole(moment_count)} times are too many to sum")
        by_zone = np.full((moment_count, len(names), values.amounts.shape[1]), np.nan)
        by_zone[moment_of_value, values.groups] = values.amounts
        if empty := [name for name, is_so in zip(names, np.isnan(by_zone).all(axis=(0, 2)), strict=True) if is_so]:
            cause = f"there are no loads for {listed(empty)}; choose the others"
            raise Refusal(Problem(cause, flags="--load-rows HEADING=VALUE"))
        counts = (~np.isnan(by_zone).all(axis=2)).sum(axis=0)
        if counts.min() < counts.max():
            self._sparsest_zone = (
                f" ({names[counts.argmin()]} has only {whole(int(counts.min()))} of {whole(moment_count)} times)"
            )
        # Zones that were picked one by one are all summed, with a warning if one of them is a total.
        sums_all, question = SUM in self._answers.load_rows, None
        if sums_all and self._zones.question:
            question = replace(self._zones.question, flag="--load-rows HEADING=VALUE, repeated")
        if totals := totals_among(by_zone.sum(axis=2), names, question):
            self._reading.notes.append(note_on_totals([names[total] for total in totals], sums_all))
        return np.delete(by_zone, totals if sums_all else [], axis=1).reshape(moment_count, -1)

    def _settle_outliers(self, summands: Floats, numbers: Integers) -> None:
        """Note single spikes and zeros, which are often faults of the meter, or set them to NaN in `summands`.

        `numbers` has the number of the sheet's row for each moment.
        """
        mw = summands.sum(axis=1)
        spikes, zeros = spikes_in(mw), dropouts_in(mw)
        for found, noun in ((spikes, "spike"), (zeros, "zero")):
            if not len(found):
                continue
            self._reading.offer(questions.outliers(self._answers))
            rows = listed_as("row", [str(row) for row in numbers[found].tolist()], 4)
            if self._answers.outliers == "gaps":
                summands[found] = np.nan
                note = f"Taken as missing: {counted(len(found), noun)}, in {rows}."
            elif found is spikes:
                peak = number(float(mw[found].max()), 7)
                note = f"Check the peak of {peak} MW: the load is over twice its usual highest in {rows}."
            else:
                steps = counted(len(found), "step")
                note = (
                    f"Check the load of 0 in {steps} ({rows}): it is counted as a load, but may mean a missing value."
                )
            self._reading.notes.append(note)

    def _settle_gaps(self, slots: Integers, summands: Floats, firsts: _Values) -> tuple[Integers, Floats]:
        """Return the slots that the load has, and its MW in them.

        `slots`, the rows of `summands` and `firsts` each have an element for each moment.
        `firsts` has the first value at that time, for messages.
        """
        is_complete = np.asarray(~np.isnan(summands).any(axis=1))
        if not is_complete.any():
            raise Refusal(
                f"there is no time at which all that is summed has a value{self._sparsest_zone}; choose less to sum"
            )
        kept, mw = slots[is_complete], summands[is_complete].sum(axis=1)
        mw = without_round_off(mw) if summands.shape[1] > 1 else mw
        missing = int(slots[-1]) + 1 - len(kept)
        if not missing:
            return kept, mw
        self._reading.offer(questions.gaps(self._answers))
        what = self._gaps_text(slots, is_complete, firsts)
        if not self._answers.gaps:
            self._reading.ask(
                questions.gaps(self._answers), f"{what}; fill the gaps along a straight line, or skip them"
            )
        elif self._answers.gaps == "skip":
            self._reading.notes.append(f"The gaps are skipped: {what}.")
        elif kept[-1] - kept[0] >= MAX_STEPS:
            cause = f"{what}; filled, it would pass the limit of {whole(MAX_STEPS)} steps"
            self._reading.ask(questions.gaps(self._answers, "--gaps skip"), cause)
        else:
            note = f"The gaps are filled along straight lines: {what}."
            if at_ends := int(kept[0] + slots[-1] - kept[-1]):
                steps = counted(at_ends, "step")
                note += f" At the start or the end a line has no second point, so {steps} there stay out."
            self._reading.notes.append(note)
            return _interpolated(slots, summands, kept, mw)
        return kept, mw

    def _gaps_text(self, slots: Integers, is_complete: Flags, firsts: _Values) -> str:
        """Return how many steps have no load, and where the first gap is. See `_settle_gaps` for the arguments."""
        # The number of missing slots before each complete moment, and last the number after the final one.
        sizes = np.diff(np.concatenate([[-1], slots[is_complete], [slots[-1] + 1]])) - 1
        gaps = np.flatnonzero(sizes)
        # The index of the last complete moment before the first gap, or None if the table begins with a gap.
        before = np.flatnonzero(is_complete)[gaps[0] - 1] if gaps[0] else None
        if before is None:
            where = f"at the start, in row {firsts.numbers[0]}"
        elif self._times.is_dated:
            where = f"after row {firsts.numbers[before]}, from {_time_text(firsts.local[before] + self._step)}"
        else:
            where = f"after row {firsts.numbers[before]}"
        missing, step = int(sizes.sum()), step_text(self._step / HOUR)
        steps = f"{whole(missing)} of {counted(int(slots[-1]) + 1, 'step')} of {step}"
        text = f"{steps} have no load" if missing > 1 else f"{steps} has no load"
        if self._sparsest_zone or np.isnan(firsts.amounts[firsts.is_filled]).any():
            text = f"{text} for part of the sum{self._sparsest_zone}"
        if len(gaps) == 1:
            return f"{text}, in a gap {where}"
        longest = duration(int(sizes.max()) * self._step / HOUR)
        return f"{text}, in {whole(len(gaps))} gaps of up to {longest}, the first {where}"


def _interpolated(slots: Integers, summands: Floats, kept: Integers, mw: Floats) -> tuple[Integers, Floats]:
    """Return every slot from the first kept one to the last, and its MW. Each summand is interpolated by itself."""
    every = np.arange(kept[0], kept[-1] + 1)
    filled = np.zeros(len(every))
    for summand in summands.T:
        checkpoint()
        filled += np.interp(every, slots[~np.isnan(summand)], summand[~np.isnan(summand)])
    filled = without_round_off(filled)
    filled[kept - kept[0]] = mw
    return every, filled


def _time_text(seconds: int) -> str:
    return moment_text(moment_of(seconds))


def breaks_in(sizes: Integers) -> Breaks:
    """Return (steps before it, size) for each size that is not 0. `sizes[i]` lies between step i and step i + 1.

    For example, [0, 0, 3] gives ((3, 3),).
    """
    after = np.flatnonzero(sizes)
    return tuple(zip((after + 1).tolist(), sizes[after].tolist(), strict=True))
