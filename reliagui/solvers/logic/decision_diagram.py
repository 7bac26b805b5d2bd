"""Probabilities from a binary decision diagram. q and r = 1 − q travel side by side, so neither loses digits."""

import decimal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.double_double import long_rises
from reliagui.solvers.logic.network import Plan
from reliagui.solvers.logic.node_table import NodeTable

_WORKING_FLOATS = 2**22
_CANCELLATION = 1e-6
_LONG_GAIN = 1e-15
_SMALLEST_LONG = 1e-270
_DIGITS = 330
_MOST_PAIRS = 2_000_000


class Sensitivity(NamedTuple):
    """Of the first output to each event."""

    birnbaum: Floats
    if_working: Floats
    if_failed: Floats


@dataclass(frozen=True, eq=False)
class DecisionDiagram:
    table: NodeTable
    outputs: Sequence[int]
    event_at: Sequence[int]
    """The event of each level, or −1 where a module stands."""
    module_at: Mapping[int, int]
    """The root of the module at such a level. Its nodes are all deeper."""
    events: int
    networks: Mapping[int, tuple[Plan, Sequence[int]]] = field(default_factory=dict)
    """Those modules that are networks: the plan, and the level of each of its links."""

    def evaluate(self, chances: Floats) -> Floats:
        """From (2, events, times) to (2, outputs, times), where the rows are q and r.

        A third row holds each event's rate of change of q, and gives that of each output.
        """
        rows, _, times = chances.shape
        width = max(1, _WORKING_FLOATS // len(self.table))
        found = np.empty((rows, len(self.outputs), times))
        room = np.empty(rows * len(self.table) * min(width, times))
        for at in range(0, times, width):
            part = chances[:, :, at : at + width]
            values = room[: rows * len(self.table) * part.shape[2]].reshape(len(self.table), rows, -1)
            found[:, :, at : at + width] = self._filled(values, part)[:, self.outputs]
        return found

    def sensitivity(self, failed: Floats, working: Floats, conditionals: bool = True) -> Sensitivity:
        """Where a difference cancels most of a float's digits, it is done again with twice as many, or many more."""
        chances = np.array([failed, working])
        values = self.node_values(chances)
        found, scale, top = self._sensitivity(chances, values)
        if np.isin(chances, (0, 1)).all():
            return found
        if np.any(np.abs(found.birnbaum) < _CANCELLATION * scale):
            rises = long_rises(self.table, self.event_at, self.module_at, chances)
            found, scale, top = self._sensitivity(chances, values, rises)
        doubtful = np.argwhere((np.array(found[1:]) < _CANCELLATION * top) & conditionals)
        if np.all(np.abs(found.birnbaum) >= _CANCELLATION * scale) and len(doubtful) * self.events < _WORKING_FLOATS:
            # With the event set, the probability is a sum of positive terms.
            settings = chances[:, :, None].repeat(len(doubtful), axis=2)
            for column, (is_failed, event) in enumerate(doubtful):
                settings[:, event, column] = is_failed, 1 - is_failed
            for (is_failed, event), value in zip(doubtful, self.evaluate(settings)[0, 0], strict=True):
                (found.if_failed if is_failed else found.if_working)[event] = value
            return found
        with decimal.localcontext(prec=_DIGITS):
            decimals = _as_decimals(chances)
            exact = self._sensitivity(decimals, self.node_values(decimals))[0]
        return Sensitivity(*(np.where(np.abs(row := values.astype(float)) < 1e-305, 0.0, row) for values in exact))

    def difference(self, chances: Floats, other: Floats) -> float:
        """The first output's q under `chances`, less that under `other`, in its own digits. Both are (2, events)."""
        top = self.outputs[0]
        first, second = (float(self.node_values(values)[0, top]) for values in (chances, other))
        if abs(first - second) >= _CANCELLATION * first:
            return first - second
        with decimal.localcontext(prec=_DIGITS):
            return float(
                self.node_values(_as_decimals(chances))[0, top] - self.node_values(_as_decimals(other))[0, top]
            )

    def reliability_polynomial(self) -> list[int]:
        """Coefficients of r, r², … from the constant up, when every event has the same r."""
        bits = 2 * self.events + 4
        # With r a huge power of two, the coefficients are the digits of one exact integer.
        chances = np.array([[1 - 2**bits], [2**bits]], dtype=object).repeat(self.events, axis=1)
        packed, coefficients = int(self.node_values(chances)[1, self.outputs[0]]), []
        while packed:
            coefficients.append((packed + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1))
            packed = (packed - coefficients[-1]) >> bits
        return coefficients

    def flow(self, source: int, target: int, chances: Floats, failing: Floats, mending: Floats) -> float:
        """How often one event's change leads from one output to another that excludes it. Needs no modules."""
        assert not self.module_at
        level, high, low = self.table.level.tolist(), self.table.high.tolist(), self.table.low.tolist()
        # Both outputs are followed at once; they see the same events, but for the one that changes.
        waiting: list[dict[tuple[int, int, bool], float]] = [{} for _ in range(len(self.event_at) + 1)]

        def send(before: int, after: int, changed: bool, mass: float) -> None:
            if before and after and mass:
                pairs, key = waiting[min(level[before], level[after])], (before, after, changed)
                pairs[key] = pairs.get(key, 0) + mass

        send(self.outputs[source], self.outputs[target], False, 1)
        visited = 0
        for depth, event in enumerate(self.event_at):
            checkpoint()
            if (visited := visited + len(waiting[depth])) > _MOST_PAIRS:
                raise TooLarge(f"the rates between states pass the limit of {whole(_MOST_PAIRS)} steps")
            for (before, after, changed), mass in waiting[depth].items():
                before_1, before_0 = (high[before], low[before]) if level[before] == depth else (before, before)
                after_1, after_0 = (high[after], low[after]) if level[after] == depth else (after, after)
                send(before_1, after_1, changed, mass * chances[0, event])
                send(before_0, after_0, changed, mass * chances[1, event])
                if not changed:
                    send(before_0, after_1, True, mass * failing[event])
                    send(before_1, after_0, True, mass * mending[event])
            waiting[depth] = {}
        return float(waiting[-1].get((1, 1, True), 0))

    def own_chances(self, level: int, chances: Any, values: Any) -> Any:
        return values[:, self.module_at[level]] if level in self.module_at else chances[:, self.event_at[level]]

    def node_values(self, chances: Any) -> Any:
        return self._filled(np.empty((len(self.table), len(chances), *chances.shape[2:]), chances.dtype), chances)

    def _filled(self, by_node: Any, chances: Any) -> Any:
        """Returns (rows, nodes, …). A node's numbers lie together in memory, which is twice as fast."""
        values, rows = by_node.swapaxes(0, 1), len(chances)
        by_node[:2] = 0
        values[0, 1] = values[1, 0] = 1
        for level, nodes, high, low in self.table.upwards():
            own = self.own_chances(level, chances, values)
            if_failed, if_working = by_node.take(high, axis=0), by_node.take(low, axis=0)
            rise = rise_between(if_failed.swapaxes(0, 1), if_working.swapaxes(0, 1))[0] if rows == 3 else None
            failed, working = own[:2, None].repeat(rows if own[:1].size > 1 else 1, axis=1)
            if_failed *= failed
            if_working *= working
            np.add(if_failed, if_working, out=by_node[nodes])
            if rise is not None:
                values[2, nodes] += own[2] * rise
        return values

    def _sensitivity(self, chances: Any, values: Any, rises: Floats | None = None) -> tuple[Sensitivity, Floats, float]:
        """One pass down gives every event's value. Also returns the size of the terms that each was a difference of.

        `rises` are by node, from twice as many digits, which makes their terms count for that much less.
        """
        reach, size = np.zeros(len(self.table), dtype=chances.dtype), np.zeros(len(self.table))
        birnbaum, scale = np.zeros(self.events, dtype=chances.dtype), np.zeros(self.events)
        reach[self.outputs[0]] = size[self.outputs[0]] = 1
        for level, nodes, high, low in reversed(list(self.table.upwards())):
            checkpoint()
            own = self.own_chances(level, chances, values)
            rise, terms = rise_between(values[:, high], values[:, low])
            if rises is not None:
                rise = rises[nodes]
                terms = np.abs(rise) + np.where(terms > _SMALLEST_LONG, _LONG_GAIN * terms, terms)
            total, total_terms = reach[nodes] @ rise, size[nodes] @ terms.astype(float)
            for children, chance in ((high, own[0]), (low, own[1])):
                np.add.at(reach, children, reach[nodes] * chance)
                np.add.at(size, children, size[nodes] * float(chance))
            if level in self.module_at:
                reach[self.module_at[level]] += total
                size[self.module_at[level]] += total_terms
            else:
                birnbaum[self.event_at[level]], scale[self.event_at[level]] = total, total_terms
        top = values[0, self.outputs[0]]
        return Sensitivity(birnbaum, top - chances[0] * birnbaum, top + chances[1] * birnbaum), scale, float(top)


def _as_decimals(chances: Floats) -> Any:
    """q and r that sum to exactly 1, from whichever of the two has more digits."""
    pairs = [(Decimal(q), 1 - Decimal(q)) if q < r else (1 - Decimal(r), Decimal(r)) for q, r in chances.T.tolist()]
    return np.array(pairs, dtype=object).T


def rise_between(if_failed: Any, if_working: Any) -> tuple[Any, Any]:
    """The rise in q between two branches, from whichever of q and r is smaller, and the size of its terms."""
    by_q, by_r = if_failed[0] + if_working[0], if_failed[1] + if_working[1]
    return np.where(by_q <= by_r, if_failed[0] - if_working[0], if_working[1] - if_failed[1]), np.minimum(by_q, by_r)
