"""Draws the legend over a chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reliagui.report.charts.axes import TYPE_POINTS
from reliagui.report.palette import Theme

LEGEND_POINTS = TYPE_POINTS - 0.5
_Artist = Line2D | Patch | Collection


class ChartLegend:
    """The legend of one figure. It is slow to build, so it is built again only if it would look different."""

    def __init__(self, figure: Figure, **spacing: Any) -> None:
        self._figure, self._spacing = figure, spacing
        self._look: object = None

    def show(self, handles: Sequence[_Artist], labels: Sequence[str], columns: int, theme: Theme) -> None:
        look = list(map(_look_of, handles)), labels, columns, theme
        if look == self._look:
            return
        self._look = look
        for legend in self._figure.legends[:]:
            legend.remove()
        if labels:
            self._figure.legend(
                handles, labels, loc="upper center", ncols=columns, frameon=False, labelcolor=theme.ink,
                fontsize=LEGEND_POINTS, labelspacing=0.3, **self._spacing,
            )  # fmt: skip


def legend_width(entries: Sequence[float], columns: int) -> float:
    """Return the width of a legend whose entries have these widths.

    Matplotlib fills it column by column, and each column is as wide as its widest entry.
    """
    return float(sum(column.max() for column in np.array_split(entries, columns)))


def _look_of(artist: _Artist) -> object:
    """Return a value that is equal for two artists if their samples in a legend look the same."""
    if isinstance(artist, Line2D):
        line = artist.get_color(), artist.get_linestyle(), artist.get_linewidth(), artist.get_alpha()
        return line, artist.get_marker(), artist.get_markersize()
    parts: Any = artist.get_facecolor(), artist.get_edgecolor(), artist.get_linewidth()
    return [np.ravel(part).tolist() for part in parts]
