"""Open-PSA expressions as the laws of events."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from reliagui.files.open_psa.definitions import Definition, Definitions, contents
from reliagui.formatting import plain
from reliagui.inputs.schema import validated
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Refusal, quoted
from reliagui.studies.automation.inputs import Event

MISSION_HOURS = 8760.0
_LAWS = {"exponential": 2, "GLM": 4, "Weibull": 4, "periodic-test": 4}


class Value(NamedTuple):
    number: float
    """At the mission time."""
    power: float = 0
    """It is proportional to this power of the mission time; NaN when it depends on it in another way."""


def _chain(operation: Callable[[float, float], float]) -> Callable[..., float]:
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
    **{name: _chain(getattr(operator, name)) for name in ("add", "sub", "mul")},
    **{name: getattr(math, name) for name in _FUNCTIONS},
    "div": _chain(operator.truediv),
    "neg": operator.neg,
    "abs": abs,
    "pow": math.pow,
    "mod": math.fmod,
    "pi": lambda: math.pi,
    "min": _chain(min),
    "max": _chain(max),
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


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._values: dict[Definition, Value | None] = {}
        self.averaged: list[str] = []
        """Names whose random deviates were replaced by their means."""
        self.frozen: list[str] = []
        """Events whose dependence on time could not be kept."""

    def law(self, element: Element, owner: Definition) -> AsTyped:
        """The keys of an event with this probability."""
        source, at, seen = element, owner, set()
        while source.tag == "parameter" and at not in seen:
            seen.add(at)
            at = self._definitions.find(["parameter"], source, at)
            source = only_content(at)
        if source.tag in _LAWS:
            *constants, time = self._arguments(source, at)
            if time.power == 1 and time.number > 0 and not any(value.power for value in constants):
                return _checked(source.tag, [value.number for value in constants], time.number / MISSION_HOURS, at)[0]
        if [part.tag for part in source.iter()][:5] == ["add", "float", "mul", "float", "periodic-test"] and len(
            source
        ) == 2 == len(source[1]):
            # The form in which a tested event with a failure on demand is exported.
            on_demand, rest, tested = _literal(source[0], at), _literal(source[1][0], at), self.law(source[1][1], at)
            if 0 <= on_demand <= 1 and rest == 1 - on_demand and "failure" in tested:
                return {**tested, "demand_failure": on_demand}
        value = self.value(element, owner)
        if not 0 <= value.number <= 1:
            raise owner.refusal(f"its probability {quoted(plain(value.number))} is not between 0 and 1")
        if value.power:
            self.frozen.append(owner.name)
        return {"probability": value.number if value.number > 1e-305 else 0.0}

    def value(self, element: Element, owner: Definition) -> Value:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return Value(_literal(element, owner))
        if tag == "system-mission-time":
            _check_unit(element, owner)
            return Value(MISSION_HOURS, 1)
        if tag == "parameter":
            return self._parameter(self._definitions.find(["parameter"], element, owner))
        if tag == "histogram":
            return Value(self._histogram_mean(element, owner))
        if tag not in _LAWS and tag not in _OPERATIONS and not any(name == tag for name, _ in _MEANS):
            raise owner.refusal(f"the expression {quoted(tag)} is not supported")
        arguments = self._arguments(element, owner)
        numbers = [argument.number for argument in arguments]
        if tag in _LAWS:
            if numbers[-1] < 0:
                raise owner.refusal(f"the time in {quoted(tag)} is negative")
            number = float(_checked(tag, numbers[:-1], 1, owner)[1].law.at(np.array(numbers[-1:]))[0, 0])
        else:
            number = self._calculated(tag, numbers, owner)
        return Value(number, _power(tag, [argument.power for argument in arguments]))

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

    def _arguments(self, element: Element, owner: Definition) -> list[Value]:
        arguments = contents(element)
        if len(arguments) != _LAWS.get(element.tag, len(arguments)):
            raise owner.refusal(
                f"{quoted(element.tag)} with {len(arguments)} arguments is not supported, only "
                f"with {_LAWS[element.tag]}"
            )
        return [self.value(argument, owner) for argument in arguments]

    def _parameter(self, parameter: Definition) -> Value:
        if parameter not in self._values:
            _check_unit(parameter.element, parameter)
            self._values[parameter] = None
            self._values[parameter] = self.value(only_content(parameter), parameter)
        if (value := self._values[parameter]) is None:
            raise parameter.refusal("it is defined in terms of itself, in a cycle")
        return value

    def _histogram_mean(self, element: Element, owner: Definition) -> float:
        self.averaged.append(owner.name)
        parts = contents(element)
        if len(parts) < 2 or any(part.tag != "bin" or len(part) != 2 for part in parts[1:]):
            raise owner.refusal('a "histogram" needs a lower bound and bins of an upper bound and a weight')
        bounds = [self.value(item, owner).number for item in (parts[0], *(part[0] for part in parts[1:]))]
        weights = [self.value(part[1], owner).number for part in parts[1:]]
        total = sum(weight * (low + high) / 2 for weight, low, high in zip(weights, bounds, bounds[1:], strict=False))
        return self._calculated("div", [total, sum(weights)], owner)


def only_content(definition: Definition) -> Element:
    found = contents(definition.element)
    if len(found) != 1:
        what = (
            "formula" if definition.kind == "gate" else "probability" if definition.kind == "basic-event" else "value"
        )
        raise definition.refusal(
            f"it has no {what}" if not found else f"it has {len(found)} {what} elements instead of one"
        )
    return found[0]


def _literal(element: Element, owner: Definition) -> float:
    text = element.get("value", "").strip()
    try:
        number = float({"true": "1", "false": "0"}.get(text, text) if element.tag == "bool" else text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise owner.refusal(f"{quoted(text)} is not a number")
    return number


def _check_unit(element: Element, owner: Definition) -> None:
    """Tools differ on whether a unit converts the number, so only those that change nothing are taken."""
    if (unit := element.get("unit", "hours")) in ("years", "years-1", "fit"):
        raise owner.refusal(f"the unit {quoted(unit)} is not supported; give the value in hours or hours-1")


def _power(tag: str, powers: list[float]) -> float:
    if not any(powers):
        return 0
    if tag in ("mul", "div"):
        return powers[0] + (1 if tag == "mul" else -1) * sum(powers[1:])
    return powers[0] if tag in ("add", "sub", "neg", "min", "max", "mean") and len(set(powers)) == 1 else math.nan


def _checked(tag: str, numbers: list[float], pace: float, owner: Definition) -> tuple[AsTyped, Event]:
    """A built-in law whose clock runs `pace` times as fast as the mission's."""

    def rate(index: int) -> str:
        return f"{numbers[index] * pace!r} /h"

    def time(index: int) -> str:
        return f"{numbers[index] / pace!r} h"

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
        return keys, validated(Event, {"name": owner.name, **keys})
    except Refusal as refusal:
        problem = refusal.problems[0]
        raise owner.refusal(f"in {quoted(tag)}, {problem.location[-1]} {problem.cause}") from None
