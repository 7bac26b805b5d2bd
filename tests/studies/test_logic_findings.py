import math

import numpy as np
import pytest

from reliagui.solvers.logic.hazard import hazard_of
from reliagui.studies.kinds import kind_of
from tests.helpers import exactly, finding, finding_keys, findings, notes, page, solved
from tests.models import diagram, group, part, tree

NONE = ("no_single_point", {})


def single(*parts, causes=()):
    return "single_points", {"parts": list(parts), "common_causes": list(causes)}


def has(result, key, values):
    found = finding(result, key)
    return {name: found[name] for name in values} == values


def link(*arguments, **more):
    return solved("teleprotection", **diagram(*arguments, **more))


def fixed(name, chance):
    return {"name": name, "probability": chance}


def worn(name, shape=4, scale="500 h", **more):
    return {"name": name, "weibull": {"shape": shape, "scale": scale}, **more}


A, B, C = part("a"), part("b"), part("c")


@pytest.mark.parametrize(
    ("parts", "groups", "more", "expected"),
    [
        ([A, B], [group("S", "standby", "a", "b")], {}, NONE),
        ([A, B], [group("S", "standby", "a", "b", switch_success=0.9)], {}, NONE),
        ([A, B], [group("S", "standby", "a", "b", switch_success=0)], {}, single("a")),
        ([A, fixed("b", 1)], [group("S", "standby", "b", "a")], {}, single("a")),
        ([A, B], [group("S", "standby", "T"), group("T", "series", "a", "b")], {}, single("a", "b")),
        ([A, B], [group("T", "series", "a", "b")], {"time": 0}, single("a", "b")),
        ([A, part("b", 0)], [group("T", "series", "a", "b")], {}, single("a")),
        ([A, fixed("b", 1)], [group("T", "parallel", "a", "b")], {}, single("a")),
        ([A, B], [group("T", "parallel", "a", "b")], {"time": "9000 yr"}, NONE),
        ([A, fixed("b", 1)], [group("T", "series", "a", "b")], {}, ("always_failed", {})),
        ([A, part("b", 0)], [group("T", "parallel", "a", "b")], {}, ("cannot_fail", {})),
        ([A, fixed("b", 0.5)], [group("T", "parallel", "a", "b")], {}, ("infinite_mttf", {})),
        ([A, B], [group("T", "series", "a", "b")], {}, ("improve_first", {"name": "a", "equals": ["b"]})),
        ([part("a", "1 h", repair="3 h")], [], {}, ("mostly_out", {"availability": exactly(0.25)})),
    ],
)
def test_a_diagram_at_its_edges(parts, groups, more, expected):
    assert has(link(parts, *groups, **more), *expected)


@pytest.mark.parametrize(
    ("beta", "expected"), [(0, NONE), (0.5, single(causes=["cc"])), (0.5, ("improve_first", {"name": "cc"}))]
)
def test_a_common_cause_is_called_one(beta, expected):
    causes = [{"name": "cc", "members": ["a", "b"], "beta": beta}]
    assert has(link([A, B], group("T", "parallel", "a", "b"), common_causes=causes), *expected)


@pytest.mark.parametrize(
    ("events", "kind", "expected"),
    [
        ([part("a", test_interval="1 yr"), worn("b", delay="5 yr")], "or", single("a", "b")),
        ([part("a", 0, repair="1 h"), B], "or", single("b")),
        ([part("a", 0, test_interval="1 yr"), B], "and", ("cannot_fail", {})),
        ([{"name": "a", "house": True}, B], "or", ("always_failed", {})),
        ([{"name": "a", "house": True}, {"name": "b", "house": False}], "and", ("cannot_fail", {})),
        ([A], "not", ("occurs_without_failures", {})),
        ([fixed("a", 0.1), fixed("b", 0.8)], "xor", ("improve_first", {"name": "b"})),
    ],
)
def test_a_tree_at_its_edges(events, kind, expected):
    top = group("T", kind, *(event["name"] for event in events))
    assert has(solved("automation", **tree(events, top)), *expected)


def test_an_event_that_is_a_function_is_not_called_idle():
    result = solved("automation", **tree([A, B, C], group("T", "or", "a"), functions=["b"]))
    assert finding(result, "unused_parts") == {"names": ["c"]}


def test_following_the_advice_gives_what_it_says():
    parts, rest = [part("a", "5 yr"), B, C], group("P", "parallel", "b", "c")
    now = link(parts, group("T", "series", "a", "P"), rest)
    perfect = link([part("a", 0), B, C], group("T", "series", "a", "P"), rest).unreliability
    groups = group("T", "series", "D", "P"), group("D", "parallel", "a", "a2"), rest
    doubled = link([*parts, part("a2", "5 yr")], *groups).unreliability
    share = exactly(1 - perfect / now.unreliability)
    assert finding(now, "improve_first") == {"name": "a", "share": share, "equals": []}
    assert finding(now, "duplicate") == {"name": "a", "before": now.unreliability, "after": exactly(doubled)}
    assert "duplicate" not in finding_keys(link([fixed("a", 1)]))


def test_the_wording_of_the_weak_points():
    causes = [{"name": "cc", "members": ["b", "c"], "beta": 0.01}]
    parts = [fixed("a", 0.1), fixed("d", 0.1), fixed("b", 0.001), fixed("c", 0.001)]
    groups = group("T", "series", "a", "d", "P"), group("P", "parallel", "b", "c")
    assert [note.text for note in notes(link(parts, *groups, common_causes=causes))][:3] == [
        "a, d and the common cause cc are single points of failure.",
        "Improve a first: it accounts for 47.37 % of the unreliability. The share is the same for d.",
        "An independent duplicate of a would cut the unreliability from 0.19 to 0.109.",
    ]


@pytest.mark.parametrize(
    ("kind", "more", "keys"),
    [
        ("teleprotection", {}, ["single_points", "improve_first"]),
        ("teleprotection", {"target": 0.01}, ["target_not_judged", "single_points"]),
        ("automation", {}, ["single_points", "improve_first"]),
        ("automation", {"demand_rate": "2 /yr"}, ["unanswered_demands", "single_points"]),
        ("automation", {"demand_rate": "2 /yr", "target": 0.01}, ["target", "unanswered_demands"]),
    ],
)
def test_every_case_has_a_verdict_that_is_not_among_its_findings(kind, more, keys):
    raw = diagram([A], **more) if kind == "teleprotection" else tree([A], group("T", "or", "a"), **more)
    result = solved(kind, **raw)
    report = kind_of(result.study).report(result)
    assert [report.verdict().key, report.findings()[0].key] == keys
    assert report.verdict() not in report.findings()
    assert report.assumptions
    assert all(note.key for note in [*report.findings(), *report.assumptions])


@pytest.mark.parametrize("failure", ["1 yr", "1e25 h"])
def test_what_is_out_for_good_is_no_part_of_an_outages_length(failure):
    result = link([part("a", failure, repair="10 h"), fixed("b", 0.01)], group("T", "series", "a", "b"))
    assert result.outage_h == exactly(10, 1e-9)
    assert finding(result, "outages")["duration_h"] == exactly(10, 1e-9)
    assert finding(result, "permanently_out") == {"probability": exactly(0.01)}


def test_a_common_cause_takes_beta_of_a_weibull_parts_failure_frequency():
    causes, top = [{"name": "cc", "members": ["a", "b"], "beta": 0.05}], group("T", "parallel", "a", "b")
    mean = 87_600 * math.gamma(4 / 3)
    ageing = link([worn(name, 3, "10 yr", repair="1 h") for name in "ab"], top, common_causes=causes)
    steady = link([part(name, f"{mean} h", repair="1 h") for name in "ab"], top, common_causes=causes)
    assert ageing.outages_per_yr == exactly(0.05 * 8760 / mean, 1e-3)
    assert ageing.unavailability == exactly(steady.unavailability)


def test_the_hazard_goes_on_late_in_life():
    assert page(link([worn("a")], time="3000 h"), "Hazard rate")[1].rows[-1] == [3000, exactly(1.728)]


TIMES = np.array([3, 500, 2000, 1e5, 1e9])
HOURLY = [part(name, "1 h") for name in "abc"]


@pytest.mark.parametrize(
    ("parts", "top", "hazard"),
    [
        ([worn("a"), HOURLY[1]], group("T", "series", "a", "b"), 1 + 4 * TIMES**3 / 500**4),
        (HOURLY, group("T", "vote", "a", "b", "c", needed=2), 6 * -np.expm1(-TIMES) / (3 - 2 * np.exp(-TIMES))),
        ([HOURLY[0], fixed("b", 0.5)], group("T", "series", "a", "b"), TIMES**0),
        (HOURLY[:2], group("T", "standby", "a", "b", switch_success=0.5), (1 + TIMES) / (2 + TIMES)),
        (HOURLY, group("T", "standby", "a", "b", "c"), TIMES**2 / (2 + 2 * TIMES + TIMES**2)),
    ],
)
def test_the_hazard_of_a_structure_in_closed_form(parts, top, hazard):
    assert hazard_of(link(parts, top).system, TIMES) == exactly(hazard, 1e-5)


def test_two_worn_spares_share_a_late_life_equally():
    system, times = link([worn("a"), worn("b")], group("T", "standby", "a", "b")).system, np.array([1e4, 1e6])
    assert hazard_of(system, times) == exactly(4 * (times / 2) ** 3 / 500**4, 1e-4)


@pytest.mark.parametrize("years", range(3, 12))
def test_a_part_that_is_needed_for_every_failure_accounts_for_all_of_it(years):
    events = [part(name, f"{years + extra} yr") for extra, name in enumerate("abc")]
    assert "accounts for 100 % of" in findings(solved("automation", **tree(events, group("T", "and", "a", "b", "c"))))
