"""Qualifies a verdict that a target is met, where there is a reason to doubt it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import listed
from reliagui.report.model import Note

_FULL_STOP = re.compile(r"\. ")
_SHORTENED_WORD = re.compile(r"\b(?:St|Mt|Ft|No|Nr|Gen|Aux|Sub|Tr|Co|Ltd|Inc|no|nr|vs|[A-Za-z]\.[A-Za-z])$")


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


def split_verdict(findings: Sequence[Note]) -> tuple[Note | None, list[Note]]:
    """The verdict is the first sentence of the note on the target, or without one of the first finding.

    What follows it in that note leads the other findings, so that no word is lost.
    """
    candidates = [note for note in findings if note.text and not note.window_only]
    judged = [note for note in candidates if note.passed is not None]
    if not candidates:
        return None, list(findings)
    source = (judged or candidates)[0]
    others = [note for note in findings if note is not source]
    if source.warning or source.remedy:
        return source, others
    first, rest = _first_sentence(source.text)
    return replace(source, text=first), [Note(rest), *others] if rest else others


def _first_sentence(text: str) -> tuple[str, str]:
    """A full stop in a name, as in St. Mary or between quotation marks, ends nothing."""
    for stop in _FULL_STOP.finditer(text):
        before = text[: stop.start()]
        is_quoted = before.count('"') % 2
        if not is_quoted and " " in before and not _SHORTENED_WORD.search(before):
            return f"{before}.", text[stop.end() :]
    return text, ""
