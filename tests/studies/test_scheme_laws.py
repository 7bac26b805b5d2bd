import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gammainc

from reliagui.report.diagrams.diagram import joint_key
from reliagui.solvers.lifetimes.laws import exponential
from reliagui.solvers.lifetimes.standby import Standby, standby
from reliagui.solvers.logic import birnbaum
from reliagui.solvers.logic.hazard import hazard_of
from reliagui.studies.logic.fault_tree.conversions import from_block_diagram
from tests.helpers import every_block, exactly, finding, findings, page, refusal, solved
from tests.models import diagram, group, part, tree
from tests.studies import plain_schemes as plain


def worn(name, shape, scale, age=0, **more):
    return {"name": name, "weibull": {"shape": shape, "scale": f"{scale} h"}, "age": f"{age} h", **more}


def link(*arguments, **more):
    return solved("teleprotection", **diagram(*arguments, **more))


def shared(*members, beta):
    return [{"name": "cc", "members": list(members), "beta": beta}]


@given(st.integers(0, 10**9))
def test_random_trees_against_every_state(seed):
    parts, gates, members, beta = plain.random_scheme(seed, negation=True)
    causes = [{"name": "cc", "members": members, "factors": [beta]}] * bool(members)
    result = solved("automation", **tree([*map(plain.typed, parts)], *gates[::-1], time="1000 h", common_causes=causes))
    times, weights = plain.nodes(parts, members)
    top, shares = plain.mean_and_shares(gates, members, plain.tree_chances(parts, members, beta, times), weights)
    has_negation = any(gate["kind"] in ("not", "xor") for gate in gates)
    assert result.mean_probability == exactly(top, 1e-8)
    assert result.mean_shares == (shares and pytest.approx(shares, rel=1e-6, abs=1e-12 if has_negation else 1e-300))
    last = plain.tree_chances(parts, members, beta, np.array([1000 - 1e-9]))
    assert result.probability == exactly(plain.mean_and_shares(gates, members, last, np.ones(1))[0], 1e-8)
    assert every_block(result)
    assert findings(result)


@given(st.integers(0, 10**9))
def test_random_diagrams_against_every_state(seed):
    parts, gates, members, beta = plain.random_scheme(seed, negation=False)
    groups = [
        gate | {"kind": {"or": "series", "and": "parallel"}.get(gate["kind"], "vote")}
        | ({"needed": len(gate["members"]) - 1} if "needed" in gate else {})
        for gate in gates
    ]  # fmt: skip
    causes = shared(*members, beta=beta) * bool(members)
    result = link([*map(plain.typed, parts)], *groups[::-1], time="1000 h", common_causes=causes)
    times, weights = plain.nodes(parts, [])
    top, shares = plain.mean_and_shares(gates, members, plain.diagram_chances(parts, members, beta, times), weights)
    if result.maintenance.tested or not result.maintenance.unrepaired:
        assert result.unavailability == exactly(top, 1e-8)
        assert {name: result.downtime_shares.get(name, 0) for name in shares} == exactly(shares, 1e-6)
    bare = [{key: row[key] for key in row if key in ("name", "failure", "probability", "shape", "scale", "age")}
            for row in parts]  # fmt: skip
    unkept = plain.diagram_chances(bare, members, beta, np.array([1000.0]))
    assert result.unreliability == exactly(plain.mean_and_shares(gates, members, unkept, np.ones(1))[0], 1e-9)
    assert every_block(result)
    assert findings(result)
    assert solved("automation", **from_block_diagram(result)).basis is result.basis


def test_shares_without_the_diagram_of_differences(monkeypatch):
    events = [part(name, f"{years} yr", test_interval="1 yr") for name, years in zip("abc", (5, 7, 9), strict=True)]
    raw = tree(events, group("t", "vote", *"abc", needed=2))
    shares = solved("automation", **raw).mean_shares
    monkeypatch.setattr(birnbaum, "MAX_PAIRS", 0)
    birnbaum.birnbaum_pass.cache_clear()
    assert solved("automation", **raw).mean_shares == exactly(shares)


def test_tests_alone_can_put_a_part_out():
    result = link([part("a", 0, test_interval="100 h", test_duration="4 h", first_test="0 h")], time="1000 h")
    assert (result.unavailability, result.unreliability, result.outages_per_yr) == (exactly(0.04), 0, None)
    assert finding(result, "single_points")["parts"] == ["a"]


def test_the_common_part_is_tested_like_the_first_of_equal_members():
    parts = [part("a", "50 yr", test_interval="1 yr"), part("b", "0.02 /yr", test_interval="2 yr")]
    for members, years in (("ab", 1), ("ba", 2)):
        result = link(parts, group("t", "parallel", "a", "b"), time="2 yr", common_causes=shared(*members, beta=1))
        assert result.unavailability == exactly(1 + math.expm1(-0.02 * years) / (0.02 * years), 1e-9)


def test_only_monitored_failures_come_back_between_tests():
    event = part("a", "1000 h", test_interval="1 yr", monitoring=1, repair="10 h")
    result = solved("automation", **tree([event], group("t", "or", "a"), functions=["t"]))
    assert result.function_rates == [exactly((1e-3, 0.1))]


@pytest.mark.parametrize(("shape", "age"), [(0.5, 300), (2, 1e-3), (3, 900), (3, 50_000), (40, 950)])
def test_an_aged_part_lives_on_from_its_age(shape, age):
    def surviving(t):
        return math.exp((age / 1000) ** shape - ((age + t) / 1000) ** shape)

    result = link([worn("a", shape, 1000, age)], time="1e-14 h")
    end = 1000 * ((age / 1000) ** shape + 40) ** (1 / shape) - age
    assert result.mttf_h == exactly(quad(surviving, 0, end, epsabs=0, epsrel=1e-10, limit=500)[0], 1e-8)
    assert result.unreliability == exactly(1e-14 * shape / 1000 * (age / 1000) ** (shape - 1), 1e-9)
    assert surviving(result.time_to_level_h) == exactly(0.9, 1e-8)
    late = np.array([1e5])
    assert hazard_of(result.system, late) == exactly(shape / 1000 * ((age + late) / 1000) ** (shape - 1), 1e-9)


@pytest.mark.parametrize("shapes", [(3, 2), (0.6, 4)])
def test_aged_parts_in_standby(shapes):
    parts = [worn("a", shapes[0], 1000, 600), worn("b", shapes[1], 800, 200)]
    result = link(parts, group("t", "standby", "a", "b", switch_success=0.9), time="700 h")

    def first(t):
        return math.exp(0.6 ** shapes[0] - (0.6 + t / 1000) ** shapes[0])

    def taken_over(u):
        density = first(u) * shapes[0] / 1000 * (0.6 + u / 1000) ** (shapes[0] - 1)
        return density * math.exp(0.25 ** shapes[1] - (0.25 + (700 - u) / 800) ** shapes[1])

    assert result.reliability == exactly(first(700) + 0.9 * quad(taken_over, 0, 700, epsrel=1e-12)[0], 1e-9)
    assert result.mttf_h == exactly(link(parts[:1]).mttf_h + 0.9 * link(parts[1:]).mttf_h, 1e-8)


@pytest.mark.parametrize("beta", [0.2, 1])
@pytest.mark.parametrize(
    "laws",
    [
        ((3, 1000, 0), (3, 1000, 500)),
        ((0.7, 900, 50), (3, 1000, 100)),
        ((1, 2000, 0), (2, 1000, 0)),
        ((2, 700, 90), (2, 900, 90)),
    ],
)
def test_a_common_cause_takes_beta_of_the_smallest_hazard_at_each_moment(laws, beta):
    parts = [worn(name, *law) for name, law in zip("ab", laws, strict=True)]
    result = link(parts, group("t", "parallel", "a", "b"), time="900 h", common_causes=shared("a", "b", beta=beta))
    times = np.linspace(0, 300, 600_001) ** 2
    hazards = np.array([shape / scale * ((times + age) / scale) ** (shape - 1) for shape, scale, age in laws])
    rates = np.vstack([beta * hazards.min(axis=0), hazards - beta * hazards.min(axis=0)])
    common, first, second = np.pad(np.cumsum((rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(times), 1), ((0, 0), (1, 0)))
    working = np.exp(-common) * (1 - np.expm1(-first) * np.expm1(-second))
    assert result.reliability == exactly(working[60_000], 1e-7)
    assert result.mttf_h == exactly(np.trapezoid(working, times), 1e-6)
    assert every_block(result)


def test_unlike_members_that_cannot_share_are_refused():
    parts, top = [part("a"), {"name": "b", "probability": 0.1}], group("t", "parallel", "a", "b")
    assert "no rate to share" in refusal("teleprotection", **diagram(parts, top, common_causes=shared(*"ab", beta=0.1)))
    causes = [{"name": "cc", "members": ["a", "b"], "model": "mgl", "factors": [0.1]}]
    assert "except in the beta" in refusal("automation", **tree(parts, group("t", "and", *"ab"), common_causes=causes))


def test_unlike_fixed_members_split_the_smaller_exposure():
    parts = [{"name": "a", "probability": 0.1}, {"name": "b", "probability": 0.3}]
    result = link(parts, group("t", "series", "a", "b"), common_causes=shared("a", "b", beta=0.5))
    assert result.reliability == exactly(0.9 * 0.7 / math.sqrt(0.9))


def test_a_mean_life_below_every_float_still_has_a_long_run():
    assert link([{"name": "a", "weibull": {"shape": 0.05, "coefficient": 1e90}, "repair": "1 h"}]).unavailability == 1


def test_thirty_spares_keep_their_digits():
    names, times = [f"p{i}" for i in range(30)], np.array([1e-4, 10, 30_000, 500_000])
    system = link([part(name, "1000 h") for name in names], group("t", "standby", *names)).system
    assert system.at(times)[0] == exactly(gammainc(30, times / 1000), 1e-11)
    assert system.mean_life() == exactly(30_000, 1e-10)
    assert hazard_of(system, np.array([1e9])) == exactly([1e-3 * (1 - 29e-6)], 1e-8)


def test_spares_of_very_unlike_rates_agree_with_the_convolution():
    first, second, third = map(exponential, (1e-7, 50, 1e-7 * (1 + 1e-9)))
    times = np.array([1e-6, 1, 1e7, 3e9])
    convolved = Standby(first, Standby(second, third, 0.9), 0.9).at(times)
    assert standby((first, second, third), 0.9).at(times) == exactly(convolved, 1e-8)


def test_a_repaired_tree_has_the_long_run_of_its_diagram():
    parts = [part("a", "2 yr", repair="9 h"), worn("b", 2, 5000, 100, repair="3 d"), {"name": "c", "probability": 1e-4}]
    before = link(parts, group("t", "series", "p", "c"), group("p", "parallel", "a", "b"), target="99 %")
    raw = from_block_diagram(before)
    after = solved("automation", **raw)
    for key in ("unavailability", "outages_per_yr", "outage_h", "downtime_shares", "meets_target"):
        assert getattr(after, key) == exactly(getattr(before, key))
    assert "same mean life: b." in raw["notes"]


def test_a_tested_diagram_opens_as_a_tree_that_says_it_differs():
    parts = [part(name, "46 yr", test_interval="6 yr", monitoring="80 %", repair="24 h") for name in "ab"]
    before = link(parts, group("t", "parallel", "a", "b"), time="12 yr", common_causes=shared(*"ab", beta="5 %"))
    raw = from_block_diagram(before)
    assert raw["events"] == parts
    assert solved("automation", **raw).mean_probability == exactly(before.unavailability, 0.01)
    assert "may differ slightly" in raw["notes"]


def test_cut_sets_are_ranked_by_their_own_mean():
    """Staggered, the pair with the higher product of means has the lower mean: 5/24 against 8/24 of (λτ)²."""
    events = [part(name, "1e-9 /h", test_interval="100 h") for name in "ab"]
    events += [part(name, "1.1e-9 /h", test_interval="100 h", first_test=f"{50 * n} h") for n, name in enumerate("cd")]
    gates = group("t", "or", "x", "y"), group("x", "and", "a", "b"), group("y", "and", "c", "d")
    table = page(solved("automation", **tree(events, *gates, time="100000 h")), "Cut sets")[0]
    assert [row[2] for row in table.rows] == exactly([1e-14 / 3, 1.21e-14 * 5 / 24], 1e-3)
    assert list(table.keys) == [joint_key("ab"), joint_key("cd")]


def test_every_cut_set_up_to_the_limit_is_there_in_order():
    pairs = [group(f"g{i}", "or", f"a{i}", f"b{i}") for i in range(16)]
    chances = {
        name: 0.5 / (1.07 + i) ** side for i, gate in enumerate(pairs) for side, name in enumerate(gate["members"])
    }
    events = [{"name": name, "probability": chance} for name, chance in chances.items()]
    result = solved("automation", **tree(events, group("t", "and", *(gate["name"] for gate in pairs)), *pairs))
    table, every = page(result, "Cut sets")[0], np.ones(1)
    for gate in pairs:
        every = np.outer(every, [chances[name] for name in gate["members"]]).ravel()
    assert [row[2] for row in table.rows] == exactly(sorted(every, reverse=True)[:10_000], 1e-9)
    assert len(set(table.keys)) == 10_000
    assert "limited to the 10,000" in table.note
