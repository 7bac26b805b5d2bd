"""What a test plan means, in sentences: its verdict, its findings and its assumptions.

"Today" means under the intervals in use. A missed fault is one that both protections miss.

An *option* is an index into `study.intervals`, in which the longest interval comes first. `result.choice` has the
option of each line. `result.longest_permitted` has, for each row of lines, the option of the longest interval within
its limit, so it is 0 where no limit excludes an interval. The *frontier* is the series of best plans for rising
budgets, and `allocation.cheapest` is the best choice without a budget. A result `is_short` if no plan fits the budget.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from reliagui.core.formatting import counted, duration, every, how_often, listed, number, whole
from reliagui.core.problems import quoted
from reliagui.core.rounding import rounded_up
from reliagui.core.ties import are_tied
from reliagui.report.model import Note
from reliagui.studies.protection.test_interval.findings import (
    FAULTS_REVEAL_BACKUP,
    NO_WEAR,
    dominant_share,
    share_in_words,
)
from reliagui.studies.protection.test_plan.analysis import PlanResult, Totals
from reliagui.studies.protection.test_plan.inputs import PlanStudy

_LARGER_BUDGET = 1.2
"""The larger budget that the findings try, as a multiple of the case's own."""
_MAX_LISTED_INTERVALS = 4

ASSUMPTIONS = (
    FAULTS_REVEAL_BACKUP,
    NO_WEAR,
    Note("A test is taken to cause no failure.", key="harmless_tests"),
    Note("Outages of the line for a test, and travel, are left out.", key="no_outages_or_travel"),
    Note("No compliance with any standard is claimed.", key="no_compliance"),
)


def cost_name(study: PlanStudy) -> str:
    """Return the name of what the plan minimises. While tests are free, that is only the weighted faults."""
    return "cost" if study.costs.test else "weighted risk"


def change(before: float, after: float, down: str, up: str) -> str:
    """Return a phrase such as "34 % fewer", or "" for no change.

    `down` and `up` are the words for a fall and a rise. Only a fall to exactly 0 is called 100 %.
    """
    if are_tied(before, after):
        return ""
    if not before:
        return up
    share = abs(after / before - 1)
    if after > before:
        return f"{number(100 * share, 2)} % {up}"
    return f"over 99 % {down}" if after and share > 0.99 else f"{number(100 * share, 2)} % {down}"


def one_interval(result: PlanResult) -> str:
    """Return the name of the best plan that has a single interval."""
    if result.study.intervals[int(result.longest_permitted.max())] < result.uniform_h:
        return f"{duration(result.uniform_h)} for all (or the limit)"
    return f"{duration(result.uniform_h)} for all"


def verdict(result: PlanResult) -> Note:
    """Return the plan, or the shortfall if no plan fits the budget."""
    if not result.is_short:
        return _plan(result)
    shortfall = result.least_tests_per_yr - result.study.budget
    text = f"The budget is {_tests_a_year(shortfall)} short."
    return Note(text, warning=True, key="budget_short", values={"tests_per_yr": shortfall})


def findings(result: PlanResult) -> list[Note]:
    notes = [*_shortfall(result), _plan(result)] if result.is_short else []
    notes += [
        *_against_today(result),
        *_against_one_interval(result),
        *_more_missed_at_lower_cost(result),
        *_larger_budget(result),
    ]
    notes += [
        *_past_limits(result.study),
        *_overdue(result),
        *_tests_after_as_of(result.study),
        *_common_causes(result),
    ]
    if missing := [line.name for line in result.study.lines if line.interval is None]:
        which = "each line" if len(missing) == len(result.study.lines) else _listed_lines(missing)
        text = f"Enter the interval in use of {which} to see what the plan gains."
        notes.append(Note(text, window_only=True, key="enter_intervals", values={"lines": missing}))
    return notes


def _plan(result: PlanResult) -> Note:
    """Return how many lines get each interval, the shortest first."""
    counts = sorted(Counter(result.choice.tolist()).items(), reverse=True)
    lines_by_interval = {result.study.intervals[option]: lines for option, lines in counts}
    (shortest, lines_at_shortest), *others = lines_by_interval.items()
    if not others:
        which = {1: "the line", 2: "both lines"}.get(lines_at_shortest, f"all {whole(lines_at_shortest)} lines")
        text = f"Test {which} {every(shortest)}."
    elif len(lines_by_interval) > _MAX_LISTED_INTERVALS:
        longest, lines_at_longest = others[-1]
        text = (
            f"Test {counted(lines_at_shortest, 'line')} {every(shortest)}, {whole(lines_at_longest)} {every(longest)}, "
            f"and the other {whole(len(result.choice) - lines_at_shortest - lines_at_longest)} in between."
        )
    else:
        parts = [f"{counted(lines_at_shortest, 'line')} {every(shortest)}"]
        parts += [f"{whole(lines)} {every(interval)}" for interval, lines in others]
        text = f"Test {listed(parts)}."
    return Note(text, key="plan", values={"lines_by_interval_h": lines_by_interval})


def _shortfall(result: PlanResult) -> Iterator[Note]:
    needed, has_limits = result.least_tests_per_yr, bool(result.longest_permitted.any())
    if has_limits:
        text = f"The limits alone need {_tests_a_year(needed)}, so the plan is the longest permitted intervals."
    else:
        text = (
            f"Even the longest interval on offer needs {_tests_a_year(needed)}, "
            "so the plan is the longest permitted intervals."
        )
    # Where the need is printed rounded down, a budget of that figure would still be short.
    enough = rounded_up(needed)
    if number(enough) != number(needed):
        text += f" A budget of {number(enough)} would cover them."
    values = {"tests_per_yr": needed, "enough_budget": enough, "has_limits": has_limits}
    yield Note(text, warning=True, key="tests_needed", values=values)


def _against_today(result: PlanResult) -> Iterator[Note]:
    """Give the faults that both protections miss under the plan, and compare the plan with the intervals in use."""
    if result.is_in_use:
        yield Note("That is the plan in use.", key="plan_is_in_use")
    today = None if result.is_in_use else result.in_use
    yield _missed_faults(result.both_miss_per_yr, today.both_miss_per_yr if today else None)
    if today:
        yield _cost_against_today(result, today)


def _missed_faults(planned: float, today: float | None) -> Note:
    """Return the faults a year that both protections miss. Today's figure is added if it reads differently."""
    if planned:
        clause = f"Both protections then miss a fault {how_often(planned)}"
    else:
        clause = "No fault is then missed by both protections"
    if today is None or how_often(today) == how_often(planned):
        text = f"{clause}."
    else:
        text = f"{clause}, against {how_often(today)} now."
    return Note(text, key="missed_faults", values={"planned_per_yr": planned, "today_per_yr": today})


def _cost_against_today(result: PlanResult, today: Totals) -> Note:
    name, tests = cost_name(result.study), _tests_a_year(today.tests_per_yr)
    difference, broken_rule = change(today.cost_per_yr, result.cost_per_yr, "lower", "higher"), None
    if not difference:
        text = f"The {name} is the same as with the intervals in use, which take {tests}."
    elif result.cost_per_yr < today.cost_per_yr:
        text = f"The {name} is {difference} than with the intervals in use, which take {tests}."
    # The plan is the best there is, so intervals that do better must break one of its rules.
    elif _is_lower(result.study.budget, today.tests_per_yr):
        broken_rule = "budget"
        text = (
            f"The {name} is {difference} than with the intervals in use, "
            f"but they take {tests}, which is over the budget."
        )
    elif _lines_past_limits(result.study):
        broken_rule = "limits"
        text = f"The {name} is {difference} than with the intervals in use, but not all of them are permitted."
    else:
        broken_rule = "intervals"
        text = f"The {name} is {difference} than with the intervals in use, but not all of them are on offer."
    values = {"planned": result.cost_per_yr, "today": today.cost_per_yr, "broken_rule": broken_rule}
    return Note(text, key="cost_against_today", values=values)


def _against_one_interval(result: PlanResult) -> Iterator[Note]:
    if result.is_short or len(np.unique(result.choice)) == 1:
        return
    uniform = result.uniform.cost_per_yr
    values = {"planned": result.cost_per_yr, "uniform": uniform, "interval_h": result.uniform_h}
    if not (gain := change(uniform, result.cost_per_yr, "lower", "higher")):
        yield Note(
            f"One interval, {one_interval(result)}, does as well.", key="one_interval_does_as_well", values=values
        )
    elif not (result.in_use and are_tied(result.in_use.cost_per_yr, uniform)):
        text = f"The {cost_name(result.study)} is {gain} than with the best single interval, {one_interval(result)}."
        yield Note(text, key="cost_against_one_interval", values=values)


def _more_missed_at_lower_cost(result: PlanResult) -> Iterator[Note]:
    """Explain a plan that costs less and misses more faults, which the headline alone would show as a loss."""
    study = result.study
    others = filter(None, [result.in_use, None if result.is_short else result.uniform])
    if not any(
        _is_lower(other.both_miss_per_yr, result.both_miss_per_yr) and _is_lower(result.cost_per_yr, other.cost_per_yr)
        for other in others
    ):
        return
    also_counted = {}
    if len(set(result.importances.tolist())) > 1:
        also_counted["importance"] = "the lines' importance"
    if study.costs.backup_clears > 0:
        also_counted["backup_clears"] = "faults left to the back-up"
    if study.costs.test > 0:
        also_counted["test"] = "the cost of tests"
    names = listed(list(also_counted.values()))
    text = f"More faults can be missed for a lower {cost_name(study)} because that also counts {names}."
    yield Note(text, key="more_missed", values={"also_counted": list(also_counted)})


def _larger_budget(result: PlanResult) -> Iterator[Note]:
    """Yield what a larger budget would gain, or why it would gain nothing."""
    study, name = result.study, cost_name(result.study)
    if result.is_short:
        return
    if not np.any(result.costs[np.isfinite(result.costs)]):
        yield Note(f"The {name} is 0 at every interval, so the plan takes the fewest tests.", key="nothing_at_stake")
    elif not np.array_equal(result.choice, result.allocation.cheapest):
        # A budget that is 20 % larger may buy nothing, so it is raised at least to the next plan of the frontier.
        frontier_tests, _ = result.frontier
        next_plan_tests = frontier_tests[
            np.searchsorted(frontier_tests, study.budget * (1 + 1e-9), side="right").clip(max=len(frontier_tests) - 1)
        ]
        # The factors next to 1, above and below, keep round-off from choosing the present plan or adding a test.
        larger = math.ceil(max(min(_LARGER_BUDGET * study.budget, frontier_tests[-1]), next_plan_tests) * (1 - 1e-12))
        cost = result.best_within(larger).cost_per_yr
        if gain := change(result.cost_per_yr, cost, "lower", "higher"):
            text = f"A budget of {whole(larger)} would make the {name} {gain}."
            yield Note(text, key="larger_budget", values={"budget": larger, "cost_per_yr": cost})
    elif (result.choice == len(study.intervals) - 1).all():
        yield Note("A larger budget would not help, as no shorter interval is on offer.", key="no_shorter_interval")
    else:
        yield Note(f"A larger budget would not lower the {name}.", key="budget_is_enough")


def _lines_past_limits(study: PlanStudy) -> list[str]:
    limits = ((line, study.limit_of(line)) for line in study.lines)
    return [line.name for line, limit in limits if limit and line.interval and line.interval > limit.hours]


def _past_limits(study: PlanStudy) -> Iterator[Note]:
    if names := _lines_past_limits(study):
        text = f"The interval in use is longer than permitted on {_listed_lines(names)}."
        yield Note(text, warning=True, key="past_limits", values={"lines": names})


def _overdue(result: PlanResult) -> Iterator[Note]:
    """Count the overdue tests, and say so if catching up takes the first year over the budget."""
    if not any(line.last_tested for line in result.study.lines) or not result.schedule.overdue:
        return
    schedule = result.schedule
    tests = "1 test is" if schedule.overdue == 1 else f"{whole(schedule.overdue)} tests are"
    if past_limit := schedule.past_their_limit:
        text = f"At the planned intervals {tests} overdue on {schedule.as_of}, {whole(past_limit)} past the limit."
    else:
        text = f"At the planned intervals {tests} overdue on {schedule.as_of}."
    yield Note(text, warning=True, key="overdue", values={"tests": schedule.overdue, "past_limit": past_limit})

    if schedule.workload_as_due[0] <= max(math.ceil(result.study.budget), schedule.level):
        return
    first_year = int(schedule.workload[0])
    if waiting := sum(map(schedule.may_wait, schedule.tests)):
        text = (
            f"Catching up takes the first year to {whole(first_year)} tests, over the budget, "
            f"or to {whole(first_year - waiting)} without {counted(waiting, 'repeat')} that may wait."
        )
    else:
        text = f"Catching up takes the first year to {whole(first_year)} tests, over the budget."
    yield Note(text, warning=True, key="catching_up", values={"first_year_tests": first_year, "may_wait": waiting})


def _tests_after_as_of(study: PlanStudy) -> Iterator[Note]:
    start = study.as_of
    if names := [line.name for line in study.lines if start and line.last_tested and line.last_tested > start]:
        text = f"The last test of {_listed_lines(names)} is after the as-of date; check both."
        yield Note(text, warning=True, key="tested_after_as_of", values={"lines": names})


def _common_causes(result: PlanResult) -> Iterator[Note]:
    """Warn if common causes make up most of the badly cleared faults."""
    if not result.study.has_common_causes:
        return
    left, missed = result.without_common_causes.left_to_backup_per_yr, result.without_common_causes.both_miss_per_yr
    share_left = dominant_share(result.left_to_backup_per_yr, left)
    share_missed = dominant_share(result.both_miss_per_yr, missed)
    parts = []
    if share_left:
        parts.append(f"{share_in_words(share_left, is_all=not left)} of the faults left to the back-up")
    if share_missed:
        parts.append(f"{share_in_words(share_missed, is_all=not missed)} of the faults that both miss")
    if parts:
        text = f"Common causes make up {listed(parts)}. Check that their rates fit your lines."
        values = {"share_left_to_backup": share_left, "share_both_miss": share_missed}
        yield Note(text, warning=True, key="common_causes_dominate", values=values)


def workload_note(result: PlanResult) -> Note:
    """Return the note under the chart of the workload: the busiest year, and the years that are over the budget."""
    schedule = result.schedule
    as_due, levelled = int(schedule.workload_as_due.max()), int(schedule.workload.max())
    if levelled < as_due:
        sentences = [f"The busiest year has {counted(levelled, 'test')}, against {whole(as_due)} without levelling."]
    else:
        sentences = [f"The busiest year has {counted(levelled, 'test')}."]
    over = [year for year, tests in enumerate(schedule.workload, 1) if tests > math.ceil(result.study.budget)]
    if len(over) == 1:
        sentences.append(f"Year {over[0]} is over the budget.")
    elif over:
        sentences.append(f"Years {listed([str(year) for year in over])} are over the budget.")
    if 1 in over and schedule.overdue:
        sentences.append(f"Year 1 holds {counted(schedule.overdue, 'overdue test')}.")
    values = {"busiest": levelled, "busiest_as_due": as_due, "years_over_budget": over, "overdue": schedule.overdue}
    return Note(" ".join(sentences), key="workload", values=values)


def _is_lower(first: float, second: float) -> bool:
    return first < second and not are_tied(first, second)


def _tests_a_year(tests: float) -> str:
    return "1 test a year" if number(tests) == "1" else f"{number(tests)} tests a year"


def _listed_lines(names: list[str]) -> str:
    return listed([quoted(name) for name in names], 3)
