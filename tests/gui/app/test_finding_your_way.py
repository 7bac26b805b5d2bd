import pytest
from PySide6.QtWidgets import QCheckBox

from reliagui.bundled import MANUAL
from reliagui.files.examples import examples_of, questions_of
from reliagui.gui.app.help import ManualWindow
from reliagui.gui.app.manual_search import search
from reliagui.project.project import CaseId, Project
from reliagui.studies.kinds import KIND_KEYS


def test_a_question_opens_its_case_on_the_page_that_answers_it(user):
    user.menu("File", "Examples", "Which relays should we test first?")
    assert (user.raw["name"], user.results.picker.title) == ("40 lines", "Due list")
    user.menu("File", "Examples", "Is a seventh unit worth it?")
    assert 'Only "With a seventh unit" meets the target' in user.results.page.messages.text


def test_leaving_the_gallery_changes_nothing(user):
    before = user.window.document.content
    with user.answering(None):
        user.menu("File", "Examples")
    assert user.window.document.content is before


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_every_example_has_a_question_and_the_page_that_it_names(kind):
    assert {question.example for question in questions_of(kind)} == set(examples_of(kind))
    for question in questions_of(kind):
        assert question.text.endswith("?")
        if question.page:
            report = Project(question.example.content()).report(CaseId(question.kind_key, 0), unused_tools=True)
            assert question.page in [page.key for page in report.pages]


def test_the_manual_is_searched_as_you_type(user):
    user.menu("Help", "Search the manual")
    manual = user.window.findChild(ManualWindow)
    user.qtbot.keyClicks(manual.query, "RECONSTRUCTION transitions")
    assert "The transitions are a reconstruction" in manual.reader.toPlainText()
    marked = {mark.cursor.selectedText().lower() for mark in manual.reader.extraSelections()}
    assert marked == {"reconstruction", "transitions"}
    user.qtbot.keyClicks(manual.query, " (zz[")
    assert (manual.hits.count(), manual.count.text()) == (0, "No section has all these words.")
    manual.query.clear()
    assert manual.contents.isVisible()


def test_a_folded_section_shows_its_values(user):
    costs = user.editor.costs
    assert costs.toggle.text() == "Costs: none"
    user.click("Costs")
    user.fill("costs.lost_load", "5000")
    user.click("Costs")
    assert (costs.values.isVisible(), costs.values.text()) == (True, "Lost load: 5000 per MWh")
    user.press("Ctrl+Z")
    assert (costs.toggle.text(), costs.values.isVisible()) == ("Costs: none", False)


def test_results_follow_a_decimal_comma_and_the_file_does_not(german, user, tmp_path):
    user.enter("machines", 0, 2, "1,7\n")
    assert user.figures()[:2] == ["5,050 MW", "97,06 %"]
    chart, table = user.results.page.views
    assert table.table.shown(0)[1] == "0,9706"
    assert "0,2" in [label.get_text() for label in chart.drawing.axes.get_yticklabels()]
    user.save_as(tmp_path / "plant.relia")
    assert "5,05" not in (tmp_path / "plant.relia").read_text(encoding="utf-8")


def test_an_unticked_box_can_be_seen_in_the_dark(user):
    user.open_page("What if", "What matters most")
    try:
        user.menu("View", "Dark")
        box = next(box for box in user.results.findChildren(QCheckBox) if box.isVisible())
        image = box.grab().toImage()
        assert max(image.pixelColor(x, image.height() // 2).lightness() for x in range(6)) > 130
    finally:
        user.menu("View", "Light")


def test_both_cases_of_a_comparison_are_in_view_on_half_a_screen(start):
    user = start(size=(900, 700))
    user.menu("File", "Examples", "Is a seventh unit worth it?")
    user.wait()
    by_case, figures = (table.view for table in user.results.page.views)
    assert by_case.rowViewportPosition(1) + by_case.rowHeight(1) <= by_case.viewport().height()
    assert figures.horizontalHeader().length() <= figures.viewport().width()


@pytest.mark.parametrize(("word", "page"), [("load", "loads.md"), ("link", "links.md"), ("report", "report.md")])
def test_the_page_that_is_about_a_word_is_found_first(word, page):
    assert search(sorted(path.name for path in MANUAL.glob("*.md")), word)[0].page == page
