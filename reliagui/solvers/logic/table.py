"""A decision diagram copied out of oxidd into arrays, so that NumPy can work through it a level at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reliagui.progress import checkpoint
from reliagui.scratch import scratch_folder
from reliagui.solvers.arrays import Integers

_CHUNK_BYTES = 2**19


@dataclass(frozen=True, eq=False)
class NodeTable:
    """Nodes 0 and 1 are the terminals false and true. The rest follow, deepest level first."""

    level: Integers
    high: Integers
    low: Integers
    roots: Sequence[int]

    def __len__(self) -> int:
        return len(self.level)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each level that has nodes, and where they are, from the deepest up."""
        starts = (np.flatnonzero(np.diff(self.level[1:])) + 2).tolist()
        return [(int(self.level[a]), slice(a, b)) for a, b in zip(starts, [*starts[1:], len(self)], strict=False)]

    def upwards(self) -> Iterator[tuple[int, slice, Integers, Integers]]:
        for level, nodes in self.layers:
            checkpoint()
            yield level, nodes, self.high[nodes], self.low[nodes]


def exported(manager: Any, functions: Sequence[Any]) -> NodeTable:
    """Through a DDDMP file, which is many times faster than visiting each node from Python."""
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
            terminals = {}
            while (words := (line := file.readline()).split())[-2:] == [b"0", b"0"]:
                terminals[int(words[0])] = int(words[1] in (b"T", b"B"))
            chunks = []
            while line := line + file.read(_CHUNK_BYTES) + file.readline():
                checkpoint()
                chunks.append(np.fromstring(line.partition(b".end")[0].strip(), np.int32, sep=" "))
                line = b""
    rows = np.concatenate(chunks).reshape(-1, 4)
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
