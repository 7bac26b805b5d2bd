"""The step of a load, from the times of its rows."""

from dataclasses import dataclass

import numpy as np

from reliagui.core.formatting import duration
from reliagui.files.importers.load.reading import DAY, commonest, distinct, doubt
from reliagui.solvers.arrays import Flags, Integers
from reliagui.studies.station.inputs.load import LONGEST_STEP_S, SHORTEST_STEP_S

LONG_RUN = 24
"""So many equal steps in a row are no accident."""


@dataclass
class Times:
    """When each row starts, in seconds."""

    local: Integers
    step: int
    is_dated: bool = True
    universal: Integers | None = None
    """The same on a clock that never changes, where the table gives that."""
    second_pass: Flags | None = None
    """The rows that the table itself puts in the hour that is repeated when summer time ends."""
    lengths: Integers | None = None
    """Where each row has its end as well."""
    marked_ends: bool = False
    """Whether the table's own times are those at which the steps end."""

    @property
    def keys(self) -> Integers:
        """Equal for rows that the table puts at the same time."""
        if self.universal is not None:
            return self.universal
        return self.local if self.second_pass is None else 2 * self.local + self.second_pass


def to_whole_minutes(times: Integers) -> Integers:
    """Loggers and spreadsheets miss the minute by a little, and some write the end of a day as 23:59."""
    moments = distinct(times)
    steps = np.diff(moments)
    if (moments % 60).any() and len(steps) and (np.ptp(steps) or steps[0] % 60 == 0):
        rounded = (times + 30) // 60 * 60
        times = rounded if len(distinct(rounded)) == len(moments) else times
    is_day_end = times % DAY == DAY - 60
    if is_day_end.any() and not (times[~is_day_end] % 300).any() and not is_day_end.all():
        return np.asarray(times + 60 * is_day_end)
    return times


def usual_step(times: Integers, lengths: Integers | None = None) -> int | None:
    """The commonest step, or a finer one that part of the table has. None for a single time of unknown length."""
    steps = np.diff(distinct(times))
    length = 0 if lengths is None else max(0, commonest(lengths))
    if not len(steps):
        return _checked(length) if length else None
    step = commonest(steps)
    sizes, counts = np.unique(steps[(steps < step) & (step % steps == 0)], return_counts=True)
    for size, count in zip(sizes.tolist(), counts.tolist(), strict=True):
        if 5 * count >= len(steps) or (count >= LONG_RUN and (run_lengths(steps)[steps == size] >= LONG_RUN).any()):
            return _checked(size)
    return _checked(length if length and step % length == 0 else step)


def run_lengths(values: Integers) -> Integers:
    """For each value, how many equal ones stand together with it."""
    runs = np.cumsum(np.append(0, values[1:] != values[:-1]))[: len(values)]
    return np.asarray(np.bincount(runs)[runs])


def _checked(step: int) -> int:
    if not SHORTEST_STEP_S <= step <= LONGEST_STEP_S:
        raise doubt(f"its rows are {duration(step / 3600)} apart, and a load's step must be from one minute to one day")
    return step
