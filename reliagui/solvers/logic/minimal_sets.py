"""The minimal cut sets or path sets of a coherent structure, which is one without negation.

The sets can be far too many to list, so they are held as a zero-suppressed decision diagram (ZDD). Each path from its
root to the terminal 1 is one set, and holds the variables at which the path takes the high branch. A module in a set
stands for each of the module's own sets.

A *module* is a part of the structure that shares no event with the rest. Each *level* of the diagram has one variable,
which is an event or a module, and level 0 is the top. A node is an index into a `NodeTable`: node 0 has no set, node 1
has only the empty set, and every other node comes after both of its branches. The *rest* of a set, for one of its
variables, is the set without that variable. With the cut sets {a, b} and {a, c}, the rests of a are {b} and {c}, so the
probability that a set with a has occurred is q_a·P(b or c).

References: A. Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40(3), 1993.
S. Minato, "Zero-suppressed BDDs for set manipulation in combinatorial problems", 30th Design Automation Conference,
1993.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.building import MAX_NODES, too_large
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.logic.deep_stack import on_deep_stack
from reliagui.solvers.logic.node_table import NodeTable, node_table_of

_LOG_OF_ZERO = -1e6
"""Finite, so that sets with impossible events can still be ranked."""
_EXACT_UNION_WORK = 300_000
"""This limit and the next bound the steps and the nodes that `union_with_each` may take."""
_EXACT_UNION_NODES = 150_000
_NO_MODULE = -1
"""Stands in the place of a module's level for all that is outside every module."""


class _RestDiagram(NamedTuple):
    """A binary decision diagram (BDD) with an output for each variable that is in any set.

    The output is true when one of the variable's rests has occurred. For a variable inside a module, these are the
    rests of the module's own sets.
    """

    diagram: DecisionDiagram
    levels: list[int]
    """For each output, the level of its variable. They run from the top down, so a module is before its variables."""
    owners: list[int]
    """For each output, the level of the module that its variable is in, or `_NO_MODULE`."""


class MinimalSets:
    """The minimal cut sets of a diagram's first output or, with `paths`, its minimal path sets.

    The output is true when all the events of a cut set have failed, and false when all those of a path set work.
    `chances` are the probabilities of the members, shape (events,). All but `likeliest` also take (events, times).
    """

    def __init__(self, diagram: DecisionDiagram, paths: bool = False) -> None:
        self._diagram = diagram
        self._table = on_deep_stack(len(diagram.event_at), lambda: _minimal_families(diagram, paths))
        self._top = self._table.roots[0]
        self._module_at = dict(zip(diagram.module_at, self._table.roots[1:], strict=True))

    @cached_property
    def count(self) -> int:
        return int(self._sums(np.ones(self._diagram.events, dtype=object))[self._top])

    def count_by_order(self, highest: int) -> list[int]:
        """Return how many sets have 0, 1, … `highest` members."""
        bits = self.count.bit_length() + 1
        # With each member worth a huge power of two, the counts are the digits of one exact integer: the sum over
        # the sets is Σ count(order)·2^(bits·order). The mask drops the orders above `highest`.
        mask = 2 ** (bits * (highest + 1)) - 1
        packed = int(
            self._sums(np.full(self._diagram.events, 2**bits, dtype=object), lambda sums: sums & mask)[self._top]
        )
        return [(packed >> bits * order) % 2**bits for order in range(highest + 1)]

    @property
    def nodes(self) -> int:
        """The size of the diagram that holds the sets."""
        return len(self._table)

    def total(self, chances: Floats) -> Floats:
        """Return the sum of the probabilities of all the sets, which is the rare-event approximation."""
        with np.errstate(over="ignore"):
            return np.asarray(self._sums(chances)[self._top])

    def likeliest(self, chances: Floats, most: int | None = None) -> Iterator[list[int]]:
        """Yield up to `most` sets, as lists of events, the most probable first, by a best-first search.

        Among sets of probability 0, those with the fewest impossible members come first.
        """
        with np.errstate(divide="ignore"):
            logs = np.maximum(np.log(chances), _LOG_OF_ZERO)
        table, event_at = self._table, self._diagram.event_at
        # The log probability of the likeliest set under each node, and of the likeliest that has the node's variable.
        best, best_with_variable = np.zeros(len(table)), np.zeros(len(table))
        best[0] = -np.inf
        for level, nodes, high, low in table.upwards():
            best_with_variable[nodes] = self._value_at_level(level, logs, best) + best[high]
            best[nodes] = np.maximum(best_with_variable[nodes], best[low])

        # An entry is a partial set: (−log probability of its best completion, tie-breaker, nodes still to descend,
        # events so far). Popping one follows its best branches to the end, and pushes each branch that is not taken.
        tie = itertools.count()
        heap: list[tuple[float, int, tuple[int, ...], tuple[int, ...]]] = []
        if self._top:
            heap.append((-best.item(self._top), next(tie), (self._top,), ()))
        sets_left, cutoff = self.count if most is None else most, math.inf
        while heap and sets_left:
            checkpoint()
            cost, _, pending, members = heapq.heappop(heap)
            while pending:
                node, pending = pending[-1], pending[:-1]
                if node == 1:
                    continue
                level, without = table.level.item(node), table.low.item(node)
                inner = (self._module_at[level],) if level in self._module_at else ()
                # Each branch is (its best log probability, the nodes still to descend, the events so far).
                taken = (
                    best_with_variable.item(node),
                    (*pending, table.high.item(node), *inner),
                    members if inner else (*members, event_at[level]),
                )
                skipped = (best.item(without), (*pending, without), members)
                (score, pending, members), other = (taken, skipped) if taken[0] >= skipped[0] else (skipped, taken)
                if (other_cost := cost + score - other[0]) < cutoff:
                    heapq.heappush(heap, (other_cost, next(tie), *other[1:]))
            yield sorted(members)
            sets_left -= 1
            # Only the best `sets_left` entries can still be yielded, so drop the others to save memory.
            if sets_left and len(heap) > 2 * sets_left + 1000:
                heap = sorted(heap)[:sets_left]
                cutoff = heap[-1][0]

    def summed_with_each(self, chances: Floats) -> Floats:
        """Return for each event the sum of the probabilities of the sets that hold it, in the shape of `chances`."""
        # A node's reach is the sum, over the paths from the root to it, of the product of the members on the path.
        sums = self._sums(chances)
        reach, found = np.zeros_like(sums), np.zeros_like(chances)
        reach[self._top] = 1
        for level, nodes, high, low in reversed(list(self._table.upwards())):
            own, rest = self._value_at_level(level, chances, sums), (reach[nodes] * sums[high]).sum(axis=0)
            np.add.at(reach, high, reach[nodes] * own)
            np.add.at(reach, low, reach[nodes])
            if level in self._module_at:
                reach[self._module_at[level]] += rest
            else:
                found[self._diagram.event_at[level]] = own * rest
        return found

    @property
    def has_unions(self) -> bool:
        """Whether `union_with_each` can be computed within the limits."""
        return self._rest_diagram is not None

    def union_with_each(self, failed: Floats, working: Floats) -> Floats:
        """Return for each event the exact probability that a cut set which holds it has occurred.

        This is the numerator of the Fussell-Vesely importance. `failed` and `working` are the events'
        probabilities q and r = 1 − q. Call it only if `has_unions`.
        """
        assert self._rest_diagram
        rests, levels, owners = self._rest_diagram
        chances = np.array([failed, working])
        chance = rests.evaluate(chances if failed.ndim > 1 else chances[:, :, None])[0]
        chance = chance if failed.ndim > 1 else chance[:, 0]
        # A set with an event inside a module is one of the module's own, joined to one that holds the module.
        rest_probability: dict[int, Any] = {_NO_MODULE: 1}
        found = np.zeros_like(failed)
        for level, owner, within_owner in zip(levels, owners, chance, strict=True):
            rest_probability[level] = rest_probability.get(owner, 0) * within_owner
            if (event := self._diagram.event_at[level]) >= 0:  # It is −1 at the level of a module.
                found[event] = failed[event] * rest_probability[level]
        return found

    @cached_property
    def _rest_diagram(self) -> _RestDiagram | None:
        """The diagram behind `union_with_each`, or None if it is too large."""
        return on_deep_stack(len(self._diagram.event_at), self._build_rest_diagram)

    def _build_rest_diagram(self) -> _RestDiagram | None:
        table = self._table
        level, high, low = table.level.tolist(), table.high.tolist(), table.low.tolist()
        # A node's owner is the level of the module that it is in, or `_NO_MODULE`.
        owner_of = {root: at for at, root in self._module_at.items()} | {self._top: _NO_MODULE}
        nodes_by_owner: dict[int, list[int]] = {}
        for node in range(len(table) - 1, 1, -1):
            owner_of[high[node]] = owner_of[low[node]] = owner_of[node]
            nodes_by_owner.setdefault(owner_of[node], []).append(node)
        # The nodes of each owner are gone through once for each of its variables.
        steps = sum(len(nodes) * len({level[node] for node in nodes}) for nodes in nodes_by_owner.values())
        if steps > 2 * _EXACT_UNION_WORK:
            return None
        manager = BDDManager(MAX_NODES, 2**17, 1)
        manager.add_vars(len(self._diagram.event_at))
        variables, false = [manager.var(at) for at in range(manager.num_vars())], manager.false()
        occurred = [false, manager.true()]
        # `occurred[node]` is the BDD of "some set under this node has occurred". `found` has, by level, the BDD of
        # "the rest of some set with this variable has occurred", and the variable's owner.
        found: dict[int, tuple[Any, int]] = {}
        try:
            for node in range(2, len(table)):
                if manager.approx_num_inner_nodes() > _EXACT_UNION_NODES:
                    return None
                occurred.append(variables[level[node]] & occurred[high[node]] | occurred[low[node]])
            for owner, nodes in nodes_by_owner.items():
                for variable_level in {level[node] for node in nodes}:
                    checkpoint()
                    if manager.approx_num_inner_nodes() > _EXACT_UNION_NODES:
                        return None
                    # By node, the BDD of the rests under it. Nodes deeper than the variable have none.
                    rest: dict[int, Any] = {}
                    for node in reversed([node for node in nodes if level[node] <= variable_level]):
                        if level[node] == variable_level:
                            rest[node] = occurred[high[node]]
                        else:
                            if_high, if_low = rest.get(high[node], false), rest.get(low[node], false)
                            rest[node] = variables[level[node]] & if_high | if_low
                    owner_root = nodes[0]
                    found[variable_level] = rest[owner_root], owner
        except DDMemoryError:
            return None
        levels = sorted(found)
        outputs, owners = [found[at][0] for at in levels], [found[at][1] for at in levels]
        # The roots are the constant false, so that there is always one, then the outputs, and then the modules.
        roots = [false, *outputs, *(occurred[root] for root in self._module_at.values())]
        result = node_table_of(manager, roots, (false, manager.true()))
        output_roots, module_roots = result.roots[1 : 1 + len(outputs)], result.roots[1 + len(outputs) :]
        module_at = dict(zip(self._module_at, module_roots, strict=True))
        diagram = DecisionDiagram(result, output_roots, self._diagram.event_at, module_at, self._diagram.events)
        return _RestDiagram(diagram, levels, owners)

    def _value_at_level(self, level: int, by_event: Any, by_node: Any) -> Any:
        """Return the value of what stands at a level: an event, or the root of a module."""
        return by_node[self._module_at[level]] if level in self._module_at else by_event[self._diagram.event_at[level]]

    def _sums(self, weights: Any, trim: Callable[[Any], Any] = lambda sums: sums) -> Any:
        """Return for each node the sum, over its sets, of the product of their members' weights.

        `trim` is applied to each level's sums, to keep exact integers from growing.
        """
        sums = np.zeros((len(self._table), *weights.shape[1:]), dtype=weights.dtype)
        sums[1] = 1
        for level, nodes, high, low in self._table.upwards():
            sums[nodes] = trim(sums[high] * self._value_at_level(level, weights, sums) + sums[low])
        return sums


def _minimal_families(diagram: DecisionDiagram, paths: bool) -> NodeTable:
    """Return the ZDD of the minimal sets. Its roots are for the first output, and then for each module."""
    source = diagram.table
    network_levels = {level for _, levels in diagram.networks.values() for level in levels}
    size = sum(nodes.stop - nodes.start for level, nodes in source.layers if level not in network_levels)
    manager = ZBDDManager(MAX_NODES, min(2**22, 16 * size + 1024), 1)
    manager.add_vars(len(diagram.event_at))
    terminals = manager.empty(), manager.base()
    # `families[node]` is the family of minimal sets of that BDD node. Path sets are the cut sets of the dual, so for
    # them the terminals and the branches change places. Networks get theirs from their plans, at the end.
    families = list(terminals[::-1] if paths else terminals)
    try:
        for level, _, high, low in source.upwards():
            if level in network_levels:
                families += [terminals[0]] * len(high)
                continue
            checkpoint(f"Counting {'path' if paths else 'cut'} sets", len(families) / len(source))
            variable = manager.singleton(level)
            if_in_set, if_not_in_set = (low, high) if paths else (high, low)
            for inside, outside in zip(if_in_set.tolist(), if_not_in_set.tolist(), strict=True):
                checkpoint()
                # Without negation, a set with the variable is minimal unless it is also one without.
                # `a.imp_strict(b)` is the set difference b − a.
                without = families[outside]
                families.append(variable.make_node(without.imp_strict(families[inside]), without))
    except DDMemoryError:
        raise too_large() from None
    roots = [families[root] for root in (diagram.outputs[0], *diagram.module_at.values())]
    table = node_table_of(manager, roots, terminals)
    for plan, levels in diagram.networks.values():
        table = table.joined(plan.minimal_sets(paths), levels)
    # The root of each network's own table replaces the empty one that its module has so far.
    root_at = dict(zip([_NO_MODULE, *diagram.module_at, *diagram.networks], table.roots, strict=True))
    return replace(table, roots=list(root_at.values()))
