"""Builds the binary decision diagram (BDD) of a structure, with the library oxidd.

The size of a diagram depends on the order of its variables, and no rule finds a good order for every structure. So
several orders are built side by side within small budgets of nodes, and those that have finished the most gates get
more. Budgets count nodes and never seconds, so the same structure always gives the same diagram.

A *module* is a gate that shares no event with anything outside it, and is one variable in its parents. A node with a
`plan` is a whole network, whose inputs are its links and whose BDD is ready in `plan.table`. Those networks that are
modules (`structure.networks`) are not built again: their tables are joined to the finished one. `Node.number` is an
event's index, or the k of a k-out-of-n vote. A *level* is the position of a variable in the order.

References: R. E. Bryant, "Graph-based algorithms for Boolean function manipulation", IEEE Transactions on Computers
C-35(8), 1986. A. Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40(3),
1993.
"""

import operator
import weakref
from collections.abc import Generator, Sequence
from functools import lru_cache
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.logic.deep_stack import on_deep_stack
from reliagui.solvers.logic.node_table import node_table_of
from reliagui.solvers.logic.preprocessing import Preprocessed, preprocess
from reliagui.solvers.logic.structure import FALSE, TRUE, Node, Structure
from reliagui.solvers.logic.variable_orders import VariableOrders

MAX_NODES = 2**24

_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_FIRST_BUDGET = 40_000
"""The nodes that every order may use."""
_ROUNDS = ((120_000, 4), (260_000, 3), (400_000, 6), (1_500_000, 2))
"""For each later round, the budget of nodes and how many of the leading orders run. The third lets them all run again.
"""
_FEW_GATES = 10
"""If the best order fails with no more gates left than this, the second best is still tried."""
_SMALL_STRUCTURE = 300
"""With fewer nodes than this, the first order is tried with a small cache, which is quicker to set up."""
_USABLE_SHARE = 0.9
"""The share of a manager's capacity that is used. Past it oxidd collects garbage on another thread, and the outcome
would depend on timing.
"""


def too_large() -> TooLarge:
    """Return the refusal for a diagram that passes `MAX_NODES`."""
    return TooLarge(
        f"the decision diagram passes the limit of {whole(MAX_NODES)} nodes; split the model, or share fewer parts "
        "between distant branches"
    )


def diagram_of(
    structure: Structure, tops: Sequence[int], kept: Sequence[int] = (), split: bool = True
) -> DecisionDiagram:
    """Return the decision diagram whose outputs are `tops` and then `kept`, which are nodes under them.

    With `split`, independent parts become modules, which keeps the diagram small. Raises TooLarge.
    """
    found = _cached_diagram(tuple(structure.nodes), structure.events, tuple(tops), tuple(kept), split)
    if found is None:
        raise too_large()
    return found


def forget_diagrams() -> None:
    """Empty the cache, as a benchmark must."""
    _cached_diagram.cache_clear()


@lru_cache(6)
def _cached_diagram(
    nodes: tuple[Node, ...], events: int, tops: tuple[int, ...], kept: tuple[int, ...], split: bool
) -> DecisionDiagram | None:
    """Return the diagram, or None if it does not fit. Both are cached, because a change of rates changes neither."""
    structure = preprocess(nodes, tops, kept, split)
    if any(_fewest_nodes(structure, node) > MAX_NODES for node in structure.nodes.values()):
        return None
    variables = len(structure.modules) + sum(node.kind == "event" for node in structure.nodes.values())
    return on_deep_stack(variables, lambda: _built(structure, (*tops, *kept), events))


def _fewest_nodes(structure: Preprocessed, gate: Node) -> int:
    """Return a lower bound on the size of a gate: a vote of k out of n variables has k·(n − k + 1) nodes."""
    if gate.kind != "vote" or not structure.has_distinct_variables(gate):
        return 0
    return gate.number * (len(gate.inputs) - gate.number + 1)


def _built(structure: Preprocessed, wanted: Sequence[int], events: int) -> DecisionDiagram | None:
    """Build the diagram with the outputs `wanted`, and copy it into arrays. Return None if it does not fit."""
    if not (attempt := _finished_attempt(structure)):
        return None
    nodes = structure.nodes
    level_of = {node: level for level, node in enumerate(attempt.variables)}
    outputs = [attempt.functions[node] for node in wanted]
    terminals = attempt.functions[FALSE], attempt.functions[TRUE]
    table = node_table_of(attempt.manager, [*outputs, *attempt.module_functions.values()], terminals)
    networks = {
        level_of[node]: (plan, [level_of[link] for link in nodes[node].inputs])
        for node, plan in structure.networks.items()
    }
    for plan, levels in networks.values():
        table = table.joined(plan.table, levels)
    # `event_at` has the event at each level, or -1 for a module. `module_at` has the root of each module, by level.
    event_at = [-1 if node in structure.modules else nodes[node].number for node in attempt.variables]
    module_levels = [*(level_of[node] for node in attempt.module_functions), *networks]
    module_at = dict(sorted(zip(module_levels, table.roots[len(outputs) :], strict=True)))
    return DecisionDiagram(table, table.roots[: len(outputs)], event_at, module_at, events, networks)


class _Attempt:
    """The building of a diagram in one order of the variables, which can be paused and resumed.

    `functions` holds the BDD that stands for each node in its parents. For a module that is a single variable, and its
    own BDD is in `module_functions`. `cache` is the number of entries in oxidd's cache of operations.
    """

    def __init__(self, structure: Preprocessed, variables: list[int], gates: list[int], cache: int) -> None:
        self._structure, self.variables, self._gates = structure, variables, gates
        self._capacity = min(MAX_NODES, 8 * cache)
        self.manager = BDDManager(self._capacity, cache, 1)
        self.manager.add_vars(len(self.variables))
        self.functions: dict[int, Any] = {FALSE: self.manager.false(), TRUE: self.manager.true()}
        self.functions |= {node: self.manager.var(level) for level, node in enumerate(self.variables)}
        self.module_functions: dict[int, Any] = {}
        self.size, self.gates_left = 0, len(gates)
        # The generator gets a weak `self`. A reference cycle would leave the manager to be freed by the garbage
        # collector, on a thread whose stack may be too small. For the same reason `_build` calls `_Attempt._gate`:
        # a bound method would hold a strong reference.
        self._steps = _Attempt._build(weakref.proxy(self))

    def advance(self, until: float) -> bool:
        """Continue building until the diagram has more than `until` nodes. Return whether it is finished.

        An attempt that fills its manager gets the capacity as its `size`, and never advances again.
        """
        while self.size <= min(until, _USABLE_SHARE * self._capacity):
            try:
                if next(self._steps, True):  # A step yields None, so True means that no step is left.
                    return True
                self.size = self.manager.approx_num_inner_nodes()
            except DDMemoryError:
                self.size = self._capacity
            if self.size > _USABLE_SHARE * self._capacity or self.manager.gc_count():
                self.size = self._capacity
            checkpoint("Building the decision diagram")
        return False

    def work_left(self) -> tuple[int, int]:
        """Return a key that sorts the most promising attempt first."""
        return self.gates_left, self.size

    def _build(self) -> Generator[None, None, None]:
        for number in self._gates:
            function = yield from _Attempt._gate(self, self._structure.nodes[number])
            (self.module_functions if number in self._structure.modules else self.functions)[number] = function
            self.gates_left -= 1

    def _gate(self, node: Node) -> Generator[None, None, Any]:
        """Return the BDD of one gate, and yield after each step so that the building can pause there."""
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
            # `at_least[k]` is "at least k of the inputs seen so far". Only the k that can still matter are updated.
            at_least = [true] + [false] * node.number
            for seen, member in enumerate(inputs, 1):
                for k in range(min(seen, node.number), max(0, node.number - (len(inputs) - seen) - 1), -1):
                    at_least[k] = member.ite(at_least[k - 1], at_least[k])
                yield
            return at_least[-1]
        result = inputs[0]
        for member in inputs[1:]:
            result = _OPERATORS[node.kind](result, member)
            yield
        return result


def _finished_attempt(structure: Preprocessed) -> _Attempt | None:
    """Return the first attempt that finishes, or None. Most structures finish at once, in the first order."""
    orders = VariableOrders(structure)
    if len(structure.nodes) < _SMALL_STRUCTURE:
        attempt = _Attempt(structure, next(iter(orders)), orders.gates, cache=2**14)
        if attempt.advance(_FIRST_BUDGET):
            return attempt
    running = []
    for variables in orders:
        attempt = _Attempt(structure, variables, orders.gates, cache=2**18)
        running.append(attempt)
        if attempt.advance(_FIRST_BUDGET):
            return attempt
    for budget, leading in _ROUNDS:
        running.sort(key=_Attempt.work_left)
        for attempt in running[:leading]:
            if attempt.advance(budget):
                return attempt
    # No order has finished within the budgets. Start the best two afresh, one at a time, with the full limit.
    finalists = [(attempt.variables, attempt.gates_left) for attempt in sorted(running, key=_Attempt.work_left)[:2]]
    running.clear()
    for variables, gates_left in finalists:
        del attempt  # Free the last manager before the next one is made.
        # A large diagram needs a large cache, or the same work is done over and over.
        attempt = _Attempt(structure, variables, orders.gates, cache=2**22)
        if attempt.advance(MAX_NODES):
            return attempt
        if attempt.gates_left > max(_FEW_GATES, gates_left / 2):
            break  # Ten times the room has not got the best order halfway, so there is no hope for the next.
    return None
