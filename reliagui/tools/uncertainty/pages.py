"""The Uncertainty page, and the table of all the bands."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from reliagui.core.formatting import listed, whole
from reliagui.report.model import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    KeyFigure,
    Mark,
    Note,
    Series,
    Style,
    Table,
    with_unit,
)
from reliagui.report.palette import GREEN, VERMILION
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.tools.uncertainty import findings
from reliagui.tools.uncertainty.bands import (
    FEWEST_DRAWS,
    Uncertainty,
    band_of,
    has_spread,
    percentiles,
    shares_of_spread,
)
from reliagui.tools.uncertainty.display_units import as_in_headline
from reliagui.tools.uncertainty.simulation import DRAWS

_BINS = 28
_OF_THE_VARIANCE = "The shares are of the variance: without half of it, a band is about 30 % narrower."
_WAITING = Note("No draws are done yet.")
INVITATION = Note(
    "Nothing in this case is uncertain yet. Type a range, such as 1 to 4 /yr, in place of a value, or give every rate "
    "a range with the button above. A range says that the value lies inside it 9 times in 10.",
    window_only=True,
)


def chosen_measure(uncertainty: Uncertainty) -> Measure:
    """Return the figure that the user chose for the Uncertainty page, or else the one that judges the case."""
    measures = uncertainty.measures
    return measures.get(uncertainty.result.study.uncertainty.figure) or measures[uncertainty.judged.key]


def distribution_blocks(uncertainty: Uncertainty, headline: Sequence[KeyFigure] = ()) -> list[Block]:
    """Return the Uncertainty page: the band of the chosen figure, its histogram, and what causes its spread."""
    chosen, simulation = chosen_measure(uncertainty), uncertainty.simulation
    measure, size = as_in_headline(chosen, headline, uncertainty.result)
    if not len(values := simulation.so_far(measure.key) / size):
        return [_WAITING]
    odd = findings.not_finite(measure, values, simulation.refusal)
    if not has_spread(values):
        same = Note(f"{measure.label} is the same in {findings.so_far(len(values))}: no uncertain input moves it.")
        return [*(odd or [same])]
    band = band_of(values)
    summary = findings.spanned(measure, band.p05, band.p95, len(values))
    chart = [_histogram(uncertainty, measure, values)] if np.isfinite(values).any() else []
    if len(values) < FEWEST_DRAWS:
        return [Note(f"{summary} Inputs are ranked from {FEWEST_DRAWS} draws on."), *odd, *chart]
    ranked = ranked_inputs(uncertainty, values)
    return [
        Note(f"{summary} {advice(measure, ranked).text}"),
        *odd,
        *chart,
        _ranking_table(measure, ranked),
    ]


def advice(measure: Measure, ranked: list[tuple[str, str, float | None]]) -> Note:
    """Return the finding on which of the `ranked_inputs` to measure next."""
    return findings.what_to_measure(measure, [(label, share or 0) for label, _, share in ranked])


def ranked_inputs(uncertainty: Uncertainty, values: Floats) -> list[tuple[str, str, float | None]]:
    """Return the label of each uncertain input, its range as text and its share of the spread, largest share first.

    The two variates of a Weibull fit are one input.
    """
    sources, points = uncertainty.sources, uncertainty.simulation.points
    variates = list(sources.variates.values())
    totals: dict[object, tuple[str, str, float]] = {}
    for variate, share in zip(variates, shares_of_spread(values, [points[v.key] for v in variates]), strict=True):
        group = variate.key if variate.case else variate.label
        earlier = totals[group][2] if group in totals else 0
        totals[group] = sources.label_of(variate), variate.given, earlier + float(share)
    ranked = [(label, given, None if math.isnan(share) else share) for label, given, share in totals.values()]
    return sorted(ranked, key=lambda row: -(row[2] or 0))


def _ranking_table(measure: Measure, ranked: list[tuple[str, str, float | None]]) -> Table:
    columns = [
        Column("Input", Style.TEXT),
        Column("Share of the spread", Style.PERCENT),
        Column("Given as", Style.TEXT),
    ]
    rows: list[list[Cell]] = [[label, share and round(share, 2), given] for label, given, share in ranked]
    rest = round(100 * (1 - sum(share or 0 for *_, share in ranked)))
    unranked = sum(share is None for *_, share in ranked)
    if len(ranked) == 1:
        note = ""
    elif rest < 3:
        note = _OF_THE_VARIANCE
    elif unranked:
        note = (
            f"The other {rest} % comes from inputs acting together, and from the {whole(unranked)} with a dash, "
            f"which matter least. {_OF_THE_VARIANCE}"
        )
    else:
        note = f"The other {rest} % comes from inputs acting together. {_OF_THE_VARIANCE}"
    return Table(f"What causes the spread of {measure.label}", columns, rows, note, rows_in_summary=5)


def _histogram(uncertainty: Uncertainty, measure: Measure, values: Floats) -> Chart:
    """Return a histogram of the draws. A target lies on the edge of a bin, and each side of it has its colour."""
    judged, finite = uncertainty.judged, values[np.isfinite(values)]
    target = judged.target if measure.key == judged.key else None
    log = bool(finite.min() > 0 and finite.max() > 8 * finite.min())
    places, goal = np.log(finite) if log else finite, math.log(target) if log and target else target
    width = float(np.ptp(places)) / _BINS or 0.01 * abs(places[0]) or 1
    # A target that is far off would squeeze the distribution into a line.
    is_in_view = goal is not None and not (log and not target) and abs(goal - np.median(places)) < 3 * _BINS * width
    anchor = goal if is_in_view and goal is not None else float(places.min())
    bins = np.ceil((places - anchor) / width).astype(int) - 1
    shares = np.bincount(bins - bins.min()) / len(values)
    edges = anchor + width * np.arange(bins.min(), bins.max() + 2)
    edges = np.exp(edges) if log else edges

    def outline(label: str, start: int, stop: int, tone: int | None) -> Series:
        x, y = edges[start : stop + 1].repeat(2), np.pad(shares[start:stop].repeat(2), 1)
        return Series(label, x, y, tone=tone, band=(x, 0 * y, y))

    series = [outline("Draws", 0, len(shares), None)]
    if target is not None:
        beyond_view = len(shares) if finite[0] <= target else 0
        cut = int(np.clip(-bins.min(), 0, len(shares))) if is_in_view else beyond_view
        sides = [("Meets the target", GREEN), ("Misses it", VERMILION)][:: -1 if judged.higher_is_better else 1]
        spans = zip(sides, ((0, cut), (cut, len(shares))), strict=True)
        series = [outline(label, start, stop, tone) for (label, tone), (start, stop) in spans if stop > start]
    marks = [Mark(f"Target: {measure.style.show(target)}", target)] if is_in_view and target is not None else []
    if math.isfinite(median := float(percentiles(values, 0.5)[0])):
        marks.append(Mark("Median", median))
    axes = Axis(measure.label, measure.unit, log, measure.style), Axis("Draws", style=Style.PERCENT)
    return Chart(f"Distribution of {measure.label}", *axes, series, marks)


def band_blocks(uncertainty: Uncertainty, headline: Sequence[KeyFigure] = ()) -> list[Block]:
    """Return the table of the percentiles of every key figure, in the units that the `headline` uses."""
    result = uncertainty.result
    bands = [(measure, uncertainty.band(key)) for key, measure in uncertainty.key_figures.items()]
    done = [(as_in_headline(measure, headline, result), band) for measure, band in bands if band]
    if not done:
        return [_WAITING]
    headings = ["Ordinary result", "5 %", "Median", "95 %", "Mean"]
    columns = [Column("Figure", Style.TEXT), *map(Column, headings), Column("Draws", Style.COUNT)]
    is_odd = any(band.infinite or band.missing for _, band in done)
    if is_odd:
        columns += [Column("Infinite", Style.COUNT), Column("No value", Style.COUNT)]
    rows: list[list[Cell]] = [
        [
            with_unit(shown.measure.label, shown.measure.unit),
            *map(shown.value, (shown.measure.of(result), band.p05, band.p50, band.p95, band.mean)),
            *map(whole, (band.draws, band.infinite, band.missing)[: 3 if is_odd else 1]),
        ]
        for shown, band in done
    ]
    note = "The ordinary result is for the median of each range, and need not be the median of the draws."
    if is_odd:
        note += " Draws that are infinite or have no value rank above all the others."
    if waiting := [measure.label for measure, band in bands if not band]:
        note += f" No draws are done yet for {listed(waiting)}."
    fewest = min(band.draws for _, band in done)
    if fewest < DRAWS:
        title = f"90 % bands of the key figures, some from {findings.so_far(fewest)}"
    else:
        title = "90 % bands of the key figures"
    return [Table(title, columns, rows, note, row_styles=[shown.measure.style for shown, _ in done])]
