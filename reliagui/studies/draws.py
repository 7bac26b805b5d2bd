"""What a kind may add to the draws of its uncertain inputs. Without any of it, each draw is solved as a case."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np

from reliagui import formatting
from reliagui.problems import Location
from reliagui.report.model import Note
from reliagui.solvers.arrays import Floats

if TYPE_CHECKING:
    from reliagui.studies.base import Measure

_Result = TypeVar("_Result")
VERDICT = "meets_target"


@dataclass(frozen=True)
class Draws:
    """Some draws of each uncertain field, as that field reads them: per hour, in hours, or as a fraction."""

    count: int
    values: Mapping[Location, Floats]

    def at(self, location: Location, certain: float | None) -> Floats:
        return self.values[location] if location in self.values else np.full(self.count, certain or 0.0, float)

    def in_parts(self, most: int) -> Iterator[Draws]:
        """Of at most so many draws each, but at least one."""
        for start in range(0, self.count, size := max(1, most)):
            values = {place: drawn[start : start + size] for place, drawn in self.values.items()}
            yield Draws(min(size, self.count - start), values)


class Judged(NamedTuple):
    """The key figure by which a case is judged."""

    key: str
    higher_is_better: bool = False
    target: float | None = None


class Estimate(NamedTuple):
    """How a figure of a record varies by the chance of what happened to be recorded."""

    variates: Mapping[tuple[str, ...], str]
    """The independent things that it depends on, each with its words. Figures that name the same one move together."""
    at: Callable[..., float | None]
    """The figure, from the record's result and a number between 0 and 1 for each variate."""


class Sampler(Generic[_Result]):
    def __init__(self, base: _Result) -> None:
        """`base` is the result at the medians."""
        self.base = base
        self.refusal = ""
        """The first reason why a draw of a batch had no result."""

    def solved(self, study: Any) -> _Result:
        """One draw. A kind that makes a plan keeps that of `base`."""
        return type(self.base)(study)  # type: ignore[call-arg]

    def batched_keys(self, places: Collection[Location]) -> Collection[str]:
        """The figures that `batch` can give when these fields are uncertain."""
        return ()

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        """The fast path: at least these figures, for all the draws together. A curve has a row for each draw."""
        raise NotImplementedError

    @property
    def judged(self) -> Judged | None:
        """None for the leading key figure, the lower the better."""
        return None

    @property
    def cost_key(self) -> str | None:
        """The key figure that is a yearly cost, where the case is judged by another."""
        return None

    @property
    def further_measures(self) -> Sequence[Measure]:
        """Figures of a draw that are no key figures, which the headline or `findings` needs."""
        return ()

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        """From the draws of the `further_measures`."""
        return []

    def tied_rows(self) -> Mapping[Location, Location]:
        """Rows that must stay equal to another, and so take its draws."""
        return {}

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        """By its name, the rows of each cause's members, with their names. The smallest member sets its size."""
        return {}

    def estimate(self, row: str | None, key: str) -> Estimate | None:
        """For a record, the uncertainty of one of its figures."""
        return None


def in_draws(count: int, total: int) -> str:
    """Such as "7 of 10 draws", with as many more digits as it takes not to round to none or all."""
    if count in (0, total):
        return f"{'all' if count else 'none of the'} {formatting.counted(total, 'draw')}"
    for scale in (10, 100):
        if 0.8 <= count * scale / total <= scale - 0.8 and total >= scale:
            return f"{round(count * scale / total)} of {scale} draws"
    return f"{formatting.whole(count)} of {formatting.counted(total, 'draw')}"
