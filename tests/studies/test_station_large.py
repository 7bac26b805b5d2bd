import math
import random
from fractions import Fraction

import numpy as np
import pytest

from reliagui.core.problems import Refusal
from reliagui.solvers.adequacy.capacity_table import CapacityTable, Levels
from reliagui.solvers.adequacy.chain.states import Bank, Fleet
from reliagui.solvers.adequacy.system import Method, Plant
from tests.helpers import exactly, findings, machine, page, refusal, solved
from tests.models import distinct_machines

SHARED = {"repair_crews": 2, "crew_rule": "shared"}


@pytest.mark.parametrize("seed", range(30))
def test_the_methods_without_states_agree_with_the_chain(seed):
    pick = random.Random(seed).choice
    banks = [
        Bank(pick([1, 2, 3]), pick([0, 1e-7, 1e-3, 0.2]), pick([0.5, 0.02, 1e-3]), *pick([(0, 0), (0, 0), (1e-3, 0.1)]))
        for _ in range(3)
    ]
    steps = [(mw, pick([0, mw // 2, mw]) * bool(bank.derating)) for bank in banks for mw in [pick([0, 3, 10, 17])]]
    fleet = Fleet(banks, 2, True) if seed % 2 else Fleet(banks, common_cause=pick([1e-9, 1e-4, 1]))
    plant = Plant(fleet, steps)
    found = CapacityTable(next(plant.sums(plant.counts[None], True)).levels(), Fraction(1))
    expected = CapacityTable(
        Levels.of_states(plant.state_steps, fleet.chain.long_run(), fleet.transitions()), Fraction(1)
    )
    for column in ("capacity", "probability", "frequency", "crossing"):
        assert getattr(found, column) == exactly(getattr(expected, column), 1e-10), column


@pytest.mark.parametrize("coupling", [SHARED, {"common_cause": "1 /yr"}], ids=str)
def test_so_does_what_they_say_of_each_machine(coupling, monkeypatch):
    rows = [machine(f"G{i}", 10 + 3 * i, f"{200 + 90 * i} h", "30 h", count=1 + i % 2) for i in range(6)]
    rows[0]["derated"] = {"capacity": 4, "failure": "100 h", "repair": "9 h"}
    direct = solved("station", machines=rows, load=[120, 140], **coupling)
    assert direct.plant.method is not Method.CHAIN
    monkeypatch.setattr(Plant, "has_shortcut", False)
    chain = solved("station", machines=rows, load=[120, 140], **coupling)
    assert chain.plant.method is Method.CHAIN
    monkeypatch.undo()
    assert direct.energy_not_served_mwh == exactly(chain.energy_not_served_mwh, 1e-9)
    failed = [
        chain.fleet.by_bank(chain.fleet.probabilities, i).sum(axis=(0, 2)) @ chain.fleet.conditions[i][0]
        for i in range(6)
    ]
    assert [shares[2] for shares in direct.shares] * direct.plant.counts == exactly(np.array(failed), 1e-10)


@pytest.mark.parametrize("common_cause", [0, 1e-12, 1e-5])
@pytest.mark.parametrize("failure", [1e-5, 5e-3])
def test_a_narrow_chain_keeps_its_small_probabilities(common_cause, failure):
    fleet = Fleet([Bank(30, failure, 0.05), Bank(25, 5e-4, 0.2)], 2, False, common_cause)
    assert fleet._factored() == exactly(fleet.chain.long_run(), 1e-9)


@pytest.mark.parametrize("common_cause", [0, 1e-5])
@pytest.mark.parametrize("failure", [1e-5, 2e-3, 0.05])
def test_three_long_rows_are_iterated_however_long_their_queue(common_cause, failure):
    banks = [Bank(30, failure, 0.02), Bank(20, 2 * failure, 0.05), Bank(15, failure / 2, 0.02)]
    fleet = Fleet(banks, 2, False, common_cause)
    assert np.allclose(fleet._iterated(), fleet._factored(), rtol=1e-8, atol=1e-290)


def test_a_wind_farm_balances_in_every_state():
    rows = [machine("A", 2, "900 h", "20 h", count=140), machine("B", 3, "4000 h", "20 h", count=160)]
    fleet = solved("station", machines=rows, repair_crews=2, common_cause="0.05 /yr").fleet
    chain, chances = fleet.chain, fleet.probabilities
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
    assert "The largest loss of output is at" in findings(result)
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
    monkeypatch.delattr(Levels, "plus")
    with pytest.raises(Refusal, match="capacity_step"):
        _ = solved("station", machines=[machine(capacity=math.sqrt(i)) for i in range(60)], load=9).lolp
