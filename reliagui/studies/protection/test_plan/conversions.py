"""One line of a plan as a test-interval case of its own."""

from reliagui.core.formatting import plain
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.typed import AsTyped
from reliagui.studies.protection.test_interval.inputs import MY_LINE, NO_COMMON_CAUSE
from reliagui.studies.protection.test_plan.analysis import PlanResult
from reliagui.studies.protection.test_plan.inputs import PROTECTION_KEYS, SIDES


def single_line(result: PlanResult, row: int) -> AsTyped:
    """Return a test-interval case, as typed, for one row of the register.

    Its interval in use is the row's shortest planned interval, so its figures in use are those of the plan. (A row
    can stand for several like lines, and `intervals_by_row` lists their intervals with the shortest first.)
    """
    study = result.study
    line, typed_line = study.lines[row], study.typed["lines"][row]
    relay_types = {relay["name"]: relay for relay in study.typed["relays"]}
    case: AsTyped = {
        "name": f"{line.name}, as planned",
        "notes": (
            "The interval in use is the planned one, and the costs are the plan's weights times the line's importance. "
            "The recommendation here knows nothing of the fleet's budget."
        ),
        **MY_LINE,  # The settings for a real line: a calendar schedule and the extended model.
        "line_faults": typed_line["line_faults"],
        "interval": _interval_text(result.intervals_by_row[row][0]),
        "common_cause": NO_COMMON_CAUSE | study.typed.get("common_cause", {}),
        "costs": {
            "test": study.costs.test,
            "backup_clears": line.importance * study.costs.backup_clears,
            "both_miss": line.importance * study.costs.both_miss,
        },
    }
    for side in SIDES:  # The line names a relay type under "primary" and under "backup".
        case[side] = {key: value for key, value in relay_types[typed_line[side]].items() if key in PROTECTION_KEYS}
    if limit := study.limit_of(line):
        # The strictest limit is set by one of the line's relay types or, if `relay` is empty, by the line itself.
        row_with_limit = relay_types[limit.relay] if limit.relay else typed_line
        case["longest_interval"] = row_with_limit["longest_interval"]
    return case


def _interval_text(hours: float) -> str:
    """Return an interval such as "4 yr": in years or months if it is a whole number of them, and otherwise in hours."""
    sizes = (("yr", HOURS_PER_YEAR), ("mo", HOURS_PER_YEAR / 12))
    unit, size = next(((unit, size) for unit, size in sizes if hours % size == 0), ("h", 1))
    return f"{plain(hours / size, 15)} {unit}"
