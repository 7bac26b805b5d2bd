"""The band about a main curve."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reliagui.formatting import counted
from reliagui.report.model import Block, Chart, Page, Series
from reliagui.tools.uncertainty.bands import percentiles
from reliagui.tools.uncertainty.simulation import Simulation

CURVE_DRAWS = 256
"""A curve costs many times a figure, and a picture needs fewer digits."""
_FEWEST = 16


class BandedPage:
    def __init__(self, page: Page, simulation: Simulation) -> None:
        self._page, self._simulation = page, simulation

    def draws(self) -> Iterator[None]:
        for chart in (block for block in self._plain if isinstance(block, Chart)):
            readers = {self._key(chart, series): series.redrawn for series in chart.series if series.redrawn}
            yield from self._simulation.run_each(readers, CURVE_DRAWS, blank=None)

    def blocks(self) -> list[Block]:
        return [
            replace(block, series=[self._banded(block, series) for series in block.series])
            if isinstance(block, Chart)
            else block
            for block in self._plain
        ]

    @cached_property
    def _plain(self) -> Sequence[Block]:
        return self._page.blocks()

    def _key(self, chart: Chart, series: Series) -> tuple[str, ...]:
        return self._page.title, chart.title, series.label

    def _banded(self, chart: Chart, series: Series) -> Series:
        curves = self._simulation.kept(self._key(chart, series))
        if len(curves) < _FEWEST or not (found := [curve for curve in curves if curve]):
            return series
        x = found[0][0]
        values = np.array([curve[1] if curve else np.full(len(x), np.nan) for curve in curves], float)
        missing = f", {len(curves) - len(found)} void" * (len(found) < len(curves))
        low, high = percentiles(values, 0.05, 0.95)
        return replace(series, band=(x, low, high), band_label=f"90 % band, {counted(len(curves), 'draw')}{missing}")
