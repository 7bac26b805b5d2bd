"""Whether two nodes of a network are cut off from each other: the order in which to decide its links, and the plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from reliagui.progress import checkpoint
from reliagui.solvers.logic.frontier import Sweep
from reliagui.solvers.logic.node_table import NodeTable

Ends = tuple[str, str]
MOST_STATES = 500_000
_STATES_FOR_SETS = 8
"""Times as many are allowed for the minimal sets of a network that has been accepted."""
_CHEAP = 100_000
_WIDEST = 40
"""A frontier of w nodes has about 2^w states or more, so no order need be followed past this."""


@dataclass(frozen=True)
class Plan:
    sweep: Sweep
    table: NodeTable = field(compare=False)
    """The decision diagram. Its levels are the places of the links in the sweep."""

    def minimal_sets(self, paths: bool) -> NodeTable:
        """With the same levels."""
        if self.table.roots[0] == 1:
            return NodeTable(self.table.level, self.table.high, self.table.low, [int(not paths)])
        return (self.sweep.paths if paths else self.sweep.cuts)(_STATES_FOR_SETS * MOST_STATES)


def distances(links: Sequence[Ends], start: str) -> dict[str, int]:
    """Of every node that can be reached, in the order in which a breadth-first search finds them."""
    around: dict[str, list[str]] = {}
    for a, b in links:
        around.setdefault(a, []).append(b)
        around.setdefault(b, []).append(a)
    found, order = {start: 0}, [start]
    for node in order:
        for other in around.get(node, ()):
            if other not in found:
                found[other] = found[node] + 1
                order.append(other)
    return found


@lru_cache(16)
def disconnection_plan(links: tuple[Ends, ...], source: str, target: str) -> tuple[tuple[int, ...], Plan]:
    """The links that matter, in the order of the plan, whose inputs are true for a link that has failed."""
    order = _narrow_order(links, source, target)
    sweep = Sweep.along([links[link] for link in order], source, target)
    return tuple(order), Plan(sweep, sweep.disconnection(MOST_STATES))


def _narrow_order(links: Sequence[Ends], source: str, target: str) -> list[int]:
    reached = distances(links, source)
    usable = [index for index, (a, b) in enumerate(links) if a in reached and a != b]

    def sweep_from(start: str) -> list[int]:
        rank = {node: place for place, node in enumerate(distances(links, start))}
        return sorted(usable, key=lambda index: sorted(rank[node] for node in links[index]))

    def cost(order: list[int]) -> int:
        last_use = {node: step for step, link in enumerate(order) for node in links[link]}
        frontier: set[str] = set()
        total = 0
        for step, link in enumerate(order):
            frontier = {node for node in frontier.union(links[link]) if last_use[node] > step}
            total += 3 ** len(frontier)
            if len(frontier) > _WIDEST:
                return int(total) * len(order)
        return total

    farthest = list(reached)[-1]
    starts = source, target, farthest, list(distances(links, farthest))[-1]
    orders = [sweep_from(start) for start in starts if start in reached]
    best = min(orders, key=cost)
    return best if cost(best) < _CHEAP else min(best, _greedy_order(links, best, source), key=cost)


def _greedy_order(links: Sequence[Ends], usable: Sequence[int], start: str) -> list[int]:
    """Always the link that widens the frontier least. It takes parallel routes one by one, which a sweep does not."""
    around: dict[str, list[int]] = {start: []}
    for link in usable:
        for node in links[link]:
            around.setdefault(node, []).append(link)
    left = Counter(node for link in usable for node in links[link])
    seen, order, offered = {start}, [], dict.fromkeys(around[start])

    def widening(link: int) -> tuple[int, int]:
        change = sum((node not in seen) - (left[node] == 1) for node in links[link])
        return change, min(left[node] for node in links[link] if node in seen)

    while offered:
        checkpoint()
        if len(offered) > _WIDEST**2:
            return list(usable)
        order.append(link := min(offered, key=widening))
        for node in links[link]:
            left[node] -= 1
            if node not in seen:
                seen.add(node)
                offered |= dict.fromkeys(around[node])
        del offered[link]
    return order
