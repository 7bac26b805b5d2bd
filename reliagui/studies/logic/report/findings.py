"""The findings that a block diagram and a fault tree share: the target, the weak points and the outages.

`result.leading`, `long_run` and `compared_with_target` each describe the whole scheme on one basis, such as the mean
over the mission. Their `top` is the probability that the scheme is failed, and `working` is its complement. An *event*
is an index into `result.model.names`. It is a part, a common cause, or a whole standby group. `labels` has the
description of each part, by name.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reliagui.core.formatting import duration, how_often, listed, listed_as, percent, probability, share_of
from reliagui.core.rounding import AgainstTarget
from reliagui.core.ties import tied_for_highest
from reliagui.report.model import Note
from reliagui.studies.dependence import dependences_in
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.inputs.maintenance import Basis
from reliagui.studies.logic.report.schedule_advice import ScheduleAdvice


def described(name: str, labels: Mapping[str, str]) -> str:
    """Return the name, with its description in brackets if it has one."""
    return f"{name} ({labels[name]})" if labels.get(name) else name


def in_reading_order(result: LogicResult[Any], notes: Sequence[Note]) -> list[Note]:
    """Return the findings, then the result's cautions, the other warnings, and the reasons for missing figures."""
    findings, warnings = [note for note in notes if not note.warning], [note for note in notes if note.warning]
    return [*findings, *result.cautions, *warnings, *result.omissions]


def target_verdict(result: LogicResult[Any]) -> Iterator[Note]:
    """Yield whether the target is met, if the case has a target."""
    target, allowed, judged = result.target, result.allowed_by_target, result.compared_with_target
    if target is None or allowed is None:
        return
    if judged is None:
        text = "The target cannot be judged: there is no availability or mean to hold against it."
        yield Note(text, warning=True, key="target_not_judged")
        return
    is_long_run = judged is result.long_run
    # `allowed` is the highest acceptable probability of being failed, which is the smaller of target and 1 − target.
    is_availability_target = target > allowed
    if is_availability_target:
        name, shown = "availability" if is_long_run else "mean availability", percent
        figure = AgainstTarget(judged.working, target, result.meets_target, is_minimum=True)
    else:
        name, shown = result.figure_names[Basis.LONG_RUN if is_long_run else Basis.MEAN], probability
        figure = AgainstTarget(judged.top, target, result.meets_target)
    if result.meets_target:
        text = f"Meets the target {name} of {shown(figure.target)}, with {shown(figure)}."
    else:
        text = f"Misses the target {name} of {shown(figure.target)}, with {shown(figure)}."
    yield Note(text, passed=result.meets_target, key="target", values={"target": target, "figure": float(figure)})


def single_points(result: LogicResult[Any]) -> Note:
    """Return the sentence on single points of failure, for a structure that can both work and fail."""
    singles = result.single_points or []
    if not singles and dependences_in(result.study):
        text = "Equipment that the linked parts share may be a single point of failure."
        return Note(text, key="shared_single_point")
    if not singles:
        return Note("There is no single point of failure.", key="no_single_point")
    causes = [name for name in singles if _is_common_cause(result, name)]
    parts = [name for name in singles if name not in causes]
    if not causes:
        names = listed(parts)
    elif not parts:
        names = listed_as("The common cause", causes, 3)
    elif len(parts) < 6:
        names = listed([*parts, listed_as("the common cause", causes, 3)])
    else:
        names = f"{listed(parts)}, and {listed_as('the common cause', causes, 3)}"
    text = f"{names} is a single point of failure." if len(singles) == 1 else f"{names} are single points of failure."
    return Note(text, key="single_points", values={"parts": parts, "common_causes": causes})


def advice(result: LogicResult[Any], labels: Mapping[str, str]) -> Iterator[Note]:
    """Yield what to improve first, and what other test schedules would give. `labels` has an entry for every part."""
    schedule = ScheduleAdvice(result)
    if not schedule.test_downtime_dominates:
        yield from _first_to_improve(result, labels)
    yield from schedule.test_downtime()
    yield from schedule.more_frequent_tests()
    yield from schedule.staggering()
    yield from schedule.start_up()


def outages(result: LogicResult[Any]) -> Iterator[Note]:
    """Yield how often a repaired scheme is out in the long run, and for how long."""
    long_run = result.long_run
    if not long_run or not long_run.outages_per_yr:
        return
    # A scheme that is out most of the time seldom goes out, so its frequency would make it seem reliable.
    if long_run.top > 0.5:
        text = f"Even with repair it works only {percent(long_run.working)} of the time."
        yield Note(text, key="mostly_out", values={"availability": long_run.working})
        return
    per_yr, hours = long_run.outages_per_yr, long_run.outage_h
    text = f"With repair it goes out {how_often(per_yr)}, for {duration(hours, 2)} on average."
    yield Note(text, key="outages", values={"per_yr": per_yr, "duration_h": hours})
    if linked := result.linked_probabilities:
        text = f"The outages of {listed(linked, 3)} are not counted, because a linked probability has no frequency."
        yield Note(text, key="outages_not_counted", values={"names": linked})
    elif permanent := long_run.permanent_unavailability:
        text = f"With probability {probability(permanent, 3)} it is permanently out, which no repair ends."
        yield Note(text, key="permanently_out", values={"probability": permanent})


def _first_to_improve(result: LogicResult[Any], labels: Mapping[str, str]) -> Iterator[Note]:
    """Yield the event with the largest share of the leading figure, and what a duplicate of that part would give."""
    names = result.model.names
    shares = {event: share for event, share in enumerate(result.leading.shares.tolist()) if share > 0}
    if not shares:
        return
    first, *tied = tied_for_highest(shares)
    name, equals = names[first], [names[event] for event in tied]
    if name in result.outline.branches and len(names) == 1:
        return  # A standby group is one block, and here the only one.
    has_common_cause = any(name in cause.members for cause in result.study.common_causes)
    share = f"{share_of(shares[first])} of the {result.figure_name}"
    if _is_common_cause(result, name):
        text = f"Tackle the common cause {name} first: it accounts for {share}."
    elif has_common_cause:
        text = f"Improve {described(name, labels)} first: its own failures account for {share}."
    else:
        text = f"Improve {described(name, labels)} first: it accounts for {share}."
    if equals:
        text += f" The share is the same for {listed(equals, 3)}."
    yield Note(text, key="improve_first", values={"name": name, "share": shares[first], "equals": equals})
    is_part = name in labels
    if is_part and not has_common_cause:
        yield from _gain_from_duplicate(result, first)


def _gain_from_duplicate(result: LogicResult[Any], event: int) -> Iterator[Note]:
    name, before, after = result.model.names[event], result.leading.top, result.leading.with_duplicate(event)
    shown_before, shown_after = probability(result.beside_target(before)), probability(result.beside_target(after))
    if not after < before or shown_before == shown_after:
        return
    change = f"the {result.figure_name} from {shown_before} to {shown_after}"
    if result.basis is Basis.MEAN and result.parts[name].test_interval:
        text = f"An independent duplicate of {name}, tested at the same times, would cut {change}."
    else:
        text = f"An independent duplicate of {name} would cut {change}."
    yield Note(text, key="duplicate", values={"name": name, "before": before, "after": after})


def _is_common_cause(result: LogicResult[Any], name: str) -> bool:
    """Return whether an event is a common cause. Every other event has a row among the parts or the branches."""
    return not result.outline.row(name)
