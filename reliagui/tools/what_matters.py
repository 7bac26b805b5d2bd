"""What matters most: each input moved down and up by one factor, ranked by its effect on one key figure."""

import contextlib
import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.formatting import listed, number, percent, probability
from reliagui.core.problems import Problem, Refusal
from reliagui.core.progress import step
from reliagui.core.quantities import read_quantity
from reliagui.inputs.case import FACTOR
from reliagui.inputs.fields import Count, Numeric, Rate, Share, try_to
from reliagui.inputs.links import VALUES, Resolved
from reliagui.inputs.typed import value_at
from reliagui.inputs.variables import Variable
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Style, Table
from reliagui.report.tornado import LabelledBars
from reliagui.studies.base import Measure
from reliagui.studies.kinds import kind_of
from reliagui.tools.evaluate import BaseCase, figures_with
from reliagui.tools.what_if import chosen_measure

MOST_INPUTS = 300
_BARS = 12


class _Effect(NamedTuple):
    label: str
    typed: list[str]
    figures: list[float | None]
    swing: float
    """Infinite when a move leaves the figure without a finite value, as when an optimum disappears."""


def what_matters_blocks(variants: Any, bridge: BaseCase | None = None) -> list[Block]:
    variants = bridge or variants
    study = variants.study
    kind = kind_of(study)
    try:
        factor = FACTOR.read(study.what_matters.factor)
    except Refusal as refusal:
        raise Refusal(Problem(str(refusal), ("what_matters", "factor"), "Factor")) from None
    measure = chosen_measure(kind, study, study.what_matters_figure)
    (base,), overruled = figures_with(variants, {}, [measure])
    if base is None or not math.isfinite(base):
        return [Note(f"{measure.label} has no finite value in this case, so nothing can be ranked by it.")]
    variables, by_column = _inputs(variants)
    effects = []
    for done, variable in enumerate(variables):
        with step("Moving each input", done / len(variables)):
            effects.append(_effect(variants, variable, measure, base, factor))
    effects.sort(key=lambda effect: -effect.swing)

    drawn = [effect for effect in effects[:_BARS] if effect.swing]
    heights = np.array([effect.figures for effect in drawn], float).reshape(-1, 2)
    heights[np.isinf(heights)] = np.nan
    series = [
        LabelledBars(label, np.arange(len(drawn)), heights[:, side], "bars", end_labels=[e.typed[side] for e in drawn])
        for side, label in enumerate(("Lower value of the input", "Higher value of the input"))
    ]
    style = Style.PRECISE if measure.style is Style.NUMBER else measure.style
    columns = [Column("Input", Style.TEXT), Column("Lower value", Style.TEXT), Column("Gives", style, measure.unit)]
    columns += [Column("Higher value", Style.TEXT), Column("Gives", style, measure.unit)]
    rows: list[list[Cell]] = [[e.label, e.typed[0], e.figures[0], e.typed[1], e.figures[1]] for e in effects]
    note = (
        f"Now {measure.style.show(base)} {measure.unit}".strip()
        + f". Each input is divided and multiplied by {number(factor)} as it is written. "
        "A higher rate means more events, and a higher mean time means fewer."
    )
    note += " A count moves by at least 1." * any(isinstance(variable.field, Count) for variable in variables)
    note += " Whole columns move together, as there are many inputs." * by_column
    note += " A dash means no result at that value." * any(None in effect.figures for effect in effects)
    title = f"What moves {measure.label} most"
    axis = Axis(measure.label, measure.unit, style=measure.style)
    labels = [effect.label + " (no finite value)" * math.isinf(effect.swing) for effect in drawn]
    chart = Chart(title, Axis("Input"), axis, series, categories=labels, baseline=base)
    unmoved = Note(f"None of the inputs listed changes {measure.label} when it is moved by this factor.")
    blocks: list[Block] = [chart if drawn else unmoved, Table(title, columns, rows, note)]
    if overruled:
        blocks.insert(0, Note(f"In this case {overruled}.", warning=True))
    if decisive := [effect.label for effect in effects if math.isinf(effect.swing)]:
        text = (
            f"{measure.label} no longer has a finite value after a move of these, which rank first: {listed(decisive)}."
        )
        blocks.insert(0, Note(text, warning=True))
    return blocks


def _effect(variants: BaseCase, variable: Variable, measure: Measure, base: float, factor: float) -> _Effect:
    field, present = variable.field, variable.shown_values(variants.raw)
    typed, figures, reached = [], [], [base]
    for scale in (1 / factor, factor):
        figure, values = None, _moved(field, present, scale)
        changes = dict(zip(variable.locations, values, strict=True))
        # A move that makes the case invalid says nothing about the figure.
        with contextlib.suppress(Refusal):
            (figure,) = figures_with(variants, changes, [measure]).figures
            reached.append(math.inf if figure is None else figure)
        figures.append(figure)
        typed.append(_described(field, values))
    lowest, highest = min(reached), max(reached)
    return _Effect(
        variable.label, typed, figures, 0 if math.isclose(lowest, highest, rel_tol=1e-11) else highest - lowest
    )


def _inputs(variants: BaseCase) -> tuple[list[Variable], bool]:
    """Single values, or whole columns when those are too many. Empty inputs and zeros have nothing to scale.

    A named value stands for all the inputs that link to it.
    """
    study = variants.study

    def movable(variable: Variable) -> bool:
        stored = variable.stored(variants.raw)
        values = (value_at(variants.raw, location) for location in variable.locations)
        if all(isinstance(value, Resolved) and value.link.kind == VALUES for value in values):
            return False
        is_count = isinstance(variable.field, Count) and study.kind != "field_record"
        amount = try_to(lambda value: variable.field.amount_in(value, variable.field.shown_unit(value)), stored)
        return not is_count and amount not in (None, 0, math.inf)

    variables = [v for v in variants.variables if "+" not in v.key and movable(v)]
    in_rows = {variable.key for variable in variants.variables if variable.row and len(variable.locations[0]) > 2}
    singles = list({frozenset(v.locations): v for v in reversed(variables) if v.row or v.key not in in_rows}.values())[
        ::-1
    ]
    if len(singles) <= MOST_INPUTS:
        return singles, False
    return [variable for variable in variables if not variable.row or variable.key not in in_rows], True


def _moved(field: Numeric, present: list[object], scale: float) -> list[object]:
    """Scale the first value as it is written, and the others the same way: a rate falls where a mean time rises."""
    is_time = [isinstance(field, Rate) and read_quantity(value).dimension == "time" for value in present]
    return [
        field.scaled(value, scale if own == is_time[0] else 1 / scale)
        for value, own in zip(present, is_time, strict=True)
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
