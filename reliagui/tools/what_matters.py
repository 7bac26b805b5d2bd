"""What matters most: each input moved down and up by one factor, ranked by its effect on one key figure.

An input is a `Variable`, whose `locations` in the typed case (`base.raw`) all move together. It is one of these:

    a single field   key "load", no `row`
    a cell           key "machines.repair", `row` "G1", location ("machines", 0, "repair")
    a whole column   that same key, no `row`, and the locations of all its filled cells
    a pair           the same field of a primary and its back-up; pairs are not ranked here
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import listed, number, percent, probability
from reliagui.core.problems import Location, Problem, Refusal
from reliagui.core.progress import step
from reliagui.core.quantities import read_quantity
from reliagui.inputs.case import FACTOR
from reliagui.inputs.fields import Count, Numeric, Rate, Share, try_to
from reliagui.inputs.links import VALUES, Resolved
from reliagui.inputs.typed import value_at
from reliagui.inputs.variables import Variable
from reliagui.report.model import Axis, Block, Cell, Chart, Column, LabelledBars, Note, Style, Table
from reliagui.studies.base import Measure
from reliagui.tools.evaluate import BaseCase, figures_with
from reliagui.tools.what_if import chosen_measure, finer_style

MAX_INPUTS = 300
"""With more single inputs than this, whole columns are moved in place of their cells."""
_BARS = 12
"""The most inputs in the tornado chart."""


class _Effect(NamedTuple):
    """What one input does to the key figure. Each list has the lower value of the input first."""

    label: str
    shown_values: list[str]
    figures: list[float | None]
    swing: float
    """The span of the figure. It is infinite if a move leaves no finite figure, as when an optimum disappears."""


def what_matters_blocks(base: BaseCase) -> list[Block]:
    """Return the page for the case's settings: any warnings, a tornado chart and a table of all the inputs."""
    try:
        factor = FACTOR.read(base.study.what_matters.factor)
    except Refusal as refusal:
        raise Refusal(Problem(str(refusal), ("what_matters", "factor"), "Factor")) from None
    measure = chosen_measure(base.study, base.study.what_matters_figure)
    (present,), why_input_ignored = figures_with(base, {}, [measure])
    if present is None or not math.isfinite(present):
        text = f"{measure.label} has no finite value in this case, so nothing can be ranked by it."
        return [Note(text, key="no_finite_figure")]
    variables, is_by_column = _inputs(base)
    effects = []
    for done, variable in enumerate(variables):
        with step("Moving each input", done / len(variables)):
            effects.append(_effect(base, variable, measure, present, factor))
    effects.sort(key=lambda effect: -effect.swing)

    sentences = [
        f"Now {measure.style.show(present)} {measure.unit}".strip() + ".",
        f"Each input is divided and multiplied by {number(factor)} as it is written.",
        "A higher rate means more events, and a higher mean time means fewer.",
    ]
    if any(isinstance(variable.field, Count) for variable in variables):
        sentences.append("A count moves by at least 1.")
    if is_by_column:
        sentences.append("Whole columns move together, as there are many inputs.")
    if any(None in effect.figures for effect in effects):
        sentences.append("A dash means no result at that value.")
    title = f"What moves {measure.label} most"
    table = _table(title, effects, measure, " ".join(sentences))
    return [*_warnings(effects, measure, why_input_ignored), _tornado(title, effects, measure, present), table]


def _warnings(effects: Sequence[_Effect], measure: Measure, why_input_ignored: str) -> Iterator[Note]:
    if names := [effect.label for effect in effects if math.isinf(effect.swing)]:
        text = f"{measure.label} no longer has a finite value after a move of these, which rank first: {listed(names)}."
        yield Note(text, warning=True, key="decisive_inputs", values={"names": names})
    if why_input_ignored:
        yield Note(f"In this case {why_input_ignored}.", warning=True, key="input_overruled")


def _tornado(title: str, effects: Sequence[_Effect], measure: Measure, present: float) -> Chart | Note:
    """Return a chart of the largest effects, or a note if no input has any."""
    if not (drawn := [effect for effect in effects[:_BARS] if effect.swing]):
        text = f"None of the inputs listed changes {measure.label} when it is moved by this factor."
        return Note(text, key="no_effect")
    heights = np.array([effect.figures for effect in drawn], float)
    heights[np.isinf(heights)] = np.nan
    series = []
    for side, label in enumerate(("Lower value of the input", "Higher value of the input")):
        ends = [effect.shown_values[side] for effect in drawn]
        series.append(LabelledBars(label, np.arange(len(drawn)), heights[:, side], "bars", end_labels=ends))
    labels = [f"{effect.label} (no finite value)" if math.isinf(effect.swing) else effect.label for effect in drawn]
    axis = Axis(measure.label, measure.unit, style=measure.style)
    return Chart(title, Axis("Input"), axis, series, categories=labels, baseline=present)


def _table(title: str, effects: Sequence[_Effect], measure: Measure, note: str) -> Table:
    gives = Column("Gives", finer_style(measure), measure.unit)
    columns = [Column("Input", Style.TEXT), Column("Lower value", Style.TEXT), gives]
    columns += [Column("Higher value", Style.TEXT), gives]
    rows: list[list[Cell]] = [
        [label, values[0], figures[0], values[1], figures[1]] for label, values, figures, _ in effects
    ]
    return Table(title, columns, rows, note)


def _effect(base: BaseCase, variable: Variable, measure: Measure, present: float, factor: float) -> _Effect:
    """Solve the case with one input moved down and up. `present` is the figure of the unchanged case."""
    field, stored = variable.field, variable.shown_values(base.raw)
    shown_values, figures, reached = [], [], [present]
    for scale in (1 / factor, factor):
        figure, values = None, _moved(field, stored, scale)
        # A move that makes the case invalid says nothing about the figure.
        with contextlib.suppress(Refusal):
            (figure,) = figures_with(base, dict(zip(variable.locations, values, strict=True)), [measure]).figures
            reached.append(math.inf if figure is None else figure)
        figures.append(figure)
        shown_values.append(_described(field, values))
    lowest, highest = min(reached), max(reached)
    swing = 0 if math.isclose(lowest, highest, rel_tol=1e-11) else highest - lowest
    return _Effect(variable.label, shown_values, figures, swing)


def _inputs(base: BaseCase) -> tuple[list[Variable], bool]:
    """Return the inputs to move, and whether they are whole columns because single values would be too many."""
    every = base.variables
    movable = [variable for variable in every if not variable.is_pair and _is_movable(variable, base)]
    # The keys of the columns of tables. A cell has a location such as ("machines", 0, "repair"). For each of these
    # keys there is a variable for every row, and one without a row for the whole column.
    column_keys = {variable.key for variable in every if variable.row and len(variable.locations[0]) > 2}
    # Rows that move together have the same locations, and the first of them stands for all.
    singles: dict[frozenset[Location], Variable] = {}
    for variable in reversed(movable):
        is_whole_column = not variable.row and variable.key in column_keys
        if not is_whole_column:
            singles[frozenset(variable.locations)] = variable
    if len(singles) <= MAX_INPUTS:
        return list(reversed(singles.values())), False
    # Keep the whole columns, and leave out their cells.
    return [variable for variable in movable if not variable.row or variable.key not in column_keys], True


def _is_movable(variable: Variable, base: BaseCase) -> bool:
    """Return whether an input is ranked. An empty input, a zero and "never" have nothing to scale."""
    field, raw = variable.field, base.raw
    values = (value_at(raw, location) for location in variable.locations)
    if all(isinstance(value, Resolved) and value.link.kind == VALUES for value in values):
        return False  # The named value is moved in their place.
    if isinstance(field, Count) and base.study.kind != "field_record":
        return False  # Outside a field record, a count is part of the structure, such as a number of machines.
    amount = try_to(lambda value: field.amount_in(value, field.shown_unit(value)), variable.stored(raw))
    return amount not in (None, 0, math.inf)


def _moved(field: Numeric, present: list[object], scale: float) -> list[object]:
    """Scale the first value as it is written, and the others the same way: a rate falls where a mean time rises."""
    is_time = [isinstance(field, Rate) and read_quantity(value).dimension == "time" for value in present]
    return [
        field.scaled(value, scale if is_mean_time == is_time[0] else 1 / scale)
        for value, is_mean_time in zip(present, is_time, strict=True)
    ]


def _described(field: Numeric, values: list[object]) -> str:
    """Return one value, or the span of a column's values, with the unit of the first."""
    unit = field.shown_unit(values[0])

    def amount_of(value: object) -> float | None:
        # A value that was moved past the limits of its field is still named, so the field is not asked to read it.
        if field.shown_unit(value) == unit:
            return float(read_quantity(value).amount)
        amount: float | None = try_to(partial(field.amount_in, unit=unit), value)
        return amount

    amounts = [amount for amount in map(amount_of, values) if amount is not None and math.isfinite(amount)]
    ends = (min(amounts), max(amounts))
    if isinstance(field, Share):
        shown = [percent(end / 100).removesuffix(" %") if unit else probability(end) for end in ends]
    else:
        shown = [number(end) for end in ends]
    return f"{' to '.join(dict.fromkeys(shown))} {unit}".strip()
