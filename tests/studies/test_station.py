import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagui.core.problems import Refusal
from reliagui.solvers.markov.chain import Chain
from tests.helpers import (
    every_block,
    exactly,
    example_case,
    finding,
    findings,
    machine,
    overlapping,
    page,
    refusal,
    solved,
)


def test_three_machines_as_published():
    result = solved("station", machines=[machine(count=3)], load=150)
    assert result.expected_output_mw == pytest.approx(178.2178, abs=5e-5)
    assert result.machines_working == pytest.approx([9.71e-7, 0.000291, 0.029118, 0.97059], abs=6e-7)
    assert result.mean_time_to_first_loss_h == exactly(1000 / 3)
    assert "about 26 times a year, for 10 hours" in findings(result)


def test_ieee_rts_79_as_published():
    result = solved("station", **example_case("station", "RTS"))
    assert (result.lole_h, result.lole_d) == pytest.approx((9.39418, 1.36886), abs=6e-6)
    assert result.eens_mwh == pytest.approx(1176, abs=0.5)


def test_the_largest_peak_is_the_last_that_meets_the_target():
    raw = example_case("station", "RTS")
    peak = solved("station", **raw).largest_peak_mw
    below, above = (solved("station", **raw, peak_load=peak * factor).lole_h for factor in (1 - 1e-9, 1 + 1e-9))
    assert below <= 2.4 < above


def test_capacities_add_as_decimals_and_equal_is_no_loss():
    machines = [machine("A", 0.7), machine("B", 0.1)]
    assert solved("station", machines=machines, load=0.8).lolp == exactly(1 - (100 / 101) ** 2)
    assert solved("station", machines=machines, load=[0.3, 0.3], peak_load=0.8).lolp == exactly(1 - (100 / 101) ** 2)


def machine_by_machine(raw):
    """The plain chain, with no lumping and no convolution. 0 is running, 1 derated and 2 failed."""
    rows = solved("station", **raw).study
    units = [row for row in rows.machines for _ in range(row.count)]
    states = list(itertools.product(*([0, 1, 2] if unit.derated else [0, 2] for unit in units)))
    crews, moves = raw.get("repair_crews", len(units)), []
    for state in states:
        failed = [i for i, condition in enumerate(state) if condition == 2]
        moves.append((state, (2,) * len(units), rows.common_cause))
        for i, unit in enumerate(units):
            share = min(1, crews / max(1, len(failed))) if rows.crew_rule == "shared" else i in failed[:crews]
            rates = {(0, 2): unit.failure, (1, 2): unit.failure, (2, 0): unit.repair * share}
            if unit.derated:
                rates |= {(0, 1): unit.derated.failure, (1, 0): unit.derated.repair}
            moves += [
                (state, (*state[:i], b, *state[i + 1 :]), rate) for (a, b), rate in rates.items() if a == state[i]
            ]
    index = {state: number for number, state in enumerate(states)}
    chain = Chain.of(len(states), *zip(*((index[a], index[b], rate) for a, b, rate in moves), strict=True))
    output = np.array([[(*unit.capacities, 0)[c] for unit, c in zip(units, state, strict=True)] for state in states])
    return chain, output, np.array([len(units) - state.count(2) for state in states])


rows = st.builds(
    lambda capacity, failure, repair, count, derated: machine("M", capacity, failure, repair, count=count, **derated),
    st.sampled_from([0, 20, 30, 50.5]),
    st.sampled_from([0, "1e-7 /h", "300 h", "5 h"]),
    st.sampled_from(["2 h", "40 h"]),
    st.integers(1, 2),
    st.sampled_from([{}, {}, {"derated": {"capacity": 0, "failure": "200 h", "repair": "9 h"}}]),
)
couplings = st.fixed_dictionaries(
    {},
    optional={
        "repair_crews": st.integers(1, 3),
        "crew_rule": st.sampled_from(["priority", "shared"]),
        "common_cause": st.just("0.5 /yr"),
    },
)


@given(
    st.lists(rows, min_size=1, max_size=3),
    couplings,
    st.lists(st.sampled_from([0, 20, 45, 70.5, 200]), min_size=1, max_size=4),
)
def test_every_fast_path_agrees_with_the_plain_chain(machines, coupling, loads):
    raw = {"machines": machines, "load": loads, **coupling}
    result, (chain, output, working) = solved("station", **raw), machine_by_machine(raw)
    chance, capacity = chain.long_run(), output.sum(axis=1)
    flow = chance[chain.sources] * chain.rates
    crossings = sum(flow[(capacity[chain.sources] >= mw) & (capacity[chain.targets] < mw)].sum() for mw in loads)
    rises = sum(chance[(capacity >= a) & (capacity < b)].sum() for a, b in zip(loads, np.roll(loads, -1), strict=True))

    def unserved(available):
        return sum(chance @ np.maximum(mw - available, 0) for mw in loads)

    assert result.machines_working == exactly(np.bincount(working, chance, len(output[0]) + 1), 1e-10)
    assert result.expected_output_mw == exactly(chance @ capacity, 1e-10)
    assert result.lole_h == exactly(sum(chance[capacity < mw].sum() for mw in loads), 1e-10)
    assert result.eens_mwh == exactly(unserved(capacity), 1e-10)
    assert result.lolf == exactly(crossings + rises, 1e-8)
    changes = capacity[chain.sources] != capacity[chain.targets]
    leaving = [flow[changes & (capacity[chain.sources] == mw)].sum() for mw in result.table.capacity]
    assert result.table.frequency == exactly(leaving, 1e-10)
    gain = unserved(capacity) - unserved(capacity - output[:, 0] + machines[0]["capacity"])
    if machines[0]["count"] == 1 == len(result.model.rows_by_group[0]):
        assert result.without_overhauls.eens_caused_mwh[0] == pytest.approx(gain, rel=1e-6, abs=1e-12)
    if len(set(loads)) == 1:
        assert result.mean_time_to_first_loss_h == exactly(chain.mean_time_to(capacity < loads[0]), 1e-9)
    assert every_block(result)


def test_a_forced_outage_rate_is_the_share_of_time_failed():
    row = {"name": "A", "capacity": 100, "forced_outage_rate": "4 %", "repair": "2 d"}
    assert solved("station", machines=[row]).machines_working == exactly([0.04, 0.96])


def test_two_thousand_machines():
    result = solved("station", machines=[machine(count=2000, capacity=1)], load=1900)
    tail = sum(math.comb(2000, k) * 100**k for k in range(1900)) / 101**2000
    assert result.lolp == exactly(tail, 1e-10)
    assert "limit is 2,000" in refusal("station", machines=[machine(count=2001)])


def test_a_long_queue_for_one_crew():
    result = solved("station", machines=[machine(count=2000)], repair_crews=1)
    assert result.expected_output_mw == exactly(100 * 60, 1e-10)


def test_too_many_coupled_states_are_refused_with_the_way_out():
    text = refusal("station", machines=[machine(capacity=i) for i in range(23)], repair_crews=2)
    assert "8,388,608 states" in text
    assert "4,194,304" in text
    assert "count" in text


def test_capacities_with_many_decimals_are_rounded_only_on_request(monkeypatch):
    monkeypatch.setattr("reliagui.solvers.adequacy.capacity_table.MAX_LEVELS", 5000)
    raw = {"machines": [machine(capacity=math.sqrt(i + 2)) for i in range(30)], "load": 100}
    with pytest.raises(Refusal, match="capacity_step") as caught:
        _ = solved("station", **raw).lolp
    assert caught.value.problems[0].remedy.location == ("capacity_step",)
    assert finding(solved("station", **raw, capacity_step=0.1), "capacities_rounded") == {"step_mw": 0.1}


def test_the_state_list_of_thirty_machines_is_computed_row_by_row():
    (table,) = page(solved("station", machines=[machine(capacity=i + 1) for i in range(30)]), "State list")
    assert len(table.rows) == 2**30
    assert table.rows[5] == [5, "0" * 27 + "101", 2, 4.0, exactly(100**2 / 101**30)]


def test_like_machines_differ_by_priority_in_the_state_list():
    (table,) = page(solved("station", machines=[machine(count=2)], repair_crews=1), "State list")
    assert table.rows[1][4] > table.rows[2][4]
    assert sum(row[4] for row in table.rows) == exactly(1)


def test_matrix_and_equations_in_symbols():
    result = solved("station", machines=[machine("A"), machine("B", repair="20 h")])
    assert page(result, "Matrix in symbols")[0].rows[1] == ["01", "μ1", "−(λ1 + μ2)", "0", "λ2"]
    assert page(result, "Equations")[0].rows[3][1] == "(λ1 + λ2)·P(11) = μ1·P(10) + μ2·P(01)"
    matrix = np.array([row[1:] for row in page(result, "Matrix")[0].rows])
    assert matrix @ [row[4] for row in page(result, "State list")[0].rows] == pytest.approx(0, abs=1e-18)


def test_the_diagram_of_five_machines_has_no_overlaps():
    (diagram,) = page(solved("station", machines=[machine(count=5)]), "Diagram")
    assert (len(diagram.shapes), len(diagram.links), overlapping(diagram)) == (32, 160, [])


@pytest.mark.parametrize("crews", [{}, {"repair_crews": 1}])
def test_output_over_time_starts_full_and_settles(crews):
    result = solved("station", machines=[machine(count=3)], **crews)
    times, output = result.output_over_time()
    assert (output[0], output[-1]) == pytest.approx((180, result.expected_output_mw), abs=0.01)
    if not crews:
        assert output == exactly(180 * (100 + np.exp(-0.101 * times)) / 101)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"failure": "-1 /h"}, 'machine "G", failure: "-1 /h" is negative'),
        ({"capacty": 1}, 'did you mean "capacity"'),
        ({"count": 2.5}, "whole number"),
        ({"repair": 0}, "repair: a rate of 0"),
        ({"derated": {"capacity": 70, "failure": "1 /yr", "repair": "1 h"}}, 'derated.capacity: "70" is above'),
        ({"forced_outage_rate": 0.1}, "not both"),
    ],
)
def test_a_problem_names_its_row_and_key(change, words):
    assert words in refusal("station", machines=[machine(**change)])
