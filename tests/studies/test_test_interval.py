from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from reliagui.studies.markov.conversions import from_test_interval
from reliagui.studies.protection.test_interval.inputs import MY_LINE
from tests.helpers import exactly, example_case, overlapping, page, refusal, solved

MONITORED = {"primary": {"monitoring": "90 %"}, "backup": {"monitoring": "90 %"}}
COSTS = {"test": 600, "backup_clears": 2e6, "both_miss": 2e7}


def test_the_published_base_case():
    result = solved("test_interval", interval="780 h")
    at = result.at_interval
    assert result.optimum_h == pytest.approx(780.32882, rel=1e-6)
    assert (at.availability, at.unavailability) == pytest.approx((0.9939739, 0.0055657), abs=5e-8)
    small = (at.dependability, at.abnormal_unavailability, at.unwanted_operation)
    assert small == exactly((4.6040423e-4, 1.3115819e-8, 4.6829101e-9), 1e-7)
    assert len(result.model.transitions) == 49


def test_the_example_rebuilds_table_three():
    _, table = page(solved("test_interval", **example_case("test_interval", "tables", 2)), "What if")
    printed = [[2355, 3282, 6734], [3605, 5422, 15809], [4596, 7375, 34832], [5422, 9215, 104479]]
    assert np.array(table.rows)[:, 1:] == pytest.approx(np.array(printed), rel=0.02)


def test_the_calendar_schedule_against_stepping_through_cycles():
    result = solved("test_interval", schedule="calendar", interval="1000 h")
    events, tests = result.model.untested.dense(), result.model.test_moves
    step = expm((events - np.diag(events.sum(axis=1))) * 0.05)
    state, total = np.eye(17)[0], np.zeros(17)
    for half in range(6):
        state = state @ (tests[half % 2] + np.diag(1 - tests[half % 2].sum(axis=1)))
        for _ in range(10_000):
            total += (half >= 4) * (state + (state := state @ step)) / 40_000
    assert result.at_interval.availability == pytest.approx(total[0], abs=1e-6)
    assert result.at_interval.tests_per_yr == pytest.approx(2 * 8.76, rel=0.003)
    assert round(result.optimum_h) == 1012


def test_the_ends_of_the_flat_range_are_five_percent_up():
    result = solved("test_interval", **MONITORED)
    ends = [result.at(hours).unavailability for hours in result.near_best_h]
    assert ends == exactly([1.05 * result.at_optimum.unavailability] * 2, 1e-6)


def test_the_cheapest_interval_and_the_permitted_limit():
    result = solved("test_interval", costs=COSTS)
    cost = [result.at(result.cheapest_h * factor).cost_per_yr for factor in (0.99, 1, 1.01)]
    assert cost[0] > cost[1] < cost[2]
    limited = solved("test_interval", costs=COSTS, longest_interval="300 h", interval="1 yr")
    assert limited.recommended_h == 300 < result.cheapest_h


def test_the_table_of_assumptions():
    (table,) = page(solved("test_interval"), "Assumptions")
    assert [round(row[2]) for row in table.rows[:4]] == [780, 780, 1012, 1011]
    assert table.rows[4][5] == 0


@pytest.mark.parametrize("model", ["published", "extended"])
def test_every_state_and_arc_of_the_diagram_has_room_for_its_label(model):
    (diagram,) = page(solved("test_interval", model=model), "Diagram")
    assert not overlapping(diagram)
    assert not [link.tooltip for link in diagram.links if not link.label_at]
    assert not [shape.text for shape in diagram.shapes if "…" in shape.text]


def test_as_a_markov_model_it_gives_the_same_states():
    result = solved("test_interval", interval="6 yr", model="extended", **MONITORED)
    chain = solved("markov", **from_test_interval(result))
    assert chain.model.probabilities == exactly(result.model.at(np.array([52_560.0])).states[0])


@pytest.mark.parametrize("schedule", ["random", "calendar"])
def test_unlike_lines_that_are_solved_together_have_their_own_figures(schedule):
    """One has no faults and no tests, so its chain has an absorbing state that the others lack."""
    lines = [{}, MONITORED, {"line_faults": 0, "common_cause": MY_LINE["common_cause"]}]
    models = [solved("test_interval", schedule=schedule, model="extended", **line).model for line in lines]
    parameters = {symbol: np.array([model.parameters[symbol] for model in models]) for symbol in models[0].parameters}
    intervals = np.array([780, 50_000, np.inf])
    together = replace(models[0], parameters=parameters).at(intervals)
    for row, model in enumerate(models):
        alone = model.at(intervals[[row]])
        assert together.states[row] == exactly(alone.states[0])
        assert together.per_year[row] == exactly(alone.per_year[0])
    assert together.states[2, -1] == 1


def test_a_percentage_needs_its_sign():
    assert 'primary.monitoring: "90"' in refusal("test_interval", primary={"monitoring": 90})


def test_a_line_without_faults_whose_protections_are_nearly_always_failed():
    quick = {"failure": "10 h"}
    raw = {"line_faults": 0, "primary": quick, "backup": quick, "interval": "100 yr", **MY_LINE}
    assert solved("test_interval", **raw).at_interval.unavailability == pytest.approx(1)
