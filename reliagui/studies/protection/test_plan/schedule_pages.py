"""The pages of a plan's schedule: the workload by year, the tests of the first year, and the due list.

A `PlannedTest` is the next test of one protection, whose `side` is "primary" or "backup". It is *due* one interval
after the last test, or at its `limit`, the last permitted day, if that is sooner. It is *planned* for that day, or for
an earlier one after *levelling*, which evens out the workload of the years. `following` is the day of the test after
it. `schedule.as_of` is the day on which the schedule starts. Without one, the pages show numbers of years for dates.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Axis, Block, Cell, Chart, Column, OnDemand, Series, Style, Table
from reliagui.studies.protection.test_plan.analysis import PlanResult
from reliagui.studies.protection.test_plan.findings import workload_note
from reliagui.studies.protection.test_plan.inputs import SIDES
from reliagui.studies.protection.test_plan.schedule import DueStatus, PlannedTest

_STATUS_IN_DUE_LIST = {
    DueStatus.ON_TIME: "",
    DueStatus.BROUGHT_FORWARD: "brought forward",
    DueStatus.OVERDUE: "OVERDUE",
    DueStatus.PAST_LIMIT: "OVERDUE, past its limit",
    DueStatus.UNDATED: "no date of last test",
}
_STATUS_IN_FIRST_YEAR = {DueStatus.OVERDUE: "overdue", DueStatus.PAST_LIMIT: "past limit"}
_UNDATED_LINES = "Lines without a date are spread over one interval, and may be due sooner."

_PLANNED = Column("Planned", Style.TEXT, holds_days=True)
_LINE = Column("Line", Style.TEXT)
_PROTECTION = Column("Protection", Style.TEXT)
_RELAY = Column("Relay", Style.TEXT)
_STATUS = Column("Status", Style.TEXT)


def workload(result: PlanResult) -> list[Block]:
    schedule = result.schedule
    years = np.arange(1, schedule.years + 1)
    levelled = Series("Levelled", years, schedule.workload, "bars")
    as_due = Series("Without levelling", years, schedule.workload_as_due, "points")
    series = [levelled, as_due]
    # The budget, in tests a year, is not drawn if it is so high that it would flatten the bars.
    if result.study.budget <= 3 * schedule.workload_as_due.max():
        series.append(Series("Budget", [0.7, schedule.years + 0.3], [result.study.budget] * 2, "dashed"))
    year_axis = Axis(f"Year from {schedule.as_of}" if schedule.as_of else "Year", style=Style.COUNT)
    chart = Chart("Tests in each year", year_axis, Axis("Tests", style=Style.COUNT), series)

    cells: dict[Column, list[Cell]] = {Column("Year", Style.COUNT): list(years.tolist())}
    if schedule.as_of:
        cells[Column("From", Style.TEXT, holds_days=True)] = [str(schedule.start_of(year)) for year in years.tolist()]
    cells[Column(levelled.label, Style.COUNT)] = schedule.workload.tolist()
    cells[Column(as_due.label, Style.COUNT)] = schedule.workload_as_due.tolist()
    table = Table("Workload by year", list(cells), list(zip(*cells.values(), strict=True)))
    return [chart, workload_note(result), table]


def first_year(result: PlanResult) -> Table:
    """Return the next test of each protection and the one that follows, as far as they fall in the first year."""
    schedule = result.schedule
    tests_with_status = [(test, _STATUS_IN_FIRST_YEAR.get(schedule.status_of(test), "")) for test in schedule.tests]
    # Each following test is listed as a copy of the next test, with the later day.
    for test in schedule.tests:
        tests_with_status.append((test._replace(planned=test.following), "may wait" if schedule.may_wait(test) else ""))
    tests_with_status = [(test, status) for test, status in tests_with_status if schedule.year_of(test.planned) == 1]
    tests_with_status.sort(key=lambda pair: pair[0].planned)
    tests = [test for test, _ in tests_with_status]

    cells: dict[Column, list[Cell]] = {}
    if schedule.as_of:
        cells[_PLANNED] = [str(test.planned) for test in tests]
    cells[_LINE] = [_line_name(test) for test in tests]
    cells[_PROTECTION] = [SIDES[test.side] for test in tests]
    # The attributes `primary` and `backup` of a line are its relay types.
    cells[_RELAY] = [getattr(test.line, test.side) for test in tests]
    if any(status for _, status in tests_with_status):
        cells[_STATUS] = [status for _, status in tests_with_status]
    title = f"Tests in the year from {schedule.as_of}" if schedule.as_of else "Tests in the first year"
    note = _first_year_note(result, tests)

    def table_of(columns: list[Column]) -> Table:
        rows = list(zip(*(cells[column] for column in columns), strict=True))
        return Table(title, columns, rows, note, is_work_list=True, sheet_name="First year")

    # Without the relays, which the plan by line has, the list is narrow enough for two columns of a page.
    return replace(table_of(list(cells)), in_brief=table_of([column for column in cells if column != _RELAY]))


def _first_year_note(result: PlanResult, listed_tests: list[PlannedTest]) -> str:
    if not listed_tests:
        return "None is due."
    schedule, sentences = result.schedule, []
    if (total := int(schedule.workload[0])) > len(listed_tests):
        sentences.append(f"At most two tests of each protection are listed; the year has {whole(total)}.")
    if any(map(schedule.may_wait, schedule.tests)):
        sentences.append("A repeat that may wait only sets a line's two protections half an interval apart again.")
    if not all(test.line.last_tested for test in listed_tests):
        sentences.append(_UNDATED_LINES)
    return " ".join(sentences)


def due_list(result: PlanResult) -> list[Block]:
    """Return the next test of every protection. Its rows are made when they are read, as a fleet can have thousands."""
    schedule = result.schedule
    cells: dict[Column, Callable[[PlannedTest], Cell]] = {}
    if schedule.as_of:
        cells[_PLANNED] = lambda test: str(test.planned)
    else:
        cells[Column("Year", Style.COUNT)] = lambda test: schedule.year_of(test.planned)
    cells[_LINE] = _line_name
    cells[_PROTECTION] = lambda test: SIDES[test.side]
    if any(line.last_tested for line in result.study.lines):
        cells[_STATUS] = lambda test: _STATUS_IN_DUE_LIST[schedule.status_of(test)]
        cells[Column("Due", Style.TEXT, holds_days=True)] = lambda test: str(test.due or "")
    if any(test.limit for test in schedule.tests):
        cells[Column("Limit", Style.TEXT, holds_days=True, is_aside=True)] = lambda test: str(test.limit or "")
    cells[Column("Every", unit="yr", is_aside=True)] = lambda test: test.interval / HOURS_PER_YEAR
    if schedule.as_of:
        cells[Column("Then", Style.TEXT, holds_days=True, is_aside=True)] = lambda test: str(test.following)

    rows = OnDemand(len(schedule.tests), lambda index: [cell(schedule.tests[index]) for cell in cells.values()])
    title = f"Due list as of {schedule.as_of}" if schedule.as_of else "Due list"
    return [Table(title, list(cells), rows, _due_list_note(result), is_work_list=True)]


def _due_list_note(result: PlanResult) -> str:
    study = result.study
    if result.schedule.as_of:
        sentences = ["The next test of each protection, and then the one after it."]
    else:
        sentences = ["The next test of each protection."]
    if any(line.last_tested for line in study.lines):
        sentences.append(
            "The register has no date for a back-up: it is due half a planned interval from its primary, "
            "or sooner at its limit."
        )
        if not study.as_of:
            sentences.append("With no as-of date, the list starts on the day of the latest test.")
    if not all(line.last_tested for line in study.lines):
        sentences.append(_UNDATED_LINES)
    return " ".join(sentences)


def _line_name(test: PlannedTest) -> str:
    line = test.line
    return f"{line.name} ({test.number} of {line.count})" if line.count > 1 else line.name
