"""The sentences about draws."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliagui.core.formatting import counted, listed, number, whole
from reliagui.core.problems import quoted
from reliagui.report.model import KeyFigure, Note
from reliagui.report.verdict import split_verdict
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.studies.draws import in_draws
from reliagui.tools.uncertainty.bands import percentiles
from reliagui.tools.uncertainty.sampling import DRAWS

METHOD = (
    "A range gives the 5th and 95th percentiles of a lognormal value, or of a logit-normal fraction. The ordinary "
    "results take its median, and a record's own estimate. The 90 % bands are the 5th to 95th percentiles of "
    f"{whole(DRAWS)} draws (scrambled Sobol points with a fixed seed). Each range is drawn independently, and all "
    "the uses of a named value move together. A plan is made once, at the medians. The bands cover only what the "
    "ranges and linked records say: not a wrong model, and not the luck of any one year."
)
_SURE = 0.85
"""The least share of the draws that is worded as 9 of 10."""
_TIED = 0.03
"""Shares of the spread that the draws cannot tell apart."""


def so_far(count: int) -> str:
    return counted(count, "draw") if count == DRAWS else f"the first {whole(count)} of {whole(DRAWS)} draws"


def unfinished(count: int) -> str:
    return f" {whole(count)} of the {whole(DRAWS)} draws are done." * (count < DRAWS)


def is_sure(met: Floats) -> bool:
    return bool((met == 1).sum() >= _SURE * len(met))


def likely(verdict: Note, met: Floats) -> Note:
    hits = int((met == 1).sum())
    chance = in_draws(hits, len(met))
    partly = " so far" * (len(met) < DRAWS)
    unknown = int(np.isnan(met).sum())
    without = f" Counted as misses: {counted(unknown, 'draw')} without a result." * bool(unknown)
    first, rest = split_verdict([verdict])
    assert first
    is_unsure = bool(verdict.passed) and not is_sure(met)
    is_contradicted = is_unsure if verdict.passed else 2 * hits > len(met)
    joint = "; but it" if is_contradicted else "; it"
    text = f"{first.text.removesuffix('.')}{joint} meets the target in {chance}{partly}.{unfinished(len(met))}{without}"
    # A margin or a remedy is worked out to just meet the target, so about half the draws may miss it.
    caution = ["That is at the medians, with no margin for the uncertainty."] * bool(rest)
    return replace(verdict, text=" ".join([text, *(note.text for note in rest), *caution]), is_unsure=is_unsure)


def not_finite(measure: Measure, values: Floats, reason: str) -> list[Note]:
    infinite, missing = int(np.isinf(values).sum()), int(np.isnan(values).sum())
    if not infinite and not missing:
        return []
    counts = [f"is infinite in {whole(infinite)}"] * bool(infinite) + [f"has no value in {whole(missing)}"] * bool(
        missing
    )
    text = f"{measure.label} {' and '.join(counts)} of {counted(len(values), 'draw')}. Such draws rank above the rest."
    return [Note(text + f" The first reason: {reason}." * bool(missing and reason), warning=True)]


def spanned(measure: Measure, low: float | None, high: float | None, count: int) -> str:
    draws, unit = so_far(count), f" {measure.unit}".rstrip()
    if low is None or math.isinf(low):
        return f"{measure.label} has no band, as it has no finite value in at least 95 % of {draws}."
    if high is None or math.isinf(high):
        start = measure.style.show(float(f"{low:.3g}") if low < 0.9 or measure.unit else low)
        return f"In {draws}, the 90 % band of {measure.label} starts at {start}{unit}, and has no upper end."
    band = KeyFigure("", 0, style=measure.style, band=(low, high)).band_text
    return f"In 90 % of {draws}, {measure.label} is {band}{unit}."


def what_to_measure(measure: Measure, ranked: Sequence[tuple[str, float]]) -> str:
    """`ranked` has the inputs by falling share."""
    if len(ranked) == 1:
        return f"All the spread of {measure.label} comes from {ranked[0][0]}."
    most = ranked[0][1]
    if most < 0.1:
        return f"No single input causes even a tenth of the spread of {measure.label}."
    leaders = [label for label, share in ranked if share >= most - _TIED]
    if len(leaders) == 1:
        return f"Measure next: {leaders[0]}. It causes {round(100 * most)} % of the spread of {measure.label}."
    names = listed(leaders, 3)
    return f"Measure next: {names}. Each causes about {round(100 * most)} % of the spread of {measure.label}."


def contest(measure: Measure, names: tuple[str, str], wins: tuple[int, int], ties: int, total: int) -> str:
    """`wins` are those of each case. Draws in which either has no result belong to neither."""
    unknown = total - sum(wins) - ties
    names = quoted(names[0]), quoted(names[1])
    if ties == total:
        return f"{names[0]} and {names[1]} have the same {measure.label} in {in_draws(total, total)}."
    winner = int(wins[1] >= wins[0])
    text = f"{names[winner]} beats {names[1 - winner]} on {measure.label} in {in_draws(wins[winner], total)}."
    text += f" They tie in {in_draws(ties, total)}." * bool(ties)
    return text + f" One of them has no value in {counted(unknown, 'draw')}." * bool(unknown)


def saving(names: tuple[str, str], savings: Floats) -> str:
    """`savings` are those of the second case, a year, in each draw."""
    cheaper, dearer = int((savings > 0).sum()), int((savings < 0).sum())
    share = in_draws(max(cheaper, dearer), len(savings))
    text = f"{quoted(names[1])} costs {'less' if cheaper >= dearer else 'more'} than {quoted(names[0])} in {share}"
    if unknown := int(np.isnan(savings).sum()):
        return f"{text}. One of them has no cost in {counted(unknown, 'draw')}."
    ends = percentiles(savings, 0.95, 0.05).tolist()
    best, worst = (f"{number(float(f'{abs(end):.3g}'))} {'less' if end > 0 else 'more'}" for end in ends)
    return f"{text}. The 90 % band is from {best} to {worst} a year." if best != worst else f"{text}."
