"""Cases side by side: their key figures, the inputs that differ, and their curves laid over each other.

If inputs are uncertain, the draws add two things. `Contest` gives the *chances*: how often one case beats the first,
draw by draw. `Verdicts` says how sure each case's own verdict is. A kind's `compared` function, if it has one, gives
its own conclusion on the cases. A *dependence* means that parts which the model takes as independent may not be so.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import size_of
from reliagui.report.comparison import KEY_FIGURES_COMPARED, ComparedFigure, ComparedFigures
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Page, Role, Style, Table, deferred, doubted
from reliagui.studies.base import Result
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kind import Kind
from reliagui.tools.differences import differing_inputs
from reliagui.tools.uncertainty.bands import finish
from reliagui.tools.uncertainty.comparing import Contest, Verdicts

_KEY_FIGURES = "Key figures compared"
_INVITATION = "Tick the cases to compare this one with. To try a change, Duplicate this case first."
_MAX_CURVE_PAGES = 2
_EARLY_DRAWS = 64
"""The draws of each verdict that are solved before the slower comparison, so that a doubt shows soon."""


class Comparison:
    """Builds the pages of Compare for some cases of one kind."""

    def __init__(self, kind: Kind, results: Callable[[], Sequence[Result[Any]]]) -> None:
        """The `results` are solved when a page needs them. Each change is measured from the first of them."""
        self._kind, self._solve = kind, results

    def pages(self, case_pages: Sequence[Page], with_chances: bool = True) -> list[Page]:
        """Return the pages of the key figures, of the inputs that differ and, if there are any, of the curves.

        The curves are chosen from `case_pages`, the pages of the first case. Without `with_chances`, the first page
        leaves out how often one case beats another in the draws.
        """
        page = partial(Page, "Compare", role=Role.COMPARISON)
        figures = partial(self._or_invitation, partial(self._key_figure_blocks, with_chances))
        pages = [
            page(_KEY_FIGURES, figures, draws=self._draws if with_chances else None, key=KEY_FIGURES_COMPARED),
            page("Inputs that differ", partial(self._or_invitation, self._input_blocks), key="inputs_that_differ"),
        ]
        if curves := [case_page.identifier for case_page in case_pages if case_page.overlay][:_MAX_CURVE_PAGES]:
            overlaid = deferred(Chart, partial(self._or_invitation, partial(self._curve_blocks, curves)))
            pages.append(page("Curves compared", overlaid, key="curves_compared"))
        return pages

    def key_figures(self) -> ComparedFigures:
        """Return every key figure for which at least one case has a value."""
        by_case = [{measure.key: measure for measure in self._kind.measures(result.study)} for result in self._results]
        figures = []
        for key in dict.fromkeys(key for measures in by_case for key in measures):
            case_measures = [measures.get(key) for measures in by_case]
            pairs = zip(case_measures, self._results, strict=True)
            values = [measure.of(result) if measure else None for measure, result in pairs]
            if any(value is not None for value in values):
                present = [measure for measure in case_measures if measure]
                units = list(dict.fromkeys(measure.unit for measure in present))
                figures.append(ComparedFigure(present[0].label, units, present[0].style, values))
        return ComparedFigures([result.study.name for result in self._results], figures)

    def chances(self) -> list[Block]:
        """Solve all the draws, and return the blocks on how often one case beats another.

        An exported document asks for its pages without the chances, and puts these blocks in a place of its own.
        """
        finish(self._draws())
        with suppress(Refusal):
            return Contest(self._results).blocks() if len(self._results) > 1 else []
        return []

    def _or_invitation(self, build: Callable[[], list[Block]]) -> list[Block]:
        return build() if len(self._results) > 1 else [Note(_INVITATION, window_only=True)]

    @cached_property
    def _results(self) -> Sequence[Result[Any]]:
        return self._solve()

    def _draws(self) -> Iterator[None]:
        """Solve the draws of the first page in steps. It yields after each step, so that the page can be updated."""
        with suppress(Refusal):  # The page shows the same refusal when it is built.
            if len(self._results) > 1:
                yield from self._verdicts.draws(_EARLY_DRAWS)
                yield from Contest(self._results).draws()
                yield from self._verdicts.draws()

    @property
    def _verdicts(self) -> Verdicts:
        return Verdicts(self._results if self._kind.compared else ())

    def _conclusion(self, with_chances: bool) -> list[Block]:
        """Return the kind's own conclusion, with the doubts that the draws and dependent parts raise."""
        if not self._kind.compared:
            return []
        if not with_chances:
            finish(self._verdicts.draws())  # This page has no `draws` step that would solve them later.
        blocks = self._verdicts.qualified(self._kind.compared(self._results), with_chances)
        if blocks and isinstance(blocks[0], Note) and self._dependences:
            name, reason = next(iter(self._dependences.items()))
            return [doubted(blocks[0], f"in {name}, {reason}"), *blocks[1:]]
        return blocks

    @cached_property
    def _dependences(self) -> dict[str, str]:
        """The reason why the figures of a case are not sure, by the quoted name of the case."""
        studies = (result.study for result in self._results)
        return {quoted(study.name): found.reason for study in studies for found in dependences_in(study)[:1]}

    def _key_figure_blocks(self, with_chances: bool) -> list[Block]:
        table = self._figure_table()
        blocks = self._conclusion(with_chances)
        if with_chances:
            blocks += Contest(self._results).blocks()
        return [*blocks, table]

    def _figure_table(self) -> Table:
        """Return a table with a row for each figure. After the first case, each has its values and their changes."""
        compared = self.key_figures()
        first_name, *other_names = compared.names
        columns = [Column("Figure", Style.TEXT), Column(first_name)]
        for name in other_names:
            columns += [Column(name), Column("Change", Style.PERCENT, help="Relative to the first case.")]
        rows = []
        for figure in compared.figures:
            first, *others = figure.values
            row: list[Cell] = [figure.heading, first]
            for value in others:
                row += [value, _change(first, value) if len(figure.units) == 1 else None]
            rows.append(row)
        notes = [f"Each change is from {first_name}."]
        notes += (f"The figures of {name} are not sure, because {why}." for name, why in self._dependences.items())
        styles = [figure.style for figure in compared.figures]
        return Table(_KEY_FIGURES, columns, rows, " ".join(notes), row_styles=styles, key=KEY_FIGURES_COMPARED)

    def _input_blocks(self) -> list[Block]:
        studies = [result.study for result in self._results]
        differing = differing_inputs(studies)
        columns = [Column("Input", Style.TEXT), *(Column(study.name, Style.TEXT) for study in studies)]
        return [Table("Inputs that differ", columns, differing)] if differing else [Note("The inputs are the same.")]

    def _curve_blocks(self, identifiers: Sequence[str]) -> list[Block]:
        """Return a chart for each of these pages, which has the first curve of that page for each case."""
        reports = [self._kind.report(result) for result in self._results]
        blocks: list[Block] = []
        for identifier in identifiers:
            charts = {
                result.study.name: block
                for result, report in zip(self._results, reports, strict=True)
                for page in report.pages
                if page.identifier == identifier
                for block in page.blocks()[:1]
                if isinstance(block, Chart)
            }
            if charts:
                first = next(iter(charts.values()))
                series = [
                    replace(
                        chart.series[0],
                        label=name,
                        x=_converted(chart.series[0].x, chart.x, first.x),
                        y=_converted(chart.series[0].y, chart.y, first.y),
                    )
                    for name, chart in charts.items()
                ]
                blocks.append(replace(first, title=f"{first.title}, by case", series=series, marks=()))
        return blocks


def _change(before: Cell, after: Cell) -> float | None:
    """Return the relative change, or None if there is none to give."""
    if not (
        isinstance(before, int | float)
        and isinstance(after, int | float)
        and math.isfinite(before)
        and math.isfinite(after)
    ):
        return None
    if math.isclose(before, after, rel_tol=1e-11):
        return 0.0
    return after / before - 1 if before else None


def _converted(values: Any, axis: Axis, wanted: Axis) -> Any:
    """Return the values of one axis in the unit of another."""
    return np.asarray(values, float) * float(size_of(axis.unit) / size_of(wanted.unit))
