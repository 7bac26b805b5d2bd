"""Fields that hold a number: a rate, a time, a share, a plain number or a count.

A value has three forms. `from_typing` turns the *text* of a control into the *stored* value, which the study file
holds, and `as_typed` turns it back. `read` parses the stored value into the number for the calculation, or raises
`Refusal`. In a time field that shows days, the text "2" is stored as "2 d" and is read as 48.0 hours.

A *bare* number has no unit. A *range*, such as "2 to 5 d", is an uncertain value. `other_reading` gives the same value
in other terms, such as "= 48 h", which the form shows beside the field.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

from reliagui.core import formatting, quantities
from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import (
    HOURS_PER_YEAR,
    dimension_of,
    read_quantity,
    size_of,
    split_number,
    split_range,
    unit_of,
)
from reliagui.inputs.fields.base import Value, try_to
from reliagui.report.model import Abridged

RATE_UNITS = ("/yr", "/d", "/h", "FPMH", "FIT")
TIME_UNITS = ("yr", "mo", "wk", "d", "h", "min", "s", "ms")
_DAYS_IN_YEARS = re.compile(r"\b(?:d|days?)\s*(?:/|in\b|per\b|a\b|each\b|every\b)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Numeric(Value):
    """A field that What if can vary. It reads a range as its median."""

    has_numbers: ClassVar[bool] = True
    certain: bool = field(default=False, kw_only=True)
    """Whether it is a setting or a fact, and so takes no range."""

    @property
    def takes_range(self) -> bool:
        return not self.certain

    @property
    def units(self) -> tuple[str, ...]:
        """The units on offer. A field of no particular kind takes any quantity, unless it has a rate's unit."""
        return (*RATE_UNITS, *TIME_UNITS) if self.unit else ("", "%", *RATE_UNITS, *TIME_UNITS)

    def with_implied_unit(self, number: str) -> str | None:
        """Return a number that is stored without a unit, written with one. None means that none is implied."""
        return f"{number} {self.unit}" if self.unit and try_to(self.read, number) is not None else None

    def check_range(self, stored: object) -> None:
        """Refuse a range if the field takes none, or if one of its ends is not a value that the field takes."""
        if ends := split_range(stored):
            if not self.takes_range:
                raise Refusal(f"{quoted(stored)} is a range, and this takes one value")
            # A range of these kinds without a unit is left to `read`, which gives better advice on it.
            if quantities.read_range(stored).unit or not isinstance(self, Rate | Time | Share):
                for end in ends:
                    self.read(end)

    def hint(self, stored: object) -> str:
        if not split_range(stored):
            return self.other_reading(stored)
        self.read(stored)
        median = quantities.read_range(stored).median(isinstance(self, Share))
        return f"(median {formatting.number(float(median.amount))} {median.unit}".strip() + ")"

    def from_typing(self, text: str, unit: str = "") -> object:
        """Add the shown `unit` to a bare number or range. Without a unit, a bare number becomes an int or a float."""
        if unit and (ends := split_range(text)) and quantities.are_bare_numbers(ends[1]):
            return f"{text} {unit}"
        parts = split_number(text)
        is_bare_number = parts is not None and not parts[1]  # The parts are the number and what follows it.
        if not is_bare_number:
            return text
        if unit:
            return f"{text} {unit}"
        try:
            amount = read_quantity(text).amount
        except Refusal:
            return text
        return int(amount) if abs(amount) < 2**53 and amount == int(amount) else float(amount)

    def as_typed(self, stored: object) -> str:
        if isinstance(stored, Abridged):
            return stored.shown
        return repr(stored).replace("e-0", "e-") if isinstance(stored, float) else str(stored)

    def shown_unit(self, stored: object) -> str:
        return unit_of(stored) or self.unit

    def can_vary(self, stored: object) -> bool:
        """Return whether What if and What matters most may change this value."""
        return True

    def amount_in(self, stored: object, unit: str) -> float:
        """Return the value as a number of `unit`."""
        return float(Fraction(self.read(stored)) / size_of(unit))

    def converted(self, stored: object, unit: str, digits: int = 12) -> str:
        """Return the same value, or the same range, written in `unit`."""
        ends = sorted(self.amount_in(end, unit) for end in split_range(stored) or [stored])
        return f"{' to '.join(formatting.plain(end, digits) for end in ends)} {unit}"

    def scaled(self, stored: object, factor: float) -> object:
        """Return the number as it is written times `factor`, kept within the field's limits."""
        quantity = read_quantity(stored)
        return self.from_typing(formatting.plain(float(quantity.amount) * factor), quantity.unit)


@dataclass(frozen=True, eq=False)
class Rate(Numeric):
    """A rate, which may also be typed as its mean time. It is read per hour."""

    time_means: str = "on average"
    """The words that follow its mean time where that is shown, such as "between failures"."""
    may_be_zero: bool = True
    is_repair: bool = field(default=False, kw_only=True)
    """Its mean time is how long something lasts, such as a repair or a test, and not the time between two events."""

    def read(self, stored: object) -> float:
        self.check_range(stored)
        rate = quantities.read_rate(stored)
        if not rate and not self.may_be_zero:
            raise Refusal(f"{quoted(stored)} means that it never happens; it must be above 0")
        return rate

    @property
    def units(self) -> tuple[str, ...]:
        rates_first = dimension_of(self.unit) == "rate"
        return (*RATE_UNITS, *TIME_UNITS) if rates_first else (*TIME_UNITS, *RATE_UNITS)

    def from_typing(self, text: str, unit: str = "") -> object:
        return 0 if text.lower() == "never" else super().from_typing(text, unit)

    def as_judged(self, value: float) -> float:
        return 1 / value

    def other_reading(self, stored: object) -> str:
        rate = self.read(stored)
        if not rate:
            return "= never"
        if read_quantity(stored).dimension == "time":
            if rate < 1e-2:
                return f"= {formatting.number(rate * HOURS_PER_YEAR)} /yr"
            return f"= {formatting.number(rate)} /h"
        hours = 1 / rate
        time = f"{formatting.number(hours)} h" if 1 <= hours < 2 * HOURS_PER_YEAR else formatting.duration(hours)
        return f"= {time} {self.time_means}"

    def default_on_show(self, default: object) -> object:
        """Return a default in the field's own unit, although a published one may be exact only as a rate."""
        if unit_of(default) in ("", self.unit):
            return default
        return f"{formatting.plain(self.amount_in(default, self.unit), 5)} {self.unit}"

    def amount_in(self, stored: object, unit: str) -> float:
        if unit in quantities.TIME_UNITS:
            rate = self.read(stored)
            return 1 / rate / float(size_of(unit)) if rate else math.inf
        return super().amount_in(stored, unit)


@dataclass(frozen=True, eq=False)
class Time(Numeric):
    """A length of time. It is read in hours."""

    may_be_zero: bool = False

    @property
    def units(self) -> tuple[str, ...]:
        return TIME_UNITS

    def read(self, stored: object) -> float:
        self.check_range(stored)
        hours = quantities.read_time(stored)
        if not hours and not self.may_be_zero:
            raise Refusal(f"{quoted(stored)} must be longer than 0")
        return hours

    def other_reading(self, stored: object) -> str:
        hours = self.read(stored)
        if unit_of(stored) != "h":
            return f"= {formatting.number(hours)} h"
        return f"= {formatting.duration(hours)}" if hours >= 72 else ""


@dataclass(frozen=True, eq=False)
class YearlyTime(Time):
    """A time in each year, so that "2 wk" and "2 wk/yr" are the same."""

    @property
    def units(self) -> tuple[str, ...]:
        return "mo", "wk", "d", "h"

    def read(self, stored: object) -> float:
        if dimension_of(unit_of(stored)) != "time per year":
            return super().read(stored)
        self.check_range(stored)
        quantity = read_quantity(stored)
        if quantity.amount < 0:
            raise Refusal(f"{quoted(stored)} is negative")
        return super().read(f"{quantity.amount:e} {quantity.unit.removesuffix('/yr')}")

    def amount_in(self, stored: object, unit: str) -> float:
        return super().amount_in(stored, unit.removesuffix("/yr"))


@dataclass(frozen=True, eq=False)
class LossOfLoadTime(YearlyTime):
    """Hours of lost load a year. By convention a LOLE in days counts daily peaks, and is no length of time."""

    @property
    def units(self) -> tuple[str, ...]:
        return "h/yr", "min/yr"

    def read(self, stored: object) -> float:
        if isinstance(stored, str) and _DAYS_IN_YEARS.search(stored):
            raise Refusal(
                f"{quoted(stored)} counts the days whose peak load is not met, and cannot be converted to hours; "
                'write the target in hours a year, such as "2.4 h/yr"'
            )
        return super().read(stored)

    @property
    def can_be_doubted(self) -> bool:
        return True

    def doubt(self, stored: object) -> str:
        if unit_of(stored) != "d" or not (hours := try_to(self.read, stored)):
            return ""
        return (
            f"{quoted(stored)} is read as {formatting.number(hours)} hours of lost load a year, "
            "not as a count of days whose peak load is not met; write the target in h/yr"
        )

    def shown_unit(self, stored: object) -> str:
        unit = super().shown_unit(stored)
        return f"{unit}/yr" if f"{unit}/yr" in self.units else unit

    def other_reading(self, stored: object) -> str:
        hours = self.read(stored)
        return "" if self.shown_unit(stored) == "h/yr" else f"= {formatting.number(hours)} h/yr"


@dataclass(frozen=True, eq=False)
class Share(Numeric):
    """A fraction, which may also be typed as a percentage. It is read as a number from 0 to 1."""

    may_be_zero: bool = True
    may_be_one: bool = True
    is_downtime: bool = field(default=False, kw_only=True)
    """It may also be given as the time that is lost in a year, such as "5 min/yr"."""
    is_success: bool = field(default=False, kw_only=True)
    """It is a probability of working, and not of failing."""

    @property
    def units(self) -> tuple[str, ...]:
        return ("%", "", "min/yr", "h/yr") if self.is_downtime else ("%", "")

    def with_implied_unit(self, number: str) -> str | None:
        fraction = None if split_range(number) else try_to(read_quantity, number)
        return f"{formatting.plain(float(fraction.amount * 100), 15)} %" if fraction else None

    def read(self, stored: object) -> float:
        self.check_range(stored)
        is_time = self.is_downtime and dimension_of(unit_of(stored)) == "time per year"
        share = _read_downtime(stored) if is_time else quantities.read_fraction(stored)
        if (share == 0 and not self.may_be_zero) or (share == 1 and not self.may_be_one):
            raise Refusal(f"{quoted(stored)} must be {'below 100 %' if share else 'above 0'}")
        return share

    def shown_unit(self, stored: object) -> str:
        """A number without a unit is a fraction, even one that is too large. The integer 0 has the field's unit."""
        is_bare = isinstance(stored, int | float) or (isinstance(stored, str) and quantities.are_bare_numbers(stored))
        return "" if is_bare and (isinstance(stored, float) or stored not in (0, "0")) else super().shown_unit(stored)

    def other_reading(self, stored: object) -> str:
        share = self.read(stored)
        if 0 < share < 0.01:
            return f"= 1 in {formatting.number(1 / share, 3)}"
        return "" if unit_of(stored) else f"= {formatting.percent(share)}"

    def scaled(self, stored: object, factor: float) -> object:
        share = self.read(stored)
        if split_range(stored) and not unit_of(stored):
            stored = share  # Only this field knows that the range is of a fraction, whose median differs.
        # A share that must stay below 1 goes at most halfway there.
        most = 1 if self.may_be_one else (1 + share) / 2
        return super().scaled(stored, min(factor, most / share) if share else factor)


@dataclass(frozen=True, eq=False)
class Number(Numeric):
    """A plain number. It may be typed with its `unit`, and with no other."""

    may_be_zero: bool = True
    least: float = 0
    most: float = 1e15

    @property
    def units(self) -> tuple[str, ...]:
        return (self.unit,) if self.unit else ()

    def read(self, stored: object) -> float:
        # A shortcut for the usual case, which matters in a long table.
        if type(stored) in (int, float) and self.least < stored <= self.most:  # type: ignore[operator]
            return float(stored)  # type: ignore[arg-type]
        self.check_range(stored)
        # `read_quantity` would refuse an unknown unit by listing the units of times and rates, which do not apply here.
        parts = split_number(stored) if isinstance(stored, str) and not split_range(stored) else None
        is_unknown_unit = parts is not None and _is_word(parts[1]) and quantities.standard_unit(parts[1]) is None
        if is_unknown_unit or (quantity := read_quantity(stored)).unit not in ("", self._standard_unit):
            raise Refusal(f"{quoted(stored)} must be a plain number" + _unit_phrase(self.unit))
        value = float(quantity.amount)
        if value < 0 <= self.least:
            raise Refusal(f"{quoted(stored)} is negative")
        if not value and not self.may_be_zero:
            raise Refusal(f"{quoted(stored)} must be above 0")
        if not self.least <= value <= self.most:
            limits = f"{formatting.plain(self.least)} to {formatting.plain(self.most)}"
            raise Refusal(f"{quoted(stored)} is outside the limits of {limits}")
        return value

    def from_typing(self, text: str, unit: str = "") -> object:
        parts = None if split_range(text) else split_number(text)
        if parts and self.unit and unit_of(text) == self._standard_unit:
            text = parts[0]  # The number is stored without the field's own unit.
        return super().from_typing(text)

    @property
    def _standard_unit(self) -> str | None:
        return quantities.standard_unit(self.unit)

    def shown_unit(self, stored: object) -> str:
        return self.unit

    def amount_in(self, stored: object, unit: str) -> float:
        return float(self.read(stored))


@dataclass(frozen=True, eq=False)
class Count(Number):
    """A whole number."""

    @property
    def takes_range(self) -> bool:
        return False

    def read(self, stored: object) -> int:
        value = super().read(stored)
        if not value.is_integer():
            raise Refusal(f"{quoted(stored)} is not a whole number")
        return int(value)

    def scaled(self, stored: object, factor: float) -> object:
        """Return the scaled count. It moves by at least 1, or a small count would seem not to matter."""
        count = self.read(stored)
        moved = round(count * factor)
        if moved == count and factor != 1:
            moved += 1 if factor > 1 else -1
        return max(int(self.least), moved)


def _read_downtime(stored: object) -> float:
    """Return a time lost per year as a fraction of the year.

    A half or more is refused, because such a target would be taken for an availability.
    """
    if split_range(stored):
        raise Refusal(f"{quoted(stored)} is a range, and a time lost per year takes one value")
    if not 0 <= (share := read_quantity(stored).value) < 0.5:
        raise Refusal(f"{quoted(stored)} must be at least 0 and less than half of the year")
    return share


def _is_word(text: str) -> bool:
    return text.isalpha() or text.startswith("in ")


def _unit_phrase(unit: str) -> str:
    if not unit:
        return ""
    return f" {unit}" if unit.startswith("per ") else f" of {unit}"
