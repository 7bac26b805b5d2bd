"""Adds the 90 % band of the draws to the main curves of a page."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from operator import is_

import numpy as np

from reliagui.core.formatting import counted
from reliagui.report.gantt import WEEKLY_RISK, Gantt
from reliagui.report.model import Block, Chart, Page, Series
from reliagui.report.palette import GREY
from reliagui.solvers.arrays import Floats
from reliagui.tools.uncertainty.bands import percentiles
from reliagui.tools.uncertainty.simulation import Simulation

CURVE_DRAWS = 256
"""A curve costs many times a figure, and a picture needs fewer digits."""
_FEWEST_DRAWS_FOR_BAND = 16


class BandedPage:
    """A page whose curves get bands as the draws come in.

    Only a curve that has `redrawn` gets one. That function gives the curve from the result of a draw: (x, y) for a
    series of a chart, and the risk of each week for a Gantt chart. A draw without a curve is *void*. The
    simulation keeps it as None for a chart, and as NaN for a Gantt chart.

    `draws` solves the draws step by step. `blocks` may be called between steps, and uses the draws that are done.
    """

    def __init__(self, page: Page, simulation: Simulation) -> None:
        self._page, self._simulation = page, simulation

    def draws(self) -> Iterator[None]:
        for block in self._unbanded_blocks:
            if isinstance(block, Chart):
                readers = {self._key(block, series): series.redrawn for series in block.series if series.redrawn}
                yield from self._simulation.run_readers(readers, CURVE_DRAWS, blank=None)
            elif isinstance(block, Gantt) and block.redrawn:
                yield from self._simulation.run_readers({WEEKLY_RISK: block.redrawn}, CURVE_DRAWS)

    def blocks(self) -> list[Block]:
        return list(map(self._banded, self._unbanded_blocks))

    @cached_property
    def _unbanded_blocks(self) -> Sequence[Block]:
        return self._page.blocks()

    def _key(self, chart: Chart, series: Series) -> Hashable:
        return self._page.title, chart.title, series.label

    def _banded(self, block: Block) -> Block:
        if isinstance(block, Gantt) and len(weeks := self._simulation.kept(WEEKLY_RISK)) >= _FEWEST_DRAWS_FOR_BAND:
            found = [hours for hours in weeks if not np.isnan(hours).all()]
            low, high, label = _band(found, len(weeks), block.weeks)
            label = f"{label}, plan held" if block.bars else label
            return replace(block, band=(low.tolist(), high.tolist()), band_label=label)
        if not isinstance(block, Chart):
            return block
        series, confidence_lines = list(block.series), []
        for place, curve_series in enumerate(series):
            curves = self._simulation.kept(self._key(block, curve_series))
            if len(curves) >= _FEWEST_DRAWS_FOR_BAND and (drawn := [curve for curve in curves if curve]):
                x = drawn[0][0]
                low, high, label = _band([y for _, y in drawn], len(curves), len(x))
                series[place] = replace(curve_series, band=(x, low, high), band_label=label)
                confidence_lines += _confidence_limits_as_line(curve_series)
        # An unchanged chart stays the same object, so that the window does not draw it again.
        is_unchanged = all(map(is_, series, block.series))
        return block if is_unchanged else replace(block, series=[*series, *confidence_lines])


def _band(found: Sequence[Floats], draws: int, points: int) -> tuple[Floats, Floats, str]:
    """Return the lower edge, the upper edge and the label of a band. Draws without a curve rank above the others."""
    void = draws - len(found)
    low, high = percentiles(np.vstack([*found, np.full((void, points), np.nan)]), 0.05, 0.95)
    label = f"90 % band, {counted(draws, 'draw')}"
    return low, high, f"{label}, {void} void" if void else label


def _confidence_limits_as_line(series: Series) -> list[Series]:
    """Return a record's own confidence limits as dashed lines, since the band of the draws takes their shading."""
    if not series.band:
        return []
    x, low, high = series.band
    # One series draws both limits. The NaN between them breaks the line.
    return [Series(series.band_label, np.r_[x, x[-1], x], np.r_[low, np.nan, high], "dashed", tone=GREY)]
