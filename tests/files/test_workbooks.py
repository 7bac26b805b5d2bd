import datetime
import io
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from reliagui.core.problems import Refusal, TooLarge
from reliagui.files.tables.table_file import book_from
from reliagui.files.tables.workbooks.xml_spreadsheet import NAMESPACE
from tests.files.test_fleets import banks, notes
from tests.files.test_tables import xlsx

HEADINGS = ["Name", "Count", "Capacity\n(MW)", "FOR", "MTTR"]
needs_office = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def sheet_of(*rows, merged=()):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    return sheet


def saved(sheet, *replacements):
    first, second = io.BytesIO(), io.BytesIO()
    sheet.parent.save(first)
    with zipfile.ZipFile(first) as source, zipfile.ZipFile(second, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for old, new in replacements:
                text = text.replace(old, new)
            target.writestr(name, text)
    return second.getvalue()


def awkward():
    sheet = sheet_of(
        ["Illustrative fleet"], HEADINGS, ["A", 3, 80, 0.0149, 8.5 / 24], ["B", None, 40, 0.02, 30 / 24],
        ["Tall", 1, 10, 0.1, "5 h", "first remark"], [None] * 5 + ["second remark"],
        merged=["A1:E1", "B3:B4", *(f"{column}5:{column}6" for column in "ABCDE")],
    )  # fmt: skip
    sheet["E3"].number_format = sheet["E4"].number_format = "h:mm"
    sheet["D3"].number_format = "0%"
    sheet.row_dimensions[4].hidden = True
    old = sheet.parent.create_sheet("Old", 0)
    old.sheet_state, sheet.parent.active = "hidden", 1
    old.append(HEADINGS)
    old.append(["Z", 1, 1, 0.5, "1 h"])
    return sheet


def check_awkward(data):
    assert banks(data) == [(3, 80, 0.0149, 8.5), (3, 40, 0.02, 30), (1, 10, 0.1, 5)]
    assert "Hidden rows are read like the others: 4." in notes(data)
    assert "merged cell holds for each of its rows" in notes(data)


STRICT = [
    ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
    (
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    ),
]


@pytest.mark.parametrize("replacements", [[], STRICT], ids=["transitional", "strict"])
def test_merged_hidden_and_formatted_cells(replacements):
    check_awkward(saved(awkward(), *replacements))


@needs_office
@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx"])
def test_the_same_as_a_spreadsheet_saves_it(tmp_path, kind):
    (path := tmp_path / "fleet.xlsx").write_bytes(saved(awkward()))
    profile = f"-env:UserInstallation={(tmp_path.parent / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path / "out", path]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    check_awkward((tmp_path / "out" / f"fleet.{kind}").read_bytes())


def test_an_xml_spreadsheet():
    def cell(kind, value, more=""):
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data><Comment><Data>7</Data></Comment></Cell>'

    rows = [
        [cell("String", heading) for heading in HEADINGS],
        [cell("String", "A"), cell("Number", 3, 'ss:MergeDown="1"'), cell("Number", 80), cell("Number", 0.0149),
         cell("DateTime", "1899-12-31T08:30:00.000")],
        [cell("String", "B"), cell("Number", 40, 'ss:Index="3"'), cell("Number", 0.02),
         cell("DateTime", "1900-01-01T06:00:00.000")],
    ]  # fmt: skip
    table = "".join(f"<Row>{''.join(row)}</Row>" for row in rows)
    text = (
        f'<Workbook xmlns="{NAMESPACE}" xmlns:ss="{NAMESPACE}"><Worksheet><Table>{table}</Table></Worksheet></Workbook>'
    )
    assert banks(text) == [(3, 80, 0.0149, 8.5), (3, 40, 0.02, 30)]


def test_a_hidden_sheet_is_read_when_nothing_else_fits():
    sheet = awkward()
    sheet.delete_rows(2, 9)
    assert banks(saved(sheet)) == [(1, 1, 0.5, 1)]
    assert "hidden one" in notes(saved(sheet))


def test_headings_in_two_tiers():
    tiers = [["Name", "Capacity (MW)", None, "Outage data"], [None, "Min", "Max", "MTTF (h)", "MTTR (h)"]]
    sheet = sheet_of(*tiers, ["A", 20, 80, 960, 40], merged=["A1:A2", "B1:C1", "D1:E1"])
    assert banks(saved(sheet)) == [(1, 80, 0.04, 40)]


@pytest.mark.parametrize("column", range(5))
def test_a_formula_without_a_value_is_not_an_empty_cell(column):
    row = ["A", 1, 80, 0.04, "8 h"]
    row[column] = "=2*2"
    for data in (saved(sheet_of(HEADINGS, row)), xlsx(S=[HEADINGS, row])):
        with pytest.raises(Refusal, match=r"row 2.*formula with no stored value"):
            banks(data, skip_incomplete=True)


def test_a_formula_with_a_value():
    data = saved(sheet_of(HEADINGS, ["A", "=2*2", 80, 0.04]), ("<v />", "<v>4</v>"), ("<v></v>", "<v>4</v>"))
    assert banks(data) == [(4, 80, 0.04, None)]


@pytest.mark.parametrize("iso_dates", [False, True])
@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_and_times(iso_dates, from_1904):
    cells = (datetime.datetime(2031, 3, 30, 2, 5), datetime.time(0, 0), datetime.time(23, 55))
    sheet = sheet_of(cells)
    sheet.parent.iso_dates = iso_dates
    if from_1904:
        sheet.parent.epoch = datetime.datetime(1904, 1, 1)
    assert book_from(saved(sheet)).sheets[0].rows == [cells]


def test_a_unit_in_the_number_format():
    assert banks(xlsx(S=[HEADINGS, ["A", 1, (80000, '#,##0 "kW"'), (4, '0"%"'), (2, '0.0\\ "d"')]])) == [
        (1, 80, 0.04, 48)
    ]


def test_an_oversized_sheet_is_refused_before_its_cells_are_read(monkeypatch):
    monkeypatch.setattr("reliagui.files.tables.cells.MAX_CELLS", 50)
    data = saved(sheet_of(*[[1, 2]] * 40), ("<v>1</v>", "<v>damaged</v>"))
    with pytest.raises(TooLarge, match="50 cells"):
        book_from(data)


@pytest.mark.parametrize(
    ("headings", "refusal"),
    [(["Unit", "MW", "Loss factor"], "no column is recognised"), (["Naam", "Vermogen", "Storing"], "but is hidden")],
)
def test_a_hidden_sheet_does_not_win_by_its_better_headings(headings, refusal):
    sheet = awkward().parent.create_sheet("New")
    del sheet.parent["Sheet"]
    sheet.append(headings)
    sheet.append(["A", 80, 0.04])
    with pytest.raises(Refusal, match=refusal):
        banks(saved(sheet))
    named = [("capacity", headings[1]), ("forced_outage_rate", headings[2])]
    assert banks(saved(sheet), named_columns=named) == [(1, 80, 0.04, None)]
    assert banks(saved(sheet), sheet="Old") == [(1, 1, 0.5, 1)]
