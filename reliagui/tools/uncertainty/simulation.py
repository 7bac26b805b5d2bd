"""The Monte Carlo simulation of a case. It goes only as far as it is asked, and a cancelled job loses no draws.

- A *draw* is one sample of all the uncertain inputs. It takes one number between 0 and 1 from each *variate*, which is
  an independent random variable. `points` holds these numbers for all the draws.
- A *reader* is a function that takes a figure from the result of one draw. Its key is the key of the figure.
- A *fast path* solves many draws together with array operations. Any other figure takes one ordinary solve per draw.
- An *uncertain link* takes its value from another case, which is solved in the same draws first. `sources.upstream`
  has all such links, each after those that it depends on. The *amount* of a link is its number, in the link's unit.
- A *record* is a case that estimates figures from data, such as an outage log. A link to one has an `estimate`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.progress import step
from reliagui.core.quantities import read_quantity
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, Result
from reliagui.studies.kinds import kind_of
from reliagui.tools.uncertainty.case_draws import CaseDraws, Reader
from reliagui.tools.uncertainty.sources import Key, LinkOrigin, UncertaintySources

_BATCH = 128
"""The draws in one step of a fast path."""
_SMALL_BATCH = 16
"""The draws in one step of a fast path that must wait for a linked case to be solved draw by draw."""
_ORDINARY_BATCH = 2
"""The draws in one step of ordinary solves."""
DRAWS = 1024
"""A power of 2, as a Sobol sequence needs in order to be balanced."""
_SEED = 1979
_SOBOL_BITS = 30
_MAX_DIMENSIONS = 2048
"""The most variates that get a dimension of the Sobol sequence to themselves."""


class Simulation:
    """The draws of each figure of one case that are done so far. The `run` methods add to them in steps."""

    def __init__(self, sources: UncertaintySources, points: Mapping[Key, Floats] | None = None) -> None:
        """`points` replace the case's own, where several cases are compared with common random numbers."""
        self.sources, self._common_points = sources, points
        self._link_amounts: dict[Key, list[float]] = {key: [] for key in sources.upstream}
        """The amount of each uncertain link in the draws so far. Every `CaseDraws` reads these same lists."""
        self._cases: dict[UncertaintySources, CaseDraws] = {}
        self._values_by_figure: dict[Hashable, list[Any]] = {}
        """The value of each figure in the draws so far, by the key of its reader."""

    @cached_property
    def points(self) -> Mapping[Key, Floats]:
        """The random numbers of each variate, between 0 and 1, with shape (DRAWS,)."""
        return points_for(self.sources.variates) if self._common_points is None else self._common_points

    @property
    def refusal(self) -> str:
        """The first reason why a draw had no result, or ""."""
        return next((case.refusal for case in tuple(self._cases.values()) if case.refusal), "")

    def so_far(self, key: Hashable) -> Floats:
        """Return a figure in each draw that is done. It is NaN where the draw has no result."""
        return np.array(self._values_by_figure.get(key, ()), float)

    def kept(self, key: Hashable) -> list[Any]:
        """Return the same as `so_far` in a list, for what is not one number, such as a curve."""
        return list(self._values_by_figure.get(key, ()))

    def count(self, key: Hashable) -> int:
        return len(self._values_by_figure.get(key, ()))

    def is_fast(self, key: Hashable) -> bool:
        """Return whether a fast path is expected to give this figure."""
        return self._draws_of(self.sources).is_fast(key)

    def run(self, measures: Sequence[Measure], until: int = DRAWS) -> Iterator[None]:
        """Solve these key figures up to `until` draws, and yield after each step."""
        return self.run_readers({measure.key: measure.of for measure in measures}, until)

    def run_readers(self, readers: Mapping[Any, Reader], until: int, blank: Any = math.nan) -> Iterator[None]:
        """As `run`, for anything that can be read from a result. `blank` stands for a reader's None."""
        if not (waiting := {key: reader for key, reader in readers.items() if self.count(key) < until}):
            return
        case = self._draws_of(self.sources)
        if fast := {key: reader for key, reader in waiting.items() if self.is_fast(key)}:
            size = _BATCH if all(map(self._has_fast_path, self.sources.upstream.values())) else _SMALL_BATCH
            yield from self._run_in_steps(list(fast), partial(case.together, fast), size, until, blank)
        yield from self.run_each({key: reader for key, reader in waiting.items() if key not in fast}, until, blank)

    def run_each(self, readers: Mapping[Any, Reader], until: int, blank: Any = math.nan) -> Iterator[None]:
        """As `run_readers`, but by an ordinary solve of each draw, and never by a fast path."""
        return self._run_in_steps(
            list(readers), partial(self._draws_of(self.sources).one_by_one, readers), _ORDINARY_BATCH, until, blank
        )

    def _run_in_steps(
        self, keys: Sequence[Hashable], figures: Callable[[range], Mapping[Any, Any]], size: int, until: int, blank: Any
    ) -> Iterator[None]:
        """Store `figures(draws)` for `size` draws at a time, from the first draw that any of the `keys` lacks."""
        for start in range(min(map(self.count, keys), default=until), until, size):
            draws = range(start, min(start + size, until))
            with step(f"Draw {whole(start + 1)} of {whole(until)}", start / until):
                for origin in self.sources.upstream.values():
                    self._draw_link(origin, draws.stop)
                for key, values in figures(draws).items():
                    kept = [blank if value is None else value for value in values]
                    self._values_by_figure.setdefault(key, [])[draws.start : draws.stop] = kept
            yield

    def _draws_of(self, sources: UncertaintySources) -> CaseDraws:
        if sources not in self._cases:
            self._cases[sources] = CaseDraws(sources, self.points, self._link_amounts)
        return self._cases[sources]

    def _has_fast_path(self, origin: LinkOrigin) -> bool:
        """Return whether a linked figure needs no solve for each draw.

        A link may name any result, but a fast path knows only its own figures and the key figures.
        """
        if not origin.linked_case.uncertain_fields:  # A record with certain inputs is the same in every draw.
            return True
        case, study, key = self._draws_of(origin.linked_case), origin.linked_case.study, origin.link.result
        if origin.estimate or origin.link.row is not None or not case.is_fast(key):
            return False
        return case.is_batched(key) or any(measure.key == key for measure in kind_of(study).measures(study))

    def _draw_link(self, origin: LinkOrigin, until: int) -> None:
        """Compute a linked figure up to `until` draws."""
        done, case, key = self._link_amounts[origin.key], self._draws_of(origin.linked_case), origin.link.result
        if not (draws := range(len(done), until)):
            return
        if origin.linked_case.uncertain_fields and self._has_fast_path(origin):
            values = case.together({key: partial(_amount, origin)}, draws)[key]
        else:
            values = [
                case.one_by_one({key: partial(self._linked_figure, origin, draw)}, [draw])[key][0] for draw in draws
            ]
        done[draws.start : draws.stop] = [math.nan if value is None else value for value in values]

    def _linked_figure(self, origin: LinkOrigin, draw: int, result: Result[Any]) -> float | None:
        """Return a linked figure in one draw. That of a record is drawn from its sampling distribution."""
        if origin.estimate:
            return origin.estimate.at(result, *(self.points[variate.key][draw] for variate in origin.variates))
        return _amount(origin, result)


def _amount(origin: LinkOrigin, result: Result[Any]) -> float:
    return float(read_quantity(origin.read(result)).amount)


def simulation_of(sources: UncertaintySources) -> Simulation:
    """Return the simulation of a case. It is cached with the result, so another page draws nothing again.

    A case and its unchanged copy share a result but not their draws, so each has its own slot in the cache.
    """
    simulation: Simulation = sources.result.cache.get_or_compute(
        (Simulation, sources.signature), partial(Simulation, sources), slot=(Simulation, sources.case)
    )
    return simulation


def points_for(keys: Iterable[Key]) -> dict[Key, Floats]:
    """Return `DRAWS` numbers strictly between 0 and 1 for each variate.

    They are a scrambled Sobol sequence with a fixed seed, so the same file always has the same bands.
    """
    keys = list(dict.fromkeys(keys))
    sobol, shuffling = _sobol(min(len(keys), _MAX_DIMENSIONS)), np.random.default_rng(_SEED)
    # Further variates take the same evenly spread numbers, each in a random order of its own.
    more = (shuffling.permutation(sobol[0]) for _ in keys[len(sobol) :])
    return dict(zip(keys, [*sobol, *more], strict=True))


@lru_cache(8)
def _sobol(dimensions: int) -> Floats:
    """Return the points with shape (dimensions, DRAWS). Each is moved to the middle of its cell, so that none is 0."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, bits=_SOBOL_BITS, seed=_SEED).random(DRAWS)
    return np.ascontiguousarray(points.T + 0.5 ** (_SOBOL_BITS + 1))
