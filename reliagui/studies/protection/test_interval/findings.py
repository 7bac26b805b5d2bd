"""What the results mean, in sentences."""

import math

from reliagui.core.formatting import duration, how_often, listed, number
from reliagui.report.model import Note
from reliagui.studies.test_interval.analysis import NEAR_BEST, IntervalFigures, IntervalResult
from reliagui.studies.test_interval.inputs import LONGEST_INTERVAL, SHORTEST_INTERVAL

_MUCH_HIGHER = 1.5


def every(hours: float) -> str:
    return f"every {duration(hours).removeprefix('1 ')}"


def most_of(whole: float, without: float) -> str:
    """The share of a figure that goes with some cause, in words; "" unless that is over half."""
    if without >= whole / 2:
        return ""
    share = 1 - without / whole
    return "all" if not without else "over 99 %" if share > 0.99 else f"{number(100 * share, 2)} %"


def findings(result: IntervalResult) -> list[Note]:
    sentences = [_recommendation(result), _optimum(result), _in_use(result), _faults(result)]
    warnings = [_past_the_limit(result), _missing_costs(result), _common_causes(result), _published_model(result)]
    notes = [Note(" ".join(filter(None, sentences))), *(Note(text, warning=True) for text in warnings if text)]
    if result.study.interval is None:
        notes.append(Note("Enter the interval in use to see what a change would gain.", window_only=True))
    return notes


def _recommendation(result: IntervalResult) -> str:
    advised = result.recommended_h
    if advised is None:
        return _no_tests(result)
    if result.decided_by == "limit":
        unlimited = result.cheapest_h if result.has_costs else result.optimum_h
        if unlimited == advised:
            return f"Test {every(advised)}, the longest permitted."
        better = "cost less" if result.has_costs else "give a higher availability"
        longer = f"Testing {every(unlimited)}" if unlimited else "Testing less often"
        known = unlimited or advised < LONGEST_INTERVAL
        return f"Test {every(advised)}, the longest permitted." + (f" {longer} would {better}." if known else "")
    aim = "the lowest yearly cost" if result.has_costs else "the highest availability"
    if advised == SHORTEST_INTERVAL:
        return f"The shortest interval tried, 1 hour, gives {aim}. No real line is tested so often: check the inputs."
    shortest, longest = result.near_recommended_h
    span = f"From {duration(shortest)} " + ("on" if math.isinf(longest) else f"to {duration(longest)}")
    loss = "it costs at most 5 % more" if result.has_costs else "a protection is out at most 5 % longer"
    return f"Test {every(advised)}, for {aim}. {span} {loss}."


def _no_tests(result: IntervalResult) -> str:
    sides = (result.study.primary, result.study.backup)
    if not any(side.failure for side in sides):
        reason = "neither protection has failures of its own, so a test finds nothing"
    elif not any(side.hidden_failure for side in sides):
        reason = "monitoring finds every failure, so a test finds nothing"
    elif not result.never_testing_is_best:
        return f"No routine test pays within {duration(LONGEST_INTERVAL)}: the best interval is longer still."
    elif result.has_costs:
        reason = "at these costs a test saves less than it costs"
    else:
        reason = "line faults expose hidden failures sooner than tests pay off"
    return f"No routine test pays: {reason}."


def _optimum(result: IntervalResult) -> str:
    """Why the paper's figure, which stands beside the recommendation, is another."""
    if not result.has_costs:
        return ""
    if result.optimum_h is None:
        return f"The paper's model has no optimum, as availability still rises at {duration(LONGEST_INTERVAL)}."
    return "The paper's optimum counts availability, not cost."


def _in_use(result: IntervalResult) -> str:
    interval, now, then = result.study.interval, result.at_interval, result.at_recommended
    if interval is None or now is None:
        return ""
    if interval == result.recommended_h:
        return "The interval in use is the recommended one."
    testing = f"Testing {every(interval)}, as now,"
    if result.has_costs and now.cost_per_yr is not None and then.cost_per_yr is not None:
        if now.cost_per_yr > NEAR_BEST * then.cost_per_yr:
            return f"{testing} costs {number(now.cost_per_yr - then.cost_per_yr, 3)} a year more."
    elif now.unavailability and not then.unavailability:
        return f"{testing} is all that takes a protection out."
    elif now.unavailability > NEAR_BEST * then.unavailability:
        return f"{testing} leaves a protection out {number(now.unavailability / then.unavailability, 3)} times as long."
    return "" if _past_the_limit(result) else f"{testing} leaves less than 5 % to gain."


def _quoted_figures(result: IntervalResult) -> tuple[float, IntervalFigures]:
    """Faults are quoted at the interval in use, or without one at the recommendation."""
    interval = result.study.interval or result.followed_h
    return interval, result.at_interval or result.at_recommended


def _faults(result: IntervalResult) -> str:
    _, at = _quoted_figures(result)
    left, missed = at.left_to_backup_per_yr, at.both_miss_per_yr
    first = f"a fault is left to the back-up {how_often(left)}" if left else "no fault is left to the back-up"
    second = f"both miss one {how_often(missed)}" if missed else "none is missed by both"
    return f"{'Now' if result.at_interval else 'As recommended,'} {first}, and {second}."


def _past_the_limit(result: IntervalResult) -> str:
    interval, limit = result.study.interval, result.study.longest_interval
    return "The interval in use is longer than permitted." if interval and limit and interval > limit else ""


def _missing_costs(result: IntervalResult) -> str:
    study = result.study
    if not any(study.prices):
        return ""
    if not result.has_costs:
        return "The costs come to 0 at every interval, so availability decides."
    costs = {
        "a test": study.costs.test,
        "the back-up clearing": study.costs.backup_clears,
        "both missing": study.costs.both_miss,
    }
    empty = [name for name, cost in costs.items() if cost is None]
    counts = "it counts" if len(empty) == 1 else "they count"
    if empty:
        return f"No cost is entered for {listed(empty)}, so {counts} as 0."
    return "" if study.costs.test else "Tests count as free here, so the recommendation ignores what they take."


def _common_causes(result: IntervalResult) -> str:
    interval, at = _quoted_figures(result)
    without = result.without_common_causes.at(interval) if result.study.has_common_causes else None
    if without is None:
        return ""
    parts = []
    if share := most_of(at.left_to_backup_per_yr, without.left_to_backup_per_yr):
        parts.append(f"{share} of the faults left to the back-up{_otherwise(without.left_to_backup_per_yr)}")
    if share := most_of(at.both_miss_per_yr, without.both_miss_per_yr):
        # The published model has next to no other way for both to miss, so its figure would only mislead.
        otherwise = _otherwise(without.both_miss_per_yr) if result.model.extended else ""
        parts.append(f"{share} of the faults that both miss{otherwise}")
    return f"Common causes make up {listed(parts)}. Check that their rates fit your line." if parts else ""


def _otherwise(per_year: float) -> str:
    return f" ({how_often(per_year)} without them)" if per_year else ""


def _published_model(result: IntervalResult) -> str:
    interval, at = _quoted_figures(result)
    extended = None if result.model.extended else result.extended.at(interval)
    if extended is None or extended.both_miss_per_yr <= _MUCH_HIGHER * at.both_miss_per_yr:
        return ""
    ratio = extended.both_miss_per_yr / at.both_miss_per_yr if at.both_miss_per_yr else math.inf
    often = f"{number(ratio, 3)} times as often" if ratio < 100 else how_often(extended.both_miss_per_yr)
    return f"The published model leaves out faults that find both already out. In the extended one both miss {often}."
