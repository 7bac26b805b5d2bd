"""The Uncertainty page, and the table of all the bands.

The pages are built from the draws that are done so far. `headline` has the key figures as they stand above the results,
and is needed only for their units: a time that is drawn in hours may be shown there in years. A *variate* is one
independent random number of each draw. The *judged* figure is the one that is compared with the target, or else the
leading key figure.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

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
_LOG_AXIS_RATIO = 8
"""The histogram has a logarithmic axis if the largest draw is more than this many times the smallest."""
_VARIANCE_NOTE = "The shares are of the variance: without half of it, a band is about 30 % narrower."
_WAITING = Note("No draws are done yet.")
INVITATION = Note(
    "Nothing in this case is uncertain yet. Type a range, such as 1 to 4 /yr, in place of a value, or give every rate "
    "a range with the button above. A range says that the value lies inside it 9 times in 10.",
    window_only=True,
)


class RankedInput(NamedTuple):
    """An uncertain input, and how much of a figure's spread it causes."""

    label: str
    given: str
    """Its range as it was typed, or a phrase that says where it comes from."""
    share: float | None
    """Its share of the variance, or None if there are too few draws to estimate it."""


def chosen_measure(uncertainty: Uncertainty) -> Measure:
    """Return the figure that the user chose for the Uncertainty page, or else the one that judges the case."""
    measures = uncertainty.measures
    return measures.get(uncertainty.result.study.uncertainty.figure) or measures[uncertainty.judged.key]


def distribution_blocks(uncertainty: Uncertainty, headline: Sequence[KeyFigure] = ()) -> list[Block]:
    """Return the Uncertainty page: the band of the chosen figure, its histogram, and what causes its spread."""
    chosen, simulation = chosen_measure(uncertainty), uncertainty.simulation
    measure, unit_size = as_in_headline(chosen, headline, uncertainty.result)
    if not len(values := simulation.so_far(measure.key) / unit_size):
        return [_WAITING]
    warnings = findings.not_finite(measure, values, simulation.refusal)
    if not has_spread(values):
        same = Note(f"{measure.label} is the same in {findings.so_far(len(values))}: no uncertain input moves it.")
        return [*(warnings or [same])]
    band = band_of(values)
    summary = findings.spanned(measure, band.p05, band.p95, len(values))
    chart = [_histogram(uncertainty, measure, values)] if np.isfinite(values).any() else []
    if len(values) < FEWEST_DRAWS:
        return [Note(f"{summary} Inputs are ranked from {FEWEST_DRAWS} draws on."), *warnings, *chart]
    ranked = ranked_inputs(uncertainty, values)
    return [
        Note(f"{summary} {advice(measure, ranked).text}"),
        *warnings,
        *chart,
        _ranking_table(measure, ranked),
    ]


def advice(measure: Measure, ranked: list[RankedInput]) -> Note:
    """Return the finding on which of the `ranked_inputs` to measure next."""
    return findings.what_to_measure(measure, [(label, share or 0) for label, _, share in ranked])


def ranked_inputs(uncertainty: Uncertainty, values: Floats) -> list[RankedInput]:
    """Return the uncertain inputs, with the largest share of the spread first. `values` has the figure in each draw.

    The two variates of a Weibull fit have the same label, and count as one input.
    """
    sources, points = uncertainty.sources, uncertainty.simulation.points
    variates = list(sources.variates.values())
    totals: dict[object, tuple[str, str, float]] = {}  # The label, `given` and the summed share of each input.
    for variate, share in zip(variates, shares_of_spread(values, [points[v.key] for v in variates]), strict=True):
        # Only a range that is typed in a case has a `case`. The variates of named values and records go by label.
        group = variate.key if variate.case else variate.label
        earlier = totals[group][2] if group in totals else 0
        totals[group] = sources.label_of(variate), variate.given, earlier + float(share)
    ranked = [
        RankedInput(label, given, None if math.isnan(share) else share) for label, given, share in totals.values()
    ]
    return sorted(ranked, key=lambda row: -(row.share or 0))


def _ranking_table(measure: Measure, ranked: list[RankedInput]) -> Table:
    columns = [
        Column("Input", Style.TEXT),
        Column("Share of the spread", Style.PERCENT),
        Column("Given as", Style.TEXT),
    ]
    rows: list[list[Cell]] = [
        [label, None if share is None else round(share, 2), given] for label, given, share in ranked
    ]
    unexplained_percent = round(100 * (1 - sum(share or 0 for *_, share in ranked)))
    unranked = sum(share is None for *_, share in ranked)
    if len(ranked) == 1:
        note = ""
    elif unexplained_percent < 3:
        note = _VARIANCE_NOTE
    elif unranked:
        note = (
            f"The other {unexplained_percent} % comes from inputs acting together, "
            f"and from the {whole(unranked)} with a dash, which matter least. {_VARIANCE_NOTE}"
        )
    else:
        note = f"The other {unexplained_percent} % comes from inputs acting together. {_VARIANCE_NOTE}"
    return Table(f"What causes the spread of {measure.label}", columns, rows, note, rows_in_summary=5)


def _histogram(uncertainty: Uncertainty, measure: Measure, values: Floats) -> Chart:
    """Return a histogram of the draws. A target lies on the edge of a bin, and each side of it has its colour."""
    judged, finite = uncertainty.judged, values[np.isfinite(values)]
    target = judged.target if measure.key == judged.key else None
    is_log = bool(finite.min() > 0 and finite.max() > _LOG_AXIS_RATIO * finite.min())
    # The bins have equal widths in x, which is the logarithm of the value on a logarithmic axis.
    draws_x = np.log(finite) if is_log else finite
    target_x = math.log(target) if is_log and target else target
    width = float(np.ptp(draws_x)) / _BINS
    if not width:  # All the finite draws are equal.
        width = 0.01 * abs(draws_x[0]) or 1
    # A target that is far off would squeeze the distribution into a line, and a logarithmic axis has no place for 0.
    is_in_view = (
        target_x is not None and not (is_log and target == 0) and abs(target_x - np.median(draws_x)) < 3 * _BINS * width
    )
    # The anchor is the value of x at which one edge of the bins is fixed.
    anchor = target_x if is_in_view and target_x is not None else float(draws_x.min())
    # Bin 0 is the first above the anchor. A draw that equals the anchor is in bin -1.
    bins = np.ceil((draws_x - anchor) / width).astype(int) - 1
    shares = np.bincount(bins - bins.min()) / len(values)
    edges = anchor + width * np.arange(bins.min(), bins.max() + 2)
    edges = np.exp(edges) if is_log else edges

    def outline(label: str, start: int, stop: int, tone: int | None) -> Series:
        """Return the filled outline of the bins from `start` up to `stop`."""
        x, y = edges[start : stop + 1].repeat(2), np.pad(shares[start:stop].repeat(2), 1)
        return Series(label, x, y, tone=tone, band=(x, 0 * y, y))

    series = [outline("Draws", 0, len(shares), None)]
    if target is not None:
        if is_in_view:
            bins_below = int(np.clip(-bins.min(), 0, len(shares)))
        else:
            # The target is out of view, so the side of the first draw is taken for all.
            bins_below = len(shares) if finite[0] <= target else 0
        sides = [("Meets the target", GREEN), ("Misses it", VERMILION)]
        if judged.higher_is_better:
            sides.reverse()
        spans = zip(sides, ((0, bins_below), (bins_below, len(shares))), strict=True)
        series = [outline(label, start, stop, tone) for (label, tone), (start, stop) in spans if stop > start]
    marks = [Mark(f"Target: {measure.style.show(target)}", target)] if is_in_view and target is not None else []
    if math.isfinite(median := float(percentiles(values, 0.5)[0])):
        marks.append(Mark("Median", median))
    axes = Axis(measure.label, measure.unit, is_log, measure.style), Axis("Draws", style=Style.PERCENT)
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
    has_non_finite = any(band.infinite or band.missing for _, band in done)
    if has_non_finite:
        columns += [Column("Infinite", Style.COUNT), Column("No value", Style.COUNT)]
    rows: list[list[Cell]] = [
        [
            with_unit(shown.measure.label, shown.measure.unit),
            *map(shown.value, (shown.measure.of(result), band.p05, band.p50, band.p95, band.mean)),
            *map(whole, (band.draws, band.infinite, band.missing) if has_non_finite else (band.draws,)),
        ]
        for shown, band in done
    ]
    note = "The ordinary result is for the median of each range, and need not be the median of the draws."
    if has_non_finite:
        note += " Draws that are infinite or have no value rank above all the others."
    if waiting := [measure.label for measure, band in bands if not band]:
        note += f" No draws are done yet for {listed(waiting)}."
    fewest = min(band.draws for _, band in done)
    if fewest < DRAWS:
        title = f"90 % bands of the key figures, some from {findings.so_far(fewest)}"
    else:
        title = "90 % bands of the key figures"
    return [Table(title, columns, rows, note, row_styles=[shown.measure.style for shown, _ in done])]
