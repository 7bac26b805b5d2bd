"""The case and the page that a question of the gallery opens must answer that question."""

import pytest

from reliagui.files.examples import questions_of
from reliagui.project.project import CaseId, Project
from reliagui.report.model import Table
from reliagui.studies.kinds import KIND_KEYS
from tests.helpers import finding


def opened(words):
    question = next(item for kind in KIND_KEYS for item in questions_of(kind) if words in item.text)
    project, case = Project(question.example.content()), CaseId(question.kind_key, 0)
    report = project.report(case, unused_tools=True)
    page = next(page for page in report.pages if question.page in ("", page.key))
    return project.result(case), report, [block for block in page.blocks() if isinstance(block, Table)]


def test_the_relay_is_unready_when_needed_as_often_as_its_table_says():
    result, report, (table, *_) = opened("unready when needed")
    yearly = next(row[2] for row in table.rows if row[0] == "Needed while unready")
    assert result.failures_per_yr == pytest.approx(yearly)
    assert result.mttf_h / 8760 == pytest.approx(1 / yearly, rel=0.01)
    assert finding(report, "failure_frequency")["per_yr"] == pytest.approx(1 / 100, rel=0.05)


@pytest.mark.parametrize(("words", "other"), [("second repair crew", "Two crews"), ("spare worth", "No spare")])
def test_a_question_about_a_gain_opens_a_comparison(words, other):
    assert other in [column.label for column in opened(words)[2][-1].columns]


@pytest.mark.parametrize("words", ["two routes enough", "six years enough", "meet its availability target"])
def test_a_question_of_enough_gets_a_verdict(words):
    assert opened(words)[1].verdict().passed is not None


@pytest.mark.parametrize(
    ("words", "title"), [("link weakest", "Importance"), ("reclosing fail", "cut sets"), ("feed a scheme", "Linked")]
)
def test_a_question_of_where_or_why_opens_the_table_that_shows_it(words, title):
    assert any(title.lower() in table.title.lower() for table in opened(words)[2])
