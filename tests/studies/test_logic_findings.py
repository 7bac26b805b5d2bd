import math

import numpy as np
import pytest

from reliagui.core.formatting import percent, probability
from reliagui.solvers.lifetimes.hazard import hazard_of
from tests.helpers import exactly, findings, page, solved
from tests.models import diagram, group, part, tree

NONE = "There is no single point of failure."


def link(*arguments, **more):
    return solved("teleprotection", **diagram(*arguments, **more))


def fixed(name, chance):
    return {"name": name, "probability": chance}


def worn(name, shape=4, scale="500 h", **more):
    return {"name": name, "weibull": {"shape": shape, "scale": scale}, **more}


A, B, C = part("a"), part("b"), part("c")


@pytest.mark.parametrize(
    ("parts", "groups", "more", "words"),
    [
        ([A, B], [group("S", "standby", "a", "b")], {}, NONE),
        ([A, B], [group("S", "standby", "a", "b", switch_success=0.9)], {}, NONE),
        ([A, B], [group("S", "standby", "a", "b", switch_success=0)], {}, "a is a single point"),
        ([A, fixed("b", 1)], [group("S", "standby", "b", "a")], {}, "a is a single point"),
        ([A, B], [group("S", "standby", "T"), group("T", "series", "a", "b")], {}, "a and b are single points"),
        ([A, B], [group("T", "series", "a", "b")], {"time": 0}, "a and b are single points"),
        ([A, part("b", 0)], [group("T", "series", "a", "b")], {}, "a is a single point"),
        ([A, fixed("b", 1)], [group("T", "parallel", "a", "b")], {}, "a is a single point"),
        ([A, B], [group("T", "parallel", "a", "b")], {"time": "9000 yr"}, NONE),
        ([A, fixed("b", 1)], [group("T", "series", "a", "b")], {}, "It never works"),
        ([A, part("b", 0)], [group("T", "parallel", "a", "b")], {}, "It cannot fail"),
        ([A, fixed("b", 0.5)], [group("T", "parallel", "a", "b")], {}, "It may work for ever"),
        ([A, B], [group("T", "series", "a", "b")], {}, "Improve a first, or equally b:"),
        ([part("a", "1 h", repair="3 h")], [], {}, "Even with repair it works only 25 % of the time."),
    ],
)
def test_a_diagram_at_its_edges(parts, groups, more, words):
    assert words in findings(link(parts, *groups, **more))


@pytest.mark.parametrize(
    ("beta", "words"), [(0, NONE), (0.5, "The common cause cc is a single point of failure. Tackle")]
)
def test_a_common_cause_is_called_one(beta, words):
    causes = [{"name": "cc", "members": ["a", "b"], "beta": beta}]
    assert words in findings(link([A, B], group("T", "parallel", "a", "b"), common_causes=causes))


@pytest.mark.parametrize(
    ("events", "kind", "words"),
    [
        ([part("a", test_interval="1 yr"), worn("b", delay="5 yr")], "or", "a and b are single points"),
        ([part("a", 0, repair="1 h"), B], "or", "b is a single point"),
        ([part("a", 0, test_interval="1 yr"), B], "and", "The top event cannot occur."),
        ([{"name": "a", "house": True}, B], "or", "The top event is certain"),
        ([{"name": "a", "house": True}, {"name": "b", "house": False}], "and", "The top event cannot occur."),
        ([A], "not", "occurs even while everything works"),
        ([fixed("a", 0.1), fixed("b", 0.8)], "xor", "Improve b first"),
    ],
)
def test_a_tree_at_its_edges(events, kind, words):
    top = group("T", kind, *(event["name"] for event in events))
    assert words in findings(solved("automation", **tree(events, top)))


def test_an_event_that_is_a_function_is_not_called_idle():
    said = findings(solved("automation", **tree([A, B, C], group("T", "or", "a"), functions=["b"])))
    assert "without effect: c." in said


def test_following_the_advice_gives_what_it_says():
    parts, rest = [part("a", "5 yr"), B, C], group("P", "parallel", "b", "c")
    now = link(parts, group("T", "series", "a", "P"), rest)
    perfect = link([part("a", 0), B, C], group("T", "series", "a", "P"), rest).unreliability
    groups = group("T", "series", "D", "P"), group("D", "parallel", "a", "a2"), rest
    doubled = link([*parts, part("a2", "5 yr")], *groups).unreliability
    assert f"Improve a first: it accounts for {percent(1 - perfect / now.unreliability)} of" in findings(now)
    assert f"from {probability(now.unreliability)} to {probability(doubled)}." in findings(now)
    assert "duplicate" not in findings(link([fixed("a", 1)]))


@pytest.mark.parametrize("failure", ["1 yr", "1e25 h"])
def test_what_is_out_for_good_is_no_part_of_an_outages_length(failure):
    result = link([part("a", failure, repair="10 h"), fixed("b", 0.01)], group("T", "series", "a", "b"))
    assert result.outage_h == exactly(10, 1e-9)
    assert "for 10 hours on average. Besides, with probability 0.01 it is out for good." in findings(result)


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
