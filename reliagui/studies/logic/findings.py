"""The sentences that a block diagram and a fault tree share: the verdict, weak points, outages and warnings."""

from collections.abc import Iterable, Mapping
from typing import Any

from reliagui.core.formatting import (
    AgainstTarget,
    duration,
    how_often,
    listed,
    listed_as,
    percent,
    probability,
    share_of,
)
from reliagui.core.ties import leaders
from reliagui.report.model import Note
from reliagui.studies.dependence import dependences_in
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.schedule_advice import ScheduleAdvice
from reliagui.studies.logic.upkeep import Basis


def described(name: str, labels: Mapping[str, str]) -> str:
    return f"{name} ({labels[name]})" if labels.get(name) else name


def framed(result: LogicResult[Any], sentences: Iterable[str], *more: Note) -> list[Note]:
    """The sentences as one paragraph, after the verdict and before the warnings."""
    paragraph, verdict = Note(" ".join(filter(None, sentences))), _verdict(result)
    said = {note.text for note in result.cautions}
    others = [Note(warning, warning=True) for warning in result.warnings if warning not in said]
    return [*verdict, paragraph, *result.cautions, *more, *others]


def _verdict(result: LogicResult[Any]) -> list[Note]:
    target, allowed, focus = result.target, result.allowed_by_target, result.held_to_target
    if target is None or allowed is None:
        return []
    if focus is None:
        return [Note("The target cannot be judged: there is no availability or mean to hold against it.", warning=True)]
    is_long_run = focus is result.long_run
    if target > allowed:
        name, shown = "availability" if is_long_run else "mean availability", percent
        figure = AgainstTarget(focus.working, target, result.meets_target, is_minimum=True)
    else:
        name, shown = result.figure_names[Basis.LONG_RUN if is_long_run else Basis.MEAN], probability
        figure = AgainstTarget(focus.top, target, result.meets_target)
    wanted, found = shown(figure.target), shown(figure)
    text = f"{'Meets' if result.meets_target else 'Misses'} the target {name} of {wanted}, with {found}."
    return [Note(text, passed=result.meets_target)]


def outages(result: LogicResult[Any]) -> str:
    long_run = result.long_run
    if not long_run or not long_run.outages_per_yr:
        return ""
    # What is mostly out seldom goes out, so its frequency would make it seem reliable.
    if long_run.top > 0.5:
        return f"Even with repair it works only {percent(long_run.working)} of the time."
    often, length = how_often(long_run.outages_per_yr), duration(long_run.outage_h, 2)
    text = f"With repair it goes out {often}, for {length} on average."
    if linked := result.linked_probabilities:
        text += f" That leaves out the outages of {listed(linked, 3)}, because a linked probability has no frequency."
    elif long_run.out_for_good:
        text += f" Besides, with probability {probability(long_run.out_for_good, 3)} it is out for good."
    return text


def single_points(result: LogicResult[Any]) -> str:
    """For a structure that can both work and fail."""
    singles = result.single_points or []
    causes = [name for name in singles if _is_common_cause(result, name)]
    if not singles and dependences_in(result.study):
        return "Equipment that the linked parts share may be a single point of failure."
    if not singles:
        return "There is no single point of failure."
    parts = [name for name in singles if name not in causes]
    shared = [listed_as("the common cause", causes, 3)] * bool(causes)
    names = listed([*parts, *shared]) if len(parts) < 6 else ", and ".join([listed(parts), *shared])
    text = f"{names} {'is a single point' if len(singles) == 1 else 'are single points'} of failure."
    return f"T{text[1:]}" if singles == causes else text


def advice(result: LogicResult[Any], labels: Mapping[str, str]) -> tuple[str, list[Note]]:
    """What to do first, by the leading figure, and any change that one click makes. `labels` has every part."""
    schedule = ScheduleAdvice(result)
    first = "" if schedule.comes_first else _first_to_improve(result, labels)
    return " ".join(filter(None, [first, schedule.time_out(), schedule.more_often()])), schedule.staggering()


def _first_to_improve(result: LogicResult[Any], labels: Mapping[str, str]) -> str:
    names, focus = result.model.names, result.focus
    shares = {event: share for event, share in enumerate(focus.shares.tolist()) if share > 0}
    if not shares:
        return ""
    first, *equals = leaders(shares)
    name = names[first]
    is_member = any(name in cause.members for cause in result.study.common_causes)
    if name in result.outline.branches and len(names) == 1:
        return ""  # A standby group is one block, and here the only one.
    action = (
        f"Tackle the common cause {name}" if _is_common_cause(result, name) else f"Improve {described(name, labels)}"
    )
    text = f"{action} first" + (f", or equally {listed([names[event] for event in equals], 3)}" if equals else "")
    subject = "its own failures account" if is_member else "it accounts"
    text += f": {subject} for {share_of(shares[first])} of the {result.figure_name}"
    if name not in labels or is_member:
        return f"{text}."
    doubled = focus.with_duplicate(first)
    before, after = probability(result.beside_target(focus.top)), probability(result.beside_target(doubled))
    if doubled < focus.top and before != after:
        alike = ", tested at the same times," * bool(result.basis is Basis.MEAN and result.parts[name].test_interval)
        text += f", and an independent duplicate{alike} would cut that from {before} to {after}"
    return f"{text}."


def _is_common_cause(result: LogicResult[Any], name: str) -> bool:
    return not result.outline.row(name)
