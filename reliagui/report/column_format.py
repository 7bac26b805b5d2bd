"""One format for all the numbers of a column, so that they can be compared down it at a glance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from reliagui import formatting

_SMALLEST_WRITTEN_OUT = 1e-4
_LARGEST_WRITTEN_OUT = 1e9
_MOST_DIGITS = 7
_MOST_DECADES_ALIGNED = 2


@dataclass(frozen=True)
class ColumnFormat:
    """`places` counts decimals for "exact" and "decimals", and significant digits for the other two."""

    notation: Literal["exact", "decimals", "digits", "powers"]
    places: int
    certain: float | None = None
    """The value that stands for certainty, which nothing short of it may be rounded to."""

    def show(self, value: float) -> str | None:
        """None for a value that this format would misrepresent."""
        if not math.isfinite(value):
            return None
        if self.notation == "exact":
            return formatting.fixed(value, self.places) if _has_decimals(value, self.places) else None
        if self.notation == "decimals":
            too_few_digits = value and not 10.0 ** (1 - self.places) <= abs(value) < _LARGEST_WRITTEN_OUT
            hides_its_distance = _decimals_short_of(self.certain, value) > self.places
            return None if too_few_digits or hides_its_distance else formatting.fixed(value, self.places)
        if not value:
            return "0"
        exponent = _exponent(value, self.places)
        decimals = max(self.places - 1 - exponent, _decimals_short_of(self.certain, value))
        if self.notation == "powers":
            return formatting.scientific(value, max(self.places, decimals + 1 + _exponent(value, 17)))
        is_in_range = _SMALLEST_WRITTEN_OUT <= abs(value) < _LARGEST_WRITTEN_OUT
        return formatting.fixed(value, max(0, decimals)) if is_in_range else None


def format_for(
    values: Iterable[float], digits: int, exact_digits: int, certain: float | None = None, powers: bool = True
) -> ColumnFormat:
    """Values that all have at most `exact_digits`, as typed ones do, are shown exactly.

    Others get `digits`, or more where that is what tells them apart. They share their decimals while they are of like
    size, and are all written with powers of ten once one of them needs that.
    """
    numbers = [value for value in values if value and math.isfinite(value)]
    if not numbers:
        return ColumnFormat("exact", 0)
    smallest, largest = min(map(abs, numbers)), max(map(abs, numbers))
    if (spread := max(numbers) - min(numbers)) > 1e-4 * largest and math.isfinite(spread):
        digits = min(_MOST_DIGITS, max(digits, _exponent(largest) - _exponent(spread) + 2))
    is_typed = all(_has_digits(value, exact_digits) for value in numbers)
    while is_typed and not all(_has_digits(value, digits) for value in numbers):
        digits += 1
    if smallest < _SMALLEST_WRITTEN_OUT or largest >= _LARGEST_WRITTEN_OUT:
        return ColumnFormat("powers" if powers else "digits", digits, certain)
    low, high = _exponent(smallest, digits), _exponent(largest, digits)
    for decimals in range(max(1, exact_digits - high)):
        if all(_has_decimals(value, decimals) and not _would_be_certain(certain, value, decimals) for value in numbers):
            return ColumnFormat("exact", decimals)
    if is_typed and exact_digits == _MOST_DIGITS:
        return ColumnFormat("exact", 0)  # Too far apart to align, so each keeps its own digits.
    high = min(high, -1) if certain == 1 else high
    if high - low > _MOST_DECADES_ALIGNED:
        return ColumnFormat("digits", digits, certain)
    near_certain = [_decimals_short_of(certain, value) for value in numbers]
    if min(near_certain) == 0:
        near_certain = [decimals for decimals in near_certain if decimals <= _MOST_DIGITS]
    return ColumnFormat("decimals", max(0, digits - 1 - high, digits - 2 - low, *near_certain), certain)


def _exponent(value: float, digits: int = 17) -> int:
    """Of the value once it is rounded to so many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _has_decimals(value: float, decimals: int) -> bool:
    return abs(value) < _LARGEST_WRITTEN_OUT and abs(round(value, decimals) - value) <= 4e-16 * abs(value)


def _has_digits(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value


def _would_be_certain(certain: float | None, value: float, decimals: int) -> bool:
    return value != certain and round(value, decimals) == certain


def _decimals_short_of(certain: float | None, value: float) -> int:
    """As many as show two digits of the distance to certainty; 0 for a value that is not near it."""
    if certain is None or not 0.99 * certain < value < certain:
        return 0
    return min(16 - _exponent(certain), 1 - _exponent(certain - value, 2))
