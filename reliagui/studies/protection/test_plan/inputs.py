"""The inputs of a test plan: the relay types, the register of lines, the allowed intervals and the budget."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, ClassVar, NamedTuple

from reliagui.core.formatting import duration, listed, whole
from reliagui.core.problems import Location, Problem, Refusal, Remedy, quoted
from reliagui.core.quantities import unit_of
from reliagui.inputs import plausible
from reliagui.inputs.case import repeated_names
from reliagui.inputs.dates import Date
from reliagui.inputs.fields import Count, Described, ListLimit, Number, Rate, Share, Text, Time, Value, by_default
from reliagui.inputs.schema import Inputs, unknown
from reliagui.studies.base import PartGroup, Study
from reliagui.studies.protection.test_interval.inputs import (
    LONGEST_INTERVAL,
    SHORTEST_INTERVAL,
    AllThree,
    BothProtections,
    LineAndBackup,
    LineAndPrimary,
)

MAX_LINES = 10_000
_LINE_LIMIT = ListLimit(MAX_LINES, "lines", "plan each region by itself")
"""The limit applies both to the number of rows and to the sum of their counts."""
MAX_INTERVALS = 40
SIDES = {"primary": "Primary", "backup": "Back-up"}
"""The two protections of a line, by the name of their field in `Line`, with their labels."""
PROTECTION_KEYS = ("failure", "monitoring", "test", "repair")
"""The keys that a relay type shares with `Protection` of a test-interval study."""


@dataclass(frozen=True, eq=False)
class Interval(Time):
    """The field for one test interval, which must be within the span that the line model is solved for."""

    def read(self, stored: object) -> float:
        hours = super().read(stored)
        if not SHORTEST_INTERVAL <= hours <= LONGEST_INTERVAL:
            raise Refusal(f"{quoted(stored)} is outside the limits of 1 h to 1,000,000 h")
        return hours


@dataclass(frozen=True, eq=False)
class Intervals(Value):
    """The field for the allowed intervals. It is typed as "1; 2; 5 yr", where a bare number takes the next unit."""

    item: ClassVar[Interval] = Interval("Interval", unit="yr", certain=True)

    has_numbers: ClassVar[bool] = True

    def read(self, stored: object) -> tuple[float, ...]:
        """Return the distinct intervals in hours, the longest first."""
        if not isinstance(stored, list) or not stored:
            raise Refusal(f'{quoted(stored)} must be a list of at least one time, such as ["1 yr", "4 yr"]')
        if len(stored) > MAX_INTERVALS:
            raise Refusal(f"there are {whole(len(stored))}, and the limit is {MAX_INTERVALS} intervals")
        return tuple(sorted(set(map(self.item.read, stored)), reverse=True))

    def from_typing(self, text: str, unit: str = "") -> object:
        # A comma between two digits is a decimal mark.
        items = [item.strip() for item in re.split(r";|,(?!\d)|(?<!\d),|\band\b", text) if item.strip()]
        stored, unit = [], unit or self.unit
        for item in reversed(items):
            unit = unit_of(item) or unit
            stored.append(Time(self.label).from_typing(item, unit))
        return stored[::-1]

    @property
    def units(self) -> tuple[str, ...]:
        return "yr", "mo", "wk", "d", "h"

    def shown_unit(self, stored: object) -> str:
        return self.item.shown_unit(stored[-1] if isinstance(stored, list) and stored else None)

    def as_typed(self, stored: object) -> str:
        """Return the list as one text. A unit that all items share is written once, as in "1; 2; 5 yr"."""
        items = list(map(str, stored if isinstance(stored, list) else [stored]))
        unit_suffix = f" {self.shown_unit(stored)}"
        if all(item.endswith(unit_suffix) for item in items):
            items = [*(item.removesuffix(unit_suffix) for item in items[:-1]), *items[-1:]]
        return "; ".join(items)

    def has_shape(self, stored: object) -> bool:
        return not isinstance(stored, dict)


def _limit_field(whose: str) -> Time:
    return Time(
        "Limit",
        f"The longest test interval permitted for {whose}: your own or your regulator's number.",
        "yr",
        usual=plausible.TEST_INTERVAL,
    )


def _duration_field(label: str, help_text: str) -> Rate:
    return Rate(label, help_text, "h", "each", may_be_zero=False, usual=plausible.MANUAL_WORK, is_repair=True)


class Relay(Inputs):
    """A type of relay. Its durations are read as rates per hour."""

    name: Annotated[str, Text("Relay type", "A name for the lines to refer to.")]
    failure: Annotated[
        float,
        Rate(
            "MTBF",
            "The mean time between failures, or the failure rate.",
            "yr",
            "between failures",
            usual=plausible.FAILURES,
        ),
    ]
    monitoring: Annotated[
        float,
        Share(
            "Monitoring",
            "The share of failures that self-monitoring announces at once.",
            "%",
            usual=plausible.LARGE_SHARE,
        ),
    ] = by_default("0 %")
    test: Annotated[float, _duration_field("Test", "How long a routine test keeps it out.")] = by_default("1 h")
    repair: Annotated[float, _duration_field("Repair", "How long its repair takes.")] = by_default("2 h")
    longest_interval: Annotated[float | None, _limit_field("a line with this type")] = None

    @property
    def hides_failures(self) -> bool:
        return self.failure > 0 and self.monitoring < 1


class Line(Inputs):
    """A row of the register: one line, or `count` like lines."""

    limit = _LINE_LIMIT

    name: Annotated[str, Text("Line", "A line, or a group of like lines.")]
    line_faults: Annotated[
        float, Rate("Faults", "How often the line has a fault.", "/yr", "between faults", usual=plausible.FAULTS)
    ]
    primary: Annotated[str, Text("Primary", "The relay type of the primary protection.")]
    backup: Annotated[str, Text("Back-up", "The relay type of the back-up protection.")]
    count: Annotated[int, Count("Count", "How many like lines this row stands for.", least=1)] = 1
    importance: Annotated[
        float, Number("Importance", "Multiplies the weight of this line's badly cleared faults. 1 is ordinary.")
    ] = 1
    interval: Annotated[float | None, Interval("In use", "The time between routine tests now.", "yr")] = None
    longest_interval: Annotated[float | None, _limit_field("this line")] = None
    last_tested: Annotated[
        datetime.date | None, Date("Last tested", "The date of the primary's last test, such as 2024-03-31.")
    ] = None


class Weights(Inputs):
    """What a test and each kind of badly cleared fault count for in the cost that the plan minimises."""

    test: Annotated[float, Number("One test", "The cost of testing one protection once, in money or as a weight.")] = 0
    backup_clears: Annotated[
        float, Number("Back-up clears", "The cost or weight of a fault that is left to the back-up.")
    ] = 1
    both_miss: Annotated[float, Number("Both miss", "The cost or weight of a fault that both protections miss.")] = 100


class FleetCommonCause(Inputs):
    """The common causes of the line model, which are the same for every line and 0 by default."""

    line_and_primary: LineAndPrimary = by_default("0 /h")
    line_and_backup: LineAndBackup = by_default("0 /h")
    both_protections: BothProtections = by_default("0 /h")
    all_three: AllThree = by_default("0 /h")


def plain_name(name: str) -> str:
    """Return a name without letter case, spaces and hyphens, so that misspelt names can be matched."""
    return "".join(name.casefold().replace("-", " ").split())


class Limit(NamedTuple):
    """The longest interval that is permitted for a line."""

    hours: float
    relay: str
    """The relay type that sets the limit. It is empty if the limit is the line's own."""


class PlanStudy(Study):
    """The validated inputs of one plan."""

    kind: ClassVar[str] = "test_plan"

    budget: Annotated[
        float,
        Number("Budget", "Tests a year. A line takes two in each interval: its primary and its back-up.", "/yr"),
    ]
    intervals: Annotated[
        tuple[float, ...], Intervals("Intervals on offer", "Those the plan chooses from, such as 1; 2; 5 yr.", "yr")
    ] = by_default([f"{years} yr" for years in (1, 2, 3, 4, 5, 6, 8, 10, 12)])
    as_of: Annotated[
        datetime.date | None,
        Date("As of", "The day that the due list starts from. Without it, the day of the latest test."),
    ] = None
    relays: Annotated[tuple[Relay, ...], Described("Relay types", noun="relay type")]
    lines: Annotated[tuple[Line, ...], Described("Lines", noun="line")]
    costs: Annotated[Weights, Described("Weight")] = by_default({})
    common_cause: Annotated[FleetCommonCause, Described("Common cause")] = by_default({})

    @cached_property
    def relay_types(self) -> dict[str, Relay]:
        return {relay.name: relay for relay in self.relays}

    @property
    def line_count(self) -> int:
        return sum(line.count for line in self.lines)

    @property
    def has_common_causes(self) -> bool:
        return any(rate for _, rate in self.common_cause)

    def relays_of(self, line: Line) -> tuple[Relay, Relay]:
        return self.relay_types[line.primary], self.relay_types[line.backup]

    def limit_of(self, line: Line) -> Limit | None:
        """Return the shortest of the line's own limit and those of its relay types, if there is any."""
        limits = [(line.longest_interval, ""), *((r.longest_interval, r.name) for r in self.relays_of(line))]
        return min((Limit(hours, relay) for hours, relay in limits if hours), default=None)

    def independent_parts(self) -> list[PartGroup]:
        """Return each pair of relay types that protect a line together."""
        rows = {relay.name: ("relays", row) for row, relay in enumerate(self.relays)}
        pairs = dict.fromkeys((line.primary, line.backup) for line in self.lines)
        return [{rows[name]: quoted(name) for name in pair} for pair in pairs]

    def problems(self) -> Iterator[Problem]:
        if not self.relays and not self.lines:
            yield Problem("add at least one relay type", ("relays",))
        if not self.lines:
            yield Problem("add at least one line", ("lines",))
        if self.line_count > MAX_LINES:
            yield Problem(_LINE_LIMIT.cause(self.line_count), ("lines",))
        yield from repeated_names("relays", [relay.name for relay in self.relays])
        yield from repeated_names("lines", [line.name for line in self.lines])
        yield from self._unknown_types()
        yield from self._limits_below_every_interval()

    def _unknown_types(self) -> Iterator[Problem]:
        unknown_type_text = cache(lambda name: unknown(name, list(self.relay_types), "is not a relay type"))
        spellings = {plain_name(name): name for name in self.relay_types}
        for index, line in enumerate(self.lines):
            for side in SIDES:
                if (name := getattr(line, side)) not in self.relay_types:
                    remedy = Remedy("Add this type", ("relays", len(self.relays)), {"name": name})
                    if known := spellings.get(plain_name(name)):
                        remedy = Remedy(f"Use {quoted(known)}", ("lines", index, side), known)
                    yield Problem(unknown_type_text(name), ("lines", index, side), remedy=remedy)

    def _limits_below_every_interval(self) -> Iterator[Problem]:
        """Yield a problem for each limit that no interval on offer can keep, at the row that sets the limit."""
        shortest = self.intervals[-1]
        rows = {relay.name: index for index, relay in enumerate(self.relays)}
        lines_by_limit: dict[tuple[Location, float], list[str]] = {}
        for index, line in enumerate(self.lines):
            if {line.primary, line.backup} <= rows.keys() and (limit := self.limit_of(line)) and limit.hours < shortest:
                row: Location = ("relays", rows[limit.relay]) if limit.relay else ("lines", index)
                lines_by_limit.setdefault((row, limit.hours), []).append(quoted(line.name))
        for (row, hours), names in lines_by_limit.items():
            cause = (
                f"{duration(hours, 6)} is shorter than all the intervals on offer, which start at "
                f"{duration(shortest, 6)}; offer a shorter one for {listed(names, 3)}"
            )
            yield Problem(cause, (*row, "longest_interval"))
