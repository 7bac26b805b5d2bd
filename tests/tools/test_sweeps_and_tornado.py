"""Every proposed sweep lies around the present value, and each bar of the tornado names its values."""

import io
import zipfile

import pytest
from matplotlib.figure import Figure

from reliagui.files.examples import examples_of
from reliagui.files.exports import workbook_of
from reliagui.inputs.case import Variation
from reliagui.inputs.fields import try_to
from reliagui.project.graph import CaseId
from reliagui.project.project import Project
from reliagui.report.charts.figure import ChartDrawing
from reliagui.report.model import end_labels_of
from reliagui.report.palette import LIGHT
from reliagui.studies.kinds import KIND_KEYS
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.sweeps import suggested_range, sweep_of
from tests.helpers import exactly, machine, solved, study
from tests.tools.pages import what_matters


def cases_of(kind):
    for example in examples_of(kind):
        project = Project(content := example.content())
        yield from (project.base_case(CaseId(kind, position)) for position in range(len(content[kind])))
    if kind == "test_interval":
        yield BaseCase(study(kind))


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_every_sweep_spans_the_present_values_and_has_valid_ends(kind):
    seen = set()
    for base in cases_of(kind):
        for variable in base.variables:
            field, present = variable.field, variable.shown_values(base.raw)
            if (likeness := (variable.key, str(present))) in seen:
                continue
            seen.add(likeness)
            if variable.key == "peak_load" and base.study.load is None:
                continue  # There is nothing to scale, and the page says so.
            plan = suggested_range(variable, base)
            row = {"row": variable.row} if variable.row else {}
            sweep = sweep_of(Variation(input=variable.key, **row, **plan), "vary", [variable], base.raw)
            low, high = min(sweep.amounts), max(sweep.amounts)
            amounts = [field.amount_in(value, sweep.unit) for value in present if value is not None]
            for value in filter(None, present):
                # A whole column cannot always take the value of one row, such as a capacity below a derated one.
                is_inside = low * 0.999 <= field.amount_in(value, sweep.unit) <= high * 1.001
                assert is_inside or not try_to(base.study_with, variable.set_to(value)), variable.label
            assert low == 0 or 0 not in amounts, (variable.label, plan)
            if len(set(amounts)) == 1 and amounts[0] and plan["spacing"] != "list":
                assert amounts[0] / 4.01 < low < high < amounts[0] * 4.01, (variable.label, plan)
            for end in (sweep.values[0], sweep.values[-1]):
                assert try_to(base.study_with, variable.set_to(end)), (variable.label, plan)
    assert seen


def proposed(case, key):
    base = BaseCase(case)
    return list(suggested_range(next(v for v in base.variables if v.key == key), base).values())


def test_the_values_that_are_proposed():
    station = study("station", machines=[machine(count=6)], load=[100, 235, -20])
    assert proposed(station, "peak_load") == ["linear", "176.2", "293.8"]
    assert proposed(station, "load_uncertainty") == ["linear", "0 %", "10 %"]
    assert proposed(station, "repair_crews") == ["list", "1; 2; 3; 4; 6"]
    assert proposed(study("station", machines=[machine()], load=40), "peak_load") == ["linear", "30", "50"]
    assert proposed(study("test_interval"), "primary.clearing") == ["log", "20.83 ms", "333.3 ms"]
    assert proposed(study("test_interval"), "primary+backup.clearing") == ["log", "20.83 ms", "666.7 ms"]


FLEET = [machine("A", count=2, failure="1000 h"), machine("B", 50, "8 /yr")]
LOAD = [60, 90, 100, 70]


def test_the_tornado_scales_a_listed_load():
    _, table = what_matters(study("station", machines=FLEET, load=LOAD))
    lower, higher = (solved("station", machines=FLEET, load=[mw * by for mw in LOAD]).lole_h for by in (0.8, 1.25))
    assert table.rows[0] == ["Peak load", "80 MW", exactly(lower), "125 MW", exactly(higher)]


def test_the_worse_end_of_each_bar_names_the_value_with_more_failures():
    chart, _ = what_matters(study("station", machines=FLEET, load=LOAD))
    labels = {(chart.categories[label.row], label.is_left): label.text for label in end_labels_of(chart)}
    assert (labels["A: Failure", True], labels["A: Failure", False]) == ("1,250 h", "800 h")
    assert (labels["B: Failure", True], labels["B: Failure", False]) == ("6.4 /yr", "10 /yr")


@pytest.mark.parametrize("inches", [(5, 3), (10, 5)])
def test_the_labels_are_drawn_inside_the_axes(inches):
    chart, _ = what_matters(study("station", machines=FLEET, load=LOAD))
    drawing = ChartDrawing(Figure(inches))
    drawing.show(chart, LIGHT)
    drawing.figure.savefig(io.BytesIO(), format="png")
    boxes, frame = [text.get_window_extent() for text in drawing.axes.texts], drawing.axes.bbox
    assert len(boxes) == 2 * len(chart.categories)
    assert all(frame.x0 <= box.x0 and box.x1 <= frame.x1 for box in boxes)
    assert min(drawing.axes.get_xticks()) >= 0
    assert "125 MW: " in drawing.reading_at(chart.baseline, 0)


def test_two_bars_on_one_side_share_a_label():
    best = solved("test_interval").optimum_h
    chart, _ = what_matters(
        study("test_interval", interval=f"{best} h", what_matters={"figure": "at_interval.availability"})
    )
    (label,) = [each for each in end_labels_of(chart) if chart.categories[each.row] == "Interval in use"]
    assert (label.is_left, label.text) == (True, "624.3 h | 975.4 h")


def test_a_column_of_rates_and_mean_times_moves_one_way(monkeypatch):
    monkeypatch.setattr("reliagui.tools.what_matters.MAX_INPUTS", 2)
    _, table = what_matters(study("station", machines=FLEET, load=LOAD))
    row = next(row for row in table.rows if row[0].startswith("Failure"))
    worse = [machine("A", count=2, failure="800 h"), machine("B", 50, "10 /yr")]
    assert row[1:3] == ["800 to 876 h", exactly(solved("station", machines=worse, load=LOAD).lole_h)]


def test_a_default_clearing_time_is_moved_as_the_form_shows_it():
    rows = {row[0]: row for row in what_matters(study("test_interval"))[-1].rows}
    assert rows["Primary: Clearing time"][1::2] == ["66.67 ms", "104.2 ms"]


def test_the_chart_of_a_workbook_has_the_labels():
    content = {"station": [{"name": "S", "machines": FLEET, "load": LOAD, "what_matters": {"in_reports": True}}]}
    book = zipfile.ZipFile(io.BytesIO(workbook_of(content, Project(content).reports())))
    assert any(b"1,250 h" in book.read(name) for name in book.namelist() if name.startswith("xl/charts/"))
