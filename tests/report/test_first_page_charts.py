import numpy as np

from reliagui.files import exports
from reliagui.project.project import Project
from tests.helpers import exactly, example, machine

UNIT = {"name": "G", "capacity": 60, "failure": "90 h", "repair": "10 h"}


def leading_chart(content):
    return exports.dossier_of(content, Project(content).reports()).leading_chart[0]


def stations(*cases):
    return {"station": [{"name": name, **keys} for name, keys in zip("ABC", cases, strict=False)]}


def test_a_constant_load_is_shown_among_all_loads_with_the_target():
    curve, target, own = leading_chart(stations({"machines": [UNIT | {"count": 2}], "load": 50})).series
    hours = np.interp([30, 60, 61, 120, 121], curve.x, curve.y)
    assert list(hours) == [exactly(8760 * chance, 1e-12) for chance in (0.01, 0.01, 0.19, 0.19, 1)]
    assert (target.y[0], own.x[0], own.y[0]) == (2.4, 50, exactly(87.6, 1e-12))


def test_the_case_on_the_curve_is_its_lole_also_with_an_uncertain_load():
    content = stations({"machines": [UNIT | {"count": 3}], "load": 118, "load_uncertainty": "4 %"})
    project = Project(content)
    assert leading_chart(content).series[-1].y[0] == exactly(project.result(project.cases[0]).lole_h, 1e-12)


def test_cases_with_constant_loads_have_a_curve_each_and_only_the_lines_that_they_share():
    chart = leading_chart(stations({"machines": [UNIT], "load": 50}, {"machines": [UNIT | {"count": 2}], "load": 55}))
    assert ([series.label for series in chart.series], chart.marks) == (["A", "B", "Target"], [])


def test_each_case_of_a_year_adds_up_to_its_lole():
    content = example("station", "Hydro").content()
    project = Project(content)
    ends = [series.y[-1] for series in leading_chart(content).series]
    assert ends == [exactly(project.result(case).lole_h, 1e-9) for case in project.cases]


def test_cases_whose_charts_are_unlike_get_a_bar_each():
    chart = leading_chart(stations({"machines": [UNIT], "load": 50}, {"machines": [UNIT], "load": [50, 70]}))
    assert (chart.title, chart.categories) == ("LOLE (h/yr), by case", ["A", "B"])
    assert chart.series[0].y == [exactly(876, 1e-12), exactly(0.55 * 8760, 1e-12)]


def test_cases_without_a_load_are_compared_by_their_output():
    chart = leading_chart(stations({"machines": [machine("G", 60)]}, {"machines": [machine("G", 30)]}))
    assert chart.title == "Expected output (MW), by case"
