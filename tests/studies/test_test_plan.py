import datetime
import itertools
import json
import random

import openpyxl
import pytest

from reliagui.core.dates import read_date
from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import with_value
from reliagui.project.project import CaseId, Project
from reliagui.project.reporting import json_results
from reliagui.studies.protection.test_interval.inputs import MY_LINE
from reliagui.studies.protection.test_plan.conversions import single_line
from reliagui.studies.protection.test_plan.inputs import MAX_LINES, PlanStudy
from tests.files.test_old_files import FROZEN, JUNK, leaves
from tests.fleets import RELAYS, distinct_lines, fleet, line, planned
from tests.helpers import every_block, exactly, example_case, findings, page, refusal, run, solved

COSTS = {"test": 300, "backup_clears": 2e4, "both_miss": 4e6}
COMMON = {"line_and_primary": "1e-7 /h", "both_protections": "2e-7 /h"}


def yearly(row, years, common_cause):
    """Tests, cost and the two kinds of fault of one line, from the single-line study."""
    types = {r["name"]: {k: v for k, v in r.items() if k not in ("name", "longest_interval")} for r in RELAYS}
    raw = {**MY_LINE, "common_cause": MY_LINE["common_cause"] | common_cause, "line_faults": row["line_faults"]}
    raw |= {"primary": types[row["primary"]], "backup": types[row["backup"]], "interval": f"{years} yr"}
    at = solved("test_interval", **raw).at_interval
    risk = COSTS["backup_clears"] * at.left_to_backup_per_yr + COSTS["both_miss"] * at.both_miss_per_yr
    cost = COSTS["test"] * 2 / years + row.get("importance", 1) * risk
    return 2 / years, cost, at.left_to_backup_per_yr, at.both_miss_per_yr


def summed(figures):
    return [sum(column) for column in zip(*figures, strict=True)]


def figures_of(totals):
    return [totals.tests_per_yr, totals.cost_per_yr, totals.left_to_backup_per_yr, totals.both_miss_per_yr]


@pytest.mark.parametrize("budget", [1.6, 2.5, 3.4, 50])
def test_the_plan_is_the_best_of_all_plans(budget):
    offered = [1.5, 2, 5, 7, 9]
    rows = [
        line("A", "0.3 /yr", "Old", "New", importance=5, interval="2.7 yr"),
        line("B", "2 /yr", count=2, interval="5 yr"),
        line("C", "0.8 /yr", "New", "Mid", longest_interval="8 yr", interval="10 yr"),
    ]
    result = planned(rows, budget, costs=COSTS, common_cause=COMMON, intervals=[f"{years} yr" for years in offered])
    lines, longest = [rows[0], rows[1], rows[1], rows[2]], [5, 9, 9, 7]
    tables = [{years: yearly(row, years, COMMON) for years in offered} for row in lines]

    def totals(choice):
        return summed(table[years] for table, years in zip(tables, choice, strict=True))

    def best(choices):
        return min((choice for choice in choices if totals(choice)[0] <= budget), key=lambda c: totals(c)[1])

    choice = best(itertools.product(*([years for years in offered if years <= most] for most in longest)))
    assert figures_of(result) == exactly(totals(choice), 1e-10)
    assert [hours / 8760 for row in "ABC" for hours in result.plan[row]] == [choice[0], *sorted(choice[1:3]), choice[3]]
    uniform = best([min(years, most) for most in longest] for years in offered)
    assert figures_of(result.uniform) == exactly(totals(uniform), 1e-10)
    in_use = summed(yearly(row, float(row["interval"].split()[0]), COMMON) for row in lines)
    assert figures_of(result.in_use) == exactly(in_use, 1e-10)
    assert result.least_tests_per_yr == exactly(sum(2 / years for years in longest))


def test_the_scale_of_the_weights_and_the_order_of_the_rows_change_nothing():
    lines = distinct_lines(60)
    plan = planned(lines, 33).plan
    assert planned(lines[::-1], 33).plan == plan
    assert planned(lines, 33, costs={"backup_clears": 1e-14, "both_miss": 1e-12}).plan == plan


def test_lines_of_one_row_differ_to_use_the_budget():
    result = planned([line(count=10)], 7, intervals=["2 yr", "4 yr"])
    assert (result.plan, result.tests_per_yr) == ({"A": [17_520] * 4 + [35_040] * 6}, 7)


def test_a_budget_below_the_limits_gives_the_longest_permitted_intervals():
    result = planned([line("A", primary="Old"), line("B", longest_interval="9 yr"), line("C")], 0)
    assert result.plan == {"A": [6 * 8760], "B": [8 * 8760], "C": [12 * 8760]}
    assert (result.uniform, result.in_use) == (result.planned, None)


def test_every_plan_on_the_curve_is_the_best_for_its_tests():
    result = planned(distinct_lines(8), 5)
    tests, costs = result.frontier
    assert [result.best_within(budget).cost_per_yr for budget in tests] == exactly(list(costs), 1e-12)
    chart, _ = page(result, "Risk against budget")
    assert list(chart.series[0].y) == exactly(sorted(chart.series[0].y, reverse=True))


def test_a_line_opens_as_a_single_case_with_the_same_figures():
    result = planned([line("A"), line("B", "3 /yr", "Old", "New", importance=7)], 1, common_cause=COMMON)
    single = solved("test_interval", **single_line(result, 1))
    (table,) = page(result, "Plan by line")
    at = single.at_interval
    assert [at.both_miss_per_yr, at.left_to_backup_per_yr] == exactly(table.rows[1][-2:], 1e-11)
    assert at.cost_per_yr == exactly(result.costs[1, result.choice[1]], 1e-11)
    assert (single.study.interval, single.study.longest_interval) == (result.plan["B"][0], 6 * 8760)


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (fleet([line(backup="Nwe")], 1), 'line "A", backup: "Nwe" is not a relay type; did you mean "New"?'),
        (fleet([line(), line()], 1), "is used twice"),
        (fleet([], 1), "add at least one line"),
        (fleet([line()], -1), 'budget: "-1" is negative'),
        (fleet([line(longest_interval="6 mo")], 1), "longest_interval: 6 months is shorter than all the intervals"),
        (fleet([line(primary="Old")], 1, intervals=["8 yr"]), 'relay type "Old", longest_interval: 6 years is shorter'),
        (fleet([line(primary="Old"), line("B", backup="Old")], 1, intervals=["8 yr"]), 'one for "A" and "B"'),
        (fleet([line()], 1, intervals=[]), "at least one time"),
        (fleet([line()], 1, intervals=[4]), 'intervals: "4" has no unit'),
        (fleet([line(last_tested="2023-02-30")], 1), 'last_tested: "2023-02-30" is not a day'),
        (fleet([line(count=MAX_LINES + 1)], 1), "the limit is 10,000 lines"),
        (fleet([{}] * (MAX_LINES + 1), 1), "the limit is 10,000 lines"),
    ],
)
def test_bad_input_is_named(raw, words):
    message = refusal("test_plan", **raw)
    assert words in message
    assert "\n" not in message


def test_intervals_are_typed_as_a_list():
    field = value_field(PlanStudy, ("intervals",))
    stored = field.from_typing("6, 18 mo; 2,5 and 4")
    assert stored == ["6 mo", "18 mo", "2,5 yr", "4 yr"]
    assert field.read(stored) == (35_040, 21_900, 13_140, 4380)
    assert field.from_typing(field.as_typed(stored)) == stored


@pytest.mark.parametrize(
    "stored",
    ["2024-03-31", "2024-03-31 00:00:00", "31.3.2024", "31/03/2024", "3/31/2024", "31-Mar-2024", "March 31, 2024"],
)
def test_dates_as_people_write_them(stored):
    assert read_date(stored) == read_date(datetime.datetime(2024, 3, 31, 9)) == datetime.date(2024, 3, 31)


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ("03/04/2024", "2024-04-03 or 2024-03-04"),
        (2024, "not a date"),
        ("1/2/24", "not a date"),
        ("0224-01-01", "1900"),
    ],
)
def test_dates_that_are_not_guessed(stored, words):
    with pytest.raises(Refusal, match=words):
        read_date(stored)


def test_what_if_and_compare():
    what_if = {"vary": {"input": "budget", "values": "4; 6; 9"}}
    cases = [
        {"name": "now", **fleet(distinct_lines(12), 4, what_if=what_if, compare_with=["more"], as_of="2026-01-01")},
        {"name": "more", **fleet(distinct_lines(12), 9, as_of=datetime.date(2026, 1, 1))},
    ]
    project = Project({"test_plan": cases})
    pages = {item.title: item.blocks() for item in project.report(CaseId("test_plan", 0)).pages}
    costs = [project.result(case).cost_per_yr for case in project.cases]
    assert [row[1] for row in pages["What if"][1].rows][::2] == costs
    assert pages["Key figures compared"][0].rows[0][1:3] == costs
    assert [row[0] for row in pages["Inputs that differ"][0].rows] == ["Budget"]
    assert len(pages["Curves compared"][0].series) == 2


def test_the_example_is_saved_with_its_dates_and_exported(qapp, tmp_path, capsys):
    content = {"test_plan": [example_case("test_plan", "40 lines")]}
    (source := tmp_path / "in.relia").write_bytes(study_file.serialise(content))
    outputs = ["--save", tmp_path / "out.relia", "--xlsx", tmp_path / "out.xlsx", "--pdf", tmp_path / "out.pdf"]
    status, printed, _ = run(capsys, source, "--json", *outputs)
    assert (status, len(json.loads(printed)["studies"][0]["results"]["plan"])) == (0, 40)
    assert study_file.parse((tmp_path / "out.relia").read_bytes()) == content
    due_list = next(sheet for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") if "Due list" in sheet.title)
    planned_days = [row[0] for row in due_list.values if row[2] in ("Primary", "Back-up")]
    assert (len(planned_days), planned_days[0]) == (80, datetime.datetime(2027, 1, 1))


def test_any_damage_gives_a_whole_report_or_a_refusal():
    (case,) = study_file.parse((FROZEN / "test-plan.relia").read_bytes())["test_plan"]
    places = [location for location, _ in leaves(case)] + [("intervals",), ("relays",), ("lines",)]
    for location, junk in random.Random(0).sample(list(itertools.product(places, [*JUNK, 1e15, "2200-12-31"])), 400):
        try:
            result = solved("test_plan", **with_value(case, location, junk))
        except Refusal:
            continue
        assert json.dumps(json_results(result), allow_nan=False)
        assert "nan" not in findings(result), (location, junk)
        assert [list(getattr(block, "rows", ())) for block in every_block(result)]
