import datetime
import io
import math

import numpy as np
import openpyxl
import pytest

import reliagui
from reliagui.files.exports import workbook_of
from reliagui.files.opening import open_paths
from reliagui.project.project import Project
from tests.helpers import machine

MODEL = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/><basic-event name="c"/></and></define-gate>
<define-basic-event name="a"><exponential><parameter name="rate"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="b"><exponential><parameter name="rate"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="c"><lognormal-deviate><float value="-7"/><float value="0.5"/></lognormal-deviate>
</define-basic-event>
<define-parameter name="rate"><lognormal-deviate><float value="1e-7"/><float value="3"/><float value="0.95"/>
</lognormal-deviate></define-parameter></define-fault-tree></opsa-mef>"""


def opened(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return open_paths([tmp_path / name])


def test_a_table_brings_its_ranges_in_the_units_of_its_headings(tmp_path):
    text = "Name;Capacity (MW);Failure rate (/yr);MTTR (h)\nA;60;0,5 to 4;10–40\nB;20 to 30;2;12 h to 2 d\n"
    first, second = opened(tmp_path, "m.csv", text).content["station"][0]["machines"]
    assert (first["failure"], first["repair"]) == ("0.5 to 4 /yr", "10 to 40 h")
    assert (second["capacity"], second["repair"]) == ("20 to 30", "12 h to 2 d")


def test_a_range_of_availability_becomes_one_of_the_outage_rate(tmp_path):
    content = opened(tmp_path, "m.csv", "Name,Capacity (MW),Availability (%)\nA,60,90 to 98\n").content
    assert content["station"][0]["machines"][0]["forced_outage_rate"] == "2 to 10 %"


def test_a_bad_range_in_a_table_names_its_place(tmp_path):
    with pytest.raises(ValueError, match=r'row 2 "A".*above 0'):
        opened(tmp_path, "m.csv", "Name,Capacity (MW),Failure rate (/yr),MTTR (h)\nA,60,0 to 4,10\n")


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("MTTF (h);Failure rate (/yr);MTTR (h)", "3000;1 to 4;40", {"failure": "1 to 4 /yr", "repair": "40 h"}),
        ("MTTF (h);MTTR (h);FOR (%)", "1960;40;1 to 4", {"forced_outage_rate": "1 to 4 %", "repair": "40 h"}),
        ("MTTF (h);MTTR (h);FOR (%)", "1960;20 to 80;1 to 4", {"failure": "1960 h", "repair": "20 to 80 h"}),
        ("MTTF (h);FOR (%)", "900;10 to 20", {"failure": "900 h", "repair": "100 to 225 h"}),
    ],
)
def test_a_column_that_repeats_a_value_does_not_displace_a_range(tmp_path, headings, cells, expected):
    content = opened(tmp_path, "m.csv", f"Name;Capacity;{headings}\nA;5;{cells}\n").content
    assert content["station"][0]["machines"] == [{"name": "A", "capacity": 5, **expected}]


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("MTTF (h);FOR (%)", "900 to 1800;1 to 4", "both ranges"),
        ("MTTF (h);MTTR (h);FOR (%)", "1960;40;5 to 9", '5 to 9 % in "FOR .%." contradicts'),
        ("FOR", "2 to 5", "5 is too much for a fraction"),
        ("Failure rate;MTTR (h)", "1 to 4;9", "it has no unit; give it one"),
        *(("FOR (%)", f"1,5{dash}4", 'if it is a range, write "1,5 to 4"') for dash in ("-", " - ", "—", "−", "~")),
        ("FOR", "1e-3-4e-3", 'write "1e-3 to 4e-3"'),
    ],
)
def test_a_range_that_is_in_doubt_is_refused_in_its_own_words(tmp_path, headings, cells, message):
    with pytest.raises(ValueError, match=message):
        opened(tmp_path, "m.csv", f"Name;Capacity;{headings}\nA;5;{cells}\n")


def test_a_typed_hyphen_gets_the_same_advice():
    with pytest.raises(ValueError, match='if it is a range, write "1 to 4 /yr"'):
        reliagui.build({"station": [{"name": "S", "machines": [machine(failure="1-4 /yr")]}]})


def test_a_range_that_a_spreadsheet_took_for_a_date_is_explained(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "Capacity", "FOR (%)"], ["A", 5, datetime.date(2031, 1, 4)]):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(ValueError, match="is a date; a spreadsheet turns 1-4 into one"):
        open_paths([tmp_path / "m.xlsx"])


def test_a_row_whose_only_value_is_a_range_is_not_skipped_as_a_remark(tmp_path):
    with pytest.raises(ValueError, match=r"row 3 .*no outage data"):
        opened(tmp_path, "m.csv", "Name;Capacity;FOR (%)\nA;5;2\nThe old set by the weir;4 to 6;\n")


def test_lognormal_deviates_count_as_their_means_and_are_offered_as_ranges(tmp_path):
    model = opened(tmp_path, "t.xml", MODEL)
    by_means, ranged = (reliagui.solve(*reliagui.build(each.content)) for each in (model, model.with_ranges))
    assert by_means.bands is None
    assert ranged.probability < by_means.probability
    assert "uses their medians" in " ".join(model.with_ranges.warnings)
    sigma = math.log(3) / 1.6448536
    middle, spread = 2 * (math.log(1e-7 * 8760) - sigma**2 / 2) - 7, 1.6448536 * math.hypot(2 * sigma, 0.5)
    band = ranged.bands["probability"]
    assert [band.p05, band.p50, band.p95] == pytest.approx(np.exp(middle + spread * np.array([-1, 0, 1])), rel=0.04)


def test_the_workbook_has_the_bands():
    content = {"station": [{"name": "S", "machines": [machine(failure="1 to 4 /yr")], "load": 50}]}
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(content, Project(content).reports())))
    band = reliagui.solve(*reliagui.build(content)).bands["lole_h"]
    numbers = [cell for row in book.worksheets[0].values for cell in row if isinstance(cell, float)]
    assert pytest.approx(band.p05) in numbers and pytest.approx(band.p95) in numbers
    assert any("1 to 4 /yr" in row for sheet in book.worksheets[1:] for row in sheet.values if "G" in row)
