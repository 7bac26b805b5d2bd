"""Warnings about repairs and tests that are missing, have no effect, or are cut short by the mission."""

import math
from collections.abc import Iterator

from reliagui.core.formatting import listed, plain
from reliagui.core.problems import Remedy
from reliagui.core.quantities import size_of
from reliagui.report.model import Note
from reliagui.solvers.lifetimes.periodic_tests import Tested, common_cycle, is_whole_multiple
from reliagui.studies.logic.inputs.maintenance import Basis, Maintenance

_SETTLING_CYCLES = 3
"""The number of cycles to ask for after a first one that is unlike them, so that it weighs no more than a quarter."""


def cautions(maintenance: Maintenance, mission_time: float) -> list[Note]:
    """Return the warnings. Those that change the figures come first."""
    return [
        *_missing_repair(maintenance),
        *_broken_cycle(maintenance, mission_time),
        *_repair_without_effect(maintenance),
    ]


def _missing_repair(maintenance: Maintenance) -> Iterator[Note]:
    """Warn of parts that are never restored, unless the case has no repair or test at all, which is taken as meant."""
    if not (maintenance.repaired or maintenance.tested):
        return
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


def _broken_cycle(maintenance: Maintenance, mission_time: float) -> Iterator[Note]:
    """Warn if the mean is not taken over whole, typical test cycles, and offer a mission time for which it is."""
    laws = cyclic_laws(maintenance)
    if maintenance.basis is not Basis.MEAN or not laws:
        return
    cycle = common_cycle(law.interval for law in laws.values())
    whole = max(1, round(mission_time / cycle)) * cycle
    is_whole = bool(mission_time) and is_whole_multiple(mission_time, cycle)
    if starting := [name for name, law in laws.items() if law.is_starting_until(whole)]:
        settled = max(laws[name].first_test + _SETTLING_CYCLES * laws[name].interval for name in starting)
        whole = math.ceil(round(settled / cycle, 9)) * cycle
    elif is_whole:
        return
    if is_whole:
        key, names = "no_typical_test_cycle", starting
        text = (
            f"The mission does not cover whole test cycles of {listed(names, 4)} from one test to the next, so the "
            "mean is not yet that of a scheme in service."
        )
    else:
        cut = [name for name in laws if not (mission_time and is_whole_multiple(mission_time, laws[name].interval))]
        key, names = "broken_test_cycle", [name for name in cut if is_whole_multiple(whole, laws[name].interval)]
        text = f"The mission does not cover whole test cycles of {listed(names, 4)}, which biases the mean."
    better = as_time(whole)
    yield Note(
        f"{text} A mission of {better} covers them.",
        warning=True,
        remedy=Remedy(f"Use {better}", ("mission_time",), better),
        key=key,
        values={"names": names, "mission_h": whole},
    )


def cyclic_laws(maintenance: Maintenance) -> dict[str, Tested]:
    """Return the laws of the parts whose tests change their probability of being failed, by name."""
    laws = {part.name: maintenance.modes[part.name].law() for part in maintenance.tested}
    return {name: law for name, law in laws.items() if isinstance(law, Tested) and law.has_cycle}


def as_time(hours: float) -> str:
    """Return a time as it would be typed, in the largest unit of which it is a whole number."""
    unit = next((unit for unit in ("yr", "mo", "wk", "d") if is_whole_multiple(hours, float(size_of(unit)))), "h")
    return f"{plain(hours / float(size_of(unit)))} {unit}"
