"""Decides the links of a network one at a time, and keeps only what is known about the nodes on the frontier.

The frontier is the nodes that have both decided and undecided links, so the number of states depends on the width of
the network and not on its size. A state is a row across one array for each such node, and all rows advance at once.

Nodes are numbered in the order in which they leave the frontier. A group of joined nodes is labelled by its highest
number, so equal groupings have equal labels, and a group ends when the node that names it leaves.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Integers
from reliagui.solvers.logic.node_table import NodeTable

_OPEN = 2
"""In place of the answers 0 and 1: it depends on later links."""
_FIRST_SIDE, _IS_CLOSED = -1, -2
"""Columns that belong to no node."""
Columns = dict[int, Integers]


class _Step(NamedTuple):
    ends: tuple[int, int]
    """One that is already on the frontier comes first."""
    entering: list[int]
    leaving: list[int]
    met: list[int]
    """Those of the two terminals that have entered, now or before."""


class Sweep(NamedTuple):
    """Each link but the first shares a node with an earlier one. The results' levels are the places of the links."""

    links: tuple[tuple[int, int], ...]
    source: int
    target: int

    @classmethod
    def along(cls, links: Sequence[tuple[str, str]], source: str, target: str) -> "Sweep":
        last_use = {source: -1, target: -1} | {node: place for place, ends in enumerate(links) for node in ends}
        number = {node: rank for rank, node in enumerate(sorted(last_use, key=last_use.__getitem__))}
        return cls(tuple((number[a], number[b]) for a, b in links), number[source], number[target])

    def disconnection(self, most_states: int) -> NodeTable:
        """The decision diagram of "no route is left", whose variables are true for a link that has failed."""
        marks = self._marks()

        def decide(columns: Columns, step: _Step, has_failed: bool, answer: Integers) -> None:
            columns |= {node: np.full(len(answer), marks.get(node, node)) for node in step.entering}
            if not has_failed:
                joined = _join(columns, step.ends) == min(marks.values())
                answer[joined & (columns[step.ends[0]] == max(marks.values()))] = 0
            for node in step.leaving:
                del columns[node]
            for terminal in step.met if step.leaving else ():
                is_stranded = answer == _OPEN
                for labels in columns.values():
                    is_stranded &= labels != marks[terminal]
                answer[is_stranded] = 1

        return _reduced(self._layers(decide, "Analysing the network", most_states), 1, as_sets=False)

    def paths(self, most_states: int) -> NodeTable:
        """The routes that visit no node twice, as a zero-suppressed diagram (Knuth's Simpath).

        A node holds the other end of its piece of route, itself while it has none, or `inside` when it takes no more.
        """
        marks = self._marks()
        inside = max(marks.values()) + 1

        def decide(columns: Columns, step: _Step, is_taken: bool, answer: Integers) -> None:
            def is_loose_end(node: int) -> Integers:
                return np.asarray((columns[node] != node) & (columns[node] != inside))

            columns |= {node: np.full(len(answer), marks.get(node, node)) for node in step.entering}
            if is_taken:
                a, b = step.ends
                far_a, far_b = columns[a], columns[b]
                is_barred = (far_a == inside) | (far_b == inside) | (far_a == b)
                columns |= {a: np.full(len(answer), inside), b: np.full(len(answer), inside)}
                has_loose_end = np.zeros(len(answer), dtype=bool)
                for node, far in columns.items():
                    columns[node] = np.where(far_a == node, far_b, np.where(far_b == node, far_a, far))
                    has_loose_end |= is_loose_end(node)
                is_whole = np.minimum(far_a, far_b) >= min(marks.values())
                answer[is_whole] = ~has_loose_end[is_whole]
                answer[is_barred] = 0
            for node in step.leaving:
                answer[is_loose_end(node) & (answer == _OPEN)] = 0
                del columns[node]

        return _reduced(self._layers(decide, "Counting path sets", most_states), 0, as_sets=True)

    def cuts(self, most_states: int) -> NodeTable:
        """The minimal cuts, as a zero-suppressed diagram: the links between two sides that each hang together.

        A node holds twice its group's label, plus its side. The target must be within reach of the source.
        """

        def decide(columns: Columns, step: _Step, is_cut: bool, answer: Integers) -> None:
            a, b = step.ends
            zeros = np.zeros_like(answer)
            first_side, is_closed = columns.pop(_FIRST_SIDE, zeros), columns.pop(_IS_CLOSED, zeros)
            columns.setdefault(a, zeros + 2 * a)
            columns.setdefault(b, 2 * b + ((columns[a] & 1) ^ is_cut))
            is_barred = ((columns[a] ^ columns[b]) & 1) != is_cut
            if is_cut:
                is_barred |= is_closed == 1
            else:
                _join(columns, step.ends)
            for terminal in [node for node in step.met if node in step.entering]:
                if terminal == step.met[0]:
                    first_side = columns[terminal] & 1
                else:
                    is_barred |= (columns[terminal] & 1) == first_side
                    first_side = zeros
            for node in step.leaving:
                # A group that ends must be the whole of its side.
                own = columns.pop(node)
                ends_here = own >> 1 == node
                for other in columns.values():
                    is_barred |= ends_here & ((own ^ other) & 1 == 0)
                is_closed = is_closed | ends_here
            answer[is_barred] = 0
            columns |= {_FIRST_SIDE: first_side, _IS_CLOSED: is_closed}

        return _reduced(self._layers(decide, "Counting cut sets", most_states), 1, as_sets=True)

    def _marks(self) -> dict[int, int]:
        """Labels for the terminals, above those of all nodes."""
        highest = max(self.source, self.target, *map(max, self.links))
        return {self.source: highest + 1, self.target: highest + 2}

    def _steps(self) -> Iterator[_Step]:
        last_use = {node: place for place, ends in enumerate(self.links) for node in ends}
        seen: set[int] = set()
        met: list[int] = []
        for place, (a, b) in enumerate(self.links):
            ends = (a, b) if a in seen else (b, a)
            entering = [node for node in ends if node not in seen]
            seen.update(entering)
            met = met + [node for node in entering if node in (self.source, self.target)]
            yield _Step(ends, entering, sorted(node for node in ends if last_use[node] == place), met)

    def _layers(
        self, decide: Callable[[Columns, _Step, bool, Integers], None], activity: str, most_states: int
    ) -> list[Integers]:
        """For each link, (2, states): where "no" and "yes" lead. 0 and 1 are answers, and 2 is the next first state."""
        columns: Columns = {}
        layers: list[Integers] = []
        count, total = 1, 0
        for step in self._steps():
            checkpoint(activity, len(layers) / len(self.links))
            layer, no, yes = np.full((2, count), _OPEN), dict(columns), dict(columns)
            decide(no, step, False, layer[0])
            decide(yes, step, True, layer[1])
            still_open = np.flatnonzero(layer == _OPEN)
            columns = {node: np.concatenate([no[node], yes[node]])[still_open] for node in no}
            distinct, state = np.unique(_keys(columns, len(still_open)), return_inverse=True)
            count, total = len(distinct), total + len(distinct)
            if total > most_states:
                raise TooLarge(
                    f"the network is too densely meshed: it passes the limit of {whole(most_states)} states, which a "
                    "square mesh does beyond 9 × 9 nodes; leave out links that hardly matter"
                )
            example = np.empty(count, dtype=np.intp)
            example[state] = np.arange(len(state))
            columns = {node: labels[example] for node, labels in columns.items()}
            layer.flat[still_open] = state + 2
            layers.append(layer)
        return layers


def _join(columns: Columns, ends: tuple[int, int]) -> Integers:
    """Makes one group of the two ends' groups, and returns the label that is given up."""
    lower, higher = np.minimum(columns[ends[0]], columns[ends[1]]), np.maximum(columns[ends[0]], columns[ends[1]])
    columns |= {node: np.where(labels == lower, higher, labels) for node, labels in columns.items()}
    return lower


def _keys(columns: Columns, rows: int) -> Integers:
    """One number for each row, equal where the rows are equal."""
    keys, span = np.zeros(rows, dtype=np.int64), 1
    for labels in columns.values() if rows else ():
        lowest = int(labels.min())
        digits = int(labels.max()) - lowest + 1
        if span * digits >= 2**63:
            keys, span = np.unique(keys, return_inverse=True)[1], rows
        keys, span = keys * digits + (labels - lowest), span * digits
    return keys


def _reduced(layers: Sequence[Integers], in_the_end: int, as_sets: bool) -> NodeTable:
    """From the last link up, equal states become one node, and a state whose link decides nothing gives way."""
    node_of, count = np.array([0, 1, in_the_end]), 2
    levels, highs, lows = [np.full(2, len(layers))], [np.arange(2)], [np.arange(2)]
    for level in reversed(range(len(layers))):
        low, high = node_of[layers[level]]
        needed = np.flatnonzero(high != (0 if as_sets else low))
        distinct, node = np.unique(high[needed].astype(np.int64) * count + low[needed], return_inverse=True)
        levels.append(np.full(len(distinct), level))
        highs.append(distinct // count)
        lows.append(distinct % count)
        low[needed] = count + node
        node_of, count = np.append([0, 1], low), count + len(distinct)
    return NodeTable(np.concatenate(levels), np.concatenate(highs), np.concatenate(lows), [int(node_of[2])])
