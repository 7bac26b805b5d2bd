import math

import numpy as np
import pytest

from reliagui.core.problems import Refusal
from reliagui.solvers.adequacy.capacity_table import CapacityDistribution
from reliagui.solvers.adequacy.chain.states import FleetStates
from reliagui.solvers.adequacy.chain.steady_state import by_elimination, by_iteration, by_sparse_lu
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from tests.helpers import exactly, finding_keys, machine, page, refusal, solved
from tests.models import distinct_machines

SHARED = {"repair_crews": 2, "crew_rule": "shared"}


@pytest.mark.parametrize("common_cause", [0, 1e-12, 1e-5])
@pytest.mark.parametrize("failure", [1e-5, 5e-3])
def test_a_narrow_chain_keeps_its_small_probabilities(common_cause, failure):
    states = FleetStates(Fleet((MachineGroup(30, failure, 0.05), MachineGroup(25, 5e-4, 0.2)), 2, False, common_cause))
    assert by_sparse_lu(states) == exactly(by_elimination(states), 1e-9)


@pytest.mark.parametrize("common_cause", [0, 1e-5])
@pytest.mark.parametrize("failure", [1e-5, 2e-3, 0.05])
def test_three_long_rows_are_iterated_however_long_their_queue(common_cause, failure):
    groups = [MachineGroup(30, failure, 0.02), MachineGroup(20, 2 * failure, 0.05), MachineGroup(15, failure / 2, 0.02)]
    states = FleetStates(Fleet(tuple(groups), 2, False, common_cause))
    assert np.allclose(by_iteration(states), by_sparse_lu(states), rtol=1e-8, atol=1e-290)


def test_a_wind_farm_balances_in_every_state():
    rows = [machine("A", 2, "900 h", "20 h", count=140), machine("B", 3, "4000 h", "20 h", count=160)]
    plant = solved("station", machines=rows, repair_crews=2, common_cause="0.05 /yr").model.plant
    chain, chances = plant.states.chain, plant.state_probabilities
    arriving = np.bincount(chain.targets, chances[chain.sources] * chain.rates)
    assert np.allclose(arriving, chances * chain.leaving, rtol=1e-10, atol=1e-300)
    assert chances[chances > 0].min() < 1e-100


@pytest.mark.parametrize(
    ("count", "coupling"), [(200, {**SHARED, "repair_crews": 9}), (100, {"common_cause": "0.2 /yr"})], ids=str
)
def test_many_distinct_coupled_machines(count, coupling):
    rows = [machine(f"G{i}", 1 + i % 5, f"{900 + i} h", "30 h") for i in range(count)]
    result = solved("station", machines=rows, load=2.7 * count, **coupling)
    assert result.table.capacity @ result.table.probability == exactly(result.expected_output_mw, 1e-10)
    assert "costliest_machine" in finding_keys(result)
    assert "states" in page(result, "State list")[0].text


@pytest.mark.parametrize(
    ("raw", "said", "unsaid"),
    [
        (distinct_machines(23, repair_crews=2), ["one row with a count", 'crew_rule to "shared"'], ["next to"]),
        (distinct_machines(23, **SHARED, common_cause="1 /yr"), ["without the common cause,"], ["crew_rule"]),
        ({"machines": [machine(capacity=i, count=200) for i in (1, 2, 3)], "repair_crews": 2}, ["shared"], ["one row"]),
        ({"machines": [machine(capacity=1 + i % 2) for i in range(30)], "repair_crews": 2}, ["next to each"], []),
        ({"machines": [machine(capacity=50 + i**0.5) for i in range(40)], **SHARED}, ["capacity_step"], ["one row"]),
    ],
)
def test_a_refusal_gives_only_ways_out_that_fit(raw, said, unsaid):
    text = refusal("station", **raw)
    assert [words for words in (*said, *unsaid) if words in text] == said


def test_too_many_decimals_are_refused_before_any_table_is_built(monkeypatch):
    monkeypatch.delattr(CapacityDistribution, "plus")
    with pytest.raises(Refusal, match="capacity_step"):
        _ = solved("station", machines=[machine(capacity=math.sqrt(i)) for i in range(60)], load=9).lolp
