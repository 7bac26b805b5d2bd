"""The values that What if gives one input: those that its settings ask for, and those that it suggests at first."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from reliagui.core import formatting
from reliagui.core.formatting import plain
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.quantities import TIME_UNITS, unit_of
from reliagui.inputs.case import POINTS, Variation
from reliagui.inputs.fields import Count, Number, Numeric, Rate, Share, try_to
from reliagui.inputs.typed import AsTyped
from reliagui.inputs.variables import Variable
from reliagui.report.model import Column, Style
from reliagui.tools.evaluate import BaseCase

_LOG_AXIS_RATIO = 1000
"""A list whose values span at least this factor is drawn on a logarithmic axis."""
_FACTOR = 4
"""A logarithmic sweep goes from the value divided by this to the value multiplied by it."""
_LINEAR_SHARE = 0.25
"""A linear sweep goes this share of the value down and up."""
_SMALL_SHARE = 0.2
"""A fraction up to this is swept logarithmically, like a rate."""
_MAX_HALVINGS = 6


@dataclass(frozen=True)
class Sweep:
    """One input, and the values that it takes in turn."""

    variable: Variable
    values: Sequence[object]
    """The values as they would be stored in the case."""
    unit: str
    is_log: bool
    """Whether its axis is logarithmic."""

    @cached_property
    def amounts(self) -> list[float]:
        """The values as numbers of `unit`."""
        return [self.variable.field.amount_in(value, self.unit) for value in self.values]

    @cached_property
    def captions(self) -> list[str]:
        """The values as text, each with its unit."""
        field = self.variable.field
        unit = self.unit if isinstance(field, Number) else ""
        return [f"{field.as_typed(value)} {unit}".strip() for value in self.values]

    def column(self) -> Column:
        return Column(self.variable.label, Style.PRECISE, self.unit)


def sweep_of(variation: Variation, side: str, variables: Sequence[Variable], raw: AsTyped) -> Sweep:
    """Return the sweep that the settings ask for. `side` is their key, "vary" or "against", which locates a refusal."""

    def refusal(key: str, cause: object) -> Refusal:
        return Refusal(Problem(str(cause), ("what_if", side, key), side.capitalize()))

    variable = next((v for v in variables if (v.key, v.row) == (variation.input, variation.row)), None)
    if variable is None:
        row = f" for {quoted(variation.row)}" if variation.row else ""
        raise refusal("input", f"this case has no input {quoted(variation.input)}{row}; choose another")
    field = variable.field
    is_list = variation.spacing == "list"
    # Each typed value, with the key of the setting that holds it.
    if is_list:
        texts = [("values", text.strip()) for text in re.split(r"[;\t\n]|,\s", variation.values) if text.strip()]
    else:
        texts = [("start", variation.start.strip()), ("stop", variation.stop.strip())]
    if not texts or not all(text for _, text in texts):
        empty_key = next((key for key, text in texts if not text), "values")
        raise refusal(empty_key, "enter the values to take")
    # In "1; 2; 5 yr" the unit belongs to all of them.
    units = [unit for _, text in texts if (unit := unit_of(text))]
    if len(set(units)) > 1 and len(units) < len(texts):
        raise refusal("values", "with more than one unit in the list, each value needs its own")
    unit = units[0] if units else field.shown_unit(variable.stored(raw))
    values = [field.from_typing(text, unit) for _, text in texts]
    for (key, _), value in zip(texts, values, strict=True):
        try:
            field.amount_in(value, unit)
        except Refusal as error:
            raise refusal(key, error) from None
    amounts = [field.amount_in(value, unit) for value in values]
    if is_list:
        return Sweep(variable, values, unit, min(amounts) > 0 and max(amounts) >= _LOG_AXIS_RATIO * min(amounts))

    try:
        count = POINTS.read(variation.points)
    except Refusal as error:
        raise refusal("points", error) from None
    is_log = variation.spacing == "log"
    if not all(map(math.isfinite, amounts)) or (is_log and min(amounts) <= 0):
        raise refusal("start", "this range cannot start or end at 0")
    spaced = (np.geomspace if is_log else np.linspace)(amounts[0], amounts[1], count).tolist()
    if isinstance(field, Count):
        spaced = list(dict.fromkeys(map(round, spaced)))
    return Sweep(variable, [field.from_typing(formatting.plain(amount), unit) for amount in spaced], unit, is_log)


@runtime_checkable
class HasTypicalValues(Protocol):
    """A study that knows what size its inputs usually have."""

    def typical_value(self, key: str) -> float | None:
        """Return a size that suits this case for an input that is empty or 0, in the unit of its field."""


def suggested_range(variable: Variable, base: BaseCase) -> AsTyped:
    """Return the settings of a sweep around the present value, or around all the values of a column.

    An end that the case would refuse, such as a derated capacity above the full capacity, is moved inwards.
    """
    field, stored = variable.field, variable.shown_values(base.raw)
    present = [value for value in stored if value is not None and _is_finite_and_not_zero(field, value)]
    unit = field.shown_unit(present[0]) if present else _unit_from_zero(field)
    amounts = [amount for value in present if (amount := try_to(lambda each: field.amount_in(each, unit), value))]
    typical = base.study.typical_value(variable.key) if isinstance(base.study, HasTypicalValues) else None

    def text(amount: float, digits: int = 12) -> str:
        return plain(amount, digits) if isinstance(field, Number) else f"{plain(amount, digits)} {unit}".strip()

    def is_valid(amount: float) -> bool:
        try:
            base.study_with(variable.set_to(field.from_typing(text(amount), unit)))
        except Refusal:
            return False
        return True

    if isinstance(field, Count):
        counts = _counts(field, [int(value) for value in map(field.read, filter(_is_given, stored))], typical)
        return {"spacing": "list", "values": "; ".join(map(str, list(filter(is_valid, counts)) or counts))}
    if amounts:
        is_log, low, high = _around(field, unit, min(amounts), max(amounts))
        fallbacks = min(amounts), max(amounts)
        if len(present) < len(list(filter(_is_given, stored))) and unit not in TIME_UNITS:
            is_log, low = False, 0.0  # Some rows of the column are 0, so the sweep starts there.
    else:
        is_log, low, high = _without_a_value(field, unit, typical)
        if is_log:
            centre = math.sqrt(low * high)
        elif low:
            centre = (low + high) / 2
        else:
            centre = 0.0
        fallbacks = centre, centre
    low, high = _valid_end(low, fallbacks, is_log, is_valid), _valid_end(high, fallbacks[::-1], is_log, is_valid)
    # A narrow sweep needs more digits to keep its ends apart.
    digits = 4 + math.floor(math.log10(high / (high - low))) if high > low else 12
    return {"spacing": "log" if is_log else "linear", "start": text(low, digits), "stop": text(high, digits)}


def _is_given(stored: object) -> bool:
    return stored is not None


def _is_finite_and_not_zero(field: Numeric, stored: object) -> bool:
    return try_to(lambda value: field.amount_in(value, field.shown_unit(value)), stored) not in (None, 0, math.inf)


def _unit_from_zero(field: Numeric) -> str:
    """Return the unit of a sweep that starts at 0. A mean time cannot say "never", so the rate is swept."""
    return "/yr" if isinstance(field, Rate) else field.unit


def _counts(field: Count, present: list[int], typical: float | None) -> list[int]:
    """Return whole numbers around the present counts, or up to a typical count if the input is empty."""
    least = int(field.least)
    if not present:
        return sorted({round(count) for count in np.geomspace(max(least, 1), typical or 4, 6).tolist()})
    low, high = min(present), max(present)
    step = max(1, round(low / 10))
    between = [round(count) for count in np.linspace(low, high, 5).tolist()]
    beside = [low - 2 * step, low - step, *(high + steps * max(step, round(high / 10)) for steps in (1, 2, 3))]
    return sorted({count for count in (*between, *beside) if count >= least})


def _around(field: Numeric, unit: str, low: float, high: float) -> tuple[bool, float, float]:
    """Return whether the steps are logarithmic, and the two ends. A single value is the middle point."""
    full_scale = 100 if unit == "%" else 1
    if (isinstance(field, Share) or unit == "%") and _SMALL_SHARE * full_scale < high <= full_scale:
        # For a share such as 99.99 %, what counts is its distance from 100 %.
        room = (full_scale - high) * (1 if getattr(field, "may_be_one", True) else 0.8)
        reach = min(_LINEAR_SHARE * high, room) or _LINEAR_SHARE * high
        return False, max(low - reach, low / _FACTOR), min(high + reach, full_scale)
    if unit == "MW":
        return False, low * (1 - _LINEAR_SHARE), high * (1 + _LINEAR_SHARE)
    return True, low / _FACTOR, high * _FACTOR


def _without_a_value(field: Numeric, unit: str, typical: float | None) -> tuple[bool, float, float]:
    """Return what `_around` returns, for an input that is empty or 0.

    The sweep starts at 0 if the input can be 0, since that is what an empty price or rate means.
    """
    if typical and unit == "MW":
        return _around(field, unit, typical, typical)
    if isinstance(field, Share):
        return (False, 0, typical or 90) if unit == "%" else (True, 1e-4, 1e-2)
    if isinstance(field, Rate | Number) and field.may_be_zero:
        return False, 0, typical or (1 if isinstance(field, Rate) else 1000)
    return True, 0.1, 10


def _valid_end(end: float, fallbacks: Sequence[float], is_log: bool, is_valid: Callable[[float], bool]) -> float:
    """Return an end of the sweep that the case accepts.

    `fallbacks` has the values to move towards, the nearer one first. The end is moved by bisection towards each in
    turn. If the case accepts none of these values, the end stays, and the sweep says why it has no result there.
    """
    tried = end
    for fallback in dict.fromkeys(fallbacks):
        for _ in range(_MAX_HALVINGS):
            if is_valid(tried):
                return tried
            tried = math.sqrt(tried * fallback) if is_log else (tried + fallback) / 2
        tried = fallback
        if is_valid(tried):
            return fallback
    return end
