"""Operations on the columns of a long table, which can be cancelled and need no Python loop for each comparison."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Flags, Integers

_CHUNK = 20_000
_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


def in_chunks(items: Sequence[_Item], activity: str) -> Iterator[tuple[int, Sequence[_Item]]]:
    """Yield pieces with their positions. Between two pieces the work can be cancelled, and the window can draw."""
    for first in range(0, len(items), _CHUNK):
        checkpoint(activity, first / len(items))
        yield first, items[first : first + _CHUNK]


def factorize(items: Sequence[_Key]) -> tuple[list[_Key], Integers]:
    """Return the distinct items in the order in which they appear, and the position of each item among them."""
    known: dict[_Key, int] = {}  # `setdefault` gives each new item the next code.
    codes = np.empty(len(items), np.int64)
    for first, chunk in in_chunks(items, "Reading the table"):
        codes[first : first + len(chunk)] = [known.setdefault(item, len(known)) for item in chunk]
    return list(known), codes


def distinct(values: Integers) -> Integers:
    """Return the distinct values in ascending order. For a million values this is many times faster than np.unique."""
    ordered = np.sort(values)
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]])


def mode(values: Integers) -> int:
    """Return the most frequent value, or the smallest of several."""
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()])


def occurrences(*keys: Integers) -> Integers:
    """Return for each row how many rows above it have the same keys."""
    order = np.lexsort(keys)
    is_first = np.zeros(len(order), bool)
    is_first[:1] = True
    for key in keys:
        is_first[1:] |= np.diff(key[order]) != 0
    positions = np.arange(len(order))
    counts = np.empty(len(order), np.int64)
    counts[order] = positions - np.maximum.accumulate(np.where(is_first, positions, 0))
    return counts


def last_filled(is_filled: Flags) -> Integers:
    """Return for each row the index of the nearest filled row at or above it, for filling a column downwards."""
    return np.maximum.accumulate(np.where(is_filled, np.arange(len(is_filled)), 0))


def run_lengths(values: Integers) -> Integers:
    """Return for each value the length of the run of equal values that it belongs to."""
    runs = np.cumsum(np.append(0, values[1:] != values[:-1]))[: len(values)]
    return np.asarray(np.bincount(runs)[runs])
