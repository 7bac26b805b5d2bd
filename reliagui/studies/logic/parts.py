"""The inputs that a component and a basic event have in common."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from reliagui.inputs import plausible
from reliagui.inputs.fields import Described, Flag, Names, Number, Rate, Share, Text, Time
from reliagui.inputs.schema import Inputs, unknown
from reliagui.problems import Location, Problem, quoted
from reliagui.solvers.lifetimes import Fixed, Weibull, exponential


class WeibullInputs(Inputs):
    shape: Annotated[
        float, Number("Shape", "Below 1 early failures, 1 a constant rate, above 1 wear-out.", least=0.05, most=100)
    ]
    scale: Annotated[
        float | None,
        Time("Scale", "R = exp(−(t / scale)^shape): the age by which 63 % have failed.", "yr", usual=plausible.LIFE),
    ] = None
    coefficient: Annotated[
        float | None, Number("Coefficient", "R = exp(−coefficient · t^shape), with t in hours.", most=1e100)
    ] = None

    @property
    def law(self) -> Fixed | Weibull:
        if self.scale:
            return Weibull(self.shape, math.log(self.scale))
        return Weibull(self.shape, -math.log(self.coefficient) / self.shape) if self.coefficient else exponential(0)


class Named(Inputs):
    name: Annotated[str, Text("Name", "A short name of its own. A name used twice is one and the same thing.")]
    label: Annotated[
        str, Text("Description", "What it is, in a few words. Shown in the diagram.", may_be_empty=True)
    ] = ""


class Branch(Named):
    members: Annotated[tuple[str, ...], Names("Members", "Names, with commas between them.")] = ()
    collapsed: Annotated[bool, Flag("Collapsed")] = False


class Part(Named):
    failure: Annotated[
        float | None,
        Rate(
            "Failure",
            "A failure rate (0.02 /yr, 500 FIT) or a mean time to failure (50 yr).",
            "/yr",
            "between failures",
            usual=plausible.FAILURES,
        ),
    ] = None
    repair: Annotated[
        float | None,
        Rate("Repair", "The mean repair time, or its rate. Empty: no repair.", "h", "each", usual=plausible.REPAIR),
    ] = None
    weibull: Annotated[WeibullInputs | None, Described("Weibull")] = None
    probability: Annotated[float | None, Share("Probability", "The chance that it is failed, at any time.")] = None

    @property
    def lifetime(self) -> Fixed | Weibull:
        """Leaving repair and tests aside."""
        if self.probability is not None:
            return Fixed(self.probability, 1 - self.probability)
        return self.weibull.law if self.weibull else exponential(self.failure or 0)

    @property
    def likeness(self) -> object:
        """Equal for parts that differ only in name. Rates are compared to 12 digits, whatever their units."""

        def rounded(value: object) -> object:
            if isinstance(value, Inputs):
                return tuple(rounded(item) for key, item in value if key not in ("name", "label"))
            return f"{value:.11e}" if isinstance(value, float) else value

        return rounded(self)

    def problems(self, *laws: str) -> Iterator[tuple[Location, str]]:
        """`laws` are further keys that stand in place of a law."""
        given = [key for key in ("failure", "weibull", "probability", *laws) if getattr(self, key) is not None]
        if not given:
            yield ("failure",), "it is missing; give a failure rate, or choose another law"
        elif len(given) > 1:
            yield (given[1],), f"give only one of {' and '.join(given)}"
        elif self.weibull and (self.weibull.scale is None) == (self.weibull.coefficient is None):
            yield ("weibull", "scale"), "give either a scale or a coefficient"
        elif self.repair is not None and given[0] not in ("failure", "weibull"):
            yield ("repair",), "a fixed probability has no repair"


def common_cause_problems(groups: Sequence[Sequence[str]], parts: Mapping[str, Part], noun: str) -> Iterator[Problem]:
    taken: set[str] = set()
    for row, members in enumerate(groups):
        location: Location = ("common_causes", row, "members")
        if len(members) < 2:
            yield Problem("a common cause needs at least two members", location)
        for name in members:
            if name not in parts:
                yield Problem(unknown(name, list(parts), f"is not the name of any {noun}"), location)
            elif name in taken:
                yield Problem(f"{quoted(name)} is already in a common cause", location)
            elif members[0] in parts and parts[name].likeness != parts[members[0]].likeness:
                yield Problem(
                    f"{quoted(name)} differs from {quoted(members[0])}; the members must have the same law", location
                )
            taken.add(name)
