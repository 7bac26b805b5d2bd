"""The bars of a tornado chart, whose ends are labelled with the values of the input."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliagui.report.model import Chart, Series


@dataclass(frozen=True)
class LabelledBars(Series):
    end_labels: Sequence[str] = ()
    """For each category, the value of the input that gives this bar."""


class EndLabel(NamedTuple):
    row: int
    at: float
    is_left: bool
    text: str


def end_labels_of(chart: Chart) -> Iterator[EndLabel]:
    """Yield at most one label on each side of each row.

    Two bars on one side share a label, which has the values in the order of their ends, from the left. A bar of no
    length is labelled on the side that the other bar leaves free.
    """
    sides = [series for series in chart.series if isinstance(series, LabelledBars)]
    for row in range(len(chart.categories)) if sides else ():
        ends = [
            (series.y[row], series.end_labels[row])
            if math.isfinite(series.y[row])
            else (chart.baseline, f"{series.end_labels[row]} (no result)")
            for series in sides
        ]
        (low, low_text), (high, high_text) = sorted(ends, key=lambda end: end[0])
        if low > chart.baseline:
            yield EndLabel(row, high, False, f"{low_text} | {high_text}")
        elif high < chart.baseline:
            yield EndLabel(row, low, True, f"{low_text} | {high_text}")
        else:
            yield from (EndLabel(row, low, True, low_text), EndLabel(row, high, False, high_text))
