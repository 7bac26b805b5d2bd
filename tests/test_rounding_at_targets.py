"""No printed figure is on the wrong side of its target, or equal to a target that it misses."""

import random
import re
from decimal import Decimal

import pytest

from reliagui.formatting import AgainstTarget, number, percent, probability
from reliagui.project.project import Project
from reliagui.report.model import KeyFigure, Style, Table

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
        for text in (style.show(figure), style.alone(figure), style.for_all([figure, 0.3, value / 7])(figure)):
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
            rf"target (\w+) of {NUMBER}, with {NUMBER}", report.findings()[0].text
        ).groups()
        assert read(target) in (allowed, 1 - allowed)
        assert meets(label, figure, allowed) == verdicts[0]
        assert meets(report.figures[0].label, report.figures[0].text, allowed) == verdicts[0]
        page = next(page for page in report.pages if page.title == "Key figures compared")
        table = next(block for block in page.blocks() if isinstance(block, Table))
        for label, *texts in (table.shown(0)[:3], table.shown(1)[:3]):
            assert [meets(label, text, allowed) for text in texts] == verdicts
