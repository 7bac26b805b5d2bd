"""Files with nothing to take, and rows of units, in every importer."""

import pytest

from reliagui.core.problems import Refusal
from reliagui.files.importers.lines import read_lines
from reliagui.files.importers.lives import read_lives
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.outage_log.reader import read_log
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.studies.station.inputs.station import Machine
from tests.files.test_tables import xlsx
from tests.helpers import example, run

EMPTY = {
    "nothing.csv": b"",
    "blank.csv": b" \r\n\r\n\t\r\n",
    "commas.csv": b",,,\n,,,\n",
    "utf8-mark.csv": b"\xef\xbb\xbf",
    "utf16-mark.csv": b"\xff\xfe",
    "separator.csv": b"sep=;\n",
    "nothing.xlsx": b"",
    "one-sheet.xlsx": xlsx(A=[]),
    "two-sheets.xlsx": xlsx(A=[], B=[]),
}
TABLES = {
    "machines": (
        importer_of_rows(Machine).read,
        "Name,Count,Capacity (MW),FOR\nA,2,60,0.04\nB,1,80,0.02",
    ),
    "lines": (
        read_lines,
        "Line,Faults per year,Primary,Back-up,Last tested\nNorth,2,S,N,2024-05-17\nSouth,1,N,S,2023-02-14",
    ),
    "log": (read_log, "Unit,Kind,Start,End\nG,forced,2023-01-14,2023-01-15\nG,planned,2023-05-14,2023-05-20"),
    "lives": (read_lives, "Name,Age (yr),Status,Count\nA,2,Failed,1\nB,7,Running,30"),
    "load": (read_load, "Time,Load (MW)\n2023-01-14 00:00,90\n2023-01-14 01:00,95\n2023-01-14 02:00,93"),
}


def values(importer, data, **answers):
    return TABLES[importer][0](book_from(data), Answers(**answers)).checked()


@pytest.mark.parametrize("importer", TABLES)
@pytest.mark.parametrize("name", EMPTY)
def test_an_empty_file_is_called_empty(importer, name):
    with pytest.raises(Refusal, match=r"^it is empty$"):
        values(importer, EMPTY[name])


@pytest.mark.parametrize("importer", TABLES)
@pytest.mark.parametrize("under", ["", "\n", "\n\n\n"])
def test_headings_alone_are_refused(importer, under):
    with pytest.raises(Refusal, match=r"no rows? under the headings"):
        values(importer, (TABLES[importer][1].partition("\n")[0] + under).encode())


@pytest.mark.parametrize("importer", TABLES)
def test_an_empty_sheet_is_passed_over_unless_it_is_chosen(importer):
    table = TABLES[importer][1]
    data = xlsx(Cover=[], Data=[line.split(",") for line in table.splitlines()])
    assert values(importer, data) == values(importer, table.encode())
    with pytest.raises(Refusal, match='the sheet "Cover" is empty'):
        values(importer, data, sheet="Cover")


@pytest.mark.parametrize("name", EMPTY)
@pytest.mark.parametrize(
    "flags",
    [[], ["--column", "age=1"], ["--from", "2023-01-01"], [example("station", "Three").path, "--load"]],
    ids=["machines", "lives", "log", "load"],
)
def test_the_command_names_the_empty_file(capsys, tmp_path, name, flags):
    (path := tmp_path / name).write_bytes(EMPTY[name])
    assert run(capsys, *flags, path) == (2, "", f"{path}: it is empty\n")


@pytest.mark.parametrize("suffix", [".relia", ".xml"])
@pytest.mark.parametrize("data", [b"", b"\n \n", b"\xef\xbb\xbf"])
def test_an_empty_study_or_fault_tree_is_refused(capsys, tmp_path, suffix, data):
    (path := tmp_path / f"a{suffix}").write_bytes(data)
    status, out, err = run(capsys, path)
    assert (status, out, err.startswith(f"{path}: "), err.count("\n")) == (2, "", True, 1)


@pytest.mark.parametrize("importer", TABLES)
@pytest.mark.parametrize("units", [",-", "-,-", "[-],[-]", "–,—", "text,(-)", "yyyy-mm-dd hh:mm,-"])
def test_a_row_of_units_that_names_none_is_not_data(importer, units):
    headings, _, rows = TABLES[importer][1].partition("\n")
    assert values(importer, f"{headings}\n{units}\n{rows}".encode()) == values(importer, f"{headings}\n{rows}".encode())


def test_a_row_of_units_may_mix_them_with_other_words():
    table = b"Name,Age,Status,Count\n-,yr,yes/no,pcs\nA,2,yes,3"
    assert values("lives", table) == [{"age": "2 yr", "failed": True, "count": 3, "label": "A"}]


def test_a_dash_at_the_top_of_a_list_of_loads_is_a_gap():
    with pytest.raises(Refusal, match="1 of 4 steps"):
        values("load", b"Load (MW)\n-\n90\n95\n93")


@pytest.mark.parametrize("slip", ["Relé.", "Rele\u0301", "Ｒｅｌé"])
def test_another_form_of_a_relay_type_is_the_same_type(slip):
    lines = values("lines", f"Line,Faults per year,Primary,Back-up\nA,1,Relé,Relé\nB,2,{slip},Relé".encode())
    assert {line["primary"] for line in lines} == {"Relé"}
