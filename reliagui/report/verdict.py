"""Tells a case's conclusion from the rest of its findings."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import listed
from reliagui.report.model import Note

_FULL_STOP = re.compile(r"\. ")
_SHORTENED_WORD = re.compile(r"\b(?:St|Mt|Ft|No|Nr|Gen|Aux|Sub|Tr|Co|Ltd|Inc|no|nr|vs|[A-Za-z]\.[A-Za-z])$")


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


def doubted(notes: Sequence[Note], reason: str) -> list[Note]:
    """The same notes, but a verdict that the target is met is not sure. The `reason` can follow "because"."""

    def qualified(note: Note) -> Note:
        first, rest = _first_sentence(note.text)
        text = f"{first.removesuffix('.')}; this is not sure, because {reason}. {rest}"
        return replace(note, text=text.rstrip(), is_unsure=True)

    return [qualified(note) if note.passed else note for note in notes]


def but_not_sure(unsure: Sequence[str], passing: Sequence[str]) -> str:
    """Ends a sentence on the cases that pass. It names the unsure ones, unless that is all of them."""
    return ", but that is not sure" + f" for {listed(unsure, 3)}" * (len(unsure) < len(passing)) if unsure else ""


def _first_sentence(text: str) -> tuple[str, str]:
    """A full stop in a name, as in St. Mary or between quotation marks, ends nothing."""
    for stop in _FULL_STOP.finditer(text):
        before = text[: stop.start()]
        is_quoted = before.count('"') % 2
        if not is_quoted and " " in before and not _SHORTENED_WORD.search(before):
            return f"{before}.", text[stop.end() :]
    return text, ""
