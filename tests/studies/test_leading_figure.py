import pytest

from reliagui.inputs.typed import with_value
from reliagui.inputs.variables import variables_of
from reliagui.project.reporting import report_of
from reliagui.studies.kinds import kind_of
from tests.helpers import exactly, finding, finding_keys, findings, notes, page, solved
from tests.models import diagram, group, part, tree

# The supply fails least often, but it is the slowest to repair.
REPAIRED = [part("line", "1 yr", repair="1 h"), part("supply", "20 yr", repair="200 h")]
# Just after its test the relay looks better than the fuse.
TESTED = [part("relay", "2 yr", test_interval="26 wk"), {"name": "fuse", "probability": 0.002}]
KINDS = pytest.mark.parametrize("kind", ["teleprotection", "automation"])


def in_series(kind, parts, *groups, members=None, **more):
    build, word = (diagram, "series") if kind == "teleprotection" else (tree, "or")
    return solved(
        kind, **build(parts, group("top", word, *(members or [row["name"] for row in parts])), *groups, **more)
    )


def warnings(result):
    return [note for note in notes(result) if note.warning]


@KINDS
@pytest.mark.parametrize(("parts", "worst"), [(REPAIRED, "supply"), (TESTED, "relay")])
def test_everything_follows_the_leading_figure(kind, parts, worst):
    result = in_series(kind, parts)
    report, leading = report_of(result), kind_of(result.study).measures(result.study)[0]
    assert leading.of(result) == result.unavailability != result.top_chances[0]
    assert report.figures[0].value == (result.availability if parts is REPAIRED else result.unavailability)
    assert finding(result, "improve_first")["name"] == worst
    assert f"of the {leading.label.lower()}." in findings(result)
    assert report.annotations()[worst].heat == 1
    assert page(result, "Importance")[1].rows[0][0] == page(result, "Cut sets")[0].rows[0][0] == worst


@KINDS
@pytest.mark.parametrize(
    "worst", [REPAIRED[1], TESTED[0], TESTED[0] | {"monitoring": 0.5, "repair": "9 d", "test_duration": "3 d"}]
)
def test_following_the_advice_gives_what_it_says(kind, worst):
    now, other = in_series(kind, [worst, TESTED[1] | {"probability": 1e-4}]), TESTED[1] | {"probability": 1e-4}
    pair = group("pair", "parallel" if kind == "teleprotection" else "and", worst["name"], "copy")
    doubled = in_series(kind, [worst, other, worst | {"name": "copy"}], pair, members=["pair", "fuse"])
    assert finding(now, "improve_first")["share"] == exactly(1 - 1e-4 / now.unavailability, 1e-7)
    assert finding(now, "duplicate")["after"] == exactly(doubled.unavailability, 1e-7)
    importance = now.leading.importance
    assert (importance.reduction[0], importance.achievement[0]) == exactly(
        (now.unavailability / 1e-4, 1 / now.unavailability), 1e-7
    )


@KINDS
def test_a_missing_repair_time_is_named(kind):
    result = in_series(kind, [*REPAIRED, part("mast")])
    assert [(note.key, note.values) for note in warnings(result)] == [("no_repair", {"names": ["mast"]})]
    assert result.unavailability is None
    changed = in_series(kind, [*REPAIRED, part("mast", repair="1 d")])
    assert (warnings(changed), changed.unavailability > 0) == ([], True)
    assert finding(in_series(kind, [*TESTED, part("mast")]), "no_repair_or_test") == {"names": ["mast"]}
    assert not warnings(in_series(kind, [part("a"), part("mast")]))


def test_a_standby_group_is_named_as_the_obstacle():
    result = solved("teleprotection", **diagram(REPAIRED, group("S", "standby", "line", "supply"), target=0.99))
    assert finding(result, "standby_without_availability") == {"names": ["S"]}
    assert (result.meets_target, finding_keys(result)[0]) == (None, "target_not_judged")


def test_a_repair_time_that_nothing_uses_is_pointed_out():
    assert "repair_without_effect" in finding_keys(in_series("automation", [TESTED[0] | {"repair": "8 h"}]))


@KINDS
@pytest.mark.parametrize(
    ("intervals", "mission", "better"),
    [
        (["26 wk"], "1 yr", "52 wk"),
        (["6 yr"], "1 yr", "6 yr"),
        (["6 yr"], "0 h", "6 yr"),
        (["4 yr", "6 yr"], "18 yr", "24 yr"),
        (["26 wk", "5 yr"], "52 wk", "5 yr"),
        (["700.7 h"], "2000 h", "2102.1 h"),
    ],
)
def test_the_remedy_for_a_broken_test_cycle_ends_the_warning(kind, intervals, mission, better):
    parts = [part(f"p{i}", test_interval=interval) for i, interval in enumerate(intervals)]
    result = in_series(kind, parts, time=mission)
    (warning,) = warnings(result)
    assert warning.remedy.value == better
    changed = solved(kind, **with_value(result.study.typed, warning.remedy.location, better))
    assert not warnings(changed)
    if len(parts) == 1:
        assert changed.unavailability == exactly(in_series(kind, parts, time=intervals[0]).unavailability, 1e-9)


def test_tests_that_change_nothing_have_no_cycle():
    assert not warnings(in_series("automation", [TESTED[0] | {"monitoring": 1, "repair": "1 h"}]))


@KINDS
@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("99 %", "Meets the target availability of 99 %, with 99.9 %."),
        ("99.9 %", "Meets the target availability of 99.9 %"),
        ("99.9000001 %", "Misses the target availability of 99.900\u202f000\u202f1 %, with 99.9 %."),
        ("100 %", "Misses"),
        (0.001, "Meets the target unavailability of 0.001, with 0.001."),
        (0, "Misses the target unavailability of 0,"),
    ],
)
def test_the_verdict_comes_first(kind, target, words):
    result = in_series(kind, [part("a", "999 h", repair="1 h")], target=target)
    verdict = notes(result)[0]
    assert verdict.text.startswith(words)
    assert verdict.passed is result.meets_target is words.startswith("Meets")


def test_a_near_miss_shows_the_digits_that_miss():
    result = in_series("automation", [{"name": "a", "probability": 0.00100004}], target=0.001)
    assert findings(result).startswith("Misses the target mean probability of 0.001, with 0.00100004.")


def test_with_too_many_tests_the_mission_time_leads_and_says_so():
    result = in_series("automation", [part("a", test_interval="1 s")])
    assert (result.mean_probability, result.mean_shares) == (None, None)
    assert "of the top probability" in findings(result)
    assert "mean_left_out" in finding_keys(result)


def test_unlike_members_of_a_common_cause_vary_apart():
    events = [part("a", "5 yr", test_interval="1 yr"), part("b", "9 yr", test_interval="12 mo")]
    study = in_series(
        "automation", events, common_causes=[{"name": "c", "members": ["a", "b"], "factors": [0.1]}]
    ).study
    varied = {v.key: len(v.locations) for v in variables_of(type(study), study.typed) if v.row == "a"}
    assert varied == {"events.failure": 1, "events.test_interval": 2}
