"""Finds the clock changes of summer time in a load's local times, and removes them, using the tz database.

The table does not name its time zone, so the changes are inferred from its gaps and duplicates. Times are local, in
seconds since 1970. A `zone` is a time zone, whereas `load_zones` numbers the area that each row's load belongs to.

- A *repeat* is a night hour that occurs twice. The hours 1, 2, 2, 3 suggest that the clocks went back.
- A *hole* is a gap of an hour or more, which may simply be missing data.
- A row's *pass* is 0 if it is the first at its local time in its load zone, and 1 if it is the second.
- A *skip* is a hole of exactly one hour at night. The hours 0, 1, 3, 4 suggest that the clocks went forward.

Repeats and skips are the *candidates*. One is accepted as a change if the best-fitting time zone has a change then. If
no zone explains any, all are accepted if they alternate. A repeat that the table itself marks is always accepted.
"""

import datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from reliagui.core.dates import DAY, HOUR, moment_of
from reliagui.files.importers.load.steps import RowTimes
from reliagui.files.tables.arrays import distinct, occurrences
from reliagui.solvers.arrays import Flags, Integers

_COMMON_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
_OTHER_ZONES = (
    "America/Mexico_City", "America/Havana", "America/Santiago", "America/Sao_Paulo", "America/Asuncion",
    "Europe/Moscow", "Europe/Istanbul", "Asia/Jerusalem", "Asia/Beirut", "Asia/Amman", "Asia/Tehran", "Africa/Cairo",
    "Africa/Casablanca", "Africa/Windhoek",
)  # fmt: skip
"""There is one zone for each set of dates on which clocks change."""


class _ClockChange(NamedTuple):
    """A repeat or a hole, as the change of the clocks that would explain it."""

    start: int
    """The local time at which the repeated hour, or the time without a value, begins."""
    stop: int
    forward: int
    """Seconds; negative when the clocks go back."""


def is_night(times: Integers) -> Flags:
    """Return whether each time is between 22:00 and 05:00, which is when clocks are changed."""
    return np.asarray((times + 2 * HOUR) % DAY < 7 * HOUR)


def begins_on(midnight: int) -> bool:
    """Return whether summer time begins anywhere on the day that starts at `midnight`."""
    zones = (*_COMMON_ZONES, *_OTHER_ZONES)
    return any(_seconds_forward(zone, midnight - HOUR, midnight + DAY // 2) == HOUR for zone in zones)


def without_summer_time(times: RowTimes, load_zones: Integers, is_filled: Flags) -> tuple[Integers, Flags]:
    """Return each row's time on a clock that never changes, and which rows to keep.

    That clock agrees with the local one until the first change. So the hours 1, 2, 2, 3 become 1, 2, 3, 4, and the
    hours 0, 1, 3, 4 become 0, 1, 2, 3.

    The empty rows that some tables have for the skipped hour are not kept. `is_filled` says which rows have a load.
    """
    local, is_kept = times.local, np.ones(len(times.local), bool)
    # `second_pass` flags the rows that the table itself marks as the repeated hour. It is None without such marks.
    can_show_changes = times.is_dated or times.second_pass is not None
    step_divides_an_hour = HOUR % times.step == 0
    if not (step_divides_an_hour and can_show_changes):
        return local, is_kept
    passes = _pass_of_each_row(times, load_zones)
    repeats = _repeated_hours(distinct(local[passes == 1]), times.step)
    moments = distinct(local[is_filled])
    holes = _holes(moments, times.step)
    skips = [hole for hole in holes if hole.stop - hole.start == HOUR and is_night(np.array(hole.start))]
    zone, changes = _best_zone([*repeats, *skips], int(np.ptp(local))) if times.is_dated else ("", [])
    if not changes and _do_alternate(sorted([*repeats, *skips])):
        changes = [*repeats, *skips]
    if times.second_pass is not None:
        marked_as_repeated = set(local[times.second_pass].tolist())
        changes += [repeat for repeat in repeats if repeat not in changes and repeat.start in marked_as_repeated]
    unchanging_times = local.copy()
    for change in changes:
        if change.forward < 0:
            is_after_change = (local >= change.stop) | ((local >= change.start) & (passes > 0))
            unchanging_times[is_after_change] += HOUR
    accepted_skips = [change for change in changes if change.forward > 0]
    for change in [*accepted_skips, *_hidden_changes(zone, holes, changes)]:
        unchanging_times[local >= change.stop] -= change.forward
        is_kept &= (local < change.start) | (local >= change.stop)
    return unchanging_times, is_kept


def _pass_of_each_row(times: RowTimes, load_zones: Integers) -> Integers:
    """Return the pass of each row. In a table that runs backwards, the passes are counted from the bottom."""
    if times.second_pass is not None:
        # `occurrences` counts the equal rows above each row. `times.keys` differ between the two marked passes, so
        # that count is 0 for both, and the mark adds the 1.
        return np.asarray(occurrences(load_zones, times.keys) + times.second_pass)
    steps = np.diff(times.local)
    order = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    return occurrences(load_zones[order], times.local[order])[order]


def _repeated_hours(repeated: Integers, step: int) -> list[_ClockChange]:
    """Return a change back for each night hour whose times occur twice."""
    runs = np.split(repeated, np.flatnonzero(np.diff(repeated) > HOUR) + 1) if 0 < len(repeated) < 10**5 else []
    # A run that lacks some steps of its hour is taken to start on the full hour.
    starts = [
        int(run[0]) if len(run) * step == HOUR else int(run[0]) // HOUR * HOUR
        for run in runs
        if np.ptp(run) < HOUR and is_night(run[0])
    ]
    return [_ClockChange(start, start + HOUR, -HOUR) for start in starts]


def _holes(moments: Integers, step: int) -> list[_ClockChange]:
    """Return the gaps of an hour or more. Where part of the table has a longer step, that step is no gap."""
    steps = np.diff(moments)
    before, after = np.append(step, steps[:-1]), np.append(steps[1:], step)
    # The step that is expected at each gap is that of its two neighbours, if they agree and are at most an hour.
    expected_steps = np.where((before == after) & (before <= HOUR), before, step)[: len(steps)]
    found = np.flatnonzero(steps - expected_steps >= HOUR)
    return [_ClockChange(int(moments[i] + expected_steps[i]), int(moments[i + 1]), HOUR) for i in found]


def _best_zone(candidates: list[_ClockChange], span: int) -> tuple[str, list[_ClockChange]]:
    """Return the time zone that explains the most candidates, and those candidates.

    One of the `_OTHER_ZONES` has to explain two, unless the table's `span` in seconds is too short to have two changes.
    The result is ("", []) if no zone fits.
    """
    best: tuple[str, list[_ClockChange]] = ("", [])
    for zone in (*_COMMON_ZONES, *_OTHER_ZONES) if candidates else ():
        # One change is kept for each night, which is counted from noon to noon.
        by_night = {
            (change.start + DAY // 2) // DAY: change
            for change in candidates
            if _seconds_forward(zone, change.start - HOUR - 1, change.stop + HOUR) == change.forward
        }
        is_enough = zone in _COMMON_ZONES or len(by_night) > 1 or span < 120 * DAY
        if is_enough and len(by_night) > len(best[1]):
            best = zone, list(by_night.values())
    return best


def _do_alternate(candidates: list[_ClockChange]) -> bool:
    """Return whether the changes go forward and back in turn, months apart, which shows summer time on any dates."""
    pairs = list(pairwise(candidates))
    return bool(pairs) and all(a.forward != b.forward and b.start - a.start > 80 * DAY for a, b in pairs)


def _hidden_changes(zone: str, holes: list[_ClockChange], changes: list[_ClockChange]) -> list[_ClockChange]:
    """Return the zone's changes that fall inside a true gap, and so make that gap an hour shorter or longer."""
    hidden = []
    for hole in holes if zone else ():
        if forward := _seconds_forward(zone, hole.start - 1, hole.stop):
            near = [change for change in changes if hole.start - DAY < change.start < hole.stop + DAY]
            if not near:
                hidden.append(hole._replace(forward=forward))
    return hidden


def _seconds_forward(zone: str, earlier: int, later: int) -> int:
    """Return how many seconds the zone's clocks go forward between two of its local times."""
    before, after = (_zone(zone).utcoffset(moment_of(time)) or datetime.timedelta() for time in (earlier, later))
    return round((after - before).total_seconds())


@cache
def _zone(name: str) -> ZoneInfo:
    return ZoneInfo(name)
