"""What if: any key figure of any kind of study against one or two of its inputs."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliagui.core import formatting
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import step
from reliagui.core.quantities import unit_of
from reliagui.inputs.case import POINTS, Variation
from reliagui.inputs.fields import Count, Number
from reliagui.inputs.links import VALUES
from reliagui.inputs.typed import AsTyped, Changes
from reliagui.inputs.variables import Variable
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table
from reliagui.studies.base import Measure, Study
from reliagui.studies.kind import Kind
from reliagui.studies.kinds import kind_of
from reliagui.tools.evaluate import BaseCase, figures_with

MOST_POINTS = 5000
MOST_CURVES = 24


@dataclass(frozen=True)
class Sweep:
    variable: Variable
    values: Sequence[object]
    """As they would be stored in the case."""
    unit: str
    log: bool

    @property
    def amounts(self) -> list[float]:
        return [self.variable.field.amount_in(value, self.unit) for value in self.values]

    def caption(self, index: int) -> str:
        unit = self.unit if isinstance(self.variable.field, Number) else ""
        return f"{self.variable.field.as_typed(self.values[index])} {unit}".strip()

    def column(self) -> Column:
        return Column(self.variable.label, Style.PRECISE, self.unit)


def chosen_measure(kind: Kind, study: Study, key: str) -> Measure:
    measures = kind.measures(study)
    measure = next((measure for measure in measures if key in ("", measure.key)), None)
    if measure is None:
        raise Refusal(f"This case has no key figure {quoted(key)}; choose another.")
    return measure


def what_if_blocks(base: Any, bridge: BaseCase | None = None) -> list[Block]:
    base = bridge or base
    study = base.study
    kind, plan = kind_of(study), study.what_if
    if not plan.vary.input:
        return [Note("Choose an input to vary, and the key figure is drawn against it.")]
    raw, variables = base.raw, base.variables
    first = sweep_of(plan.vary, "vary", variables, raw)
    second = sweep_of(plan.against, "against", variables, raw) if plan.against.input else None
    _check_size(first, second)
    # An input that the case leaves empty, such as a load, can bring key figures with it.
    try:
        widened = base.study_with(_changes(first, 0, second, 0))
    except Refusal:
        widened = study
    measure = chosen_measure(kind, widened, study.what_if_figure)
    measures = [measure, *(m for m in kind.measures(widened) if plan.all_figures and m.key != measure.key)]

    curves = len(second.values) if second else 1
    points = [(i, j) for i in range(len(first.values)) for j in range(curves)]
    figures: dict[tuple[int, int], list[float | None]] = {}
    refused: list[str] = []
    overruled: list[tuple[str, str]] = []
    for done, (i, j) in enumerate(points):
        point = first.caption(i) + (f" and {second.caption(j)}" if second else "")
        with step("What if", done / len(points)):
            try:
                figures[i, j], why = figures_with(base, _changes(first, i, second, j), measures)
                overruled += [(point, why)] if why else []
            except Refusal as refusal:
                figures[i, j] = [None] * len(measures)
                refused.append(f"at {point}, {refusal}")

    captions = [second.caption(j) for j in range(curves)] if second else [measure.label]
    grid = [[figures[i, j][0] for j in range(curves)] for i in range(len(first.values))]
    title = f"{measure.label} against {first.variable.label}"
    sheet_name = f"{measure.sheet_label or measure.label} against {first.variable.label}"
    if plan.all_figures or not second:
        sweeps = [first, second] if second else [first]
        amounts = [sweep.amounts for sweep in sweeps]
        columns = [*(sweep.column() for sweep in sweeps), *(Column(m.label, _finer(m), m.unit) for m in measures)]
        rows: list[list[Cell]] = [
            [*(amount[index] for amount, index in zip(amounts, point, strict=False)), *figures[point]]
            for point in points
        ]
        table = Table(title, columns, rows, sheet_name=sheet_name)
    else:
        columns = [first.column(), *(Column(caption, _finer(measure)) for caption in captions)]
        rows = [[amount, *row] for amount, row in zip(first.amounts, grid, strict=True)]
        unit = f" in {measure.unit}" if measure.unit else ""
        note = f"{measure.label}{unit}. Columns: {second.variable.label}."
        table = Table(title, columns, rows, note, sheet_name=sheet_name)
    labels = [f"{_curve_name(second.variable)} {caption}" for caption in captions] if second else captions
    blocks: list[Block] = [_chart(title, first, labels, grid, measure), table]
    if overruled:
        blocks.insert(0, _overruled_note(overruled))
    if refused:
        blocks.insert(0, Note(f"No result at {formatting.counted(len(refused), 'point')}: {refused[0]}", warning=True))
    return blocks


def _overruled_note(points: Sequence[tuple[str, str]]) -> Note:
    """From each such point's caption and reason. A reason's figures can differ from point to point."""
    why = points[0][1]
    alike = [caption for caption, reason in points if reason == why]
    others = len(points) - len(alike)
    more = f" It is similar at {formatting.counted(others, 'other point')}." if others else ""
    where = alike[0] if len(alike) == 1 else f"{len(alike)} points, from {alike[0]} to {alike[-1]}"
    return Note(f"At {where}, {why}.{more}", warning=True)


def _curve_name(variable: Variable) -> str:
    return variable.row if variable.key == VALUES and variable.row else variable.field.label


def _finer(measure: Measure) -> Style:
    return Style.PRECISE if measure.style is Style.NUMBER else measure.style


def _changes(first: Sweep, i: int, second: Sweep | None, j: int) -> Changes:
    changes = first.variable.set_to(first.values[i])
    return changes | second.variable.set_to(second.values[j]) if second else changes


def _check_size(first: Sweep, second: Sweep | None) -> None:
    curves = len(second.values) if second else 1
    if second and set(first.variable.locations) & set(second.variable.locations):
        raise Refusal(
            Problem("it overlaps the first input; choose another", ("what_if", "against", "input"), "Against")
        )
    if curves > MOST_CURVES or curves * len(first.values) > MOST_POINTS:
        raise Refusal(f"What if is limited to {MOST_CURVES} curves and {formatting.whole(MOST_POINTS)} points in all.")


def sweep_of(variation: Variation, side: str, variables: Sequence[Variable], raw: AsTyped) -> Sweep:
    def refusal(key: str, cause: object) -> Refusal:
        return Refusal(Problem(str(cause), ("what_if", side, key), side.capitalize()))

    variable = next((v for v in variables if (v.key, v.row) == (variation.input, variation.row)), None)
    if variable is None:
        row = f" for {quoted(variation.row)}" if variation.row else ""
        raise refusal("input", f"this case has no input {quoted(variation.input)}{row}; choose another")
    field = variable.field
    listed = variation.spacing == "list"
    if listed:
        texts = [("values", text.strip()) for text in re.split(r"[;\t\n]|,\s", variation.values) if text.strip()]
    else:
        texts = [("start", variation.start.strip()), ("stop", variation.stop.strip())]
    if not texts or not all(text for _, text in texts):
        raise refusal("values" if listed else "stop" if texts[0][1] else "start", "enter the values to take")
    # In "1; 2; 5 yr" the unit belongs to all of them.
    units = [unit for _, text in texts if (unit := unit_of(text))]
    if len(set(units)) > 1 and len(units) < len(texts):
        raise refusal("values", "with more than one unit in the list, each value needs its own")
    unit = units[0] if units else field.shown_unit(variable.stored(raw))
    values = [field.from_typing(text, unit) for _, text in texts]
    for (key, _), value in zip(texts, values, strict=True):
        try:
            field.amount_in(value, unit)
        except Refusal as error:
            raise refusal(key, error) from None
    amounts = [field.amount_in(value, unit) for value in values]
    if listed:
        return Sweep(variable, values, unit, min(amounts) > 0 and max(amounts) >= 1000 * min(amounts))

    try:
        count = POINTS.read(variation.points)
    except Refusal as error:
        raise refusal("points", error) from None
    log = variation.spacing == "log"
    if not all(map(math.isfinite, amounts)) or (log and min(amounts) <= 0):
        raise refusal("start", "this range cannot start or end at 0")
    spaced = (np.geomspace if log else np.linspace)(amounts[0], amounts[1], count).tolist()
    if isinstance(field, Count):
        spaced = list(dict.fromkeys(map(round, spaced)))
    return Sweep(variable, [field.from_typing(formatting.plain(amount), unit) for amount in spaced], unit, log)


def _chart(title: str, first: Sweep, labels: list[str], grid: list[list[float | None]], measure: Measure) -> Chart:
    values = np.array(grid, dtype=float)
    finite = values[np.isfinite(values)]
    wide = len(finite) > 0 and finite.min() > 0 and finite.max() > 300 * finite.min()
    order = [i for i in np.argsort(first.amounts) if math.isfinite(first.amounts[i])]
    x = np.array(first.amounts)[order]
    whole = isinstance(first.variable.field, Count)
    return Chart(
        title,
        Axis(first.variable.label, first.unit, first.log, Style.COUNT if whole else Style.NUMBER),
        Axis(measure.label, measure.unit, bool(wide), measure.style),
        [Series(label, x, values[order, j], "points") for j, label in enumerate(labels)],
    )
