"""The inputs of a Markov model: its states, its named parameters, and its transitions with their rates.

An `Amount` is a value with its dimension. Its field `hours` is the power of hours in the unit: 1 for a time, −1 for a
rate and 0 for a plain number. `stored` is a value as the study file holds it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Any, ClassVar

from pydantic import Field
from pydantic_core import CoreSchema, core_schema

from reliagui.core import formatting
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import (
    dimension_of,
    read_quantity,
    read_rate,
    size_of,
    split_number,
    split_range,
    standard_unit,
    unit_of,
)
from reliagui.inputs.case import repeated_names
from reliagui.inputs.fields import Described, Flag, ListLimit, Numeric, Rate, Text, Time, Value, by_default, try_to
from reliagui.inputs.schema import Inputs, unknown
from reliagui.inputs.typed import AsTyped
from reliagui.studies.base import PartGroup, Study
from reliagui.studies.markov.expressions import NAME, Amount, evaluate

MAX_STATES = 5000
_FASTEST = 1e15
"""The highest rate, per hour."""
_ROWS_WITH_SUGGESTIONS = 200
"""Searching for a similar name is slow, so only the first transitions get a suggestion for an unknown state."""


@dataclass(frozen=True, eq=False)
class Parameters(Numeric):
    """The field for the table of named parameters. Its methods take the value of one parameter."""

    def read(self, stored: object) -> Amount:
        quantity = read_quantity(stored)
        if quantity.dimension not in ("none", "percent", "time", "rate"):
            raise Refusal(f"{quoted(stored)} must be a time, a rate, a percentage or a plain number")
        if quantity.dimension in ("time", "rate") and quantity.amount:
            read_rate(stored)  # Called only to refuse a value that is out of range.
        return Amount(quantity.value, {"time": 1, "rate": -1}.get(quantity.dimension, 0))

    def amount_in(self, stored: object, unit: str) -> float:
        if self.read(stored).hours != self.read(f"1 {unit}").hours:
            raise Refusal(f"{quoted(stored)} is not of the same kind as the other values")
        return float(read_quantity(stored).exact / size_of(unit))

    def other_reading(self, stored: object) -> str:
        value, hours = self.read(stored)
        if not unit_of(stored):
            return "has no unit, so as a rate it counts per hour"
        if unit_of(stored) in ("h", "/h") and value:
            return Rate("").other_reading(stored)
        return f"= {formatting.number(value)} {({1: 'h', -1: '/h'}).get(int(hours), '')}"

    def has_shape(self, stored: object) -> bool:
        return isinstance(stored, dict) and all(Value.has_shape(self, item) for item in stored.values())

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.dict_schema(
            core_schema.str_schema(), core_schema.no_info_plain_validator_function(self.read)
        )


@dataclass(frozen=True, eq=False)
class RateFormula(Numeric):
    """The field for a rate: a number per hour, a rate or a mean time with its unit, or arithmetic on the parameters."""

    def read(self, stored: object) -> str | float:
        return stored if isinstance(stored, str) else float(read_quantity(stored).amount)

    def rate(self, stored: object, parameters: Mapping[str, Amount]) -> Amount:
        """Return the rate per hour. Raises Refusal if it is negative or past the limits."""
        if not isinstance(stored, str):
            amount = Amount(float(read_quantity(stored).amount))
        elif is_quantity(stored, parameters):
            amount = Amount(read_rate(stored), -1) if unit_of(stored) else Amount(read_quantity(stored).value)
        else:
            amount = evaluate(stored, parameters)
        if amount.value < 0:
            raise Refusal(f"{quoted(stored)} gives a negative rate, {formatting.number(amount.value)} per hour")
        if amount.value > _FASTEST or 0 < amount.value < 1e-300:
            raise Refusal(f"{quoted(stored)} is outside the limits of 1e-300 to 1e15 per hour")
        return amount

    def can_vary(self, stored: object) -> bool:
        """Return whether the rate is a single value, which a tool can vary. A formula varies through its parameters."""
        return not isinstance(stored, str) or is_quantity(stored, {})

    def amount_in(self, stored: object, unit: str) -> float:
        return Rate("").amount_in(f"{self.rate(stored, {}).value!r} /h", unit)

    def other_reading(self, stored: object) -> str:
        rate = self.rate(stored, {}).value
        return Rate("").other_reading(stored if unit_of(stored) else f"{rate!r} /h")


def is_quantity(text: str, parameters: Container[str]) -> bool:
    """Return whether the text is a number with a unit, such as "2 /yr", and not a formula, such as "1/d".

    The word after the number is no unit if a parameter has that name. Without such a parameter, the slash starts a unit
    in "2 /d", "1/h" and "1/yr", but it is a division in "1/d" and "1 / yr".
    """
    if split_range(text):
        return True
    parts = split_number(text)
    if not parts:
        return False
    _, unit_text = parts
    unit = standard_unit(unit_text)
    if unit is None or dimension_of(unit) not in ("none", "time", "rate"):
        return False
    word = unit_text.split("/")[-1].strip()
    if "/" not in unit_text:
        return word not in parameters
    if not re.fullmatch(r"1?\s*/\s*\w+", unit_text):
        return True  # Such as "3 faults / yr", which is no arithmetic.
    spelled_as_unit = len(word) > 1 or word == "h" or text.strip().endswith(f" /{word}")
    return word not in parameters and spelled_as_unit and "/ " not in text


@dataclass(frozen=True, eq=False)
class Position(Value):
    """The field for the place of a state in the diagram."""

    def read(self, stored: Any) -> tuple[float, float]:
        if not self.has_shape(stored):
            raise Refusal(f"{quoted(stored)} must be two numbers below a million, such as [120, 40]")
        return stored[0], stored[1]

    def has_shape(self, stored: object) -> bool:
        is_pair = isinstance(stored, list) and len(stored) == 2
        return is_pair and all(type(n) in (int, float) and math.fabs(n) < 1e6 for n in stored)  # type: ignore[attr-defined]


RATE = RateFormula(
    "Rate",
    "A number per hour, a value with a unit (2 /yr, 10 h), or arithmetic on the parameters: 2*lambda, 1/repair.",
    "/h",
)
PARAMETERS = Parameters(
    "Parameters", "A time (10 h), a rate (2 /yr), a percentage or a plain number.", noun="parameter"
)


class MarkovState(Inputs):
    limit = ListLimit(MAX_STATES, "states", "merge states that behave alike")

    name: Annotated[str, Text("State", "A name of its own.")]
    failed: Annotated[bool, Flag("Failed", "Tick the states in which the system counts as failed.")] = False
    position: Annotated[tuple[float, float] | None, Position("Position")] = None


class MarkovTransition(Inputs):
    source: Annotated[str, Text("From", "The state that it leaves."), Field(alias="from")]
    target: Annotated[str, Text("To", "The state that it enters."), Field(alias="to")]
    rate: Annotated[str | float, RATE]

    @classmethod
    def sorts_of(cls, rows: Sequence[AsTyped], case: AsTyped) -> list[object]:
        """Return for each transition the group within which its rate may be compared with others.

        It is False for a failure (working to failed), and True for a repair (failed to working). It is None, which
        means no group, for any other transition, since that may be a failure, a repair or a switching.
        """
        failed = {state.get("name") for state in case.get("states", []) if state.get("failed") is True}
        ends = ((row.get("from") in failed, row.get("to") in failed) for row in rows)
        return [None if source_failed == target_failed else source_failed for source_failed, target_failed in ends]


class MarkovStudy(Study):
    """The validated inputs of one Markov model."""

    kind: ClassVar[str] = "markov"

    initial: Annotated[str, Text("Initial state", "The state at time 0.")]
    mission_time: Annotated[
        float, Time("Mission time", "The time at which reliability is wanted.", "yr", may_be_zero=True, certain=True)
    ]
    states: Annotated[tuple[MarkovState, ...], Described("States", noun="state")]
    parameters: Annotated[dict[str, Amount], PARAMETERS] = by_default({})
    transitions: Annotated[tuple[MarkovTransition, ...], Described("Transitions", noun="transition")] = ()

    @cached_property
    def rates(self) -> list[Amount | Refusal]:
        """The rate of each transition, or the reason why its formula is refused."""
        known: dict[str | float, Amount | Refusal] = {}
        for transition in self.transitions:
            if transition.rate not in known:
                checkpoint()
                try:
                    known[transition.rate] = RATE.rate(transition.rate, self.parameters)
                except Refusal as refusal:
                    known[transition.rate] = refusal
        return [known[transition.rate] for transition in self.transitions]

    def independent_parts(self) -> list[PartGroup]:
        """Return groups of one. The states say how the rates depend on each other, so none is taken as independent."""
        return [{("parameters",): ""}, {("transitions",): ""}]

    def problems(self) -> Iterator[Problem]:
        names = [state.name for state in self.states]
        if not names:
            yield Problem("add at least one state", ("states",))
            return
        yield from repeated_names("states", names)
        known = set(names)
        if self.initial not in known:
            yield Problem(unknown(self.initial, names, "is not a state"), ("initial",))
        for name in self.parameters:
            if not NAME.fullmatch(name):
                yield Problem(
                    f"{quoted(name)} must be letters, digits and _, and start with a letter", ("parameters", name)
                )
        for row, (transition, rate) in enumerate(zip(self.transitions, self.rates, strict=True)):
            for key, name in (("from", transition.source), ("to", transition.target)):
                if name not in known:
                    candidates = names if row < _ROWS_WITH_SUGGESTIONS else []
                    yield Problem(unknown(name, candidates, "is not a state"), ("transitions", row, key))
            if isinstance(rate, Refusal):
                yield Problem(str(rate), ("transitions", row, "rate"))


def rate_in(raw: Mapping[str, Any], stored: object) -> float | None:
    """Return a rate per hour in a case that may be unfinished, or None if it cannot be read."""
    amount = try_to(partial(RATE.rate, parameters=_parameters_in(raw)), stored)
    return None if amount is None else float(amount.value)


def times_as_rates(raw: Mapping[str, Any]) -> dict[str, str]:
    """Return each formula that gives a time where a rate belongs, with the formula of its inverse."""
    parameters = _parameters_in(raw)
    if not any(amount.hours for amount in parameters.values()):
        return {}
    formulas = dict.fromkeys(row["rate"] for row in raw.get("transitions", []) if isinstance(row.get("rate"), str))
    amounts = {text: try_to(partial(RATE.rate, parameters=parameters), text) for text in formulas}
    timed = (text for text, amount in amounts.items() if amount and amount.value and amount.hours == 1)
    return {text: f"1/{text}" if NAME.fullmatch(text) else f"1/({text})" for text in timed}


def _parameters_in(raw: Mapping[str, Any]) -> dict[str, Amount]:
    return {name: value for name, item in raw.get("parameters", {}).items() if (value := try_to(PARAMETERS.read, item))}
