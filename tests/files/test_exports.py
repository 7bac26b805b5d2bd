import io
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

import reliagui
from reliagui.files import exports
from reliagui.files.examples import examples_of
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.inputs.links import resolved_in
from reliagui.inputs.listing import input_tables
from reliagui.inputs.schema import fields_of, validated
from reliagui.inputs.typed import value_at, with_values
from reliagui.project.project import Project
from reliagui.project.reporting import report_of
from reliagui.report.delimited import as_csv
from reliagui.report.dossier import Contents
from reliagui.studies.kinds import KIND_KEYS
from tests.helpers import exactly, example, machine, run, solved

EXAMPLES = [item for key in KIND_KEYS for item in examples_of(key) if "What if" not in item.title]
NASTY = ["=1+1", "<b>x</b>", "$\\bad{$", "<r><t>x</t></r>", "a/b:[c]*?'", "@SUM(A1)"]


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


@pytest.mark.parametrize("item", EXAMPLES, ids=lambda item: item.path.stem)
def test_exported_input_tables_import_again_unchanged(item):
    study = reliagui.load(item.path)[0]
    book = book_from(exports.workbook_of(item.content(), Project(item.content()).reports()[:1]))
    assert book.sheets[0].name == "Summary"
    for key, declared in fields_of(type(study)).items():
        if declared.many and getattr(study, key) and not any(getattr(row, "links", ()) for row in getattr(study, key)):
            table = next(table for table in input_tables(study) if table.title == declared.field.label)
            csv = book_from(as_csv([[column.heading for column in table.columns], *table.rows], ","))
            for source in (book, csv):
                rows = importer_of_rows(declared.inner).read(source, Answers(declared.field.label)).checked()
                typed = [{k: v for k, v in row.items() if k != "position"} for row in study.typed[key]]
                for read, row in zip(rows, typed, strict=True):
                    # A spreadsheet holds 15 digits, and a linked result has 17.
                    linked = resolved_in(declared.inner, row)
                    for keys, field, value in linked:
                        assert field.read(value_at(read, keys)) == exactly(field.read(value), 1e-14)
                    read = with_values(read, {use.location: use.stored for use in linked})
                    assert validated(declared.inner, read) == validated(declared.inner, row)
    if isinstance(getattr(study, "load", None), tuple):
        assert tuple(read_load(book, Answers()).checked()) == study.load


def test_a_workbook_has_real_numbers_frozen_headings_and_native_charts(capsys, tmp_path):
    assert run(capsys, example("station", "Three").path, "--xlsx", tmp_path / "a.xlsx")[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Machines working"]
    assert (sheet["B5"].value, sheet["B5"].number_format, sheet.freeze_panes) == (
        exactly(101.0**-3, 1e-14),
        "0.000E+00",
        "A2",
    )
    assert b"<c:v>Machines working</c:v>" in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/charts/chart1.xml")
    assert run(capsys, tmp_path / "a.xlsx", "--only", "expected_output_mw")[1].split()[-1].startswith("178.2178")


def test_a_table_too_long_for_a_sheet_is_cut_with_a_note(monkeypatch):
    monkeypatch.setattr("reliagui.report.excel.workbook.KEPT_WHEN_CUT", 50)
    sheet = opened(exports.workbook_of({}, [report_of(solved("station", machines=[machine(count=30)]))]))["States"]
    assert "first 50 of 1,073,741,824 rows" in sheet["A53"].value


def nasty_cases():
    cases = [
        {"name": name, "machines": [machine(other, 1 + i) for i, other in enumerate(NASTY)], "load": 9}
        for name in NASTY[:2]
    ]
    cases[0] |= {"compare_with": [NASTY[1]], "what_matters": {"in_reports": True}}
    return {"title": NASTY[2], "author": NASTY[1], "station": cases}, Project({"station": cases}).reports()[:1]


def test_users_text_stays_text_in_a_workbook_and_a_csv():
    book = opened(exports.workbook_of(*nasty_cases()))
    assert [cell.value for cell in book["Machines"]["A"][1:]] == NASTY
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert as_csv([["=1+1", -1.5]], ",").decode("utf-8-sig") == "'=1+1;-1,5\r\n"


def pdf_text(data):
    if not shutil.which("pdftotext"):
        pdfium = pytest.importorskip("pypdfium2", reason="neither pdftotext nor pypdfium2 is installed")
        with pdfium.PdfDocument(data) as pages:
            return "".join(page.get_textpage().get_text_bounded().replace("\r\n", "\n") + "\n\f" for page in pages)
    return subprocess.run(
        ["pdftotext", "-layout", "-", "-"], input=data, capture_output=True, check=True
    ).stdout.decode()


def test_users_text_stays_text_in_a_pdf(qapp):
    text = pdf_text(exports.pdf_of(*nasty_cases(), "A4"))
    assert [name for name in NASTY if name not in text] == []


@pytest.mark.parametrize("key", KIND_KEYS)
def test_a_pdf_of_each_kind(qapp, key):
    item = examples_of(key)[0]
    data = exports.pdf_of(item.content(), Project(item.content()).reports()[:1], "Letter")
    assert re.search(rb"/MediaBox \[0 0 612\S* 792", data)
    assert b"/Subtype /Image" not in data
    assert all(
        words in pdf_text(data)
        for words in (item.title, "Page 1 of", "Inputs", "Method and assumptions", reliagui.__version__)
    )


def test_a_long_table_repeats_its_heading_on_each_page(qapp):
    result = solved("station", machines=[machine(f"A machine with a rather long name, number {i}") for i in range(130)])
    # PDFium loses the spaces of a page that is one tall table.
    texts = ["".join(page.split()) for page in pdf_text(exports.pdf_of({}, [report_of(result)], "A4")).split("\f")]
    pages = [text for text in texts if "1,000h" in text]
    assert len(pages) > 2
    assert all("Capacity(MW)" in page for page in pages)


def test_the_sheets_of_a_test_interval_keep_the_papers_names():
    content = example("test_interval", "curve").content()
    names = exports.sheets_of(content, Project(content).reports(), Contents())
    wanted = ["1 I Availability chart", "1 IV Abnormal unavailabi chart", "1 I Availability in use against"]
    assert [name for name in wanted if name not in names] == []
