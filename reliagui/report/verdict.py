"""Qualifies a verdict that a target is met, where there is a reason to doubt it."""

from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import listed
from reliagui.report.model import Note


def doubted(verdict: Note, reason: str) -> Note:
    """Return the verdict with a sentence that doubts it, if it says that a target is met.

    The `reason` is a clause that can follow "because".
    """
    if not verdict.passed:
        return verdict
    return replace(verdict.followed_by(f"This is not sure, because {reason}."), is_unsure=True)


def with_unsure_cases(verdict: Note, unsure: Sequence[str]) -> Note:
    """Return the verdict on several cases with a sentence that names those that may miss their targets after all."""
    if not unsure:
        return verdict
    if len(unsure) == 1:
        sentence = f"However, it is not sure that {unsure[0]} meets its target."
    else:
        sentence = f"However, it is not sure that {listed(unsure, 3)} meet their targets."
    return replace(verdict.followed_by(sentence), is_unsure=True)
