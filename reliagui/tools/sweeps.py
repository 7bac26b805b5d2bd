"""Reads the What if settings of one input: a list of values, or a range in even or logarithmic steps."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core import formatting
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.quantities import unit_of
from reliagui.inputs.case import POINTS, Variation
from reliagui.inputs.fields import Count, Number
from reliagui.inputs.typed import AsTyped
from reliagui.inputs.variables import Variable
from reliagui.report.model import Column, Style

_WIDE_LIST = 1000
"""A list whose values span at least this factor is drawn on a logarithmic axis."""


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
    if is_list:
        texts = [("values", text.strip()) for text in re.split(r"[;\t\n]|,\s", variation.values) if text.strip()]
    else:
        texts = [("start", variation.start.strip()), ("stop", variation.stop.strip())]
    if not texts or not all(text for _, text in texts):
        raise refusal("values" if is_list else "stop" if texts[0][1] else "start", "enter the values to take")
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
        return Sweep(variable, values, unit, min(amounts) > 0 and max(amounts) >= _WIDE_LIST * min(amounts))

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
