"""A decision diagram copied out of oxidd into arrays, so that NumPy can work through it a level at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, count, islice
from typing import Any

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.core.scratch import scratch_folder
from reliagui.solvers.arrays import Integers

_CHUNK_BYTES = 2**19
MAX_NODES_THROUGH_A_FILE = 250_000
"""A larger diagram is read node by node, because writing its file would freeze the window."""
_BETWEEN_CHECKPOINTS = 4096


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The nodes of a binary or a zero-suppressed decision diagram, as three arrays of shape (nodes,).

    Node i tests the variable at `level[i]`, and leads to `high[i]` if that is true and to `low[i]` if it is false.
    Level 0 is the top. Nodes 0 and 1 are the terminals false and true. The rest follow, deepest level first, so a node
    comes after both of its branches.
    """

    level: Integers
    high: Integers
    low: Integers
    roots: Sequence[int]

    def __len__(self) -> int:
        return len(self.level)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each level that has nodes, with the slice that holds them, from the deepest level up."""
        starts = (np.flatnonzero(np.diff(self.level[1:])) + 2).tolist()
        return [(int(self.level[a]), slice(a, b)) for a, b in zip(starts, [*starts[1:], len(self)], strict=False)]

    def upwards(self) -> Iterator[tuple[int, slice, Integers, Integers]]:
        """Yield (level, its nodes, their high branches, their low branches), from the deepest level up."""
        for level, nodes in self.layers:
            checkpoint()
            yield level, nodes, self.high[nodes], self.low[nodes]

    def joined(self, other: "NodeTable", levels: Sequence[int]) -> "NodeTable":
        """Return a table that also has the nodes of `other`, with its roots after those of this table.

        Level k of `other` becomes `levels[k]`. Those levels must rise, and must have no nodes in this table.
        """
        # The new number of each node of `other`. The terminals are shared.
        moved = np.append([0, 1], np.arange(len(self), len(self) + len(other) - 2))
        return _sorted_by_level(
            np.append(self.level, np.array(levels, dtype=int)[other.level[2:]]),
            np.append(self.high, moved[other.high[2:]]),
            np.append(self.low, moved[other.low[2:]]),
            [*self.roots, *moved[other.roots]],
        )


def _sorted_by_level(level: Integers, high: Integers, low: Integers, roots: Sequence[int]) -> NodeTable:
    order = np.argsort(-level, kind="stable")
    renumbered = np.empty_like(order)
    renumbered[order] = np.arange(len(order))
    return NodeTable(level[order], renumbered[high[order]], renumbered[low[order]], renumbered[list(roots)].tolist())


def node_table_of(manager: Any, functions: Sequence[Any], terminals: tuple[Any, Any]) -> NodeTable:
    """Return the table of some functions of an oxidd manager. `terminals` are those that become nodes 0 and 1.

    Reading a file is twice as fast as reading node by node, but no other Python thread runs while oxidd writes one.
    """
    if manager.approx_num_inner_nodes() > MAX_NODES_THROUGH_A_FILE:
        sizes = accumulate(function.node_count() for function in functions)
        if any(size > MAX_NODES_THROUGH_A_FILE for size in sizes):
            return _read_node_by_node(manager.num_vars(), functions, terminals)
    return _read_through_a_file(manager, functions)


def _read_node_by_node(variables: int, functions: Sequence[Any], terminals: tuple[Any, Any]) -> NodeTable:
    """Read from the top level down. Only the nodes that are known but not yet visited are held as objects."""
    # By level, the provisional number of each node. The terminals have the level None.
    waiting: dict[int | None, dict[Any, int]] = defaultdict(dict, {None: {terminals[0]: 0, terminals[1]: 1}})
    next_number = count(2)

    def numbers(nodes: Iterable[Any]) -> Integers:
        """Return the provisional numbers of the nodes. Every visit uses up a number, so they have gaps."""
        return np.array(
            [waiting[node.node_level()].setdefault(node, next(next_number)) for node in nodes], dtype=np.intp
        )

    roots = numbers(functions)
    numbers_by_level = [np.arange(2)]  # The numbers of the terminals, and then those of each level's nodes.
    branches = [np.array([0, 0, 1, 1])]  # High, low, high, low, … for the nodes in the same order.
    for level in range(variables):
        found = waiting.pop(level, {})
        nodes = iter(found)
        numbers_by_level.append(np.fromiter(found.values(), np.intp, len(found)))
        while batch := [node.cofactors() for node in islice(nodes, _BETWEEN_CHECKPOINTS)]:
            checkpoint("Reading the decision diagram", level / variables)
            branches.append(numbers(chain.from_iterable(batch)))
    # Close the gaps in the numbers.
    provisional = np.concatenate(numbers_by_level)
    renumbered = np.zeros(next(next_number), dtype=np.intp)
    renumbered[provisional] = np.arange(len(provisional))
    high, low = renumbered[np.concatenate(branches)].reshape(-1, 2).T
    return _sorted_by_level(
        np.repeat([variables, *range(variables)], list(map(len, numbers_by_level))),
        high,
        low,
        renumbered[roots].tolist(),
    )


def _read_through_a_file(manager: Any, functions: Sequence[Any]) -> NodeTable:
    """Have oxidd write the text format DDDMP, with a line of "id variable high low" for each node, and parse it."""
    with scratch_folder() as folder:
        path = folder / "diagram"
        manager.export_dddmp(path, functions, ascii=True)
        with path.open("rb") as file:
            # oxidd does not report a failure to write the last of its buffer.
            file.seek(max(0, path.stat().st_size - 8))
            if not file.read().rstrip().endswith(b".end"):
                raise OSError("the file is cut short")
            file.seek(0)
            header = {}
            while (words := file.readline().split())[0] != b".nodes":
                header[words[0]] = words[1:]
            # A terminal's line is "id name 0 0". The true one is named T in a BDD, and B (base) in a ZDD.
            terminals = {}
            while (words := (line := file.readline()).split())[-2:] == [b"0", b"0"]:
                terminals[int(words[0])] = int(words[1] in (b"T", b"B"))
            # `line` is now the first inner node. Each chunk is read on to the end of its last line.
            chunks = []
            while line := line + file.read(_CHUNK_BYTES) + file.readline():
                checkpoint()
                chunks.append(np.fromstring(line.partition(b".end")[0].strip(), np.int32, sep=" "))
                line = b""
    rows = np.concatenate(chunks).reshape(-1, 4)
    # The file numbers only the variables that are used, and ".ids" gives the level of each.
    levels = np.array(header.get(b".ids", []), dtype=np.int32)[rows[:, 1]]
    order = np.argsort(-levels, kind="stable")
    renumbered = np.zeros(len(rows) + len(terminals) + 1, dtype=np.intp)
    renumbered[list(terminals)] = list(terminals.values())
    renumbered[rows[order, 0]] = np.arange(2, len(rows) + 2)
    return NodeTable(
        np.append([manager.num_vars()] * 2, levels[order]),
        np.append([0, 1], renumbered[rows[order, 2]]),
        np.append([0, 1], renumbered[rows[order, 3]]),
        renumbered[np.array(header[b".rootids"], dtype=int)].tolist(),
    )
