"""Probabilities and importance measures from a binary decision diagram, for independent events.

A node tests one event, and has a high branch for "failed" and a low branch for "working". By Shannon's decomposition

    q_node = q_event·q_high + r_event·q_low,

and the same holds for r = 1 − q. Both are computed side by side, as sums of positive terms, so neither loses digits. An
array named `chances` has q and r of each event as its first axis. The rise of a node is q_high − q_low, and its reach
is the probability that the path from the root passes through it. Nodes 0 and 1 are the terminals "working" and
"failed". The *top* is the first output.

A rise is a difference, and so can lose digits by cancellation. The *size of the terms* of a difference a − b is a + b.
The rounding error is proportional to that size, so a difference that is tiny beside it must be computed again.

References: A. Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40(3), 1993.
Y. Dutuit and A. Rauzy, "Efficient algorithms to assess component and gate importance in fault tree analysis",
Reliability Engineering and System Safety 72(2), 2001.
"""

import decimal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.double_double import precise_rises
from reliagui.solvers.logic.network import NetworkPlan
from reliagui.solvers.logic.node_table import NodeTable

_WORKING_FLOATS = 2**22
"""Times are taken in batches, so that the working array has about this many entries in each row."""
_CANCELLATION = 1e-6
"""A difference below this share of its terms has lost too many digits."""
_DOUBLE_DOUBLE_GAIN = 1e-15
"""The rounding error of double-double arithmetic, relative to that of floats."""
_SMALLEST_DOUBLE_DOUBLE = 1e-270
"""Below this the second float underflows, and nothing is gained."""
_DECIMAL_DIGITS = 330
"""Enough for any difference that a float can hold."""
_MAX_PAIRS = 2_000_000
"""The limit for the pairs of nodes that `flow` visits."""


class Sensitivity(NamedTuple):
    """How the first output's q depends on each event. Each array has the shape (events,)."""

    birnbaum: Floats
    """The Birnbaum importance ∂q/∂q_event, which is `if_failed` − `if_working`."""
    if_working: Floats
    if_failed: Floats


@dataclass(frozen=True, eq=False)
class DecisionDiagram:
    """A binary decision diagram with several outputs. Each level tests one event, or one module.

    A module is a part that shares no event with the rest. It has a diagram of its own in the same table.
    """

    table: NodeTable
    outputs: Sequence[int]
    """The root node of each output."""
    event_at: Sequence[int]
    """The event of each level, or −1 where a module stands."""
    module_at: Mapping[int, int]
    """By the level at which a module stands, its root. The module's nodes are all deeper than that level."""
    events: int
    """The number of events, whether or not the diagram tests them."""
    networks: Mapping[int, tuple[NetworkPlan, Sequence[int]]] = field(default_factory=dict)
    """By level, the modules that are networks: the plan, and the level of each of its links."""

    def evaluate(self, chances: Floats) -> Floats:
        """Return q and r of each output, shape (2, outputs, times), from `chances` of shape (2, events, times).

        An optional third row holds each event's failure flow w. The result then has that of each output, Σ birnbaum·w.
        """
        rows, _, times = chances.shape
        width = max(1, _WORKING_FLOATS // len(self.table))
        found = np.empty((rows, len(self.outputs), times))
        buffer = np.empty(rows * len(self.table) * min(width, times))
        for at in range(0, times, width):
            part = chances[:, :, at : at + width]
            values = buffer[: rows * len(self.table) * part.shape[2]].reshape(len(self.table), rows, -1)
            found[:, :, at : at + width] = self._filled(values, part)[:, self.outputs]
        return found

    def sensitivity(self, failed: Floats, working: Floats, conditionals: bool = True) -> Sensitivity:
        """Return the sensitivity to each event. `failed` and `working` are the events' q and r, shape (events,).

        Where a difference cancels most of a float's digits, it is computed again in double-double arithmetic, and if
        need be in decimals. The conditionals are `if_working` and `if_failed`. With `conditionals` False, only the
        Birnbaum values are sure to keep their digits.
        """
        chances = np.array([failed, working])
        values = self.node_values(chances)
        found, term_sizes, top = self._sensitivity(chances, values)
        if np.isin(chances, (0, 1)).all():
            return found  # With only zeros and ones, nothing is rounded.
        if np.any(np.abs(found.birnbaum) < _CANCELLATION * term_sizes):
            rises = precise_rises(self.table, self.event_at, self.module_at, chances)
            found, term_sizes, top = self._sensitivity(chances, values, rises)
        # A row (is_failed, event) for each conditional probability that has lost digits, if they are wanted.
        doubtful = np.argwhere((np.array([found.if_working, found.if_failed]) < _CANCELLATION * top) & conditionals)
        is_birnbaum_accurate = np.all(np.abs(found.birnbaum) >= _CANCELLATION * term_sizes)
        if is_birnbaum_accurate and len(doubtful) * self.events < _WORKING_FLOATS:
            self._correct_conditionals(found, chances, doubtful)
            return found
        return self._sensitivity_in_decimals(chances)

    def _correct_conditionals(self, found: Sensitivity, chances: Floats, doubtful: Any) -> None:
        """Replace in `found` the conditional probability that each row (is_failed, event) of `doubtful` names.

        The diagram is evaluated with that event fixed as failed or working, which gives a sum of positive terms.
        """
        # Each setting takes the place of one time in `evaluate`.
        settings = chances[:, :, None].repeat(len(doubtful), axis=2)
        for column, (is_failed, event) in enumerate(doubtful):
            settings[:, event, column] = is_failed, 1 - is_failed
        for (is_failed, event), top_q in zip(doubtful, self.evaluate(settings)[0, 0], strict=True):
            conditional = found.if_failed if is_failed else found.if_working
            conditional[event] = top_q

    def _sensitivity_in_decimals(self, chances: Floats) -> Sensitivity:
        """Return the sensitivity by slow decimal arithmetic. Values that are close to underflow become 0."""
        with decimal.localcontext(prec=_DECIMAL_DIGITS):
            decimals = _as_decimals(chances)
            exact, _, _ = self._sensitivity(decimals, self.node_values(decimals))
        rows = (row.astype(float) for row in exact)
        return Sensitivity(*(np.where(np.abs(row) < 1e-305, 0.0, row) for row in rows))

    def difference(self, chances: Floats, other: Floats) -> float:
        """Return the first output's q under `chances` minus that under `other`, without loss of digits.

        Both have the shape (2, events).
        """
        top = self.outputs[0]
        first, second = (float(self.node_values(values)[0, top]) for values in (chances, other))
        if abs(first - second) >= _CANCELLATION * first:
            return first - second
        with decimal.localcontext(prec=_DECIMAL_DIGITS):
            return float(
                self.node_values(_as_decimals(chances))[0, top] - self.node_values(_as_decimals(other))[0, top]
            )

    def reliability_polynomial(self) -> list[int]:
        """Return the coefficients of 1, r, r², … in the first output's r, when every event has the same r.

        Two events in parallel give 2r − r², and so [0, 2, -1]. The method is Kronecker substitution: the diagram is
        evaluated in exact integers at r = 2**bits, and the coefficients are the digits of the result in that base.
        """
        # No coefficient exceeds 3**events in size, so each fits into one signed digit.
        bits = 2 * self.events + 4
        chances = np.array([[1 - 2**bits], [2**bits]], dtype=object).repeat(self.events, axis=1)
        packed, coefficients = int(self.node_values(chances)[1, self.outputs[0]]), []
        while packed:
            # Take the lowest digit, as a signed number from −2**(bits − 1) up to 2**(bits − 1).
            coefficients.append((packed + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1))
            packed = (packed - coefficients[-1]) >> bits
        return coefficients

    def flow(self, source: int, target: int, chances: Floats, failing: Floats, repairing: Floats) -> float:
        """Return how often per hour a change of one event leads from the output `source` to the output `target`.

        The two outputs must exclude each other, and the diagram must have no modules. `chances` has the shape (2,
        events). `failing` and `repairing` are each event's failures and repairs per hour.
        """
        assert not self.module_at
        level, high, low = self.table.level.tolist(), self.table.high.tolist(), self.table.low.tolist()
        # Both outputs are followed down at once. They see the same events, except for the one that changes.
        # `waiting[level]` maps (node under source, node under target, whether the change has happened) to a weight.
        # A pair with the terminal 0 is dropped, and the answer is the weight that reaches (1, 1, True).
        waiting: list[dict[tuple[int, int, bool], float]] = [{} for _ in range(len(self.event_at) + 1)]

        def send(before: int, after: int, changed: bool, weight: float) -> None:
            if before and after and weight:
                pairs, key = waiting[min(level[before], level[after])], (before, after, changed)
                pairs[key] = pairs.get(key, 0) + weight

        send(self.outputs[source], self.outputs[target], False, 1)
        visited = 0
        for depth, event in enumerate(self.event_at):
            checkpoint()
            if (visited := visited + len(waiting[depth])) > _MAX_PAIRS:
                raise TooLarge(f"the rates between states pass the limit of {whole(_MAX_PAIRS)} steps")
            for (before, after, changed), weight in waiting[depth].items():
                before_high, before_low = (high[before], low[before]) if level[before] == depth else (before, before)
                after_high, after_low = (high[after], low[after]) if level[after] == depth else (after, after)
                send(before_high, after_high, changed, weight * chances[0, event])
                send(before_low, after_low, changed, weight * chances[1, event])
                if not changed:
                    send(before_low, after_high, True, weight * failing[event])
                    send(before_high, after_low, True, weight * repairing[event])
            waiting[depth] = {}
        return float(waiting[-1].get((1, 1, True), 0))

    def own_chances(self, level: int, chances: Any, values: Any) -> Any:
        """Return q and r of what stands at a level: an event from `chances`, or a module from the node `values`."""
        return values[:, self.module_at[level]] if level in self.module_at else chances[:, self.event_at[level]]

    def node_values(self, chances: Any) -> Any:
        """Return q and r of every node, shape (rows, nodes, …), from `chances` of shape (rows, events, …).

        The numbers may be floats, or objects such as decimals and fractions.
        """
        return self._filled(np.empty((len(self.table), len(chances), *chances.shape[2:]), chances.dtype), chances)

    def _filled(self, by_node: Any, chances: Any) -> Any:
        """Fill `by_node`, shape (nodes, rows, …), from the terminals up, and return it viewed as (rows, nodes, …).

        A node's numbers lie together in memory, which is twice as fast.
        """
        values, rows = by_node.swapaxes(0, 1), len(chances)
        by_node[:2] = 0
        values[0, 1] = values[1, 0] = 1  # The terminal 1 has q = 1, and the terminal 0 has r = 1.
        for level, nodes, high, low in self.table.upwards():
            own = self.own_chances(level, chances, values)
            if_failed, if_working = by_node.take(high, axis=0), by_node.take(low, axis=0)
            # A third row is the failure flow: w_node = q_event·w_high + r_event·w_low + w_event·rise.
            rise = rise_between(if_failed.swapaxes(0, 1), if_working.swapaxes(0, 1))[0] if rows == 3 else None
            # The level's q and r, shaped to multiply every row of every node. A single number is left to broadcast.
            has_several_times = own[:1].size > 1
            failed, working = own[:2, None].repeat(rows if has_several_times else 1, axis=1)
            if_failed *= failed
            if_working *= working
            np.add(if_failed, if_working, out=by_node[nodes])
            if rise is not None:
                values[2, nodes] += own[2] * rise
        return values

    def _sensitivity(self, chances: Any, values: Any, rises: Floats | None = None) -> tuple[Sensitivity, Floats, float]:
        """Return the sensitivity, the size of the terms that each Birnbaum value is a difference of, and the top's q.

        One pass down the diagram gives each event's Birnbaum value as Σ reach·rise over its nodes. `rises`, if given,
        are those of `precise_rises`. Their rounding error is smaller, so the size of their terms is scaled down.
        """
        # `reach_scale` is the size of the terms of `reach`. They differ only in modules, whose reach is a difference.
        reach, reach_scale = np.zeros(len(self.table), dtype=chances.dtype), np.zeros(len(self.table))
        birnbaum, term_sizes = np.zeros(self.events, dtype=chances.dtype), np.zeros(self.events)
        reach[self.outputs[0]] = reach_scale[self.outputs[0]] = 1
        for level, nodes, high, low in reversed(list(self.table.upwards())):
            checkpoint()
            own = self.own_chances(level, chances, values)
            rise, terms = rise_between(values[:, high], values[:, low])
            if rises is not None:
                rise = rises[nodes]
                terms = np.abs(rise) + np.where(terms > _SMALLEST_DOUBLE_DOUBLE, _DOUBLE_DOUBLE_GAIN * terms, terms)
            total, total_terms = reach[nodes] @ rise, reach_scale[nodes] @ terms.astype(float)
            for children, chance in ((high, own[0]), (low, own[1])):
                np.add.at(reach, children, reach[nodes] * chance)
                np.add.at(reach_scale, children, reach_scale[nodes] * float(chance))
            if level in self.module_at:
                reach[self.module_at[level]] += total
                reach_scale[self.module_at[level]] += total_terms
            else:
                birnbaum[self.event_at[level]], term_sizes[self.event_at[level]] = total, total_terms
        top = values[0, self.outputs[0]]
        return Sensitivity(birnbaum, top - chances[0] * birnbaum, top + chances[1] * birnbaum), term_sizes, float(top)


def _as_decimals(chances: Floats) -> Any:
    """Return q and r as decimals that sum to exactly 1, from the smaller of the two, which has more digits."""
    pairs = [(Decimal(q), 1 - Decimal(q)) if q < r else (1 - Decimal(r), Decimal(r)) for q, r in chances.T.tolist()]
    return np.array(pairs, dtype=object).T


def rise_between(if_failed: Any, if_working: Any) -> tuple[Any, Any]:
    """Return q_high − q_low, and the size of its terms, from q and r of the high and the low branches.

    It is taken as r_low − r_high where the values of r are the smaller ones.
    """
    by_q, by_r = if_failed[0] + if_working[0], if_failed[1] + if_working[1]
    return np.where(by_q <= by_r, if_failed[0] - if_working[0], if_working[1] - if_failed[1]), np.minimum(by_q, by_r)
