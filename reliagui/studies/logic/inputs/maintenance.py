"""Which parts of a case are repaired and which are tested, and warnings about what is missing or has no effect.

The repairs and tests decide which figure leads the report. The *top* is the whole block diagram, or the top event of a
fault tree. A part's *start-up* is the time before its first test, if that is unlike its later test cycles.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum

from reliagui.core.formatting import listed, plain
from reliagui.core.problems import Remedy
from reliagui.core.quantities import size_of
from reliagui.report.model import Note
from reliagui.solvers.lifetimes.periodic_tests import Tested, common_cycle, is_whole_multiple
from reliagui.studies.logic.inputs.parts import Part, are_alike

_SETTLING_CYCLES = 3
"""How many typical test cycles a suggested mission has after an untypical first one, to dilute that in the mean."""


class Basis(Enum):
    """The time to which a probability of being failed refers. The values are phrases for the report."""

    MISSION_END = "at the mission time"
    LONG_RUN = "in the long run"
    MEAN = "on average over the mission"


class Maintenance:
    """The parts that affect the top of a case, sorted by how they are restored after a failure."""

    def __init__(
        self, parts: Sequence[Part], used: Iterable[str], causes: Iterable[Sequence[str]], standby: Sequence[str] = ()
    ) -> None:
        """`used` names what is under the top, and `causes` holds the members of each common cause."""
        by_name, names = {part.name: part for part in parts}, set(used)
        for members in causes:
            # If the members differ, the one that fails least sets the common cause, even if it is not under the top.
            if names.intersection(members) and not are_alike([by_name[name] for name in members]):
                names.update(members)
        self.in_effect = [part for part in parts if part.name in names]
        """The parts that affect the top."""
        self.modes = {part.name: part.failure_mode() for part in parts}
        """The failure mode of every part, also of those that are not in effect."""
        self.standby = standby
        """The names of the standby groups, which have no model of repairs or tests."""
        self.tested = [part for part in self.in_effect if self.modes[part.name].tests]
        """The parts in effect that have tests. Unlike the next two lists, it holds parts and not names."""
        self.repaired = [part.name for part in self.in_effect if self.modes[part.name].is_repaired]
        """The names of the parts whose failures are seen at once and repaired."""
        self.unrepaired = [part.name for part in self.in_effect if self.modes[part.name].is_permanent]
        """The names of the parts that can fail, and then stay failed."""

    @property
    def has_long_run(self) -> bool:
        """Whether the top has a long-run unavailability."""
        return not (self.tested or self.unrepaired or self.standby)

    @property
    def basis(self) -> Basis:
        """The basis of the leading figure: the mean with tests, the long run with repair, or else the mission time."""
        if self.tested and not self.standby:
            return Basis.MEAN
        return Basis.LONG_RUN if self.repaired and self.has_long_run else Basis.MISSION_END


def cautions(maintenance: Maintenance, mission_time: float) -> list[Note]:
    """Return the warnings. Those that change the figures come first."""
    return [
        *_missing_repair(maintenance),
        *_incomplete_test_cycle(maintenance, mission_time),
        *_repair_without_effect(maintenance),
    ]


def _missing_repair(maintenance: Maintenance) -> Iterator[Note]:
    """Warn of parts that are never restored, unless the case has no repair or test at all."""
    if not (maintenance.repaired or maintenance.tested):
        return  # A study without any repair is taken to be intended.
    if groups := list(maintenance.standby):
        text = f"Repairs and tests are left out, since a standby group has no availability: {listed(groups)}."
        yield Note(text, warning=True, key="standby_without_availability", values={"names": groups})
    elif names := maintenance.unrepaired:
        subject, verb = listed(names), "has" if len(names) == 1 else "have"
        if maintenance.basis is Basis.MEAN:
            key = "no_repair_or_test"
            text = f"{subject} {verb} no repair time and no test, so a failure there lasts to the end of the mission."
        else:
            key = "no_repair"
            text = (
                f"{subject} {verb} no repair time, so there is no availability, and weak points are ranked at the "
                "mission time."
            )
        yield Note(text, warning=True, key=key, values={"names": names})


def _repair_without_effect(maintenance: Maintenance) -> Iterator[Note]:
    if names := [part.name for part in maintenance.tested if part.repair and part.monitoring is None]:
        text = (
            f"The repair time of {listed(names)} has no effect without monitoring: a failure that a test finds is "
            "repaired at once."
        )
        yield Note(text, warning=True, key="repair_without_effect", values={"names": names})


def _incomplete_test_cycle(maintenance: Maintenance, mission_time: float) -> Iterator[Note]:
    """Warn if the mean is not taken over whole, typical test cycles, and offer a mission time for which it is.

    There are two faults. The mission may end within a cycle: with yearly tests, a mission of 20 months does so, and
    the nearest whole number of cycles is offered. Or it may end before a part has had one typical cycle after its
    start-up. The offer then includes `_SETTLING_CYCLES` such cycles.
    """
    laws = cyclic_laws(maintenance)
    if maintenance.basis is not Basis.MEAN or not laws:
        return
    cycle = common_cycle(law.interval for law in laws.values())
    suggested_h = max(1, round(mission_time / cycle)) * cycle
    mission_is_whole_cycles = bool(mission_time) and is_whole_multiple(mission_time, cycle)
    if in_start_up := [name for name, law in laws.items() if law.is_starting_until(suggested_h)]:
        settled = max(laws[name].first_test + _SETTLING_CYCLES * laws[name].interval for name in in_start_up)
        suggested_h = math.ceil(round(settled / cycle, 9)) * cycle
    elif mission_is_whole_cycles:
        return
    if mission_is_whole_cycles:
        key, names = "no_typical_test_cycle", in_start_up
        text = (
            f"The mission does not cover whole test cycles of {listed(names, 4)} from one test to the next, so the "
            "mean is not yet that of a scheme in service."
        )
    else:
        cut_short = [
            name for name in laws if not (mission_time and is_whole_multiple(mission_time, laws[name].interval))
        ]
        # `common_cycle` may leave out an awkward interval. Name only the parts that the suggested mission puts right.
        key, names = (
            "broken_test_cycle",
            [name for name in cut_short if is_whole_multiple(suggested_h, laws[name].interval)],
        )
        text = f"The mission does not cover whole test cycles of {listed(names, 4)}, which biases the mean."
    suggested_time = as_time(suggested_h)
    yield Note(
        f"{text} A mission of {suggested_time} covers them.",
        warning=True,
        remedy=Remedy(f"Use {suggested_time}", ("mission_time",), suggested_time),
        key=key,
        values={"names": names, "mission_h": suggested_h},
    )


def cyclic_laws(maintenance: Maintenance) -> dict[str, Tested]:
    """Return the laws of the parts whose tests change their probability of being failed, by name."""
    laws = {part.name: maintenance.modes[part.name].law() for part in maintenance.tested}
    return {name: law for name, law in laws.items() if isinstance(law, Tested) and law.has_cycle}


def as_time(hours: float) -> str:
    """Return a time as it would be typed, in the largest unit of which it is a whole number."""
    unit = next((unit for unit in ("yr", "mo", "wk", "d") if is_whole_multiple(hours, float(size_of(unit)))), "h")
    return f"{plain(hours / float(size_of(unit)))} {unit}"
