"""A range such as "1 to 4 /yr" is a form of a numeric field's value. A field reads it as its median.

Its ends are the 5th and 95th percentiles, so "1 to 4 /yr" has the median 2 /yr and the error factor 2. A *spread* is a
range whose ends differ. A value is *uncertain* if it is a spread or links to something uncertain, and else *certain*.
"""

from __future__ import annotations

import math
from typing import Any

from reliagui.core.formatting import plain
from reliagui.core.quantities import Range, read_quantity, read_range, size_of, split_range
from reliagui.inputs.fields import Numeric, Rate, Share, try_to
from reliagui.inputs.links import FieldEntry, Resolved, fields_holding
from reliagui.inputs.schema import Inputs, field_at
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.inputs.variables import variables_of

Z_95 = 1.6448536269514722
"""The ends of a range lie this many standard deviations from its middle."""


class _UncertainMeta(type):
    """A metaclass that lets `isinstance`, and so `fields_holding`, pick out uncertain values."""

    def __instancecheck__(cls, stored: Any) -> bool:
        if isinstance(stored, Resolved):
            return stored.origin is not None  # The value of a link has an origin only if it can be drawn.
        return is_spread(stored)


class _Uncertain(metaclass=_UncertainMeta):
    """The form of a range, and of a link to something uncertain."""


def is_spread(stored: object) -> bool:
    """Return whether a stored value is a range whose ends differ."""
    if not isinstance(stored, str) or not ("to" in stored.lower() or "–" in stored):
        return False
    found = try_to(read_range, stored)
    return bool(found and found.low != found.high)


def uncertain_in(model: type[Inputs], raw: AsTyped) -> list[FieldEntry]:
    """Return the uncertain fields of a case whose links are resolved."""
    return [use for use in fields_holding(_Uncertain, model, raw) if use.field.takes_range]


def amounts_at(spread: Range, field: Numeric, scores: Any) -> Any:
    """Return the values of a range at an array of standard normal scores, in the range's unit.

    The value is lognormal: ln x = (ln low + ln high)/2 + z (ln high - ln low)/(2 Z_95).
    For a fraction, the odds x/(1 - x) take the place of x, so the value is logit-normal.
    """
    import numpy as np

    low, high = float(spread.low), float(spread.high)
    if spread.unit != "%" and not isinstance(field, Share):
        return np.exp(_normal_at_scores(math.log(low), math.log(high), scores))
    whole = 100 if spread.unit else 1  # What stands for 100 % in the unit of the range.
    return whole / (
        1 + np.exp(-_normal_at_scores(math.log(low / (whole - low)), math.log(high / (whole - high)), scores))
    )


def _normal_at_scores(low: float, high: float, scores: Any) -> Any:
    """Return the values at these scores of the normal distribution with the 5th and 95th percentiles given."""
    return (low + high) / 2 + (high - low) / (2 * Z_95) * scores


def range_around(stored: object, field: Numeric, factor: float) -> str:
    """Return a range with this value as its median and `factor` as its error factor.

    For a fraction, it is the odds that are divided and multiplied by the factor.
    """
    quantity = read_quantity(stored)
    amount, whole = float(quantity.amount), float(1 / size_of(quantity.unit))
    if isinstance(field, Share):
        ends = [whole * amount * f / (whole - amount + amount * f) for f in (1 / factor, factor)]
    else:
        ends = [amount / factor, amount * factor]
    # Near 100 %, more digits are needed to keep the distance from 100 %.
    digits = 12 if isinstance(field, Share) and ends[1] > 0.99 * whole else 5
    return f"{plain(ends[0], digits)} to {plain(ends[1], digits)} {quantity.unit}".strip()


def certain_rates(model: Any, raw: AsTyped) -> list[FieldEntry]:
    """Return the rates, mean times and failure probabilities that are single values.

    The links of the case must be resolved. Defaults count, and zeros do not.
    """
    found = {}
    for variable in variables_of(model, raw):
        field = variable.field
        for place in variable.locations:
            # The places of one variable may differ in their defaults, as a primary and a back-up do.
            default = field_at(model, place).default
            stored = value_at(raw, place, default)
            if _is_certain_rate(field, place[-1], stored):
                shown = field.default_on_show(stored) if stored is default else stored
                found[place] = FieldEntry(place, field, shown)
    return list(found.values())


def _is_certain_rate(field: Numeric, key: object, stored: object) -> bool:
    """Return whether `certain_rates` lists this value. `key` is the last key of its location, such as "scale"."""
    quantity = try_to(read_quantity, stored)
    if not quantity or not quantity.amount or split_range(stored) or not field.takes_range:
        return False
    if isinstance(field, Share):
        return key in ("forced_outage_rate", "probability", "demand_failure") and quantity.exact < 1
    if field.noun:  # A table of parameters, as in a Markov model. Only its unit says what a parameter is.
        return bool(quantity.dimension in ("rate", "time"))
    return isinstance(field, Rate) or key in ("rate", "scale")
