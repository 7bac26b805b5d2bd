"""Why a station is too large, and the ways out that work for this one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Problem, Remedy
from reliagui.solvers.adequacy.system import MOST_STATES

if TYPE_CHECKING:
    from reliagui.studies.station.inputs.station import Station


def rounding_problem(cause: str, size: float) -> Problem:
    return Problem(
        f"the capacities have so many decimals that {cause}; set capacity_step to round them, "
        f"for example to {plain(size)} MW",
        ("machines",),
        remedy=Remedy(f"Round to {plain(size)} MW", ("capacity_step",), size),
    )


def size_problems(study: Station) -> Iterator[Problem]:
    if not study.is_coupled or _fits(study):
        return
    plant = study.plant()
    if plant.has_shortcut and (size := _sufficient_rounding(study)):
        yield rounding_problem(f"{whole(study.machine_count)} coupled machines are past the limit", size)
        return
    ways, remedy = [], None
    if _fits(study, machines=tuple(sorted(study.machines, key=lambda row: repr(row.likeness)))):
        ways.append("put like rows next to each other")
    if len(plant.fleet.banks) > 4 and study.machine_count < 3 * len(plant.fleet.banks):
        ways.append("enter similar machines as one row with a count")
    if study.crews and _fits(study, crew_rule="shared"):
        ways.append('set crew_rule to "shared"')
        remedy = Remedy("Share the crews equally", ("crew_rule",), "shared")
    elif study.crews and study.common_cause and _fits(study, crew_rule="shared", common_cause=0.0):
        ways.append("do without the common cause" + ' and set crew_rule to "shared"' * (study.crew_rule != "shared"))
    if _fits(study, machines=tuple(row.model_copy(update={"derated": None}) for row in study.machines)):
        ways.append("leave out the derated states")
    if study.crews and _fits(study, repair_crews=None):
        ways.append("do without the limit on crews")
    else:
        ways.append("do without the common cause" + " and the limit on crews" * bool(study.crews))
    cause = f"it couples the machines into {whole(plant.fleet.size)} states, and the limit is {whole(MOST_STATES)}"
    if plant.has_shortcut:
        cause += "; they are also too many for the method that needs no states"
    location = ("repair_crews",) if study.crews else ("common_cause",)
    yield Problem(f"{cause}; {', or '.join(ways)}", location, remedy=remedy)


def _fits(study: Station, **changes: object) -> bool:
    return math.isfinite(study.model_copy(update=changes).plant().choice.effort)


def _sufficient_rounding(study: Station) -> float | None:
    """The finest power of ten that helps, if that is no more than a tenth of the mean capacity."""
    mean = sum(row.count * row.capacity for row in study.machines) / study.machine_count
    coarsest = math.floor(math.log10(mean / 10)) if mean > 1e-200 else 0
    sizes = (float(f"1e{power}") for power in range(coarsest - 3, coarsest + 1))
    return next((size for size in sizes if _fits(study, capacity_step=size)), None)
