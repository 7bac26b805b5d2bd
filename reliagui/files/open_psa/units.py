"""The values of expressions, and their units. Every time is converted to hours.

Some tools ignore units, so a model may convert by hand or count on all its numbers being in years. Arithmetic that
could be meant either way is refused.

A `tag` is the XML tag of an operation, such as "mul". The `owner` is the definition that holds the expression, and a
refusal names it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reliagui.core.problems import Refusal, quoted
from reliagui.files.open_psa.definitions import Definition


class OpenPsaUnit(NamedTuple):
    """A unit that a file states. The default stands for no unit."""

    name: str = ""
    size: float = 1
    """The size of the unit in hours, or per hour."""
    dimension: int = 0
    """1 for a time, -1 for a rate, and 0 for a plain number."""


class ExpressionValue(NamedTuple):
    """The value of an expression, with how it depends on the mission time and the unit that it came from."""

    number: float
    """The value at the mission time."""
    power: float = 0
    """It is proportional to this power of the mission time; NaN when it depends on it in another way."""
    unit: OpenPsaUnit = OpenPsaUnit()
    """The unit that it was converted from."""

    @property
    def is_converted(self) -> bool:
        """Whether it was stated in a unit other than hours, such as years or FIT."""
        return self.unit.size != 1


HOURS = OpenPsaUnit("hours", 1, 1)
_UNITS = {
    unit.name: unit
    for unit in (
        HOURS,
        OpenPsaUnit("hours-1", 1, -1),
        OpenPsaUnit("years", 8760, 1),
        OpenPsaUnit("years-1", 1 / 8760, -1),
        OpenPsaUnit("fit", 1e-9, -1),
        *map(OpenPsaUnit, ("", "bool", "int", "float", "demands")),
    )
}
_UNIT_PRESERVING = ("add", "sub", "neg", "abs", "min", "max", "mean", "uniform-deviate", "histogram")
"""The operations whose arguments and result all have the same unit."""
_LOG_TOLERANCE = 0.005
"""How near a factor must be to count as a conversion. It allows for a year of 8,760 to 8,784 h."""


def unit_on(element: Element, owner: Definition) -> OpenPsaUnit:
    """Return the unit that an element states."""
    name = element.get("unit", "").strip()
    if name.lower() not in _UNITS:
        raise owner.refusal(f"the unit {quoted(name)} is not one of {', '.join(filter(None, _UNITS))}")
    return _UNITS[name.lower()]


def in_unit(
    value: ExpressionValue, unit: OpenPsaUnit, owner: Definition, is_passed_on: bool = False
) -> ExpressionValue:
    """Return a value that is declared to be in `unit`, converted to hours or to per hour.

    A value that already has a unit is in hours, and is not converted again. `is_passed_on` says that its expression is
    a single element without arguments, which cannot hide a conversion by hand.
    """
    if not unit.dimension:
        return value
    if not value.unit.dimension:
        return ExpressionValue(value.number * unit.size, value.power, unit)
    if unit.size == 1 and not value.is_converted:
        return value._replace(unit=unit)
    may_convert_by_hand = unit.size != 1 and not value.is_converted and not is_passed_on
    if value.unit.dimension != unit.dimension or may_convert_by_hand:
        raise owner.refusal(
            f"it is in {quoted(unit.name)}, but is calculated from a value in {quoted(value.unit.name)}; "
            "give both in hours or hours-1"
        )
    return value


def operation_result(
    tag: str, arguments: Sequence[ExpressionValue], number: float, owner: Definition
) -> ExpressionValue:
    """Return the result of an operation, with the unit and the dependence on time that follow from its arguments."""
    power = _power(tag, [argument.power for argument in arguments])
    if tag in ("mul", "div", "gamma-deviate"):
        return _product(tag, arguments, ExpressionValue(number, power), owner)
    # These deviates take their mean first. The lognormal one with two arguments takes μ and σ of the logarithm.
    if tag in ("normal-deviate", "lognormal-deviate") and (tag, len(arguments)) != ("lognormal-deviate", 2):
        return ExpressionValue(number, power, arguments[0].unit)
    converted = next((argument for argument in arguments if argument.is_converted), None)
    if converted is None:
        stated = (argument.unit for argument in arguments if argument.unit.dimension and tag in _UNIT_PRESERVING)
        return ExpressionValue(number, power, next(stated, OpenPsaUnit()))
    unlike = any(argument.number and argument.unit.dimension != converted.unit.dimension for argument in arguments)
    if unlike or tag not in _UNIT_PRESERVING:
        raise ambiguous_unit(converted, f"in {quoted(tag)}", owner)
    return ExpressionValue(number, power, converted.unit)


def ambiguous_unit(value: ExpressionValue, where: str, owner: Definition) -> Refusal:
    """Return the refusal of a converted value in a place where its unit could be meant in two ways."""
    return owner.refusal(
        f"a value in {quoted(value.unit.name)} has no clear meaning {where}; give every time and rate there its "
        "unit, or all of them in hours"
    )


def _product(
    tag: str, arguments: Sequence[ExpressionValue], result: ExpressionValue, owner: Definition
) -> ExpressionValue:
    """Return the result of a product or a quotient with its unit.

    If its plain factors are the conversion to hours, as in "2 years × 8760", the model has converted by hand. The
    automatic conversion is then undone, so that the value is not converted twice.
    """
    signs = [-1 if tag == "div" and position else 1 for position in range(len(arguments))]
    terms = list(zip(arguments, signs, strict=True))
    dimension = sum(sign * term.unit.dimension for term, sign in terms)
    stated = [term for term in arguments if term.unit.dimension]
    if not dimension:
        return result
    converted = next((term for term in stated if term.is_converted), None)
    size = math.prod(term.unit.size**sign for term, sign in terms)
    if converted is None or not result.number:
        return result._replace(unit=OpenPsaUnit((converted or stated[0]).unit.name, size, dimension))
    log_factor = sum(sign * math.log(abs(term.number)) for term, sign in terms if not term.unit.dimension)
    if abs(log_factor - math.log(size)) < _LOG_TOLERANCE:
        return ExpressionValue(
            result.number / size, result.power, OpenPsaUnit("hours" if dimension > 0 else "hours-1", 1, dimension)
        )
    # A factor of 365 for each year converts to days, and may be the first half of a conversion by hand.
    if abs(log_factor - math.log(size) * math.log(365, 8760)) < _LOG_TOLERANCE:
        raise ambiguous_unit(converted, f"in {quoted(tag)}", owner)
    return result._replace(unit=OpenPsaUnit(converted.unit.name, size, dimension))


def _power(tag: str, powers: list[float]) -> float:
    """Return the `ExpressionValue.power` of an operation's result, from those of its arguments."""
    if not any(powers):
        return 0
    if tag in ("mul", "div"):
        return powers[0] + (1 if tag == "mul" else -1) * sum(powers[1:])
    return powers[0] if tag in ("add", "sub", "neg", "min", "max", "mean") and len(set(powers)) == 1 else math.nan
