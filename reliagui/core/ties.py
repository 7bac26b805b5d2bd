"""Figures that differ only by rounding are equal, so that a finding never picks a winner among equals."""

import math
from collections.abc import Mapping
from typing import TypeVar

_Key = TypeVar("_Key")
_ROUNDING = 1e-9


def are_tied(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_ROUNDING)


def tied_for_highest(figures: Mapping[_Key, float]) -> list[_Key]:
    """Return every key that has the highest figure, in the order given."""
    highest = max(figures.values(), default=0.0)
    return [key for key, figure in figures.items() if are_tied(figure, highest)]
