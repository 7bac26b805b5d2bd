"""The draws of one case: by its kind's fast paths where they apply, and otherwise by one ordinary solve each.

- A *draw* is one Monte Carlo sample of all the uncertain inputs. The parameters `draw` and `draws` are their numbers.
- A *fast path* (`studies.draws.FastPath`) solves many draws with array operations. It is built from the ordinary result
  of one draw, its `example`.
- The `key` of a figure is a str for a key figure, such as "lole_h", and any other hashable value for a curve.
- The *pattern* of a draw says which of its uncertain inputs are exactly 0 or 100 %, as the bytes of an array of flags.
- `UncertaintySources` is false if nothing in the case is uncertain. Every draw then has the case's own result.
"""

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
"""Returns one figure from a result. In this module a *figure* may be a number or a whole curve."""
_MAX_PATTERNS = 8
"""Each pattern of inputs at 0 or 100 % needs its own fast paths. Draws with further patterns are solved one by one."""


class CaseDraws:
    """Solves draws of one case. The draws of the cases that it links to must be done first.

    *Amounts* are the drawn values in the units in which they were typed, with the shape (uncertain fields, draws).
    """

    def __init__(
        self, sources: UncertaintySources, points: Mapping[Key, Floats], linked: Mapping[Key, list[float]]
    ) -> None:
        """`points` has each variate's numbers between 0 and 1, and `linked` has the amounts of each uncertain link.

        `Simulation` owns the lists in `linked`, and extends them before it asks for further draws.
        """
        self.sources, self._points, self._linked = sources, points, linked
        self.refusal = ""
        """The first reason why a draw had no result."""
        self._base = BaseCase(sources.study, sources.result)
        self._locations = [uncertain.location for uncertain in sources.uncertain_fields]
        self._paths: dict[bytes, list[FastPath[Any]]] = {}
        """The fast paths for each pattern of inputs at 0 or 100 %."""
        self._valid_span: tuple[Floats, Floats] | None = None
        """The lowest and the highest amount of each field with which the case is known to be valid."""

    def is_fast(self, key: Hashable) -> bool:
        """Return whether a fast path is expected to compute a figure or to find it constant, judged from the medians.

        This decides how many draws are taken in one step, and never their values.
        """
        return _path_for(key, self._expected_paths) is not None

    def is_batched(self, key: Hashable) -> bool:
        """Return whether a fast path names this figure among those that it computes."""
        return any(key in path.keys for path in self._expected_paths)

    def one_by_one(self, readers: Mapping[Any, Reader], draws: Sequence[int]) -> dict[Any, list[Any]]:
        """Return each figure in each draw, by ordinary solves. A figure is None where a draw has no value."""
        figures: dict[Any, list[Any]] = {key: [] for key in readers}
        if not readers:
            return figures
        for draw in draws:
            checkpoint()
            result = self._unless_refused(self._solve_draw, draw) if self.sources else self.sources.result
            for key, reader in readers.items():
                figures[key].append(None if result is None else self._figure(key, reader, result))
        return figures

    def together(self, readers: Mapping[Any, Reader], draws: range) -> dict[Any, list[Any]]:
        """Return the same figures as `one_by_one`, by fast paths where they apply."""
        amounts = self._amounts(draws)
        values = np.array(
            [
                _in_model_units(uncertain, row)
                for uncertain, row in zip(self.sources.uncertain_fields, amounts, strict=True)
            ]
        )
        # An input that is exactly 0 or 100 % can change the shape of the model, so such draws form their own group.
        is_at_limit = np.vstack([values == 0, values[self._is_share] == 1])
        groups: dict[bytes, list[int]] = {}  # The valid draws of each pattern, as columns of `amounts`.
        for column in np.flatnonzero(self._are_valid(amounts)).tolist():
            groups.setdefault(is_at_limit[:, column].tobytes(), []).append(column)
        figures: dict[Any, list[Any]] = {key: [None] * len(draws) for key in readers}
        for pattern, columns in groups.items():
            draw_numbers = [draws[column] for column in columns]
            batch = Draws(len(columns), dict(zip(self._locations, values[:, columns], strict=True)))
            found = self._by_fast_paths(self._paths_for(pattern, draw_numbers[0]), readers, batch)
            found |= self.one_by_one({key: readers[key] for key in readers if key not in found}, draw_numbers)
            for key, group_figures in found.items():
                for column, figure in zip(columns, group_figures, strict=True):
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
                # A curve is only presumed to be constant, so it is checked against the result at the medians.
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
            if len(self._paths) >= _MAX_PATTERNS:
                return []
            example = self._unless_refused(self._solve_draw, draw)
            self._paths[pattern] = [path(example, self._locations) for path in self._covering_paths] if example else []
        return self._paths[pattern]

    @cached_property
    def _covering_paths(self) -> list[type[FastPath[Any]]]:
        """The kind's fast paths that model this whole case."""
        paths = self.sources.sampler.fast_paths if self.sources else ()
        return [path for path in paths if path.modelled.covers(self.sources.study, self._locations)]

    @cached_property
    def _expected_paths(self) -> list[FastPath[Any]]:
        """The fast paths built from the result at the medians. They only predict, and never solve a draw."""
        return [path(self.sources.result, self._locations) for path in self._covering_paths]

    @cached_property
    def _is_share(self) -> Flags:
        return np.array([isinstance(uncertain.field, Share) for uncertain in self.sources.uncertain_fields])

    def _are_valid(self, amounts: Floats) -> Flags:
        """Return whether the ordinary solve would accept the inputs of each draw.

        A limit is broken first by the lowest or the highest amounts. So each draw is checked only if one of those two
        cases is refused. A fast path must itself check a limit that lies between two uncertain inputs.
        """
        if np.isfinite(amounts).all() and self._is_span_valid(amounts):
            return np.ones(amounts.shape[1], bool)
        return np.array([self._unless_refused(self._study, column) is not None for column in amounts.T])

    def _is_span_valid(self, amounts: Floats) -> bool:
        """Return whether the case is valid with all amounts at their lowest, and with all at their highest."""
        low, high = amounts.min(axis=1), amounts.max(axis=1)
        if self._valid_span:
            low, high = np.minimum(low, self._valid_span[0]), np.maximum(high, self._valid_span[1])
            if np.array_equal((low, high), self._valid_span):
                return True
        # Ranges are known for all the draws, so that most cases are checked only once.
        for row, ranged in self._range_amounts.items():
            low[row], high[row] = ranged.min(), ranged.max()
        try:
            self._study(low)
            self._study(high)
        except Refusal:
            return False
        self._valid_span = low, high
        return True

    def _figure(self, key: Hashable, reader: Reader, result: Result[Any]) -> Any:
        """Return a figure of one result, with the kind's substitute for a missing one, or None if it is refused."""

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

    def _solve_draw(self, draw: int) -> Result[Any]:
        return evaluate(self._base, self._changes(self._amounts(range(draw, draw + 1))[:, 0]), is_draw=True)

    def _study(self, amounts: Floats) -> Study:
        return self._base.study_with(self._changes(amounts))

    def _changes(self, amounts: Floats) -> Changes:
        """Return the amounts of one draw as they would be typed."""
        checkpoint()
        if not np.isfinite(amounts).all():
            raise Refusal("a linked input has no finite value")
        return {
            uncertain.location: f"{amount!r} {unit}" if (unit := _unit_of(uncertain)) else amount
            for uncertain, amount in zip(self.sources.uncertain_fields, amounts.tolist(), strict=True)
        }

    def _amounts(self, draws: range) -> Floats:
        rows = (
            self._range_amounts[row]
            if isinstance(uncertain.origin, RangeOrigin)
            else self._linked[uncertain.origin.key]
            for row, uncertain in enumerate(self.sources.uncertain_fields)
        )
        return np.array([row[draws.start : draws.stop] for row in rows], float)

    @cached_property
    def _range_amounts(self) -> dict[int, Floats]:
        """The amounts of each typed range in all the draws, by the position of its field."""
        from scipy.special import ndtri

        return {
            row: amounts_at(origin.spread, field, ndtri(self._points[origin.variate.key]))
            for row, (_, field, origin) in enumerate(self.sources.uncertain_fields)
            if isinstance(origin, RangeOrigin)
        }


def _is_same(curve: Any, other: Any) -> bool:
    if curve is None or other is None:
        return curve is other
    return np.shape(curve) == np.shape(other) and np.allclose(curve, other, rtol=1e-12, atol=0, equal_nan=True)


def _path_for(key: Hashable, paths: Sequence[FastPath[Any]]) -> FastPath[Any] | None:
    """Return the first path that gives a figure. Asking a path may be refused, and there is then none."""
    try:
        return next((path for path in paths if path.is_constant(key) or key in path.keys), None)
    except Refusal:
        return None


def _unit_of(uncertain: UncertainField) -> str:
    return uncertain.origin.spread.unit if isinstance(uncertain.origin, RangeOrigin) else uncertain.origin.unit


def _in_model_units(uncertain: UncertainField, amounts: Floats) -> Floats:
    """Return amounts in the units of the validated study: per hour, in hours, or as a fraction."""
    unit = _unit_of(uncertain)
    values = amounts if isinstance(uncertain.field, Number) else amounts * float(size_of(unit))
    # A field that takes two dimensions, a rate or a time, holds the rate even if a mean time was typed.
    is_mean_time = (
        unit in TIME_UNITS and not isinstance(uncertain.field, Time) and len(dimensions_for(uncertain.field)) == 2
    )
    with np.errstate(divide="ignore"):
        return 1 / values if is_mean_time else values
