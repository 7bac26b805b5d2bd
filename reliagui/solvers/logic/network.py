"""Whether two nodes of a network are cut off from each other, decided one link at a time.

A state records only which nodes on the frontier between decided and undecided links are joined, so the number of
states depends on the width of the network and not on its size.
"""

from collections.abc import Sequence
from functools import lru_cache

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.logic.structure import FALSE, TRUE, Plan

Ends = tuple[str, str]
MOST_STATES = 500_000
_SOURCE, _TARGET = 0, 1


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
    last_use = {node: step for step, link in enumerate(order) for node in links[link]}
    frontier: list[str] = []
    states: dict[tuple[int, ...], int] = {(): 2}
    plan, total, seen = [], 0, set()
    for step, link in enumerate(order):
        checkpoint("Analysing the network", step / len(order))
        new = [node for node in links[link] if node not in frontier]
        labels = tuple(_SOURCE if n == source else _TARGET if n == target else -1 - i for i, n in enumerate(new))
        frontier += new
        seen.update(new)
        a, b = (frontier.index(node) for node in links[link])
        kept = [i for i, node in enumerate(frontier) if last_use[node] > step]
        needed = [label for label, node in ((_SOURCE, source), (_TARGET, target)) if node in seen]
        following: dict[tuple[int, ...], int] = {}
        layer = []
        for state in states:
            groups = state + labels
            low, high = sorted((groups[a], groups[b]), key=lambda label: label not in (_SOURCE, _TARGET))
            failed = _next([groups[i] for i in kept], needed, following)
            if low == high:
                working = failed
            elif high in (_SOURCE, _TARGET):
                working = FALSE
            else:
                working = _next([low if groups[i] == high else groups[i] for i in kept], needed, following)
            layer.append((working, failed))
        plan.append(tuple(layer))
        frontier, states, total = [frontier[i] for i in kept], following, total + len(following)
        if total > MOST_STATES:
            raise TooLarge(
                f"the network is too densely meshed: it passes the limit of {whole(MOST_STATES)} states, which a "
                "square mesh does beyond 9 × 9 nodes; leave out links that hardly matter"
            )
    return tuple(order), tuple(plan)


def _next(groups: list[int], needed: list[int], states: dict[tuple[int, ...], int]) -> int:
    for label in needed:
        if label not in groups:
            return TRUE
    names = {_SOURCE: _SOURCE, _TARGET: _TARGET}
    return states.setdefault(tuple([names.setdefault(label, len(names)) for label in groups]), len(states) + 2)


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
        return total

    farthest = list(reached)[-1]
    return min(map(sweep_from, (source, target, farthest, list(distances(links, farthest))[-1])), key=cost)
