"""No output computes a chart or a diagram that it does not show."""

import pytest

from reliagui.files import exports
from reliagui.files.examples import examples_of
from reliagui.project.project import Project
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.gantt import Gantt
from reliagui.report.model import Chart, Deferred, Page, Table
from reliagui.report.text import as_text
from reliagui.studies.kinds import KIND_KEYS
from reliagui.tools.uncertainty.curves import BandedPage
from tests.helpers import example, machine


@pytest.fixture
def made(monkeypatch):
    """The pictures that are made during the test."""
    pictures = []
    for kind in (Chart, Diagram, Gantt):

        def init(self, *arguments, original=kind.__init__, **named):
            original(self, *arguments, **named)
            pictures.append(self)

        monkeypatch.setattr(kind, "__init__", init)
    return pictures


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_text_makes_a_picture_only_from_the_numbers_of_a_table_that_it_prints(made, kind):
    for own in examples_of(kind):
        project = Project(own.content())
        for page in project.report(next(case for case in project.cases if case.kind == kind)).pages:
            made.clear()
            has_table = any(isinstance(block, Table) for block in page.blocks(without=(Chart, Diagram, Gantt)))
            needless = [picture.title for picture in made if not has_table or isinstance(picture, Diagram)]
            assert needless == [], page.title


@pytest.mark.parametrize("kind", ["station", "test_interval"])
def test_a_text_report_and_a_workbook_lay_out_no_diagram(made, kind):
    content = example(kind, "Three" if kind == "station" else "").content()
    report = Project(content).reports()[0]
    as_text(report)
    exports.workbook_of(content, [report])
    assert not any(isinstance(picture, Diagram) for picture in made)
    assert any(isinstance(block, Diagram) for page in report.pages for block in page.blocks())


def test_a_text_report_solves_no_draws_for_the_band_of_a_curve(monkeypatch):
    banded = []
    monkeypatch.setattr(BandedPage, "draws", lambda self: banded.append(self) or iter(()))
    station = {"name": "S", "load": 100, "machines": [machine(count=3, failure="1 to 4 /yr")]}
    report = Project({"station": [station]}).reports()[0]
    assert "90 % bands" in as_text(report)
    assert banded == []
    for page in report.pages:
        page.blocks()
    assert banded


def test_a_deferred_picture_keeps_its_place_on_the_page():
    diagram, table = Diagram("D", []), Table("T", [], [])
    page = Page("", "", lambda: [Deferred(Diagram, lambda: [diagram]), table])
    assert (page.blocks(), page.blocks(without=(Chart,))) == ([diagram, table], [diagram, table])
    assert page.blocks(without=(Diagram,)) == [table]
