"""In a network or a state diagram, no line runs along another or under a shape, and no shape covers another."""

import random
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial import KDTree

from reliagui.studies.logic.block_diagram.diagram import block_diagram
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline
from reliagui.studies.markov.diagram import state_diagram
from tests.helpers import overlapping
from tests.models import diagram, part


def traced(link):
    """A point for about every pixel."""
    steps = [np.linspace(a, b, 2 + int(np.hypot(*np.subtract(b, a))))[:-1] for a, b in pairwise(link.points)]
    return np.concatenate(steps)


def inside(points, shape, margin):
    return (abs(points - shape.centre) < np.array([shape.width, shape.height]) / 2 + margin).all(axis=1)


def faults(picture):
    lines = [traced(link) for link in picture.links]
    boxes = [shape for shape in picture.shapes if shape.form not in ("frame", "dot")]
    found = [f"{a} covers {b}" for a, b in overlapping(picture) if a and b]
    found += [f"a line passes under {box.text}" for line in lines for box in boxes if inside(line, box, -1).any()]
    trees = [KDTree(line) for line in lines]
    for (one, first), (other, second) in combinations(zip(lines, trees, strict=True), 2):
        for line, tree in ((one, second), (other, first)):
            # Lines may cross, and may leave one node together.
            if len(line) > 30 and np.isfinite(tree.query(line, distance_upper_bound=1.5)[0]).mean() > 0.6:
                found.append(f"the line from {line[0].round()} runs along another")
    return found


def network(ends, source, target, names=None):
    names = names or [f"{a}{b} {number}" for number, (a, b) in enumerate(ends)]
    links = [{"ends": list(pair), "member": name} for pair, name in zip(ends, names, strict=True)]
    group = {"name": "n", "kind": "network", "from": source, "to": target, "links": links}
    return block_diagram(Outline(diagram([part(name) for name in names], group), BLOCKS))


def test_the_two_chords_of_a_ring_are_both_seen():
    assert not faults(network(["AB", "BC", "CD", "DE", "EF", "FA", "BE", "CF"], "A", "D"))


def random_network(rng):
    nodes = [rng.choice([f"N{i}", f"Substation number {i} north"]) for i in range(rng.randint(2, 12))]
    ends = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(rng.randint(1, 24))]
    names = [rng.choice([f"x{i}", f"Fibre on the old line {i}"]) for i in range(len(ends))]
    return ends, rng.choice(nodes), rng.choice(nodes), names


@pytest.mark.parametrize("seed", range(40))
def test_any_network_is_drawn_clearly_and_as_it_was_typed(seed):
    ends, source, target, names = random_network(random.Random(seed))
    picture = network(ends, source, target, names)
    assert not faults(picture)
    nodes = [shape for shape in picture.shapes if shape.form == "circle"]
    for pair, name in zip(ends, names, strict=True):
        block = next(shape for shape in picture.shapes if shape.key == name)
        starts = [link.points[0] for link in picture.links if block.contains(link.points[-1], 0.01)]
        joined = [node.tooltip for start in starts for node in nodes if node.contains(start, 0.01)]
        assert sorted(joined) == sorted(f"Node {end}" for end in pair)


def random_chain(rng):
    names = [rng.choice([f"S{i}", f"A longer state name {i}"]) for i in range(rng.randint(2, 14))]
    states = [{"name": name} for name in names]
    if rng.random() < 0.5:
        width = rng.choice([3, 5, 14])
        states = [state | {"position": [125 * (i % width), 85 * (i // width)]} for i, state in enumerate(states)]
    pairs = [rng.sample(names, 2) for _ in range(rng.randint(1, 30))]
    return {"initial": names[0], "states": states, "transitions": [{"from": a, "to": b, "rate": 1} for a, b in pairs]}


@pytest.mark.parametrize("seed", range(40))
def test_any_markov_model_is_drawn_clearly(seed):
    case = random_chain(random.Random(seed))
    picture = state_diagram(case)
    assert len(picture.links) == len(case["transitions"])
    assert not faults(picture)
