"""Numbers as people read them: small ones keep their own digits, near-certain ones the digits that matter."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property

NO_VALUE = "–"
THIN_SPACE = "\u202f"
LARGEST_WRITTEN_OUT = 1e9
_USUAL_DIGITS, _ALL_DIGITS = 4, 17
_DECIMAL_POINT = re.compile(r"\.(?=\d)")
_LONG_WHOLE_PART = re.compile(r"(?<![\w.,])(?<![eE][-+])[1-9]\d{3,20}(?![\d,])")
_marks: dict[int, str] = {}


def use_marks(decimal: str = ".", thousands: str = ",") -> None:
    """The marks of the reader's locale. With a decimal comma, thousands get a thin space, which nobody can misread."""
    _marks.update(str.maketrans({".": decimal, ",": THIN_SPACE if decimal == "," else thousands}))


def local(number_text: str) -> str:
    """A number that Python wrote, with the reader's marks."""
    return number_text.translate(_marks)


def local_decimals(text: str) -> str:
    """For stored numbers, which have no mark for thousands and may stand in a list."""
    return _DECIMAL_POINT.sub(local("."), text)


def local_stored(text: str) -> str:
    """For a typed value with its unit, range or formula: every digit is kept, and the thousands are marked."""
    marked = _LONG_WHOLE_PART.sub(lambda found: local(f"{int(found[0]):,}"), text)
    return local_decimals(marked)


def fixed(value: float, decimals: int) -> str:
    """More than six decimals are in threes, so that nines can be counted."""
    units, point, fraction = f"{value + 0.0:,.{decimals}f}".partition(".")
    if decimals > 6:
        fraction = _in_threes(fraction)
    return local(units + point + fraction)


def scientific(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return local(f"{mantissa}e{int(exponent)}")


def whole(value: int) -> str:
    if abs(value) >= 10**21:
        exponent = int(math.log10(abs(value)))
        return local(f"{value / 10**exponent:.3f}e{exponent}")
    return local(f"{value:,}")


def is_written_out(value: float) -> bool:
    """Other numbers get a power of ten."""
    return 1e-3 <= abs(value) < LARGEST_WRITTEN_OUT


def decimals_near_one(chance: float, as_percent: bool = False) -> int:
    """As many as show three digits of its distance from 1; 0 for a chance that is not near it."""
    if not (0.999 if as_percent else 0.99) < chance < 1:
        return 0
    return min(16, 2 - math.floor(math.log10(1 - chance))) - 2 * as_percent


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if isinstance(value, Precise):
        digits, value = max(digits, value.digits), value.printed
    if value == 0:
        return "0"
    if not is_written_out(value) and abs(_rounded(value, digits)) != 1e-3:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return local(f"{_trimmed(mantissa)}e{int(exponent)}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return local(_trimmed(f"{without_idle_digits(value, digits):,.{decimals}f}"))


def without_idle_digits(value: float, digits: int) -> float:
    """A large result keeps no more digits than a small one. A whole number may be a count or typed, and keeps all."""
    digits = max(digits, 4)
    if abs(value) < 10**digits or math.isclose(value, round(value), rel_tol=1e-13):
        return value
    return float(f"{value:.{digits}g}")


def as_given(value: float, *beside: float) -> str:
    """An input in a sentence. A typed one keeps its digits.

    A worked-out one, such as the median of a range, has four, or as many as tell it from the values `beside` it.
    """
    return number(_given(value, beside))


def _given(value: float, beside: Sequence[float]) -> Precise:
    if math.isclose(value, _rounded(value, 7), rel_tol=1e-12):
        return Precise(_rounded(value, 7), 7)
    gaps = [abs(value - other) for other in beside if not math.isclose(value, other, rel_tol=1e-12)]
    leeway = min(gaps, default=math.inf) / 2
    digits = max(_USUAL_DIGITS, _digits_to_keep(value, lambda rounded: abs(rounded - value) < leeway))
    return Precise(_rounded(value, digits), digits)


def _digits_to_keep(value: float, is_true: Callable[[float], bool]) -> int:
    """The one rule of rounding: the fewest digits from which on the rounded value still says what is true."""
    return next((digits + 1 for digits in range(_ALL_DIGITS - 1, 0, -1) if not is_true(_rounded(value, digits))), 1)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def rounded_up(value: float) -> float:
    """Return a positive value rounded up to the usual digits, so that a printed "enough" is really enough."""
    return _rounded_towards(value, math.ceil)


def rounded_down(value: float) -> float:
    """Return a positive value rounded down to the usual digits, so that a printed limit really holds."""
    return _rounded_towards(value, math.floor)


def _rounded_towards(value: float, towards: Callable[[float], int]) -> float:
    exponent = math.floor(math.log10(value)) + 1 - _USUAL_DIGITS
    if value < LARGEST_WRITTEN_OUT:
        exponent = min(0, exponent)
    # Rounding to 13 digits first keeps a floating-point error from adding a whole step.
    return float(f"{towards(_rounded(value / 10.0**exponent, 13))}e{exponent}")


def rounded(value: float, digits: int) -> float:
    """Return the value rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")


def whole_percent(share: float) -> str:
    """Return a share as a whole percentage, such as "24 %"."""
    return f"{round(100 * share)} %"


def every(hours: float) -> str:
    """Return how often something is done, such as "every month" or "every 2.5 years"."""
    return f"every {duration(hours).removeprefix('1 ')}"


class Precise(float):
    """A number that `number`, `probability`, `percent`, tables and workbooks show with at least `digits` digits."""

    digits: int

    def __new__(cls, value: float, digits: int = 1) -> Precise:
        made = super().__new__(cls, value)
        made.digits = digits
        return made

    @property
    def printed(self) -> float:
        """The value that is rounded for print."""
        return float(self)


class AgainstTarget(Precise):
    """A figure that is never printed on the wrong side of its target, nor equal to a target that it misses.

    Print the target as `number(figure.target)`, or likewise as a probability or a percentage.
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
        """Another value against the same target, such as the end of a band."""
        return AgainstTarget(value, self.limit, is_minimum=self.is_minimum)

    @cached_property
    def target(self) -> Precise:
        if self.limit == _rounded(self.limit, 12):
            return Precise(self.limit, 12)
        return _given(self.limit, [float(self), 1.0] if self.is_minimum else [float(self)])

    @cached_property
    def printed(self) -> float:
        if self._agrees(self):
            return float(self)
        # The figure and the target differ only by a rounding error, so the verdict decides.
        if self.is_met:
            return float(self.target)
        return self.target * (1 - 1e-15) if self.is_minimum else self.target * (1 + 1e-14)

    @cached_property
    def digits(self) -> int:  # type: ignore[override]
        limits = [self.target, *([self.limit] if self.printed == self else [])]
        return _digits_to_keep(
            self.printed, lambda rounded: all(self._meets(rounded, limit) == self.is_met for limit in limits)
        )

    def _agrees(self, value: float) -> bool:
        return self._meets(value, self.target) == self.is_met

    def _meets(self, value: float, limit: float) -> bool:
        return value >= limit if self.is_minimum else value <= limit


def needs_more_digits(value: object, digits: int) -> bool:
    """Whether a format of so many digits could misrepresent the value."""
    return isinstance(value, Precise) and math.isfinite(value) and (value.digits > digits or value.printed != value)


def plain(value: float, digits: int = 12) -> str:
    """A number that can be stored or typed back in. It does not follow the locale."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def probability(value: float | None, digits: int = 4) -> str:
    if value is None or not (decimals := decimals_near_one(value)):
        return number(value, digits)
    if isinstance(value, Precise):
        decimals, value = max(decimals, value.digits), value.printed
    if decimals <= 6:
        return local(f"{value:.{decimals}f}".rstrip("0"))
    fraction = f"{value:.{decimals}f}"[2:].rstrip("0")
    return local("0." + (_in_threes(fraction) if len(fraction) > 4 else fraction))


def percent(value: float | None) -> str:
    if value is None or math.isnan(value):
        return NO_VALUE
    decimals = decimals_near_one(value, as_percent=True)
    if isinstance(value, Precise) and needs_more_digits(value, _USUAL_DIGITS):
        digits = max(value.digits, _USUAL_DIGITS, decimals + 2)
        # A float times 100 could differ in the last of so many digits.
        return local(f"{_trimmed(format(Decimal(plain(value.printed, digits)).scaleb(2), 'f'))} %")
    if decimals:
        return local(f"{_trimmed(f'{100 * value:.{decimals}f}')} %")
    return f"{number(100 * value)} %"


def share_of(value: float) -> str:
    """A ratio of two results. Unlike a probability, its digits beside 100 % are only the rounding of the two."""
    return percent(round(value, 7) if value > 0.5 else value)


def duration(hours: float | None, digits: int = 3) -> str:
    """A time in the unit that a person would choose for it."""
    if hours is None or not math.isfinite(hours):
        return number(hours)
    for least, size, unit in _DURATIONS:
        if hours >= least:
            return _with_time_unit(number(hours / size, digits), unit)
    return f"{number(hours * 3.6e6, digits)} ms" if hours else "0 hours"


def duration_like(other: str, hours: float, digits: int) -> str:
    """In the unit of another duration, if `other` is one."""
    for _, size, unit in _DURATIONS:
        if other.removesuffix("s").endswith(f" {unit}"):
            return _with_time_unit(number(hours / size, digits), unit)
    return duration(hours, digits)


def _with_time_unit(amount: str, unit: str) -> str:
    return f"{amount} {unit}" + "s" * (amount != "1")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{whole(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {whole(len(names) - most)} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def listed_as(noun: str, names: Sequence[str], most: int = 6) -> str:
    """Such as "row 2" or "rows 2 and 5"."""
    return f"{noun}{'s' * (len(names) > 1)} {listed(names, most)}"


def how_often(per_year: float) -> str:
    if per_year > 1.05:
        return f"about {number(_two_digits(per_year), 2)} times a year"
    if per_year > 0.95:
        return "about once a year"
    if per_year < 1e-300:
        return "practically never" if per_year else "never"
    return f"about once in {number(_two_digits(1 / per_year), 2)} years"


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


_DURATIONS = (
    (8760, 8760, "year"),
    (2190, 730, "month"),
    (72, 24, "day"),
    (1, 1, "hour"),
    (1 / 60, 1 / 60, "minute"),
    (1 / 3600, 1 / 3600, "second"),
)


def _in_threes(fraction: str) -> str:
    return THIN_SPACE.join(fraction[start : start + 3] for start in range(0, len(fraction), 3))


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
