"""One precision for all the numbers of a column, with the digits that each has as a key figure."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from reliagui.core import formatting

_SMALLEST_EXACT = 1e-4
_MOST_DIGITS = 7


@dataclass(frozen=True)
class ColumnFormat:
    """`places` counts decimals for "exact", and significant digits for "digits"."""

    notation: Literal["exact", "digits"]
    places: int
    certain: float | None = None
    """The value that stands for certainty, which nothing short of it may be rounded to."""

    def show(self, value: float) -> str | None:
        """None for a value that this format would misrepresent."""
        if not math.isfinite(value):
            return None
        if self.notation == "exact":
            return formatting.fixed(value, self.places) if _has_decimals(value, self.places) else None
        if not value or value == self.certain:
            return formatting.fixed(value, 0)
        if not formatting.is_written_out(value):
            return formatting.scientific(value, self.places)
        decimals = self.places - 1 - _exponent(value, self.places)
        rounded = formatting.without_idle_digits(value, self.places)
        return formatting.fixed(rounded, max(0, decimals, self._decimals_short_of_certain(value)))

    def _decimals_short_of_certain(self, value: float) -> int:
        if self.certain is None:
            return 0
        return formatting.decimals_near_one(value / self.certain, as_percent=self.certain == 100)


def format_for(values: Iterable[float], digits: int, exact_digits: int, certain: float | None = None) -> ColumnFormat:
    """Values that all have at most `exact_digits`, as typed ones do, are shown exactly.

    Others get `digits`, or more where so few would not tell the largest from the smallest.
    """
    numbers = [value for value in values if value and math.isfinite(value)]
    if not numbers:
        return ColumnFormat("exact", 0)
    smallest, largest = min(map(abs, numbers)), max(map(abs, numbers))
    if (spread := max(numbers) - min(numbers)) > 1e-4 * largest and math.isfinite(spread):
        first_to_differ = _exponent(largest) - _exponent(spread) + 1
        digits = min(_MOST_DIGITS, first_to_differ + 1) if first_to_differ > digits else digits
    for decimals in range(max(1, exact_digits - _exponent(largest, digits)) if smallest >= _SMALLEST_EXACT else 0):
        if all(_has_decimals(value, decimals) and not _would_be_certain(certain, value, decimals) for value in numbers):
            return ColumnFormat("exact", decimals)
    if exact_digits == _MOST_DIGITS and all(_has_digits(value, exact_digits) for value in numbers):
        return ColumnFormat("exact", 0)  # Too far apart to align, so each keeps its own digits.
    return ColumnFormat("digits", digits, certain)


def _exponent(value: float, digits: int = 17) -> int:
    """Of the value once it is rounded to so many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _has_decimals(value: float, decimals: int) -> bool:
    return abs(value) < formatting.LARGEST_WRITTEN_OUT and abs(round(value, decimals) - value) <= 4e-16 * abs(value)


def _has_digits(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value


def _would_be_certain(certain: float | None, value: float, decimals: int) -> bool:
    return value != certain and round(value, decimals) == certain
