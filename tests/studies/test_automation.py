import itertools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagui.studies.logic.fault_tree.diagram import fault_tree
from tests.helpers import every_block, exactly, example_case, findings, overlapping, page, refusal, solved
from tests.models import gate_chain, group, part, tree


def random_tree(seed):
    draw = random.Random(seed)
    events = [
        part(f"e{i}", f"{draw.randint(1, 9)} /yr", repair=f"{draw.randint(9, 99)} d") for i in range(draw.randint(1, 5))
    ]
    events += [{"name": "switch", "house": draw.random() < 0.5}]
    names, gates = [row["name"] for row in events], []
    for index in range(draw.randint(2, 7)):
        kind = draw.choice(["and", "or", "or", "vote", "not", "xor"])
        members = draw.choices(names, k=1 if kind == "not" else draw.randint(1, 4))
        gates.append(
            group(f"g{index}", kind, *members, **({"needed": draw.randint(1, len(members))} if kind == "vote" else {}))
        )
        names.append(f"g{index}")
    return tree(events, *gates[::-1], functions=draw.sample([gate["name"] for gate in gates], 2))


def occurred(raw, failed):
    state = {row["name"]: row.get("house", row["name"] in failed) for row in raw["events"]}
    for gate in raw["gates"][::-1]:
        count = sum(state[name] for name in gate["members"])
        rules = {"and": count == len(gate["members"]), "or": count > 0, "not": not count, "xor": count % 2 == 1}
        state[gate["name"]] = rules.get(gate["kind"], count >= gate.get("needed", 0))
    return state


@given(st.integers(0, 10**9))
def test_random_trees_against_enumeration(seed):
    raw = random_tree(seed)
    result, rates = solved("automation", **raw), {}
    for event in result.study.events[:-1]:
        speed = event.failure + event.repair
        rates[event.name] = (-event.failure / speed * math.expm1(-speed * 8760), event.failure, event.repair)
    states = {frozenset(c): 1.0 for size in range(len(rates) + 1) for c in itertools.combinations(rates, size)}
    states = {s: math.prod(q if n in s else 1 - q for n, (q, _, _) in rates.items()) for s in states}

    def lost(state):
        return next((name for name in raw["functions"] if occurred(raw, state)[name]), "normal")

    def rate(source, target):
        inside = {s: p for s, p in states.items() if lost(s) == source}
        flow = sum(p * rates[n][1 + (n in s)] for s, p in inside.items() for n in rates if lost(s ^ {n}) == target)
        return flow / sum(inside.values()) if inside else -1

    gates = {gate["name"]: sum(p for s, p in states.items() if occurred(raw, s)[gate["name"]]) for gate in raw["gates"]}
    assert result.gate_probabilities == exactly(gates)
    assert result.probability == exactly(gates[raw["top"]])
    assert result.function_states == exactly(
        {n: sum(p for s, p in states.items() if lost(s) == n) for n in ("normal", *raw["functions"])}
    )
    rates_found = [[-1 if value is None else value for value in pair] for pair in result.function_rates]
    assert rates_found == [exactly((rate("normal", n), rate(n, "normal")), 1e-10) for n in raw["functions"]]
    assert every_block(result)
    assert findings(result)
    assert not overlapping(fault_tree(result.outline))


def test_two_channels_tested_together_average_over_time():
    events = [part(name, "1e-9 /h", test_interval="1 yr") for name in "ab"]
    result = solved("automation", **tree(events, group("t", "and", "a", "b"), time="3 yr", demand_rate="2 /yr"))
    assert result.mean_probability == exactly(8.76e-6**2 / 3, 1e-5)
    assert result.probability == exactly(math.expm1(-8.76e-6) ** 2)
    assert result.unanswered_demands_per_yr == exactly(2 * result.mean_probability)


@pytest.mark.parametrize("exposure", [1e-3, 2, 1e5])
def test_the_mean_of_a_tested_event_in_closed_form(exposure):
    events = [part("a", f"{exposure * 10} /h", test_interval="0.1 h", demand_failure=0.01)]
    result = solved("automation", **tree(events, group("t", "or", "a"), time="0.7 h"))
    assert result.mean_probability == exactly(1 + 0.99 * math.expm1(-exposure) / exposure, 1e-9)
    assert result.probability == exactly(1 - 0.99 * math.exp(-exposure))


def test_the_mean_sees_a_fast_repair_and_a_singular_start():
    fast = solved("automation", **tree([part("a", "1 yr", repair="1 h")], group("t", "or", "a"), time="40 yr"))
    assert fast.mean_probability == exactly((1 - 8760 / 8761 / 350_400) / 8761, 1e-10)
    early = solved(
        "automation", **tree([{"name": "a", "weibull": {"shape": 0.5, "scale": "1 yr"}}], group("t", "or", "a"))
    )
    assert early.mean_probability == exactly(4 / math.e - 1, 1e-9)


def test_the_saw_tooth_drops_at_a_first_test():
    raw = tree([part("a", "1000 h", test_interval="100 h", first_test="30 h")], group("t", "or", "a"), time="200 h")
    curve = page(solved("automation", **raw), "Over time")[0].series[0]
    assert list(curve.y[curve.x == 30]) == exactly([-math.expm1(-0.03), 0])
    assert curve.y[-1] == exactly(-math.expm1(-0.07))


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta", [0.1], (0.9, 0, 0.1)),
        ("mgl", [0.2, 0.1], (0.8, 0.09, 0.02)),
        ("alpha", [0.7, 0.2, 0.1], (0.5, 1 / 7, 3 / 14)),
        ("phi", [0.7, 0.2, 0.1], (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_models(model, factors, shares):
    causes = [{"name": "cc", "members": list("abc"), "model": model, "factors": factors}]
    result = solved(
        "automation",
        **tree([{"name": n, "probability": 0.1} for n in "abc"], group("t", "or", *"abc"), common_causes=causes),
    )
    assert result.probability == exactly(
        1 - math.prod((1 - share / 10) ** count for share, count in zip(shares, (3, 3, 1), strict=True))
    )
    common = 1 - (1 - shares[1] / 10) ** 2 * (1 - shares[2] / 10)
    assert result.common_by_member == {("cc", name): exactly(common) for name in "abc" if model != "beta"}
    assert result.cut_sets == (4 if model == "beta" else 7)


def test_cut_sets_are_counted_without_being_listed():
    pairs = [group(f"g{i}", "or", f"a{i}", f"b{i}") for i in range(80)]
    events = [{"name": name, "probability": 0.01} for gate in pairs for name in gate["members"]]
    result = solved("automation", **tree(events, group("t", "and", *(gate["name"] for gate in pairs)), *pairs))
    assert result.cut_sets == 2**80
    assert len(page(result, "Cut sets")[0].rows) == 10_000


def test_a_chain_of_five_thousand_gates():
    result = solved("automation", **gate_chain(5000))
    assert (result.probability, result.cut_sets) == (exactly(2 / 3), 2501)
    assert len(fault_tree(result.outline).shapes) < 500


def test_the_transfer_example_has_trees_outside_the_top():
    result = solved("automation", **example_case("automation", "AAR"))
    assert result.gate_probabilities["f1 impaired"] == exactly(-math.expm1(-(1 / 150 + 1 / 60 + 1 / 250 + 1 / 80)))
    assert (result.cut_sets, sum(result.function_states.values())) == (8, exactly(1))


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"probability": 0.1, "failure": "1 yr"}, "only one of"),
        ({"failure": "1 yr", "demand_failure": 0.1}, "goes only with test_interval"),
        ({"failure": "1 yr", "monitoring": 0.5, "test_interval": "1 yr"}, "repair: it is missing"),
        ({"failure": "1 yr", "repair": "1 h", "monitoring": 0.5}, "monitoring: it goes only with test_interval"),
        ({"failure": "1 yr", "test_duration": "2 d", "test_interval": "48 h"}, "shorter than the test interval"),
        ({"probability": 0.1, "age": "1 yr"}, "does not age"),
        ({"weibull": {"shape": 2}}, "either a scale or a coefficient"),
        ({}, "failure: it is missing"),
    ],
)
def test_a_law_that_does_not_add_up_is_refused(event, words):
    assert words in refusal("automation", **tree([{"name": "a", **event}], group("t", "or", "a")))
