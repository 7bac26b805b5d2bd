"""Heuristic orders for the variables of a decision diagram. Its size depends on the order, and no rule is always best.

Nodes are known by their numbers. A *variable* is an event or a *module*, which is a gate that shares no event with
anything outside it. A node with a `plan` is a whole network, whose plan depends on the order of its inputs. The
structure's `networks` are those of them that are modules and have a ready diagram, so they are not built as gates.

`structure.walk(rank)` is a depth-first search that enters the inputs of a gate by rising `rank`. It returns the
variables in the order that it meets them, and the gates in postorder (each after its inputs).

A module's own variables always come right after the variable that stands for it. The support of a node is the set of
variables under it. Such sets are integers with one bit for each variable, so −1 is the set of all of them.

Reference for the dynamic weights: S. Minato, N. Ishiura and S. Yajima, "Shared binary decision diagram with attributed
edges for efficient Boolean function manipulation", 27th Design Automation Conference, 1990.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from reliagui.core.progress import checkpoint
from reliagui.solvers.logic.preprocessing import Preprocessed

_MAX_VARIABLES_FOR_SUPPORTS = 5000
"""With more variables than this, the orders that need supports are left out."""
_WIDEST_GATE = 64
"""At most this many inputs of a gate are compared at each step."""
_WEIGHING_WORK = 400_000
"""About how many arcs the dynamic weights may pass along in all."""


class VariableOrders:
    """The orders to try for one structure. Each is a list of the nodes that are variables, from the top level down."""

    def __init__(self, structure: Preprocessed) -> None:
        self._structure, self._nodes = structure, structure.nodes
        self._variables, self._gates = structure.walk()
        self._has_supports = len(self._variables) <= _MAX_VARIABLES_FOR_SUPPORTS

    def __iter__(self) -> Iterator[list[int]]:
        """Yield each distinct order, computing it only when it is asked for."""
        earlier_orders = []
        for order in self._candidates():
            if order not in earlier_orders:
                earlier_orders.append(order)
                yield order

    @cached_property
    def gates(self) -> list[int]:
        """The gates in the order in which to build them, those with the smallest support first.

        The cheap gates are then done first, and the number of gates left shows how well an order of variables is doing.
        """
        gates = [gate for gate in self._gates if gate not in self._structure.networks]
        return (
            sorted(gates, key=lambda gate: self._support_of_inputs(gate).bit_count()) if self._has_supports else gates
        )

    def _candidates(self) -> Iterator[list[int]]:
        """Yield the orders, the one that is most often good first.

        Four are depth first, taking the inputs of a gate by most leaves, by most parents, as given, and by fewest
        leaves.
        """
        walk = self._structure.walk
        weight: dict[int, float] = {}  # The number of leaves under each gate, counting a module as one.
        for gate in self._gates:
            total = min(1e300, sum(weight.get(member, 1) for member in self._nodes[gate].inputs))
            weight[gate] = 1 if gate in self._structure.modules else total
        yield walk(lambda node: -weight.get(node, 1))[0]
        if self._has_supports:
            yield self._by_dynamic_weights()
            yield self._by_overlap()
        parents = Counter(member for node in self._nodes.values() for member in node.inputs)
        yield walk(lambda node: -parents[node])[0]
        yield self._variables
        yield walk(lambda node: weight.get(node, 1))[0]

    @cached_property
    def _supports(self) -> dict[int, int]:
        """The support of each node, with one bit for each variable. A module counts as one variable."""
        supports = defaultdict(int, {node: 1 << bit for bit, node in enumerate(self._variables)})
        for gate in self._gates:
            if gate not in self._structure.modules:
                for member in self._nodes[gate].inputs:
                    supports[gate] |= supports[member]
        return supports

    def _support_of_inputs(self, gate: int) -> int:
        support = 0
        for member in self._nodes[gate].inputs:
            support |= self._supports[member]
        return support

    def _by_overlap(self) -> list[int]:
        """Return the depth-first order that always enters the input with the largest share of its support placed."""
        order: list[int] = []
        unplaced, seen = -1, set()

        def unplaced_share(node: int) -> tuple[float, int]:
            size = self._supports[node].bit_count()
            return (self._supports[node] & unplaced).bit_count() / max(1, size), size

        def in_turn(members: Sequence[int]) -> Iterator[int]:
            """Yield the members, choosing each only when it is asked for, since `unplaced` changes in between."""
            rest = sorted(members, key=unplaced_share) if len(members) > _WIDEST_GATE else list(members)
            while rest:
                chosen = min(rest[:_WIDEST_GATE], key=unplaced_share)
                rest.remove(chosen)
                yield chosen

        stack = [in_turn(self._structure.tops)]
        while stack:
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif node not in seen:
                checkpoint()
                seen.add(node)
                if self._structure.is_variable(node):
                    order.append(node)
                    unplaced &= ~self._supports[node]
                inputs = self._nodes[node].inputs
                stack.append(iter(inputs) if self._nodes[node].plan else in_turn(inputs))
        return order

    def _by_dynamic_weights(self) -> list[int]:
        """Return the order in which the heaviest variable goes next, when each gate shares its weight among its inputs.

        Placed variables are taken out before the next weighing. A large structure places several at a time.
        """
        modules = self._structure.modules
        post_order_rank = {gate: place for place, gate in enumerate(self._gates)}  # A gate ranks after its inputs.
        arcs = sum(len(self._nodes[gate].inputs) for gate in self._gates)
        placed_per_weighing = 1 + arcs * len(self._variables) // _WEIGHING_WORK

        def ordered(members: Sequence[int]) -> list[int]:
            """Return, heaviest first, the variables that are reached from `members` without entering a module."""
            reached, waiting = set(members), list(members)
            while waiting:
                if (node := waiting.pop()) not in modules:
                    waiting += set(self._nodes[node].inputs) - reached
                    reached.update(self._nodes[node].inputs)
            remaining = sorted(filter(self._structure.is_variable, reached), key=self._supports.__getitem__)
            gates = sorted(
                (node for node in reached - modules if node in post_order_rank), key=lambda gate: -post_order_rank[gate]
            )
            order: list[int] = []
            unplaced = -1
            while remaining and gates:
                checkpoint()
                weight: dict[int, float] = defaultdict(float, dict.fromkeys(members, 1.0))
                for gate in gates:
                    inputs = [member for member in self._nodes[gate].inputs if self._supports[member] & unplaced]
                    for member in inputs:
                        weight[member] += weight[gate] / len(inputs)
                remaining.sort(key=lambda node: (-weight[node], self._supports[node]))
                for node in remaining[:placed_per_weighing]:
                    order.append(node)
                    unplaced &= ~self._supports[node]
                del remaining[:placed_per_weighing]
            return order + remaining

        order, stack = [], ordered(self._structure.tops)[::-1]
        while stack:
            order.append(node := stack.pop())
            if inputs := self._nodes[node].inputs:
                stack += reversed(inputs if node in self._structure.networks else ordered(inputs))
        return order
