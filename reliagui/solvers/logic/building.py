"""Builds the binary decision diagram of a structure with oxidd, racing a few variable orders."""

import weakref
from collections.abc import Generator, Sequence
from functools import lru_cache
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.logic.deep_stack import on_deep_stack
from reliagui.solvers.logic.node_table import exported
from reliagui.solvers.logic.preprocessing import Prepared, prepare
from reliagui.solvers.logic.structure import FALSE, TRUE, Node, Structure
from reliagui.solvers.logic.variable_orders import Orders

MOST_NODES = 2**24

_HEAD_START = 40_000
_HEATS = ((120_000, 4), (260_000, 3), (400_000, 6), (1_500_000, 2))
"""The nodes that each order may use, and how many of the leading orders run. A slow starter gets a second chance."""
_FEW_GATES = 10
_SMALL = 300
_USABLE = 0.9
"""Of a manager's room. Past it oxidd collects garbage on another thread, and the outcome would depend on timing."""


def too_large() -> TooLarge:
    return TooLarge(
        f"the decision diagram passes the limit of {whole(MOST_NODES)} nodes; split the model, or share fewer parts "
        "between distant branches"
    )


def diagram_of(
    structure: Structure, tops: Sequence[int], kept: Sequence[int] = (), split: bool = True
) -> DecisionDiagram:
    """Its outputs are `tops` and then `kept`, which are nodes under them. `split` allows modules."""
    found = _diagram(tuple(structure.nodes), structure.events, tuple(tops), tuple(kept), split)
    if found is None:
        raise too_large()
    return found


def forget_diagrams() -> None:
    _diagram.cache_clear()


@lru_cache(6)
def _diagram(
    nodes: tuple[Node, ...], events: int, tops: tuple[int, ...], kept: tuple[int, ...], split: bool
) -> DecisionDiagram | None:
    """None if it does not fit. Either is cached, because a change of rates leaves the diagram as it is."""
    prepared = prepare(nodes, tops, kept, split)
    if any(_fewest_nodes(prepared, node) > MOST_NODES for node in prepared.nodes.values()):
        return None
    variables = len(prepared.modules) + sum(node.kind == "event" for node in prepared.nodes.values())
    return on_deep_stack(variables, lambda: _built(prepared, (*tops, *kept), events))


def _fewest_nodes(prepared: Prepared, gate: Node) -> int:
    """As far as is known without building: k of n variables takes k·(n − k + 1) nodes in any order."""
    if gate.kind != "vote" or not prepared.has_distinct_variables(gate):
        return 0
    return gate.number * (len(gate.inputs) - gate.number + 1)


def _built(prepared: Prepared, wanted: Sequence[int], events: int) -> DecisionDiagram | None:
    if not (attempt := _race(prepared)):
        return None
    nodes = prepared.nodes
    level_of = {node: level for level, node in enumerate(attempt.variables)}
    outputs = [attempt.functions[node] for node in wanted]
    terminals = attempt.functions[FALSE], attempt.functions[TRUE]
    table = exported(attempt.manager, [*outputs, *attempt.bodies.values()], terminals)
    networks = {
        level_of[node]: (plan, [level_of[link] for link in nodes[node].inputs])
        for node, plan in prepared.networks.items()
    }
    for plan, levels in networks.values():
        table = table.joined(plan.table, levels)
    event_at = [-1 if node in prepared.modules else nodes[node].number for node in attempt.variables]
    module_levels = [*(level_of[node] for node in attempt.bodies), *networks]
    module_at = dict(sorted(zip(module_levels, table.roots[len(outputs) :], strict=True)))
    return DecisionDiagram(table, table.roots[: len(outputs)], event_at, module_at, events, networks)


class _Attempt:
    """One variable order."""

    def __init__(self, prepared: Prepared, variables: list[int], gates: list[int], cache: int) -> None:
        self._prepared, self.variables, self._gates = prepared, variables, gates
        self._room = min(MOST_NODES, 8 * cache)
        self.manager = BDDManager(self._room, cache, 1)
        self.manager.add_vars(len(self.variables))
        self.functions: dict[int, Any] = {FALSE: self.manager.false(), TRUE: self.manager.true()}
        self.functions |= {node: self.manager.var(level) for level, node in enumerate(self.variables)}
        self.bodies: dict[int, Any] = {}
        self.size, self.gates_left = 0, len(gates)
        # The steps refer to it weakly: in a cycle it would be freed late, by whichever thread collects garbage.
        self._steps = _Attempt._build(weakref.proxy(self))

    def advance(self, until: float) -> bool:
        """Whether it has finished."""
        while self.size <= min(until, _USABLE * self._room):
            try:
                if next(self._steps, True):
                    return True
                self.size = self.manager.approx_num_inner_nodes()
            except DDMemoryError:
                self.size = self._room
            if self.size > _USABLE * self._room or self.manager.gc_count():
                self.size = self._room
            checkpoint("Building the decision diagram")
        return False

    def lag(self) -> tuple[int, int]:
        return self.gates_left, self.size

    def _build(self) -> Generator[None, None, None]:
        for number in self._gates:
            function = yield from _Attempt._gate(self, self._prepared.nodes[number])
            (self.bodies if number in self._prepared.modules else self.functions)[number] = function
            self.gates_left -= 1

    def _gate(self, node: Node) -> Generator[None, None, Any]:
        inputs = [self.functions[member] for member in node.inputs]
        false, true = self.functions[FALSE], self.functions[TRUE]
        if node.kind == "not":
            return ~inputs[0]
        if node.plan:
            built = [false, true]
            for level, _, high, low in node.plan.table.upwards():
                branches = zip(high.tolist(), low.tolist(), strict=True)
                built += [inputs[level].ite(built[if_true], built[if_false]) for if_true, if_false in branches]
                yield
            return built[node.plan.table.roots[0]]
        # Starting with the deepest input leaves each step only the new one to work through.
        inputs.sort(key=lambda function: -(function.node_level() or 0))
        if node.kind == "vote":
            at_least = [true] + [false] * node.number
            for seen, member in enumerate(inputs, 1):
                for k in range(min(seen, node.number), max(0, node.number - (len(inputs) - seen) - 1), -1):
                    at_least[k] = member.ite(at_least[k - 1], at_least[k])
                yield
            return at_least[-1]
        result = inputs[0]
        for member in inputs[1:]:
            result = (
                result & member if node.kind == "and" else result | member if node.kind == "or" else result ^ member
            )
            yield
        return result


def _race(prepared: Prepared) -> _Attempt | None:
    """Most structures finish at once in the first order. Otherwise all run, and those that lead get more room."""
    orders = Orders(prepared)
    if len(prepared.nodes) < _SMALL:
        attempt = _Attempt(prepared, next(iter(orders)), orders.gates, 2**14)
        if attempt.advance(_HEAD_START):
            return attempt
    running = []
    for variables in orders:
        running.append(attempt := _Attempt(prepared, variables, orders.gates, 2**18))
        if attempt.advance(_HEAD_START):
            return attempt
    for budget, leading in _HEATS:
        running.sort(key=_Attempt.lag)
        for attempt in running[:leading]:
            if attempt.advance(budget):
                return attempt
    finalists = [(attempt.variables, attempt.gates_left) for attempt in sorted(running, key=_Attempt.lag)[:2]]
    running.clear()
    for variables, gates_left in finalists:
        del attempt
        # A large diagram needs a large cache, or the same work is done over and over.
        attempt = _Attempt(prepared, variables, orders.gates, 2**22)
        if attempt.advance(MOST_NODES):
            return attempt
        if attempt.gates_left > max(_FEW_GATES, gates_left / 2):
            break  # Ten times the room has not got the best order halfway, so there is no hope for the next.
    return None
