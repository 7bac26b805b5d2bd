"""Cases side by side: their key figures, the inputs that differ, and their curves laid over each other."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.inputs.listing import input_tables
from reliagui.problems import Refusal
from reliagui.quantities import size_of
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Page, Style, Table
from reliagui.studies.base import Kind, Result, Study

GROUP, FIRST_PAGE = "Compare", "Key figures compared"


class Comparison:
    def __init__(self, kind: Kind, results: Callable[[], Sequence[Result[Any]]]) -> None:
        """Each change is measured from the first of the `results`, which are solved when a page needs them."""
        self._kind, self._solve = kind, results

    def pages(self, own: Sequence[Page]) -> list[Page]:
        builders = {FIRST_PAGE: self._figures, "Inputs that differ": self._inputs}
        pages = [Page(GROUP, title, build) for title, build in builders.items()]
        curves = [page.title for page in own if page.overlay][:2]
        return [*pages, Page(GROUP, "Curves compared", partial(self._curves, curves))] if curves else pages

    @cached_property
    def _results(self) -> Sequence[Result[Any]]:
        if len(results := self._solve()) < 2:
            raise Refusal("Tick the cases to compare this one with. To try a change, Duplicate this case first.")
        return results

    def _figures(self) -> list[Block]:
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
            units = list(dict.fromkeys(found[key].unit for found in own if key in found))
            row: list[Cell] = [Axis(measures[key].label, " against ".join(units)).heading, values[0]]
            for value in values[1:]:
                row += [value, _change(values[0], value) if len(units) == 1 else None]
            rows.append(row)
            styles.append(measures[key].style)
        return [
            Table(FIRST_PAGE, columns, rows, f"Each change is from {self._results[0].study.name}.", row_styles=styles)
        ]

    def _inputs(self) -> list[Block]:
        studies = [result.study for result in self._results]
        inputs = [dict(_flattened(study)) for study in studies]
        rows = [
            [label, *(found.get(label, "–") for found in inputs)]
            for label in dict.fromkeys(k for found in inputs for k in found)
        ]
        differing = [row for row in rows if len(set(row[1:])) > 1]
        loads = [(study.typed.get("load"), study.typed.get("load_clock")) for study in studies]
        if isinstance(loads[0][0], list) and not any(row[0] == "Load" for row in differing):
            # Their summaries are the same, which the loads need not be.
            for part, name in enumerate(("values", "gaps or changes of the clocks")):
                if any(load[part] != loads[0][part] for load in loads):
                    differing.append(["Load", *[f"{name} differ"] * len(studies)])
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


def _flattened(study: Study) -> Iterator[tuple[str, str]]:
    """Every input by a label that is the same from case to case."""
    for table in input_tables(study):
        if table.title == "Settings":
            yield from ((str(label), str(text)) for label, text in table.rows)
            continue
        named = 2 if table.columns[0].label in ("From", "Node") else 1
        seen: dict[str, int] = {}
        for number in range(len(table.rows)):
            cells = [
                cell if isinstance(cell, str) else "" if cell is None else f"{cell:.12g}" for cell in table.rows[number]
            ]
            name = " → ".join(cells[:named])
            seen[name] = seen.get(name, 0) + 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            yield f"{table.title}: {name}", "yes"
            yield from (
                (f"{name}: {c.heading}", cell)
                for c, cell in zip(table.columns[named:], cells[named:], strict=True)
                if cell
            )
        if study.typed.get("repair_crews") and table.title == "Machines":
            yield "Order of the machines", ", ".join(str(row[0]) for row in table.rows)
