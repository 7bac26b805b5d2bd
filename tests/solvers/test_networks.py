import decimal
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from reliagui.core.problems import TooLarge
from reliagui.core.progress import watched_by
from reliagui.solvers.logic import building, node_table
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.network import disconnection_plan, distances
from reliagui.solvers.logic.structure import Structure
from tests.helpers import solved
from tests.models import mesh


def diagram_for(links, source, target, split=True):
    """Event i is link i."""
    order, plan = disconnection_plan(tuple(links), source, target)
    structure = Structure()
    events = [structure.event() for _ in links]
    return diagram_of(structure, [structure.planned(plan, [events[link] for link in order])], split=split)


def grid(side):
    return [tuple(link["ends"]) for link in mesh(side)["groups"][0]["links"]], "0.0", f"{side - 1}.{side - 1}"


def listed(diagram, paths):
    return sorted(MinimalSets(diagram, paths).likeliest(np.full(diagram.events, 0.5)))


def minimal(sets):
    return sorted(sorted(one) for one in sets if not any(one - {member} in sets for member in one))


@pytest.mark.parametrize("seed", range(60))
def test_any_network_against_enumeration(seed):
    """With loops, double links, dead ends, islands, and terminals that nothing joins."""
    draw = random.Random(seed)
    nodes = "STabcde"[: draw.randint(2, 7)]
    links = [("S", draw.choice(nodes[1:])), *(tuple(draw.choices(nodes, k=2)) for _ in range(draw.randint(0, 9)))]
    everything = frozenset(range(len(links)))
    subsets = [frozenset(some) for size in range(len(links) + 1) for some in itertools.combinations(everything, size)]
    routes = {some for some in subsets if "T" in distances([links[link] for link in some], "S")}
    cuts = {everything - some for some in subsets if some not in routes}
    failed = np.array([draw.random() for _ in links])
    expected = sum(math.prod(q if link in cut else 1 - q for link, q in enumerate(failed)) for cut in cuts)
    for split in (True, False):
        diagram = diagram_for(links, "S", "T", split)
        assert bool(diagram.networks) == split
        assert diagram.evaluate(np.array([failed, 1 - failed])[:, :, None])[0, 0, 0] == pytest.approx(expected)
        assert (listed(diagram, False), listed(diagram, True)) == (minimal(cuts), minimal(routes))


def test_networks_among_other_parts_and_with_groups_for_links():
    order, plan = disconnection_plan(tuple(grid(3)[0]), "0.1", "2.2")
    structure = Structure()
    first = [structure.event() for _ in order]
    second = [structure.all_of([structure.event(), structure.event()]), *(structure.event() for _ in order[1:])]
    both = structure.all_of([structure.planned(plan, first), structure.planned(plan, second)])
    top = structure.any_of([structure.event(), both])
    swept, plain = diagram_of(structure, [top]), diagram_of(structure, [top], split=False)
    failed = np.linspace(0.1, 0.6, structure.events)
    assert (len(swept.networks), len(plain.networks)) == (2, 0)
    assert np.array(swept.sensitivity(failed, 1 - failed)) == pytest.approx(
        np.array(plain.sensitivity(failed, 1 - failed))
    )
    assert [listed(swept, paths) for paths in (False, True)] == [listed(plain, paths) for paths in (False, True)]
    assert MinimalSets(swept).union_with_each(failed, 1 - failed) == pytest.approx(
        MinimalSets(plain).union_with_each(failed, 1 - failed)
    )


def test_a_nine_by_nine_mesh():
    assert solved("teleprotection", **mesh(9)).path_sets == 3_266_598_486_981_642  # OEIS A007764.


def test_many_routes_side_by_side_are_no_dense_mesh():
    links = [(end, f"relay {route}") for end in "ST" for route in range(60)]
    diagram = diagram_for(links, "S", "T")
    assert diagram.evaluate(np.full((2, 120, 1), 0.5))[0, 0, 0] == pytest.approx(0.75**60)
    assert (MinimalSets(diagram).count, MinimalSets(diagram, paths=True).count) == (2**60, 60)


def test_a_dense_mesh_is_refused_within_its_first_links():
    links, source, target = grid(30)
    reached = []
    with watched_by(lambda _, fraction: reached.append(fraction or 0)), pytest.raises(TooLarge, match="500,000 states"):
        disconnection_plan(tuple(links), source, target)
    assert max(reached) < 0.1


@pytest.mark.parametrize(("chance", "needs_decimals"), [(1e-5, False), (1 - 1e-5, False), (1e-25, True)])
def test_importance_keeps_its_digits_where_the_difference_cancels(monkeypatch, chance, needs_decimals):
    diagram = diagram_for(*grid(4))
    smaller = [min(chance, 1 - chance) * (1 + link / 7) for link in range(diagram.events)]
    exact = [Fraction(value) if chance < 0.5 else 1 - Fraction(value) for value in smaller]

    def top_with(link, value):
        failed = np.array([*exact[:link], Fraction(value), *exact[link + 1 :]])
        return diagram.node_values(np.array([failed, 1 - failed]))[0, diagram.outputs[0]]

    if not needs_decimals:
        monkeypatch.delattr(decimal, "localcontext")
    found = diagram.sensitivity(np.array(exact, dtype=float), np.array([1 - q for q in exact], dtype=float))
    for link in range(diagram.events):
        working, failed = top_with(link, 0), top_with(link, 1)
        expected = [float(value) for value in (failed - working, working, failed)]
        assert [row[link] for row in found] == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_walk_reads_the_same_diagram_as_a_file(monkeypatch):
    def figures():
        building.forget_diagrams()
        diagram, failed = diagram_for(*grid(5), split=False), np.linspace(0.1, 0.6, 40)
        cuts, birnbaum = MinimalSets(diagram), diagram.sensitivity(failed, 1 - failed).birnbaum
        return len(diagram.table), cuts.nodes, cuts.count, MinimalSets(diagram, paths=True).count, *birnbaum

    through_a_file = figures()
    monkeypatch.setattr(node_table, "MAX_NODES_THROUGH_A_FILE", -1)
    monkeypatch.delattr(node_table, "scratch_folder")
    assert figures() == pytest.approx(through_a_file, rel=1e-12)
