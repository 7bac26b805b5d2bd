"""The validated inputs of a fault tree: gates, events and common-cause groups.

A `Part` has a name and a failure law, which its keys `failure`, `weibull` or `probability` give. A `Branch` has a name
and the names of its `members`. The `outline` finds the gates (its `branches`) and the events by name.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

from reliagui.core.formatting import number
from reliagui.core.problems import Location, Problem, Refusal, quoted
from reliagui.core.quantities import read_fraction
from reliagui.inputs.case import repeated_names
from reliagui.inputs.fields import Choice, Count, Described, Flag, Names, Rate, Share, Text, Time, Value
from reliagui.inputs.schema import Inputs, unknown
from reliagui.studies.base import PartGroup
from reliagui.studies.logic.inputs.maintenance import Maintenance
from reliagui.studies.logic.inputs.outline import TREE, Outline, vote_problem
from reliagui.studies.logic.inputs.parts import Branch, Part, common_cause_problems
from reliagui.studies.logic.inputs.study import TARGET, LogicStudy

KINDS = {"or": "OR", "and": "AND", "vote": "Vote", "not": "NOT", "xor": "XOR"}
MAX_SUBSET_MEMBERS = 12
"""The limit for the members of a common cause whose model has an event for every subset of them."""


@dataclass(frozen=True, eq=False)
class Shares(Value):
    """The field for the factors of a common cause: a list of fractions, typed with semicolons between them."""

    has_numbers: ClassVar[bool] = True
    item: ClassVar[Share] = Share("Factor", unit="%")

    def read(self, stored: object) -> tuple[float, ...]:
        if not isinstance(stored, list):
            raise Refusal(f"{quoted(stored)} must be a list, such as [0.1]")
        return tuple(map(read_fraction, stored))

    def from_typing(self, text: str, unit: str = "") -> object:
        items = filter(None, map(str.strip, text.replace(", ", ";").split(";")))
        return [self.item.from_typing(item, unit) for item in items]

    @property
    def units(self) -> tuple[str, ...]:
        return self.item.units

    def shown_unit(self, stored: object) -> str:
        return self.item.shown_unit(stored[0]) if isinstance(stored, list) and stored else self.unit

    def as_typed(self, stored: object) -> str:
        return "; ".join(map(str, stored)) if isinstance(stored, list) else str(stored)

    def has_shape(self, stored: object) -> bool:
        return not isinstance(stored, dict)


class PrimaryEvent(Part):
    """A basic event, which has a failure law, or a house event, which is a switch."""

    initially_failed: Annotated[
        float | None, Share("Failed at start", "The chance that a repaired event starts failed.")
    ] = None
    delay: Annotated[
        float | None, Time("Delay", "The time before which a Weibull event cannot occur.", "h", may_be_zero=True)
    ] = None
    house: Annotated[
        bool | None, Flag("Occurs", "A house event is a switch: it has occurred for certain, or never does.")
    ] = None

    def problems(self, *laws: str) -> Iterator[tuple[Location, str]]:
        """Yield (location in the row, cause) for each key that is missing or conflicts with another."""
        yield from super().problems("house")  # "house" counts as one more law, of which an event needs one.
        # Each of these keys may be given only together with the key that it maps to.
        yield from self.lacking({"initially_failed": "failure", "delay": "weibull"})
        if self.weibull and self.repair is not None:
            yield ("repair",), "it does not go with weibull"
        if self.test_interval and self.initially_failed is not None:
            yield ("initially_failed",), "it does not go with test_interval, where the test repairs it"


class Gate(Branch):
    kind: Annotated[str, Choice("Kind", "When the gate occurs. XOR means an odd number of its members.", options=KINDS)]
    needed: Annotated[int | None, Count("Needed", "For a vote: how many members must occur.", least=1)] = None


_MODELS = {"beta": "Beta", "mgl": "MGL", "alpha": "Alpha", "phi": "Phi"}


class CommonCauseGroup(Inputs):
    """A common cause of basic events, by the beta-factor, multiple Greek letter, alpha-factor or phi-factor model."""

    name: Annotated[str, Text("Name", "A name for the shared cause.")]
    members: Annotated[
        tuple[str, ...], Names("Members", "Events, with commas between them. Only in the beta model may they differ.")
    ]
    model: Annotated[str, Choice("Model", "How the members' probability is split among subsets.", options=_MODELS)] = (
        "beta"
    )
    factors: Annotated[
        tuple[float, ...],
        Shares(
            "Factors",
            "Beta: one, such as 5 %. MGL: from level 2 up. Alpha and phi: from level 1 up. Semicolons between.",
            "%",
        ),
    ]

    def shares(self) -> dict[int, float]:
        """Return, for each size k of a subset, the share Q_k/Q of a member's probability that one such subset has.

        With m members, the alpha model has k·α_k / (C(m − 1, k − 1)·Σ j·α_j). The multiple Greek letter model has
        ρ_2⋯ρ_k·(1 − ρ_(k+1)) / C(m − 1, k − 1).
        """
        size, factors = len(self.members), self.factors
        if self.model == "beta":
            return {1: 1 - factors[0], size: factors[0]}
        if self.model == "phi":
            return dict(enumerate(factors, 1))
        if self.model == "alpha":
            total = sum(level * factor for level, factor in enumerate(factors, 1))
            return {k: k * factor / (math.comb(size - 1, k - 1) * total) for k, factor in enumerate(factors, 1)}
        rhos = (*factors, 0)  # ρ_2, ρ_3, …, and 0 for the level after the last.
        return {
            k: math.prod(factors[: k - 1]) * (1 - rhos[k - 1]) / math.comb(size - 1, k - 1)
            for k in range(1, len(rhos) + 1)
        }

    def problems(self) -> Iterator[tuple[Location, str]]:
        size = len(self.members)
        most = {"beta": 1, "mgl": size - 1}.get(self.model, size)
        if size > 1 and not 1 <= len(self.factors) <= most:
            wanted = "one factor" if most == 1 else f"1 to {most} factors"
            yield ("factors",), f"the {self.model} model of {size} members takes {wanted}, not {len(self.factors)}"
        elif self.model == "alpha" and not any(self.factors):
            yield ("factors",), "at least one must be above 0"
        elif self.model == "phi" and abs(sum(self.factors) - 1) > 1e-4:
            yield ("factors",), f"phi factors must sum to 1, and these sum to {number(sum(self.factors))}"
        if self.model != "beta" and size > MAX_SUBSET_MEMBERS:
            yield ("members",), f"the limit for this model is {MAX_SUBSET_MEMBERS} members; the beta model has none"


class Automation(LogicStudy):
    """One fault tree."""

    kind: ClassVar[str] = "automation"

    mission_time: Annotated[
        float,
        Time(
            "Mission time",
            "The time at which, and over which, results are wanted.",
            "yr",
            may_be_zero=True,
            certain=True,
        ),
    ]
    top: Annotated[str, Text("Top event", "The gate whose probability is wanted.")]
    functions: Annotated[
        tuple[str, ...],
        Names("Functions", "Gates for the loss of each function, in the order in which the scheme needs them."),
    ] = ()
    demand_rate: Annotated[
        float | None, Rate("Demands", "How often the scheme is called on.", "/yr", "between demands")
    ] = None
    target: Annotated[float | None, TARGET] = None
    gates: Annotated[tuple[Gate, ...], Described("Gates", noun="gate")]
    events: Annotated[tuple[PrimaryEvent, ...], Described("Events", noun="event")]
    common_causes: Annotated[tuple[CommonCauseGroup, ...], Described("Common causes", noun="common cause")] = ()

    @property
    def outline(self) -> Outline:
        return Outline(self.typed, TREE)

    @property
    def maintenance(self) -> Maintenance:
        """The repairs and tests of the events. `upwards` gives the top and all the names under it."""
        return Maintenance(
            self.events, self.outline.upwards([self.top]), [cause.members for cause in self.common_causes]
        )

    @property
    def tops(self) -> list[str]:
        return [self.top, *self.functions]

    def independent_parts(self) -> list[PartGroup]:
        return [{**parts, ("demand_rate",): "the demand rate"} for parts in super().independent_parts()]

    def problems(self) -> Iterator[Problem]:
        outline = self.outline
        yield from outline.problems()
        for row, event in enumerate(self.events):
            yield from (Problem(cause, ("events", row, *keys)) for keys, cause in event.problems())
        for row, gate in enumerate(self.gates):
            if cause := vote_problem(gate.kind, gate.needed, len(gate.members)):
                yield Problem(cause, ("gates", row, "needed"))
            if gate.kind == "not" and len(gate.members) > 1:
                yield Problem(f"a not gate has one member, and this has {len(gate.members)}", ("gates", row, "members"))
        for position, name in enumerate(self.functions):
            if not outline.row(name):
                yield Problem(unknown(name, list(outline.branches), "is not the name of any gate"), ("functions",))
            # Each function names the state in which it is lost, and "normal" is the state in which none is lost.
            elif name in ("normal", *self.functions[:position]):
                yield Problem(f"{quoted(name)} is already the name of a function state", ("functions",))
        yield from repeated_names("common_causes", [cause.name for cause in self.common_causes], outline.names)
        basic = {event.name: event for event in self.events if event.house is None}
        yield from common_cause_problems([cause.members for cause in self.common_causes], basic, "basic event")
        for row, common in enumerate(self.common_causes):
            yield from (Problem(cause, ("common_causes", row, *keys)) for keys, cause in common.problems())
            members = [basic[name] for name in common.members if name in basic]
            # Events have the same `likeness` if they differ only in name and description.
            differing = next((event for event in members if event.likeness != members[0].likeness), None)
            if differing and common.model != "beta":
                yield Problem(
                    f"{quoted(differing.name)} differs from {quoted(members[0].name)}; the members must have the "
                    "same law, except in the beta model",
                    ("common_causes", row, "members"),
                )
