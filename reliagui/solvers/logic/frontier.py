"""Decision diagrams of a two-terminal network, by frontier-based search.

The links are decided one at a time. The frontier is the nodes that have both decided and undecided links, and a state
of the search keeps only what is known about those nodes. So the number of states depends on the width of the network
and not on its size. The states are held as `Columns`, and all advance at once.

Nodes are numbered in the order in which they leave the frontier. A group of joined nodes is labelled by its highest
number, so equal groupings have equal labels, and a group ends when the node that names it leaves.

The terminals are the source and the target. A state's answer is the value of the diagram, 0 or 1, once the links
decided so far settle it. Each search defines its own labels and its own `decide`, and `_layers` runs it.

References: G. Hardy, C. Lucet and N. Limnios, "K-terminal network reliability measures with binary decision diagrams",
IEEE Transactions on Reliability 56(3), 2007. For the paths, D. E. Knuth, The Art of Computer Programming, volume 4A,
section 7.1.4.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Integers
from reliagui.solvers.logic.node_table import NodeTable

_UNDECIDED = 2
"""Stands in place of the answers 0 and 1 while the answer depends on later links."""
_FIRST_SIDE, _IS_CLOSED = -1, -2
"""Keys of two more columns in `cuts`: the side of the terminal that entered first, and whether one side is complete."""
Columns = dict[int, Integers]
"""For each node on the frontier, its label in every state, shape (states,)."""


class _Step(NamedTuple):
    """One link, with the nodes that enter the frontier before it is decided and those that leave afterwards."""

    ends: tuple[int, int]
    """An end that is already on the frontier comes first."""
    entering: list[int]
    leaving: list[int]
    terminals_seen: list[int]
    """Those of the source and the target that have entered, at this step or before."""


class FrontierSearch(NamedTuple):
    """The links of a network in the order in which they are decided, and its two terminals.

    Each link but the first shares a node with an earlier one. In the diagrams, level k is link k. A search that passes
    `most_states` raises TooLarge.
    """

    links: tuple[tuple[int, int], ...]
    source: int
    target: int

    @classmethod
    def along(cls, links: Sequence[tuple[str, str]], source: str, target: str) -> "FrontierSearch":
        """Return the search for links between named nodes, which it numbers."""
        last_use = {source: -1, target: -1} | {node: place for place, ends in enumerate(links) for node in ends}
        number = {node: rank for rank, node in enumerate(sorted(last_use, key=last_use.__getitem__))}
        return cls(tuple((number[a], number[b]) for a, b in links), number[source], number[target])

    def disconnection(self, most_states: int) -> NodeTable:
        """Return the binary decision diagram of "no route is left", whose variables are true for a failed link.

        A node's label is its group of nodes that working links have joined.
        """
        terminal_labels = self._terminal_labels()

        def decide(columns: Columns, step: _Step, has_failed: bool, answer: Integers) -> None:
            columns |= {node: np.full(len(answer), terminal_labels.get(node, node)) for node in step.entering}
            if not has_failed:
                # The terminals are connected if the source's label is given up for the target's.
                lost_label = _join(columns, step.ends)
                now_has_target = columns[step.ends[0]] == terminal_labels[self.target]
                answer[(lost_label == terminal_labels[self.source]) & now_has_target] = 0
            for node in step.leaving:
                del columns[node]
            if not step.leaving:
                return
            # A terminal whose group has no node left on the frontier can never reach the other one.
            for terminal in step.terminals_seen:
                is_stranded = answer == _UNDECIDED
                for labels in columns.values():
                    is_stranded &= labels != terminal_labels[terminal]
                answer[is_stranded] = 1

        return _reduced(self._layers(decide, "Analysing the network", most_states), 1, zero_suppressed=False)

    def paths(self, most_states: int) -> NodeTable:
        """Return the minimal path sets, the routes that visit no node twice, as a zero-suppressed diagram.

        This is Knuth's Simpath. A node's label is the other end of its piece of route, itself while it has no piece, or
        `inside` when it can take no more links.
        """
        terminal_labels = self._terminal_labels()
        inside = max(terminal_labels.values()) + 1

        def decide(columns: Columns, step: _Step, is_taken: bool, answer: Integers) -> None:
            def is_loose_end(node: int) -> Integers:
                return np.asarray((columns[node] != node) & (columns[node] != inside))

            columns |= {node: np.full(len(answer), terminal_labels.get(node, node)) for node in step.entering}
            if is_taken:
                a, b = step.ends
                far_a, far_b = columns[a], columns[b]
                is_invalid = (far_a == inside) | (far_b == inside) | (far_a == b)
                columns |= {a: np.full(len(answer), inside), b: np.full(len(answer), inside)}
                has_loose_end = np.zeros(len(answer), dtype=bool)
                for node, far in columns.items():
                    columns[node] = np.where(far_a == node, far_b, np.where(far_b == node, far_a, far))
                    has_loose_end |= is_loose_end(node)
                # A route that joins the two terminals is a minimal path unless another piece is left over.
                joins_terminals = np.minimum(far_a, far_b) >= min(terminal_labels.values())
                answer[joins_terminals] = ~has_loose_end[joins_terminals]
                answer[is_invalid] = 0
            for node in step.leaving:
                answer[is_loose_end(node) & (answer == _UNDECIDED)] = 0
                del columns[node]

        return _reduced(self._layers(decide, "Counting path sets", most_states), 0, zero_suppressed=True)

    def cuts(self, most_states: int) -> NodeTable:
        """Return the minimal cut sets as a zero-suppressed diagram. The target must be within reach of the source.

        A minimal cut is the links between two sides that are each connected. A node's label is twice that of its group,
        plus its side, 0 or 1.
        """

        def decide(columns: Columns, step: _Step, is_cut: bool, answer: Integers) -> None:
            a, b = step.ends
            zeros = np.zeros_like(answer)
            first_side, is_closed = columns.pop(_FIRST_SIDE, zeros), columns.pop(_IS_CLOSED, zeros)
            columns.setdefault(a, zeros + 2 * a)
            columns.setdefault(b, 2 * b + ((columns[a] & 1) ^ is_cut))
            is_invalid = ((columns[a] ^ columns[b]) & 1) != is_cut
            if is_cut:
                is_invalid |= is_closed == 1
            else:
                _join(columns, step.ends)
            # The terminals must be on different sides. After that check the side is reset, so that states merge.
            for terminal in [node for node in step.terminals_seen if node in step.entering]:
                if terminal == step.terminals_seen[0]:
                    first_side = columns[terminal] & 1
                else:
                    is_invalid |= (columns[terminal] & 1) == first_side
                    first_side = zeros
            for node in step.leaving:
                # A group that ends must be the whole of its side.
                own = columns.pop(node)
                ends_here = own >> 1 == node
                for other in columns.values():
                    is_invalid |= ends_here & ((own ^ other) & 1 == 0)
                is_closed = is_closed | ends_here
            answer[is_invalid] = 0
            columns |= {_FIRST_SIDE: first_side, _IS_CLOSED: is_closed}

        return _reduced(self._layers(decide, "Counting cut sets", most_states), 1, zero_suppressed=True)

    def _terminal_labels(self) -> dict[int, int]:
        """Return a label for each terminal, above the numbers of all nodes. The target's is the higher one."""
        highest = max(self.source, self.target, *map(max, self.links))
        return {self.source: highest + 1, self.target: highest + 2}

    def _steps(self) -> Iterator[_Step]:
        last_use = {node: place for place, ends in enumerate(self.links) for node in ends}
        seen: set[int] = set()
        terminals_seen: list[int] = []
        for place, (a, b) in enumerate(self.links):
            ends = (a, b) if a in seen else (b, a)
            entering = [node for node in ends if node not in seen]
            seen.update(entering)
            terminals_seen = terminals_seen + [node for node in entering if node in (self.source, self.target)]
            yield _Step(ends, entering, sorted(node for node in ends if last_use[node] == place), terminals_seen)

    def _layers(
        self, decide: Callable[[Columns, _Step, bool, Integers], None], activity: str, most_states: int
    ) -> list[Integers]:
        """Run the search. Return for each link where "no" and "yes" lead from each state, shape (2, states).

        0 and 1 are final answers, and 2 + i is state i of the next link. `decide(columns, step, choice, answer)`
        applies one choice to all the states: it updates `columns`, and writes into `answer` where that becomes final.
        """
        columns: Columns = {}
        layers: list[Integers] = []
        count, total = 1, 0
        for step in self._steps():
            checkpoint(activity, len(layers) / len(self.links))
            layer, no, yes = np.full((2, count), _UNDECIDED), dict(columns), dict(columns)
            decide(no, step, False, layer[0])
            decide(yes, step, True, layer[1])
            undecided = np.flatnonzero(layer == _UNDECIDED)
            columns = {node: np.concatenate([no[node], yes[node]])[undecided] for node in no}
            distinct, state = np.unique(_keys(columns, len(undecided)), return_inverse=True)
            count, total = len(distinct), total + len(distinct)
            if total > most_states:
                raise TooLarge(
                    f"the network is too densely meshed: it passes the limit of {whole(most_states)} states, which a "
                    "square mesh does beyond 9 × 9 nodes; leave out links that hardly matter"
                )
            # Keep one row for each distinct state.
            representative = np.empty(count, dtype=np.intp)
            representative[state] = np.arange(len(state))
            columns = {node: labels[representative] for node, labels in columns.items()}
            layer.flat[undecided] = state + 2
            layers.append(layer)
        return layers


def _join(columns: Columns, ends: tuple[int, int]) -> Integers:
    """Merge the groups of the two ends in every state, and return the label that is given up."""
    lower, higher = np.minimum(columns[ends[0]], columns[ends[1]]), np.maximum(columns[ends[0]], columns[ends[1]])
    columns |= {node: np.where(labels == lower, higher, labels) for node, labels in columns.items()}
    return lower


def _keys(columns: Columns, rows: int) -> Integers:
    """Return one number for each state, equal where the states have equal labels.

    The labels are the digits of a mixed-radix number. Before that would overflow, the keys are renumbered from 0.
    """
    keys, span = np.zeros(rows, dtype=np.int64), 1
    for labels in columns.values() if rows else ():
        lowest = int(labels.min())
        radix = int(labels.max()) - lowest + 1
        if span * radix >= 2**63:
            keys, span = np.unique(keys, return_inverse=True)[1], rows
        keys, span = keys * radix + (labels - lowest), span * radix
    return keys


def _reduced(layers: Sequence[Integers], final_answer: int, zero_suppressed: bool) -> NodeTable:
    """Return the reduced diagram of `_layers`. A state that is undecided after the last link gets `final_answer`.

    From the last link up, states with the same branches become one node. A state needs no node if its two branches are
    equal or, in a zero-suppressed diagram, if its high branch is 0.
    """
    # `node_of` maps an entry of a layer (0, 1, or 2 + a state of the next link) to its node.
    node_of, count = np.array([0, 1, final_answer]), 2
    levels, highs, lows = [np.full(2, len(layers))], [np.arange(2)], [np.arange(2)]
    for level in reversed(range(len(layers))):
        low, high = node_of[layers[level]]
        needed = np.flatnonzero(high != (0 if zero_suppressed else low))
        distinct, node = np.unique(high[needed].astype(np.int64) * count + low[needed], return_inverse=True)
        levels.append(np.full(len(distinct), level))
        highs.append(distinct // count)
        lows.append(distinct % count)
        low[needed] = count + node
        node_of, count = np.append([0, 1], low), count + len(distinct)
    return NodeTable(np.concatenate(levels), np.concatenate(highs), np.concatenate(lows), [int(node_of[2])])
