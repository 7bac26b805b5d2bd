"""The sentences that a block diagram and a fault tree share: single points of failure, and what to improve first."""

from collections.abc import Mapping
from typing import Any

from reliagui.formatting import listed, percent, probability
from reliagui.studies.logic.analysis import LogicResult
from reliagui.ties import leaders


def described(name: str, labels: Mapping[str, str]) -> str:
    return f"{name} ({labels[name]})" if labels.get(name) else name


def single_points(result: LogicResult[Any]) -> str:
    """For a structure that can both work and fail."""
    singles = result.single_points or []
    causes = [name for name in singles if _is_common_cause(result, name)]
    if not singles:
        return "There is no single point of failure."
    names = [*(name for name in singles if name not in causes), *(f"the common cause {name}" for name in causes)]
    text = f"{listed(names)} {'is a single point' if len(names) == 1 else 'are single points'} of failure."
    return f"T{text[1:]}" if singles == causes else text


def first_to_improve(result: LogicResult[Any], labels: Mapping[str, str], failure: str) -> str:
    """`labels` has every part or event, and `failure` names the probability that the advice lowers."""
    names, importance = result.model.names, result.importance
    shares = {event: share for event, share in enumerate(importance.criticality.tolist()) if share > 0}
    if not shares:
        return ""
    first, *equals = leaders(shares)
    name = names[first]
    is_member = any(name in cause.members for cause in result.study.common_causes)
    advice = (
        f"Tackle the common cause {name}" if _is_common_cause(result, name) else f"Improve {described(name, labels)}"
    )
    text = f"{advice} first" + (f", or equally {listed([names[event] for event in equals], 3)}" if equals else "")
    subject = "its own failures account" if is_member else "it accounts"
    text += f": {subject} for {percent(shares[first])} of the {failure}"
    doubled = importance.if_working[first] + result.chances[0, first] ** 2 * importance.birnbaum[first]
    before, after = probability(result.top_chances[0], 3), probability(float(doubled), 3)
    if name in labels and not is_member and before != after:
        text += f", and an independent duplicate would cut that from {before} to {after}"
    return f"{text}."


def _is_common_cause(result: LogicResult[Any], name: str) -> bool:
    return not result.outline.row(name)
