"""Overhauls in a year that repeats, so that one which passes the end of the year goes on at its start.

Times are whole milliseconds: a *moment* is the time since the start of the year, and `year` is the year's length. Weeks
are counted from 0, and an overhaul always starts at the start of a week.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliagui.solvers.arrays import Flags, Integers

WEEKS = 52
HOUR_MS = 3_600_000
DAY_MS, WEEK_MS = 24 * HOUR_MS, 168 * HOUR_MS
WEEK_STARTS = np.arange(WEEKS, dtype=np.int64) * WEEK_MS
ANY_WEEK = tuple(range(WEEKS))


class OverhaulTask(NamedTuple):
    """One machine's overhaul, before it has a week."""

    group: int
    """The index of the group of like machines that the machine belongs to."""
    length: int
    """In ms."""
    weeks: tuple[int, ...]
    """The weeks in which it may start. A pinned overhaul has only one."""


def in_ms(hours: float) -> int:
    """Return the length of an overhaul, which is at least 1 ms."""
    return max(1, round(hours * HOUR_MS))


def covers(length: int, moments: Integers, year: int) -> Flags:
    """Return whether each moment lies in an overhaul of this length, with the shape (start weeks, moments)."""
    return np.asarray((moments - WEEK_STARTS[:, None]) % year < length)


def weeks_inside(length: int, first: int, last: int, year: int) -> tuple[int, ...]:
    """Return the start weeks that keep an overhaul wholly within the weeks `first` to `last`, both included.

    If `last` is below `first`, the window runs over the year's end. Two weeks within 10 to 12 give (10, 11).
    """
    room = (last + 1 - first) * WEEK_MS
    if last < first:
        room += year
    return tuple(week for week in ANY_WEEK if (week - first) * WEEK_MS % year + length <= room)


def most_at_once(lengths: Sequence[int], weeks: Sequence[int], year: int) -> tuple[int, Flags]:
    """Return the week at whose start the most overhauls are under way, and a flag for each of those overhauls.

    `lengths` and the start `weeks` have an item for each overhaul.
    The starts of the weeks are enough, because an overlap begins only where an overhaul does.
    """
    ms_since_start = (WEEK_STARTS[:, None] - np.array(weeks, np.int64) * WEEK_MS) % year
    out = ms_since_start < np.array(lengths, np.int64)
    week = int(out.sum(axis=1).argmax())
    return week, out[week]


def changes(lengths: Sequence[int], starts: Integers, year: int) -> Integers:
    """Return the start of the year, and every moment at which one of these overhauls starts or ends."""
    ends = (starts + np.array(lengths, np.int64)) % year
    return np.unique(np.concatenate([[0], starts.ravel(), ends.ravel()]))
