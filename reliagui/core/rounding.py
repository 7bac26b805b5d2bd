"""The one rule that decides the digits and the notation of every number that the program prints.

1. A result has four significant digits. A number that was typed keeps the digits that it was typed with.
2. A number from 0.001 up to a billion is written out, and any other has a power of ten.
3. Rounding never changes what a number says. A probability near 1 keeps three digits of its distance from 1, and a
   figure that has a target keeps as many digits as it takes to stay on its own side of the target.

`round_for_print` applies the rule to one number, and `ColumnRounding` to the numbers of a column. Both return a
`Rounded`, which `core.formatting` turns into text and a workbook into the format of a cell.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

Scale = Literal["number", "probability", "percent"]
"""A "percent" is a probability or a share that is printed times 100."""

USUAL_DIGITS = 4
TYPED_DIGITS = 7
"""A number with at most this many digits is taken to have been typed."""
_BAND_DIGITS = 3
_ALL_DIGITS = 17
_LEAST_EXPONENT_WRITTEN_OUT, _LARGEST_WRITTEN_OUT = -3, 1e9
_NEGLIGIBLE_SPREAD = 1e-4
_TYPED_TARGET_DIGITS = 12
"""A typed target may have more than `TYPED_DIGITS`, because it can begin with many nines, as in 99.999 999 95 %."""
_JUST_BELOW, _JUST_ABOVE = 1 - 1e-15, 1 + 1e-14
"""Factors that change a number in its 15th digit. A minimum is a probability near 1, whose first digit is a 9, so it
needs a smaller relative step than a maximum, whose first digit may be a 1."""
_SMALLEST_ALIGNED = 1e-4
"""A column of typed numbers is written out down to this size, so that its decimal points line up."""


class Rounded(NamedTuple):
    """How one number is printed."""

    value: float | Decimal
    """The number to print with these `decimals`. A percentage is already multiplied by 100."""
    decimals: int
    """With a power of ten, these are the decimals of the mantissa."""
    is_scientific: bool = False
    is_percent: bool = False
    is_near_one: bool = False
    """Whether it begins with nines that the reader has to count."""


def round_for_print(value: float, digits: int = USUAL_DIGITS, scale: Scale = "number") -> Rounded:
    """Return how a finite number is printed with at least `digits` significant digits."""
    is_percent = scale == "percent"
    near_one = _decimals_near_one(value, scale)
    if isinstance(value, Precise) and value.needs_more_than(digits):
        digits = max(digits, value.digits)
        value = value.printed
        if is_percent:
            # A float times 100 could differ in the last of so many digits.
            digits = max(digits, near_one + 2)
            exact = Decimal(f"{value:.{digits}g}").scaleb(2)
            return Rounded(exact, max(0, digits - 1 - exact.adjusted()), is_percent=True, is_near_one=near_one > 0)
    is_certain = value == 1 and scale != "number"
    if is_percent:
        value *= 100
    if value == 0 or is_certain:
        return Rounded(value, 0, is_percent=is_percent)
    exponent = _exponent(value, digits)
    if exponent < _LEAST_EXPONENT_WRITTEN_OUT or abs(value) >= _LARGEST_WRITTEN_OUT:
        return Rounded(value, digits - 1, is_scientific=True, is_percent=is_percent)
    decimals = max(0, digits - 1 - exponent, near_one)
    return Rounded(
        _without_insignificant_digits(value, digits), decimals, is_percent=is_percent, is_near_one=near_one > 0
    )


def _decimals_near_one(chance: float, scale: Scale) -> int:
    """Return the decimals that show three digits of the distance from 1, or 0 if the number is not near 1."""
    if scale == "number" or not (0.999 if scale == "percent" else 0.99) < chance < 1:
        return 0
    decimals = min(16, 2 - math.floor(math.log10(1 - chance)))
    return decimals - 2 if scale == "percent" else decimals


def _without_insignificant_digits(value: float, digits: int) -> float:
    """Return a large result with zeros for its last digits. A whole number may be a count or typed, and keeps all."""
    digits = max(digits, USUAL_DIGITS)
    if abs(value) < 10**digits or math.isclose(value, round(value), rel_tol=1e-13):
        return value
    return rounded(value, digits)


def _exponent(value: float, digits: int = _ALL_DIGITS) -> int:
    """Return the power of ten that the value has once it is rounded to this many digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


@dataclass(frozen=True)
class ColumnRounding:
    """One precision for all the numbers of a column."""

    scale: Scale
    usual_digits: int
    """The digits that a number of this column has by itself."""
    digits: int
    """The digits that it has in the column, which are more if the numbers would otherwise all look the same."""
    exact_decimals: int | None = None
    """The fixed decimals of a column whose numbers are all short, as typed ones are.

    `of` returns None for a number that these decimals cannot show exactly, and the caller rounds that number by itself.
    So with 0, whole numbers line up and every other number keeps its own digits.
    """

    def of(self, value: float) -> Rounded | None:
        """Return how a number is printed in the column, or None if the column's precision would misrepresent it."""
        is_percent = self.scale == "percent"
        shown = 100 * value if is_percent else value
        if not math.isfinite(shown) or self._needs_own_digits(value):
            return None
        if self.exact_decimals is None:
            return round_for_print(float(value), self.digits, self.scale)
        if _has_decimals(shown, self.exact_decimals):
            return Rounded(shown, self.exact_decimals, is_percent=is_percent)
        return None

    def _needs_own_digits(self, value: float) -> bool:
        near_one = _decimals_near_one(value, "probability") if self.scale == "probability" else 0
        return isinstance(value, Precise) and value.needs_more_than(max(self.usual_digits, near_one))


def column_rounding(values: Iterable[float], digits: int, exact_digits: int, scale: Scale) -> ColumnRounding:
    """Return the precision that suits these numbers of a column.

    Numbers that all have at most `exact_digits` are shown exactly. Others get `digits`, or more where so few would not
    tell the largest from the smallest. A caller passes `TYPED_DIGITS` as `exact_digits` for a column of typed inputs.
    Such a column is never rounded, even if its numbers are too far apart to share their decimals.
    """
    factor = 100 if scale == "percent" else 1
    numbers = [factor * value for value in values if value and math.isfinite(factor * value)]
    if not numbers:
        return ColumnRounding(scale, digits, digits, exact_decimals=0)
    smallest, largest = min(map(abs, numbers)), max(map(abs, numbers))
    needed = _digits_to_tell_apart(numbers, digits)
    certainty = None if scale == "number" else factor

    def is_exact(number: float, decimals: int) -> bool:
        """Return whether these decimals show the number exactly. A probability is never rounded up to 1 or 100 %."""
        return _has_decimals(number, decimals) and (number == certainty or round(number, decimals) != certainty)

    if smallest >= _SMALLEST_ALIGNED:
        for decimals in range(max(1, exact_digits - _exponent(largest, needed))):
            if all(is_exact(number, decimals) for number in numbers):
                return ColumnRounding(scale, digits, needed, decimals)
    if exact_digits == TYPED_DIGITS and all(rounded(number, TYPED_DIGITS) == number for number in numbers):
        # They are typed, but too far apart to line up. Each that is not whole then keeps its own digits.
        return ColumnRounding(scale, digits, needed, exact_decimals=0)
    return ColumnRounding(scale, digits, needed)


def _digits_to_tell_apart(numbers: Sequence[float], digits: int) -> int:
    """Return `digits`, or more if the largest and the smallest number first differ after so many.

    With four digits, 100.02 and 100.05 would look alike, so they get more. A spread of at most `_NEGLIGIBLE_SPREAD` of
    the largest number counts as no difference: 1.00001 and 1.00005 keep `digits`.
    """
    largest, spread = max(map(abs, numbers)), max(numbers) - min(numbers)
    if not _NEGLIGIBLE_SPREAD * largest < spread < math.inf:
        return digits
    first_to_differ = _exponent(largest) - _exponent(spread) + 1
    return min(TYPED_DIGITS, first_to_differ + 1) if first_to_differ > digits else digits


def _has_decimals(value: float, decimals: int) -> bool:
    return abs(value) < _LARGEST_WRITTEN_OUT and abs(round(value, decimals) - value) <= 4e-16 * abs(value)


def rounded(value: float, digits: int) -> float:
    """Return the value rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")


def rounded_up(value: float) -> float:
    """Return a positive value rounded up to the usual digits, so that a printed "enough" is really enough."""
    return _rounded_towards(value, math.ceil)


def rounded_down(value: float) -> float:
    """Return a positive value rounded down to the usual digits, so that a printed limit really holds."""
    return _rounded_towards(value, math.floor)


def _rounded_towards(value: float, towards: Callable[[float], int]) -> float:
    if value < 1e-290:
        return value  # Its last digit would be too small for a float.
    exponent = math.floor(math.log10(value)) + 1 - USUAL_DIGITS
    if value < _LARGEST_WRITTEN_OUT:
        exponent = min(0, exponent)
    # Rounding to 13 digits first keeps a floating-point error from adding a whole step.
    return float(f"{towards(rounded(value / 10.0**exponent, 13))}e{exponent}")


def rounded_band_end(end: float, band: Sequence[float | None], scale: Scale, figure: object = None) -> float:
    """Return one end of the uncertainty `band` of a `figure`, with only the digits that the draws can give.

    That is three digits, or near 1 two digits of the distance from 1. A narrow band keeps the usual digits, and no end
    is rounded across the figure's target.
    """
    if scale != "number" and end > 0.9:
        rough = rounded(1 - rounded(1 - end, _BAND_DIGITS - 1), 15)
    elif all(other is not None and abs(other - end) <= 0.02 * abs(end) for other in band):
        rough = end
    else:
        rough = rounded(end, _BAND_DIGITS)
    if not isinstance(figure, AgainstTarget):
        return rough
    exact, shortened = figure.likewise(end), figure.likewise(rough)
    return shortened if shortened.is_met == exact.is_met else exact


def with_given_digits(value: float, beside: Sequence[float] = ()) -> Precise:
    """Return an input with the digits to quote it by.

    A typed input keeps its digits. One that was worked out, such as the median of a range, has the usual digits, or as
    many as tell it from the values `beside` it.
    """
    if math.isclose(value, rounded(value, TYPED_DIGITS), rel_tol=1e-12):
        return Precise(rounded(value, TYPED_DIGITS), TYPED_DIGITS)
    gaps = [abs(value - other) for other in beside if not math.isclose(value, other, rel_tol=1e-12)]
    leeway = min(gaps, default=math.inf) / 2
    digits = max(USUAL_DIGITS, _digits_to_keep(value, lambda shortened: abs(shortened - value) < leeway))
    return Precise(rounded(value, digits), digits)


def _digits_to_keep(value: float, is_true: Callable[[float], bool]) -> int:
    """Return the smallest n for which `is_true` holds for the value rounded to n digits, and to any more digits."""
    return next((digits + 1 for digits in range(_ALL_DIGITS - 1, 0, -1) if not is_true(rounded(value, digits))), 1)


class Precise(float):
    """A number that is printed with at least `digits` digits, in sentences, tables and workbooks alike."""

    digits: int

    def __new__(cls, value: float, digits: int = 1) -> Precise:
        made = super().__new__(cls, value)
        made.digits = digits
        return made

    @property
    def printed(self) -> float:
        """The value that is rounded for print."""
        return float(self)

    def needs_more_than(self, digits: int) -> bool:
        """Return whether simply rounding to this many digits could misrepresent the number."""
        return self.digits > digits or self.printed != self


class AgainstTarget(Precise):
    """A figure that is never printed on the wrong side of its target, nor equal to a target that it misses.

    `limit` is the exact target, and `target` is the same number with the digits to print it by. The figure is printed
    by rounding `printed` to `digits`. Print the target as `number(figure.target)`, or likewise as a
    probability or a percentage.
    """

    limit: float
    is_minimum: bool
    is_met: bool

    def __new__(
        cls, value: float, limit: float = 0.0, is_met: bool | None = None, is_minimum: bool = False
    ) -> AgainstTarget:
        """`is_met` is the verdict, which may forgive a rounding error. The limit is a maximum unless `is_minimum`."""
        made = float.__new__(cls, value)
        made.limit, made.is_minimum = limit, is_minimum
        made.is_met = made._meets(value, limit) if is_met is None else is_met
        return made

    def likewise(self, value: float) -> AgainstTarget:
        """Return another value against the same target, such as the end of a band."""
        return AgainstTarget(value, self.limit, is_minimum=self.is_minimum)

    @cached_property
    def target(self) -> Precise:
        """The limit, with the digits that tell it from this figure.

        A typed limit keeps all its digits. A limit that was worked out, such as a linked one, is shortened. If it is a
        minimum, it may be a probability near 1, and it must then not be printed as 1.
        """
        if self.limit == rounded(self.limit, _TYPED_TARGET_DIGITS):
            return Precise(self.limit, _TYPED_TARGET_DIGITS)
        return with_given_digits(self.limit, [float(self), 1.0] if self.is_minimum else [float(self)])

    @cached_property
    def printed(self) -> float:
        """The figure itself, or the nearest number that lies on the verdict's side of the printed target."""
        if self._meets(self, self.target) == self.is_met:
            return float(self)
        # The figure and the target differ only by a rounding error, so the verdict decides.
        if self.is_met:
            return float(self.target)
        return self.target * (_JUST_BELOW if self.is_minimum else _JUST_ABOVE)

    @cached_property
    def digits(self) -> int:  # type: ignore[override]
        """The fewest digits that keep the verdict against both the printed and the exact target.

        A figure that `printed` has moved to match its verdict is checked against the printed target only.
        """
        limits = [self.target, self.limit] if self.printed == self else [self.target]
        return _digits_to_keep(
            self.printed, lambda shortened: all(self._meets(shortened, limit) == self.is_met for limit in limits)
        )

    def _meets(self, value: float, limit: float) -> bool:
        return value >= limit if self.is_minimum else value <= limit
