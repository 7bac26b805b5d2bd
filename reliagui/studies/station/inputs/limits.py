"""The refusals of a station that is too large to solve, each with the changes that would bring it within the limits.

Machines are *coupled* if they share repair crews or have a common cause of failure.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Problem, Remedy, TooLarge
from reliagui.solvers.adequacy.assessment import METHODS, choose_method
from reliagui.solvers.adequacy.capacity_table import TooManyLevels
from reliagui.solvers.adequacy.methods.full_chain import MAX_STATES
from reliagui.solvers.adequacy.system import PowerSystem
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.plant import PlantModel


@contextmanager
def offering_rounding(model: PlantModel) -> Iterator[None]:
    """Turn the solver's refusal of a capacity table that is too long into one that offers to round the capacities."""
    try:
        yield
    except TooManyLevels as refusal:
        step_mw = 10.0 ** math.ceil(math.log10(model.plant.installed_mw / refusal.advisable_levels))
        raise TooLarge(_rounding_problem(str(refusal), step_mw)) from None


def size_problems(model: PlantModel) -> Iterator[Problem]:
    """Yield a problem, with suggestions, if coupled machines are past the limits of every method."""
    if not model.is_coupled or _is_solvable(model):
        return
    fleet, system = model.fleet, _system(model)
    # The full Markov chain applies to every system. Any second method is a convolution, which rounding speeds up.
    has_method_without_states = sum(method.applies_to(system) for method in METHODS) > 1
    if has_method_without_states and (step_mw := _sufficient_rounding(model)):
        yield _rounding_problem(f"{whole(fleet.machine_count)} coupled machines are past the limit", step_mw)
        return
    suggestions, remedy = [], None
    if _is_solvable(replace(model, machines=sorted(model.machines, key=lambda row: repr(row.likeness)))):
        suggestions.append("put like rows next to each other")
    if len(fleet.groups) > 4 and fleet.machine_count < 3 * len(fleet.groups):
        suggestions.append("enter similar machines as one row with a count")
    if model.crews and _is_solvable(replace(model, crew_rule="shared")):
        suggestions.append('set crew_rule to "shared"')
        remedy = Remedy("Share the crews equally", ("crew_rule",), "shared")
    elif model.crews and model.common_cause and _is_solvable(replace(model, crew_rule="shared", common_cause=0.0)):
        if model.has_priority:
            suggestions.append('do without the common cause and set crew_rule to "shared"')
        else:
            suggestions.append("do without the common cause")
    if _is_solvable(replace(model, machines=[row.model_copy(update={"derated": None}) for row in model.machines])):
        suggestions.append("leave out the derated states")
    if not model.crews:
        suggestions.append("do without the common cause")
    elif _is_solvable(replace(model, repair_crews=None)):
        suggestions.append("do without the limit on crews")
    else:
        suggestions.append("do without the common cause and the limit on crews")
    causes = [f"it couples the machines into {whole(model.state_count)} states, and the limit is {whole(MAX_STATES)}"]
    if has_method_without_states:
        causes.append("they are also too many for the method that needs no states")
    location = ("repair_crews",) if model.crews else ("common_cause",)
    yield Problem("; ".join([*causes, ", or ".join(suggestions)]), location, remedy=remedy)


def _rounding_problem(cause: str, step_mw: float) -> Problem:
    return Problem(
        f"the capacities have so many decimals that {cause}; set capacity_step to round them, "
        f"for example to {plain(step_mw)} MW",
        ("machines",),
        remedy=Remedy(f"Round to {plain(step_mw)} MW", ("capacity_step",), step_mw),
    )


def _system(model: PlantModel) -> PowerSystem:
    """Return the plant as a system with no load, which is enough because the methods' limits ignore the load."""
    return PowerSystem.without_overhauls(model.plant, LoadSeries.constant(0))


def _is_solvable(model: PlantModel) -> bool:
    return math.isfinite(choose_method(_system(model)).effort)


def _sufficient_rounding(model: PlantModel) -> float | None:
    """Return the finest `capacity_step` in MW that makes the model solvable, or None.

    Four powers of ten are tried. The largest is no more than a tenth of the mean capacity of a machine.
    """
    mean = sum(row.count * row.capacity for row in model.machines) / model.fleet.machine_count
    coarsest = math.floor(math.log10(mean / 10)) if mean > 1e-200 else 0
    sizes = (float(f"1e{power}") for power in range(coarsest - 3, coarsest + 1))
    return next((size for size in sizes if _is_solvable(replace(model, capacity_step=size))), None)
