"""The statistics of the draws: bands, the probability of meeting the target, and each input's share of the spread.

A *draw* is one solve of the case with random values of its uncertain inputs, and a *variate* is one of the independent
random numbers behind those values. `sources` describes the uncertain inputs, and its `sampler` holds what the kind of
study adds. `simulation.run(measures)` is an iterator that solves draws as it is advanced. `simulation.so_far(key)` has
a figure's value in each finished draw, with NaN for no result. For a verdict, the value 1 means that the target is met.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, Result
from reliagui.studies.draws import VERDICT, Criterion, Sampler
from reliagui.studies.kinds import kind_of
from reliagui.tools.uncertainty.simulation import Simulation, simulation_of
from reliagui.tools.uncertainty.sources import sources_of

BANDS, CHANCE = "bands", "chance_of_meeting_target"
_VERDICT = Measure(VERDICT, "Meets the target")
FEWEST_DRAWS = 64
"""The inputs are ranked only when this many draws are done."""
_DRAWS_PER_TERM = 8
"""The regression in `shares_of_spread` needs this many draws for each of its terms."""


@dataclass(frozen=True)
class Band:
    """The 5th, 50th and 95th percentiles and the mean of a figure, with the counts of its draws.

    Draws without a result rank above all others. A percentile among them is None, and the mean is then None too.
    """

    p05: float | None
    p50: float | None
    p95: float | None
    mean: float | None
    draws: int
    infinite: int
    missing: int

    def __getitem__(self, key: str) -> Any:
        """Return an attribute by name, so that a script may read a band as it reads the JSON."""
        return vars(self)[key]


def percentiles(values: Floats, *shares: float) -> Floats:
    """Return the percentiles at these shares (0 to 1) along the first axis, with one row for each share.

    Sorted draw i of n stands at the share (i + ½)/n, which is Hazen's plotting position. Unlike in NumPy's function,
    infinite and missing draws keep their ranks.
    """
    ordered, found = np.sort(values, axis=0), []
    for share in shares:
        place = min(max(share * len(ordered) - 0.5, 0), len(ordered) - 1)
        below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
        with np.errstate(invalid="ignore"):
            between = below + (above - below) * (place % 1)
        found.append(np.where(np.isfinite(between), between, above if place % 1 > 0.5 else below))
    return np.array(found)


def band_of(values: Floats) -> Band:
    with np.errstate(invalid="ignore", over="ignore"):
        figures = [*percentiles(values, 0.05, 0.5, 0.95).tolist(), float(values.mean())]
    low, middle, high, mean = (None if math.isnan(figure) else figure for figure in figures)
    return Band(low, middle, high, mean, len(values), int(np.isinf(values).sum()), int(np.isnan(values).sum()))


def finish(steps: Iterator[None]) -> None:
    """Run all the steps of a simulation."""
    deque(steps, maxlen=0)


class Uncertainty:
    """The uncertainty analysis of one result. It is false when nothing is uncertain."""

    def __init__(self, result: Result[Any]) -> None:
        self.result, self.sources = result, sources_of(result)

    def __bool__(self) -> bool:
        return bool(self.sources)

    @cached_property
    def simulation(self) -> Simulation:
        return simulation_of(self.sources)

    @cached_property
    def key_figures(self) -> dict[str, Measure]:
        study = self.result.study
        return {measure.key: measure for measure in kind_of(study).measures(study)}

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The key figures, and the further figures whose draws the kind needs, by their keys."""
        return self.key_figures | {measure.key: measure for measure in self.sources.sampler.further_measures}

    @cached_property
    def judged(self) -> Criterion:
        """The figure by which the case is judged. Unless the kind names one, it is the leading key figure."""
        return self.sources.sampler.judged or Criterion(next(iter(self.key_figures)))

    @property
    def is_record(self) -> bool:
        """Whether the case holds what was observed, and not a model with rates. Such a kind overrides `estimate`."""
        return type(self.sources.sampler).estimate is not Sampler.estimate

    @property
    def verdict(self) -> list[Measure]:
        """The verdict as a figure to draw, in a list that is empty without a target."""
        return [] if getattr(self.result, VERDICT, None) is None else [replace(_VERDICT, key=self.verdict_key)]

    @property
    def verdict_key(self) -> str:
        """The attribute of a result that holds its verdict. It is `VERDICT`, unless the kind judges by another one.

        A station with a load of several years does so, since each year must then meet the target too.
        `chance_of_meeting_target` uses `VERDICT` even then.
        """
        return self.sources.sampler.verdict_key

    def band(self, key: str) -> Band | None:
        """Return the band of a figure from the draws that are done, or None before the first draw."""
        return band_of(self.simulation.so_far(key)) if self.simulation.count(key) else None

    @property
    def bands(self) -> dict[str, Band] | None:
        """The band of each key figure from all the draws, or None when nothing is uncertain."""
        if not self:
            return None
        finish(self.simulation.run([*self.key_figures.values(), *([_VERDICT] if self.verdict else [])]))
        return {key: band_of(self.simulation.so_far(key)) for key in self.key_figures}

    @property
    def chance_of_meeting_target(self) -> float | None:
        """The share of the draws whose JSON key `meets_target` is true. A draw without a result does not meet it."""
        if not self or not self.verdict:
            return None
        finish(self.simulation.run([_VERDICT]))
        return float(np.mean(self.simulation.so_far(VERDICT) == 1))


def uncertainty_keys(result: Result[Any]) -> tuple[str, ...]:
    """Return the JSON keys that follow the kind's own."""
    return (BANDS, CHANCE) if VERDICT in result.keys else (BANDS,)


def shares_of_spread(values: Floats, points: Sequence[Floats]) -> Floats:
    """Return the share of the variance that each variate explains by itself, shape (variates,).

    `values` has the figure in each draw, and `points` has each variate's numbers between 0 and 1. The share is a
    regression estimate of the first-order Sobol index, Var(E[Y | X_i]) / Var(Y).

    The draws are replaced by the normal scores of their ranks, so that a figure, its logarithm and its complement rank
    alike, and infinite draws count. These are fitted by a quadratic in the normal score of each variate. Where the
    draws are too few for that many terms, only the variates that correlate best are fitted, and the others get NaN.
    """
    from scipy.special import ndtri

    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
    scores = ndtri(ranks / len(values))
    scores -= scores.mean()
    inputs = ndtri(np.array([numbers[: len(values)] for numbers in points]))
    fitted = np.argsort(-np.abs(inputs @ scores), kind="stable")[: len(values) // (2 * _DRAWS_PER_TERM)]
    terms = np.concatenate([inputs[fitted], inputs[fitted] ** 2])
    terms -= terms.mean(axis=1, keepdims=True)
    parts = np.linalg.lstsq(terms.T, scores)[0][:, None] * terms
    explained = parts.reshape(2, len(fitted), -1).sum(axis=0).var(axis=1)
    shares = np.full(len(points), np.nan)
    shares[fitted] = explained / max(scores.var(), explained.sum())
    return shares


def has_spread(values: Floats) -> bool:
    """Return whether the draws differ by more than rounding."""
    return not np.allclose(values, values[0], rtol=1e-11, atol=0, equal_nan=True)
