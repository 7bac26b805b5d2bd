"""Two-terminal network reliability: whether failed links cut a source off from a target.

Links work both ways, and nodes do not fail. This module chooses the order in which `frontier` decides the links. The
frontier is the nodes that have both decided and undecided links, and the work grows exponentially with its width.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from reliagui.core.progress import checkpoint
from reliagui.solvers.logic.frontier import FrontierSearch
from reliagui.solvers.logic.node_table import NodeTable

Ends = tuple[str, str]
"""The names of the two nodes of a link."""
MAX_STATES = 500_000
"""The most states of one frontier search."""
_STATES_FOR_SETS = 8
"""The minimal sets of a network that has been accepted may take this multiple of `MAX_STATES`."""
_CHEAP_ORDER = 100_000
"""An order whose estimate of states is below this is taken without trying the greedy one."""
_WIDEST = 40
"""A frontier of w nodes has about 2^w states or more, so no order need be followed past this."""


@dataclass(frozen=True)
class NetworkPlan:
    """A network made ready to be one gate of a structure, which is true when the network is disconnected."""

    search: FrontierSearch
    table: NodeTable = field(compare=False)
    """The binary decision diagram. Level k is link k of the search."""

    def minimal_sets(self, paths: bool) -> NodeTable:
        """Return the minimal path sets or cut sets, as a zero-suppressed diagram with the same levels."""
        if self.table.roots[0] == 1:
            # Never connected: there is no path set, and the only cut set is the empty one.
            return NodeTable(self.table.level, self.table.high, self.table.low, [int(not paths)])
        return (self.search.paths if paths else self.search.cuts)(_STATES_FOR_SETS * MAX_STATES)


def distances(links: Sequence[Ends], start: str) -> dict[str, int]:
    """Return the fewest links from `start` to every node that can be reached, the nearest first."""
    adjacent: dict[str, list[str]] = {}
    for a, b in links:
        adjacent.setdefault(a, []).append(b)
        adjacent.setdefault(b, []).append(a)
    found, order = {start: 0}, [start]
    for node in order:
        for other in adjacent.get(node, ()):
            if other not in found:
                found[other] = found[node] + 1
                order.append(other)
    return found


@lru_cache(16)
def disconnection_plan(links: tuple[Ends, ...], source: str, target: str) -> tuple[tuple[int, ...], NetworkPlan]:
    """Return (order, plan), where link k of the plan is `links[order[k]]`.

    Loops, and links that the source cannot reach, are left out.
    """
    order = _narrow_order(links, source, target)
    search = FrontierSearch.along([links[link] for link in order], source, target)
    return tuple(order), NetworkPlan(search, search.disconnection(MAX_STATES))


def _narrow_order(links: Sequence[Ends], source: str, target: str) -> list[int]:
    """Return an order of the links that keeps the frontier narrow.

    It is the best of a few breadth-first orders and a greedy one, by the estimate Σ 3^width of the states.
    """
    reached = distances(links, source)
    usable = [index for index, (a, b) in enumerate(links) if a in reached and a != b]

    def breadth_first_from(start: str) -> list[int]:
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
    orders = [breadth_first_from(start) for start in starts if start in reached]
    best = min(orders, key=cost)
    return best if cost(best) < _CHEAP_ORDER else min(best, _greedy_order(links, best, source), key=cost)


def _greedy_order(links: Sequence[Ends], usable: Sequence[int], start: str) -> list[int]:
    """Return the order that always takes the link which widens the frontier least.

    It takes parallel routes one by one, which a breadth-first order does not.
    """
    adjacent: dict[str, list[int]] = {start: []}
    for link in usable:
        for node in links[link]:
            adjacent.setdefault(node, []).append(link)
    links_left = Counter(node for link in usable for node in links[link])
    seen, order, candidates = {start}, [], dict.fromkeys(adjacent[start])

    def widening(link: int) -> tuple[int, int]:
        """Return the change in the frontier's width, and as a tie-breaker how soon one of the link's ends leaves it."""
        change = sum((node not in seen) - (links_left[node] == 1) for node in links[link])
        return change, min(links_left[node] for node in links[link] if node in seen)

    while candidates:
        checkpoint()
        if len(candidates) > _WIDEST**2:
            return list(usable)
        order.append(link := min(candidates, key=widening))
        for node in links[link]:
            links_left[node] -= 1
            if node not in seen:
                seen.add(node)
                candidates |= dict.fromkeys(adjacent[node])
        del candidates[link]
    return order
