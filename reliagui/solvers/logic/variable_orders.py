"""Orders of the variables of a decision diagram. Its size depends on the order, and no rule is best for every tree.

A module's own variables always come right after the variable that stands for it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from reliagui.progress import checkpoint
from reliagui.solvers.logic.preprocessing import Prepared

_MOST_FOR_SUPPORTS = 5000
_WIDEST_GATE = 64
_WEIGHING_WORK = 400_000


class Orders:
    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._nodes = prepared, prepared.nodes
        self._variables, self._gates = prepared.walk()
        self._has_supports = len(self._variables) <= _MOST_FOR_SUPPORTS

    def __iter__(self) -> Iterator[list[int]]:
        """Each is worked out only when it is asked for, and none is given twice."""
        given = []
        for order in self._candidates():
            if order not in given:
                given.append(order)
                yield order

    @cached_property
    def gates(self) -> list[int]:
        """Those with the fewest variables first. So the cheap ones are, and the count done tells how an order fares."""
        gates = [gate for gate in self._gates if gate not in self._prepared.networks]
        return sorted(gates, key=lambda gate: self._under(gate).bit_count()) if self._has_supports else gates

    def _candidates(self) -> Iterator[list[int]]:
        walk = self._prepared.walk
        weight: dict[int, float] = {}
        for gate in self._gates:
            total = min(1e300, sum(weight.get(member, 1) for member in self._nodes[gate].inputs))
            weight[gate] = 1 if gate in self._prepared.modules else total
        yield walk(lambda node: -weight.get(node, 1))[0]
        if self._has_supports:
            yield self._by_influence()
            yield self._by_overlap()
        parents = Counter(member for node in self._nodes.values() for member in node.inputs)
        yield walk(lambda node: -parents[node])[0]
        yield self._variables
        yield walk(lambda node: weight.get(node, 1))[0]

    @cached_property
    def _supports(self) -> dict[int, int]:
        """The variables of each node, one bit for each. A module counts as one."""
        supports = defaultdict(int, {node: 1 << bit for bit, node in enumerate(self._variables)})
        for gate in self._gates:
            for member in () if gate in self._prepared.modules else self._nodes[gate].inputs:
                supports[gate] |= supports[member]
        return supports

    def _under(self, gate: int) -> int:
        support = 0
        for member in self._nodes[gate].inputs:
            support |= self._supports[member]
        return support

    def _by_overlap(self) -> list[int]:
        """Depth first, always into the input that has the largest share of its variables placed already."""
        order: list[int] = []
        unplaced, seen = -1, set()

        def novelty(node: int) -> tuple[float, int]:
            size = self._supports[node].bit_count()
            return (self._supports[node] & unplaced).bit_count() / max(1, size), size

        def in_turn(members: Sequence[int]) -> Iterator[int]:
            rest = sorted(members, key=novelty) if len(members) > _WIDEST_GATE else list(members)
            while rest:
                rest.remove(chosen := min(rest[:_WIDEST_GATE], key=novelty))
                yield chosen

        stack = [in_turn(self._prepared.tops)]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif node not in seen:
                checkpoint()
                seen.add(node)
                if self._prepared.is_variable(node):
                    order.append(node)
                    unplaced &= ~self._supports[node]
                inputs = self._nodes[node].inputs
                stack.append(iter(inputs) if self._nodes[node].plan else in_turn(inputs))
        return order

    def _by_influence(self) -> list[int]:
        """Minato's dynamic weights: gates share their weight among their inputs, and the heaviest variable goes next.

        A large structure takes several out at a time, to bound the work.
        """
        modules = self._prepared.modules
        arcs = sum(len(self._nodes[gate].inputs) for gate in self._gates)
        at_once = 1 + arcs * len(self._variables) // _WEIGHING_WORK

        def ordered(members: Sequence[int]) -> list[int]:
            """The variables that are reached from `members` without entering a module."""
            reached, waiting = set(members), list(members)
            while waiting:
                if (node := waiting.pop()) not in modules:
                    waiting += set(self._nodes[node].inputs) - reached
                    reached.update(self._nodes[node].inputs)
            left = sorted(filter(self._prepared.is_variable, reached), key=self._supports.__getitem__)
            gates = sorted((node for node in reached - modules if node in finish), key=lambda gate: -finish[gate])
            order: list[int] = []
            unplaced = -1
            while left and gates:
                checkpoint()
                weight: dict[int, float] = defaultdict(float, dict.fromkeys(members, 1.0))
                for gate in gates:
                    inputs = [member for member in self._nodes[gate].inputs if self._supports[member] & unplaced]
                    for member in inputs:
                        weight[member] += weight[gate] / len(inputs)
                left.sort(key=lambda node: (-weight[node], self._supports[node]))
                for node in left[:at_once]:
                    order.append(node)
                    unplaced &= ~self._supports[node]
                del left[:at_once]
            return order + left

        finish = {gate: place for place, gate in enumerate(self._gates)}
        order, stack = [], ordered(self._prepared.tops)[::-1]
        while stack:
            order.append(node := stack.pop())
            if inputs := self._nodes[node].inputs:
                stack += reversed(inputs if node in self._prepared.networks else ordered(inputs))
        return order
