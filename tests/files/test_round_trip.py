"""An exported workbook opens again as the cases that it was made from."""

import io
import json

import openpyxl
import pytest

import reliagui
from reliagui.core.problems import Refusal
from reliagui.files import exports
from reliagui.files.examples import examples_of
from reliagui.files.importers.exported import exported_cases
from reliagui.files.tables.table_file import book_from
from reliagui.project.project import Project
from reliagui.project.reporting import json_results
from reliagui.report.dossier import Contents, Section
from reliagui.report.excel.input_marks import CLOSING
from reliagui.studies.kinds import KIND_KEYS
from tests.helpers import exactly, example, machine, run

BOTH = pytest.mark.parametrize("is_summary", [True, False], ids=["summary", "full"])
ONLY_INPUTS = frozenset({Section.INPUTS})
STATION = {"name": "North", "machines": [machine("G", 60, count=3)], "load": 150, "repair_crews": 1}


def exported(content, is_summary=True, sections=ONLY_INPUTS):
    return exports.workbook_of(content, Project(content).reports(), Contents(is_summary, sections))


def reopened(data):
    return exported_cases(book_from(data))


def results(content):
    """Flat, for a comparison within rounding. Bands are left out."""

    def flat(value, path):
        items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else None
        return [(path, value)] if items is None else [pair for k, v in items for pair in flat(v, f"{path}/{k}")]

    project = Project(content)
    solved = map(project.result, project.cases)
    return dict(pair for own in solved for pair in flat(json_results(own, own.keys), own.study.name))


def same_as(content):
    return {key: exactly(own, 1e-9) if isinstance(own, float) else own for key, own in results(content).items()}


def edited(data, edit):
    book, output = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    edit(book)
    book.save(output)
    return output.getvalue()


def row_of(sheet, text):
    return next(cell.row for cell in sheet["A"] if cell.value == text)


EXAMPLES = [examples_of(key)[0] for key in KIND_KEYS]
EXAMPLES += [example("station", "Repair crews"), example("station", "Hydro"), examples_of("teleprotection")[3]]


@BOTH
@pytest.mark.parametrize("item", EXAMPLES, ids=lambda item: item.path.stem)
def test_each_kind_gives_the_same_results_again(item, is_summary):
    content = item.content()
    assert results(reopened(exported(content, is_summary)).content) == same_as(content)


@BOTH
@pytest.mark.parametrize(
    "keys",
    [
        {"load": [100.0 + hour for hour in range(30)]},
        {"load": [100.0 + hour for hour in range(30)], "load_step": "1 h"},
        {"load": [100, 130, -999], "load_step": "15 min", "load_clock": {"start": "2031-01-01", "gaps": [[1, 2]]}},
        {"costs": {"fixed": 0}, "crew_rule": "shared", "lole_target": "1 d", "notes": "Two\nlines"},
        {"costs": {"lost_load": "2000 to 9000", "fixed": 24e6}, "common_cause": "0.01 to 0.1 /yr"},
        {"machines": [machine("Total", 60), machine("Total", 60), machine("12", 60)]},
    ],
    ids=["hours", "step", "clock", "settings", "ranges", "names"],
)
def test_a_station_comes_back_whole(keys, is_summary):
    content = {"station": [STATION | keys]}
    again = reopened(exported(content, is_summary)).content
    assert results(again) == same_as(content)
    assert again["station"][0].get("notes") == keys.get("notes")
    assert again["station"][0].get("costs", {}).get("lost_load") == keys.get("costs", {}).get("lost_load")


def test_edits_in_the_workbook_count():
    def edit(book):
        front = book["Summary"]
        front.cell(row_of(front, "Load"), 2, 100)
        front.cell(row_of(front, "LOLE target"), 3, "d")
        book["Machines"].append(["H", 1, 20, "2 /yr", 5])

    (case,) = reopened(edited(exported({"station": [STATION]}), edit)).content["station"]
    assert (case["load"], case["lole_target"], case["repair_crews"]) == (100, "2.4 d", 1)
    assert case["machines"][1] == {"name": "H", "count": 1, "capacity": 20, "failure": "2 /yr", "repair": "5 h"}


def test_a_column_that_was_renamed_is_recognised_like_any_other():
    data = edited(exported({"station": [STATION]}), lambda book: book["Machines"].cell(1, 5, "MTTR (d)"))
    assert reopened(data).content["station"][0]["machines"][0]["repair"] == "10 d"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda book: setattr(book["Machines"], "title", "Units"), 'there is no sheet "Machines"'),
        (lambda book: book["Summary"].cell(row_of(book["Summary"], "Repair crews"), 1, "Repair crew"), "did you mean"),
        (lambda book: book["Summary"].cell(row_of(book["Summary"], "Crew rule"), 1, "Load"), "is there twice"),
        (lambda book: book["Summary"].cell(row_of(book["Summary"], "Input: Settings"), 1, "Mine"), "under the title"),
    ],
)
def test_a_workbook_that_is_out_of_shape_is_refused_with_the_place(edit, words):
    with pytest.raises(Refusal, match=f'sheet "Summary".*{words}'):
        reopened(edited(exported({"station": [STATION]}), edit))


@BOTH
def test_a_link_comes_back_as_its_value_and_says_so(is_summary):
    linked = STATION | {"common_cause": {"value": "Flood"}}
    content = {"value": [{"name": "Flood", "value": f"{1 / 7} /yr"}], "station": [linked]}
    again = reopened(exported(content, is_summary))
    assert results(again.content) == same_as(content)
    assert 'linked inputs have come back as values: "Common cause"' in again.notes[1]


def test_the_command_line_opens_every_case_and_one_sheet_only_with_a_warning(capsys, tmp_path):
    path, item = tmp_path / "a.xlsx", example("station", "Repair crews")
    first = json.loads(run(capsys, item.path, "--summary", "--xlsx", path, "--json", "--only", "lole_h")[1])
    status, output, warnings = run(capsys, path, "--json", "--only", "lole_h")
    assert (status, json.loads(output)) == (0, first)
    assert warnings.count("Warning") == 1
    assert "settings, such as a load or crews, are not" in run(capsys, path, "--sheet", "1 Machines")[2]


def test_an_export_without_the_marks_says_that_its_settings_are_not_read(tmp_path):
    def edit(book):
        book["Summary"].cell(row_of(book["Summary"], CLOSING), 1, "")

    (tmp_path / "a.xlsx").write_bytes(edited(exported({"station": [STATION]}, False), edit))
    with pytest.warns(UserWarning, match="Machines|results can differ") as caught:
        assert reliagui.load(tmp_path / "a.xlsx")[0].load is None
    assert "results can differ" in str(caught[-1].message)
