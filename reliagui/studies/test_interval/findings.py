"""What the results mean, in sentences."""

import math
from dataclasses import replace

from reliagui.formatting import duration, how_often, listed, number
from reliagui.report.model import Note
from reliagui.studies.test_interval.analysis import IntervalResult
from reliagui.studies.test_interval.inputs import SHORTEST_INTERVAL

_MUCH_HIGHER = 1.5


def hours_and_more(hours: float) -> str:
    return f"{number(hours, 3)} h" + (f" ({duration(hours)})" if hours >= 72 else "")


def findings(result: IntervalResult) -> list[Note]:
    notes = [Note(" ".join(filter(None, [_optimum(result), _present(result), _recommendation(result)])))]
    study, now = result.study, result.at_interval
    if now and now.abnormal_unavailability and not result.model.extended:
        extended = IntervalResult(study, replace(result.model, extended=True)).at_interval
        if extended and (ratio := extended.abnormal_unavailability / now.abnormal_unavailability) >= _MUCH_HIGHER:
            text = f"Index IV is {number(ratio, 3)} times as high in the extended model"
            notes.append(Note(f"{text}, where both protections can fail unnoticed.", warning=True))
    costs = {
        "a test": study.costs.test,
        "the back-up clearing": study.costs.backup_clears,
        "both missing": study.costs.both_miss,
    }
    if any(study.prices) and (empty := [name for name, cost in costs.items() if cost is None]):
        notes.append(Note(f"No cost is entered for {listed(empty)}, so it counts as 0.", warning=True))
    return notes


def _optimum(result: IntervalResult) -> str:
    if result.optimum_h == SHORTEST_INTERVAL:
        return "Availability is highest at 1 h, the shortest interval tried."
    if result.optimum_h is not None:
        return ""
    sides = (result.study.primary, result.study.backup)
    if not any(side.failure for side in sides):
        reason = "the protections never fail, so a test only takes them out of service"
    elif not any(side.failure * (1 - side.monitoring) for side in sides):
        reason = "monitoring finds every failure, so a test only takes protection out of service"
    else:
        reason = "line faults expose the few hidden failures sooner than tests pay off"
    return f"There is no optimum, as availability still rises at 1,000,000 h: {reason}."


def _present(result: IntervalResult) -> str:
    interval, now, best = result.study.interval, result.at_interval, result.at_optimum
    if interval is None or now is None:
        return "Enter the interval in use to see what it costs you."
    shortest, longest = result.near_best_h
    if shortest <= interval <= longest:
        verdict = "is within 5 % of the best"
    elif best and best.unavailability:
        ratio = number(now.unavailability / best.unavailability, 3)
        verdict = f"leaves protection unavailable {ratio} times as long as the optimum"
    else:
        verdict = "is more often than pays" if interval < shortest and math.isinf(longest) else "is not near the best"
    return (
        f"Testing every {duration(interval).removeprefix('1 ')} {verdict}. A fault is then left to the back-up "
        f"{how_often(now.left_to_backup_per_yr)}, and both miss one {how_often(now.both_miss_per_yr)}."
    )


def _recommendation(result: IntervalResult) -> str:
    study, advised = result.study, result.recommended_h
    priced, limit = any(study.prices), study.longest_interval
    if advised is None:
        return "The yearly cost still falls at 1,000,000 h, so at these costs no routine test pays." if priced else ""
    if not priced and limit is None:
        return ""
    why = "the longest permitted" if advised == limit else "the cheapest" if priced else "the optimum"
    text = f"Recommended: {hours_and_more(advised)}, {why}"
    then, now = result.at(advised), result.at_interval
    if then and then.cost_per_yr is not None:
        text += f", at {number(then.cost_per_yr, 3)} a year" + (
            f" against {number(now.cost_per_yr, 3)} now" if now else ""
        )
    exceeded = limit is not None and study.interval is not None and study.interval > limit
    return f"{text}. The interval in use is longer than permitted." if exceeded else f"{text}."
