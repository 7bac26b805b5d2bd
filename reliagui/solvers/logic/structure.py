"""A Boolean structure of events and gates, as numbered nodes. A gate's inputs have lower numbers than the gate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from reliagui.solvers.logic.network import NetworkPlan

FALSE, TRUE = 0, 1
"""The node numbers of the two constants. So `node > TRUE` tests that a node is not constant."""


class Node(NamedTuple):
    """A constant, a basic event or a gate. A "vote" is a k-out-of-n gate, and a "plan" is a whole network."""

    kind: Literal["constant", "event", "and", "or", "vote", "xor", "not", "plan"]
    inputs: tuple[int, ...] = ()
    """The numbers of other nodes."""
    number: int = 0
    """For an event, its place among the events. For a vote, how many inputs must be true. For a constant, its value."""
    plan: NetworkPlan | None = None


class Structure:
    """Builds a structure. Each method adds a node and returns its number.

    Gates are simplified as they are added: constants drop out, and equal gates become one.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = [Node("constant", number=FALSE), Node("constant", number=TRUE)]
        self.events = 0
        """The number of events so far."""
        self._known: dict[Node, int] = {}
        """The number of each node, with its inputs sorted where their order does not matter."""

    def event(self) -> int:
        self.events += 1
        return self._add(Node("event", number=self.events - 1))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self._junction("or", inputs, TRUE)

    def all_of(self, inputs: Iterable[int]) -> int:
        return self._junction("and", inputs, FALSE)

    def at_least(self, needed: int, inputs: Sequence[int]) -> int:
        needed -= inputs.count(TRUE)
        rest = tuple(node for node in inputs if node > TRUE)
        if needed <= 0 or needed > len(rest):
            return TRUE if needed <= 0 else FALSE
        if needed in (1, len(rest)):
            return self.any_of(rest) if needed == 1 else self.all_of(rest)
        return self._add(Node("vote", rest, needed))

    def odd_of(self, inputs: Sequence[int]) -> int:
        """Add an exclusive OR, which is true when an odd number of its inputs are."""
        rest = tuple(node for node in inputs if node > TRUE)
        odd = self._gate_unless_trivial("xor", rest, if_empty=FALSE)
        return self.negated(odd) if inputs.count(TRUE) % 2 else odd

    def negated(self, node: int) -> int:
        if node <= TRUE:
            return TRUE - node
        return self.nodes[node].inputs[0] if self.nodes[node].kind == "not" else self._add(Node("not", (node,)))

    def planned(self, plan: NetworkPlan, inputs: Sequence[int]) -> int:
        """Add a gate that is true when a network is disconnected. `inputs` are its links, in the plan's order."""
        return self._add(Node("plan", tuple(inputs), plan=plan))

    def has_negation(self, top: int) -> bool:
        """Return whether a NOT or an exclusive OR lies under `top`, so that it may not be coherent."""
        return any(self.nodes[node].kind in ("not", "xor") for node in reached_from(self.nodes, [top]))

    def _junction(self, kind: Literal["and", "or"], inputs: Iterable[int], dominant: int) -> int:
        """Add an AND or an OR. One input with the `dominant` value decides it."""
        neutral = self.negated(dominant)
        rest = tuple(node for node in dict.fromkeys(inputs) if node != neutral)
        if dominant in rest:
            return dominant
        return self._gate_unless_trivial(kind, rest, if_empty=neutral)

    def _gate_unless_trivial(self, kind: Literal["and", "or", "xor"], inputs: tuple[int, ...], if_empty: int) -> int:
        """Add a gate of two or more inputs. A gate of one input is just that input."""
        if len(inputs) > 1:
            return self._add(Node(kind, inputs))
        return inputs[0] if inputs else if_empty

    def _add(self, node: Node) -> int:
        key = node if node.kind == "plan" else node._replace(inputs=tuple(sorted(node.inputs)))
        if key not in self._known:
            self._known[key] = len(self.nodes)
            self.nodes.append(node)
        return self._known[key]


def reached_from(nodes: Sequence[Node], tops: Iterable[int]) -> set[int]:
    """Return `tops` and every node under them."""
    found = set(tops)
    waiting = list(found)
    while waiting:
        new = set(nodes[waiting.pop()].inputs) - found
        found |= new
        waiting += new
    return found
