"""Finds the unit in which the draws of a figure are shown, which is the unit of the key figure itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from reliagui.core.formatting import HOUR, YEAR, time_unit
from reliagui.core.quantities import size_of
from reliagui.report.model import KeyFigure, Style
from reliagui.studies.base import Measure, Result


class ShownMeasure(NamedTuple):
    """A measure in the unit that the reader sees."""

    measure: Measure
    size: float
    """The size of that unit in the unit of the draws, such as 8,760 for years and draws in hours."""

    def value(self, drawn: float | None) -> float | None:
        """Return a value of the draws in the unit that is shown."""
        return None if drawn is None else drawn / self.size


def as_in_headline(measure: Measure, figures: Sequence[KeyFigure], result: Result[Any]) -> ShownMeasure:
    """Return the measure in the unit of its key figure. Only times differ: hours may be shown as days or years."""
    figure = next((figure for figure in figures if figure.key == measure.key), None)
    if figure is None or measure.unit != HOUR.symbol:
        return ShownMeasure(measure, 1)
    if figure.style is not Style.DURATION:
        return ShownMeasure(replace(measure, unit=figure.unit), float(size_of(figure.unit)))
    hours = measure.of(result)
    unit = time_unit(max(hours, HOUR.hours)) if hours else YEAR
    return ShownMeasure(replace(measure, unit=unit.symbol), unit.hours)
