"""What the results of a test-interval study mean, in sentences: its verdict, its findings and its assumptions.

"The paper" is the source of the model (see docs/test-interval.md). Its optimum is the interval with the highest
availability. A fault is badly cleared if it is left to the back-up, or if both protections miss it.
"""

import math
from collections.abc import Iterator

from reliagui.core.formatting import duration, every, how_often, listed, number
from reliagui.report.model import Note
from reliagui.studies.protection.test_interval.analysis import NEAR_BEST, IntervalFigures, IntervalResult
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL

_MUCH_HIGHER = 1.5
"""The extended model is pointed out if both protections miss more than this many times as many faults in it."""

FAULTS_REVEAL_BACKUP = Note(
    "Every line fault is taken to reveal a failed back-up, even if the primary clears it; if not, "
    "both miss more faults.",
    key="faults_reveal_backup",
)
NO_WEAR = Note("Relays are taken not to wear out.", key="no_wear")
ASSUMPTIONS = (
    FAULTS_REVEAL_BACKUP,
    NO_WEAR,
    Note("A test is taken to find every failure and to cause none.", key="perfect_tests"),
    Note("False trips are left out.", key="no_false_trips"),
)

_WHY_NO_TESTS = {
    "no_failures": "No routine test pays: neither protection has failures of its own, so a test finds nothing.",
    "fully_monitored": "No routine test pays: monitoring finds every failure, so a test finds nothing.",
    "tests_cost_more": "No routine test pays: at these costs a test saves less than it costs.",
    "faults_reveal": "No routine test pays: line faults expose hidden failures sooner than tests pay off.",
}


def dominant_share(whole: float, without: float) -> float | None:
    """Return the share of a figure that is due to some cause, from its value `without` it. None unless over half."""
    return 1 - without / whole if without < whole / 2 else None


def share_in_words(share: float, is_all: bool) -> str:
    """Return a share as a percentage. Only what is exactly all is called so, as a share can round to 1."""
    if is_all:
        return "all"
    return "over 99 %" if share > 0.99 else f"{number(100 * share, 2)} %"


def verdict(result: IntervalResult) -> Note:
    """Return the recommendation."""
    interval = result.recommended_h
    if interval is None:
        return _no_tests(result)
    values = {"interval_h": interval, "decided_by": result.decided_by}
    if result.decided_by == "limit":
        return Note(f"Test {every(interval)}, the longest permitted.", key="recommended_interval", values=values)
    aim = "the lowest yearly cost" if result.has_costs else "the highest availability"
    if interval == SHORTEST_INTERVAL:
        return Note(f"The shortest interval tried, 1 hour, gives {aim}.", key="shortest_interval", values=values)
    return Note(f"Test {every(interval)}, for {aim}.", key="recommended_interval", values=values)


def findings(result: IntervalResult) -> list[Note]:
    notes = [
        *_other_intervals(result),
        *_optimum_beside_costs(result),
        *_interval_in_use(result),
        _badly_cleared_faults(result),
    ]
    if _is_past_limit(result):
        notes.append(Note("The interval in use is longer than permitted.", warning=True, key="past_limit"))
    notes += [*_doubtful_costs(result), *_common_causes(result), *_published_model(result)]
    if result.study.interval is None:
        text = "Enter the interval in use to see what a change would gain."
        notes.append(Note(text, window_only=True, key="enter_interval"))
    return notes


def _no_tests(result: IntervalResult) -> Note:
    protections = (result.study.primary, result.study.backup)
    if not any(protection.failure for protection in protections):
        reason = "no_failures"
    elif not any(protection.hidden_failure for protection in protections):
        reason = "fully_monitored"
    elif not result.never_testing_is_best:
        text = f"No routine test pays within {duration(LONGEST_INTERVAL)}: the best interval is longer still."
        return Note(text, key="no_tests", values={"reason": "beyond_search"})
    else:
        reason = "tests_cost_more" if result.has_costs else "faults_reveal"
    return Note(_WHY_NO_TESTS[reason], key="no_tests", values={"reason": reason})


def _other_intervals(result: IntervalResult) -> Iterator[Note]:
    """Say how the intervals about the recommended one compare with it."""
    if result.recommended_h is None:
        return
    if result.decided_by == "limit":
        yield from _best_without_limit(result, result.recommended_h)
    elif result.recommended_h == SHORTEST_INTERVAL:
        yield Note("No real line is tested every hour: check the inputs.", key="check_inputs")
    else:
        shortest, longest = result.near_recommended_h
        span = f"{duration(shortest)} on" if math.isinf(longest) else f"{duration(shortest)} to {duration(longest)}"
        if result.has_costs:
            text = f"From {span} the yearly cost is at most 5 % higher."
        else:
            text = f"From {span} a protection is out at most 5 % longer."
        yield Note(text, key="near_best", values={"shortest_h": shortest, "longest_h": longest})


def _best_without_limit(result: IntervalResult, limit: float) -> Iterator[Note]:
    """Yield which interval would be best if the longest permitted interval did not apply."""
    best = result.cheapest_h if result.has_costs else result.optimum_h
    # Nothing is known about the intervals past the end of the search.
    if best == limit or (best is None and limit >= LONGEST_INTERVAL):
        return
    when = every(best) if best else "less often"
    if result.has_costs:
        text = f"Testing {when} would cost less."
    else:
        text = f"Testing {when} would give a higher availability."
    yield Note(text, key="best_without_limit", values={"interval_h": best})


def _optimum_beside_costs(result: IntervalResult) -> Iterator[Note]:
    """Say why the paper's optimum, which stands beside the recommendation, differs from it."""
    if not result.has_costs:
        return
    if result.optimum_h is None:
        text = f"The paper's model has no optimum, as availability still rises at {duration(LONGEST_INTERVAL)}."
        yield Note(text, key="no_optimum")
    else:
        yield Note("The paper's optimum counts availability, not cost.", key="optimum_ignores_cost")


def _interval_in_use(result: IntervalResult) -> Iterator[Note]:
    """Compare the interval in use with the recommended one."""
    interval, now, best = result.study.interval, result.at_interval, result.at_recommended
    if interval is None or now is None:
        return
    if interval == result.recommended_h:
        yield Note("The interval in use is the recommended one.", key="in_use_is_recommended")
    elif loss := _loss_in_use(result, every(interval), now, best):
        yield loss
    elif not _is_past_limit(result):
        yield Note(f"Testing {every(interval)}, as now, leaves less than 5 % to gain.", key="in_use_is_near_best")


def _loss_in_use(result: IntervalResult, when: str, now: IntervalFigures, best: IntervalFigures) -> Note | None:
    """Return what the interval in use loses, or None if it is near the best."""
    if result.has_costs and now.cost_per_yr is not None and best.cost_per_yr is not None:
        if now.cost_per_yr <= NEAR_BEST * best.cost_per_yr:
            return None
        extra = now.cost_per_yr - best.cost_per_yr
        text = f"Testing {when}, as now, costs {number(extra, 3)} a year more."
        return Note(text, key="in_use_costs_more", values={"extra_per_yr": extra})
    if now.unavailability <= NEAR_BEST * best.unavailability:
        return None
    if not best.unavailability:
        return Note(f"Testing {when}, as now, is all that takes a protection out.", key="only_tests_take_out")
    ratio = now.unavailability / best.unavailability
    text = f"Testing {when}, as now, leaves a protection out {number(ratio, 3)} times as long."
    return Note(text, key="in_use_is_out_longer", values={"ratio": ratio})


def _quoted_figures(result: IntervalResult) -> tuple[float, IntervalFigures]:
    """Return the interval at which faults are quoted, with its figures: that in use, or else the recommended one."""
    return result.study.interval or result.followed_h, result.at_interval or result.at_recommended


def _badly_cleared_faults(result: IntervalResult) -> Note:
    _, figures = _quoted_figures(result)
    left, missed = figures.left_to_backup_per_yr, figures.both_miss_per_yr
    first = f"a fault is left to the back-up {how_often(left)}" if left else "no fault is left to the back-up"
    second = f"both miss one {how_often(missed)}" if missed else "none is missed by both"
    text = f"Now {first}, and {second}." if result.at_interval else f"As recommended, {first}, and {second}."
    return Note(text, key="badly_cleared", values={"left_to_backup_per_yr": left, "both_miss_per_yr": missed})


def _is_past_limit(result: IntervalResult) -> bool:
    interval, limit = result.study.interval, result.study.longest_interval
    return bool(interval and limit and interval > limit)


def _doubtful_costs(result: IntervalResult) -> Iterator[Note]:
    if not any(result.study.prices):
        return
    names = {"test": "a test", "backup_clears": "the back-up clearing", "both_miss": "both missing"}
    if not result.has_costs:
        yield Note(
            "The costs come to 0 at every interval, so availability decides.", warning=True, key="costs_are_zero"
        )
    elif empty := [key for key, cost in result.study.costs if cost is None]:
        if len(empty) == 1:
            text = f"No cost is entered for {names[empty[0]]}, so it counts as 0."
        else:
            text = f"No cost is entered for {listed([names[key] for key in empty])}, so they count as 0."
        yield Note(text, warning=True, key="empty_costs", values={"costs": empty})
    elif not result.study.costs.test:
        text = "Tests count as free here, so the recommendation ignores what they take."
        yield Note(text, warning=True, key="free_tests")


def _common_causes(result: IntervalResult) -> Iterator[Note]:
    """Warn if common causes make up most of the badly cleared faults."""
    interval, figures = _quoted_figures(result)
    without = result.without_common_causes.at(interval) if result.study.has_common_causes else None
    if without is None:
        return
    left, missed = without.left_to_backup_per_yr, without.both_miss_per_yr
    share_left, share_missed = (
        dominant_share(figures.left_to_backup_per_yr, left),
        dominant_share(figures.both_miss_per_yr, missed),
    )
    parts = []
    if share_left:
        parts.append(
            _with_figure(f"{share_in_words(share_left, is_all=not left)} of the faults left to the back-up", left)
        )
    if share_missed:
        part = f"{share_in_words(share_missed, is_all=not missed)} of the faults that both miss"
        # The published model has next to no other way for both to miss, so its figure would only mislead.
        parts.append(_with_figure(part, missed) if result.model.extended else part)
    if parts:
        text = f"Common causes make up {listed(parts)}. Check that their rates fit your line."
        values = {"share_left_to_backup": share_left, "share_both_miss": share_missed, "without": without}
        yield Note(text, warning=True, key="common_causes_dominate", values=values)


def _with_figure(faults: str, per_year_without: float) -> str:
    """Return the phrase on some faults, with how often they would occur without common causes, unless never."""
    return f"{faults} ({how_often(per_year_without)} without them)" if per_year_without else faults


def _published_model(result: IntervalResult) -> Iterator[Note]:
    """Warn if the published model understates the faults that both protections miss."""
    interval, figures = _quoted_figures(result)
    extended = None if result.model.extended else result.extended.at(interval)
    if extended is None or extended.both_miss_per_yr <= _MUCH_HIGHER * figures.both_miss_per_yr:
        return
    ratio = extended.both_miss_per_yr / figures.both_miss_per_yr if figures.both_miss_per_yr else math.inf
    often = f"{number(ratio, 3)} times as often" if ratio < 100 else how_often(extended.both_miss_per_yr)
    text = f"The published model leaves out faults that find both already out. In the extended one both miss {often}."
    values = {"ratio": ratio, "both_miss_per_yr": extended.both_miss_per_yr}
    yield Note(text, warning=True, key="extended_model_differs", values=values)
