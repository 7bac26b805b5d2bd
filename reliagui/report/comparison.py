"""The cases of one kind side by side, as an exported document shows them.

A "figure" is a key figure, which is a number, and the leading figure is the first of them. "Draws" are the Monte Carlo
samples of the uncertain inputs. Page 1 is the first page of the document.

A "kind" is a kind of study, such as a station. Some kinds compare their cases themselves: they give a conclusion, and
their "own table" (key `CASES_COMPARED`), which has a row for each case. Its first column has the name of the case, and
its second the figure by which the kind judges the cases. The table of key figures (key `KEY_FIGURES_COMPARED`) is the
other way round, with a row for each figure.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, quoted
from reliagui.core.ties import are_tied
from reliagui.report.gantt import Gantt
from reliagui.report.model import (
    CASES_COMPARED,
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    Note,
    Page,
    Series,
    Style,
    Table,
    with_unit,
)

KEY_FIGURES_COMPARED = "key_figures_compared"
"""The key of the table that has a row for each key figure, and of its page."""
_MAX_CASES_AS_COLUMNS = 4
_FIGURES_OF_MANY_CASES = 4
"""With more cases than fit as columns, each case gets a row, which has this many figures."""
_MAX_NOTES_ON_DRAWS = 4
_VISIBLE_SHARE = 0.02
"""Bars that differ by less than this share look the same."""
_LOG_AXIS_RATIO = 100
"""Bars get a logarithmic axis if the longest is more than this many times the shortest."""


@dataclass(frozen=True)
class ComparedFigure:
    """One key figure of several cases."""

    label: str
    units: Sequence[str]
    """The different units that the cases give it in. With more than one, the values cannot be compared."""
    style: Style
    values: Sequence[Cell]
    """One for each case, which is None if the case does not have this figure."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, " against ".join(self.units))

    @property
    def comparable_values(self) -> list[float]:
        """The values if every case has a number and all are in one unit, and otherwise none."""
        numbers = [value for value in self.values if isinstance(value, int | float) and not math.isnan(value)]
        return numbers if len(numbers) == len(self.values) and len(self.units) == 1 else []


@dataclass(frozen=True)
class ComparedFigures:
    """The key figures of several cases, with the leading figure first."""

    names: Sequence[str]
    """The names of the cases, in the order of each figure's `values`."""
    figures: Sequence[ComparedFigure]


@dataclass(frozen=True)
class SideBySide:
    """The comparison of the cases of one kind. Each part is built when a document first reads it."""

    subject: str
    """The title of the kind."""
    figures: Page
    """The page with the kind's conclusion and the table of key figures."""
    differences: Page
    """The page that lists the inputs in which the cases differ."""
    curves: Sequence[Page]
    """The pages whose charts have a curve for each case."""
    key_figures: Callable[[], ComparedFigures]
    why: Callable[[], Chart | None]
    """Returns the chart that explains the verdict, with a curve for each case, or None if they cannot be overlaid."""
    lead_alike: Callable[[], bool]
    """Returns whether the cases lead with the same figure. With different mission times they do not."""
    drawn: Callable[[], Sequence[Block]]
    """Returns the notes and tables that compare the cases over the draws, if any input is uncertain."""

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks of the page of `figures`."""
        return self.figures.printed_blocks()

    @property
    def conclusion(self) -> list[Note]:
        """The kind's own conclusion with its verdict first, or the reasons why a case could not be solved."""
        texts = (block for block in self.blocks if isinstance(block, Note | Problem))
        return [text if isinstance(text, Note) else Note(str(text), warning=True) for text in texts]

    @property
    def chances(self) -> list[Note]:
        """The sentences on how the cases compare over the draws. If there are too many, `tables` alone shows that."""
        notes = [block for block in self._blocks_on_draws if isinstance(block, Note)]
        return notes if len(notes) <= _MAX_NOTES_ON_DRAWS else []

    @property
    def extremes(self) -> list[Note]:
        """A sentence on where the leading figure is lowest and highest, for a kind without a conclusion of its own."""
        compared = self._key_figures
        if not compared or not compared.figures:
            return []
        if not self.lead_alike():
            text = "The cases are not ranked, as they differ in their mission time or their leading figure."
            return [Note(text, key="not_ranked")]
        figure = compared.figures[0]
        if not (values := figure.comparable_values):
            return []

        def cases_at(end: float) -> str:
            names = [quoted(name) for name, value in zip(compared.names, values, strict=True) if are_tied(value, end)]
            return f"{listed(names, 3)}, at {figure.style.show(end)} {figure.units[0]}".strip()

        low, high = min(values), max(values)
        if are_tied(low, high):
            text = f"{figure.label} is the same for {cases_at(low)}."
        else:
            text = f"{figure.label} is lowest for {cases_at(low)}, and highest for {cases_at(high)}."
        return [Note(text, key="extremes", values={"lowest": low, "highest": high})]

    @property
    def tables(self) -> list[Table]:
        """The tables of the page of `figures`, and then those that compare the cases over the draws."""
        return [block for block in (*self.blocks, *self._blocks_on_draws) if isinstance(block, Table)]

    @cached_property
    def leading_table(self) -> Table | None:
        """The table for page 1: the kind's own, or else the key figures. Many cases take a row each."""
        if table_of_cases := self._table(CASES_COMPARED):
            return table_of_cases
        compared = self._key_figures
        if compared and len(compared.names) > _MAX_CASES_AS_COLUMNS:
            return _table_by_case(compared)
        return self._table(KEY_FIGURES_COMPARED)

    @property
    def leads_with_key_figures(self) -> bool:
        """Whether the leading table has the key figures. A kind's own table has only what the cases are judged by."""
        return not self._table(CASES_COMPARED)

    @cached_property
    def differing(self) -> list[Block]:
        """The blocks of the page of `differences`."""
        return self.differences.printed_blocks()

    @cached_property
    def chart(self) -> Chart | None:
        """The chart for page 1: a curve for each case if that is possible, and otherwise a bar for each."""
        if not (compared := self._key_figures):
            return None
        if chart := self.why():
            return chart
        if not self.lead_alike():
            # Bars would compare figures of different missions.
            return next((block for block in self.charts if isinstance(block, Chart)), None)
        figures = list(compared.figures)
        if table_of_cases := self._table(CASES_COMPARED):
            column, values = table_of_cases.columns[1], [row[1] for row in table_of_cases.rows]
            judging_figure = ComparedFigure(column.label, [column.unit], column.style, values)
            figures.insert(0, judging_figure)
        return figure_by_case(compared.names, figures)

    @cached_property
    def charts(self) -> list[Block]:
        """All the blocks of the pages of `curves`, whether or not they are charts."""
        return [block for page in self.curves for block in page.printed_blocks()]

    @cached_property
    def _blocks_on_draws(self) -> Sequence[Block]:
        return self.drawn()

    @cached_property
    def _key_figures(self) -> ComparedFigures | None:
        """None if the page has no table of them, because a case is refused or there is only one."""
        return self.key_figures() if self._table(KEY_FIGURES_COMPARED) else None

    def _table(self, key: str) -> Table | None:
        return next((block for block in self.blocks if isinstance(block, Table) and block.key == key), None)


def _table_by_case(compared: ComparedFigures) -> Table:
    """Return a table with a row for each case, and a column for each of the few figures that most cases have."""
    figures = compared.figures
    fewest_missing_first = sorted(
        range(len(figures)), key=lambda number: sum(value is None for value in figures[number].values)
    )
    chosen = [figures[number] for number in sorted(fewest_missing_first[:_FIGURES_OF_MANY_CASES])]
    columns = [Column("Case", Style.TEXT), *(Column(figure.heading, figure.style) for figure in chosen)]
    rows = list(zip(compared.names, *(figure.values for figure in chosen), strict=True))
    return Table("Cases compared", columns, rows, key=CASES_COMPARED)


def figure_by_case(names: Sequence[str], figures: Sequence[ComparedFigure]) -> Chart | None:
    """Return bars of the first figure in which the cases visibly differ, or else of the first that all cases have."""
    drawable = [
        (figure, values)
        for figure in figures
        if len(values := figure.comparable_values) == len(names) and all(map(math.isfinite, values))
    ]
    if not drawable:
        return None
    differing = [
        (figure, values) for figure, values in drawable if np.ptp(values) > _VISIBLE_SHARE * np.abs(values).max()
    ]
    figure, values = (differing or drawable)[0]
    axis = Axis(figure.heading, log=0 < _LOG_AXIS_RATIO * min(values) < max(values), style=figure.style)
    bars = Series(figure.heading, np.arange(len(names)), values, "bars")
    return Chart(f"{figure.heading}, by case", Axis("Case"), axis, [bars], categories=names)


def with_shared_lines(overlay: Chart, own: Sequence[Chart]) -> Chart:
    """Return the overlay with the dashed lines and the marks, such as a target, that the charts of all cases share.

    `own` has the chart of each case, and `overlay` is the chart in which their curves are laid over each other. Nothing
    is added unless all of them have the same axes.
    """

    def horizontal_lines(chart: Chart) -> list[tuple[str, float]]:
        """Return the label and the height of each dashed horizontal line. The first series never counts as one."""
        flat = (series for series in chart.series[1:] if series.look == "dashed" and len(set(series.y)) == 1)
        return [(series.label, float(series.y[0])) for series in flat]

    if any((chart.x, chart.y) != (overlay.x, overlay.y) for chart in own):
        return overlay
    x_ends = [min(min(series.x) for series in overlay.series), max(max(series.x) for series in overlay.series)]
    shared = [line for line in horizontal_lines(own[0]) if all(line in horizontal_lines(chart) for chart in own)]
    lines = [Series(label, x_ends, [height] * 2, "dashed") for label, height in shared]
    marks = [mark for mark in own[0].marks if all(mark in chart.marks for chart in own)]
    return replace(overlay, series=[*overlay.series, *lines], marks=marks)


def risk_through_the_year(years: Mapping[str, Gantt]) -> Chart:
    """Return a chart of the LOLE that each case has added up by each week. A curve is steep where load is lost."""
    series = [
        Series(name, np.arange(len(year.hours_lost) + 1), np.append(0, np.nancumsum(year.hours_lost)))
        for name, year in years.items()
    ]
    title = "Hours of lost load as they add up through the year, by case"
    return Chart(title, Axis("End of week", style=Style.COUNT), Axis("LOLE so far", "h"), series)
