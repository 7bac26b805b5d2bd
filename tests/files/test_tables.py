import io
import json
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from reliagui.core.problems import Refusal
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.studies.station.inputs.station import Machine
from tests.helpers import exactly, run, study
from tests.loads import stamped

CLEAN = "Machine,Capacity (MW),Failure rate (1/yr),MTTR (h)\nGé 1,62.5,2.5,48\nST,1200,4,72.5\n"
MEANT = [("Gé 1", 62.5, 2.5 / 8760, 1 / 48), ("ST", 1200, 4 / 8760, 1 / 72.5)]


def reading(data, **answers):
    return importer_of_rows(Machine).read(
        book_from(data if isinstance(data, bytes) else data.encode()), Answers(**answers)
    )


def machines(data, **answers):
    rows = study("station", machines=reading(data, **answers).checked()).machines
    return [(row.name, *map(exactly, (row.capacity, row.failure_rate, row.repair))) for row in rows]


def load(data, **answers):
    return read_load(book_from(data if isinstance(data, bytes) else data.encode()), Answers(**answers))


def xlsx(**sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_number(r, c, cell[0], book.add_format({"num_format": cell[1]}))
                    elif cell == "#DIV/0!":
                        sheet.write_formula(r, c, "=1/0", None, cell)
                    else:
                        sheet.write(r, c, cell)
    return output.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("Capacity (MW)", "Rated MW").replace("Failure rate (1/yr)", "FailuresPerYear"),
        CLEAN.replace(",", " \t "),
        CLEAN.replace(",", "   "),
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        "Plant list, 2026\n\n" + CLEAN.replace("\nST", "\n,,,\nST") + "Total,1262.5,,\nSource: our records\n",
        "UNIT;MW Inj;PMIN MW;PMAX MW;λ [f/yr];Repair time\n;;;;;days\nGé 1;1;2;62.5;2.5;2\nST;1;2;1200;4;72.5 h\n",
        "No.,Name,kW,MTTF (yr),μ (1/h),Fuel\n1,Gé 1,62500,0.4,0.020833333333333333,gas\n2,ST,1.2e6,0.25,72.5 h,coal\n",
    ],
)
def test_a_table_as_people_save_it_means_the_same(data):
    assert machines(data) == MEANT


def test_forced_outage_rate_as_fraction_percent_or_percent_cell():
    meant = [("A", 100, 0.04 / 0.96 / 48, 1 / 48)]
    assert machines("Unit,MW,FOR,MTTR (d)\nA,100,0.04,2") == machines("Unit,MW,FOR (%),MTTR (d)\nA,100,4,2") == meant
    table = [["Unit", "MW", "FOR (%)", "MTTR (d)"], ["A", 100, (0.04, "0%"), 2]]
    assert machines(xlsx(Notes=[["Read me"]], Fleet=table)) == meant


def test_an_open_document_sheet():
    def row(*cells):
        return f"<t:table-row>{''.join(cells)}</t:table-row>"

    def cell(text, more=""):
        return f"<t:table-cell {more}><x:p>{text}</x:p></t:table-cell>"

    spaces = " ".join(
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for p, n in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    twice = cell("10", 'o:value-type="float" o:value="10" t:number-columns-repeated="2"')
    body = row(*map(cell, ("Unit", "MW", "MTTR (h)", "FOR (%)"))) + row(
        cell("A"), twice, cell("50 %", 'o:value-type="percentage" o:value="0.5"')
    )
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<o:d {spaces}><t:table t:name="S">{body}<t:table-row t:number-rows-repeated="1048000"/></t:table></o:d>',
        )
    assert machines(output.getvalue()) == [("A", 10, 0.1, 0.1)]


def test_zeros_mean_never_fails_with_a_warning():
    found = reading("Unit,MW,FOR,MTTF Hr,MTTR Hr\nPV,0,0,0,0\nCT,20,0.1,450,50\n")
    assert [(row["failure"], row["repair"]) for row in found.checked()] == [(0, 0), ("450 h", "50 h")]
    assert 'never fail: "PV"' in " ".join(found.notes)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.replace(" (1/yr)", ""), 'column "Failure rate": it has no unit'),
        (CLEAN.replace("(MW)", "(MVA)"), 'unit "MVA"'),
        (CLEAN.replace("(1/yr)", "(h)"), "a rate or a time"),
        (CLEAN.replace(",4,", ",#DIV/0!,"), 'row 3 "ST", column "Failure rate .*#DIV/0!'),
        (xlsx(S=[["Unit", "MW", "MTTF (h)", "MTTR (h)"], ["A", 1, "#DIV/0!", 2]]), 'row 2 "A".*#DIV/0!'),
        (CLEAN + "GT 3,40,,\n", '"GT 3": it has no outage data'),
        (CLEAN + "GT 3,40,5,2,48\n", "more cells than"),
        ("Unit,MW,FOR,MTTF (h),MTTR (h)\nA,1,0.20,450,50", '"FOR" contradicts'),
        ("Unit,MW,λ (1/yr),MTTF (h),MTTR (h)\nA,1,2.0,450,50", "contradicts"),
        ("Unit,Summer capacity,Winter capacity,FOR,MTTR (h)\nA,90,100,0.1,5", "contradicts"),
        ("Unit,MW,FOR,MTTR (h)\nA,1,4,50", '"4 %"'),
        ("Unit;MW;MTTF (h);MTTR (h)\nA;1.200;450;50", "could mean 1.200 or 1200"),
        ("Unit,PMin MW,FOR,MTTR (h)\nA,1,0.1,5", "recognised as capacity"),
        (xlsx(A=[["MW", "FOR", "MTTR (h)"], [1, 0.1, 5]], B=[["MW", "FOR", "MTTR (h)"], [2, 0.1, 5]]), "all fit"),
        (b"PK\x03\x04 broken", "damaged"),
        ("1\n" * 2_100_000, "2,000,000 rows"),
    ],
)
def test_nothing_is_guessed(data, words):
    with pytest.raises(Refusal, match=words):
        machines(data)


def test_a_workbook_that_unpacks_to_an_absurd_size():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**26))
    with pytest.raises(Refusal, match="unpacks to 64 MiB"):
        book_from(output.getvalue())


def test_the_users_choices_settle_a_question():
    assert (
        machines(CLEAN.replace(" (1/yr)", "").replace("MTTR", "Zeit"), units={2: "/yr"}, column_keys={3: "repair"})
        == MEANT
    )


@given(
    st.sampled_from([CLEAN, stamped(range(4))]),
    st.lists(st.tuples(st.integers(0, 120), st.text(',;"\n\t.%0-e9 /:(#é\0', max_size=4)), max_size=4),
)
def test_a_damaged_table_gives_rows_or_a_refusal(text, damage):
    for position, junk in damage:
        text = text[:position] + junk + text[position + 2 :]
    for read in (machines, lambda data: load(data).checked()):
        try:
            assert read(text)
        except Refusal as refusal:
            assert str(refusal)


def test_from_the_command_line(capsys, tmp_path):
    (table := tmp_path / "fleet.csv").write_text("Unit,MW,FOR (%),MTTR (d)\nA,100,4,2\nTotal,100,,\n")
    (hours := tmp_path / "load.csv").write_text(stamped(range(2), [50, 150]))
    status, out, err = run(capsys, table, "--load", hours, "--json", "--save", tmp_path / "kept.relia")
    assert (status, json.loads(out)["studies"][0]["results"]["lole_h"]) == (0, exactly(1.04))
    assert "Skipped 1 row: 3 (Total)" in err
    assert run(capsys, tmp_path / "kept.relia", "--json")[1] == out
    assert run(capsys, table, "--xlsx", table)[0] == 2
