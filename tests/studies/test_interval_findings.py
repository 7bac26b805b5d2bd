import itertools
import math
import re

import numpy as np
import pytest

from reliagui.core.formatting import duration, how_often
from reliagui.project.reporting import report_of
from reliagui.report.model import Table
from reliagui.studies.protection.test_interval.findings import most_of
from reliagui.studies.protection.test_interval.inputs import MY_LINE, NO_COMMON_CAUSE
from tests.helpers import every_block, exactly, findings, page, solved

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
    assert "leaves a protection out 2.4 times as long" in findings(result)


def test_following_the_advice_on_cost_saves_what_it_says():
    now = line(interval="6 yr", costs=COSTS, **MY_LINE)
    then = line(interval=f"{now.recommended_h} h", costs=COSTS, **MY_LINE)
    saving = float(re.search(r"costs ([\d,]+) a year more", findings(now))[1].replace(",", ""))
    assert now.decided_by == "cost"
    assert saving == float(f"{now.at_interval.cost_per_yr - then.at_interval.cost_per_yr:.4g}")
    assert "less than 5 % to gain" in findings(line(interval=f"{round(now.recommended_h)} h", costs=COSTS, **MY_LINE))
    ends = [now.at(hours).cost_per_yr for hours in now.near_recommended_h]
    assert ends == exactly([1.05 * then.at_interval.cost_per_yr] * 2, 1e-5)


def test_tests_that_do_not_pay_give_one_recommendation_with_figures():
    result = line(interval="1 yr", costs=DEAR_TESTS)
    assert headline(result)[:2] == [
        ("No tests", "recommended: for the lowest cost"),
        ("780 h", "paper's optimum: 32.5 days"),
    ]
    assert findings(result).startswith("No routine test pays: at these costs a test saves less than it costs.")
    (table,) = page(result, "Indices")
    assert table.columns[1].label == "Recommended"
    assert None not in [cell for row in table.rows for cell in row]


def test_the_limit_decides_and_the_band_keeps_to_it():
    result = line(longest_interval="25 d", interval="1 yr")
    assert (result.recommended_h, result.decided_by, result.near_recommended_h[1]) == (600, "limit", 600)
    assert "the longest permitted. Testing every 32.5 days would give a higher availability." in findings(result)
    assert "longer than permitted" in findings(result)


def test_an_interval_at_the_limit_is_permitted_and_one_past_it_is_never_praised():
    assert "longer than permitted" not in findings(line(longest_interval="1 yr", interval="12 mo"))
    assert "to gain" not in findings(line(longest_interval="25 d", interval="780 h"))
    assert line(longest_interval="1 yr").decided_by == "availability"


@pytest.mark.parametrize("limit", ["6 yr", "200 yr"])
def test_a_limit_is_recommended_where_no_test_pays(limit):
    result = line(longest_interval=limit, **both(monitoring=1))
    assert headline(result)[0] == (limit.replace("yr", "years"), "recommended: the longest permitted")
    assert "No routine test" not in findings(result)


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (both(monitoring=1), "monitoring finds every failure"),
        ({"primary": {"monitoring": 1}, "backup": {"failure": 0}}, "monitoring finds every failure"),
        ({"line_faults": "20 /yr"}, "line faults expose"),
        ({"line_faults": 0, **both(failure=0), "schedule": "calendar"}, "neither protection has failures"),
        ({"line_faults": 0, **both(failure="1e9 yr"), **MY_LINE}, "the best interval is longer still"),
    ],
)
def test_no_optimum_is_explained(raw, reason):
    result = line(**raw)
    assert (result.optimum_h, result.at_optimum, result.near_best_h[1]) == (None, None, math.inf)
    assert reason in findings(result)


def test_the_shortest_interval_is_not_offered_as_advice():
    result = line(**both(failure="10 h", test="1 s"))
    assert result.recommended_h == 1
    assert "check the inputs" in findings(result)


def test_costs_of_what_never_happens_do_not_decide():
    result = line(line_faults=0, costs={"both_miss": 1e6}, **MY_LINE)
    assert (result.cheapest_h, result.decided_by, result.recommended_h) == (None, "availability", result.optimum_h)
    assert "come to 0 at every interval" in findings(result)
    assert "no fault is left to the back-up, and none is missed by both" in findings(result)


def test_empty_costs_are_named_and_zeros_are_not():
    assert "the back-up clearing and both missing, so they count as 0" in findings(line(costs={"test": 1}))
    assert "for a test, so it counts as 0" in findings(line(costs={"backup_clears": 1, "both_miss": 0}))
    assert "Tests count as free" in findings(line(costs={**COSTS, "test": 0}))
    assert "Tests count as free" not in findings(line(costs=COSTS))
    assert "No cost" not in findings(line(costs={"test": 0}))


def test_common_causes_that_dominate_are_named_with_the_figure_without_them():
    raw = {**MY_LINE, "interval": "6 yr", **both(monitoring="95 %")}
    without = line(**raw)
    with_them = line(**{**raw, "common_cause": {"both_protections": "1e-3 /h"}})
    assert "Common causes" not in findings(without)
    assert f"both miss ({how_often(without.at_interval.both_miss_per_yr)} without them)" in findings(with_them)
    slight = {**NO_COMMON_CAUSE, "all_three": "1e-15 /h"}
    assert "Common causes" not in findings(line(**{**raw, "common_cause": slight}))
    assert "all of the faults that both miss. Check" in findings(line(**both(failure=0), model="extended"))


def test_a_share_is_most_only_above_half_and_all_only_when_nothing_is_left():
    shares = [most_of(whole, rest) for whole, rest in ((0, 0), (1, 1.1), (1, 0.5), (1, 0.04), (1, 1e-20), (1, 0))]
    assert shares == ["", "", "", "96 %", "over 99 %", "all"]


def test_the_extended_model_is_pointed_out_when_it_differs():
    assert "both miss 2.85 times as often" in findings(line(interval="6 yr"))
    assert "extended" not in findings(line(interval="6 yr", model="extended"))
    assert "extended" not in findings(line(line_faults=0, common_cause=NO_COMMON_CAUSE))
    raw = {"interval": "1 yr", **both(failure=0), "common_cause": {**NO_COMMON_CAUSE, "both_protections": "1 /yr"}}
    assert line(**raw).at_interval.both_miss_per_yr == 0
    assert how_often(line(**raw, model="extended").at_interval.both_miss_per_yr) in findings(line(**raw))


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
    assert f"costs {result.at_interval.cost_per_yr - never.cost_per_yr:,.0f} a year more" in findings(result)


@pytest.mark.parametrize("model", ["published", "extended"])
def test_without_faults_or_tests_a_hidden_failure_stays(model):
    result = line(line_faults=0, costs={"test": 1}, common_cause=NO_COMMON_CAUSE, model=model)
    assert (result.at_recommended.availability, result.at_recommended.unavailability) == (0, exactly(1))
    assert every_block(result)


def test_relays_that_never_fail_are_only_out_for_tests():
    assert "is all that takes a protection out" in findings(line(interval="1 yr", **both(failure=0), **MY_LINE))


def test_a_best_interval_beyond_the_search_is_labelled():
    result = line(line_faults=0, **both(failure="1e9 yr"), **MY_LINE)
    assert headline(result)[-1][1] == "protection out testing every 114 years"


def test_the_limit_in_use_is_not_said_to_be_near_the_best():
    text = findings(line(longest_interval="10 d", interval="10 d"))
    assert "The interval in use is the recommended one." in text
    assert "to gain" not in text


def test_the_band_of_no_tests_is_measured_from_no_tests():
    result = line(costs={"test": 2000, "backup_clears": 5e4, "both_miss": 2e6}, **MY_LINE)
    assert result.at(result.near_recommended_h[0]).cost_per_yr == exactly(
        1.05 * result.at_recommended.cost_per_yr, 1e-5
    )
    assert line(costs=DEAR_TESTS, **MY_LINE).near_recommended_h == (math.inf, math.inf)
