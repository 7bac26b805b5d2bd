"""The inputs that the components of a block diagram and the events of a fault tree share. Both are called parts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from reliagui.core.problems import Location, Problem, quoted
from reliagui.inputs import plausible
from reliagui.inputs.fields import Described, Flag, Names, Number, Rate, Share, Text, Time
from reliagui.inputs.schema import Inputs, unknown
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.failure_mode import FailureMode, ProofTests
from reliagui.solvers.lifetimes.laws import Fixed, Weibull, exponential

# An optional key, and the key without which it has no meaning.
_GOES_ONLY_WITH = {
    "test_interval": "failure",
    **dict.fromkeys(("first_test", "demand_failure", "monitoring", "test_coverage", "test_duration"), "test_interval"),
}


class WeibullInputs(Inputs):
    """A Weibull lifetime, given by its shape and by either a scale or a coefficient."""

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
    """A row that other rows refer to by its name."""

    name: Annotated[str, Text("Name", "A short name of its own. A name used twice is one and the same thing.")]
    label: Annotated[
        str, Text("Description", "What it is, in a few words. Shown in the diagram.", may_be_empty=True)
    ] = ""


class Branch(Named):
    """A group of a block diagram, or a gate of a fault tree."""

    members: Annotated[tuple[str, ...], Names("Members", "Names, with commas between them.")] = ()
    collapsed: Annotated[bool, Flag("Collapsed")] = False


class Part(Named):
    """A component or an event. Its keys describe one failure mode, which `failure_mode` returns."""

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
        Rate(
            "Repair",
            "The mean repair time, or its rate. Empty: no repair.",
            "h",
            "each",
            usual=plausible.REPAIR,
            is_repair=True,
        ),
    ] = None
    weibull: Annotated[WeibullInputs | None, Described("Weibull")] = None
    probability: Annotated[float | None, Share("Probability", "The chance that it is failed, at any time.")] = None
    age: Annotated[
        float | None, Time("Present age", "How long it has been in service. Empty: it is new.", "yr", may_be_zero=True)
    ] = None
    test_interval: Annotated[
        float | None,
        Time("Test interval", "The time between tests that find and repair it.", "yr", usual=plausible.TEST_INTERVAL),
    ] = None
    demand_failure: Annotated[
        float | None, Share("On demand", "The chance that it fails when called on, even just after a test.")
    ] = None
    first_test: Annotated[
        float | None,
        Time(
            "First test",
            "When it is first tested, to stagger tests. Empty: after one interval.",
            "yr",
            may_be_zero=True,
        ),
    ] = None
    monitoring: Annotated[
        float | None,
        Share("Monitoring", "The share of failures that are announced at once, and repaired. Empty: none.", "%"),
    ] = None
    test_coverage: Annotated[
        float | None,
        Share(
            "Test coverage",
            "The share of hidden failures that a test finds. The rest stay to the end of the mission. Empty: 100 %.",
            "%",
        ),
    ] = None
    test_duration: Annotated[
        float | None,
        Time("Test duration", "How long each test takes it out of service. Empty: no time.", "h", may_be_zero=True),
    ] = None

    def failure_mode(self, drawn: Mapping[str, Floats] | None = None) -> FailureMode:
        """Return how the part fails and is restored. Only this method reads a law from the optional keys.

        `drawn` replaces the values of some keys with arrays of shape (draws, 1).
        """
        # "delay" and "initially_failed" are fields of a fault tree's events only.
        given = {key: value for key, value in {**vars(self), **(drawn or {})}.items() if value is not None}
        if "probability" in given:
            return FailureMode(Fixed(given["probability"], 1 - given["probability"]))
        rate = given.get("failure", 0.0)
        lifetime = self.weibull.law if self.weibull else exponential(rate)
        if self.weibull and isinstance(lifetime, Weibull):
            rate, lifetime = 1 / lifetime.mean, lifetime.started(given.get("age", 0.0), given.get("delay", 0.0))
        tests = None
        if self.test_interval:
            tests = ProofTests(
                interval=self.test_interval,
                first=given.get("first_test", self.test_interval),
                coverage=given.get("test_coverage", 1.0),
                duration=given.get("test_duration", 0.0),
                on_demand=given.get("demand_failure", 0.0),
                monitoring=given.get("monitoring", 0.0),
            )
        return FailureMode(lifetime, rate, given.get("repair", 0.0), given.get("initially_failed", 0.0), tests)

    @property
    def likeness(self) -> object:
        """A value that is equal for parts that differ only in name and description. Numbers count to 12 digits."""

        def rounded(value: object) -> object:
            if isinstance(value, Inputs):
                return tuple(rounded(item) for key, item in value if key not in ("name", "label"))
            return f"{value:.11e}" if isinstance(value, float) else value

        return rounded(self)

    def problems(self, *laws: str) -> Iterator[tuple[Location, str]]:
        """Yield (location in the row, cause) for each key that is missing or conflicts with another.

        `laws` are keys of a subclass that each give a law, as "failure" does.
        """
        given = [key for key in ("failure", "weibull", "probability", *laws) if getattr(self, key) is not None]
        if not given:
            yield ("failure",), "it is missing; give a failure rate, or choose another law"
        elif len(given) > 1:
            yield (given[1],), f"give only one of {' and '.join(given)}"
        elif self.weibull and (self.weibull.scale is None) == (self.weibull.coefficient is None):
            yield ("weibull", "scale"), "give either a scale or a coefficient"
        elif self.repair is not None and given[0] not in ("failure", "weibull"):
            yield ("repair",), "a fixed probability has no repair"
        elif self.age is not None and given[0] not in ("failure", "weibull"):
            yield ("age",), "a fixed probability does not age"
        yield from self.lacking(_GOES_ONLY_WITH)
        if self.test_interval and self.monitoring and not self.repair:
            yield ("repair",), "it is missing; failures that monitoring announces need a repair time"
        if self.test_interval and (self.test_duration or 0) >= self.test_interval:
            yield ("test_duration",), "it must be shorter than the test interval"

    def lacking(self, needs: Mapping[str, str]) -> Iterator[tuple[Location, str]]:
        """Yield a problem for each key that is given without the key that it `needs`."""
        for key, other in needs.items():
            if getattr(self, key) is not None and getattr(self, other) is None:
                yield (key,), f"it goes only with {other}"


def are_alike(parts: Sequence[Part]) -> bool:
    """Return whether the parts differ only in name and description."""
    return len({part.likeness for part in parts}) < 2


def common_cause_problems(groups: Sequence[Sequence[str]], parts: Mapping[str, Part], noun: str) -> Iterator[Problem]:
    """Yield the problems of the common causes, from the names of each one's members. `noun` names a part."""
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
            taken.add(name)
