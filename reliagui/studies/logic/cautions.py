"""Warnings about repairs and tests that are missing, without effect, or cut short by the mission."""

import math

from reliagui.core.formatting import listed, plain
from reliagui.core.problems import Remedy
from reliagui.core.quantities import size_of
from reliagui.report.model import Note
from reliagui.solvers.lifetimes.laws import Settled
from reliagui.solvers.lifetimes.periodic_tests import common_cycle, is_whole_multiple
from reliagui.studies.logic.upkeep import Basis, Upkeep

_SETTLING_CYCLES = 3
"""After a first cycle that is unlike the others, so that it weighs no more than a quarter."""


def cautions(upkeep: Upkeep, mission_time: float) -> list[Note]:
    """Those that change the figures come first."""
    missing, idle = (Note(text(upkeep), warning=True) for text in (_missing_repair, _idle_repair))
    return [note for note in (missing, *_broken_cycle(upkeep, mission_time), idle) if note.text]


def _missing_repair(upkeep: Upkeep) -> str:
    """A scheme without any repair or test is taken to be meant so."""
    if not (upkeep.repaired or upkeep.tested):
        return ""
    if upkeep.standby:
        return f"Repairs and tests are left out, since a standby group has no availability: {listed(upkeep.standby)}."
    if not upkeep.unrepaired:
        return ""
    names = f"{listed(upkeep.unrepaired)} {'has' if len(upkeep.unrepaired) == 1 else 'have'}"
    if upkeep.basis is Basis.MEAN:
        return f"{names} no repair time and no test, so a failure there lasts to the end of the mission."
    return f"{names} no repair time, so there is no availability, and weak points are ranked at the mission time."


def _idle_repair(upkeep: Upkeep) -> str:
    names = [part.name for part in upkeep.tested if part.repair and part.monitoring is None]
    if not names:
        return ""
    return f"The repair time of {listed(names)} has no effect without monitoring: a test mends what it finds at once."


def _broken_cycle(upkeep: Upkeep, mission_time: float) -> list[Note]:
    laws = {part.name: part.tested(part.failure or 0, Settled) for part in upkeep.tested}
    laws = {name: law for name, law in laws.items() if law.has_cycle}
    if upkeep.basis is not Basis.MEAN or not laws:
        return []
    cycle = common_cycle(law.interval for law in laws.values())
    whole = max(1, round(mission_time / cycle)) * cycle
    is_whole = bool(mission_time) and is_whole_multiple(mission_time, cycle)
    if starting := [name for name, law in laws.items() if law.is_starting_until(whole)]:
        settled = max(laws[name].first_test + _SETTLING_CYCLES * laws[name].interval for name in starting)
        whole = math.ceil(round(settled / cycle, 9)) * cycle
    elif is_whole:
        return []
    better = as_time(whole)
    names, cause = starting, " from one test to the next, so the mean is not yet that of a scheme in service"
    if not is_whole:
        cut = [name for name in laws if not (mission_time and is_whole_multiple(mission_time, laws[name].interval))]
        names = [name for name in cut if is_whole_multiple(whole, laws[name].interval)]
        cause = ", which biases the mean"
    text = f"The mission does not cover whole test cycles of {listed(names, 4)}{cause}."
    remedy = Remedy(f"Use {better}", ("mission_time",), better)
    return [Note(f"{text} A mission of {better} covers them.", warning=True, remedy=remedy)]


def as_time(hours: float) -> str:
    """As it would be typed: in the largest unit of which it is a whole number."""
    unit = next((unit for unit in ("yr", "mo", "wk", "d") if is_whole_multiple(hours, float(size_of(unit)))), "h")
    return f"{plain(hours / float(size_of(unit)))} {unit}"
