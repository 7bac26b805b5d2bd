"""The pages of a report, and the report itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any

from reliagui.core.problems import Problem, Refusal
from reliagui.core.progress import checkpoint
from reliagui.report.diagrams.diagram import Annotation, Diagram, DiagramPart
from reliagui.report.gantt import Gantt
from reliagui.report.model.charts import Chart
from reliagui.report.model.figures import KeyFigure
from reliagui.report.model.notes import Conclusion, Note, as_paragraph
from reliagui.report.model.tables import Table

Picture = Chart | Diagram | Gantt
Block = Note | Table | Picture | Problem
PictureKinds = tuple[type[Picture], ...]
ALL_PICTURES: PictureKinds = (Chart, Diagram, Gantt)


@dataclass(frozen=True)
class Deferred:
    """Stands on a page for a picture that takes work of its own. Only an output that shows its kind builds it."""

    kind: type[Picture]
    build: Callable[[], Sequence[Block]]


def deferred(kind: type[Picture], build: Callable[[], Sequence[Block]]) -> Callable[[], list[Deferred]]:
    """Return the builder of a page that holds nothing but pictures of this kind."""
    return lambda: [Deferred(kind, build)]


class Role(Flag):
    """What a page is to an exported document."""

    DETAIL = 0
    """In the full report only."""
    WHY = auto()
    """Its chart shows why the verdict is what it is. The first such chart goes on page 1."""
    KEY = auto()
    """Its first table is in the summary."""
    MIRROR = auto()
    """Its chart is another's upside down or in other units, and is not printed."""
    APPENDIX = auto()
    TOOL = auto()
    """A tool made it. Its first chart is in the summary."""
    COMPARISON = auto()


@dataclass(frozen=True)
class Page:
    """Built only when it is looked at. The window gathers the pages of one `group` under one tab."""

    group: str
    title: str
    build: Callable[[], Sequence[Block | Deferred]]
    overlay: bool = False
    """Whether its first curve can be laid over the same curve of another case."""
    draws: Callable[[], Iterator[None]] | None = None
    """Solves the draws that it shows. After each step, `blocks` has more of them."""
    role: Role = Role.DETAIL
    sheet_name: str = ""
    """What its chart's sheet is called after, if not the title. Scripts find sheets by name, so that never changes."""
    unbanded: Page | None = None
    """The same page without `draws`, if they only add bands to its charts."""
    key: str = ""
    """The identifier by which code finds the page. Only a page that code looks for needs one."""

    @property
    def identifier(self) -> str:
        """What tells the page from the others of its report, and pairs it with the same page of another case."""
        return self.key or self.title

    def blocks(self, without: PictureKinds = ()) -> Sequence[Block]:
        """Return what the page shows, without computing the kinds of picture that the output leaves out.

        A page that is past a limit says so, and leaves the rest of the report standing.
        """
        if self.unbanded and Chart in without:
            return self.unbanded.blocks(without)
        blocks: list[Block] = []
        try:
            for block in self.build():
                if not isinstance(block, Deferred):
                    blocks.append(block)
                elif block.kind not in without:
                    blocks += block.build()
        except Refusal as refusal:
            return refusal.problems
        return [block for block in blocks if not isinstance(block, without)]

    def printed_blocks(self, without: PictureKinds = ()) -> list[Block]:
        """Return the `blocks` that belong in a document."""
        checkpoint(f"Writing {self.title}")
        return [block for block in self.blocks(without) if not (isinstance(block, Note) and block.window_only)]


def page_named(pages: Iterable[Page], name: str) -> Page | None:
    """Return the page that has this key, as code names it, or this title, as the user picked it."""
    return next((page for page in pages if name and name in (page.key, page.title)), None)


@dataclass(frozen=True)
class Report:
    figures: Sequence[KeyFigure]
    findings: Callable[[], Sequence[Note]]
    pages: Sequence[Page]
    method: Sequence[str]
    """How the results were calculated, a paragraph each."""
    picture: Callable[[], Diagram] | None = None
    """The structure that the user drew, with results on it."""
    annotations: Callable[[], Mapping[str, Annotation]] | None = None
    """Those results by name, for an editor that draws the structure itself."""
    title: str = ""
    subject: str = ""
    inputs: Callable[[], Sequence[Table]] = field(default=tuple)
    sources: Sequence[Table] = ()
    """Those of the `inputs` that say where linked values come from, which even a report without inputs gives."""
    series: Callable[[], Sequence[Table]] = field(default=tuple)
    """Inputs that are too long to print, such as an hourly load."""
    draws: Callable[[], Iterator[None]] | None = None
    """Solves the draws behind the headline. After each step, `banded` and `findings` have more of them."""
    banded: Callable[[], tuple[Sequence[KeyFigure], str]] | None = None
    """The `figures` with their bands so far, and what those are."""
    band_note: str = ""
    parts: Callable[[float, float], Sequence[DiagramPart]] | None = None
    """The `picture` in parts of at most this width and height."""
    inputs_as_numbers: Callable[[], Sequence[Table]] = field(default=tuple)
    in_summary: Callable[[], Sequence[Table]] | None = None
    """What a printed summary has in place of the tables of the key pages, the most pressing first."""
    study: Any = None
    results: Callable[[], Sequence[Any]] = field(default=tuple)
    """Of the `study` and of those that it is compared with, for a document to set side by side."""
    verdict: Callable[[], Note | None] = lambda: None
    """The one sentence that answers the question of the case. It is not among the `findings`."""
    assumptions: Sequence[Note] = ()
    """What the model of this case leaves out, one sentence each and the most important first."""
    notes: str = ""
    """What the user has written about the case."""

    def conclusion(self) -> Conclusion:
        """Compute the verdict and the findings."""
        return Conclusion(self.verdict(), self.findings())

    @property
    def method_and_assumptions(self) -> list[str]:
        """The paragraphs of the method, and one more with the assumptions."""
        return [*self.method, as_paragraph(self.assumptions)] if self.assumptions else list(self.method)


@dataclass(frozen=True)
class Cover:
    title: str
    author: str
    date: str
    program: str

    @property
    def byline(self) -> str:
        return "  ·  ".join(filter(None, [self.author, self.date, self.program]))
