"""Every event's Birnbaum importance ∂q_top/∂q_event at many times, in one pass down the decision diagram.

An event's importance is Σ reach·(q_high − q_low) over its nodes, where the reach of a node is the probability that the
path from the root passes through it. The difference can cancel, so it is evaluated as a diagram of its own, whose nodes
are pairs of nodes: for a structure without negation, all its terms are positive.

Reference: Y. Dutuit and A. Rauzy, "Efficient algorithms to assess component and gate importance in fault tree
analysis", Reliability Engineering and System Safety 72(2), 2001.
"""

from functools import lru_cache

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.logic.decision_diagram import DecisionDiagram, rise_between

MAX_PAIRS = 200_000
"""With more pairs than this, the difference is taken by subtraction."""
_WORKING_FLOATS = 2**22
_EQUAL, _RISE, _FALL = 0, 1, 2
"""The terminal pairs, whose differences are 0, 1 and −1."""


class BirnbaumPass:
    """The pairs and the arcs of one diagram. They depend on its structure alone, and so serve for all times."""

    def __init__(self, diagram: DecisionDiagram) -> None:
        self._diagram, table = diagram, diagram.table
        self._pair_layers: list[tuple[int, Integers, Integers, Integers]] = []
        """From the top down: a level, its pairs, and the pairs that follow if its variable is failed or working."""
        self._pair_of = self._number_pairs() if len(table) < MAX_PAIRS else None
        # Arcs 2n and 2n + 1 leave node n, and those that enter it are `_arcs[_first_arc[n] : _first_arc[n + 1]]`.
        # `np.add.reduceat` cannot sum an empty range, so every node also gets arc 0, which always carries 0.
        heads = np.append(np.column_stack([table.high, table.low]).ravel(), np.arange(len(table)))
        order = np.argsort(heads, kind="stable")
        self._arcs = np.where(order < 2 * len(table), order, 0)
        self._first_arc = np.searchsorted(heads[order], np.arange(len(table) + 1))

    def at(self, chances: Floats) -> tuple[Floats, Floats]:
        """Return the first output's q, shape (times,), and the importances, shape (events, times).

        `chances` holds the events' q and r, shape (2, events, times).
        """
        width = max(1, _WORKING_FLOATS // (2 * len(self._diagram.table) + self._pair_count))
        parts = [self._pass(chances[:, :, at : at + width]) for at in range(0, chances.shape[2], width)]
        return np.concatenate([top for top, _ in parts]), np.concatenate(
            [importances for _, importances in parts], axis=1
        )

    @property
    def _pair_count(self) -> int:
        return 3 + sum(len(pairs) for _, pairs, _, _ in self._pair_layers)

    def _pass(self, chances: Floats) -> tuple[Floats, Floats]:
        """Return the same as `at`, for as many times as fit the memory."""
        diagram, times = self._diagram, chances.shape[2]
        values = diagram.node_values(chances)
        rises = np.zeros((self._pair_count, times))
        rises[_RISE], rises[_FALL] = 1, -1
        for level, pairs, high, low in reversed(self._pair_layers):
            own = diagram.own_chances(level, chances, values)
            rises[pairs] = own[0] * rises[high] + own[1] * rises[low]

        arc_reach, importances = np.zeros((len(diagram.table), 2, times)), np.zeros((diagram.events, times))
        # The reach that a root starts with: 1 for the top, and for a module its own Birnbaum importance.
        root_reach = {diagram.outputs[0]: np.ones(times)}
        for level, nodes, high, low in reversed(list(diagram.table.upwards())):
            checkpoint()
            firsts = self._first_arc[nodes.start : nodes.stop + 1]
            arriving = arc_reach.reshape(-1, times)[self._arcs[firsts[0] : firsts[-1]]]
            reach = np.add.reduceat(arriving, firsts[:-1] - firsts[0])
            for root in [root for root in root_reach if nodes.start <= root < nodes.stop]:
                reach[root - nodes.start] += root_reach.pop(root)
            arc_reach[nodes] = reach[:, None] * diagram.own_chances(level, chances, values)
            if self._pair_of is None:
                rise = rise_between(values[:, high], values[:, low])[0]
            else:
                rise = rises[self._pair_of[nodes]]
            total = (reach * rise).sum(axis=0)
            if level in diagram.module_at:
                root_reach[diagram.module_at[level]] = total
            else:
                importances[diagram.event_at[level]] = total
        return values[0, diagram.outputs[0]], importances

    def _number_pairs(self) -> Integers | None:
        """Fill `_pair_layers`, and return for each node the number of the pair of its branches.

        Return None if there are too many pairs.
        """
        table = self._diagram.table
        level, high, low = table.level.tolist(), table.high.tolist(), table.low.tolist()
        numbers = {(0, 0): _EQUAL, (1, 0): _RISE, (0, 1): _FALL}
        waiting: list[list[tuple[int, int]]] = [[] for _ in self._diagram.event_at]

        def numbered(first: int, second: int) -> int:
            pair = (0, 0) if first == second else (first, second)
            if pair not in numbers:
                numbers[pair] = len(numbers)
                waiting[min(level[first], level[second])].append(pair)
            return numbers[pair]

        pair_of = np.array([numbered(*branches) for branches in zip(high, low, strict=True)])
        layers = []
        for depth, pairs in enumerate(waiting):
            checkpoint()
            if len(numbers) > MAX_PAIRS:
                return None
            if pairs:
                if_failed, if_working = np.array(
                    [
                        [numbered(*(side[node] if level[node] == depth else node for node in pair)) for pair in pairs]
                        for side in (high, low)
                    ]
                )
                layers.append((depth, np.array([numbers[pair] for pair in pairs]), if_failed, if_working))
        self._pair_layers = layers
        return pair_of


@lru_cache(2)
def birnbaum_pass(diagram: DecisionDiagram) -> BirnbaumPass:
    """Return the pass for a diagram. It is cached, because a change of rates does not change it."""
    return BirnbaumPass(diagram)
