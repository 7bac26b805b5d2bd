"""A figure's draws in the unit and format that the headline gives the figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from reliagui.core.formatting import duration
from reliagui.core.quantities import size_of
from reliagui.report.model import KeyFigure
from reliagui.studies.base import Measure, Result

_TIME_UNITS = {"year": "yr", "month": "mo", "day": "d"}


class Shown(NamedTuple):
    measure: Measure
    """With the unit to show."""
    size: float
    """Of that unit, in the one that the draws are in."""

    def value(self, drawn: float | None) -> float | None:
        return drawn and drawn / self.size


def as_in_headline(measure: Measure, figures: Sequence[KeyFigure], result: Result[Any]) -> Shown:
    """Only times differ: a headline may give hours as years, or as a text in the unit that suits them."""
    figure = next((figure for figure in figures if figure.key == measure.key), None)
    if figure is None or measure.unit != "h":
        return Shown(measure, 1)
    if isinstance(figure.value, str):
        hours = measure.of(result)
        unit = _TIME_UNITS.get(duration(hours).rpartition(" ")[2].removesuffix("s"), "h") if hours else "yr"
    else:
        unit = figure.unit
    return Shown(replace(measure, unit=unit), float(size_of(unit)))
