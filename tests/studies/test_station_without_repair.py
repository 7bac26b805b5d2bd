import pytest

from reliagui.core.problems import Refusal
from reliagui.project.reporting import json_results, report_of
from reliagui.report.model import Note
from reliagui.studies.markov.conversions import from_station
from tests.helpers import every_block, exactly, finding, finding_keys, findings, machine, page, refusal, solved

UNTIMED = {"name": "Old", "count": 2, "capacity": 40, "forced_outage_rate": 0.1}
TIMED = machine("New", 30, "190 h", "10 h")


@pytest.mark.parametrize("load", [75, [20, 75, 100] * 8])
@pytest.mark.parametrize("repair", ["1 h", "3 wk"])
def test_only_what_needs_a_frequency_is_lost(load, repair):
    known = json_results(solved("station", machines=[{**UNTIMED, "repair": repair}, TIMED], load=load), [])
    found = json_results(solved("station", machines=[UNTIMED, TIMED], load=load), [])
    assert known["lolf"] > 0
    for key, value in found.items():
        same = known[key] if key in ("overhaul_weeks", "meets_target") or not value else exactly(known[key], 1e-9)
        assert value == (None if key in ("lolf", "mean_time_to_first_loss_h") else same)


def test_every_page_copes_and_says_why():
    result = solved("station", machines=[UNTIMED, TIMED], load=75)
    assert result.lolp == exactly(1 - 0.9**2)
    assert every_block(result)
    why = '"Old" has no repair time'
    assert finding(result, "loss_share")["lolp"] == result.lolp
    assert why in findings(result)
    assert why in " ".join(report_of(result).method)
    for title in ("Over time", "Load indices", "Matrix"):
        note = page(result, title)[-1]
        assert isinstance(note, Note)
        assert why in note.text
    table = page(result, "Capacity table")[1]
    assert [column.label for column in table.columns] == ["Capacity", "Probability", "This or less"]
    assert why in table.note
    assert "/h" not in repr(page(result, "Diagram"))
    with pytest.raises(Refusal, match=why):
        from_station(result)


@pytest.mark.parametrize("load", [0, 500])
def test_a_load_that_is_always_or_never_carried_raises_no_question_of_how_often(load):
    assert "no_frequencies" not in finding_keys(solved("station", machines=[UNTIMED], load=load))


@pytest.mark.parametrize(
    ("case", "key"),
    [
        ({"machines": [UNTIMED, TIMED], "repair_crews": 1}, "repair_crews"),
        ({"machines": [UNTIMED, TIMED], "common_cause": "1 /yr"}, "common_cause"),
        ({"machines": [{**UNTIMED, "derated": {"capacity": 5, "failure": "1 /yr", "repair": "5 h"}}]}, "derated"),
        ({"machines": [{"name": "Old", "capacity": 40, "failure": "2 /yr"}]}, "missing"),
        ({"machines": [{"name": "Old", "capacity": 40, "failure": 0}], "common_cause": "1 /yr"}, "missing"),
    ],
)
def test_what_depends_on_the_repair_time_is_refused(case, key):
    text = refusal("station", **case)
    assert all(word in text for word in (key, '"Old"', "repair"))


def test_a_machine_that_never_fails_needs_no_repair_time():
    perfect = {"name": "Tie", "capacity": 10, "forced_outage_rate": 0}
    assert solved("station", machines=[perfect, TIMED], load=35).lolf == exactly(8760 / 200)
