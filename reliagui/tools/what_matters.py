"""What matters most: each input moved down and up by one factor, ranked by its effect on one key figure."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from reliagui.formatting import listed, number
from reliagui.inputs.case import FACTOR
from reliagui.inputs.fields import Count, Numeric, try_to
from reliagui.inputs.links import VALUES, Resolved
from reliagui.inputs.typed import value_at, with_value
from reliagui.inputs.variables import Variable
from reliagui.problems import Problem, Refusal
from reliagui.progress import step
from reliagui.quantities import read_quantity
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table
from reliagui.studies.base import Measure, Study
from reliagui.studies.kinds import kind_of
from reliagui.tools.variants import Variants, on_its_own
from reliagui.tools.what_if import chosen_measure

MOST_INPUTS = 300
_BARS = 12


class _Effect(NamedTuple):
    label: str
    typed: list[str]
    figures: list[float | None]
    swing: float
    """Infinite when a move leaves the figure without a finite value, as when an optimum disappears."""


def what_matters_blocks(study: Study, variants: Variants | None = None) -> list[Block]:
    kind, variants = kind_of(study), variants or on_its_own(study)
    try:
        factor = FACTOR.read(study.what_matters.factor)
    except Refusal as refusal:
        raise Refusal(Problem(str(refusal), ("what_matters", "factor"), "Factor")) from None
    measure = chosen_measure(kind, study, study.what_matters_figure)
    (base,), overruled = variants.outcome(variants.raw, [measure])
    if base is None or not math.isfinite(base):
        return [Note(f"{measure.label} has no finite value in this case, so nothing can be ranked by it.")]
    variables, by_column = _inputs(variants)
    effects = []
    for done, variable in enumerate(variables):
        with step("Moving each input", done / len(variables)):
            effects.append(_effect(variants, variable, measure, base, factor, by_column))
    effects.sort(key=lambda effect: -effect.swing)

    drawn = [effect for effect in effects[:_BARS] if effect.swing]
    heights = np.array([effect.figures for effect in drawn], float).reshape(-1, 2)
    heights[np.isinf(heights)] = np.nan
    series = [
        Series(label, np.arange(len(drawn)), heights[:, side], "bars")
        for side, label in enumerate((f"Input ÷ {number(factor)}", f"Input × {number(factor)}"))
    ]
    style = Style.PRECISE if measure.style is Style.NUMBER else measure.style
    columns = [Column("Input", Style.TEXT), Column("Down to", Style.TEXT), Column("Gives", style, measure.unit)]
    columns += [Column("Up to", Style.TEXT), Column("Gives", style, measure.unit)]
    rows: list[list[Cell]] = [[e.label, e.typed[0], e.figures[0], e.typed[1], e.figures[1]] for e in effects]
    note = (
        f"Now {measure.style.show(base)} {measure.unit}".strip()
        + ". Each input is scaled as it is written, so a mean time and a rate go opposite ways."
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


def _effect(
    variants: Variants, variable: Variable, measure: Measure, base: float, factor: float, by_column: bool
) -> _Effect:
    typed, figures, reached = [], [], [base]
    for scale in (1 / factor, factor):
        variant, figure = variants.raw, None
        # A move that makes the case invalid says nothing about the figure.
        with contextlib.suppress(Refusal):
            for location in variable.locations:
                stored = value_at(variants.raw, location, variable.default)
                variant = with_value(variant, location, variable.field.scaled(stored, scale))
            (figure,) = variants.outcome(variant, [measure]).figures
            reached.append(math.inf if figure is None else figure)
        figures.append(figure)
        is_column = by_column and variable.is_group
        typed.append(f"× {number(scale)}" if is_column else _short(variable.field, variable.stored(variant)))
    lowest, highest = min(reached), max(reached)
    return _Effect(
        variable.label, typed, figures, 0 if math.isclose(lowest, highest, rel_tol=1e-11) else highest - lowest
    )


def _inputs(variants: Variants) -> tuple[list[Variable], bool]:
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


def _short(field: Numeric, stored: object) -> str:
    unit = field.shown_unit(stored)
    return f"{number(float(read_quantity(stored).amount))} {unit}".strip()
