import math

import pytest

import reliagui
from reliagui.core.formatting import probability
from reliagui.studies.kinds import kind_of
from tests.models import group, part, tree

TESTED = tree([part("relay", "2 yr", test_interval="26 wk", test_duration="2 h")], group("top", "or", "relay"))


def test_one_click_makes_the_mission_whole_test_cycles(user):
    user.open_tab("Automation")
    user.give("automation", **TESTED)
    assert "whole test cycles of relay" in user.results.findings.text
    user.click("Use 52 wk")
    assert user.raw["mission_time"] == "52 wk"
    assert "whole test cycles" not in user.results.findings.text
    user.press("Ctrl+Z")
    assert user.raw["mission_time"] == "1 yr"


def test_an_export_to_open_psa_says_what_is_lost(user, tmp_path):
    user.open_tab("Automation")
    user.give("automation", **TESTED)
    with user.answering(tmp_path / "tree.xml", "OK") as seen:
        user.menu("File", "Export Open-PSA…")
    assert "test duration of relay is left out" in seen[1]
    assert (tmp_path / "tree.xml").exists()


def test_one_click_staggers_tests_that_overlap(user):
    relays = [part(name, "90 yr", test_interval="1 yr", test_duration="48 h") for name in "ab"]
    user.give("automation", **tree(relays, group("T", "and", "a", "b"), time="4 yr"))
    assert user.figures()
    user.click("Stagger")
    assert user.raw["events"][1]["first_test"] == "6 mo"


def test_the_button_stands_beside_its_own_warning(user):
    relay = part("relay", "2 yr", test_interval="4 yr")
    user.give("automation", **tree([relay, part("cable", "9 yr")], group("top", "or", "relay", "cable")))
    findings = user.results.findings
    assert findings.fix.text() == "Use 4 yr"
    assert findings.warning.text().startswith("⚠ The mission does not cover whole test cycles of relay")


def test_one_click_gives_the_members_of_a_common_cause_one_draw(user):
    pair = {
        "mission_time": "1 yr",
        "top": "pair",
        "components": [{"name": name, "failure": "0.002 to 0.01 /yr"} for name in "ab"],
        "groups": [group("pair", "parallel", "a", "b")],
        "common_causes": [{"name": "batch", "members": ["a", "b"], "beta": "5 %"}],
    }
    document = user.window.document
    document.reset({"teleprotection": [{"name": name, **pair} for name in "AB"]})
    user.open_tab("Teleprotection")
    assert "a and b have the same range but are drawn apart" in user.results.findings.text
    user.click("Share one value")
    assert "drawn apart" not in user.results.findings.text
    # With one rate, the band's end is the figure at the end of the range.
    by_hand = 1 - math.exp(-0.05 * 0.01) * (1 - math.expm1(-0.95 * 0.01) ** 2)
    bands = reliagui.solve(reliagui.build(document.content)[0]).bands
    assert bands["unreliability"].p95 == pytest.approx(by_hand, rel=0.01)
    user.choose(user.window.tab.case_list, "B")
    user.click("Share one value")
    assert document.content["value"] == [{"name": "Failure of a and b", "value": "0.002 to 0.01 /yr"}]
    assert [row["failure"] for row in user.raw["components"]] == [{"value": "Failure of a and b"}] * 2
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert "value" not in document.content


def test_a_block_shows_its_ranges_whole_and_its_tree_keeps_the_sources(user):
    relay = {"name": "relay", "failure": "0.005 to 0.02 a year", "repair": "0.5 to 2 h", "test_interval": "1 yr"}
    user.give("teleprotection", mission_time="1 yr", top="relay", components=[relay], notes="From our fault log.")
    assert user.editor.canvas.shape_of("relay").detail == "0.005 to 0.02 a year\nrepair: 0.5 to 2 h\ntests: 1 yr"
    user.click("Open as fault tree")
    assert user.raw["notes"].endswith('\nNotes on "Given": From our fault log.')


def test_figures_beside_an_availability_are_worded_for_a_reader(user):
    parts = [{"name": name, "failure": "0.02 /yr", "repair": "1 h"} for name in "abc"]
    groups = [group("line", "series", "a", "pair"), group("pair", "parallel", "b", "c")]
    user.give("teleprotection", mission_time="1 yr", top="line", components=parts, groups=groups)
    assert "under 0.001 % of the unavailability" in user.editor.case.annotations["b"].tooltip
    study = reliagui.build(user.window.document.content)[0]
    assert "Reliability without repair" in [measure.label for measure in kind_of(study).measures(study)]
    assert probability(0.9999) == "0.9999"
