"""The sentences of a report: its verdict, findings, warnings and assumptions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, Literal, NamedTuple

from reliagui.core.formatting import listed
from reliagui.core.problems import Remedy

AT_THE_MEDIANS = "at_the_medians"
"""The key of the caution that a margin or a remedy leaves no room for the uncertainty of the inputs."""


@dataclass(frozen=True)
class Note:
    """A verdict, a finding, a warning or an assumption, in whole sentences."""

    text: str
    warning: bool = False
    window_only: bool = False
    """Whether it is a prompt or a limit of the window, which has no place in a document."""
    passed: bool | None = None
    """For a verdict on a target, whether the target is met."""
    remedy: Remedy | None = None
    """An edit that would end the warning."""
    is_unsure: bool = False
    """Whether there is a reason to doubt that the target is met, although the ordinary result meets it."""
    key: str = ""
    """The identifier of a verdict, a finding or an assumption. Code and tests find it by this, never by its text."""
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The numbers and names that the text quotes, by name."""

    @property
    def standing(self) -> Literal["met", "unsure", "missed"] | None:
        """How the case stands against its target, or None if the note judges no target."""
        if self.passed is None:
            return None
        if not self.passed:
            return "missed"
        return "unsure" if self.is_unsure else "met"

    @property
    def marked(self) -> str:
        """The text, after the mark of its standing."""
        return {None: "", "met": "✔ ", "unsure": "⚠ ", "missed": "✖ "}[self.standing] + self.text

    @property
    def is_plain(self) -> bool:
        """Whether it is ordinary text, with no mark, colour or button of its own."""
        return not (self.warning or self.window_only or self.remedy) and self.passed is None

    def followed_by(self, sentence: str) -> Note:
        """Return the same note with one more sentence at its end."""
        return replace(self, text=f"{self.text} {sentence}")


class Conclusion(NamedTuple):
    """The verdict of a case and its findings."""

    verdict: Note | None
    findings: Sequence[Note]

    @property
    def notes(self) -> list[Note]:
        """The verdict and then the findings."""
        return [self.verdict, *self.findings] if self.verdict else list(self.findings)


def as_paragraph(notes: Iterable[Note]) -> str:
    """Return the texts of the notes as one paragraph."""
    return " ".join(note.text for note in notes)


def in_paragraphs(notes: Iterable[Note]) -> list[Note]:
    """Return the notes for print: each run of plain notes becomes one paragraph, and the others stand alone."""
    paragraphs: list[Note] = []
    for is_plain, run in groupby(notes, key=lambda note: note.is_plain):
        run_notes = list(run)
        paragraphs += [Note(as_paragraph(run_notes))] if is_plain else run_notes
    return paragraphs


def doubted(verdict: Note, reason: str) -> Note:
    """Return the verdict with a sentence that doubts it, if it says that a target is met.

    The `reason` is a clause that can follow "because".
    """
    if not verdict.passed:
        return verdict
    return replace(verdict.followed_by(f"This is not sure, because {reason}."), is_unsure=True)


def with_unsure_cases(verdict: Note, unsure: Sequence[str], passing: Sequence[str]) -> Note:
    """Return the verdict on several cases with a sentence that doubts it, if some `passing` cases are `unsure`."""
    if not unsure:
        return verdict
    if len(unsure) == len(passing):
        sentence = "However, that is not sure."
    else:
        sentence = f"However, that is not sure for {listed(unsure, 3)}."
    return replace(verdict.followed_by(sentence), is_unsure=True)
