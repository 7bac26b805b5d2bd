"""Advice on test schedules is followed, to see that it gives what it says."""

import random
from itertools import combinations

import pytest

from reliagui.core.formatting import percent
from tests.helpers import exactly, finding, finding_keys, findings, notes, solved
from tests.models import diagram, group, part, tree


def pair(kind, first=None, second=None, time="4 yr", both=None, failure="90 yr", **more):
    tested = {"test_interval": "1 yr", **(both or {})}
    parts = [part(name, failure, **tested | (own or {})) for name, own in (("a", first), ("b", second))]
    if kind == "automation":
        return solved(kind, **tree(parts, group("T", "and", "a", "b"), time=time, **more))
    return solved(kind, **diagram(parts, group("T", "parallel", "a", "b"), time=time, **more))


KINDS = pytest.mark.parametrize("kind", ["automation", "teleprotection"])
SLOW = {"test_duration": "48 h"}
STAGGERING, MORE_TESTS = {"stagger", "spread_tests"}, {"target_remedy", "more_tests", "more_tests_do_not_help"}


@KINDS
def test_relays_that_are_out_for_tests_together_are_staggered_not_improved(kind):
    now, instant, staggered = pair(kind, both=SLOW), pair(kind), pair(kind, second={"first_test": "6 mo"}, both=SLOW)
    assert "improve_first" not in finding_keys(now)
    assert finding(now, "tests_first")["share"] == exactly(1 - instant.unavailability / now.unavailability)
    after = exactly(staggered.unavailability)
    assert finding(now, "stagger") == {"name": "b", "first_test_h": 4380, "before": now.unavailability, "after": after}
    assert not STAGGERING.intersection(finding_keys(staggered))


def test_the_button_staggers():
    (remedy,) = [note.remedy for note in notes(pair("automation", both=SLOW)) if note.remedy]
    assert (remedy.location, remedy.value) == (("events", 1, "first_test"), "6 mo")


def test_two_ends_are_staggered_together():
    def ends(*more):
        parts = [
            part(name, "90 yr", test_interval="1 yr", **SLOW, **own) for name, own in zip("abcd", more, strict=True)
        ]
        groups = group("T", "series", "P", "Q"), group("P", "parallel", "a", "b"), group("Q", "parallel", "c", "d")
        return solved("teleprotection", **diagram(parts, *groups, time="4 yr"))

    advice = finding(ends({}, {}, {}, {}), "spread_tests")
    spread = ends(*({"first_test": f"{months} mo"} for months in (3, 6, 9, 12)))
    assert (advice["names"], advice["step_h"]) == (list("abcd"), 2190)
    assert advice["after"] == exactly(spread.unavailability)


def test_parts_in_series_are_best_tested_together():
    parts = [part(name, "900 yr", test_interval="1 yr", **SLOW) for name in "ab"]
    result = solved("automation", **tree(parts, group("T", "or", "a", "b"), time="4 yr"))
    assert finding(result, "tests_first")["names"] == ["a", "b"]
    assert not STAGGERING.intersection(finding_keys(result))


def test_short_tests_are_not_mentioned():
    assert not {"tests_first", "time_out_for_tests"} & set(
        finding_keys(pair("automation", both={"test_duration": "1 s"}))
    )


@KINDS
@pytest.mark.parametrize(("target", "key"), [(2e-5, "target_remedy"), (1e-6, "more_tests")])
def test_a_missed_target_is_held_against_twice_the_tests(kind, target, key):
    better = exactly(pair(kind, both={"test_interval": "6 mo"}).unavailability)
    assert finding(pair(kind, target=target), key) == {"names": ["a", "b"], "first_tests": [], "after": better}
    assert not MORE_TESTS.intersection(finding_keys(pair(kind, target=0.01)))
    assert not MORE_TESTS.intersection(finding_keys(pair(kind, time="4.5 yr", target=target)))


def test_more_tests_do_not_help_what_they_cannot_find():
    assert "more_tests_do_not_help" in finding_keys(pair("automation", both={"test_coverage": 0}, target=1e-9))


@KINDS
@pytest.mark.parametrize(
    ("second", "time", "better"),
    [
        ({"first_test": "6 mo"}, "1 yr", "4 yr"),
        ({"first_test": "6 mo"}, "5 mo", "4 yr"),
        ({"first_test": "5 yr"}, "2 yr", "8 yr"),
        ({"test_duration": "1 h"}, "1 yr", "4 yr"),
        ({"first_test": "6 mo"}, "2 yr", None),
        ({"first_test": 0, "test_duration": "1 h"}, "1 yr", None),
        ({}, "1 yr", None),
    ],
)
def test_a_mission_needs_a_cycle_from_test_to_test(kind, second, time, better):
    remedies = [note.remedy.value for note in pair(kind, second=second, time=time).cautions]
    assert remedies == ([better] if better else [])
    assert not pair(kind, second=second, time=better or time).cautions


def test_one_staggered_cycle_is_30_percent_too_good():
    first = pair("automation", second={"first_test": "6 mo"}, time="1 yr", failure="1e6 yr")
    assert first.mean_probability == exactly(0.7 * 5 / 24 * 1e-12, 1e-5)
    assert "no_typical_test_cycle" in finding_keys(first)


@KINDS
@pytest.mark.parametrize(
    "tests", [{"second": {"first_test": "6 mo"}}, {"second": {"first_test": "30 mo"}}, {"both": SLOW}]
)
def test_the_bias_of_the_first_test_cycle_is_stated(kind, tests):
    short, longer = (pair(kind, **tests, time=f"{years} yr") for years in (4, 5))
    fifth_year = 5 * longer.unavailability - 4 * short.unavailability
    assert finding(short, "start_up") == {"mean": short.unavailability, "typical": exactly(fifth_year, 1e-8)}
    assert "start_up" not in finding_keys(pair(kind, **tests, time="400 yr"))
    assert "start_up" not in finding_keys(pair(kind))


def test_a_target_that_only_the_first_test_cycle_meets_gets_a_warning():
    staggered = {"second": {"first_test": "6 mo"}, "time": "40 yr"}
    result = pair("automation", **staggered, target=1.001 * pair("automation", **staggered).unavailability)
    assert result.meets_target
    assert [note.key for note in notes(result) if note.warning] == ["start_up"]


def test_common_causes_are_named_together():
    names = ["a", "b", "c", "d"]
    causes = [{"name": a + b, "members": [a, b], "beta": 0.1} for a, b in ("ab", "cd")]
    groups = group("T", "series", "P", "Q"), group("P", "parallel", "a", "b"), group("Q", "parallel", "c", "d")
    result = solved("teleprotection", **diagram([part(name) for name in names], *groups, common_causes=causes))
    assert "The common causes ab and cd are single points of failure." in findings(result)


def test_the_whole_is_not_its_own_weak_point():
    result = solved("teleprotection", **diagram([part("a"), part("b")], group("S", "standby", "a", "b")))
    assert "improve_first" not in finding_keys(result)


@KINDS
def test_with_ranges_more_tests_are_promised_to_pass_only_at_the_medians(kind):
    assert {"target_remedy", "at_the_medians"} <= set(finding_keys(pair(kind, failure="30 to 270 yr", target=2e-5)))


def joined(kind, parts, redundant=False, **more):
    names = [row["name"] for row in parts]
    if kind == "automation":
        return solved(kind, **tree(parts, group("T", "and" if redundant else "or", *names), time="8 yr", **more))
    return solved(
        kind, **diagram(parts, group("T", "parallel" if redundant else "series", *names), time="8 yr", **more)
    )


@KINDS
def test_a_long_test_of_the_breaker_does_not_hide_the_gain_from_testing_the_relay(kind):
    breaker = part("Breaker", "10000 yr", test_interval="1 yr", test_duration="24 h")
    now, then = (
        joined(kind, [part("Relay", "100 yr", test_interval=every), breaker], target="99.4 %")
        for every in ("1 yr", "6 mo")
    )
    assert (now.meets_target, then.meets_target) == (False, True)
    figure = percent(then.availability)
    assert f"Testing only Relay twice as often would give a mean availability of {figure}, which meets" in findings(now)


def halved(parts, names, first_tests):
    def half(row, key, chosen):
        return {key: f"{float(row[key].split()[0]) / 2} yr"} if row["name"] in chosen and key in row else {}

    return [row | half(row, "test_interval", names) | half(row, "first_test", first_tests) for row in parts]


@KINDS
def test_advice_on_more_tests_gives_what_it_says(kind):
    rng, seen = random.Random(kind), set()
    for _ in range(30):
        parts = [
            part(f"p{i}", f"{rng.choice([50, 300, 20000])} yr", test_interval=rng.choice(["1 yr", "2 yr"]))
            | rng.choice([{}, {"test_duration": "30 h"}, {"test_coverage": 0}, {"first_test": "0.5 yr"}])
            for i in range(rng.choice([2, 2, 3, 6]))
        ]
        names, redundant = [row["name"] for row in parts], rng.random() < 0.3
        before = joined(kind, parts, redundant).unavailability
        target = before * rng.choice([0.3, 0.7, 0.95])
        said = {note.key: note.values for note in notes(joined(kind, parts, redundant, target=target))}
        for key in said.keys() & {"target_remedy", "more_tests"}:
            chosen = said[key]["names"]
            after = joined(kind, halved(parts, chosen, said[key]["first_tests"]), redundant, target=target)
            assert said[key]["after"] == exactly(after.unavailability, 1e-9)
            assert after.unavailability < before
            assert after.meets_target == (key == "target_remedy")
            seen |= {key, "all" if len(chosen) == len(names) else "some"}
        if len(parts) < 5 and "target_remedy" not in said:
            subsets = [chosen for size in (1, 2, 3) for chosen in combinations(names, size)]
            best = min(joined(kind, halved(parts, chosen, chosen), redundant).unavailability for chosen in subsets)
            assert best > (before * (1 - 1e-9) if "more_tests_do_not_help" in said else target)
    assert seen == {"some", "all", "target_remedy", "more_tests"}


@pytest.mark.parametrize(
    ("slow", "words"), [(0, "every tested part"), (1, "every tested part except p0"), (3, "only p3 and p4")]
)
def test_advice_on_more_tests_names_all_the_parts_that_it_changes(slow, words):
    parts = [
        part(f"p{i}", "1e5 yr", test_interval="1 yr", test_duration="1 d", first_test=f"{i + 1} mo")
        for i in range(slow)
    ]
    parts += [part(f"p{i}", "100 yr", test_interval="1 yr") for i in range(slow, 5)]
    target = 0.85 * joined("automation", parts).unavailability if slow == 3 else 1e-6
    assert f"Testing {words} twice as often would give" in findings(joined("automation", parts, target=target))


def test_no_schedule_is_advised_that_the_case_would_refuse():
    cause = {"name": "Design", "model": "mgl", "members": ["a", "b"], "factors": [0.001]}
    assert not STAGGERING.intersection(finding_keys(pair("automation", both=SLOW, common_causes=[cause])))
