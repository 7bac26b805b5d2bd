"""Puts the values in the order of their times, on even steps, and settles what is missing or there twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.core.formatting import counted, duration, listed, listed_as, number, whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.files.importers.load import summer_time
from reliagui.files.importers.load.amounts import tidied
from reliagui.files.importers.load.long_format import FIRST, SUM, Stack
from reliagui.files.importers.load.reading import (
    HOUR,
    LoadReading,
    commonest,
    distinct,
    doubt,
    moment_of,
    occurrences,
    time_text,
)
from reliagui.files.importers.load.steps import LONG_RUN, Times, run_lengths
from reliagui.files.importers.load.totals import totals_among
from reliagui.files.tables.reading import Choices
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.studies.station.inputs.load import MOST_STEPS, Breaks, Clock, LoadSeries, step_text
from reliagui.studies.station.inputs.outliers import dropouts_in, spikes_in

_GAPS = "--gaps fill or --gaps skip"
_MOST_SLIP = 120
_MOST_CELLS = 60_000_000


@dataclass(frozen=True)
class Entries:
    """The values of a table, each with its time and its place."""

    times: Integers
    """On a clock that never changes."""
    local: Integers
    lengths: Integers
    """0 where the table gives none."""
    groups: Integers
    amounts: Floats
    """A column for each of the table's that are summed."""
    numbers: Integers
    """Of their rows in the sheet."""

    def at(self, index: Integers | Flags) -> "Entries":
        return Entries(*(values[index] for values in vars(self).values()))

    @property
    def is_filled(self) -> Flags:
        return np.asarray(~np.isnan(self.amounts).all(axis=1))


class Timeline:
    def __init__(self, times: Times, stack: Stack, choices: Choices, reading: LoadReading) -> None:
        self._times, self._stack, self._choices, self._reading = times, stack, choices, reading
        self._step = times.step
        self._fewest = ""
        """Which zone lacks the most, for the messages about gaps."""

    def series(self, amounts: Floats, numbers: Integers, are_energies: Sequence[bool]) -> LoadSeries:
        """`amounts` are MW, or MWh in the columns that `are_energies`."""
        entries = self._on_even_steps(self._without_repeats(self._sorted(amounts, numbers)))
        spans = self._spans(entries)
        if any(are_energies):
            hours = np.where(are_energies, (spans * self._step / HOUR)[:, None], 1)
            entries = replace(entries, amounts=tidied(entries.amounts / hours))
            if (hours != 1).any():
                self._reading.notes.append("The values are energies, and are divided by their steps to give MW.")
        entries = self._held(entries, spans)
        moments, firsts, which = np.unique(entries.times, return_index=True, return_inverse=True)
        slots = (moments - moments[0]) // self._step
        parts = self._parts(entries, which, len(moments))
        self._settle_outliers(parts, entries.numbers[firsts])
        kept, mw = self._settle_gaps(slots, parts, entries.at(firsts))
        if len(kept) > MOST_STEPS:
            raise TooLarge(f"it has {whole(len(kept))} steps, and the limit is {whole(MOST_STEPS)}")
        offsets = (entries.local - entries.times)[firsts][np.searchsorted(slots, kept, side="right") - 1]
        start = moment_of(moments[0] + kept[0] * self._step + offsets[0]) if self._times.is_dated else None
        changes = breaks_in(np.diff(offsets) // 60) if start else ()
        if changes:
            days = [time_text(moments[0] + kept[after] * self._step + offsets[after])[:10] for after, _ in changes[:9]]
            more = f" and {whole(len(changes) - 8)} more days" * (len(changes) > 8)
            self._reading.notes.append(
                f"The clocks change, as for summer time, on {listed(list(dict.fromkeys(days[:8])), 8)}{more}."
            )
        return LoadSeries(mw, self._step / HOUR, Clock(start, breaks_in(np.diff(kept) - 1), changes))

    def _sorted(self, amounts: Floats, numbers: Integers) -> Entries:
        times, groups = self._times, self._stack.groups
        lengths = np.zeros_like(times.local) if times.lengths is None else times.lengths
        entries = Entries(times.local, times.local, lengths, groups, amounts, numbers)
        if times.universal is None:
            universal, is_kept = summer_time.on_one_clock(times, groups, entries.is_filled)
            entries = replace(entries, times=universal).at(is_kept)
        else:
            entries = replace(entries, times=times.universal)
        if len(self._stack.names) == 1 and (np.diff(entries.times) < 0).any():
            self._reading.notes.append("The rows are not in the order of their times, and are sorted.")
        return entries.at(np.lexsort((~entries.is_filled, entries.times)))

    def _without_repeats(self, entries: Entries) -> Entries:
        is_repeat = occurrences(entries.groups, entries.times) > 0
        repeats = np.flatnonzero(is_repeat & entries.is_filled)
        if len(repeats):
            self._reading.doubts.add("first")
            repeat = repeats[0]
            first = np.argmax((entries.times == entries.times[repeat]) & (entries.groups == entries.groups[repeat]))
            what = f"row {entries.numbers[repeat]} repeats the time of row {entries.numbers[first]}"
            what += (
                f", {time_text(entries.local[repeat] + self._step * self._times.marked_ends)}" * self._times.is_dated
            )
            what += f", and {counted(len(repeats) - 1, 'more row')} a time above" * (len(repeats) > 1)
            if FIRST not in self._choices.load_rows:
                raise doubt(f"{what}; put the table right, or keep the first row of each time", "--load-rows first")
            self._reading.notes.append(f"Only the first row of each time is kept: {what}.")
        return entries.at(~is_repeat)

    def _on_even_steps(self, entries: Entries) -> Entries:
        entries, is_between = self._snapped(entries)
        strays = entries.numbers[is_between & entries.is_filled]
        step = step_text(self._step / HOUR)
        if len(strays):
            self._reading.doubts.add("gaps")
            what = f"{counted(len(strays), 'row')} between the steps of {step}, first in row {strays.min()}"
            if 3 * len(strays) > len(is_between):
                raise doubt(f"its times are not evenly spaced: it has {what}; put the table right")
            if self._choices.gaps:
                self._reading.notes.append(f"Left out: {what}.")
            else:
                cause = f"it has {what}; choosing what to do with gaps leaves such rows out"
                self._reading.ask(cause, flags=_GAPS)
        elif is_between.any():
            self._reading.notes.append(f"There is a load every {step}; the rows between have none, and are left out.")
        return entries.at(~is_between)

    def _snapped(self, entries: Entries) -> tuple[Entries, Flags]:
        """A logger's row that is a little early or late stands for its step, unless another row does. Also the rest."""
        phase = commonest(entries.times[entries.is_filled] % self._step)
        late = (entries.times - phase + self._step // 2) % self._step - self._step // 2
        if not late.any():
            return entries, late != 0
        nearest_first = np.argsort(np.abs(late), kind="stable")
        is_nearest = np.empty(len(late), bool)
        is_nearest[nearest_first] = (
            occurrences(entries.groups[nearest_first], (entries.times - late)[nearest_first]) == 0
        )
        shifts = late * (is_nearest & (np.abs(late) <= min(_MOST_SLIP, self._step // 4)))
        if shifts.any():
            moved, most = counted(int(np.count_nonzero(shifts)), "time"), duration(np.abs(shifts).max() / HOUR)
            self._reading.notes.append(f"Moved onto even steps: {moved}, by at most {most}.")
        return replace(entries, times=entries.times - shifts, local=entries.local - shifts), late != shifts

    def _spans(self, entries: Entries) -> Integers:
        """How many steps each value stands for: more than one where part of the table has a longer step."""
        moments, which = np.unique(entries.times, return_inverse=True)
        apart = np.diff(moments) // self._step
        if not len(apart) or (apart == 1).all():
            return np.ones(len(which), np.int64)
        if self._times.lengths is not None:
            room = np.append(apart, apart[-1])[which]
            return np.where(entries.lengths == room * self._step, room, 1)
        spans = np.where((run_lengths(apart) >= LONG_RUN - 1) & (apart * self._step <= HOUR), apart, 1)
        return np.asarray(
            (np.append(spans[0], spans) if self._times.marked_ends else np.append(spans, spans[-1]))[which]
        )

    def _held(self, entries: Entries, spans: Integers) -> Entries:
        if (spans == 1).all():
            return entries
        if spans.sum() > MOST_STEPS * len(self._stack.names):
            raise TooLarge(f"at its shortest step it has more than the limit of {whole(MOST_STEPS)} steps")
        longer = listed([step_text(span * self._step / HOUR) for span in distinct(spans[spans > 1]).tolist()])
        self._reading.notes.append(f"The step changes. Values for {longer} are repeated to fill their time.")
        index = np.repeat(np.arange(len(spans)), spans)
        shifts = occurrences(index) * (-self._step if self._times.marked_ends else self._step)
        held = entries.at(index)
        return replace(held, times=held.times + shifts, local=held.local + shifts)

    def _parts(self, entries: Entries, which: Integers, count: int) -> Floats:
        """A row for each time, and a column for each series that goes into the sum."""
        names = self._stack.names
        if count * len(names) * entries.amounts.shape[1] > _MOST_CELLS:
            raise TooLarge(f"its {whole(len(names))} zones at {whole(count)} times are too many to sum")
        parts = np.full((count, len(names), entries.amounts.shape[1]), np.nan)
        parts[which, entries.groups] = entries.amounts
        if empty := [name for name, is_so in zip(names, np.isnan(parts).all(axis=(0, 2)), strict=True) if is_so]:
            raise doubt(f"there are no loads for {listed(empty)}; choose the others", "--load-rows HEADING=VALUE")
        counts = (~np.isnan(parts).all(axis=2)).sum(axis=0)
        if counts.min() < counts.max():
            self._fewest = f" ({names[counts.argmin()]} has only {whole(int(counts.min()))} of {whole(count)} times)"
        is_asked = SUM in self._choices.load_rows
        totals = totals_among(parts.sum(axis=2), names, "--load-rows HEADING=VALUE, repeated" if is_asked else None)
        if totals:
            what = (
                f"{listed([names[total] for total in totals])}: {'each' if totals[1:] else 'it'} is a total of others"
            )
            self._reading.notes.append(f"Left out of the sum: {what}." if is_asked else f"The sum counts twice {what}.")
        return np.delete(parts, totals if is_asked else [], axis=1).reshape(count, -1)

    def _settle_outliers(self, parts: Floats, numbers: Integers) -> None:
        """They are more often a fault of the meter than a load. Blanks them in `parts`, if that is chosen."""
        mw = parts.sum(axis=1)
        spikes, zeros = spikes_in(mw), dropouts_in(mw)
        for found, noun in ((spikes, "spike"), (zeros, "zero")):
            if not len(found):
                continue
            self._reading.doubts.add("outliers")
            rows = listed_as("row", [str(row) for row in numbers[found].tolist()], 4)
            if self._choices.outliers == "gaps":
                parts[found] = np.nan
                note = f"Taken as missing: {counted(len(found), noun)}, in {rows}."
            elif found is spikes:
                note = f"Check the peak of {number(float(mw[found].max()), 7)} MW: the load is over twice its usual "
                note += f"highest in {rows}."
            else:
                note = f"Check the load of 0 in {counted(len(found), 'step')} ({rows}): it is counted as a load, "
                note += "but may mean a missing value."
            self._reading.notes.append(note)

    def _settle_gaps(self, slots: Integers, parts: Floats, firsts: Entries) -> tuple[Integers, Floats]:
        """The slots that the load has, and its MW in them."""
        is_whole = np.asarray(~np.isnan(parts).any(axis=1))
        if not is_whole.any():
            raise doubt(f"there is no time at which all that is summed has a value{self._fewest}; choose less to sum")
        kept, mw = slots[is_whole], parts[is_whole].sum(axis=1)
        mw = tidied(mw) if parts.shape[1] > 1 else mw
        missing = int(slots[-1]) + 1 - len(kept)
        if not missing:
            return kept, mw
        self._reading.doubts.add("gaps")
        what = self._gaps_text(slots, is_whole, firsts)
        if not self._choices.gaps:
            self._reading.ask(f"{what}; fill the gaps along a straight line, or skip them", flags=_GAPS)
        elif self._choices.gaps == "skip":
            self._reading.notes.append(f"The gaps are skipped: {what}.")
        else:
            if kept[-1] - kept[0] >= MOST_STEPS:
                self._reading.ask(
                    f"{what}; filled, it would pass the limit of {whole(MOST_STEPS)} steps", flags="--gaps skip"
                )
                return kept, mw
            at_ends = int(kept[0] + slots[-1] - kept[-1])
            ends = f" At the start or the end a line has no second point, so {counted(at_ends, 'step')} there stay out."
            self._reading.notes.append(f"The gaps are filled along straight lines: {what}.{ends * bool(at_ends)}")
            every = np.arange(kept[0], kept[-1] + 1)
            filled = np.zeros(len(every))
            for part in parts.T:
                checkpoint()
                filled += np.interp(every, slots[~np.isnan(part)], part[~np.isnan(part)])
            filled = tidied(filled)
            filled[kept - kept[0]] = mw
            return every, filled
        return kept, mw

    def _gaps_text(self, slots: Integers, is_whole: Flags, firsts: Entries) -> str:
        sizes = np.diff(np.concatenate([[-1], slots[is_whole], [slots[-1] + 1]])) - 1
        gaps = np.flatnonzero(sizes)
        before = np.flatnonzero(is_whole)[gaps[0] - 1] if gaps[0] else None
        if before is None:
            where = f"at the start, in row {firsts.numbers[0]}"
        else:
            where = f"after row {firsts.numbers[before]}"
            where += f", from {time_text(firsts.local[before] + self._step)}" * self._times.is_dated
        missing, step = int(sizes.sum()), step_text(self._step / HOUR)
        steps = counted(int(slots[-1]) + 1, "step")
        text = f"{whole(missing)} of {steps} of {step} {'have' if missing > 1 else 'has'} no load"
        text += f" for part of the sum{self._fewest}" * bool(
            self._fewest or np.isnan(firsts.amounts[firsts.is_filled]).any()
        )
        if len(gaps) == 1:
            return f"{text}, in a gap {where}"
        longest = duration(int(sizes.max()) * self._step / HOUR)
        return f"{text}, in {whole(len(gaps))} gaps of up to {longest}, the first {where}"


def breaks_in(sizes: Integers) -> Breaks:
    after = np.flatnonzero(sizes)
    return tuple(zip((after + 1).tolist(), sizes[after].tolist(), strict=True))
