"""The pages of a report, and the report itself.

A page is a list of blocks. A block is one note, table, picture or problem, and has nothing to do with block diagrams. A
draw is one Monte Carlo sample of the uncertain inputs, and a band is the range of a result over the draws.
"""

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

WHAT_IF_PAGE, WHAT_MATTERS_PAGE = "what_if", "what_matters"
UNCERTAINTY_PAGE, ALL_BANDS_PAGE = "uncertainty", "all_bands"
"""The keys of the tools' pages. They are here so that the window can name them without loading the tools."""

Picture = Chart | Diagram | Gantt
Block = Note | Table | Picture | Problem
PictureKinds = tuple[type[Picture], ...]
ALL_PICTURES: PictureKinds = (Chart, Diagram, Gantt)


@dataclass(frozen=True)
class Deferred:
    """A placeholder for a picture that is slow to compute. Only an output that shows its `kind` calls `build`."""

    kind: type[Picture]
    build: Callable[[], Sequence[Block]]


def deferred(kind: type[Picture], build: Callable[[], Sequence[Block]]) -> Callable[[], list[Deferred]]:
    """Return the builder of a page that holds nothing but pictures of this kind."""
    return lambda: [Deferred(kind, build)]


class Role(Flag):
    """What a page is to an exported document. It decides where the page's blocks are printed."""

    DETAIL = 0
    """It is only in the full report."""
    WHY = auto()
    """Its chart shows why the verdict is what it is. The first such chart goes on page 1."""
    KEY = auto()
    """Its first table is in the summary."""
    MIRROR = auto()
    """Its chart repeats another, as its complement or in other units, and is not printed."""
    APPENDIX = auto()
    TOOL = auto()
    """A tool made the page. Its first chart is in the summary."""
    COMPARISON = auto()


@dataclass(frozen=True)
class Page:
    """A page of results, which is built only when it is looked at. The window lists the pages by `group`."""

    group: str
    title: str
    build: Callable[[], Sequence[Block | Deferred]]
    overlay: bool = False
    """Whether its first curve can be laid over the same curve of another case."""
    draws: Callable[[], Iterator[None]] | None = None
    """Returns an iterator that solves some more draws at each step. After each step, `blocks` uses more draws."""
    role: Role = Role.DETAIL
    sheet_name: str = ""
    """The name of its chart's sheet, if that is not the title. Scripts find sheets by name, so it is fixed."""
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

        If building the page raises a `Refusal`, its problems are returned as the blocks. Other pages are not affected.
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
    """Everything that is shown about one case.

    A kind gives the verdict, the figures, the findings, the assumptions, the pages and the method. `project.reporting`
    adds the rest. Whatever takes time to compute is a function, which a renderer calls only if it needs the answer.
    """

    figures: Sequence[KeyFigure]
    findings: Callable[[], Sequence[Note]]
    pages: Sequence[Page]
    method: Sequence[str]
    """The paragraphs that say how the results were calculated."""
    picture: Callable[[], Diagram] | None = None
    """Returns the structure that the user drew, with results on it."""
    annotations: Callable[[], Mapping[str, Annotation]] | None = None
    """Returns those results by name, for an editor that draws the structure itself."""
    title: str = ""
    """The name of the case."""
    subject: str = ""
    """The title of its kind."""
    inputs: Callable[[], Sequence[Table]] = field(default=tuple)
    sources: Sequence[Table] = ()
    """The tables among the `inputs` that say where linked values come from. The text report has only these."""
    series: Callable[[], Sequence[Table]] = field(default=tuple)
    """Returns the inputs that are too long to print, such as an hourly load."""
    draws: Callable[[], Iterator[None]] | None = None
    """Solves the draws of the key figures, in steps. After each, `banded`, `verdict` and `findings` use more."""
    banded: Callable[[], tuple[Sequence[KeyFigure], str]] | None = None
    """Returns the `figures` with their bands so far, and a note that says how many draws those are from."""
    band_note: str = ""
    """That note, once all the draws are solved and the `figures` themselves have their bands."""
    parts: Callable[[float, float], Sequence[DiagramPart]] | None = None
    """Returns the `picture` in parts of at most this width and height."""
    inputs_as_numbers: Callable[[], Sequence[Table]] = field(default=tuple)
    """Returns the `inputs` in the form that a spreadsheet can calculate with."""
    in_summary: Callable[[], Sequence[Table]] | None = None
    """Returns the tables that a printed summary has in place of the key pages, the most urgent first."""
    study: Any = None
    results: Callable[[], Sequence[Any]] = field(default=tuple)
    """Returns the results of the `study` and of those that it is compared with."""
    verdict: Callable[[], Note | None] = lambda: None
    """Returns the answer to the question of the case. It is not among the `findings`."""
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
    """The title block of an exported document."""

    title: str
    author: str
    date: str
    program: str

    @property
    def byline(self) -> str:
        return "  ·  ".join(filter(None, [self.author, self.date, self.program]))
