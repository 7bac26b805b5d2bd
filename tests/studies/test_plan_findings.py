import re

import pytest

from reliagui.project.reporting import report_of
from reliagui.studies.protection.test_plan.analysis import Reason
from reliagui.studies.protection.test_plan.findings import change
from tests.fleets import distinct_lines, line, planned
from tests.helpers import every_block, exactly, finding, finding_keys, findings, notes, page


def headline(result):
    return [f"{figure.text} {figure.label}" for figure in report_of(result).figures]


def reasons(result):
    return [result.reason_for(group) for group in result.groups]


def test_the_headline_gives_both_gains_and_the_budget_used():
    result = planned(distinct_lines(20, interval="5 yr"), 12)
    gains = [round(100 * (1 - result.both_miss_per_yr / at.both_miss_per_yr)) for at in (result.in_use, result.uniform)]
    assert headline(result)[1:] == [
        f"{gains[0]} % fewer missed than today",
        f"{gains[1]} % fewer missed than at 4 years for all",
        "12 of 12 tests a year in the budget",
    ]


def test_a_change_at_its_edges():
    pairs = [(0, 0), (1, 1 + 1e-13), (0, 1), (1, 0), (1, 1e-9), (1, 0.66), (1, 3)]
    words = ["", "", "more", "100 % fewer", "over 99 % fewer", "34 % fewer", "200 % more"]
    assert [change(*pair, "fewer", "more") for pair in pairs] == words


def test_a_shortfall_leads_and_the_budget_that_it_names_is_enough():
    lines = [line(primary="Old", count=10)]
    short = planned(lines, 2)
    assert (notes(short)[0].key, notes(short)[0].warning) == ("budget_short", True)
    assert finding(short, "budget_short") == exactly({"tests_per_yr": 4 / 3})
    assert finding(short, "tests_needed") == exactly(
        {"tests_per_yr": 10 / 3, "enough_budget": 3.334, "has_limits": True}
    )
    assert "A budget of 3.334 would cover them." in findings(short)
    assert [planned(lines, budget).is_short for budget in (3.333, 10 / 3, 3.334)] == [True, False, False]
    assert finding(planned([line(count=6)], 0), "tests_needed") == {
        "tests_per_yr": 1,
        "enough_budget": 1,
        "has_limits": False,
    }


@pytest.mark.parametrize(("count", "budget"), [(30, 15), (1, 0.2), (2, 2.9), (3, 5.9)])
def test_a_larger_budget_gains_what_is_said(count, budget):
    lines = distinct_lines(count, primary="Mid", backup="Mid")
    result = planned(lines, budget)
    larger = finding(result, "larger_budget")
    assert planned(lines, larger["budget"]).cost_per_yr == exactly(larger["cost_per_yr"])
    assert larger["cost_per_yr"] < result.cost_per_yr


def test_a_budget_that_is_not_needed():
    assert "no_shorter_interval" in finding_keys(planned([line()], 100))
    dear = planned([line()], 100, costs={"test": 1e6})
    assert finding(dear, "plan") == {"lines_by_interval_h": {12 * 8760: 1}}
    assert "budget_is_enough" in finding_keys(dear)
    assert reasons(dear) == [Reason.TESTS_DO_NOT_PAY]


def test_a_plan_that_is_in_use_already():
    result = planned([line(interval="4 yr", count=2)], 1)
    assert "Test both lines every 4 years. That is the plan in use." in findings(result)
    assert headline(result)[1] == "As many missed as today"


def test_like_lines_that_only_swap_intervals_gain_nothing():
    lines = [line("A", interval="4 yr"), line("B", interval="2 yr")]
    costs = finding(planned(lines, 1.5, intervals=["2 yr", "4 yr"]), "cost_against_today")
    assert (costs["planned"], costs["broken_rule"]) == (exactly(costs["today"]), None)


@pytest.mark.parametrize(
    ("lines", "budget", "more", "why"),
    [
        ([line(interval="1 yr")], 1, {}, "budget"),
        ([line(interval="6 mo")], 9, {}, "intervals"),
        ([line(primary="Old", interval="12 yr")], 9, {"costs": {"test": 1e6}}, "limits"),
    ],
)
def test_intervals_in_use_that_do_better_break_a_rule(lines, budget, more, why):
    costs = finding(planned(lines, budget, **more), "cost_against_today")
    assert costs["planned"] > costs["today"]
    assert costs["broken_rule"] == why


def test_more_faults_missed_for_a_lower_risk_is_not_called_a_gain():
    lines = [line("A", primary="New", backup="New", importance=1e4, interval="12 yr"), line("B", interval="1 yr")]
    result = planned(lines, 2.17)
    assert result.cost_per_yr < result.in_use.cost_per_yr
    assert "% more missed than today" in headline(result)[1]
    assert finding(result, "more_missed") == {"also_counted": ["importance", "backup_clears"]}
    assert "more_missed" not in finding_keys(planned([line(interval="1 yr")], 1))


@pytest.mark.parametrize(
    ("lines", "more"),
    [([line(faults=0)], {}), ([line(importance=0)], {}), ([line()], {"costs": {"backup_clears": 0, "both_miss": 0}})],
)
def test_nothing_at_stake_takes_the_fewest_tests(lines, more):
    result = planned(lines, 5, **more)
    assert result.tests_per_yr == result.least_tests_per_yr
    assert "nothing_at_stake" in finding_keys(result)
    assert not re.search("never|nan|∞", findings(result) + "".join(headline(result)))
    assert every_block(result)


def test_each_reason_holds():
    lines = [
        line("old", "0.01 /yr", "Old", "New"),
        line("own limit", "0.01 /yr", "New", "New", longest_interval="8 yr"),
        line("watched", primary="Watched", backup="Watched"),
        line("vital", primary="New", backup="New", importance=50),
        line("hidden", primary="Old", backup="Old"),
        line("minor", importance=0.001),
        line("quiet", "0.01 /yr"),
    ]
    result = planned(lines, 3.5)
    assert reasons(result) == [
        Reason.LIMIT,
        Reason.LIMIT,
        Reason.NO_HIDDEN_FAILURES,
        Reason.IMPORTANCE,
        Reason.HIDDEN_FAILURES,
        Reason.LOW_IMPORTANCE,
        Reason.NO_BUDGET,
    ]
    (table,) = page(result, "Plan by line")
    assert [row[2] for row in table.rows[:3]] == ["at its limit (Old)", "at its limit", "no hidden failures"]

    def interval_with(number, **changed):
        rows = [row | changed if index == number else row for index, row in enumerate(lines)]
        return planned(rows, 3.5).plan[lines[number]["name"]]

    assert interval_with(3, importance=1) > result.plan["vital"]
    assert interval_with(4, primary="Watched", backup="Watched") > result.plan["hidden"]
    assert interval_with(5, importance=1) < result.plan["minor"]
    assert planned(lines, 99).plan["quiet"] < result.plan["quiet"]


def test_like_importances_are_never_the_reason():
    assert not {Reason.IMPORTANCE, Reason.LOW_IMPORTANCE} & set(reasons(planned(distinct_lines(30, importance=9), 15)))


def test_warnings_about_the_register():
    lines = [line("A", primary="Old", interval="7 yr", last_tested="2030-01-01"), line("B", primary="Old")]
    result = planned(lines, 2, as_of="2026-01-01")
    assert finding(result, "past_limits") == finding(result, "tested_after_as_of") == {"lines": ["A"]}
    assert finding(result, "enter_intervals") == {"lines": ["B"]}
    at_the_edge = [line(primary="Old", interval="6 yr", last_tested="2026-01-01")]
    assert not [note for note in notes(planned(at_the_edge, 2, as_of="2026-01-01")) if note.warning]


def test_common_causes_that_dominate_are_named():
    dominated = planned([line()], 2, common_cause={"all_three": "1 /yr"})
    assert finding(dominated, "common_causes_dominate")["share_both_miss"] > 0.99
    assert "common_causes_dominate" not in finding_keys(planned([line()], 2, common_cause={"all_three": "1e-12 /h"}))


def test_a_single_interval_on_offer_is_its_own_reason():
    assert reasons(planned([line()], 9, intervals=["4 yr"])) == [Reason.ONLY_INTERVAL]


def test_a_backlog_that_breaks_the_budget_is_in_the_findings():
    def with_budget(budget):
        return planned([line(count=4, last_tested="2010-01-01")], budget, intervals=["4 yr"], as_of="2026-01-01")

    assert finding(with_budget(7), "catching_up") == {"first_year_tests": 8, "may_wait": 0}
    assert with_budget(7).schedule.workload[0] >= 8
    assert "catching_up" not in finding_keys(with_budget(8))
