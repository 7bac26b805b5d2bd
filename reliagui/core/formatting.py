"""Writes numbers, durations and lists as text for people. `core.rounding` decides the digits.

`plain` is for what is stored. All other text follows the reader's locale, and so must never be parsed again.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.rounding import USUAL_DIGITS, Rounded, Scale, round_for_print, rounded, with_given_digits

NO_VALUE = "–"
THIN_SPACE = "\u202f"
_MAX_UNGROUPED_DECIMALS = 6
_DECIMAL_POINT = re.compile(r"\.(?=\d)")
_LONG_WHOLE_PART = re.compile(r"(?<![\w.,])(?<![eE][-+])[1-9]\d{3,20}(?![\d,])")
_marks: dict[int, str] = {}
"""The `str.translate` table from Python's decimal point and thousands separator to those of the reader."""


def use_marks(decimal: str = ".", thousands: str = ",") -> None:
    """Set the marks of the reader's locale. With a decimal comma, thousands get a thin space, which nobody misreads."""
    _marks.update(str.maketrans({".": decimal, ",": THIN_SPACE if decimal == "," else thousands}))


def local(number_text: str) -> str:
    """Return a number that Python wrote, with the reader's marks."""
    return number_text.translate(_marks)


def local_decimals(text: str) -> str:
    """Return stored numbers with the reader's decimal mark. They may stand in a list, so commas are left alone."""
    return _DECIMAL_POINT.sub(local("."), text)


def local_stored(text: str) -> str:
    """Return a typed value, range or formula with the reader's marks for decimals and thousands, and every digit."""
    marked = _LONG_WHOLE_PART.sub(lambda found: local(f"{int(found[0]):,}"), text)
    return local_decimals(marked)


def plain(value: float, digits: int = 12) -> str:
    """Return a number as text that can be stored or typed back in. It does not follow the locale."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def written(figure: Rounded, keeps_zeros: bool = False) -> str:
    """Return a rounded number as text. A column or a key figure `keeps_zeros` at the end, and a sentence does not."""
    value = figure.value or 0  # This drops the sign of −0.
    layout = f".{figure.decimals}e" if figure.is_scientific else f",.{figure.decimals}f"
    digits, _, exponent = format(value, layout).partition("e")
    units, _, fraction = digits.partition(".")
    if not keeps_zeros:
        fraction = fraction.rstrip("0")
    is_long = figure.decimals > _MAX_UNGROUPED_DECIMALS and len(fraction) > 4 and not figure.is_scientific
    if is_long and (keeps_zeros or figure.is_near_one):
        fraction = THIN_SPACE.join(fraction[start : start + 3] for start in range(0, len(fraction), 3))
    text = local(f"{units}.{fraction}" if fraction else units)
    if exponent:
        text = f"{text}e{int(exponent)}"
    return f"{text} %" if figure.is_percent else text


def number(value: float | None, digits: int = USUAL_DIGITS, scale: Scale = "number") -> str:
    """Return a number as it stands in a sentence. None and NaN are a dash."""
    if value is None or math.isnan(value):
        return NO_VALUE
    if math.isinf(100.0 * value if scale == "percent" else value):
        infinity = "∞" if value > 0 else "−∞"
        return f"{infinity} %" if scale == "percent" else infinity
    return written(round_for_print(value, digits, scale))


def probability(value: float | None, digits: int = USUAL_DIGITS) -> str:
    return number(value, digits, "probability")


def percent(value: float | None) -> str:
    return number(value, USUAL_DIGITS, "percent")


def whole_percent(share: float) -> str:
    """Return a share as a whole percentage, such as "24 %"."""
    return f"{round(100 * share)} %"


def share_of(value: float) -> str:
    """Return a ratio of two results as a percentage. Its far digits near 100 % are rounding errors, and are dropped."""
    return percent(round(value, 7) if value > 0.5 else value)


def as_given(value: float, *beside: float) -> str:
    """Return an input as a sentence quotes it: as it was typed, or with digits that tell it from those `beside` it."""
    return number(with_given_digits(value, beside))


def whole(value: int) -> str:
    """Return a count. A count of states may be too large for a float, and then gets a power of ten."""
    if abs(value) >= 10**21:
        exponent = int(math.log10(abs(value)))
        return local(f"{value / 10**exponent:.3f}e{exponent}")
    return local(f"{value:,}")


class TimeUnit(NamedTuple):
    """A unit in which durations are written."""

    symbol: str
    singular: str
    plural: str
    hours: float
    """Its length."""
    from_hours: float
    """The shortest duration that is written in it."""


YEAR = TimeUnit("yr", "year", "years", HOURS_PER_YEAR, HOURS_PER_YEAR)
HOUR = TimeUnit("h", "hour", "hours", 1, 1)
_TIME_UNITS = (
    YEAR,
    TimeUnit("mo", "month", "months", 730, 3 * 730),
    TimeUnit("d", "day", "days", 24, 3 * 24),
    HOUR,
    TimeUnit("min", "minute", "minutes", 1 / 60, 1 / 60),
    TimeUnit("s", "second", "seconds", 1 / 3600, 1 / 3600),
    TimeUnit("ms", "ms", "ms", 1 / 3.6e6, -math.inf),
)


def time_unit(hours: float) -> TimeUnit:
    """Return the unit that a person would choose for a duration."""
    if hours == 0 or not math.isfinite(hours):
        return HOUR
    return next(unit for unit in _TIME_UNITS if hours >= unit.from_hours)


def hours_or_years(longest_hours: float) -> TimeUnit:
    """Return the unit for times of operation up to this length. Days and months would disguise running hours."""
    return YEAR if longest_hours >= 2 * YEAR.hours else HOUR


def duration(hours: float | None, digits: int = 3, unit: TimeUnit | None = None) -> str:
    """Return a duration such as "4.5 days", in the `unit` or else in the one that suits it."""
    if hours is None or not math.isfinite(hours):
        return number(hours)
    unit = unit or time_unit(hours)
    amount = number(hours / unit.hours, digits)
    return f"{amount} {unit.singular if amount == '1' else unit.plural}"


def duration_range(low: float, high: float, digits: int, unit: TimeUnit | None = None) -> str:
    """Return two durations in hours as "3 to 5 days", or as "20 hours to 5 days" if they take different units."""
    low_unit, high_unit = unit or time_unit(low), unit or time_unit(high)
    start = number(low / low_unit.hours, digits) if low_unit == high_unit else duration(low, digits)
    return f"{start} to {duration(high, digits, high_unit)}"


def every(hours: float) -> str:
    """Return how often something is done, such as "every year" or "every 2.5 years"."""
    unit = time_unit(hours)
    return f"every {unit.singular if rounded(hours / unit.hours, 3) == 1 else duration(hours)}"


def how_often(per_year: float) -> str:
    """Return a frequency in round words, such as "about once in 9 years"."""
    if per_year > 1.05:
        return f"about {number(rounded(per_year, 2), 2)} times a year"
    if per_year > 0.95:
        return "about once a year"
    if per_year < 1e-300:
        return "practically never" if per_year else "never"
    return f"about once in {number(rounded(1 / per_year, 2), 2)} years"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun, such as "1 draw" or "1,024 draws"."""
    return f"{whole(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Return names as "A, B and C". Those after the first `most` are only counted."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {whole(len(names) - most)} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def listed_as(noun: str, names: Sequence[str], most: int = 6) -> str:
    """Return names after their noun, such as "row 2" or "rows 2 and 5"."""
    return f"{noun}s {listed(names, most)}" if len(names) > 1 else f"{noun} {listed(names, most)}"
