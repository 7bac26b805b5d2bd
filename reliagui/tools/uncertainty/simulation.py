"""Solves the draws of a case, as far as they are asked for. What is done is kept, also when a job is cancelled."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from reliagui.formatting import whole
from reliagui.inputs.fields import Number, Share, Time
from reliagui.inputs.links import dimensions_for, with_values
from reliagui.inputs.ranges import amounts_at
from reliagui.problems import Location, Refusal
from reliagui.progress import checkpoint, step
from reliagui.quantities import TIME_UNITS, read_quantity, size_of
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, Result
from reliagui.studies.draws import Draws
from reliagui.studies.kinds import kind_of, study_from
from reliagui.tools.uncertainty.points import DRAWS, points_for
from reliagui.tools.uncertainty.sources import Feed, Key, Linked, Ranged, Sources

Reader = Callable[[Result[Any]], Any]
_BATCH, _FEW = 128, 2


class _Case:
    """The draws of one case of a chain. Those of its sources must be done first."""

    def __init__(self, sources: Sources, points: Mapping[Key, Floats], linked: Mapping[Key, list[float]]) -> None:
        self.sources, self._points, self._linked = sources, points, linked
        self.batched = sources.sampler.batched_keys([feed.location for feed in sources.feeds]) if sources else ()
        self.refusal = ""
        """The first reason why a draw had no result."""

    def together(self, keys: Sequence[str], draws: range) -> Mapping[str, Floats]:
        values: dict[Location, Floats] = {}
        is_valid = np.ones(len(draws), bool)
        for feed in self.sources.feeds:
            read = _as_read(feed, self._amounts(feed, draws))
            is_valid &= np.isfinite(read) & (read >= 0) & (read <= (1 if isinstance(feed.field, Share) else math.inf))
            values[feed.location] = read
        figures = {key: np.full(len(draws), math.nan) for key in keys}
        if is_valid.any():
            valid = Draws(int(is_valid.sum()), {place: read[is_valid] for place, read in values.items()})
            found = self.sources.sampler.batch(valid, keys)
            self.refusal = self.refusal or self.sources.sampler.refusal
            for key in keys:
                figures[key] = np.full((len(draws), *found[key].shape[1:]), math.nan)
                figures[key][is_valid] = found[key]
        return figures

    def read(self, readers: Sequence[Reader], draw: int) -> list[Any]:
        """None for each that this draw has no value for."""
        checkpoint()
        result = self._unless_refused(self._solved, draw) if self.sources else self.sources.result
        return [result and self._unless_refused(reader, result) for reader in readers]

    def _unless_refused(self, work: Callable[[Any], Any], given: Any) -> Any:
        try:
            return work(given)
        except Refusal as refusal:
            self.refusal = self.refusal or refusal.problems[0].cause
            return None

    def _solved(self, draw: int) -> Result[Any]:
        values: dict[Location, object] = {}
        for feed in self.sources.feeds:
            amount, unit = float(self._amounts(feed, range(draw, draw + 1))[0]), _unit_of(feed)
            if not math.isfinite(amount):
                raise Refusal("a linked input has no finite value")
            values[feed.location] = f"{amount!r} {unit}" if unit else amount
        study = self.sources.study
        result: Result[Any] = self.sources.sampler.solved(study_from(kind_of(study), with_values(study.typed, values)))
        return result

    def _amounts(self, feed: Feed, draws: range) -> Floats:
        if isinstance(feed.origin, Ranged):
            return self._ranged[feed.location][draws.start : draws.stop]
        return np.array(self._linked[feed.origin.key][draws.start : draws.stop], float)

    @cached_property
    def _ranged(self) -> dict[Location, Floats]:
        from scipy.special import ndtri

        return {
            location: amounts_at(origin.spread, field, ndtri(self._points[origin.variate.key]))
            for location, field, origin in self.sources.feeds
            if isinstance(origin, Ranged)
        }


def _unit_of(feed: Feed) -> str:
    return feed.origin.spread.unit if isinstance(feed.origin, Ranged) else feed.origin.unit


def _as_read(feed: Feed, amounts: Floats) -> Floats:
    unit = _unit_of(feed)
    values = amounts if isinstance(feed.field, Number) else amounts * float(size_of(unit))
    is_mean_time = unit in TIME_UNITS and not isinstance(feed.field, Time) and len(dimensions_for(feed.field)) == 2
    with np.errstate(divide="ignore"):
        return 1 / values if is_mean_time else values


class Simulation:
    def __init__(self, sources: Sources, points: Mapping[Key, Floats] | None = None) -> None:
        """`points` are given where several cases are to have common draws."""
        self.sources, self._given = sources, points
        self._linked: dict[Key, list[float]] = {key: [] for key in sources.upstream}
        self._cases: dict[int, _Case] = {}
        self._done: dict[Hashable, list[Any]] = {}

    @cached_property
    def points(self) -> Mapping[Key, Floats]:
        return points_for(self.sources.variates) if self._given is None else self._given

    @property
    def refusal(self) -> str:
        return next((case.refusal for case in tuple(self._cases.values()) if case.refusal), "")

    def so_far(self, key: Hashable) -> Floats:
        """One entry for each draw that is done. It is not a number where the draw has no result."""
        return np.array(self._done.get(key, ()), float)

    def kept(self, key: Hashable) -> list[Any]:
        return list(self._done.get(key, ()))

    def count(self, key: Hashable) -> int:
        return len(self._done.get(key, ()))

    def run(self, measures: Sequence[Measure], until: int = DRAWS) -> Iterator[None]:
        """Yields whenever more draws are done."""
        return self.run_readers({measure.key: measure.of for measure in measures}, until)

    def run_readers(self, readers: Mapping[str, Reader], until: int) -> Iterator[None]:
        """By the kind's fast path for those that have one."""
        if not (waiting := {key: reader for key, reader in readers.items() if self.count(key) < until}):
            return
        case = self._case(self.sources)
        if keys := [key for key in waiting if key in case.batched]:
            is_quick = all(self._is_quick(linked) for linked in self.sources.upstream.values())
            yield from self._stepped(keys, partial(case.together, keys), _BATCH if is_quick else _BATCH // 8, until)
        yield from self.run_each({key: reader for key, reader in waiting.items() if key not in keys}, until)

    def run_each(self, readers: Mapping[Any, Reader], until: int, blank: Any = math.nan) -> Iterator[None]:
        """Solves draw by draw. `blank` is kept for a draw in which a reader finds nothing."""

        def figures(draws: range) -> dict[Any, Any]:
            rows = [self._case(self.sources).read(list(readers.values()), draw) for draw in draws]
            return {key: [blank if row[n] is None else row[n] for row in rows] for n, key in enumerate(readers)}

        return self._stepped(list(readers), figures, _FEW, until)

    def _stepped(
        self, keys: Sequence[Hashable], figures: Callable[[range], Mapping[Any, Any]], size: int, until: int
    ) -> Iterator[None]:
        for start in range(min(map(self.count, keys), default=until), until, size):
            draws = range(start, min(start + size, until))
            with step(f"Draw {whole(start + 1)} of {whole(until)}", start / until):
                for linked in self.sources.upstream.values():
                    self._extend(linked, draws.stop)
                for key, values in figures(draws).items():
                    self._done.setdefault(key, [])[draws.start : draws.stop] = list(values)
            yield

    def _case(self, sources: Sources) -> _Case:
        if id(sources) not in self._cases:
            self._cases[id(sources)] = _Case(sources, self.points, self._linked)
        return self._cases[id(sources)]

    def _is_quick(self, linked: Linked) -> bool:
        return not linked.source or (
            linked.link.row is None and linked.link.result in self._case(linked.source).batched
        )

    def _extend(self, linked: Linked, until: int) -> None:
        done, case, key = self._linked[linked.key], self._case(linked.source), linked.link.result
        if not (draws := range(len(done), until)):
            return
        if linked.source and self._is_quick(linked):
            values = case.together([key], draws)[key].tolist()
        else:
            values = [case.read([partial(self._figure, linked, draw)], draw)[0] for draw in draws]
        done[draws.start : draws.stop] = [math.nan if value is None else value for value in values]

    def _figure(self, linked: Linked, draw: int, result: Result[Any]) -> float | None:
        if linked.estimate:
            return linked.estimate.at(result, *(self.points[variate.key][draw] for variate in linked.variates))
        return float(read_quantity(linked.read(result)).amount)


def simulation_of(sources: Sources) -> Simulation:
    """It is kept with the result, so a new note or another page draws nothing again.

    A case and its unchanged copy share a result but not their draws, so one is kept for each.
    """
    kept: dict[Hashable, Simulation] = sources.result.kept.setdefault("simulations", {})
    same = (known for known in kept.copy().values() if known.sources.signature == sources.signature)
    simulation = kept[sources.case] = next(same, None) or Simulation(sources)
    return simulation
