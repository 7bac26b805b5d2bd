"""The key figures of a test plan, and its pages on the intervals and the budget.

- A *row* of the register (`study.lines`) stands for one or more identical power lines.
- An *option* is the index of a test interval in `study.intervals`, which are in hours, the longest first.
- A *group* is those lines of one row to which the plan gives the same option. `group.lines` is their number.
- `Totals` are the yearly figures of the whole fleet under one plan. The result has them for this plan (`planned`), for
  today's intervals (`in_use`, None unless every line has one), for the best single interval (`uniform`), and for the
  best plan without a budget (`unlimited`).
- The *budget* is in tests a year. `is_short` says that even the longest permitted intervals need more than that.

The pages of the schedule are in `schedule_pages`.
"""

from functools import partial

from reliagui.core.formatting import number, whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.listing import input_tables
from reliagui.report.model import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    KeyFigure,
    Mark,
    OnDemand,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
)
from reliagui.studies.base import Measure
from reliagui.studies.protection.test_plan.analysis import LineGroup, PlanResult, Reason, Totals
from reliagui.studies.protection.test_plan.draws import frontier_in_draw
from reliagui.studies.protection.test_plan.findings import (
    ASSUMPTIONS,
    change,
    cost_name,
    findings,
    one_interval,
    verdict,
)
from reliagui.studies.protection.test_plan.inputs import PlanStudy
from reliagui.studies.protection.test_plan.schedule_pages import due_list, first_year, workload

_TESTS = Measure("tests_per_yr", "Tests", "/yr", help="Tests of either protection, in an average year.")
_LEFT_TO_BACKUP = Measure(
    "left_to_backup_per_yr", "Left to the back-up", "/yr", help="Faults that find the primary out."
)
_MISSED = Measure("both_miss_per_yr", "Missed by both", "/yr", help="Faults that find both protections out.")
_FEWEST_TESTS = Measure(
    "least_tests_per_yr", "Fewest tests permitted", "/yr", help="At the longest permitted intervals."
)
_BUDGET_FACTORS = (0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 2)
"""The other budgets that a table tries, as multiples of the case's own."""
_REASONS = {
    Reason.IMPORTANCE: "importance",
    Reason.HIDDEN_FAILURES: "hidden failures",
    Reason.COMMON_CAUSES: "common causes",
    Reason.LIMIT: "at its limit",
    Reason.ONLY_INTERVAL: "the only one on offer",
    Reason.NO_HIDDEN_FAILURES: "no hidden failures",
    Reason.TESTS_DO_NOT_PAY: "more tests would not pay",
    Reason.LOW_IMPORTANCE: "low importance",
    Reason.NO_BUDGET: "no budget for more",
}


def _cost_measure(study: PlanStudy) -> Measure:
    help_text = "What the plan minimises: its tests and its badly cleared faults, by their weights and importance."
    return Measure("cost_per_yr", cost_name(study).capitalize(), "/yr", help=help_text)


def measures(study: PlanStudy) -> list[Measure]:
    return [_cost_measure(study), _MISSED, _LEFT_TO_BACKUP, _TESTS, _FEWEST_TESTS]


def report(result: PlanResult) -> Report:
    pages = [
        Page("Plan", "Plan by line", partial(_by_line, result), role=Role.KEY),
        Page("Budget", "Risk against budget", partial(_against_budget, result), overlay=True, role=Role.WHY),
        Page("Workload", "Workload by year", partial(workload, result)),
        Page("First year", "First year", lambda: [first_year(result)]),
        Page("Due list", "Due list", partial(due_list, result), key="due_list"),
    ]
    return Report(
        _headline(result),
        partial(findings, result),
        pages,
        _METHOD,
        in_summary=lambda: [first_year(result), _by_line_with_inputs(result)],
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _headline(result: PlanResult) -> list[KeyFigure]:
    def gain(other: Totals, than: str) -> KeyFigure:
        """Return the change in missed faults against another plan, such as "34 % fewer" "missed than today"."""
        text = change(other.both_miss_per_yr, result.both_miss_per_yr, "fewer", "more")
        help_text = f"Faults that both miss, whatever the line's importance: {number(other.both_miss_per_yr)} /yr."
        if not text:
            return KeyFigure(f"missed as {than}", "As many", help=help_text)
        return KeyFigure(f"missed than {than}", text, help=help_text)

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
    return None if hours is None else hours / HOURS_PER_YEAR


def _by_line(result: PlanResult) -> list[Block]:
    study = result.study
    columns = {
        "line": Column("Line", Style.TEXT),
        "count": Column("Lines", Style.COUNT),
        "plan": Column("Plan", unit="yr", help="The interval between tests of each protection."),
        "in use": Column("In use", unit="yr"),
        "reason": Column("Why", Style.TEXT),
        "share": Column(
            "Share of cost" if study.costs.test else "Share of risk", Style.ROUGH, "%", _cost_measure(study).help
        ),
        "missed": Column("Both miss", Style.ROUGH, "/yr", _MISSED.help),
        "left": Column("Back-up clears", Style.ROUGH, "/yr", _LEFT_TO_BACKUP.help),
    }
    # The count is left out if each row is a single line.
    if study.line_count == len(study.lines):
        del columns["count"]
    if not any(line.interval for line in study.lines):
        del columns["in use"]

    def row(index: int) -> list[Cell]:
        group = result.groups[index]
        # `costs` and `faults` are for one line and one year. The faults are (left to the back-up, missed by both).
        line, cost = study.lines[group.row], group.lines * float(result.costs[group.row, group.option])
        left, missed = (group.lines * result.faults[group.row, group.option]).tolist()
        cells: dict[str, Cell] = {
            "line": line.name,
            "count": group.lines,
            "plan": _in_years(study.intervals[group.option]),
            "in use": _in_years(line.interval),
            "reason": _reason(result, group),
            "share": 100 * cost / result.cost_per_yr if cost else 0.0,
            "missed": missed,
            "left": left,
        }
        return [cells[key] for key in columns]

    note = "Figures are for all the lines of a row together." if "count" in columns else ""
    keys = [study.lines[group.row].name for group in result.groups]
    rows = OnDemand(len(result.groups), row)
    return [Table("Plan by line", list(columns.values()), rows, note, keys, is_work_list=True)]


def _by_line_with_inputs(result: PlanResult) -> Table:
    """Return the register with each group's interval, which a summary prints in place of the register itself."""
    register = next(table for table in input_tables(result.study) if table.key == "lines")
    kept_columns = {position: column for position, column in enumerate(register.columns) if column.key != "last_tested"}
    rows: list[list[Cell]] = []
    for group in result.groups:
        # The plan may divide a row of like lines between two intervals.
        cells = [
            group.lines if column.key == "count" else register.rows[group.row][position]
            for position, column in kept_columns.items()
        ]
        rows.append([*cells, result.study.intervals[group.option] / HOURS_PER_YEAR, _REASONS[result.reason_for(group)]])
    if len(kept_columns) < len(register.columns):
        note = "The full report also has each line's risk and the date of its last test."
    else:
        note = "The full report also has each line's risk."
    columns = [*kept_columns.values(), Column("Plan", unit="yr"), Column("Why", Style.TEXT)]
    return Table("Plan by line, with its inputs", columns, rows, note, is_work_list=True, stands_for=register.key)


def _reason(result: PlanResult, group: LineGroup) -> str:
    """Return the reason in a few words, with the relay type that sets the limit where that is the reason."""
    reason, limit = result.reason_for(group), result.study.limit_of(result.study.lines[group.row])
    return (
        f"{_REASONS[reason]} ({limit.relay})" if reason is Reason.LIMIT and limit and limit.relay else _REASONS[reason]
    )


def _against_budget(result: PlanResult) -> list[Block]:
    figures = (_TESTS, _cost_measure(result.study), _MISSED, _LEFT_TO_BACKUP)
    columns = [Column("Plan", Style.TEXT), *(Column(m.label, unit=m.unit, help=m.help) for m in figures)]
    plans = _marked_plans(result) | _other_plans(result)
    rows: list[list[Cell]] = [[name, *(getattr(plan, m.key) for m in figures)] for name, plan in plans.items()]
    return [_budget_chart(result), Table("What other budgets buy", columns, rows)]


def _marked_plans(result: PlanResult) -> dict[str, Totals]:
    """Return the plans that the chart marks. The single interval is left out if it is in use, as it would hide that."""
    plans = {"This plan": result.planned, "Intervals in use": result.in_use}
    if result.uniform != result.in_use:
        plans[one_interval(result)] = result.uniform
    return {name: plan for name, plan in plans.items() if plan}


def _other_plans(result: PlanResult) -> dict[str, Totals]:
    """Return the best plans for other budgets, by their labels."""
    budget, least, today = result.study.budget, result.least_tests_per_yr, result.in_use
    plans = {}
    # Today's number of tests gets a row if the limits permit it, and if it is not the budget itself.
    if today and least <= today.tests_per_yr != budget:
        plans["Best with today's tests"] = result.best_within(today.tests_per_yr)
    # The `lightest` choice gives every line its longest permitted interval.
    plans["Fewest tests permitted"] = result.totals_of(result.allocation.lightest)
    for tests in sorted({round(max(least, budget) * factor) for factor in _BUDGET_FACTORS} - {budget}):
        if least < tests < result.unlimited.tests_per_yr and not (today and tests == today.tests_per_yr):
            plans[f"Budget of {whole(tests)}"] = result.best_within(tests)
    return plans | {"No limit to the budget": result.unlimited}


def _budget_chart(result: PlanResult) -> Chart:
    study, label, marked = result.study, _cost_measure(result.study).label, _marked_plans(result)
    # Further on the curve is so flat that it would squeeze the part that matters.
    end = 2.5 * max(study.budget, *(plan.tests_per_yr for plan in marked.values()))
    series = [Series("Best plan", *result.curve(end), "steps", redrawn=partial(frontier_in_draw, result, end))]
    series += [Series(name, [plan.tests_per_yr], [plan.cost_per_yr], "points") for name, plan in marked.items()]
    marks = [Mark("Budget", study.budget)] if study.budget <= 4 * result.unlimited.tests_per_yr else []
    return Chart(f"{label} against the budget", Axis("Tests", "per year"), Axis(label, "per year"), series, marks)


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
)
