from functools import partial

import numpy as np

from reliagui.core.formatting import number, whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    KeyFigure,
    Mark,
    Note,
    OnDemand,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
)
from reliagui.studies.base import Measure
from reliagui.studies.protection.test_plan.analysis import PlanResult, Totals
from reliagui.studies.protection.test_plan.draws import frontier_in_draw
from reliagui.studies.protection.test_plan.findings import (
    change,
    cost_name,
    findings,
    one_interval,
    reason,
    status,
    workload_note,
)
from reliagui.studies.protection.test_plan.inputs import SIDES, PlanStudy
from reliagui.studies.protection.test_plan.summary import first_year, summary_tables

_TESTS = Measure("tests_per_yr", "Tests", "/yr", help="Tests of either protection, in an average year.")
_LEFT = Measure("left_to_backup_per_yr", "Left to the back-up", "/yr", help="Faults that find the primary out.")
_MISSED = Measure("both_miss_per_yr", "Missed by both", "/yr", help="Faults that find both protections out.")
_LEAST = Measure("least_tests_per_yr", "Fewest tests permitted", "/yr", help="At the longest permitted intervals.")
_BUDGET_FACTORS = (0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 2)


def _cost(study: PlanStudy) -> Measure:
    help_text = "What the plan minimises: its tests and its badly cleared faults, by their weights and importance."
    return Measure("cost_per_yr", cost_name(study).capitalize(), "/yr", help=help_text)


def measures(study: PlanStudy) -> list[Measure]:
    return [_cost(study), _MISSED, _LEFT, _TESTS, _LEAST]


def report(result: PlanResult) -> Report:
    pages = [
        Page("Plan", "Plan by line", partial(_by_line, result), role=Role.KEY),
        Page("Budget", "Risk against budget", partial(_against_budget, result), overlay=True, role=Role.WHY),
        Page("Workload", "Workload by year", partial(_workload, result)),
        Page("First year", "First year", lambda: [first_year(result)]),
        Page("Due list", "Due list", partial(_due_list, result)),
    ]
    return Report(
        _headline(result), partial(findings, result), pages, _METHOD, in_summary=partial(summary_tables, result)
    )


def _headline(result: PlanResult) -> list[KeyFigure]:
    def gain(other: Totals, than: str) -> KeyFigure:
        text = change(other.both_miss_per_yr, result.both_miss_per_yr, "fewer", "more")
        help_text = f"Faults that both miss, whatever the line's importance: {number(other.both_miss_per_yr)} /yr."
        return KeyFigure(f"missed {'than' if text else 'as'} {than}", text or "As many", help=help_text)

    missed = result.both_miss_per_yr
    if 0 < missed < 1:
        figures = [
            KeyFigure(
                "between faults missed by both", 1 / missed, "yr", Style.ROUGH, _MISSED.help, "years_between_misses"
            )
        ]
    else:
        figures = [KeyFigure("faults missed by both", missed, "/yr", Style.ROUGH, _MISSED.help, _MISSED.key)]
    if result.in_use:
        figures.append(gain(result.in_use, "today"))
    if not result.is_short:
        figures.append(gain(result.uniform, f"at {one_interval(result)}"))
    used = f"{number(result.tests_per_yr)} of {number(result.study.budget)}"
    label = "tests a year: over budget" if result.is_short else "tests a year in the budget"
    return [*figures, KeyFigure(label, used, help=_TESTS.help)]


def _in_years(hours: float | None) -> float | None:
    return hours and hours / HOURS_PER_YEAR


def _by_line(result: PlanResult) -> list[Block]:
    study = result.study
    columns = {
        "line": Column("Line", Style.TEXT),
        "count": Column("Lines", Style.COUNT),
        "plan": Column("Plan", unit="yr", help="The interval between tests of each protection."),
        "in use": Column("In use", unit="yr"),
        "reason": Column("Why", Style.TEXT),
        "share": Column(f"Share of {cost_name(study).split()[-1]}", Style.ROUGH, "%", _cost(study).help),
        "missed": Column("Both miss", Style.ROUGH, "/yr", _MISSED.help),
        "left": Column("Back-up clears", Style.ROUGH, "/yr", _LEFT.help),
    }
    if study.line_count == len(study.lines):
        del columns["count"]
    if not any(line.interval for line in study.lines):
        del columns["in use"]

    def row(index: int) -> list[Cell]:
        group = result.groups[index]
        line, cost = study.lines[group.row], group.lines * float(result.costs[group.row, group.number])
        left, missed = (group.lines * result.faults[group.row, group.number]).tolist()
        cells: dict[str, Cell] = {
            "line": line.name,
            "count": group.lines,
            "plan": _in_years(study.intervals[group.number]),
            "in use": _in_years(line.interval),
            "reason": reason(result, group),
            "share": 100 * cost / result.cost_per_yr if cost else 0.0,
            "missed": missed,
            "left": left,
        }
        return [cells[key] for key in columns]

    note = "Figures are for all the lines of a row together." * ("count" in columns)
    keys = [study.lines[group.row].name for group in result.groups]
    rows = OnDemand(len(result.groups), row)
    return [Table("Plan by line", list(columns.values()), rows, note, keys, is_work_list=True)]


def _against_budget(result: PlanResult) -> list[Block]:
    figures = (_TESTS, _cost(result.study), _MISSED, _LEFT)
    columns = [Column("Plan", Style.TEXT), *(Column(m.label, unit=m.unit, help=m.help) for m in figures)]
    plans = _marked_plans(result) | _other_plans(result)
    rows: list[list[Cell]] = [[name, *(getattr(plan, m.key) for m in figures)] for name, plan in plans.items()]
    return [_budget_chart(result), Table("What other budgets buy", columns, rows)]


def _marked_plans(result: PlanResult) -> dict[str, Totals]:
    """The single interval is left out where it is the one in use, which it would hide."""
    plans = {"This plan": result.planned, "Intervals in use": result.in_use}
    if result.uniform != result.in_use:
        plans[one_interval(result)] = result.uniform
    return {name: plan for name, plan in plans.items() if plan}


def _other_plans(result: PlanResult) -> dict[str, Totals]:
    budget, least, today = result.study.budget, result.least_tests_per_yr, result.in_use
    plans = {}
    if today and least <= today.tests_per_yr != budget:
        plans["Best with today's tests"] = result.best_within(today.tests_per_yr)
    plans["Fewest tests permitted"] = result.totals_of(result.allocation.lightest)
    for tests in sorted({round(max(least, budget) * factor) for factor in _BUDGET_FACTORS} - {budget}):
        if least < tests < result.unlimited.tests_per_yr and not (today and tests == today.tests_per_yr):
            plans[f"Budget of {whole(tests)}"] = result.best_within(tests)
    return plans | {"No limit to the budget": result.unlimited}


def _budget_chart(result: PlanResult) -> Chart:
    study, label, marked = result.study, _cost(result.study).label, _marked_plans(result)
    # Further on the curve is so flat that it would squeeze the part that matters.
    end = 2.5 * max(study.budget, *(plan.tests_per_yr for plan in marked.values()))
    series = [Series("Best plan", *result.curve(end), "steps", redrawn=partial(frontier_in_draw, result, end))]
    series += [Series(name, [plan.tests_per_yr], [plan.cost_per_yr], "points") for name, plan in marked.items()]
    marks = [Mark("Budget", study.budget)] if study.budget <= 4 * result.unlimited.tests_per_yr else []
    return Chart(f"{label} against the budget", Axis("Tests", "per year"), Axis(label, "per year"), series, marks)


def _workload(result: PlanResult) -> list[Block]:
    schedule = result.schedule
    years = np.arange(1, schedule.years + 1)
    series = [
        Series("Levelled", years, schedule.workload, "bars"),
        Series("Without levelling", years, schedule.workload_as_due, "points"),
        Series("Budget", [0.7, schedule.years + 0.3], [result.study.budget] * 2, "dashed"),
    ]
    if result.study.budget > 3 * schedule.workload_as_due.max():
        series.pop()
    year_axis = Axis(f"Year from {schedule.as_of}" if schedule.as_of else "Year", style=Style.COUNT)
    chart = Chart("Tests in each year", year_axis, Axis("Tests", style=Style.COUNT), series)
    columns = [Column("Year", Style.COUNT), *[Column("From", Style.TEXT, holds_days=True)] * bool(schedule.as_of)]
    columns += [Column(line.label, Style.COUNT) for line in series[:2]]
    rows: list[list[Cell]] = [
        [year, *[str(schedule.start_of(year))] * bool(schedule.as_of), levelled, as_due]
        for year, levelled, as_due in np.column_stack([years, schedule.workload, schedule.workload_as_due]).tolist()
    ]
    return [chart, Note(workload_note(result)), Table("Workload by year", columns, rows)]


def _due_list(result: PlanResult) -> list[Block]:
    study, schedule = result.study, result.schedule
    has_dates = any(line.last_tested for line in study.lines)
    has_limits = any(test.limit for test in schedule.tests)
    shown = {
        "Planned": bool(schedule.as_of),
        "Year": not schedule.as_of,
        "Line": True,
        "Protection": True,
        "Status": has_dates,
        "Due": has_dates,
        "Limit": has_limits,
        "Every": True,
        "Then": bool(schedule.as_of),
    }
    not_plain = {"Year": Column("Year", Style.COUNT), "Every": Column("Every", unit="yr", is_aside=True)}
    not_plain |= {label: Column(label, Style.TEXT, holds_days=True) for label in ("Planned", "Due")}
    not_plain |= {label: Column(label, Style.TEXT, holds_days=True, is_aside=True) for label in ("Limit", "Then")}
    labels = [label for label, wanted in shown.items() if wanted]

    def row(index: int) -> list[Cell]:
        test = schedule.tests[index]
        line = test.line
        cells: dict[str, Cell] = {
            "Planned": str(test.planned),
            "Year": schedule.year_of(test.planned),
            "Line": line.name + f" ({test.number} of {line.count})" * (line.count > 1),
            "Protection": SIDES[test.side],
            "Status": status(schedule, test),
            "Due": str(test.due or ""),
            "Limit": str(test.limit or ""),
            "Every": _in_years(test.interval),
            "Then": str(test.following),
        }
        return [cells[label] for label in labels]

    columns = [not_plain.get(label, Column(label, Style.TEXT)) for label in labels]
    title = f"Due list as of {schedule.as_of}" if schedule.as_of else "Due list"
    sentences = [f"The next test of each protection{', and then the one after it' * bool(schedule.as_of)}."]
    if has_dates:
        sentences.append(
            "The register has no date for a back-up: it is due half a planned interval from its primary, "
            "or sooner at its limit."
        )
    if has_dates and not study.as_of:
        sentences.append("With no as-of date, the list starts on the day of the latest test.")
    if not all(line.last_tested for line in study.lines):
        sentences.append("Lines without a date are spread over one interval, and may be due sooner.")
    return [Table(title, columns, OnDemand(len(schedule.tests), row), " ".join(sentences), is_work_list=True)]


_METHOD = (
    "Each line is the test-interval model with tests on a calendar and with the state in which both protections have "
    "failed unnoticed. Its transitions are a reconstruction from a paper's text and figures. Rates are constant, a "
    "test finds every failure, and lines fail independently. Line repair, joint repair and switching take 2 h, and "
    "the clearing times are those of the published base case. Unless a relay type says otherwise, it has no "
    "monitoring, a test takes 1 h and a repair 2 h.",
    "Every fault on a line brings a hidden failure of either protection to light, even of a back-up that was not "
    "needed, as when each fault's records are checked. If yours are not, both miss more faults than shown, most of "
    "all on lines with many faults and long intervals.",
    "A line costs, each year: the weight of a test × its tests + its importance × (the weights of a fault left to the "
    "back-up and of one that both miss × how often each happens). It takes two tests in each interval.",
    "The plan gives each line an interval on offer, within its own limit and those of its relays, for the lowest total "
    "that the budget allows. This integer programme is solved exactly, and no test is spent that saves nothing. The "
    "budget is an average over the years. The best single interval is cut, for a line with a shorter limit, to the "
    "longest on offer within it.",
    "The due list counts from the primary's last test, and the back-up's falls half an interval later. Overdue tests "
    "are planned for the as-of date. Where a line has two, one is repeated half an interval later, to set them apart "
    "again. To level the years, a line's next tests or their repeats are brought forward "
    "in steps of half a year, and never put off. Levelling is a search, and may miss a more even schedule. The risk "
    "figures are for the plan once it runs, without the catching up.",
    "Left out: outages of the line for a test, travel, failures that a test causes, and relays that wear out. Every "
    "line fault is taken to reveal a failed back-up, even if the primary clears it; if not, both miss more. Limits "
    "are the numbers entered. No compliance with any standard is claimed.",
)
