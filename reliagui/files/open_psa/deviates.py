"""Turns the lognormal deviates of an Open-PSA model into ranges, so that their spread is kept.

A `law` is the keys of an event's row, such as {"failure": "0.001 /h"}, and a `place` is the path to one value in it,
such as ("weibull", "scale"). A range runs from the 5th to the 95th percentile. A failure rate with the mean 0.001 and
an error factor of 3 at the level 0.95 has the median 0.0008, so it becomes about "0.000267 to 0.0024 /h".

The `owner` is the definition that holds an event's expression. The `holder` is the one that holds the deviate itself,
which is a parameter if the expression refers to one.
"""

import math
from statistics import NormalDist
from xml.etree.ElementTree import Element

from reliagui.core.formatting import plain
from reliagui.core.problems import Location
from reliagui.core.quantities import read_quantity
from reliagui.files.open_psa.definitions import Definition, Definitions, contents
from reliagui.files.open_psa.expressions import Expressions, only_content
from reliagui.inputs.links import VALUES
from reliagui.inputs.ranges import Z_95
from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value

_RANGE_ARGUMENTS: dict[str, dict[int, Location]] = {
    "exponential": {0: ("failure",)},
    "GLM": {0: ("initially_failed",), 1: ("failure",), 2: ("repair",)},
    "Weibull": {0: ("weibull", "scale"), 1: ("weibull", "shape")},
    "periodic-test": {0: ("failure",)},
}
"""For each built-in law, the arguments that can become ranges: their positions, and their keys in an event's row."""


class Deviates:
    """Collects the ranges of one model.

    A deviate in a parameter or in a common-cause group becomes a named value, so that all its uses move together.
    """

    def __init__(self, definitions: Definitions, expressions: Expressions) -> None:
        self._definitions, self._expressions = definitions, expressions
        self._names: dict[tuple[Definition, str], str] = {}
        """The name of each named value, by the holder of its deviate and the text of its range."""
        self.values: list[AsTyped] = []
        """The rows of the named values that the events link to."""
        self.kept: list[str] = []
        """Names whose deviates are now ranges."""

    def ranged(self, law: AsTyped, element: Element, owner: Definition, is_shared: bool = False) -> AsTyped:
        """Return the keys of an event with ranges in place of the means in `law`.

        `element` is the expression that `law` came from, inside the definition `owner`. `is_shared` says that several
        events have this law. A deviate that is only part of a formula stays at its mean.
        """
        source, source_owner = self._resolved(element, owner)
        places: dict[Location, Element] = {("probability",): source}
        if source.tag in _RANGE_ARGUMENTS:
            places = {place: contents(source)[number] for number, place in _RANGE_ARGUMENTS[source.tag].items()}
        for place, argument in places.items():
            deviate, holder = self._resolved(argument, source_owner)
            if deviate.tag == "lognormal-deviate" and (text := self._range(law, place, deviate, holder)):
                self.kept.append(holder.name)
                needs_named_value = is_shared or holder is not owner
                law = with_value(law, place, self._link(holder, text) if needs_named_value else text)
        return law

    def _resolved(self, element: Element, owner: Definition) -> tuple[Element, Definition]:
        """Return the expression that a chain of parameters leads to, and the definition that holds it."""
        while element.tag == "parameter":
            owner = self._definitions.find(["parameter"], element, owner)
            element = only_content(owner)
        return element, owner

    def _range(self, law: AsTyped, place: Location, deviate: Element, holder: Definition) -> str:
        """Return the deviate's 5th to 95th percentile as text, or "" if the field could not take that range."""
        # The arguments are (mean, error factor, confidence level), or (μ, σ) of the logarithm.
        # So `spread` is the error factor if the list `level` has its one item, and σ if that list is empty.
        _, spread, *level = (self._expressions.value(argument, holder).number for argument in contents(deviate))
        if level and not (spread > 1 and 0.5 < level[0] < 1):
            return ""
        sigma = math.log(spread) / NormalDist().inv_cdf(level[0]) if level else spread
        if not (mean := value_at(law, place)) or not 0 < sigma < 10:
            return ""
        quantity = read_quantity(mean)
        # The median of a lognormal distribution is its mean times exp(−σ²/2).
        low, high = (float(quantity.amount) * math.exp(side * Z_95 * sigma - sigma**2 / 2) for side in (-1, 1))
        if not low or (high > 0.999 and place[0] in ("probability", "initially_failed")):
            return ""
        return f"{plain(low, 6)} to {plain(high, 6)} {quantity.unit}".strip()

    def _link(self, holder: Definition, text: str) -> AsTyped:
        """Return a link to the named value of a deviate, which is made when it is first needed."""
        if (holder, text) not in self._names:
            name = self._names[holder, text] = unused_name(holder.name, set(self._names.values()))
            self.values.append({"name": name, "value": text, "notes": "A lognormal deviate of the Open-PSA model."})
        return {VALUES: self._names[holder, text]}
