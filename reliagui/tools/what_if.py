"""What if: any key figure of any kind of study, plotted over one or two of its inputs.

The settings call the first input `vary`, and it is the x-axis. They call the optional second input `against`, and each
of its values gives one curve. A *point* is one combination of their values.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from reliagui.core import formatting
from reliagui.core.problems import Location, Problem, Refusal, quoted
from reliagui.core.progress import step
from reliagui.inputs.fields import Count
from reliagui.inputs.links import VALUES
from reliagui.inputs.typed import Changes
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table
from reliagui.studies.base import Measure, Study
from reliagui.studies.kinds import kind_of
from reliagui.tools.evaluate import BaseCase, figures_with
from reliagui.tools.sweeps import Sweep, sweep_of

MAX_POINTS = 5000
MAX_CURVES = 24
_LOG_AXIS_RATIO = 300
"""The y-axis is logarithmic if the largest figure is more than this many times the smallest."""
_Grid = list[list[float | None]]
"""The plotted figure, with a row for each value of the first input and a column for each curve."""


class _Point(NamedTuple):
    """One variant of the case, and what came of solving it."""

    amounts: list[float]
    """The value of each varied input, in the unit of its sweep."""
    caption: str
    figures: list[float | None]
    why_input_ignored: str = ""
    """A clause that says which input the result ignores and why, or "" if it ignores none."""
    refusal: str = ""
    """Why the variant has no result, or ""."""


def chosen_measure(study: Study, key: str) -> Measure:
    """Return the key figure with this key, or the leading one if the key is empty."""
    measure = next((measure for measure in kind_of(study).measures(study) if key in ("", measure.key)), None)
    if measure is None:
        raise Refusal(f"This case has no key figure {quoted(key)}; choose another.")
    return measure


def what_if_blocks(base: BaseCase) -> list[Block]:
    """Return the page for the case's What if settings: any warnings, a chart and a table."""
    settings = base.study.what_if
    if not settings.vary.input:
        return [Note("Choose an input to vary, and the key figure is drawn against it.", key="choose_input")]
    raw, variables = base.raw, base.variables
    sweeps = [sweep_of(settings.vary, "vary", variables, raw)]
    if settings.against.input:
        sweeps.append(sweep_of(settings.against, "against", variables, raw))
    _check_size(*sweeps)
    measures = _measures(base, sweeps)
    points = _solved_points(base, sweeps, measures)

    first, measure = sweeps[0], measures[0]
    title = f"{measure.label} against {first.variable.label}"
    curves = len(points) // len(first.values)
    grid = [[point.figures[0] for point in points[start : start + curves]] for start in range(0, len(points), curves)]
    if len(sweeps) == 1 or settings.all_figures:
        table = _table_of_points(title, sweeps, measures, points)
    else:
        table = _table_of_curves(title, first, sweeps[1], measure, grid)
    table = replace(table, sheet_name=f"{measure.sheet_label or measure.label} against {first.variable.label}")
    labels = [measure.label] if len(sweeps) == 1 else _curve_labels(sweeps[1])
    return [*_refusal_notes(points), *_ignored_input_notes(points), _chart(title, first, labels, grid, measure), table]


def _measures(base: BaseCase, sweeps: Sequence[Sweep]) -> list[Measure]:
    """Return the key figure to plot, followed by the others if they are all to be tabulated."""
    # An input that the case leaves empty, such as a load, can bring key figures with it.
    try:
        study = base.study_with(_changes(sweeps, [0] * len(sweeps)))
    except Refusal:
        study = base.study
    shown = chosen_measure(study, base.study.what_if_figure)
    if not base.study.what_if.all_figures:
        return [shown]
    return [shown, *(measure for measure in kind_of(study).measures(study) if measure.key != shown.key)]


def _solved_points(base: BaseCase, sweeps: Sequence[Sweep], measures: Sequence[Measure]) -> list[_Point]:
    """Solve every combination of the values. The last sweep changes fastest."""
    combinations = list(product(*(range(len(sweep.values)) for sweep in sweeps)))
    points = []
    for done, indices in enumerate(combinations):
        chosen = list(zip(sweeps, indices, strict=True))
        amounts = [sweep.amounts[index] for sweep, index in chosen]
        caption = " and ".join(sweep.captions[index] for sweep, index in chosen)
        with step("What if", done / len(combinations)):
            try:
                figures, why_input_ignored = figures_with(base, _changes(sweeps, indices), measures)
                points.append(_Point(amounts, caption, figures, why_input_ignored))
            except Refusal as refusal:
                points.append(_Point(amounts, caption, [None] * len(measures), refusal=str(refusal)))
    return points


def _changes(sweeps: Sequence[Sweep], indices: Sequence[int]) -> Changes:
    changes: dict[Location, object] = {}
    for sweep, index in zip(sweeps, indices, strict=True):
        changes |= sweep.variable.set_to(sweep.values[index])
    return changes


def _table_of_points(title: str, sweeps: Sequence[Sweep], measures: Sequence[Measure], points: list[_Point]) -> Table:
    columns = [sweep.column() for sweep in sweeps]
    columns += [Column(measure.label, finer_style(measure), measure.unit) for measure in measures]
    return Table(title, columns, [[*point.amounts, *point.figures] for point in points])


def _table_of_curves(title: str, first: Sweep, second: Sweep, measure: Measure, grid: _Grid) -> Table:
    columns = [first.column(), *(Column(caption, finer_style(measure)) for caption in second.captions)]
    rows: list[list[Cell]] = [[amount, *row] for amount, row in zip(first.amounts, grid, strict=True)]
    figure = f"{measure.label} in {measure.unit}" if measure.unit else measure.label
    return Table(title, columns, rows, f"{figure}. Columns: {second.variable.label}.")


def _refusal_notes(points: Sequence[_Point]) -> list[Note]:
    if not (refused := [point for point in points if point.refusal]):
        return []
    text = f"No result at {formatting.counted(len(refused), 'point')}: at {refused[0].caption}, {refused[0].refusal}"
    return [Note(text, warning=True, key="points_refused", values={"points": [point.amounts for point in refused]})]


def _ignored_input_notes(points: Sequence[_Point]) -> list[Note]:
    """Return a warning on the points at which the result ignores an input. It quotes only the first reason."""
    if not (affected := [point for point in points if point.why_input_ignored]):
        return []
    reason = affected[0].why_input_ignored
    same_reason = [point.caption for point in affected if point.why_input_ignored == reason]
    if len(same_reason) == 1:
        text = f"At {same_reason[0]}, {reason}."
    else:
        text = f"At {len(same_reason)} points, from {same_reason[0]} to {same_reason[-1]}, {reason}."
    if others := len(affected) - len(same_reason):
        text += f" It is similar at {formatting.counted(others, 'other point')}."
    return [Note(text, warning=True, key="input_overruled", values={"points": [point.amounts for point in affected]})]


def _curve_labels(sweep: Sweep) -> list[str]:
    variable = sweep.variable
    name = variable.row if variable.key == VALUES and variable.row else variable.field.label
    return [f"{name} {caption}" for caption in sweep.captions]


def finer_style(measure: Measure) -> Style:
    """Return the style of a key figure in a table of variants, where neighbours may differ only in a late digit."""
    return Style.PRECISE if measure.style is Style.NUMBER else measure.style


def _check_size(first: Sweep, second: Sweep | None = None) -> None:
    curves = len(second.values) if second else 1
    if second and set(first.variable.locations) & set(second.variable.locations):
        raise Refusal(
            Problem("it overlaps the first input; choose another", ("what_if", "against", "input"), "Against")
        )
    if curves > MAX_CURVES or curves * len(first.values) > MAX_POINTS:
        raise Refusal(f"What if is limited to {MAX_CURVES} curves and {formatting.whole(MAX_POINTS)} points in all.")


def _chart(title: str, first: Sweep, labels: list[str], grid: _Grid, measure: Measure) -> Chart:
    values = np.array(grid, dtype=float)
    finite = values[np.isfinite(values)]
    is_log_y = len(finite) > 0 and finite.min() > 0 and finite.max() > _LOG_AXIS_RATIO * finite.min()
    order = [i for i in np.argsort(first.amounts) if math.isfinite(first.amounts[i])]
    x = np.array(first.amounts)[order]
    is_count = isinstance(first.variable.field, Count)
    return Chart(
        title,
        Axis(first.variable.label, first.unit, first.is_log, Style.COUNT if is_count else Style.NUMBER),
        Axis(measure.label, measure.unit, bool(is_log_y), measure.style),
        [Series(label, x, values[order, j], "points") for j, label in enumerate(labels)],
    )
