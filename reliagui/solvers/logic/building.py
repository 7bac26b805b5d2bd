"""Builds the binary decision diagram of a structure with oxidd, racing a few variable orders."""

import contextlib
import weakref
from collections.abc import Callable, Generator, Sequence
from functools import lru_cache
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.logic.decision_diagram import DecisionDiagram
from reliagui.solvers.logic.deep_stack import on_deep_stack
from reliagui.solvers.logic.preparation import Prepared, prepare
from reliagui.solvers.logic.structure import FALSE, TRUE, Node, Structure
from reliagui.solvers.logic.table import exported

MOST_NODES = 2**24

_HEAD_START = 40_000
_HEATS = ((_HEAD_START, 4), (120_000, 4), (400_000, 2), (2_000_000, 1), (4_000_000, 1))
"""The nodes that each order may use, and how many orders still run."""


def too_large() -> TooLarge:
    return TooLarge(
        f"the decision diagram passes the limit of {whole(MOST_NODES)} nodes; split the model, or share fewer parts "
        "between distant branches"
    )


def diagram_of(
    structure: Structure, tops: Sequence[int], kept: Sequence[int] = (), split: bool = True
) -> DecisionDiagram:
    """Its outputs are `tops` and then `kept`, which are nodes under them. `split` allows modules."""
    return _diagram(tuple(structure.nodes), structure.events, tuple(tops), tuple(kept), split)


@lru_cache(6)
def _diagram(
    nodes: tuple[Node, ...], events: int, tops: tuple[int, ...], kept: tuple[int, ...], split: bool
) -> DecisionDiagram:
    """Cached, because a change of rates leaves the diagram as it is."""
    prepared = prepare(nodes, tops, kept, split)
    variables = len(prepared.modules) + sum(node.kind == "event" for node in prepared.nodes.values())
    return on_deep_stack(variables, lambda: _built(prepared, (*tops, *kept), events))


def _built(prepared: Prepared, wanted: Sequence[int], events: int) -> DecisionDiagram:
    attempt, nodes = _race(prepared), prepared.nodes
    modules = [(level, node) for level, node in enumerate(attempt.variables) if node in prepared.modules]
    outputs = [attempt.functions[node] for node in wanted]
    table = exported(attempt.manager, [*outputs, *(attempt.bodies[node] for _, node in modules)])
    event_at = [-1 if node in prepared.modules else nodes[node].number for node in attempt.variables]
    module_at = {level: root for (level, _), root in zip(modules, table.roots[len(outputs) :], strict=True)}
    return DecisionDiagram(table, table.roots[: len(outputs)], event_at, module_at, events)


class _Attempt:
    """One variable order. A module's own variables come right after the variable that stands for it."""

    def __init__(self, prepared: Prepared, rank: Callable[[int], float] | None, cache: int) -> None:
        self._prepared = prepared
        self.variables, self._gates = prepared.walk(rank)
        self.manager = BDDManager(min(MOST_NODES, 32 * cache), cache, 1)
        self.manager.add_vars(len(self.variables))
        self.functions: dict[int, Any] = {FALSE: self.manager.false(), TRUE: self.manager.true()}
        self.functions |= {node: self.manager.var(level) for level, node in enumerate(self.variables)}
        self.bodies: dict[int, Any] = {}
        self.size, self.done = 0, 0.0
        # The steps refer to it weakly: in a cycle it would be freed late, by whichever thread collects garbage.
        self._steps = _Attempt._build(weakref.proxy(self))

    def advance(self, until: float) -> bool:
        """Whether it has finished."""
        for _ in self._steps:
            checkpoint("Building the decision diagram")
            self.size = self.manager.approx_num_inner_nodes()
            if self.size > until:
                return False
        return True

    def _build(self) -> Generator[None, None, None]:
        for count, number in enumerate(self._gates):
            function = yield from _Attempt._gate(self, self._prepared.nodes[number])
            (self.bodies if number in self._prepared.modules else self.functions)[number] = function
            self.done = (count + 1) / len(self._gates)

    def _gate(self, node: Node) -> Generator[None, None, Any]:
        inputs = [self.functions[member] for member in node.inputs]
        false, true = self.functions[FALSE], self.functions[TRUE]
        if node.kind == "not":
            return ~inputs[0]
        if node.kind == "plan":
            after = [false, true]
            for member, layer in zip(reversed(inputs), reversed(node.plan), strict=True):
                after = [false, true, *(member.ite(after[if_true], after[if_false]) for if_false, if_true in layer)]
                yield
            return after[2]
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


def _race(prepared: Prepared) -> _Attempt:
    """Most structures finish at once in the first order. Otherwise all run, and those that lag behind drop out."""
    rankings = prepared.rankings()
    order = list(range(len(rankings)))

    def alone(index: int, cache: int, budget: float) -> _Attempt | None:
        with contextlib.suppress(DDMemoryError):
            attempt = _Attempt(prepared, rankings[index], cache)
            return attempt if attempt.advance(budget) else None
        return None

    if len(prepared.nodes) < 300 and (finished := alone(0, 2**14, _HEAD_START)):
        return finished
    running: dict[int, _Attempt] = {}
    with contextlib.suppress(DDMemoryError):
        for budget, survivors in _HEATS:
            for index in order[:survivors]:
                running[index] = running.get(index) or _Attempt(prepared, rankings[index], 2**18)
                if running[index].advance(budget):
                    return running[index]
            order.sort(key=lambda index: (-running[index].done, running[index].size))
    running.clear()
    for index in order[:2]:
        # A large diagram needs a large cache, or the same work is done over and over.
        if finished := alone(index, 2**22, 0.9 * MOST_NODES):
            return finished
    raise too_large()
