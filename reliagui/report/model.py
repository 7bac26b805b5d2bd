"""A report says what to show, once. Every string in it is plain text, never markup."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, Flag, auto
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple, TypeVar, overload

from reliagui.core import formatting
from reliagui.core.problems import Problem, Refusal, Remedy
from reliagui.core.progress import checkpoint
from reliagui.report.column_format import format_for
from reliagui.report.diagrams.diagram import Annotation, Diagram
from reliagui.report.diagrams.parts import Part
from reliagui.report.gantt import Gantt

Cell = str | int | float | None
Numbers = Sequence[float] | Any
_Item = TypeVar("_Item")

AT_THE_MEDIANS = "at_the_medians"
"""The key of the caution that a margin or a remedy leaves no room for the uncertainty of the inputs."""
CASES_COMPARED = "cases_compared"
"""The key of a table with a row for each compared case. Its second column is the figure that judges the cases."""


class Abridged:
    """A str or a number that a page shows without its last digits. A workbook and a copy get them all."""

    @property
    def shown(self) -> str:
        raise NotImplementedError


class Written(Abridged, str):
    """Numbers with their units as they are stored, which a page shows with the reader's marks."""

    @property
    def shown(self) -> str:
        return str(self)


class Style(Enum):
    TEXT = auto()
    COUNT = auto()
    ROUGH = auto()
    NUMBER = auto()
    PRECISE = auto()
    PROBABILITY = auto()
    PERCENT = auto()
    DURATION = auto()
    """Hours, which are shown in the unit that suits them, such as 4.5 days."""
    DATE = auto()
    """Days since the start of 1970, as Matplotlib counts them."""

    def show(self, value: Cell) -> str:
        if isinstance(value, Abridged):
            return formatting.local_stored(value.shown)
        if isinstance(value, str):
            return value
        if value is None:
            return "" if self is Style.TEXT else formatting.NO_VALUE
        if self is Style.TEXT:
            return formatting.local_decimals(formatting.plain(value))
        if self is Style.DURATION:
            return formatting.duration(value)
        if self is Style.DATE:
            return f"{datetime.datetime(1970, 1, 1) + datetime.timedelta(minutes=round(value * 1440)):%Y-%m-%d %H:%M}"
        if isinstance(value, int) and self not in (Style.PROBABILITY, Style.PERCENT):
            return formatting.whole(value)
        if self is Style.PROBABILITY:
            return formatting.probability(value)
        if self is Style.PERCENT:
            return formatting.percent(value)
        return formatting.number(value, {Style.ROUGH: 3, Style.PRECISE: 7}.get(self, 4))

    def alone(self, value: Cell) -> str:
        """A figure by itself, with the digits that it has in a column, final zeros included."""
        return self.show(value) if self is Style.PRECISE else self.for_all([value])(value)

    def for_all(self, cells: Iterable[Cell]) -> Callable[[Cell], str]:
        """Shows cells in the one format that suits these."""
        if self in (Style.TEXT, Style.COUNT, Style.DURATION, Style.DATE):
            return self.show
        scale, unit = (100, " %") if self is Style.PERCENT else (1, "")
        numbers = [scale * number for number in map(_as_float, cells) if number is not None]
        digits, certain = 3 if self is Style.ROUGH else 4, scale if self is Style.PROBABILITY or unit else None
        chosen = format_for(numbers, digits, 7 if self is Style.PRECISE else digits, certain)

        def show(cell: Cell) -> str:
            number = None if _is_near_target(cell, digits, certain) else _as_float(cell)
            text = None if number is None else chosen.show(scale * number)
            return self.show(cell) if text is None else text + unit

        return show


def _is_near_target(cell: Cell, digits: int, certain: float | None) -> bool:
    """Whether it needs more digits than its column gives it."""
    if isinstance(cell, float) and certain == 1:
        digits = max(digits, formatting.decimals_near_one(cell))
    return formatting.needs_more_digits(cell, digits)


def _as_float(cell: Cell) -> float | None:
    is_number = isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < 2**53)
    return float(cell) if is_number and cell is not None and not isinstance(cell, Abridged) else None


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: Cell
    unit: str = ""
    style: Style = Style.NUMBER
    help: str = ""
    key: str = ""
    """Of the measure that it shows, by which it gets its band."""
    band: tuple[float | None, float | None] | None = None
    """The 5th and 95th percentiles over the draws."""

    @property
    def band_text(self) -> str:
        if not self.band:
            return ""
        low, high = self.band
        if low is None or math.isinf(low):
            return "no finite band"
        if high is None or math.isinf(high):
            return f"{self.band_end(low)} or more"
        start, end = self.band_end(low), self.band_end(high)
        amount, _, unit = start.rpartition(" ")
        is_one_unit = isinstance(self.value, str) and end.removesuffix("s").endswith(f" {unit.removesuffix('s')}")
        return f"{amount if is_one_unit else start} to {end}"

    @property
    def band_aside(self) -> str:
        return f" ({self.band_text})" if self.band else ""

    def band_end(self, end: float | None) -> str:
        """A band is good to two or three digits, which near 1 are those of the distance from 1."""
        if end is None or not math.isfinite(end):
            return formatting.number(end)
        if isinstance(self.value, str):
            return formatting.duration_like(self.value, end, 2)
        if self.style in (Style.PROBABILITY, Style.PERCENT) and end > 0.9:
            rough = float(formatting.plain(1 - float(f"{1 - end:.2g}"), 15))
        else:
            close = all(other is not None and abs(other - end) <= 0.02 * abs(end) for other in self.band or ())
            rough = end if close else float(f"{end:.3g}")
        if isinstance(self.value, formatting.AgainstTarget):
            exact, rounded = self.value.likewise(end), self.value.likewise(rough)
            return self.style.show(rounded if rounded.is_met == exact.is_met else exact)
        return self.style.show(rough)

    @property
    def text(self) -> str:
        unit = self.unit if isinstance(self.value, int | float) else ""
        return f"{self.style.alone(self.value)} {unit}".strip()


@dataclass(frozen=True)
class Note:
    """A sentence or a paragraph."""

    text: str
    warning: bool = False
    window_only: bool = False
    """An invitation or a limit of the view, which has no place in a document."""
    passed: bool | None = None
    """For a verdict against a target, whether that is met."""
    remedy: Remedy | None = None
    """An edit that would end the warning."""
    is_unsure: bool = False
    """The target is met at the medians, but too many draws miss it."""
    key: str = ""
    """The identifier of a verdict, a finding or an assumption. Code and tests find it by this, never by its text."""
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The numbers and names that the text quotes, by name."""

    @property
    def standing(self) -> Literal["met", "unsure", "missed"] | None:
        return None if self.passed is None else "missed" if not self.passed else "unsure" if self.is_unsure else "met"

    @property
    def marked(self) -> str:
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
        own = list(run)
        paragraphs += [Note(as_paragraph(own))] if is_plain else own
    return paragraphs


@dataclass(frozen=True)
class Column:
    label: str
    style: Style = Style.NUMBER
    unit: str = ""
    help: str = ""
    holds_days: bool = False
    """Its text is dates such as 2024-03-31, which a workbook stores as dates."""
    is_aside: bool = False
    """It explains the other columns or follows from them, so a narrow window may leave it to the row's tooltip."""
    key: str = ""
    """The identifier by which code finds the column. A column of inputs has the key of its field in the file."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, self.unit)


@dataclass(frozen=True)
class OnDemand(Sequence[_Item]):
    """A sequence whose items are computed when they are read, so that it can be a billion long."""

    length: int
    item: Callable[[int], _Item]

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | Sequence[_Item]:
        if isinstance(index, slice):
            return [self.item(i) for i in range(self.length)[index]]
        return self.item(range(self.length)[index])


def rows_of(*columns: Numbers) -> Sequence[Sequence[Cell]]:
    """Table rows from arrays or lists of equal length."""

    def row(index: int) -> list[Cell]:
        cells = [column[index] for column in columns]
        return [cell.item() if hasattr(cell, "item") else cell for cell in cells]

    return OnDemand(len(columns[0]), row)


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: Sequence[str] = ()
    """For each row, the key of the diagram shape that it belongs to."""
    row_styles: Sequence[Style] = ()
    """For a table of unlike figures, the style of each row's numbers. Percent columns keep their own."""
    is_work_list: bool = False
    """Each row is something to do, so a document prints it as fully as a table of inputs."""
    is_importable: bool = False
    """It can be read back as inputs, from a sheet that holds nothing else."""
    rows_in_summary: int = 0
    """Of a tool's ranking, how many a summary has under the tool's chart."""
    stands_for: str = ""
    """The key of a table of inputs that it includes, and that a summary therefore does not print again."""
    sheet_name: str = ""
    """Of its sheet, if not the title."""
    in_brief: Table | None = None
    """What the PDF's summary prints in its place."""
    key: str = ""
    """The identifier by which code finds the table. A table of inputs has the key of its list in the file."""

    def style_of(self, row: int, column: int) -> Style:
        own = self.columns[column].style
        return self.row_styles[row] if self.row_styles and own not in (Style.TEXT, Style.PERCENT) else own

    def shown(self, row: int) -> list[str]:
        if self.row_styles:
            return [self.style_of(row, column).alone(cell) for column, cell in enumerate(self.rows[row])]
        return [show(cell) for show, cell in zip(self._formats, self.rows[row], strict=False)]

    def sample(self, most: int) -> list[int]:
        """About so many rows, from all over the table."""
        # Rows whose keys are found on demand come from a search, in order, so only the first are at hand.
        count = min(len(self.rows), most) if isinstance(self.keys, OnDemand) else len(self.rows)
        return sorted({*range(0, count, count // most + 1), *range(count)[-1:]})

    @cached_property
    def _formats(self) -> list[Callable[[Cell], str]]:
        rows = [self.rows[number] for number in self.sample(max(4, min(60, 2000 // max(1, len(self.columns)))))]
        return [
            column.style.for_all(row[position] for row in rows if position < len(row))
            for position, column in enumerate(self.columns)
        ]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    log: bool = False
    style: Style = Style.NUMBER
    weibull: bool = False
    """For shares that have failed, the upright axis of Weibull probability paper."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, self.unit)


def time_axis(hours: Any) -> tuple[Axis, Any]:
    """An axis in hours or in years, whichever suits, and the times in its unit."""
    return (Axis("Time", "yr"), hours / 8760) if hours[-1] >= 2 * 8760 else (Axis("Time", "h"), hours)


@dataclass(frozen=True)
class Series:
    label: str
    x: Numbers
    y: Numbers
    look: Literal["line", "dashed", "points", "steps", "bars", "dots", "spans"] = "line"
    bounds: Sequence[tuple[float, float]] = ()
    """For bars by category, a whisker on each. For spans, where each begins and ends in the category that x counts."""
    tone: int | None = None
    """A colour of its own instead of the next one."""
    redrawn: Callable[[Any], tuple[Numbers, Numbers] | None] | None = None
    """For a main curve: its x and y in the result of a draw. Every draw must give the same x."""
    band: tuple[Numbers, Numbers, Numbers] | None = None
    """Some x, with the 5th and 95th percentiles of y at each."""
    band_label: str = ""


@dataclass(frozen=True)
class Mark:
    """A vertical line at `x`, or a band from `x` to `until`."""

    label: str
    x: float
    until: float | None = None


@dataclass(frozen=True)
class Chart:
    """With `categories`, x counts them from 0 and the bars lie on their side, starting from `baseline`."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    categories: Sequence[str] = ()
    stacked: bool = False
    baseline: float = 0.0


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
    parts: Callable[[float, float], Sequence[Part]] | None = None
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
