"""A variant that `evaluate` solves equals the same case typed anew, apart from the plan that it keeps."""

import pytest

from reliagui.core.problems import Refusal
from reliagui.inputs.links import VALUES
from reliagui.inputs.typed import with_values
from reliagui.project.project import CaseId, Project
from reliagui.tools.evaluate import BaseCase, evaluate, figures_with
from tests.helpers import exactly, example, machine, solved, study

STATION = CaseId("station", 0)


def test_no_change_gives_the_result_of_the_base_case():
    result = solved("station", machines=[machine()])
    assert evaluate(BaseCase(result.study, result), {}) is result


def test_changes_can_set_add_and_remove_rows_and_leave_the_base_case_alone():
    rows = [machine(name=name, capacity=capacity) for name, capacity in (("A", 10), ("B", 20), ("C", 30))]
    base = BaseCase(study("station", machines=rows))
    added = [machine(name="D", capacity=7), machine(name="E", capacity=3)]
    changes = {("machines", 0): None, ("machines", 2, "capacity"): 45, ("load",): 60}
    variant = evaluate(base, changes | {("machines", 4): added[1], ("machines", 3): added[0]})
    typed_anew = solved("station", machines=[rows[1], rows[2] | {"capacity": 45}, *added], load=60)
    assert variant.study.typed == typed_anew.study.typed
    assert variant.lole_h == typed_anew.lole_h
    assert [row["capacity"] for row in base.study.typed["machines"]] == [10, 20, 30]


def test_a_named_value_changes_in_all_its_uses_together_with_a_change_of_the_case():
    rows = [machine(name=name, repair={"value": "Repair"}) for name in "AB"]
    content = {"value": [{"name": "Repair", "value": "40 h"}], "station": [{"name": "S", "machines": rows}]}
    variant = evaluate(Project(content).base_case(STATION), {(VALUES, "Repair"): "90 h", ("load",): 30})
    edited = with_values(content, {("value", 0, "value"): "90 h", (*STATION, "load"): 30})
    assert variant.lole_h == exactly(Project(edited).result(STATION).lole_h)
    assert [row.repair for row in variant.study.machines] == [1 / 90] * 2


def test_a_draw_keeps_the_plan_and_a_chosen_change_is_planned_anew():
    project = Project(example("test_plan", "").content())
    base = project.base_case(project.cases[0])
    changes = {("lines", row, "line_faults"): "30 /yr" for row in range(0, len(base.study.lines), 2)}
    assert evaluate(base, changes, is_draw=True).plan == base.result.plan
    assert evaluate(base, changes).plan != base.result.plan


def test_a_refusal_names_the_field_by_its_label():
    base = BaseCase(study("station", machines=[machine(name="G1")]))
    with pytest.raises(Refusal, match='machine "G1", Capacity'):
        figures_with(base, {("machines", 0, "capacity"): -1}, [])
