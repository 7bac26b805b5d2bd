"""Finds a value that is far from those of similar rows, and that would fit among them if it had another unit.

For example, among failure rates of 2 /yr and 3 /yr, a rate of 4 /h was probably meant as 4 /yr. Values are compared as
hours, so a rate counts as its mean time. A `row` is an index into the values.

`field.usual` is the field's `UsualSpan`, if it has one. `field.doubt(value)` is a warning for a value outside that
span, and is "" for a usual value. `LIKE_ROWS` and `CLEAR_GAP` are ratios of two values: the first is the smallest that
is suspicious, and the second suggests by itself that hours and years were mixed up.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from reliagui.core.quantities import dimension_of, read_quantity, size_of
from reliagui.inputs.fields import Numeric, try_to
from reliagui.inputs.links import Resolved, dimensions_for
from reliagui.inputs.plausible import CLEAR_GAP, LIKE_ROWS

_NEAR = 3
"""With the right unit, a value is at most this factor outside the span of the others."""
_HOURS_AND_YEARS = {"/h": "/yr", "/yr": "/h", "h": "yr", "yr": "h"}


class UnitSlip(NamedTuple):
    """A value that probably has the wrong unit."""

    row: int
    other: int
    """The row with the nearest of the values that it is compared with."""
    factor: float
    """The ratio of the two values, the larger over the smaller."""
    likely_unit: str


class _Entry(NamedTuple):
    """A `_Parsed` value with its row. Entries sort by `hours` and then by `row`."""

    hours: float
    row: int
    amount: str
    unit: str


class _Parsed(NamedTuple):
    """A time or a rate."""

    hours: float
    """The time, or the mean time of a rate."""
    amount: str
    """The number that was typed, without its unit."""
    unit: str


def slips_among(field: Numeric, values: Sequence[object]) -> list[UnitSlip]:
    """Return at most one likely slip for each of the values, which are those of one field in similar rows."""
    parsed = (
        (index, _parse(field, value)) for index, value in enumerate(values) if isinstance(value, str | int | float)
    )
    entries = sorted(_Entry(found.hours, index, found.amount, found.unit) for index, found in parsed if found)
    if len(entries) < 2:
        return []
    slips = [*_inverted_twins(field, values, entries), *_outside_the_main_group(field, values, entries)]
    return list({slip.row: slip for slip in slips}.values())


def _inverted_twins(field: Numeric, values: Sequence[object], entries: list[_Entry]) -> Iterator[UnitSlip]:
    """Find a rate that was meant as a mean time, or the reverse, such as 40 /yr beside 50 yr.

    The two rows have nearly the same number, and are far apart. The row that is further from a typical value is wrong.
    """
    by_unit: dict[str, list[_Entry]] = {}
    for entry in entries:
        by_unit.setdefault(entry.unit, []).append(entry)
    typical = (field.usual.typical if field.usual else 0) or entries[len(entries) // 2].hours
    for entry in entries:
        inverse = entry.unit.removeprefix("/") if entry.unit.startswith("/") else f"/{entry.unit}"
        if inverse not in by_unit or isinstance(values[entry.row], Resolved):
            continue
        corrected, others = f"{entry.amount} {inverse}", by_unit[inverse]
        if not (found := _parse(field, corrected)) or field.doubt(corrected):
            continue
        # The twin is the entry in the inverse unit that is nearest to the corrected value.
        after = bisect_left(others, found.hours, key=lambda other: other.hours)
        _, twin = min((_factor(other.hours, found.hours), other) for other in others[max(0, after - 1) : after + 1])
        factor = _factor(entry.hours, twin.hours)
        is_the_odd_one = _factor(entry.hours, typical) > _factor(twin.hours, typical)
        if _factor(twin.hours, found.hours) <= _NEAR and factor >= LIKE_ROWS and is_the_odd_one:
            yield UnitSlip(entry.row, twin.row, factor, inverse)


def _factor(first: float, second: float) -> float:
    return max(first / second, second / first)


def _outside_the_main_group(field: Numeric, values: Sequence[object], entries: list[_Entry]) -> Iterator[UnitSlip]:
    """Find the values outside the main group that would fit into it with another unit.

    The sorted values are split into groups at each wide gap. One group is taken to be right: a usual one before an
    unusual one, and then the largest.
    """
    groups, gap = [[entries[0]]], field.usual.like_rows if field.usual else LIKE_ROWS
    for earlier, entry in pairwise(entries):
        if entry.hours >= earlier.hours * gap:
            groups.append([])
        groups[-1].append(entry)

    def credibility(group: list[_Entry]) -> tuple[bool, int, float, int]:
        """Return a key that prefers a usual group, and then a larger, a more typical and an earlier one."""
        is_usual = not all(field.doubt(values[entry.row]) for entry in group)
        typical = field.usual.typical if field.usual else 0
        distance = abs(math.log(group[len(group) // 2].hours) - math.log(typical)) if typical else 0
        return is_usual, len(group), -distance, -min(entry.row for entry in group)

    main_group = max(groups, key=credibility)
    units = [unit for unit, _ in Counter(entry.unit for entry in main_group).most_common()]
    for entry in (entry for group in groups if group is not main_group for entry in group):
        nearest = main_group[0] if entry.hours < main_group[0].hours else main_group[-1]
        factor = _factor(entry.hours, nearest.hours)
        # One other row is weak evidence, unless the rows are of one kind of plant.
        is_one_kind_of_plant = gap < LIKE_ROWS  # Only a field of such rows, as of machines, has a narrower gap.
        candidates = units if len(main_group) > 1 or factor >= CLEAR_GAP or is_one_kind_of_plant else []
        if factor >= CLEAR_GAP and entry.unit in _HOURS_AND_YEARS:
            candidates = [*candidates, _HOURS_AND_YEARS[entry.unit]]
        if isinstance(values[entry.row], Resolved):
            continue  # The unit of a linked value was not typed in this row.
        for unit in candidates:
            corrected = f"{entry.amount} {unit}"
            found = _parse(field, corrected)
            if (
                found
                and main_group[0].hours / _NEAR <= found.hours <= main_group[-1].hours * _NEAR
                and not field.doubt(corrected)
            ):
                yield UnitSlip(entry.row, nearest.row, factor, unit)
                break


@lru_cache(2**16, typed=True)
def _parse(field: Numeric, stored: str | float) -> _Parsed | None:
    """Return the hours, the digits and the unit of a time or a rate, or None for zero, never and anything else.

    It is cached, because a table asks again for every row at every keystroke.
    """
    quantity = try_to(read_quantity, stored)
    if not quantity or quantity.amount <= 0 or (not quantity.unit and try_to(field.read, stored) is None):
        return None
    unit = quantity.unit or field.unit
    dimension, value = dimension_of(unit), float(quantity.amount) * float(size_of(unit))
    if dimension not in ("rate", "time") or dimension not in dimensions_for(field) or not 1e-300 < value < 1e300:
        return None
    return _Parsed(1 / value if dimension == "rate" else value, f"{quantity.amount:e}", unit)
