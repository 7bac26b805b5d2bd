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
