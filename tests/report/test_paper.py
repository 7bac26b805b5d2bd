import pytest

from reliagui.files import exports
from reliagui.project.project import Project
from reliagui.report.diagrams.diagram import wrapped
from reliagui.report.model import Column, Style, Table
from reliagui.report.pdf.chapters import laid_out
from reliagui.report.pdf.paper import SECTION, Paper, broken
from reliagui.report.pdf.tables import put_table
from tests.helpers import machine


def texts(page):
    return [stroke.keywords["text"] for stroke in page if "text" in getattr(stroke, "keywords", ())]


@pytest.mark.parametrize("used", range(0, 400, 13))
def test_headings_stay_with_their_table_which_leaves_no_lone_row(qapp, used):
    paper = Paper(100, 400)
    paper.fill(paper.space(used), "white")
    paper.heading("Section", SECTION)
    put_table(paper, Table("Title", [Column("Name", Style.TEXT)], [[f"the row {n}"] for n in range(30)]), 50)
    pages = [lines for lines in map(texts, paper.pages) if lines]
    assert pages[0][:4] == ["Section", "Title", "Name", "the row 0"]
    assert min(sum(line.startswith("the row") for line in lines) for lines in pages) >= 3


def test_a_heading_over_nothing_is_not_printed(qapp):
    paper = Paper(300, 400)
    paper.heading("Empty", SECTION)
    paper.heading("Filled", SECTION)
    paper.text("Words")
    paper.heading("Last")
    assert texts(paper.pages[0]) == ["Filled", "Words"]


def test_a_number_stays_with_its_per_cent_sign(qapp):
    assert not any(line[0] == "%" for width in range(60, 120) for line in broken("a rate of 6.447 % here", width, 11))


def test_no_height_of_paper_ends_on_a_few_lines(qapp):
    content = {"station": [{"name": "A", "machines": [machine(count=2)], "load": 9}]}
    dossier = exports.dossier_of(content, Project(content).reports())
    for height in range(800, 1100, 12):
        assert laid_out(dossier, 674, height)[-1].y >= 0.2 * height


def test_a_name_without_spaces_breaks_at_a_separator_and_stays_whole():
    assert wrapped("Relay_13_0_fails", 120) == "Relay_13_0_\nfails"
    assert wrapped("Q1_abcdeabcdeabcdeabcde", 120).replace("\n", "") == "Q1_abcdeabcdeabcdeabcde"


@pytest.mark.parametrize("used", range(0, 600, 47))
@pytest.mark.parametrize("count", [30, 77, 300])
def test_a_long_narrow_table_fills_its_pages_in_order(qapp, used, count):
    paper = Paper(300, 600)
    paper.fill(paper.space(used), "white")
    names = [f"the row {n}" for n in range(count)]
    put_table(paper, Table("Title", [Column("Name", Style.TEXT)], [[name] for name in names], "A note"), 500)
    pages = [[line for line in texts(page) if line in names] for page in paper.pages]
    assert [name for page in pages for name in page] == names
    assert len(pages[-1]) >= 3
    assert pages[0] or used > 300
