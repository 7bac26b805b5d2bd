"""Cases side by side: their key figures, the inputs that differ, and their curves laid over each other."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import size_of
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Page, Style, Table, deferred
from reliagui.report.verdict import doubted
from reliagui.studies.base import Result
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kind import Kind
from reliagui.tools.differences import differing_inputs
from reliagui.tools.uncertainty.bands import finish
from reliagui.tools.uncertainty.comparing import Contest
from reliagui.tools.uncertainty.verdicts import Verdicts

GROUP, FIRST_PAGE = "Compare", "Key figures compared"
_INVITATION = "Tick the cases to compare this one with. To try a change, Duplicate this case first."
_EARLY_DRAWS = 64


class Comparison:
    def __init__(self, kind: Kind, results: Callable[[], Sequence[Result[Any]]]) -> None:
        """Each change is measured from the first of the `results`, which are solved when a page needs them."""
        self._kind, self._solve = kind, results

    def pages(self, own: Sequence[Page], with_chances: bool = True) -> list[Page]:
        figures = partial(self._figures, with_chances)
        builders: dict[str, Callable[[], list[Block]]] = {FIRST_PAGE: figures, "Inputs that differ": self._inputs}
        first, *others = (Page(GROUP, title, partial(self._or_invitation, build)) for title, build in builders.items())
        if curves := [page.title for page in own if page.overlay][:2]:
            overlaid = partial(self._or_invitation, partial(self._curves, curves))
            others.append(Page(GROUP, "Curves compared", deferred(Chart, overlaid)))
        return [replace(first, draws=self._draws) if with_chances else first, *others]

    def chances(self) -> list[Block]:
        """What all the draws say, for a document, which has its own place for that."""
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
        with suppress(Refusal):  # The page itself says why.
            if len(self._results) > 1:
                yield from self._verdicts.draws(_EARLY_DRAWS)
                yield from Contest(self._results).draws()
                yield from self._verdicts.draws()

    @property
    def _verdicts(self) -> Verdicts:
        return Verdicts(self._results if self._kind.compared else ())

    def _conclusion(self, with_chances: bool) -> list[Block]:
        if not self._kind.compared:
            return []
        if not with_chances:
            finish(self._verdicts.draws())  # Such a page is a document's, and has no draws of its own.
        blocks = self._verdicts.qualified(self._kind.compared(self._results), with_chances)
        if blocks and isinstance(blocks[0], Note) and self._dependences:
            name, reason = next(iter(self._dependences.items()))
            return [*doubted([blocks[0]], f"in {name}, {reason}"), *blocks[1:]]
        return blocks

    @cached_property
    def _dependences(self) -> dict[str, str]:
        """By the quoted name of a case, why its figures are not sure."""
        studies = (result.study for result in self._results)
        return {quoted(study.name): found.reason for study in studies for found in dependences_in(study)[:1]}

    def _figures(self, with_chances: bool) -> list[Block]:
        own = [{measure.key: measure for measure in self._kind.measures(result.study)} for result in self._results]
        measures = {key: measure for found in reversed(own) for key, measure in found.items()}
        columns = [Column("Figure", Style.TEXT), Column(self._results[0].study.name)]
        for other in self._results[1:]:
            columns += [Column(other.study.name), Column("Change", Style.PERCENT, help="Relative to the first case.")]
        rows, styles = [], []
        for key in dict.fromkeys(key for found in own for key in found):
            values = [
                found[key].of(result) if key in found else None
                for found, result in zip(own, self._results, strict=True)
            ]
            if all(value is None for value in values):
                continue
            units = list(dict.fromkeys(found[key].unit for found in own if key in found))
            row: list[Cell] = [Axis(measures[key].label, " against ".join(units)).heading, values[0]]
            for value in values[1:]:
                row += [value, _change(values[0], value) if len(units) == 1 else None]
            rows.append(row)
            styles.append(measures[key].style)
        notes = [f"Each change is from {self._results[0].study.name}."]
        notes += (f"The figures of {name} are not sure, because {why}." for name, why in self._dependences.items())
        return [
            *self._conclusion(with_chances),
            *(Contest(self._results).blocks() if with_chances else ()),
            Table(FIRST_PAGE, columns, rows, " ".join(notes), row_styles=styles),
        ]

    def _inputs(self) -> list[Block]:
        studies = [result.study for result in self._results]
        differing = differing_inputs(studies)
        columns = [Column("Input", Style.TEXT), *(Column(study.name, Style.TEXT) for study in studies)]
        return [Table("Inputs that differ", columns, differing)] if differing else [Note("The inputs are the same.")]

    def _curves(self, titles: Sequence[str]) -> list[Block]:
        reports = [self._kind.report(result) for result in self._results]
        blocks: list[Block] = []
        for title in titles:
            charts = {
                result.study.name: block
                for result, report in zip(self._results, reports, strict=True)
                for page in report.pages
                if page.title == title
                for block in page.blocks()[:1]
                if isinstance(block, Chart)
            }
            if charts:
                first = next(iter(charts.values()))
                series = [
                    replace(
                        c.series[0],
                        label=name,
                        x=_converted(c.series[0].x, c.x, first.x),
                        y=_converted(c.series[0].y, c.y, first.y),
                    )
                    for name, c in charts.items()
                ]
                blocks.append(replace(first, title=f"{first.title}, by case", series=series, marks=()))
        return blocks


def _change(before: float | None, after: float | None) -> float | None:
    if before is None or after is None or not (math.isfinite(before) and math.isfinite(after)):
        return None
    if math.isclose(before, after, rel_tol=1e-11):
        return 0.0
    return after / before - 1 if before else None


def _converted(values: Any, axis: Axis, wanted: Axis) -> Any:
    return np.asarray(values, float) * float(size_of(axis.unit) / size_of(wanted.unit))
