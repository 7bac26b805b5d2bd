"""The draws of one case: by its kind's fast paths where they apply, and otherwise by one ordinary solve each."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import TIME_UNITS, size_of
from reliagui.inputs.fields import Number, Share, Time
from reliagui.inputs.links import dimensions_for
from reliagui.inputs.ranges import amounts_at
from reliagui.inputs.typed import Changes
from reliagui.solvers.arrays import Flags, Floats
from reliagui.studies.base import Result, Study
from reliagui.studies.draws import Draws, FastPath
from reliagui.tools.evaluate import BaseCase, evaluate
from reliagui.tools.uncertainty.sources import Key, RangeOrigin, UncertainField, UncertaintySources

Reader = Callable[[Result[Any]], Any]
_MOST_PATTERNS = 8
"""Each pattern of inputs at 0 or 100 % needs its own fast paths. Draws with further patterns are solved one by one."""


class CaseDraws:
    """Solves draws of one case. The draws of the cases that it links to must be done first.

    *Amounts* are the drawn values in the units in which they were typed, with the shape (uncertain fields, draws).
    """

    def __init__(
        self, sources: UncertaintySources, points: Mapping[Key, Floats], linked: Mapping[Key, list[float]]
    ) -> None:
        self.sources, self._points, self._linked = sources, points, linked
        self.refusal = ""
        """The first reason why a draw had no result."""
        self._base = BaseCase(sources.study, sources.result)
        self._places = [feed.location for feed in sources.feeds]
        self._paths: dict[bytes, list[FastPath[Any]]] = {}
        self._valid_span: tuple[Floats, Floats] | None = None

    def is_fast(self, key: Hashable) -> bool:
        """Return whether a fast path is expected to give a figure, judged from the medians.

        This decides how many draws are taken in one step, and never their values.
        """
        return _path_for(key, self._expected_paths) is not None

    def is_batched(self, key: Hashable) -> bool:
        """Return whether a fast path names this figure among those that it computes."""
        return any(key in path.keys for path in self._expected_paths)

    def one_by_one(self, readers: Mapping[Any, Reader], draws: Sequence[int]) -> dict[Any, list[Any]]:
        """Return each figure in each draw, by ordinary solves. A figure is None where a draw has no value."""
        figures: dict[Any, list[Any]] = {key: [] for key in readers}
        for draw in draws if readers else ():
            checkpoint()
            result = self._unless_refused(self._solved, draw) if self.sources else self.sources.result
            for key, reader in readers.items():
                figures[key].append(result and self._figure(key, reader, result))
        return figures

    def together(self, readers: Mapping[Any, Reader], draws: range) -> dict[Any, list[Any]]:
        """Return the same figures as `one_by_one`, by fast paths where they apply."""
        amounts = self._amounts(draws)
        values = np.array([_as_read(feed, row) for feed, row in zip(self.sources.feeds, amounts, strict=True)])
        # An input that is exactly 0 or 100 % can change the shape of the model, so such draws form their own group.
        edges = np.vstack([values == 0, values[self._is_share] == 1])
        groups: dict[bytes, list[int]] = {}
        for column in np.flatnonzero(self._are_valid(amounts)).tolist():
            groups.setdefault(edges[:, column].tobytes(), []).append(column)
        figures: dict[Any, list[Any]] = {key: [None] * len(draws) for key in readers}
        for pattern, columns in groups.items():
            numbers = [draws[column] for column in columns]
            batch = Draws(len(columns), dict(zip(self._places, values[:, columns], strict=True)))
            found = self._by_fast_paths(self._paths_for(pattern, numbers[0]), readers, batch)
            found |= self.one_by_one({key: readers[key] for key in readers if key not in found}, numbers)
            for key, own in found.items():
                for column, figure in zip(columns, own, strict=True):
                    figures[key][column] = figure
        return figures

    def _by_fast_paths(
        self, paths: Sequence[FastPath[Any]], readers: Mapping[Any, Reader], draws: Draws
    ) -> dict[Any, list[Any]]:
        """Return those of the figures that one of the paths can give."""
        chosen, figures = {key: _path_for(key, paths) for key in readers}, {}
        for path in paths:
            keys = [key for key in readers if chosen[key] is path]
            for key in filter(path.is_constant, keys):
                figure = self._figure(key, readers[key], path.example)
                if isinstance(key, str) or _is_same(figure, self._figure(key, readers[key], self.sources.result)):
                    figures[key] = [figure] * draws.count
            if varying := [key for key in keys if not path.is_constant(key)]:
                found = path.batch(draws, varying)
                figures |= {key: list(found[key]) for key in varying}
                self.refusal = self.refusal or path.refusal
        return figures

    def _paths_for(self, pattern: bytes, draw: int) -> list[FastPath[Any]]:
        """Return the fast paths for one pattern of inputs at 0 or 100 %, built from its first draw."""
        if pattern not in self._paths:
            if len(self._paths) >= _MOST_PATTERNS:
                return []
            example = self._unless_refused(self._solved, draw)
            self._paths[pattern] = [path(example, self._places) for path in self._covering] if example else []
        return self._paths[pattern]

    @cached_property
    def _covering(self) -> list[type[FastPath[Any]]]:
        """The kind's fast paths that model this whole case."""
        paths = self.sources.sampler.fast_paths if self.sources else ()
        return [path for path in paths if path.modelled.covers(self.sources.study, self._places)]

    @cached_property
    def _expected_paths(self) -> list[FastPath[Any]]:
        return [path(self.sources.result, self._places) for path in self._covering]

    @cached_property
    def _is_share(self) -> Flags:
        return np.array([isinstance(feed.field, Share) for feed in self.sources.feeds])

    def _are_valid(self, amounts: Floats) -> Flags:
        """Return whether the ordinary solve would accept the inputs of each draw.

        A limit is broken first by the lowest or the highest amounts. So each draw is checked only if one of those two
        cases is refused. A fast path must itself check a limit that lies between two uncertain inputs.
        """
        if np.isfinite(amounts).all() and self._is_span_valid(amounts):
            return np.ones(amounts.shape[1], bool)
        return np.array([self._unless_refused(self._study, own) is not None for own in amounts.T])

    def _is_span_valid(self, amounts: Floats) -> bool:
        """Return whether the case is valid with all amounts at their lowest, and with all at their highest."""
        low, high = amounts.min(axis=1), amounts.max(axis=1)
        if self._valid_span:
            low, high = np.minimum(low, self._valid_span[0]), np.maximum(high, self._valid_span[1])
            if np.array_equal((low, high), self._valid_span):
                return True
        # Ranges are known for all the draws, so that most cases are checked only once.
        for row, ranged in self._ranged.items():
            low[row], high[row] = ranged.min(), ranged.max()
        try:
            self._study(low), self._study(high)
        except Refusal:
            return False
        self._valid_span = low, high
        return True

    def _figure(self, key: Hashable, reader: Reader, result: Result[Any]) -> Any:
        def read(result: Result[Any]) -> Any:
            figure = reader(result)
            return self.sources.sampler.when_missing(key, result) if figure is None else figure

        return self._unless_refused(read, result)

    def _unless_refused(self, work: Callable[[Any], Any], given: Any) -> Any:
        """Return `work(given)`, or None if that is refused. The first reason is kept."""
        try:
            return work(given)
        except Refusal as refusal:
            self.refusal = self.refusal or refusal.problems[0].cause
            return None

    def _solved(self, draw: int) -> Result[Any]:
        return evaluate(self._base, self._changes(self._amounts(range(draw, draw + 1))[:, 0]), is_draw=True)

    def _study(self, amounts: Floats) -> Study:
        return self._base.study_with(self._changes(amounts))

    def _changes(self, amounts: Floats) -> Changes:
        """Return the amounts of one draw as they would be typed."""
        checkpoint()
        if not np.isfinite(amounts).all():
            raise Refusal("a linked input has no finite value")
        return {
            feed.location: f"{amount!r} {unit}" if (unit := _unit_of(feed)) else amount
            for feed, amount in zip(self.sources.feeds, amounts.tolist(), strict=True)
        }

    def _amounts(self, draws: range) -> Floats:
        rows = (
            self._ranged[row] if isinstance(feed.origin, RangeOrigin) else self._linked[feed.origin.key]
            for row, feed in enumerate(self.sources.feeds)
        )
        return np.array([row[draws.start : draws.stop] for row in rows], float)

    @cached_property
    def _ranged(self) -> dict[int, Floats]:
        """The amounts of each typed range in all the draws, by the position of its field."""
        from scipy.special import ndtri

        return {
            row: amounts_at(origin.spread, field, ndtri(self._points[origin.variate.key]))
            for row, (_, field, origin) in enumerate(self.sources.feeds)
            if isinstance(origin, RangeOrigin)
        }


def _is_same(curve: Any, other: Any) -> bool:
    if curve is None or other is None:
        return curve is other
    return np.shape(curve) == np.shape(other) and np.allclose(curve, other, rtol=1e-12, atol=0, equal_nan=True)


def _path_for(key: Hashable, paths: Sequence[FastPath[Any]]) -> FastPath[Any] | None:
    try:
        return next((path for path in paths if path.is_constant(key) or key in path.keys), None)
    except Refusal:
        return None


def _unit_of(feed: UncertainField) -> str:
    return feed.origin.spread.unit if isinstance(feed.origin, RangeOrigin) else feed.origin.unit


def _as_read(feed: UncertainField, amounts: Floats) -> Floats:
    """Return amounts as their field reads them: per hour, in hours, or as a fraction."""
    unit = _unit_of(feed)
    values = amounts if isinstance(feed.field, Number) else amounts * float(size_of(unit))
    is_mean_time = unit in TIME_UNITS and not isinstance(feed.field, Time) and len(dimensions_for(feed.field)) == 2
    with np.errstate(divide="ignore"):
        return 1 / values if is_mean_time else values
