import pytest

import reliagui
from reliagui.files.examples import examples_of
from reliagui.project.project import Project
from reliagui.report.model import Chart, Note, Table
from reliagui.studies.kinds import KIND_KEYS
from reliagui.tools.differences import differing_inputs
from tests.helpers import exactly, machine, study
from tests.models import diagram, part
from tests.tools.pages import what_matters


def compared(kind, first, second):
    report = Project(
        {kind: [{"name": "case", **first, "compare_with": ["other"]}, {**second, "name": "other"}]}
    ).reports()[0]
    pages = [page for page in report.pages if page.group == "Compare"]
    return [pages[0].blocks()[-1], *(page.blocks()[0] for page in pages[1:])]


def test_figures_with_their_change_and_the_inputs_that_differ():
    figures, inputs, _ = compared(
        "station", {"machines": [machine(count=2)]}, {"machines": [machine(count=3)], "load": 9}
    )
    assert figures.rows[0] == ["Expected output (MW)", exactly(120 / 1.01), exactly(180 / 1.01), exactly(0.5)]
    assert sorted(inputs.rows) == [["G: Count", "2", "3"], ["Load", "–", "9 MW"]]


def test_curves_in_hours_and_in_years_are_laid_over_in_one_unit():
    chart = compared("teleprotection", diagram([part("a")], time="10 h"), diagram([part("a")], time="1 yr"))[2]
    assert (chart.x.unit, [series.x[-1] for series in chart.series]) == ("h", [100, 87_600])


def test_the_tornado_ranks_by_effect():
    raw = diagram([part("a", "1 /yr"), part("b", "10 yr")], {"name": "t", "kind": "series", "members": ["a", "b"]})
    chart, table = what_matters(study("teleprotection", **raw, what_matters={"figure": "mttf_h", "factor": "2"}))
    assert (list(chart.categories), chart.baseline) == (["a: Failure", "b: Failure"], exactly(8760 / 1.1))
    assert table.rows[0] == ["a: Failure", "0.5 /yr", exactly(8760 / 0.6), "2 /yr", exactly(8760 / 2.1)]


@pytest.mark.parametrize("key", KIND_KEYS)
def test_every_kind_can_be_compared_and_explained(key):
    first = reliagui.load(examples_of(key)[0].path)[0]
    holds_only_facts = key == "outage_log"
    assert [type(block) for block in what_matters(first)] == [Note if holds_only_facts else Chart, Table]
    assert isinstance(compared(key, first.typed, examples_of(key)[-1].content()[key][0])[0], Table)


def test_members_of_a_common_cause_move_together():
    _, table = what_matters(reliagui.load(examples_of("teleprotection")[2].path)[0])
    assert all(row[2] and row[4] for row in table.rows)


def test_an_input_that_removes_the_optimum_ranks_first():
    sides = {"primary": {"monitoring": "85 %"}, "backup": {"monitoring": "100 %"}}
    note, chart, table = what_matters(study("test_interval", **sides, what_matters={"figure": "optimum_h"}))
    assert (table.rows[0][0], table.rows[0][3:]) == ("Primary: Monitoring", ["100 %", None])
    assert "Primary: Monitoring" in note.values["names"]
    assert chart.categories[0] == "Primary: Monitoring (no finite value)"


def _relay(rate, parameter):
    states = [{"name": "up"}, {"name": "down", "failed": True}]
    transitions = [{"from": "up", "to": "down", "rate": rate}]
    return {"initial": "up", "mission_time": "1 yr", "states": states, "transitions": transitions} | {
        "parameters": {"p": parameter}
    }


def _outage(share, **more):
    return {"machines": [{"name": "G", "capacity": 60, "forced_outage_rate": share, "repair": "1 d", **more}]}


@pytest.mark.parametrize(
    ("kind", "first", "second", "rows"),
    [
        ("station", _outage("4 %"), _outage(0.04, count=1, repair="24 h", capacity="60 MW"), []),
        ("station", _outage("4 %"), _outage(0.05, count=2), [["G: Count", "1", "2"], ["4 %", "0.05"]]),
        ("station", {"machines": [machine()]}, {"machines": [machine(failure="8.76 /yr")], "common_cause": "0 /h"}, []),
        ("test_interval", {}, {"primary": {"failure": "0.02 /yr", "monitoring": 0}, "line_repair": "0.5 /h"}, []),
        ("markov", _relay(0.1, "1 d"), _relay("10 h", "24 h"), []),
        ("markov", _relay("2 * p", "10 h"), _relay("2*p", "0.1 /h"), [["p: Value", "10 h", "0.1 /h"]]),
    ],
)
def test_inputs_differ_by_meaning_and_not_by_spelling(kind, first, second, rows):
    found = differing_inputs([study(kind, **first), study(kind, **second)])
    assert [row[-len(wanted) :] for row, wanted in zip(found, rows, strict=True)] == rows


@pytest.mark.parametrize(
    ("crews", "order", "labels"),
    [
        ({"repair_crews": 1}, "AB", ["Repair crews"]),
        ({"repair_crews": 1}, "BA", ["Repair crews", "Order of the machines"]),
        ({"repair_crews": 1, "crew_rule": "shared"}, "BA", ["Repair crews", "Crew rule"]),
        ({}, "BA", []),
    ],
)
def test_the_order_of_machines_differs_only_where_it_does_and_counts(crews, order, labels):
    first = study("station", machines=[machine(name) for name in "AB"])
    second = study("station", machines=[machine(name) for name in order], **crews)
    assert {row[0] for row in differing_inputs([first, second])} == set(labels)


def test_a_figure_that_no_case_has_is_not_compared():
    labels = [row[0] for row in compared("test_interval", {}, {"line_faults": "2 /yr"})[0].rows]
    assert "Optimum interval (h)" in labels
    assert not any("in use" in label for label in labels)


def test_a_small_count_is_moved_and_found_to_matter():
    devices = [{"name": "A", "correct": 100, "false": 0, "refused": 1}]
    _, table = what_matters(study("field_record", period="1 yr", devices=devices))
    assert table.rows[0] == ["A: Refused", "0", 1, "2", exactly(100 / 102)]


def test_an_added_part_is_one_difference():
    one = {"name": "a", "failure": "1 /yr"}
    cases = ([one], [{**one, "failure": "2 /yr"}, {"name": "b", "failure": "3 /yr", "repair": "8 h"}])
    studies = [study("teleprotection", mission_time="1 yr", top="a", components=rows) for rows in cases]
    added = ["Components: b", "–", "Failure: 3 /yr; Repair: 8 h"]
    assert differing_inputs(studies) == [["a: Failure", "1 /yr", "2 /yr"], added]
    assert differing_inputs(studies[::-1])[1] == [added[0], added[2], added[1]]
