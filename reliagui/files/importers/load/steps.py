"""The times of the rows of a load, and the step that they show.

The *step* is the time from one value of the load to the next. Times and lengths are in whole seconds.
"""

from dataclasses import dataclass

import numpy as np

from reliagui.core.dates import DAY
from reliagui.core.formatting import duration
from reliagui.core.problems import Refusal
from reliagui.files.tables.arrays import distinct, mode, run_lengths
from reliagui.solvers.arrays import Flags, Integers
from reliagui.studies.station.inputs.load import LONGEST_STEP_S, SHORTEST_STEP_S

LONG_RUN = 24
"""A run of this many equal steps is a step of the table, and not a series of gaps."""


@dataclass
class RowTimes:
    """When each row starts, in seconds. Each array has an element for each row."""

    local: Integers
    """The times on the local clock, which may change for summer time."""
    step: int
    """The length of one step of the load. See `usual_step`."""
    is_dated: bool = True
    """Whether the times are those of the calendar. If not, only their differences mean anything."""
    universal: Integers | None = None
    """The same times on a clock without summer time, if the table gives offsets or UTC."""
    second_pass: Flags | None = None
    """The rows that the table itself marks as the second occurrence of the hour that repeats when summer time ends."""
    lengths: Integers | None = None
    """The length of each row, if the table gives the ends too."""
    marked_ends: bool = False
    """Whether the table's own times are those at which the steps end."""

    @property
    def keys(self) -> Integers:
        """For each row, a number that is equal for rows at the same instant. It is not always a time in seconds.

        When summer time ends, 02:30 comes twice. Those two rows have the same `local` time, but different keys if the
        table tells them apart.
        """
        if self.universal is not None:
            return self.universal
        # Doubling leaves room for a flag, so that the two passes through a repeated hour get different numbers.
        return self.local if self.second_pass is None else 2 * self.local + self.second_pass


def to_whole_minutes(times: Integers) -> Integers:
    """Return the times rounded to minutes where they miss them slightly, and with 23:59 as the end of its day."""
    moments = distinct(times)
    steps = np.diff(moments)
    # Times that are all 90 s apart, for example, are meant to lie between the minutes, and are not rounded.
    has_even_step_in_seconds = len(steps) > 0 and np.ptp(steps) == 0 and steps[0] % 60 != 0
    if (moments % 60).any() and len(steps) and not has_even_step_in_seconds:
        rounded = (times + 30) // 60 * 60
        if len(distinct(rounded)) == len(moments):  # Rounding must not merge two times.
            times = rounded
    # 23:59 becomes midnight only if all the other times are multiples of 5 minutes.
    is_day_end = times % DAY == DAY - 60
    if is_day_end.any() and not (times[~is_day_end] % 300).any() and not is_day_end.all():
        return np.asarray(times + 60 * is_day_end)
    return times


def usual_step(times: Integers, lengths: Integers | None = None) -> int | None:
    """Return the most frequent step in seconds, or a finer one that part of the table has.

    A finer step counts if it makes up a fifth of the steps or has a long run, and if it divides the most frequent
    step. Failing that, the most frequent of the `lengths` counts if it divides that step: rows that last 15 minutes and
    start an hour apart have a step of 15 minutes. A single time without a length gives None.
    """
    steps = np.diff(distinct(times))
    length = 0 if lengths is None else max(0, mode(lengths))
    if not len(steps):
        return _checked(length) if length else None
    step = mode(steps)
    sizes, counts = np.unique(steps[(steps < step) & (step % steps == 0)], return_counts=True)
    for size, count in zip(sizes.tolist(), counts.tolist(), strict=True):
        if 5 * count >= len(steps) or (count >= LONG_RUN and (run_lengths(steps)[steps == size] >= LONG_RUN).any()):
            return _checked(size)
    return _checked(length if length and step % length == 0 else step)


def _checked(step: int) -> int:
    if not SHORTEST_STEP_S <= step <= LONGEST_STEP_S:
        raise Refusal(
            f"its rows are {duration(step / 3600)} apart, and a load's step must be from one minute to one day"
        )
    return step
