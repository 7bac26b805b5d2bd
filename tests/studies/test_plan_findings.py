import re

import pytest

from reliagui.project.reporting import report_of
from reliagui.studies.protection.test_plan.findings import change
from tests.fleets import distinct_lines, line, planned
from tests.helpers import every_block, findings, page


def headline(result):
    return [f"{figure.text} {figure.label}" for figure in report_of(result).figures]


def reasons(result):
    (table,) = page(result, "Plan by line")
    why = [column.label for column in table.columns].index("Why")
    return [row[why] for row in table.rows]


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
    first = report_of(planned(lines, 2)).findings()[0]
    assert first.warning
    assert first.text.startswith("The budget is 1.333 tests a year short. The limits alone need 3.333 a year")
    assert first.text.endswith("A budget of 3.334 would cover them.")
    assert [planned(lines, budget).is_short for budget in (3.333, 10 / 3, 3.334)] == [True, False, False]
    assert "Even the longest interval on offer needs 1 a year" in findings(planned([line(count=6)], 0))


@pytest.mark.parametrize(("count", "budget"), [(30, 15), (1, 0.2), (2, 2.9), (3, 5.9)])
def test_a_larger_budget_gains_what_is_said(count, budget):
    lines = distinct_lines(count, primary="Mid", backup="Mid")
    result = planned(lines, budget)
    larger, gain = re.search(r"budget of (\d+) the weighted risk would be ([\d.]+) % lower", findings(result)).groups()
    assert 100 * (1 - planned(lines, int(larger)).cost_per_yr / result.cost_per_yr) == pytest.approx(float(gain), 0.05)


def test_a_budget_that_is_not_needed():
    assert "no shorter interval is on offer" in findings(planned([line()], 100))
    dear = planned([line()], 100, costs={"test": 1e6})
    assert "Test the line every 12 years." in findings(dear)
    assert "A larger budget would not lower the cost." in findings(dear)
    assert reasons(dear) == ["more tests would not pay"]


def test_a_plan_that_is_in_use_already():
    result = planned([line(interval="4 yr", count=2)], 1)
    assert "Test both lines every 4 years. That is the plan in use." in findings(result)
    assert headline(result)[1] == "As many missed as today"


def test_like_lines_that_only_swap_intervals_gain_nothing():
    lines = [line("A", interval="4 yr"), line("B", interval="2 yr")]
    assert "is the same as with the intervals in use" in findings(planned(lines, 1.5, intervals=["2 yr", "4 yr"]))


@pytest.mark.parametrize(
    ("lines", "budget", "more", "why"),
    [
        ([line(interval="1 yr")], 1, {}, "they take 2 tests a year, which is over the budget"),
        ([line(interval="6 mo")], 9, {}, "not all of them are on offer"),
        ([line(primary="Old", interval="12 yr")], 9, {"costs": {"test": 1e6}}, "not all of them are permitted"),
    ],
)
def test_intervals_in_use_that_do_better_break_a_rule(lines, budget, more, why):
    assert f"higher than with the intervals in use, but {why}." in findings(planned(lines, budget, **more))


def test_more_faults_missed_for_a_lower_risk_is_not_called_a_gain():
    lines = [line("A", primary="New", backup="New", importance=1e4, interval="12 yr"), line("B", interval="1 yr")]
    result = planned(lines, 2.17)
    assert result.cost_per_yr < result.in_use.cost_per_yr
    assert "% more missed than today" in headline(result)[1]
    assert "also counts the lines' importance and faults left to the back-up." in findings(result)
    assert "More faults" not in findings(planned([line(interval="1 yr")], 1))


@pytest.mark.parametrize(
    ("lines", "more"),
    [([line(faults=0)], {}), ([line(importance=0)], {}), ([line()], {"costs": {"backup_clears": 0, "both_miss": 0}})],
)
def test_nothing_at_stake_takes_the_fewest_tests(lines, more):
    result = planned(lines, 5, **more)
    assert result.tests_per_yr == result.least_tests_per_yr
    assert "is 0 at every interval" in findings(result)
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
        "at its limit (Old)",
        "at its limit",
        "no hidden failures",
        "importance",
        "hidden failures",
        "low importance",
        "no budget for more",
    ]

    def interval_with(number, **changed):
        rows = [row | changed if index == number else row for index, row in enumerate(lines)]
        return planned(rows, 3.5).plan[lines[number]["name"]]

    assert interval_with(3, importance=1) > result.plan["vital"]
    assert interval_with(4, primary="Watched", backup="Watched") > result.plan["hidden"]
    assert interval_with(5, importance=1) < result.plan["minor"]
    assert planned(lines, 99).plan["quiet"] < result.plan["quiet"]


def test_like_importances_are_never_the_reason():
    assert not any("importance" in why for why in reasons(planned(distinct_lines(30, importance=9), 15)))


def test_warnings_about_the_register():
    lines = [line("A", primary="Old", interval="7 yr", last_tested="2030-01-01"), line("B", primary="Old")]
    text = findings(planned(lines, 2, as_of="2026-01-01"))
    assert 'longer than permitted on "A".' in text
    assert 'The last test of "A" is after the as-of date' in text
    assert 'Enter the interval in use of "B"' in text
    at_the_edge = [line(primary="Old", interval="6 yr", last_tested="2026-01-01")]
    assert not [note for note in report_of(planned(at_the_edge, 2, as_of="2026-01-01")).findings() if note.warning]


def test_common_causes_that_dominate_are_named():
    assert "over 99 % of the faults that both miss" in findings(
        planned([line()], 2, common_cause={"all_three": "1 /yr"})
    )
    assert "Common causes" not in findings(planned([line()], 2, common_cause={"all_three": "1e-12 /h"}))


def test_a_single_interval_on_offer_is_its_own_reason():
    assert reasons(planned([line()], 9, intervals=["4 yr"])) == ["the only one on offer"]


def test_a_backlog_that_breaks_the_budget_is_in_the_findings():
    def with_budget(budget):
        return planned([line(count=4, last_tested="2010-01-01")], budget, intervals=["4 yr"], as_of="2026-01-01")

    assert "first year to 8 tests, over the budget." in findings(with_budget(7))
    assert with_budget(7).schedule.workload[0] >= 8
    assert "first year" not in findings(with_budget(8))
