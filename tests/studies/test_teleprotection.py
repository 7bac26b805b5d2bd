import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gammainc

from reliagui.core.problems import Refusal
from reliagui.solvers.logic import building
from reliagui.solvers.logic.network import distances
from reliagui.studies.logic.block_diagram.diagram import block_diagram
from reliagui.studies.logic.fault_tree.conversions import from_block_diagram
from tests.helpers import every_block, exactly, example_case, finding, overlapping, page, refusal, solved
from tests.models import diagram, group, mesh, part


def test_the_microwave_link_as_published():
    result = solved("teleprotection", **example_case("teleprotection", "Microwave"))
    assert result.reliability == pytest.approx(0.960505, abs=6e-7)
    assert result.mttf_h == pytest.approx(212.302, rel=1e-5)
    assert (result.cut_sets, result.path_sets) == (7, 4)
    formula, _, polynomial = (note.text for note in page(result, "Formula"))
    assert polynomial == "2R⁶ + R⁷ − 3R⁸ + R⁹"
    assert formula == "link works when (x1 or (x2 and x3)) and (x4 or x5) and x6 and x7 and x8 and x9"
    assert finding(result, "single_points")["parts"] == ["x6", "x7", "x8", "x9"]


def random_diagram(seed):
    draw = random.Random(seed)
    parts = [
        {"name": f"p{i}", "probability": draw.choice([0.5, 0.1, 0.93, 1e-7, 1e-19])} for i in range(draw.randint(1, 7))
    ]
    names, groups = [row["name"] for row in parts], []
    for index in range(draw.randint(1, 5)):
        members = [names[-1], *draw.choices(names, k=draw.randint(0, 4))]
        kind = draw.choice(["series", "parallel", "vote", "network"])
        if kind == "network":
            links = [{"ends": draw.choices("ABCD", k=2), "member": name} for name in members]
            links += [{"ends": list(ends), "member": draw.choice(names)} for ends in ("AC", "CB")]
            groups.append({"name": f"g{index}", "kind": kind, "from": "A", "to": "B", "links": links})
        else:
            groups.append(
                group(
                    f"g{index}", kind, *members, **({"needed": draw.randint(1, len(members))} if kind == "vote" else {})
                )
            )
        names.append(f"g{index}")
    return diagram(parts, *groups[::-1])


def works(raw, failed):
    up = {row["name"]: row["name"] not in failed for row in raw["components"]}
    for row in raw["groups"][::-1]:
        if row["kind"] == "network":
            up[row["name"]] = "B" in distances([link["ends"] for link in row["links"] if up[link["member"]]], "A")
        else:
            needed = {"series": len(row["members"]), "parallel": 1}.get(row["kind"]) or row["needed"]
            up[row["name"]] = sum(up[name] for name in row["members"]) >= needed
    return up[raw["top"]]


@given(st.integers(0, 10**9))
def test_random_structures_against_enumeration(seed):
    raw = random_diagram(seed)
    result, q = solved("teleprotection", **raw), {row["name"]: row["probability"] for row in raw["components"]}
    states = [frozenset(c) for size in range(len(q) + 1) for c in itertools.combinations(q, size)]
    down = {state for state in states if not works(raw, state)}

    def chance(among, but=""):
        return sum(math.prod(q[n] if n in state else 1 - q[n] for n in q if n != but) for state in among)

    cuts = [state for state in down if not any(state - {name} in down for name in state)]
    paths = [state for state in set(states) - down if all(state | {name} in down for name in q.keys() - state)]
    assert (result.unreliability, result.reliability) == exactly((chance(down), chance(set(states) - down)))
    assert (result.cut_sets, result.path_sets) == (len(cuts), len(paths))
    assert result.minimal_cuts.count_by_order(7) == np.bincount([len(cut) for cut in cuts], minlength=8).tolist()
    ranked = [frozenset(result.model.names[e] for e in cut) for cut in result.minimal_cuts.likeliest(result.chances[0])]
    assert set(ranked) == set(cuts)
    assert [math.prod(map(q.get, cut)) for cut in ranked] == exactly(
        sorted((math.prod(map(q.get, c)) for c in cuts), reverse=True)
    )
    unions, sums = (
        result.minimal_cuts.union_with_each(*result.chances),
        result.minimal_cuts.summed_with_each(result.chances[0]),
    )
    for event, name in enumerate(result.model.names):
        assert result.birnbaum[name] == exactly(
            chance([s for s in down if name in s and s - {name} not in down], name), 1e-9
        )
        assert result.importance.if_working[event] == exactly(chance([s for s in down if name not in s], name), 1e-9)
        assert unions[event] == exactly(chance([s for s in down if any(name in cut and cut <= s for cut in cuts)]))
        assert sums[event] == exactly(sum(math.prod(map(q.get, cut)) for cut in cuts if name in cut))
    assert solved("automation", **from_block_diagram(result)).probability == exactly(result.unreliability)
    assert every_block(result)
    assert not overlapping(block_diagram(result.outline)) or any(row["kind"] == "network" for row in raw["groups"])


def test_tiny_unreliability_and_long_life():
    result = solved(
        "teleprotection", **diagram([part(n, "100 FIT") for n in "abc"], group("t", "parallel", *"abc"), time="10 h")
    )
    assert (result.unreliability, result.mttf_h) == exactly((-(math.expm1(-1e-6) ** 3), 11 / 6 * 1e7), 1e-11)
    assert result.importance.reduction.tolist() == [math.inf] * 3


@pytest.mark.parametrize("shape", [0.2, 1, 3.5, 40])
def test_a_weibull_part_in_closed_form(shape):
    result = solved(
        "teleprotection", **diagram([{"name": "a", "weibull": {"shape": shape, "scale": "900 h"}}], time="800 h")
    )
    assert (result.mttf_h, result.time_to_level_h) == exactly(
        (900 * math.gamma(1 + 1 / shape), 900 * (-math.log(0.9)) ** (1 / shape)), 1e-9
    )
    time, hazard = page(result, "Hazard rate")[1].rows[2]
    assert hazard == exactly(shape / 900 * (time / 900) ** (shape - 1), 1e-9)


@pytest.mark.parametrize(("spares", "hours"), [(2, 1e-6), (3, 500), (6, 0.01), (6, 60_000)])
def test_cold_standby_of_like_parts_is_erlang(spares, hours):
    names = [f"p{i}" for i in range(spares)]
    result = solved(
        "teleprotection",
        **diagram([part(n, "1000 h") for n in names], group("t", "standby", *names), time=f"{hours} h"),
    )
    x = hours / 1000
    survival = math.exp(-x) * sum(x**k / math.factorial(k) for k in range(spares))
    assert (result.unreliability, result.reliability, result.mttf_h) == exactly(
        (gammainc(spares, x), survival, 1000 * spares), 1e-9
    )


@pytest.mark.parametrize("shapes", [(0.4, 0.6), (5, 0.5), (1, 25)])
def test_standby_with_any_laws_and_an_imperfect_switch(shapes):
    parts = [
        {"name": n, "weibull": {"shape": b, "scale": f"{s} h"}}
        for n, b, s in zip("ab", shapes, (700, 400), strict=True)
    ]
    result = solved(
        "teleprotection", **diagram(parts, group("t", "standby", "a", "b", switch_success=0.9), time="1000 h")
    )
    most = (1000 / 700) ** shapes[0]
    spare = quad(
        lambda h: math.exp(-h - ((1000 - 700 * h ** (1 / shapes[0])) / 400) ** shapes[1]),
        0,
        most,
        epsabs=0,
        epsrel=1e-12,
        limit=500,
    )
    assert result.reliability == exactly(math.exp(-most) + 0.9 * spare[0], 1e-9)
    assert result.mttf_h == exactly(700 * math.gamma(1 + 1 / shapes[0]) + 360 * math.gamma(1 + 1 / shapes[1]), 1e-9)


def test_standby_of_groups_and_fixed_probabilities():
    parts = [*(part(n, "1000 h") for n in "abc"), {"name": "start", "probability": 0.2}]
    result = solved(
        "teleprotection",
        **diagram(
            parts, group("t", "standby", "x", "y"), group("x", "series", "a", "start"), group("y", "parallel", "b", "c")
        ),
    )
    assert result.mttf_h == exactly(800 + 1500, 1e-9)
    assert list(result.birnbaum) == ["t"]
    forever = solved(
        "teleprotection", **diagram([parts[0], parts[3]], group("t", "standby", "a", "start"), time="1000 h")
    )
    assert (forever.unreliability, forever.mttf_h) == (exactly(-0.2 * math.expm1(-1), 1e-9), math.inf)


def test_a_level_that_is_only_approached_is_never_reached():
    raw = diagram(
        [{"name": "a", "probability": 0.1}, part("b")], group("t", "parallel", "a", "b"), reliability_level=0.9
    )
    assert solved("teleprotection", **raw).time_to_level_h == math.inf


def test_availability_and_outages_of_a_repaired_pair():
    result = solved(
        "teleprotection", **diagram([part(n, "990 h", repair="10 h") for n in "ab"], group("t", "parallel", "a", "b"))
    )
    assert (result.unavailability, result.outages_per_yr, result.minutes_lost_per_yr) == exactly(
        (1e-4, 2e-5 * 8760, 52.56)
    )


def test_a_common_cause_splits_the_hazard():
    causes = [{"name": "cc", "members": ["a", "b"], "beta": "10 %"}]
    raw = diagram([part("a", "1 yr"), part("b", "1 /yr")], group("t", "parallel", "a", "b"), common_causes=causes)
    result = solved("teleprotection", **raw)
    assert result.reliability == exactly(math.exp(-0.1) * (1 - math.expm1(-0.9) ** 2))
    assert solved("automation", **from_block_diagram(result)).probability == exactly(result.unreliability)


def test_a_six_by_six_mesh():
    result = solved("teleprotection", **mesh(6))
    assert result.path_sets == 1_262_816  # The self-avoiding corner-to-corner walks, OEIS A007764.
    assert not overlapping(block_diagram(result.outline))


def test_past_a_limit_it_is_refused_by_name(monkeypatch):
    monkeypatch.setattr("reliagui.solvers.logic.network.MAX_STATES", 1000)
    with pytest.raises(Refusal, match="limit of 1,000 states"):
        solved("teleprotection", **mesh(7))
    monkeypatch.setattr(building, "MAX_NODES", 3000)
    names = [f"p{i}" for i in range(300)]
    with pytest.raises(Refusal, match="limit of 3,000 nodes"):
        _ = solved(
            "teleprotection", **diagram([part(n) for n in names], group("t", "vote", *names, needed=150))
        ).reliability


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ([group("t", "series", "a", "ghost")], 'group "t", members: "ghost" is not'),
        ([group("t", "series", "u"), group("u", "parallel", "a", "t")], 'cycle "t" → "u" → "t"'),
        ([group("t", "series")], "the group is empty"),
        ([group("t", "vote", "a", "b", needed=3)], 'needed: "3" is impossible'),
        (
            [group("t", "series", "a", "s"), group("s", "standby", "b", "a")],
            '"a" is in a standby group and is also used',
        ),
        ([group("a", "series", "b")], "used twice"),
        (
            [{"name": "t", "kind": "network", "from": "A", "to": "Z", "links": [{"ends": ["A", "B"], "member": "a"}]}],
            '"Z" is not',
        ),
    ],
)
def test_a_faulty_structure_is_located(groups, words):
    assert words in refusal("teleprotection", **diagram([part("a"), part("b")], *groups))
