"""The validated inputs of a reliability block diagram: components, groups of them, and common causes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from reliagui.core.problems import Location, Problem, quoted
from reliagui.inputs import plausible
from reliagui.inputs.case import repeated_names
from reliagui.inputs.fields import Choice, Count, Described, Names, Share, Text, Time, by_default
from reliagui.inputs.schema import Inputs
from reliagui.solvers.logic.network import distances
from reliagui.studies.logic.inputs.maintenance import Maintenance
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline, vote_problem
from reliagui.studies.logic.inputs.parts import Branch, Part, common_cause_problems
from reliagui.studies.logic.inputs.study import TARGET, LogicStudy

MAX_STANDBY_MEMBERS = 30
KINDS = {"series": "Series", "parallel": "Parallel", "vote": "k out of n", "standby": "Standby", "network": "Network"}


class NetworkLink(Inputs):
    """One link of a network group. It works in both directions while its member works."""

    ends: Annotated[tuple[str, ...], Names("Ends", "The two nodes that it joins.")]
    member: Annotated[str, Text("Part", "The component or group that the link is made of.")]


class BlockGroup(Branch):
    """Components or other groups that work in series, in parallel, by a vote, in standby or as a network."""

    kind: Annotated[str, Choice("Kind", "How the members work together.", options=KINDS)]
    needed: Annotated[int | None, Count("Needed", "For k out of n: how many members must work.", least=1)] = None
    switch_success: Annotated[
        float | None,
        Share(
            "Changeover",
            "For standby: the chance that each changeover succeeds. Empty: 100 %.",
            "%",
            usual=plausible.LARGE_SHARE,
            is_success=True,
        ),
    ] = None
    source: Annotated[str | None, Text("From", "The node at one end of the network."), Field(alias="from")] = None
    target: Annotated[str | None, Text("To", "The node at its other end."), Field(alias="to")] = None
    links: Annotated[tuple[NetworkLink, ...], Described("Links", noun="link")] = ()

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        return tuple((link.ends[0], link.ends[1]) for link in self.links)

    def problems(self) -> Iterator[tuple[Location, str]]:
        if cause := vote_problem(self.kind, self.needed, len(self.members)):
            yield ("needed",), cause
        if self.switch_success is not None and self.kind != "standby":
            yield ("switch_success",), f"only a standby group has a changeover, and this is {quoted(self.kind)}"
        if self.kind == "standby" and len(self.members) > MAX_STANDBY_MEMBERS:
            yield ("members",), f"the limit for a standby group is {MAX_STANDBY_MEMBERS} members"
        network_keys = {"from": self.source, "to": self.target, "links": self.links}
        if self.kind == "network":
            yield from self._network_problems()
        else:
            yield from (
                ((key,), f"only a network has this, and this is {quoted(self.kind)}")
                for key, value in network_keys.items()
                if value
            )

    def _network_problems(self) -> Iterator[tuple[Location, str]]:
        if self.members:
            yield ("members",), "a network has links instead of members"
        broken = [row for row, link in enumerate(self.links) if len(link.ends) != 2 or not all(link.ends)]
        yield from ((("links", row, "ends"), "a link needs the names of two nodes") for row in broken)
        nodes = {node for link in self.links for node in link.ends}
        for key, node in (("from", self.source), ("to", self.target)):
            if node is None or (self.links and node not in nodes):
                yield (key,), "it is missing" if node is None else f"{quoted(node)} is not the end of any link"
        if self.source in nodes and self.target in nodes and not broken:
            if self.source == self.target:
                yield ("to",), f"{quoted(self.target)} is also the node that the network starts from"
            elif self.target not in distances(self.ends, str(self.source)):
                yield ("to",), f"no path of links leads from {quoted(self.source)} to {quoted(self.target)}"


class BetaFactorGroup(Inputs):
    """A common cause of components, by the beta-factor model."""

    name: Annotated[str, Text("Name", "A name for the shared cause.")]
    members: Annotated[tuple[str, ...], Names("Members", "Components, with commas between them.")]
    beta: Annotated[float, Share("Beta", "The share of the smallest member's hazard that fails all at once.", "%")]


class Teleprotection(LogicStudy):
    """One block diagram. "The link" in its help texts is the teleprotection link as a whole, and no `NetworkLink`."""

    kind: ClassVar[str] = "teleprotection"

    mission_time: Annotated[
        float, Time("Mission time", "The time for which the link must work.", "yr", may_be_zero=True, certain=True)
    ]
    top: Annotated[str, Text("Top", "The group that is the whole link.")]
    reliability_level: Annotated[
        float,
        Share(
            "Reliability level",
            "The time at which reliability falls to this is shown.",
            "%",
            may_be_zero=False,
            may_be_one=False,
            usual=plausible.LARGE_SHARE,
            is_success=True,
        ),
    ] = by_default("90 %")
    target: Annotated[float | None, TARGET] = None
    components: Annotated[tuple[Part, ...], Described("Components", noun="component")]
    groups: Annotated[tuple[BlockGroup, ...], Described("Groups", noun="group")] = ()
    common_causes: Annotated[tuple[BetaFactorGroup, ...], Described("Common causes", noun="common cause")] = ()

    @property
    def outline(self) -> Outline:
        return Outline(self.typed, BLOCKS)

    @property
    def maintenance(self) -> Maintenance:
        used = set(self.outline.upwards([self.top]))
        standby = [group.name for group in self.groups if group.kind == "standby" and group.name in used]
        return Maintenance(self.components, used, [cause.members for cause in self.common_causes], standby)

    def problems(self) -> Iterator[Problem]:
        outline = self.outline
        problems = list(outline.problems())
        for row, part in enumerate(self.components):
            problems += (Problem(cause, ("components", row, *keys)) for keys, cause in part.problems())
        for row, group in enumerate(self.groups):
            problems += (Problem(cause, ("groups", row, *keys)) for keys, cause in group.problems())
        problems += repeated_names("common_causes", [cause.name for cause in self.common_causes], outline.names)
        parts = {part.name: part for part in self.components}
        problems += common_cause_problems([cause.members for cause in self.common_causes], parts, "component")
        yield from problems
        if not problems:  # The remaining checks need valid names.
            yield from self._mixed_causes(parts)
            yield from self._standby_problems(outline)

    def _mixed_causes(self, parts: dict[str, Part]) -> Iterator[Problem]:
        """Refuse a common cause of a fixed probability and a part that fails over time."""
        for row, cause in enumerate(self.common_causes):
            fixed = [name for name in cause.members if parts[name].probability is not None]
            timed = [name for name in cause.members if parts[name].probability is None]
            if fixed and timed:
                yield Problem(
                    f"{quoted(fixed[0])} has a fixed probability and {quoted(timed[0])} fails over time, so "
                    "they have no rate to share",
                    ("common_causes", row, "members"),
                )

    def _standby_problems(self, outline: Outline) -> Iterator[Problem]:
        """Refuse a part of a standby group that is also used elsewhere, since a cold spare cannot also be ageing.

        A name is used elsewhere if it is a member more often in the whole diagram than inside one member of the standby
        group. `outline.upwards(names)` lists those names and all under them, with each group after its members.
        """
        active = outline.upwards([self.top])
        uses = Counter(member for name in active for member in outline.members.get(name, ()))
        with_common_cause = {name for cause in self.common_causes for name in cause.members}
        for row, group in enumerate(self.groups):
            if group.kind != "standby" or group.name not in active:
                continue
            for member in dict.fromkeys(group.members):
                inside = outline.upwards([member])
                uses_inside = Counter([member, *(part for name in inside for part in outline.members.get(name, ()))])
                # The order is reversed, so that a shared group is named before the parts in it.
                offenders = (
                    name for name in reversed(inside) if uses[name] > uses_inside[name] or name in with_common_cause
                )
                if shared := next(offenders, None):
                    how = "shares a common cause" if shared in with_common_cause else "is also used elsewhere"
                    yield Problem(
                        f"{quoted(shared)} is in a standby group and {how}; a cold spare does not age until it is "
                        "switched in, so it cannot be in service or fail with others at the same time",
                        ("groups", row, "members"),
                    )
