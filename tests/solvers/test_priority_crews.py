import random

import numpy as np
import pytest

from reliagui.solvers.adequacy.chain import priority_crews, reduced_fleet
from reliagui.solvers.adequacy.chain.states import FleetStates
from reliagui.solvers.adequacy.chain.steady_state import ChainShape, by_elimination, by_iteration, steady_state
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.markov.iterative import NotConverged
from tests.helpers import exactly, machine, solved
from tests.models import distinct_machines


def groups_of(counts, wear=1.0, derated=0):
    draw = random.Random(len(counts)).uniform
    return tuple(
        MachineGroup(count, wear / draw(100, 1000), 1 / draw(10, 50), *((1 / 300, 1 / 20) if row < derated else ()))
        for row, count in enumerate(counts)
    )


@pytest.mark.parametrize("crews", [1, 2, 3])
@pytest.mark.parametrize("common_cause", [0, 1e-5])
@pytest.mark.parametrize("wear", [0.01, 1, 10])
@pytest.mark.parametrize(("counts", "derated"), [([1] * 9, 0), ([3, 1, 4, 2, 2], 0), ([1, 2, 1, 1, 2], 3)])
def test_moments_agree_with_elimination_in_every_state(counts, derated, wear, common_cause, crews):
    states = FleetStates(Fleet(groups_of(counts, wear, derated), crews, False, common_cause))
    assert priority_crews.steady_state(states) == exactly(by_elimination(states), 1e-13)


def test_moments_agree_with_the_iteration_on_a_large_fleet():
    states = FleetStates(Fleet(groups_of([1] * 15), 2))
    assert ChainShape(states).suits_moments()
    assert np.abs(steady_state(states) / by_iteration(states) - 1).max() < 1e-13


def test_moments_that_cancel_give_no_number_and_another_solver_takes_over(monkeypatch):
    states = FleetStates(Fleet(groups_of([60, 3, 2]), 1))
    with pytest.raises(NotConverged):
        priority_crews.steady_state(states)
    monkeypatch.setattr(priority_crews, "applies", lambda _: True)
    assert ChainShape(states).suits_moments()
    assert steady_state(states) == exactly(by_elimination(states), 1e-9)


@pytest.mark.parametrize(
    "odd", [MachineGroup(1, 1e-9, 1e-7), MachineGroup(1, 0, 0.1), MachineGroup(1, 1e-3, 0.1, 1e3, 1e3)]
)
def test_rates_far_apart_are_not_left_to_the_moments(odd):
    assert priority_crews.applies(Fleet(groups_of([1] * 10), 2))
    assert not priority_crews.applies(Fleet((*groups_of([1] * 10), odd), 2))


def test_independent_machines_seen_without_some_are_the_smaller_fleet():
    whole, counts = FleetStates(Fleet(groups_of([3, 1, 4, 2], derated=3))), np.array([1, 0, 3, 2])
    marginal = reduced_fleet.marginal_distribution(whole, steady_state(whole), counts)
    assert marginal == exactly(steady_state(FleetStates(whole.fleet.with_only(counts))))


def test_a_cut_that_loses_too_much_is_noticed():
    states = FleetStates(Fleet(groups_of([20, 20, 20], 0.2), 2))
    with pytest.raises(NotConverged):
        reduced_fleet.truncated_steady_state(states, steady_state(states), states.failed < 6, 1e-15)


def long_rows(*lives):
    return [machine(f"R{row}", 2 + row, f"{life} h", "20 h", count=18) for row, life in enumerate(lives)]


@pytest.mark.parametrize(
    ("raw", "load"),
    [
        (distinct_machines(11, repair_crews=2), 0.7),
        (distinct_machines(11, repair_crews=1, common_cause="0.1 /yr"), 0.05),
        (distinct_machines(13, repair_crews=5), 0.6),
        ({"machines": long_rows(2000, 3000, 4000), "repair_crews": 2}, 0.9),
        ({"machines": long_rows(60, 90, 900), "repair_crews": 2}, 0.06),
    ],
)
def test_a_credit_is_what_the_station_without_that_machine_needs(raw, load):
    rows = raw["machines"]
    load *= sum(row["capacity"] * row.get("count", 1) for row in rows)
    station = solved("station", **raw, load=load)
    for place in (0, 1, len(rows) - 1):
        row = rows[place]
        others = [{**row, "count": row["count"] - 1}] if "count" in row else []
        without = raw | {"machines": [*rows[:place], *others, *rows[place + 1 :]]}
        relieved = solved("station", **without, load=load - station.capacity_credit_mw[row["name"]])
        assert relieved.eens_mwh == exactly(station.eens_mwh, 1e-8)
