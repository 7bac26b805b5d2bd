"""The inputs of a test-interval study: a line, its two protections, their common causes and the costs.

The defaults are the base case of the paper that the model comes from (see docs/test-interval.md), and the help texts
give its symbols. The duration of an activity, such as `repair`, is read as a rate per hour, which is 1 / its mean. Only
`interval` and `longest_interval` are read in hours.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, ClassVar

from reliagui.core.problems import Problem
from reliagui.inputs import plausible
from reliagui.inputs.fields import Choice, Described, Number, Rate, Share, Time, by_default
from reliagui.inputs.schema import Inputs
from reliagui.inputs.typed import AsTyped
from reliagui.studies.base import PartGroup, Study

SHORTEST_INTERVAL, LONGEST_INTERVAL = 1.0, 1e6
"""The span in which the optimum is sought, in hours."""


def _duration(label: str, help_text: str, unit: str = "h", usual: plausible.UsualSpan = plausible.MANUAL_WORK) -> Rate:
    """Return the field for an activity that must end, so that its rate cannot be 0."""
    return Rate(label, help_text, unit, "each", may_be_zero=False, usual=usual, is_repair=True)


def _common_cause_rate(label: str, help_text: str) -> Rate:
    return Rate(label, help_text, "/h", "between events", usual=plausible.COMMON_CAUSES)


_CLEARING = _duration(
    "Clearing time",
    "How long this protection takes to clear a fault. Symbols Sn and Sbn.",
    "ms",
    usual=plausible.CLEARING,
)


class Protection(Inputs):
    """One protection of the line. The primary and the back-up differ only in their default clearing time."""

    failure: Annotated[
        float,
        Rate(
            "MTBF",
            "The mean time between failures, or the failure rate. Symbols Fp and Fb.",
            "yr",
            "between failures",
            usual=plausible.FAILURES,
        ),
    ] = by_default("50 yr")
    monitoring: Annotated[
        float,
        Share(
            "Monitoring",
            "The share of failures that self-monitoring announces at once. Symbols MTp and MTb.",
            "%",
            usual=plausible.LARGE_SHARE,
        ),
    ] = by_default("0 %")
    test: Annotated[float, _duration("Test duration", "How long a routine test keeps it out. Symbols Rt and Rbt.")] = (
        by_default("1 h")
    )
    repair: Annotated[float, _duration("Repair duration", "How long its repair takes. Symbols Rr and Rbr.")] = (
        by_default("2 h")
    )
    clearing: Annotated[float, _CLEARING]

    @property
    def hidden_failure(self) -> float:
        """The rate per hour of the failures that monitoring does not announce."""
        return self.failure * (1 - self.monitoring)


class Primary(Protection):
    clearing: Annotated[float, _CLEARING] = by_default("43200 /h")


class Backup(Protection):
    clearing: Annotated[float, _CLEARING] = by_default("21600 /h")


LineAndPrimary = Annotated[
    float, _common_cause_rate("Line and primary", "One event faults the line and fails the primary. Symbol Fcc.")
]
LineAndBackup = Annotated[
    float, _common_cause_rate("Line and back-up", "One event faults the line and fails the back-up. Symbol Fbcc.")
]
BothProtections = Annotated[
    float, _common_cause_rate("Both protections", "One event fails both protections. Symbol Fpb.")
]
AllThree = Annotated[
    float, _common_cause_rate("All three", "One event faults the line and fails both protections. Symbol Fccc.")
]


class LineCommonCause(Inputs):
    """The rates of the events that strike more than one of the line and its two protections."""

    line_and_primary: LineAndPrimary = by_default("1e-6 /h")
    line_and_backup: LineAndBackup = by_default("1e-6 /h")
    both_protections: BothProtections = by_default("1e-6 /h")
    all_three: AllThree = by_default("1e-9 /h")


NO_COMMON_CAUSE = dict.fromkeys(LineCommonCause.model_fields, "0 /h")
MY_LINE: AsTyped = {"schedule": "calendar", "model": "extended", "common_cause": NO_COMMON_CAUSE}
"""The settings that suit a real line. A new case has them written in, because a file's defaults are the paper's."""


class EventCosts(Inputs):
    """The cost of each event. One that is left empty counts as 0."""

    test: Annotated[float | None, Number("One test", "The cost of testing one protection once, in any currency.")] = (
        None
    )
    backup_clears: Annotated[
        float | None, Number("Back-up clears", "The extra cost of a fault that is left to the back-up.")
    ] = None
    both_miss: Annotated[float | None, Number("Both miss", "The extra cost of a fault that both protections miss.")] = (
        None
    )


_SCHEDULE = Choice(
    "Schedule",
    "Random: tests come at the rate 1/T, as in the paper. Calendar: every T exactly, the back-up half-way between.",
    options={"random": "Random", "calendar": "Calendar"},
)
_MODEL = Choice(
    "Model",
    "Published: the paper's 17 states. Extended: adds the state in which both protections have failed unnoticed.",
    options={"published": "Published", "extended": "Extended"},
)


class IntervalStudy(Study):
    """The validated inputs of one line."""

    kind: ClassVar[str] = "test_interval"

    line_faults: Annotated[
        float,
        Rate(
            "Line faults", "How often the line has a fault. Symbol Fc.", "/yr", "between faults", usual=plausible.FAULTS
        ),
    ] = by_default("2 /yr")
    line_repair: Annotated[float, _duration("Line repair", "How long the line takes to repair. Symbol Rc.")] = (
        by_default("2 h")
    )
    interval: Annotated[
        float | None,
        Time(
            "Interval in use",
            "The time between routine tests now. Symbol T = 1/θ.",
            "yr",
            usual=plausible.TEST_INTERVAL,
        ),
    ] = None
    longest_interval: Annotated[
        float | None,
        Time(
            "Longest permitted",
            "Your own or your regulator's limit. The recommendation keeps to it.",
            "yr",
            usual=plausible.TEST_INTERVAL,
        ),
    ] = None
    schedule: Annotated[str, _SCHEDULE] = "random"
    model: Annotated[str, _MODEL] = "published"
    primary: Annotated[Primary, Described("Primary")] = by_default({})
    backup: Annotated[Backup, Described("Back-up")] = by_default({})
    joint_repair: Annotated[
        float, _duration("Joint repair", "How long it takes to repair both protections. Symbol Rbp.")
    ] = by_default("2 h")
    second_backup_clearing: Annotated[
        float,
        _duration(
            "Second back-up",
            "How long the second back-up takes to clear a fault. Symbol Sb.",
            "ms",
            usual=plausible.CLEARING,
        ),
    ] = by_default("250 ms")
    manual_switching: Annotated[
        float, _duration("Manual switching", "How long it takes to restore the healthy neighbour by hand. Symbol Sm.")
    ] = by_default("2 h")
    common_cause: Annotated[LineCommonCause, Described("Common cause")] = by_default({})
    costs: Annotated[EventCosts, Described("Cost")] = by_default({})

    @property
    def prices(self) -> tuple[float, float, float]:
        """The costs of a test, of a fault that is left to the back-up, and of a fault that both protections miss."""
        return self.costs.test or 0, self.costs.backup_clears or 0, self.costs.both_miss or 0

    @property
    def has_common_causes(self) -> bool:
        return any(rate for _, rate in self.common_cause)

    def independent_parts(self) -> list[PartGroup]:
        return [{("primary",): "the primary", ("backup",): "the back-up", ("line_faults",): "the line"}]

    def problems(self) -> Iterator[Problem]:
        if self.interval and not 1e-3 <= self.interval <= 1e12:
            yield Problem("it is outside the limits of 0.001 h to 1e12 h", ("interval",))
        if self.longest_interval and self.longest_interval <= SHORTEST_INTERVAL:
            yield Problem("it must be longer than 1 h", ("longest_interval",))
