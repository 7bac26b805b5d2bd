"""Parses text such as "2 /yr", "50 years" or "500 FIT" as numbers. Times are in hours, and rates are per hour."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Literal

from reliagui.core.problems import Problem, Refusal, quoted

HOURS_PER_YEAR = 8760.0

_HOURS_IN = {
    "ms": Fraction(1, 3_600_000),
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": Fraction(1),
    "d": Fraction(24),
    "wk": Fraction(168),
    "mo": Fraction(730),
    "yr": Fraction(8760),
}
_SPELLINGS = {
    "ms": "msec millisecond milliseconds",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "w wks week weeks",
    "mo": "mos month months",
    "yr": "y a yrs year years annum",
}
TIME_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
"""The standard unit for each spelling of a unit of time."""
_KNOWN_UNITS_ADVICE = "times are in ms, s, min, h, d, wk, mo or yr, and rates in /h, /d, /yr, /1e6 h or FIT"
_SHORTEST_TIME, _LONGEST_TIME = 1e-15, 1e300
_LONGEST_TEXT = 200

_SPACES = " \u00a0\u202f\u2009'’"
"""The spaces and apostrophes that may separate groups of three digits."""
# The groups are the number and the rest of the text.
_LEADING_NUMBER = re.compile(
    rf"([+-]?[.,]?[0-9](?:[0-9.,]|[{_SPACES}](?=[0-9]{{3}}(?![0-9])))*(?:[eE][+-]?[0-9]+)?)\s*(.*)", re.DOTALL
)
# Only these words count events. Any word would let "10 hours a year" or "2 thousand a year" pass as 10 or 2 a year.
_EVENTS = (
    "failure|fault|outage|trip|event|time|occurrence|occ|incident|interruption|breakdown|derating"
    "|repair|restoration|test|inspection|demand|operation|call|start|transition|f"
)
_PER = rf"(?:(?:(?:forced|line)\s+)?(?:{_EVENTS})s?\b\.?\s*)?(?:1\s*/|/|(?:per|an?|each|every)\s)\s*"
# Such as "/yr", "failures per year", "a year" or "h^-1".
_PER_TIME = re.compile(rf"{_PER}(\w+)|([a-z]+)\s*(?:\^?-1|⁻¹)")
_MILLION = rf"1e\+?0?6|10\s*(?:\^|\*\*)\s*6|10⁶|1[,.{_SPACES}]?000[,.{_SPACES}]?000|(?:1\s*)?million\s"
_BILLION = r"1e\+?0?9|10\s*(?:\^|\*\*)\s*9|10⁹|(?:1\s*)?billion\s"
# Such as "/1e6 h", "/(10^9 h)" or "per million hours".
_PER_MANY_HOURS = re.compile(rf"{_PER}(\()?(?:(?P<million>{_MILLION})|{_BILLION})\s*(?:h|hrs?|hours?)(?(1)\))")
_NAMED_RATES = {"FIT": Fraction(1, 10**9), "FPMH": Fraction(1, 10**6)}
_TIME_PER_YEAR = re.compile(r"([a-z]+)\s*(?:/|\s(?:per|a|each|every)\s)\s*(?:y|a|yr|year|annum)")
_PER_MWH = re.compile(r"(?:/|per\s)\s*mwh")
# Such as "years between failures". The window shows this beside a rate, so a user may type it too.
_MEAN_TIME = re.compile(r"([a-z]+)\s+(?:each|on average|between(?: failures| faults| events| demands| deratings)?)")
_ONE_IN = re.compile(r"1\s+in\s+([0-9][0-9.,e\s]*)")
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")

_TO = re.compile(r"\s+to\s+|\s*–\s*(?=[0-9.,])", re.IGNORECASE)
_BETWEEN_NUMBERS = re.compile(rf";|,\s|{_TO.pattern}", re.IGNORECASE)
_NAMED_FIGURE = re.compile(r"(?:MTBF|MTTF|MTTR|λ)[\s:=]+(\d.*)", re.IGNORECASE)
# These are not read as ranges: handbooks print 3.0-6 for 3.0e-6, and 1..4 may be a slip for 1.4.
_MISSPELT_TO = re.compile(r"(?<![eE^])\s*(?:[-‐‑‒—−~…]|\.{2,3}|to)\s*(?=[0-9])")

Dimension = Literal["none", "time", "rate", "percent", "power", "time per year", "price"]


@dataclass(frozen=True)
class Quantity:
    """A number with its unit, exactly as it was written."""

    amount: Decimal
    unit: str
    """The standard spelling: "", "%", "MW", "per MWh", "FIT", "FPMH", or one like "yr", "/yr" or "h/yr"."""

    @property
    def dimension(self) -> Dimension:
        return dimension_of(self.unit)

    @property
    def exact(self) -> Fraction:
        """The same as `value`, without rounding."""
        return Fraction(self.amount) * size_of(self.unit)

    @property
    def value(self) -> float:
        """The amount in hours, per hour, in MW or as a fraction. A time per year is a fraction of the year."""
        return float(self.exact)


@dataclass(frozen=True)
class Range:
    """The 5th and 95th percentiles of a lognormal value, or of a logit-normal fraction."""

    low: Decimal
    high: Decimal
    unit: str

    @property
    def meaning(self) -> str:
        """A text that is the same for two ranges that differ only in their units."""
        low, high = Quantity(self.low, self.unit), Quantity(self.high, self.unit)
        unit = {"time": " h", "rate": " /h"}.get(low.dimension, "")
        return f"{low.value:.11e} to {high.value:.11e}{unit}"

    def median(self, is_fraction: bool = False) -> Quantity:
        """Return the geometric mean of the ends or, for a fraction, the value at the geometric mean of the odds."""
        middle = (self.low * self.high).sqrt()
        if is_fraction or self.unit == "%":
            whole = 100 if self.unit else 1
            middle = whole * middle / (middle + ((whole - self.low) * (whole - self.high)).sqrt())
        return Quantity(Decimal(f"{middle:.15g}"), self.unit)


def dimension_of(unit: str) -> Dimension:
    """Return the kind of quantity that a standard unit measures."""
    if unit in _NAMED_RATES or unit.startswith("/"):
        return "rate"
    others: dict[str, Dimension] = {"": "none", "%": "percent", "MW": "power", "per MWh": "price"}
    return others.get(unit, "time per year" if "/" in unit else "time")


def size_of(unit: str) -> Fraction:
    """Return the size of a standard unit in hours, per hour, or as a fraction."""
    if unit.startswith("/"):
        return 1 / _HOURS_IN[unit[1:]]
    if unit.endswith("/yr") and (hours := _HOURS_IN.get(unit.removesuffix("/yr"))):
        return hours / _HOURS_IN["yr"]
    if unit in _HOURS_IN:
        return _HOURS_IN[unit]
    return {**_NAMED_RATES, "%": Fraction(1, 100)}.get(unit, Fraction(1))


def standard_unit(text: str) -> str | None:
    """Return the standard spelling of a unit, or None if the unit is unknown."""
    text = text.strip().lower()
    if text in TIME_UNITS:
        return TIME_UNITS[text]
    if match := _PER_MANY_HOURS.fullmatch(text):
        return "FPMH" if match["million"] else "FIT"
    if _PER_MWH.fullmatch(text):
        return "per MWh"
    if (match := _TIME_PER_YEAR.fullmatch(text)) and match[1] in TIME_UNITS:
        return f"{TIME_UNITS[match[1]]}/yr"
    if match := _MEAN_TIME.fullmatch(text):
        return TIME_UNITS.get(match[1])
    if match := _PER_TIME.fullmatch(text):
        unit = TIME_UNITS.get(match[1] or match[2])
        return f"/{unit}" if unit else None
    return {"": "", "%": "%", "mw": "MW", "fit": "FIT", "fits": "FIT", "fpmh": "FPMH"}.get(text)


def split_number(text: str) -> tuple[str, str] | None:
    """Return the leading number of a text and what follows it, or None if it does not begin with a number."""
    match = _LEADING_NUMBER.fullmatch(text.strip().replace("−", "-")) if len(text) <= _LONGEST_TEXT else None
    return (match[1], match[2]) if match else None


def are_bare_numbers(text: str) -> bool:
    """Return whether a text is a number, a range or a list of numbers, without any unit."""
    return all((parts := split_number(item)) and not parts[1] for item in _BETWEEN_NUMBERS.split(text))


def has_two_readings(digits: str) -> bool:
    """Return whether the one separator in a number could mark decimals or thousands, as in 1,000."""
    return bool(_TWO_READINGS.fullmatch(digits))


def decimal_mark_of(digits: str) -> str | None:
    """Return the decimal mark that a number's own spelling proves, or None."""
    marks = [character for character in digits if character in ".,"]
    if not marks or has_two_readings(digits):
        return None
    if marks.count(marks[-1]) > 1:  # A mark that is repeated separates thousands.
        return "," if marks[-1] == "." else "."
    return marks[-1]


def read_digits(digits: str, decimal_mark: str | None = None) -> Decimal:
    """Return a number with either decimal mark. `decimal_mark` settles the spellings that have two readings."""
    if has_two_readings(digits) and "," in digits and not decimal_mark:
        small, large = digits.replace(",", ".").rstrip("0").rstrip("."), digits.replace(",", "")
        # A fourth decimal settles it under any locale.
        advice = f"{digits}0 or {large}" if has_two_readings(small) else "the one you mean"
        cause = f"{quoted(digits)} could mean {small} or {large}; write {advice}"
        raise Refusal(Problem(cause, ambiguous_number=digits))
    mark = decimal_mark_of(digits) or decimal_mark or "."
    mantissa, _, exponent = digits.lower().partition("e")
    integer, _, decimals = mantissa.partition(mark)
    groups = re.split(f"[.,{_SPACES}]", integer.lstrip("+-"))
    well_grouped = len(groups) == 1 or (1 <= len(groups[0]) <= 3 and all(len(group) == 3 for group in groups[1:]))
    try:
        if not well_grouped:
            raise InvalidOperation
        sign = "-" if integer.startswith("-") else ""
        amount = Decimal(f"{sign}0{''.join(groups)}.{re.sub(f'[{_SPACES}]', '', decimals)}e{exponent or 0}")
    except InvalidOperation:
        raise Refusal(f"{quoted(digits)} is not a number") from None
    if amount and not -305 <= amount.adjusted() <= 300:
        raise Refusal(f"{quoted(digits)} is too {'large' if amount.adjusted() > 0 else 'small'} to calculate with")
    return amount if amount else Decimal(0)


def read_quantity(value: object) -> Quantity:
    """Return a stored value as a quantity, or refuse it. A range gives its median."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise Refusal(f"{quoted(value)} is not a number")
    if isinstance(value, float) and not math.isfinite(value):
        raise Refusal(f"{quoted(value)} is not a finite number")
    if value == "":
        raise Refusal("it is missing")
    parts = split_number(value if isinstance(value, str) else repr(value))
    if not parts:
        raise Refusal(f"{quoted(value)} is not a number{_advice_on_leading_word(str(value))}")
    unit = standard_unit(parts[1])
    if unit is None and split_range(value):
        return read_range(value).median()
    if unit is None and (odds := _ONE_IN.fullmatch(str(value).strip())) and (denominator := read_digits(odds[1])):
        return Quantity(1 / denominator, "")
    if unit is None:
        check_spelling_of_range(str(value))
        raise Refusal(f"{quoted(value)} has the unknown unit {quoted(parts[1])}; {_KNOWN_UNITS_ADVICE}")
    return Quantity(read_digits(parts[0]), unit)


def split_range(value: object) -> tuple[str, str] | None:
    """Return the ends of a range such as "1 to 4 /yr", or None. An end without a unit takes that of the other."""
    ends = _TO.split(value.strip()) if isinstance(value, str) and len(value) <= _LONGEST_TEXT else []
    if len(ends) != 2 or not (low := split_number(ends[0])) or not (high := split_number(ends[1])):
        return None
    return f"{low[0]} {low[1] or high[1]}".strip(), f"{high[0]} {high[1] or low[1]}".strip()


def check_spelling_of_range(text: str) -> None:
    """Refuse a text that looks like a misspelt range, such as "1-4 /yr", and say how to write it."""
    meant = _MISSPELT_TO.sub(" to ", text, count=1) if len(text) <= _LONGEST_TEXT else text
    if meant != text and (ends := split_range(meant)) and all(map(_has_known_unit, ends)):
        raise Refusal(f"{quoted(text)} is not a number; if it is a range, write {quoted(meant)}")


def _advice_on_leading_word(text: str) -> str:
    """Return the advice for a text such as "MTBF 20 years", as a data sheet has it, or ""."""
    found = _NAMED_FIGURE.fullmatch(text.strip()) if len(text) <= _LONGEST_TEXT else None
    is_readable = found and all(map(_has_known_unit, split_range(found[1]) or [found[1]]))
    return f"; write just {quoted(found[1])}" if found and is_readable else ""


def _has_known_unit(text: str) -> bool:
    parts = split_number(text)
    return parts is not None and standard_unit(parts[1]) is not None


def read_range(value: object) -> Range:
    """Return a range in the unit of its upper end, or refuse it."""
    if not (ends := split_range(value)):
        raise Refusal(f'{quoted(value)} is not a range such as "1 to 4 /yr"')
    low, high = map(read_quantity, ends)
    if low.dimension != high.dimension:
        raise Refusal(f"the ends of the range {quoted(value)} are of different kinds; give both in one unit")
    if min(low.amount, high.amount) <= 0:
        raise Refusal(f"the range {quoted(value)} must lie above 0; give the value that it is below 1 time in 20")
    if low.exact > high.exact:
        raise Refusal(f"the range {quoted(value)} runs backwards; write the lower end first")
    if high.unit == "%" and high.amount >= 100:
        raise Refusal(f"the range {quoted(value)} must end below 100 %")
    lowest = low.exact / size_of(high.unit)
    return Range(Decimal(lowest.numerator) / lowest.denominator, high.amount, high.unit)


def unit_of(value: object) -> str:
    """Return the standard unit that a value is written in, or "" if it has no known unit."""
    parts = split_number(value) if isinstance(value, str) else None
    unit = standard_unit(parts[1]) if parts else ""
    if unit is None and (ends := split_range(value)):
        return unit_of(ends[1])
    return unit or ""


def read_rate(value: object) -> float:
    """Return a rate per hour, from a rate or from its mean time."""
    quantity = _read_timed(value, ("rate", "time"), 'a rate such as "2 /yr" or a mean time such as "10 h"')
    if quantity.dimension == "time" and not quantity.amount:
        raise Refusal(f"{quoted(value)} as a mean time would be an infinite rate; for never, write a rate of 0")
    if not quantity.amount:
        return 0.0
    rate = quantity.exact if quantity.dimension == "rate" else 1 / quantity.exact
    _check_span(value, 1 / rate)
    return float(rate)


def read_time(value: object) -> float:
    """Return a time in hours."""
    quantity = _read_timed(value, ("time",), 'a time such as "10 h" or "2 yr"')
    if quantity.amount:
        _check_span(value, quantity.exact)
    return quantity.value


def read_fraction(value: object) -> float:
    """Return a number from 0 to 1, from a fraction or a percentage."""
    quantity = read_quantity(value)
    if quantity.dimension not in ("none", "percent"):
        raise Refusal(f'{quoted(value)} is not a fraction; write it like 0.9 or "90 %"')
    if not quantity.unit and split_range(value):
        if (spread := read_range(value)).high >= 1:
            cause = f"the range {quoted(value)} must end below 1 (100 %)"
            raise Refusal(f'{cause}; for percentages write "{value} %"' if 1 < spread.high < 100 else cause)
        return spread.median(is_fraction=True).value
    if not 0 <= quantity.exact <= 1:
        meant_percent = not quantity.unit and 1 < quantity.amount <= 100
        advice = f'; for a percentage write "{value} %"' if meant_percent else ""
        raise Refusal(f"{quoted(value)} is not between 0 and 1 (0 % and 100 %){advice}")
    return quantity.value


def _read_timed(value: object, dimensions: tuple[Dimension, ...], wanted: str) -> Quantity:
    quantity = read_quantity(value)
    if quantity.amount < 0:
        raise Refusal(f"{quoted(value)} is negative")
    if quantity.dimension == "none" and quantity.amount:
        raise Refusal(f"{quoted(value)} has no unit; write {wanted}")
    if quantity.dimension not in ("none", *dimensions):
        raise Refusal(f"{quoted(value)} has the wrong kind of unit; write {wanted}")
    return quantity


def _check_span(value: object, hours: Fraction) -> None:
    if not _SHORTEST_TIME <= hours <= _LONGEST_TIME:
        raise Refusal(f"{quoted(value)} is outside the limits of 1e-15 h to 1e300 h for a time or mean time")
