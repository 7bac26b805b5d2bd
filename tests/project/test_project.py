import pytest

from reliagui.core.problems import Refusal
from reliagui.project.project import CaseId, Project
from tests.helpers import exactly, machine, run

FIRST, SECOND = CaseId("station", 0), CaseId("station", 1)
SMALL, LARGE = ({"name": f"{count} units", "machines": [machine(count=count)]} for count in (2, 3))


def test_a_result_is_kept_until_its_own_inputs_change():
    project = Project({"station": [SMALL, LARGE]})
    tables = [project.result(case).table for case in project.cases]
    later = project.edited({"station": [{**SMALL, "name": "renamed", "notes": "n"}, {**LARGE, "repair_crews": 1}]})
    assert (later.result(FIRST).table, later.result(FIRST).study.name) == (tables[0], "renamed")
    assert later.result(SECOND).table is not tables[1]
    assert project.result(SECOND).expected_output_mw == exactly(180 / 1.01)


def test_a_result_follows_its_case_to_another_place():
    project = Project({"station": [SMALL, LARGE]})
    table = project.result(SECOND).table
    assert project.edited({"station": [LARGE]}).result(FIRST).table is table


def test_a_bad_case_does_not_block_the_others():
    project = Project({"station": [{"name": "bad", "machines": []}, LARGE]})
    assert project.result(SECOND).installed_mw == 180
    with pytest.raises(Refusal, match='station "bad", machines'):
        project.studies()


def test_a_comparison_stays_within_its_own_file(tmp_path, capsys):
    for name, megawatts in (("a", 111), ("b", 222)):
        rows = f'machines = [{{name = "G", capacity = {megawatts}, failure = 0, repair = 0}}]\n'
        cases = f'[[station]]\nname = "base"\n{rows}[[station]]\nname = "{name}"\ncompare_with = ["base"]\n{rows}'
        (tmp_path / f"{name}.relia").write_text(f"format = 1\n{cases}")
    assert run(capsys, tmp_path / "a.relia", tmp_path / "b.relia")[1].count("The inputs are the same.") == 2
