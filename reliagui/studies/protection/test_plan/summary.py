"""What the two pages of a summary have of a plan: the coming year's tests, and each line with its interval."""

from dataclasses import replace

from reliagui.core.formatting import whole
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.listing import input_tables
from reliagui.inputs.schema import fields_of
from reliagui.report.model import Cell, Column, Style, Table
from reliagui.studies.protection.test_plan.analysis import PlanResult
from reliagui.studies.protection.test_plan.findings import reason
from reliagui.studies.protection.test_plan.inputs import SIDES, Line, PlanStudy

_MAY_WAIT = "may wait"
_RELAY = Column("Relay", Style.TEXT)


def summary_tables(result: PlanResult) -> list[Table]:
    return [first_year(result), _lines_with_plan(result)]


def first_year(result: PlanResult) -> Table:
    schedule = result.schedule
    coming = [
        (test, "past limit" if schedule.is_past(test.limit) else "overdue" * schedule.is_past(test.due))
        for test in schedule.tests
    ]
    coming += [(test._replace(planned=test.following), _MAY_WAIT * schedule.may_wait(test)) for test in schedule.tests]
    coming = sorted((pair for pair in coming if schedule.year_of(pair[0].planned) == 1), key=lambda p: p[0].planned)
    tests = [test for test, _ in coming]
    columns: dict[Column, list[Cell]] = {}
    if schedule.as_of:
        columns[Column("Planned", Style.TEXT, holds_days=True)] = [str(test.planned) for test in tests]
    columns[Column("Line", Style.TEXT)] = [
        test.line.name + f" ({test.number} of {test.line.count})" * (test.line.count > 1) for test in tests
    ]
    columns[Column("Protection", Style.TEXT)] = [SIDES[test.side] for test in tests]
    columns[_RELAY] = [getattr(test.line, test.side) for test in tests]
    statuses: list[Cell] = [status for _, status in coming]
    if any(statuses):
        columns[Column("Status", Style.TEXT)] = statuses
    total = int(schedule.workload[0])
    note = f"At most two tests of each protection are listed; the year has {whole(total)}." * (total > len(tests))
    if _MAY_WAIT in statuses:
        note += " A repeat that may wait only sets a line's two protections half an interval apart again."
    if not all(test.line.last_tested for test in tests):
        note += " Lines without a date are spread over one interval, and may be due sooner."
    title = f"Tests in the year from {schedule.as_of}" if schedule.as_of else "Tests in the first year"
    note = note.strip() if tests else "None is due."

    def table_of(kept: list[Column]) -> Table:
        rows = list(zip(*(columns[column] for column in kept), strict=True))
        return Table(title, kept, rows, note, is_work_list=True, sheet_name="First year")

    # Without the relays, which the plan by line has, the list is narrow enough for two columns of a page.
    return replace(table_of(list(columns)), in_brief=table_of([column for column in columns if column != _RELAY]))


def _lines_with_plan(result: PlanResult) -> Table:
    title, last_tested = fields_of(PlanStudy)["lines"].field.label, fields_of(Line)["last_tested"].field.label
    lines = next(table for table in input_tables(result.study) if table.title == title)
    kept = [position for position, column in enumerate(lines.columns) if column.label != last_tested]
    rows: list[list[Cell]] = []
    for group in result.groups:
        # The plan may divide a row of like lines between two intervals.
        cells = [group.lines if lines.columns[at].label == "Count" else lines.rows[group.row][at] for at in kept]
        hours = result.study.intervals[group.number]
        rows.append([*cells, hours / HOURS_PER_YEAR, reason(result, group).partition(" (")[0]])
    columns = [*(lines.columns[at] for at in kept), Column("Plan", unit="yr"), Column("Why", Style.TEXT)]
    dates = " and the date of its last test" * (len(kept) < len(lines.columns))
    note = f"The full report also has each line's risk{dates}."
    return Table("Plan by line, with its inputs", columns, rows, note, is_work_list=True, stands_for=title)
