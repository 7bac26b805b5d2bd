"""Probabilities from a binary decision diagram. q and r = 1 − q travel side by side, so neither loses digits."""

import decimal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.table import NodeTable

_WORKING_FLOATS = 2**22
_CANCELLATION = 1e-6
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

    def evaluate(self, chances: Floats) -> Floats:
        """From (2, events, times) to (2, outputs, times), where the rows are q and r.

        A third row holds each event's rate of change of q, and gives that of each output.
        """
        width = max(1, _WORKING_FLOATS // len(self.table))
        starts = range(0, chances.shape[2], width)
        return np.concatenate(
            [self.node_values(chances[:, :, at : at + width])[:, self.outputs] for at in starts], axis=2
        )

    def sensitivity(self, failed: Floats, working: Floats, conditionals: bool = True) -> Sensitivity:
        """Where a difference cancels most of a float's digits, the work is done again with many more."""
        chances = np.array([failed, working])
        found, scale, top = self._sensitivity(chances)
        doubtful = np.any(np.abs(found.birnbaum) < _CANCELLATION * scale)
        if not (doubtful or (conditionals and np.any(np.minimum(*found[1:]) < _CANCELLATION * top))):
            return found
        with decimal.localcontext(prec=_DIGITS):
            exact = self._sensitivity(_as_decimals(chances))[0]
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
        values = np.zeros((len(chances), len(self.table), *chances.shape[2:]), dtype=chances.dtype)
        values[0, 1] = values[1, 0] = 1
        for level, nodes, high, low in self.table.upwards():
            own, if_failed, if_working = self.own_chances(level, chances, values), values[:, high], values[:, low]
            values[:, nodes] = own[0] * if_failed + own[1] * if_working
            if len(chances) == 3:
                values[2, nodes] += own[2] * rise_between(if_failed, if_working)[0]
        return values

    def _sensitivity(self, chances: Any) -> tuple[Sensitivity, Floats, float]:
        """One pass down gives every event's value. Also returns the size of the terms that each was a difference of."""
        values = self.node_values(chances)
        reach, size = np.zeros(len(self.table), dtype=chances.dtype), np.zeros(len(self.table))
        birnbaum, scale = np.zeros(self.events, dtype=chances.dtype), np.zeros(self.events)
        reach[self.outputs[0]] = size[self.outputs[0]] = 1
        for level, nodes, high, low in reversed(list(self.table.upwards())):
            checkpoint()
            own = self.own_chances(level, chances, values)
            rise, terms = rise_between(values[:, high], values[:, low])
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
