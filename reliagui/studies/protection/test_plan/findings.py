"""What a plan means, in sentences."""

import math
from collections import Counter

import numpy as np

from reliagui.core.formatting import counted, duration, how_often, listed, listed_as, number, whole
from reliagui.core.problems import quoted
from reliagui.core.ties import are_tied
from reliagui.report.model import Note
from reliagui.studies.test_interval.findings import every, most_of
from reliagui.studies.test_plan.analysis import PlanResult, Totals
from reliagui.studies.test_plan.inputs import PlanStudy
from reliagui.ties import are_tied

_MORE = 1.2
"""The larger budget that the findings try."""


def cost_name(study: PlanStudy) -> str:
    """While tests are free, what the plan minimises is only the weighted faults."""
    return "cost" if study.costs.test else "weighted risk"


def change(before: float, after: float, down: str, up: str) -> str:
    """Such as "34 % fewer"; "" for no change. Nothing short of all rounds to 100 %."""
    if are_tied(before, after):
        return ""
    if not before:
        return up
    share = abs(after / before - 1)
    if after < before:
        return f"{'over 99' if after and share > 0.99 else number(100 * share, 2)} % {down}"
    return f"{number(100 * share, 2)} % {up}"


def one_interval(result: PlanResult) -> str:
    is_cut = result.study.intervals[int(result.longest_permitted.max())] < result.uniform_h
    return f"{duration(result.uniform_h)} for all" + " (or the limit)" * is_cut


def findings(result: PlanResult) -> list[Note]:
    sentences = [_plan(result), _against_today(result), _against_one_interval(result), _more_missed(result)]
    sentences.append(_budget(result))
    notes = [Note(" ".join(filter(None, sentences)))]
    if result.is_short:
        notes.insert(0, Note(_shortfall(result), warning=True))
    warnings = [_past_limits(result), _overdue(result), _late_dates(result.study), _common_causes(result)]
    if text := " ".join(filter(None, warnings)):
        notes.append(Note(text, warning=True))
    if result.in_use is None:
        missing = [quoted(line.name) for line in result.study.lines if line.interval is None]
        which = "each line" if len(missing) == len(result.study.lines) else listed(missing, 3)
        notes.append(Note(f"Enter the interval in use of {which} to see what the plan gains.", window_only=True))
    return notes


def _tests(per_year: float) -> str:
    return f"{number(per_year)} test{'s' * (number(per_year) != '1')} a year"


def _rounded_up(tests: float) -> str:
    """So that a budget of this figure is enough."""
    scale = 10 ** max(0, 3 - math.floor(math.log10(tests)))
    return number(math.ceil(tests * scale * (1 - 1e-12)) / scale)


def _shortfall(result: PlanResult) -> str:
    needed, budget = result.least_tests_per_yr, result.study.budget
    cause = "The limits alone need" if result.longest_permitted.any() else "Even the longest interval on offer needs"
    enough = _rounded_up(needed)
    # Where the need was rounded down, a budget of that figure would still be short.
    advice = f" A budget of {enough} would cover them." if enough != number(needed) else ""
    return (
        f"The budget is {_tests(needed - budget)} short. {cause} {number(needed)} a year, "
        f"so the plan is the longest permitted intervals.{advice}"
    )


def _plan(result: PlanResult) -> str:
    lines_at = Counter(result.choice.tolist())
    if len(lines_at) == 1:
        count = result.study.line_count
        which = "the line" if count == 1 else "both lines" if count == 2 else f"all {whole(count)} lines"
        return f"Test {which} {every(result.study.intervals[result.choice[0]])}."
    numbers = sorted(lines_at, reverse=True)
    if len(numbers) > 4:
        ends = [(lines_at[n], every(result.study.intervals[n])) for n in (numbers[0], numbers[-1])]
        between = len(result.choice) - ends[0][0] - ends[1][0]
        return (
            f"Test {counted(ends[0][0], 'line')} {ends[0][1]}, {whole(ends[1][0])} {ends[1][1]}, "
            f"and the other {whole(between)} in between."
        )
    counts = [counted(lines_at[numbers[0]], "line"), *(whole(lines_at[n]) for n in numbers[1:])]
    parts = [f"{count} {every(result.study.intervals[n])}" for count, n in zip(counts, numbers, strict=True)]
    return f"Test {listed(parts)}."


def _against_today(result: PlanResult) -> str:
    now, then, name = result.in_use, result.planned, cost_name(result.study)
    missed = f"Both protections then miss a fault {how_often(then.both_miss_per_yr)}"
    if not then.both_miss_per_yr:
        missed = "No fault is then missed by both protections"
    if now is None:
        return f"{missed}."
    if result.is_in_use:
        return f"That is the plan in use. {missed}."
    if how_often(now.both_miss_per_yr) != how_often(then.both_miss_per_yr):
        missed += f", against {how_often(now.both_miss_per_yr).removeprefix('about ')} now"
    difference = change(now.cost_per_yr, then.cost_per_yr, "lower", "higher")
    text = f"The {name} is {f'{difference} than' if difference else 'the same as'} with the intervals in use"
    if difference.endswith("higher"):
        return f"{missed}. {text}, {_why_not_those(result, now)}."
    return f"{missed}. {text}, which take {_tests(now.tests_per_yr)}."


def _why_not_those(result: PlanResult, now: Totals) -> str:
    """The plan is the best there is, so intervals that do better must break one of its rules."""
    if now.tests_per_yr > result.study.budget and not are_tied(now.tests_per_yr, result.study.budget):
        return f"but they take {_tests(now.tests_per_yr)}, which is over the budget"
    return "but not all of them are " + ("permitted" if _lines_past_limits(result.study) else "on offer")


def _against_one_interval(result: PlanResult) -> str:
    if result.is_short or len(np.unique(result.choice)) == 1:
        return ""
    gain = change(result.uniform.cost_per_yr, result.cost_per_yr, "lower", "higher")
    if not gain:
        return f"One interval, {one_interval(result)}, does as well."
    if result.in_use and are_tied(result.in_use.cost_per_yr, result.uniform.cost_per_yr):
        return ""
    follows_a_gain = result.in_use and result.cost_per_yr < 0.999 * result.in_use.cost_per_yr
    subject = "It" if follows_a_gain else f"The {cost_name(result.study)}"
    return f"{subject} is {gain} than with the best single interval, {one_interval(result)}."


def _more_missed(result: PlanResult) -> str:
    """The headline counts missed faults alike, so it can show a loss where the plan gains."""
    study, planned = result.study, result.planned
    others = [
        other
        for other in (result.in_use, None if result.is_short else result.uniform)
        if other
        and change(other.both_miss_per_yr, planned.both_miss_per_yr, "fewer", "more").endswith("more")
        and change(other.cost_per_yr, planned.cost_per_yr, "lower", "higher").endswith("lower")
    ]
    if not others:
        return ""
    counts = {
        "the lines' importance": len(set(result.importances.tolist())) > 1,
        "faults left to the back-up": study.costs.backup_clears > 0,
        "the cost of tests": study.costs.test > 0,
    }
    weighed = listed([name for name, is_counted in counts.items() if is_counted])
    return f"More faults can be missed for a lower {cost_name(study)} because that also counts {weighed}."


def _budget(result: PlanResult) -> str:
    study, name = result.study, cost_name(result.study)
    if result.is_short:
        return ""
    if not np.any(result.costs[np.isfinite(result.costs)]):
        return f"The {name} is 0 at every interval, so the plan takes the fewest tests."
    if np.array_equal(result.choice, result.allocation.cheapest):
        if (result.choice == len(study.intervals) - 1).all():
            return "A larger budget would not help, as no shorter interval is on offer."
        return f"A larger budget would not lower the {name}."
    # The next plan of the frontier is sure to be better, where a fifth more may buy nothing.
    tests, _ = result.frontier
    next_plan = tests[np.searchsorted(tests, study.budget * (1 + 1e-9), side="right").clip(max=len(tests) - 1)]
    larger = math.ceil(max(min(_MORE * study.budget, tests[-1]), next_plan) * (1 - 1e-12))
    gain = change(result.cost_per_yr, result.best_within(larger).cost_per_yr, "lower", "higher")
    return f"With a budget of {whole(larger)} the {name} would be {gain} than planned." if gain else ""


def _lines_past_limits(study: PlanStudy) -> list[str]:
    limits = ((line, study.limit_of(line)) for line in study.lines)
    return [quoted(line.name) for line, limit in limits if limit and line.interval and line.interval > limit.hours]


def _past_limits(result: PlanResult) -> str:
    names = _lines_past_limits(result.study)
    return f"The interval in use is longer than permitted on {listed(names, 3)}." if names else ""


def _overdue(result: PlanResult) -> str:
    if not any(line.last_tested for line in result.study.lines) or not result.schedule.overdue:
        return ""
    schedule = result.schedule
    verb = "is" if schedule.overdue == 1 else "are"
    text = f"At the planned intervals {counted(schedule.overdue, 'test')} {verb} overdue on {schedule.as_of}"
    text += f", {whole(schedule.past_their_limit)} past the limit." if schedule.past_their_limit else "."
    if schedule.workload_as_due[0] <= max(math.ceil(result.study.budget), schedule.level):
        return text
    first_year = int(schedule.workload[0])
    text += f" Catching up takes the first year to {whole(first_year)} tests, over the budget"
    if waiting := sum(map(schedule.may_wait, schedule.tests)):
        text += f", or to {whole(first_year - waiting)} without {counted(waiting, 'repeat')} that may wait"
    return f"{text}."


def _late_dates(study: PlanStudy) -> str:
    start = study.as_of
    names = [quoted(line.name) for line in study.lines if start and line.last_tested and line.last_tested > start]
    return f"The last test of {listed(names, 3)} is after the as-of date; check both." if names else ""


def _common_causes(result: PlanResult) -> str:
    if not result.study.has_common_causes:
        return ""
    planned, without = result.planned, result.without_common_causes
    shares = {
        "left to the back-up": most_of(planned.left_to_backup_per_yr, without.left_to_backup_per_yr),
        "that both miss": most_of(planned.both_miss_per_yr, without.both_miss_per_yr),
    }
    parts = [f"{share} of the faults {which}" for which, share in shares.items() if share]
    return f"Common causes make up {listed(parts)}. Check that their rates fit your lines." if parts else ""


def workload_note(result: PlanResult) -> str:
    schedule, budget = result.schedule, result.study.budget
    before, after = int(schedule.workload_as_due.max()), int(schedule.workload.max())
    text = f"The busiest year has {counted(after, 'test')}"
    text += f", against {whole(before)} without levelling." if after < before else "."
    if over := [str(year) for year, tests in enumerate(schedule.workload, 1) if tests > math.ceil(budget)]:
        text += f" {listed_as('Year', over)} {'are' if len(over) > 1 else 'is'} over the budget"
        holds_overdue = over[0] == "1" and schedule.overdue
        text += f"; year 1 holds {counted(schedule.overdue, 'overdue test')}." if holds_overdue else "."
    return text
