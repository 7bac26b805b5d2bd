import pytest

import reliagui
from tests.helpers import run


def opened(tmp_path, headings, cells):
    (path := tmp_path / "fleet.csv").write_text(f"Name;Count;MW;FOR;MTTR (h);{headings}\nA;2;80;0.04;48;{cells}\n")
    return path


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Overhaul (wk)", "3"),
        ("Overhaul weeks", "3"),
        ("Overhaul", "21 d"),
        ("Overhaul (weeks/yr)", "3"),
        ("Overhaul days per year", "21"),
        ("Annual overhaul [h]", "504"),
        ("overhaul_duration_h", "504"),
    ],
)
def test_the_length_of_an_overhaul(tmp_path, heading, cell):
    (station,) = reliagui.load(opened(tmp_path, heading, cell))
    assert station.machines[0].overhaul == 504


def test_its_weeks_and_window_also_through_an_exported_workbook(tmp_path, capsys):
    path = opened(tmp_path, "overhaul;overhaul_weeks;overhaul_window", "3 wk;auto, 28;10-20")
    assert run(capsys, path, "--xlsx", tmp_path / "out.xlsx")[0] == 0
    with pytest.warns(UserWarning, match="It is an export"):
        exported = reliagui.load(tmp_path / "out.xlsx")
    for (station,) in (reliagui.load(path), exported):
        (row,) = station.machines
        assert (row.overhaul, row.overhaul_weeks, row.overhaul_window) == (504, (None, 28), (10, 20))


def test_a_length_without_a_unit_is_a_question(tmp_path, capsys):
    status, _, said = run(capsys, opened(tmp_path, "Overhaul", "3"))
    assert (status, "no unit" in said) == (2, True)


@pytest.mark.parametrize("heading", ["Last overhaul", "Overhaul interval (yr)", "Overhaul cost"])
def test_other_facts_about_overhauls_are_not_taken(tmp_path, heading):
    with pytest.warns(UserWarning, match="not used|Taken") as notes:
        assert reliagui.load(opened(tmp_path, heading, "3"))[0].machines[0].overhaul is None
    assert not [note for note in notes if "No overhauls" in str(note.message)]


def test_maintenance_is_pointed_out_and_taken_when_chosen(tmp_path, capsys):
    path = opened(tmp_path, "Maintenance weeks", "3")
    _, printed, said = run(capsys, path, "--only", "overhaul_weeks")
    assert '{"A": []}' in printed
    assert 'No overhauls are taken, so the risk may be understated. If "Maintenance weeks"' in said
    assert '{"A": [1, 4]}' in run(capsys, path, "--only", "overhaul_weeks", "--column", "overhaul=Maintenance weeks")[1]
