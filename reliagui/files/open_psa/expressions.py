"""Evaluates Open-PSA expressions, and turns the expression of a basic event into the keys of its failure law.

The `owner` of an element is the definition that holds it. It gives the scope for names, and a refusal names it.

An expression evaluates to an `ExpressionValue`. Its `number` is the value at the mission time t, in hours or per hour.
Its `power` says how it depends on t: 0 for a constant, 1 for a multiple of t, and NaN if it is no power of t. It
`is_converted` if the file gave it in a unit such as years or FIT. A unit's `size` is in hours or per hour, so 1 means
that nothing is converted. Its `dimension` is 1 for a time, -1 for a rate, and 0 for a plain number or no unit.

For example, exponential(0.001, t) becomes the keys {"failure": "0.001 /h"}, and exponential(0.001, 2·t) has twice that
rate. exponential(0.001, 24) does not depend on t, so it becomes a fixed probability.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from reliagui.core.formatting import plain
from reliagui.core.problems import Refusal, quoted
from reliagui.files.open_psa.definitions import Definition, Definitions, contents
from reliagui.files.open_psa.units import (
    HOURS,
    ExpressionValue,
    OpenPsaUnit,
    ambiguous_unit,
    in_unit,
    operation_result,
    unit_on,
)
from reliagui.inputs.schema import validated
from reliagui.inputs.typed import AsTyped
from reliagui.studies.logic.fault_tree.inputs import PrimaryEvent

_LAWS = {"exponential": (-1, 1), "GLM": (0, -1, -1, 1), "Weibull": (1, 0, 1, 1), "periodic-test": (-1, 1, 1, 1)}
"""The built-in laws, with the dimension of each argument: 1 for a time, -1 for a rate, and 0 for a plain number.

The arguments are exponential(λ, t), GLM(γ, λ, μ, t), Weibull(scale, shape, delay, t) and periodic-test(λ, interval,
first test, t).
"""
_SMALLEST_PROBABILITY = 1e-305
"""A probability up to this is close to underflow, and is imported as 0."""


def _left_fold(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *numbers: reduce(operation, numbers)


_FUNCTIONS = (
    "exp",
    "log10",
    "sqrt",
    "ceil",
    "floor",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
)
_OPERATIONS: dict[str, Callable[..., float]] = {
    **{name: _left_fold(getattr(operator, name)) for name in ("add", "sub", "mul")},
    **{name: getattr(math, name) for name in _FUNCTIONS},
    "div": _left_fold(operator.truediv),
    "neg": operator.neg,
    "abs": abs,
    "pow": math.pow,
    "mod": math.fmod,
    "pi": lambda: math.pi,
    "min": _left_fold(min),
    "max": _left_fold(max),
    "mean": lambda *numbers: math.fsum(numbers) / len(numbers),
    "log": lambda number: math.log(number),
}
_MEANS: dict[tuple[str, int], Callable[..., float]] = {
    ("uniform-deviate", 2): lambda low, high: (low + high) / 2,
    ("normal-deviate", 2): lambda mean, _: mean,
    ("lognormal-deviate", 3): lambda mean, *_: mean,
    ("lognormal-deviate", 2): lambda mu, sigma: math.exp(mu + sigma**2 / 2),
    ("gamma-deviate", 2): operator.mul,
    ("beta-deviate", 2): lambda alpha, beta: alpha / (alpha + beta),
}
"""The mean of each random deviate, by its tag and its number of arguments."""


class Expressions:
    """Evaluates the expressions of one model at its mission time, and records what the user should be told."""

    def __init__(self, definitions: Definitions, mission_hours: float) -> None:
        self._definitions, self._mission_hours = definitions, mission_hours
        self._parameter_values: dict[Definition, ExpressionValue | None] = {}
        """The cached values. None marks a parameter that is being evaluated, which reveals a cycle."""
        self._units_in_use: dict[Definition, OpenPsaUnit] = {}
        """For a parameter that is defined without a unit, the unit in its first reference."""
        self.converted: list[str] = []
        """Names with a value in years or FIT."""
        self.partly_converted: list[str] = []
        """Names whose law has such a value beside a time or rate without a unit."""
        self.averaged: list[str] = []
        """Names whose random deviates were replaced by their means."""
        self.histograms: list[str] = []
        """Names that have a histogram."""
        self.frozen: list[str] = []
        """Events whose dependence on time could not be kept."""

    def law(self, element: Element, owner: Definition) -> AsTyped:
        """Return the keys of an event with this expression. One that is no built-in law becomes a fixed probability."""
        value = self.value(element, owner)
        if value.is_converted:
            raise ambiguous_unit(value, "as a probability", owner)
        # Follow references to parameters, to the expression that they stand for.
        expression, expression_owner = element, owner
        while expression.tag == "parameter":
            expression_owner = self._definitions.find(["parameter"], expression, expression_owner)
            expression = only_content(expression_owner)
        if keys := self._built_in_law(expression, expression_owner):
            return keys
        if keys := self._tested_law_with_demand_failure(expression, expression_owner):
            return keys
        if not 0 <= value.number <= 1:
            raise owner.refusal(f"its probability {quoted(plain(value.number))} is not between 0 and 1")
        if value.power:
            self.frozen.append(owner.name)
        return {"probability": value.number if value.number > _SMALLEST_PROBABILITY else 0.0}

    def _built_in_law(self, element: Element, owner: Definition) -> AsTyped | None:
        """Return the keys of a built-in law with constant arguments and a time that is a multiple of t, or None."""
        if element.tag not in _LAWS:
            return None
        *constants, time = self._arguments(element, owner)
        if not (time.power == 1 and time.number > 0) or any(constant.power for constant in constants):
            return None
        time_factor = time.number / self._mission_hours
        keys, _ = _event_of_law(element.tag, [constant.number for constant in constants], time_factor, owner)
        return keys

    def _tested_law_with_demand_failure(self, element: Element, owner: Definition) -> AsTyped | None:
        """Return the keys of q + (1 − q)·periodic-test(…), where q is the probability of failure on demand, or None."""
        if not _is_test_with_demand_failure(element):
            return None
        first_term, (factor, periodic_test) = element
        on_demand, complement = _literal(first_term, owner), _literal(factor, owner)
        tested_keys = self.law(periodic_test, owner)
        if 0 <= on_demand <= 1 and complement == 1 - on_demand and "failure" in tested_keys:
            return {**tested_keys, "demand_failure": on_demand}
        return None

    def value(self, element: Element, owner: Definition) -> ExpressionValue:
        """Return the value of an expression at the mission time. A random deviate counts as its mean."""
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return self._in_unit(ExpressionValue(_literal(element, owner)), unit_on(element, owner), owner)
        if tag in ("system-mission-time", "mission-time"):
            unit = unit_on(element, owner)
            if unit.dimension < 0:
                raise owner.refusal(f"the mission time cannot be in {quoted(unit.name)}")
            return ExpressionValue(self._mission_hours, 1, unit if unit.dimension else HOURS)
        if tag == "parameter":
            return self._parameter_value(element, owner)
        if tag == "histogram":
            return self._histogram_mean(element, owner)
        if tag not in _LAWS and tag not in _OPERATIONS and not any(name == tag for name, _ in _MEANS):
            raise owner.refusal(f"the expression {quoted(tag)} is not supported")
        arguments = self._arguments(element, owner)
        numbers = [argument.number for argument in arguments]
        if tag in _LAWS:
            if numbers[-1] < 0:
                raise owner.refusal(f"the time in {quoted(tag)} is negative")
            _, event = _event_of_law(tag, numbers[:-1], 1, owner)
            number = float(event.failure_mode().law().at(np.array(numbers[-1:]))[0, 0])
            return ExpressionValue(number, math.nan if any(argument.power for argument in arguments) else 0)
        return operation_result(tag, arguments, self._calculated(tag, numbers, owner), owner)

    def _calculated(self, tag: str, numbers: list[float], owner: Definition) -> float:
        if tag.endswith("-deviate"):
            self.averaged.append(owner.name)
        try:
            number = float((_OPERATIONS.get(tag) or _MEANS[tag, len(numbers)])(*numbers))
        except (TypeError, KeyError):
            raise owner.refusal(f"{quoted(tag)} cannot take {len(numbers)} arguments") from None
        except (ArithmeticError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise owner.refusal(f"{quoted(tag)} of {', '.join(map(plain, numbers))} has no finite value")
        return number

    def _arguments(self, element: Element, owner: Definition) -> list[ExpressionValue]:
        """Return the values of an element's arguments. For a built-in law, check their number and their units."""
        tag, arguments = element.tag, [self.value(argument, owner) for argument in contents(element)]
        if tag not in _LAWS:
            return arguments
        if len(arguments) != len(_LAWS[tag]):
            raise owner.refusal(
                f"{quoted(tag)} with {len(arguments)} arguments is not supported, only with {len(_LAWS[tag])}"
            )
        expected = list(zip(arguments, _LAWS[tag], strict=True))
        has_unitless = any(value.number and dimension and not value.unit.dimension for value, dimension in expected)
        for value, dimension in expected:
            # A model that takes the mission time in years may also mean its rates without a unit to be per year.
            if value.is_converted and (value.unit.dimension != dimension or (has_unitless and value.power)):
                raise ambiguous_unit(value, f"in {quoted(tag)}", owner)
        if has_unitless and any(value.is_converted for value in arguments):
            self.partly_converted.append(owner.name)
        return arguments

    def _parameter_value(self, element: Element, owner: Definition) -> ExpressionValue:
        """Return the value of a parameter. A unit on the reference must agree with every other statement of it."""
        parameter = self._definitions.find(["parameter"], element, owner)
        declared, on_reference = unit_on(parameter.element, parameter), unit_on(element, owner)
        # The reference's unit applies if it is a time or a rate. So does one such as "float" on a parameter that is
        # defined in years or FIT, so that the conflict is refused below.
        uses_reference_unit = on_reference.dimension or (on_reference.name and declared.size != 1)
        unit = on_reference if uses_reference_unit else declared
        earlier_unit = declared if declared.dimension else self._units_in_use.setdefault(parameter, unit)
        # Different units do no harm if neither of them converts the number.
        if unit != earlier_unit and (unit.size, earlier_unit.size) != (1, 1):
            stated = " and ".join(
                f"in {quoted(item.name)}" if item.name else "without a unit" for item in (earlier_unit, unit)
            )
            raise parameter.refusal(f"it is given both {stated}; give it one unit, in its definition")
        if parameter not in self._parameter_values:
            self._parameter_values[parameter] = None
            self._parameter_values[parameter] = self.value(only_content(parameter), parameter)
        if (value := self._parameter_values[parameter]) is None:
            raise parameter.refusal("it is defined in terms of itself, in a cycle")
        has_no_arguments = len(only_content(parameter)) == 0
        return self._in_unit(value, unit, parameter, is_passed_on=has_no_arguments)

    def _in_unit(
        self, value: ExpressionValue, unit: OpenPsaUnit, owner: Definition, is_passed_on: bool = False
    ) -> ExpressionValue:
        """Return what `in_unit` returns, and record the owner's name if the unit converts the number."""
        if unit.size != 1:
            self.converted.append(owner.name)
        return in_unit(value, unit, owner, is_passed_on)

    def _histogram_mean(self, element: Element, owner: Definition) -> ExpressionValue:
        """Return Σ (xᵢ − xᵢ₋₁)·Eᵢ / (xₙ − x₀), for bins with the upper bounds xᵢ and the values Eᵢ."""
        self.averaged.append(owner.name)
        self.histograms.append(owner.name)
        parts = contents(element)
        if len(parts) < 2 or any(part.tag != "bin" or len(part) != 2 for part in parts[1:]):
            raise owner.refusal('a "histogram" needs a lower bound and bins of an upper bound and a value')
        bounds = [self.value(item, owner) for item in (parts[0], *(part[0] for part in parts[1:]))]
        widths = [high.number - low.number for low, high in pairwise(bounds)]
        if min(widths) <= 0 or any(bound.power or bound.is_converted for bound in bounds):
            raise owner.refusal('the bounds of a "histogram" must be plain numbers that rise from bin to bin')
        values = [self.value(part[1], owner) for part in parts[1:]]
        total = sum(width * value.number for width, value in zip(widths, values, strict=True))
        return operation_result("histogram", values, self._calculated("div", [total, sum(widths)], owner), owner)


def only_content(definition: Definition) -> Element:
    """Return the one formula or expression of a definition, and refuse it if it has none or several."""
    found = contents(definition.element)
    if len(found) != 1:
        what = {"gate": "formula", "basic-event": "probability"}.get(definition.kind, "value")
        raise definition.refusal(
            f"it has no {what}" if not found else f"it has {len(found)} {what} elements instead of one"
        )
    return found[0]


def _is_test_with_demand_failure(element: Element) -> bool:
    """Return whether the expression has the form a + b·periodic-test(…), in which such an event is exported."""
    first_tags = [part.tag for part in element.iter()][:5]
    return first_tags == ["add", "float", "mul", "float", "periodic-test"] and len(element) == 2 == len(element[1])


def _literal(element: Element, owner: Definition) -> float:
    text = element.get("value", "").strip()
    try:
        number = float({"true": "1", "false": "0"}.get(text, text) if element.tag == "bool" else text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise owner.refusal(f"{quoted(text)} is not a number")
    return number


def _event_of_law(
    tag: str, numbers: list[float], time_factor: float, owner: Definition
) -> tuple[AsTyped, PrimaryEvent]:
    """Return the keys and the validated event of a built-in law.

    `numbers` are its arguments without the last, the time, which is `time_factor` times the mission time.
    """

    def rate(index: int) -> str:
        return f"{numbers[index] * time_factor!r} /h"

    def time(index: int) -> str:
        return f"{numbers[index] / time_factor!r} h"

    keys: AsTyped
    if tag == "exponential":
        keys = {"failure": rate(0)}
    elif tag == "GLM":
        keys = {"failure": rate(1), "repair": rate(2), **({"initially_failed": numbers[0]} if numbers[0] else {})}
    elif tag == "Weibull":
        keys = {"weibull": {"shape": numbers[1], "scale": time(0)}, **({"delay": time(2)} if numbers[2] else {})}
    else:
        keys = {"failure": rate(0), "test_interval": time(1), "first_test": time(2)}
    try:
        return keys, validated(PrimaryEvent, {"name": owner.name, **keys})
    except Refusal as refusal:
        problem = refusal.problems[0]
        raise owner.refusal(f"in {quoted(tag)}, {problem.location[-1]} {problem.cause}") from None
