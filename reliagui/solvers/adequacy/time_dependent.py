"""What happens to a plant after a start with all machines running. These results come from its Markov chain."""

from collections.abc import Sequence

import numpy as np

from reliagui.solvers.adequacy.machines import Fleet, MachineProbabilities, PerDraw
from reliagui.solvers.adequacy.system import Plant
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov import transient
from reliagui.solvers.markov.chain import Chain

_TIME_STEPS = 120
_TIME_CONSTANTS = 6
"""The plant counts as settled after this many of its longest time constant."""


def mean_time_to_first_loss(chain: Chain, capacity_mw: Floats, loads_mw: Floats, probabilities: Floats) -> PerDraw:
    """Return the mean hours from state 0 until the capacity, which is given by state, is first below a constant load.

    The result is a mean over the levels of the load forecast, which have these `probabilities`. `loads_mw` has the
    shape (levels,) or (levels, draws), and the chain may have an axis of draws too.
    """
    states_short, mean = np.sort(capacity_mw).searchsorted(loads_mw), 0.0
    # Two loads with the same number of states below them have the same loss states, so they share one solve.
    for count in np.unique(states_short):
        is_this = states_short == count
        hours, probability = chain.mean_time_to(capacity_mw < loads_mw[is_this][0]), probabilities @ is_this
        mean = mean + probability * np.where(probability > 0, hours, 0)
    return mean


def mean_capacity_over_time(plant: Plant, long_run: Sequence[MachineProbabilities]) -> tuple[Floats, Floats]:
    """Return evenly spaced hours until the plant has settled, and the expected available MW at each.

    `long_run` is for one machine of each group. With crews the whole chain is solved, so it must not be too large.
    """
    fleet = plant.fleet
    horizon = _TIME_CONSTANTS / _slowest_relaxation_rate(fleet)
    if fleet.crews:
        # Waiting for a crew slows the settling, the more so the longer the queue.
        queue = sum(group.count * own.failed for group, own in zip(fleet.groups, long_run, strict=True))
        horizon *= 1 + queue / fleet.crews
        capacity = _mean_capacity(plant, horizon)
    else:
        # A mean needs no joint distribution, so each machine is a chain of its own even with a common cause.
        capacity = np.zeros(_TIME_STEPS + 1)
        for index, (group, rating) in enumerate(zip(fleet.groups, plant.ratings, strict=True)):
            machine = Plant(Fleet((fleet.single_machine(index),)), (rating,), plant.increment_mw)
            capacity += group.count * _mean_capacity(machine, horizon)
    return np.linspace(0, horizon, _TIME_STEPS + 1), capacity


def _mean_capacity(plant: Plant, horizon: float) -> Floats:
    """Return the expected MW at evenly spaced times up to `horizon` hours, from state 0, which has all machines
    running.
    """
    return transient.over_time(plant.states.chain, 0, horizon, _TIME_STEPS, plant.state_capacity_mw[:, None])[:, 0]


def _slowest_relaxation_rate(fleet: Fleet) -> float:
    """Return the slowest rate, per hour, at which a machine approaches its steady state.

    Machines that fail only by the common cause count only if no machine fails or derates by itself.
    """
    groups, common_cause = fleet.groups, fleet.common_cause_rate
    rates = [group.failure_rate + group.repair_rate + common_cause for group in groups if group.failure_rate]
    rates += [
        group.derating_rate + group.restoration_rate + group.failure_rate for group in groups if group.derating_rate
    ]
    if not rates and common_cause:
        rates = [common_cause + group.repair_rate for group in groups]
    return float(min(rates, default=1.0))
