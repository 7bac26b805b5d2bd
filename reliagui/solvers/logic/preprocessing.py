"""Rewrites a structure so that its decision diagram is small.

Nested gates of the same kind are merged, and independent parts become modules. For example,
OR(a, OR(b, c)) becomes OR(a, b, c). In AND(OR(a, b, c), OR(a, b, d)), the *companions* a and b occur only together, so
they become the new module m = OR(a, b), and the top becomes AND(OR(m, c), OR(m, d)).

A structure is a Boolean graph whose nodes refer to their inputs by number. Nodes 0 and 1 are the constants FALSE and
TRUE. The `tops` are the nodes whose probabilities are wanted. A node of the kind "plan" is a whole network: its inputs
are the links, in an order that its `NetworkPlan` depends on, so they are never sorted.

Reference: Y. Dutuit and A. Rauzy, "A linear-time algorithm to find modules of fault trees", IEEE Transactions on
Reliability 45(3), 1996.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from reliagui.solvers.logic.network import NetworkPlan
from reliagui.solvers.logic.structure import TRUE, Node, reached_from


@dataclass(frozen=True)
class Preprocessed:
    """The rewritten structure, by the numbers of its nodes. Its variables are the events and the modules."""

    nodes: dict[int, Node]
    tops: Sequence[int]
    modules: frozenset[int]
    """Gates that share no event with anything outside them. Each stands in its parents as one variable."""

    @cached_property
    def networks(self) -> dict[int, NetworkPlan]:
        """The modules that are networks in which each link is a different variable. They use their plan's diagram."""
        return {
            number: node.plan
            for number, node in self.nodes.items()
            if node.plan and number in self.modules and self.has_distinct_variables(node)
        }

    def is_variable(self, node: int) -> bool:
        return node in self.modules or self.nodes[node].kind == "event"

    def has_distinct_variables(self, gate: Node) -> bool:
        return len(set(gate.inputs)) == len(gate.inputs) and all(map(self.is_variable, gate.inputs))

    def walk(self, rank: Callable[[int], float] | None = None) -> tuple[list[int], list[int]]:
        """Return the variables in the order that a depth-first search meets them, and the gates as it finishes them.

        The inputs of a gate are entered by rising `rank`, or else as they are given.
        """
        variables, gates, seen = [], [], set()
        for node, entering in _depth_first(self.nodes, self.tops, rank):
            if not entering and self.nodes[node].inputs:
                gates.append(node)
            elif entering and node not in seen and self.is_variable(node):
                seen.add(node)
                variables.append(node)
        return variables, gates


def preprocess(nodes: Sequence[Node], tops: Sequence[int], kept: Sequence[int], split: bool) -> Preprocessed:
    """Return the structure under `tops`. The gates in `kept` are not merged away, and `split` allows modules."""
    merged = _merge_like_gates(nodes, tops, {*tops, *kept})
    if not split:
        return Preprocessed(merged, tops, frozenset())
    modules = _modules(merged, tops)
    return Preprocessed(merged, tops, frozenset(modules | _group_companions(merged, modules, tops, len(nodes))))


def _depth_first(
    nodes: dict[int, Node], tops: Sequence[int], rank: Callable[[int], float] | None = None
) -> Iterator[tuple[int, bool]]:
    """Yield (node, True) at every visit, and (node, False) when its first visit ends."""
    stack, seen = [(top, True) for top in reversed(tops)], set()
    while stack:
        node, entering = stack.pop()
        yield node, entering
        if entering and node not in seen:
            seen.add(node)
            inputs: Sequence[int] = nodes[node].inputs
            if rank and nodes[node].kind != "plan":
                inputs = sorted(inputs, key=rank)
            stack.append((node, False))
            stack += [(member, True) for member in reversed(inputs)]


def _merge_like_gates(nodes: Sequence[Node], tops: Sequence[int], kept: set[int]) -> dict[int, Node]:
    """Return the nodes under `tops`, with an AND merged into its only parent if that is an AND, and so for OR."""
    used = reached_from(nodes, tops)
    parents = Counter(member for node in used for member in nodes[node].inputs)
    merged: dict[int, Node] = {}
    waiting = list(tops)
    while waiting:
        if (number := waiting.pop()) in merged:
            continue
        node = nodes[number]
        if node.kind in ("and", "or"):
            inputs: dict[int, None] = {}
            unchecked_inputs = list(reversed(node.inputs))
            while unchecked_inputs:
                member = unchecked_inputs.pop()
                if nodes[member].kind == node.kind and parents[member] == 1 and member not in kept:
                    unchecked_inputs += reversed(nodes[member].inputs)
                else:
                    inputs[member] = None
            node = node._replace(inputs=tuple(inputs))
        merged[number] = node
        waiting += node.inputs
    return merged


def _modules(nodes: dict[int, Node], tops: Sequence[int]) -> set[int]:
    """Return the modules: the gates whose descendants are all visited only during the first visit of the gate."""
    # The times of each node's first visit, of its last visit, and of the end of its first visit.
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    finished: dict[int, int] = {}
    for clock, (node, entering) in enumerate(_depth_first(nodes, tops)):
        first.setdefault(node, clock)
        last[node] = clock
        if not entering:
            finished[node] = clock
    modules = set()
    span: dict[int, tuple[int, int]] = {}  # The earliest and the latest visit to a node or to anything under it.
    for node, end in finished.items():
        span[node] = first[node], last[node]
        if inputs := nodes[node].inputs:
            earliest, latest = min(span[member][0] for member in inputs), max(span[member][1] for member in inputs)
            if first[node] < earliest and latest < end:
                modules.add(node)
            span[node] = min(earliest, first[node]), max(latest, last[node])
    return modules


def _group_companions(nodes: dict[int, Node], modules: set[int], tops: Sequence[int], next_number: int) -> set[int]:
    """Make a new module of variables that appear only together, under gates that are all AND or all OR.

    `nodes` is changed in place. Return the new modules, which are numbered from `next_number`.
    """
    parents: dict[int, list[int]] = {}
    for number, node in nodes.items():
        for member in node.inputs:
            if member > TRUE and member not in tops and (member in modules or nodes[member].kind == "event"):
                parents.setdefault(member, []).append(number)
    companions: dict[tuple[int, ...], list[int]] = {}  # The variables that have exactly these parents.
    for member, gates in parents.items():
        companions.setdefault(tuple(gates), []).append(member)
    new_modules = set()
    for shared_gates, members in companions.items():
        kinds = {nodes[gate].kind for gate in shared_gates}
        is_whole_gate = len(shared_gates) == 1 and len(members) == len(nodes[shared_gates[0]].inputs)
        is_module_already = is_whole_gate and shared_gates[0] in modules
        if len(members) > 1 and kinds in ({"and"}, {"or"}) and not is_module_already:
            nodes[next_number], inside = Node(kinds.pop(), tuple(members)), set(members)
            for gate in shared_gates:
                inputs = dict.fromkeys(next_number if member in inside else member for member in nodes[gate].inputs)
                nodes[gate] = nodes[gate]._replace(inputs=tuple(inputs))
            new_modules.add(next_number)
            next_number += 1
    return new_modules
