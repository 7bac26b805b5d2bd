import itertools
import math
import re

import numpy as np
import pytest

from reliagui.core.formatting import duration
from reliagui.project.reporting import report_of
from reliagui.report.model import Table
from reliagui.studies.protection.test_interval.findings import dominant_share, share_in_words
from reliagui.studies.protection.test_interval.inputs import MY_LINE, NO_COMMON_CAUSE
from tests.helpers import every_block, exactly, finding, finding_keys, findings, page, solved

COSTS = {"test": 600, "backup_clears": 2e6, "both_miss": 2e7}
DEAR_TESTS = {"test": 5000, "backup_clears": 1000, "both_miss": 10000}


def line(**raw):
    return solved("test_interval", **raw)


def both(**protection):
    return {"primary": protection, "backup": protection}


def headline(result):
    return [(figure.text, figure.label) for figure in report_of(result).figures]


def test_the_recommendation_leads_in_calendar_units_with_the_optimum_beside_it():
    result = line(interval="1 yr")
    assert headline(result)[:2] == [("32.5 days", "recommended: for availability"), ("780 h", "paper's optimum")]
    assert findings(result).startswith(
        "Test every 32.5 days, for the highest availability. From 22.9 days to 47.1 days"
    )
    assert finding(result, "in_use_is_out_longer")["ratio"] == pytest.approx(2.4, abs=0.005)


def test_following_the_advice_on_cost_saves_what_it_says():
    now = line(interval="6 yr", costs=COSTS, **MY_LINE)
    then = line(interval=f"{now.recommended_h} h", costs=COSTS, **MY_LINE)
    saving = finding(now, "in_use_costs_more")["extra_per_yr"]
    assert now.decided_by == "cost"
    assert saving == exactly(now.at_interval.cost_per_yr - then.at_interval.cost_per_yr)
    assert "in_use_is_near_best" in finding_keys(line(interval=f"{round(now.recommended_h)} h", costs=COSTS, **MY_LINE))
    ends = [now.at(hours).cost_per_yr for hours in finding(now, "near_best").values()]
    assert ends == exactly([1.05 * then.at_interval.cost_per_yr] * 2, 1e-5)


def test_tests_that_do_not_pay_give_one_recommendation_with_figures():
    result = line(interval="1 yr", costs=DEAR_TESTS)
    assert headline(result)[:2] == [
        ("No tests", "recommended: for the lowest cost"),
        ("780 h", "paper's optimum: 32.5 days"),
    ]
    assert finding(result, "no_tests") == {"reason": "tests_cost_more"}
    (table,) = page(result, "Indices")
    assert table.columns[1].label == "Recommended"
    assert None not in [cell for row in table.rows for cell in row]


def test_the_limit_decides_and_the_band_keeps_to_it():
    result = line(longest_interval="25 d", interval="1 yr")
    assert (result.recommended_h, result.decided_by, result.near_recommended_h[1]) == (600, "limit", 600)
    assert finding(result, "recommended_interval") == {"interval_h": 600, "decided_by": "limit"}
    assert finding(result, "best_without_limit") == {"interval_h": result.optimum_h}
    assert "past_limit" in finding_keys(result)


def test_an_interval_at_the_limit_is_permitted_and_one_past_it_is_never_praised():
    assert "past_limit" not in finding_keys(line(longest_interval="1 yr", interval="12 mo"))
    assert "in_use_is_near_best" not in finding_keys(line(longest_interval="25 d", interval="780 h"))
    assert line(longest_interval="1 yr").decided_by == "availability"


@pytest.mark.parametrize("limit", ["6 yr", "200 yr"])
def test_a_limit_is_recommended_where_no_test_pays(limit):
    result = line(longest_interval=limit, **both(monitoring=1))
    assert headline(result)[0] == (limit.replace("yr", "years"), "recommended: the longest permitted")
    assert "no_tests" not in finding_keys(result)


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (both(monitoring=1), "fully_monitored"),
        ({"primary": {"monitoring": 1}, "backup": {"failure": 0}}, "fully_monitored"),
        ({"line_faults": "20 /yr"}, "faults_reveal"),
        ({"line_faults": 0, **both(failure=0), "schedule": "calendar"}, "no_failures"),
        ({"line_faults": 0, **both(failure="1e9 yr"), **MY_LINE}, "beyond_search"),
    ],
)
def test_no_optimum_is_explained(raw, reason):
    result = line(**raw)
    assert (result.optimum_h, result.at_optimum, result.near_best_h[1]) == (None, None, math.inf)
    assert finding(result, "no_tests") == {"reason": reason}


def test_the_shortest_interval_is_not_offered_as_advice():
    result = line(**both(failure="10 h", test="1 s"))
    assert result.recommended_h == 1
    assert finding_keys(result)[:2] == ["shortest_interval", "check_inputs"]


def test_costs_of_what_never_happens_do_not_decide():
    result = line(line_faults=0, costs={"both_miss": 1e6}, **MY_LINE)
    assert (result.cheapest_h, result.decided_by, result.recommended_h) == (None, "availability", result.optimum_h)
    assert "costs_are_zero" in finding_keys(result)
    assert "no fault is left to the back-up, and none is missed by both" in findings(result)


def test_empty_costs_are_named_and_zeros_are_not():
    assert finding(line(costs={"test": 1}), "empty_costs") == {"costs": ["backup_clears", "both_miss"]}
    assert finding(line(costs={"backup_clears": 1, "both_miss": 0}), "empty_costs") == {"costs": ["test"]}
    assert "free_tests" in finding_keys(line(costs={**COSTS, "test": 0}))
    assert "free_tests" not in finding_keys(line(costs=COSTS))
    assert "empty_costs" not in finding_keys(line(costs={"test": 0}))


def test_common_causes_that_dominate_are_named_with_the_figure_without_them():
    raw = {**MY_LINE, "interval": "6 yr", **both(monitoring="95 %")}
    without = line(**raw)
    with_them = line(**{**raw, "common_cause": {"both_protections": "1e-3 /h"}})
    assert "common_causes_dominate" not in finding_keys(without)
    assert finding(with_them, "common_causes_dominate")["without"] == without.at_interval
    slight = {**NO_COMMON_CAUSE, "all_three": "1e-15 /h"}
    assert "common_causes_dominate" not in finding_keys(line(**{**raw, "common_cause": slight}))
    assert finding(line(**both(failure=0), model="extended"), "common_causes_dominate")["share_both_miss"] == 1


def test_a_share_is_most_only_above_half_and_all_only_when_nothing_is_left():
    assert [dominant_share(whole, rest) for whole, rest in ((0, 0), (1, 1.1), (1, 0.5))] == [None] * 3
    words = [share_in_words(dominant_share(1, rest), not rest) for rest in (0.04, 1e-20, 0)]
    assert words == ["96 %", "over 99 %", "all"]


def test_the_extended_model_is_pointed_out_when_it_differs():
    assert finding(line(interval="6 yr"), "extended_model_differs")["ratio"] == pytest.approx(2.85, abs=0.005)
    assert "extended_model_differs" not in finding_keys(line(interval="6 yr", model="extended"))
    assert "extended_model_differs" not in finding_keys(line(line_faults=0, common_cause=NO_COMMON_CAUSE))
    raw = {"interval": "1 yr", **both(failure=0), "common_cause": {**NO_COMMON_CAUSE, "both_protections": "1 /yr"}}
    assert line(**raw).at_interval.both_miss_per_yr == 0
    extended = line(**raw, model="extended").at_interval.both_miss_per_yr
    assert finding(line(**raw), "extended_model_differs") == {"ratio": math.inf, "both_miss_per_yr": extended}


def test_no_index_is_shown_under_a_name_that_misleads():
    (table,) = page(line(), "Indices")
    assert [row[0] for row in table.rows[1:3]] == ["All ready (I)", "Line in repair (II)"]
    assert "The paper calls it dependability" in table.rows[2][-1]


@pytest.mark.parametrize(
    ("faults", "protection", "costs", "limit"),
    list(
        itertools.product(
            [0, "2 /yr"], [{}, {"failure": 0}, {"monitoring": 1}], [{}, COSTS, {"backup_clears": 1}], [None, "2 yr"]
        )
    ),
)
def test_at_the_edges_no_permitted_interval_beats_the_recommendation(faults, protection, costs, limit):
    limits = {"longest_interval": limit} if limit else {}
    result = line(line_faults=faults, costs=costs, interval="3 yr", **both(**protection), **limits, **MY_LINE)
    outcome = result.model.at(np.geomspace(1, result.study.longest_interval or 1e6, 31))
    if result.has_costs:
        assert result.at_recommended.cost_per_yr <= (outcome.per_year @ result.study.prices).min() * (1 + 1e-9)
    else:
        assert result.at_recommended.availability >= outcome.indices[:, 0].max() - 1e-12
    assert headline(result)[0][0] == (duration(result.recommended_h) if result.recommended_h else "No tests")
    assert not re.search("–|∞|nan|never", findings(result))


def test_no_table_has_an_empty_column_without_an_optimum_or_an_interval():
    tables = [block for block in every_block(line(**both(monitoring=1))) if isinstance(block, Table)]
    assert None not in [cell for table in tables for row in table.rows for cell in row]


def test_no_tests_is_not_said_to_cost_what_tests_cost():
    result = solved("test_interval", costs={"test": 100, "backup_clears": 0, "both_miss": 0})
    assert (result.recommended_h, headline(result)[-1]) == (None, ("0", "yearly cost as recommended"))
    assert page(result, "Indices")[0].rows[0][1] == page(result, "Cost")[1].rows[0][1] == "no tests"


@pytest.mark.parametrize("more", [{}, MY_LINE])
def test_without_tests_the_figures_are_the_limit_of_ever_longer_intervals(more):
    result = line(interval="4 yr", costs=DEAR_TESTS, **more)
    never, seldom = result.at_recommended, line(costs=DEAR_TESTS, **{**more, "schedule": "random"}).at(1e15)
    assert never.tests_per_yr == 0
    assert (never.cost_per_yr, never.both_miss_per_yr) == exactly((seldom.cost_per_yr, seldom.both_miss_per_yr), 1e-7)
    assert finding(result, "in_use_costs_more") == {"extra_per_yr": result.at_interval.cost_per_yr - never.cost_per_yr}


@pytest.mark.parametrize("model", ["published", "extended"])
def test_without_faults_or_tests_a_hidden_failure_stays(model):
    result = line(line_faults=0, costs={"test": 1}, common_cause=NO_COMMON_CAUSE, model=model)
    assert (result.at_recommended.availability, result.at_recommended.unavailability) == (0, exactly(1))
    assert every_block(result)


def test_relays_that_never_fail_are_only_out_for_tests():
    assert "only_tests_take_out" in finding_keys(line(interval="1 yr", **both(failure=0), **MY_LINE))


def test_a_best_interval_beyond_the_search_is_labelled():
    result = line(line_faults=0, **both(failure="1e9 yr"), **MY_LINE)
    assert headline(result)[-1][1] == "protection out testing every 114 years"


def test_the_limit_in_use_is_not_said_to_be_near_the_best():
    keys = finding_keys(line(longest_interval="10 d", interval="10 d"))
    assert "in_use_is_recommended" in keys
    assert "in_use_is_near_best" not in keys


def test_the_band_of_no_tests_is_measured_from_no_tests():
    result = line(costs={"test": 2000, "backup_clears": 5e4, "both_miss": 2e6}, **MY_LINE)
    assert result.at(result.near_recommended_h[0]).cost_per_yr == exactly(
        1.05 * result.at_recommended.cost_per_yr, 1e-5
    )
    assert line(costs=DEAR_TESTS, **MY_LINE).near_recommended_h == (math.inf, math.inf)
