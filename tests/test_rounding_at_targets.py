"""No printed figure is on the wrong side of its target, or equal to a target that it misses."""

import io
import random
import re
from decimal import Decimal

import openpyxl
import pytest

from reliagui.core.formatting import number, percent, probability
from reliagui.core.rounding import AgainstTarget
from reliagui.files import exports
from reliagui.project.project import Project
from reliagui.report.model import KeyFigure, Style, Table
from tests.helpers import machine

NUMBER = r"(\d[\d,\u202f]*(?:\.[\d\u202f]+)?(?:e-?\d+)?(?: %)?)"


def read(text):
    amount = Decimal(re.sub("[,\u202f %]", "", text))
    return amount / 100 if text.endswith("%") else amount


def near(rng, value):
    return value * (1 + rng.choice([-1, 1]) * 10 ** rng.uniform(-11, -2))


@pytest.mark.parametrize("style", [Style.NUMBER, Style.ROUGH, Style.PROBABILITY, Style.PERCENT])
def test_every_format_agrees_with_the_verdict(style):
    rng = random.Random(3)
    for _ in range(1500):
        allowed = 10 ** rng.uniform(-8, 4 if style in (Style.NUMBER, Style.ROUGH) else -0.5)
        allowed = float(f"{allowed:.{rng.choice([1, 2, 4, 5, 7, 17])}g}")
        value = near(rng, allowed)
        is_met = value <= allowed * (1 + 1e-9)
        is_minimum = style in (Style.PROBABILITY, Style.PERCENT) and rng.random() < 0.5
        if is_minimum:
            value, allowed = 1 - value, float(1 - Decimal(repr(allowed)))
        figure = AgainstTarget(value, allowed, is_met, is_minimum)
        assert figure == value
        target = read(style.show(figure.target))
        for text in (style.show(figure), style.alone(figure), style.for_column([figure, 0.3, value / 7])(figure)):
            assert (read(text) >= target if is_minimum else read(text) <= target) == is_met, (text, target)


def test_only_a_near_tie_gets_more_digits():
    assert number(AgainstTarget(16.2345678, 2.4)) == "16.23"
    assert number(AgainstTarget(2.39996, 2.4)) == "2.4"
    assert number(AgainstTarget(2.40004, 2.4)) == "2.40004"
    assert probability(AgainstTarget(0.00100044, 0.0010004)) == "0.00100044"
    assert percent(AgainstTarget(0.998999558, 0.9989996, is_minimum=True)) == "99.899956 %"
    assert number(AgainstTarget(5, 1 / 6).target) == "0.1667"


def test_the_end_of_a_band_stays_on_its_side():
    assert KeyFigure("", AgainstTarget(1.5, 2.4), band=(0.51234, 2.4031)).band_text == "0.512 to 2.403"


def scheme(kind, name, unavailability, target):
    part = {"name": "A", "failure": "10000 h", "repair": f"{1e4 * unavailability / (1 - unavailability)!r} h"}
    case = {"name": name, "mission_time": "1 yr", "top": "t", "target": target}
    if kind == "automation":
        return case | {"events": [part], "gates": [{"name": "t", "kind": "or", "members": ["A"]}]}
    return case | {"components": [part], "groups": [{"name": "t", "kind": "series", "members": ["A"]}]}


def near_ties(kind, count):
    rng = random.Random(kind)
    for _ in range(count):
        allowed = Decimal(f"{10 ** rng.uniform(-6, -1):.{rng.choice([1, 3, 5, 6])}g}")
        target = rng.choice([float(allowed), f"{(1 - allowed) * 100:f} %"])
        cases = [scheme(kind, name, near(rng, float(allowed)), target) for name in "XY"]
        yield allowed, {kind: [cases[0] | {"compare_with": ["Y"]}, cases[1]]}


def meets(label, text, allowed):
    return read(text) >= 1 - allowed if label.lower().startswith("availability") else read(text) <= allowed


@pytest.mark.parametrize("kind", ["teleprotection", "automation"])
def test_the_verdict_the_key_figures_and_compare_agree(kind):
    for allowed, content in near_ties(kind, 60):
        project = Project(content)
        verdicts = [project.result(case).meets_target for case in project.cases]
        report = project.report(project.cases[0])
        label, target, figure = re.search(
            rf"target (\w+) of {NUMBER}, with {NUMBER}", report.conclusion().notes[0].text
        ).groups()
        assert read(target) in (allowed, 1 - allowed)
        assert meets(label, figure, allowed) == verdicts[0]
        assert meets(report.figures[0].label, report.figures[0].text, allowed) == verdicts[0]
        page = next(page for page in report.pages if page.title == "Key figures compared")
        table = next(block for block in page.blocks() if isinstance(block, Table))
        for label, *texts in (table.shown(0)[:3], table.shown(1)[:3]):
            assert [meets(label, text, allowed) for text in texts] == verdicts


def test_a_workbook_keeps_the_number_and_shows_enough_of_its_digits():
    for allowed, content in near_ties("teleprotection", 4):
        project = Project(content)
        book = openpyxl.load_workbook(io.BytesIO(exports.workbook_of(content, project.reports()[:1])))
        cell = next(row[1] for row in book["Summary"].rows if row[0].value == "Availability, with repair")
        result = project.result(project.cases[0])
        assert cell.value == pytest.approx(result.availability, rel=1e-15)
        shown = f"{cell.value:.{len(cell.number_format.partition('.')[2])}f}"
        assert meets("availability", shown, allowed) == result.meets_target


def test_a_station_agrees_with_its_verdict_everywhere():
    rng = random.Random(5)
    for _ in range(30):
        allowed = Decimal(f"{10 ** rng.uniform(-2, 2.5):.{rng.choice([2, 4, 6])}g}")
        cases = []
        for name in "XY":
            out = near(rng, float(allowed)) / 8760
            row = machine(failure="1000 h", repair=f"{1000 * out / (1 - out)!r} h")
            cases.append({"name": name, "load": 50, "lole_target": f"{allowed:f} h", "machines": [row]})
        project = Project({"station": [cases[0] | {"compare_with": ["Y"]}, cases[1]]})
        verdicts = [project.result(case).meets_target for case in project.cases]
        report = project.report(project.cases[0])
        hours = {read(text) for text in re.findall(rf"{NUMBER} h\b", report.conclusion().notes[0].text)[:2]}
        assert allowed in hours
        assert (max(hours) == allowed) == verdicts[0]
        figure = next(figure for figure in report.figures if figure.key == "lole_h")
        assert (read(figure.text.split()[0]) <= allowed) == verdicts[0]
        page = next(page for page in report.pages if page.title == "Key figures compared")
        by_case, by_figure = (block for block in page.blocks() if isinstance(block, Table))
        assert [read(by_case.shown(row)[1]) <= allowed for row in (0, 1)] == verdicts
        texts = next(row for row in map(by_figure.shown, range(4)) if row[0].startswith("LOLE"))[1:3]
        assert [read(text) <= allowed for text in texts] == verdicts
