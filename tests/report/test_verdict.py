import pytest

from reliagui.core.problems import Remedy
from reliagui.files.examples import examples_of
from reliagui.project.project import Project
from reliagui.report.comparison import KEY_FIGURES_COMPARED
from reliagui.report.model import Note, Report, doubted, in_paragraphs, with_unsure_cases
from reliagui.report.text import as_text
from reliagui.studies.kinds import KIND_KEYS

EXAMPLES = [example for kind in KIND_KEYS for example in examples_of(kind)]


def test_a_doubt_is_a_sentence_after_the_whole_verdict():
    verdict = doubted(Note("St. Mary meets the target. LOLE is 2 h.", passed=True, key="target"), "A feeds both")
    assert verdict.text == "St. Mary meets the target. LOLE is 2 h. This is not sure, because A feeds both."
    assert (verdict.standing, verdict.key) == ("unsure", "target")


@pytest.mark.parametrize("passed", [False, None])
def test_only_a_pass_is_doubted(passed):
    verdict = Note("LOLE is 9 h.", passed=passed)
    assert doubted(verdict, "A feeds both") == verdict


def test_the_unsure_cases_of_a_comparison_are_named():
    verdict = Note("All pass.", passed=True)
    assert with_unsure_cases(verdict, [], ["A", "B"]) == verdict
    assert with_unsure_cases(verdict, ["A"], ["A", "B"]).marked == "⚠ All pass. However, that is not sure for A."
    assert with_unsure_cases(verdict, ["A", "B"], ["A", "B"]).text == "All pass. However, that is not sure."


def test_plain_findings_are_joined_and_the_others_stand_alone():
    warning, fixable = Note("Check it.", warning=True), Note("Test more.", remedy=Remedy("Do so", ("budget",), 9))
    notes = [Note("One."), Note("Two."), warning, warning, Note("Three."), fixable]
    assert in_paragraphs(notes) == [Note("One. Two."), warning, warning, Note("Three."), fixable]


def test_the_text_report_has_the_verdict_apart_and_ends_with_the_assumptions_and_the_notes():
    report = Report(
        [],
        lambda: [Note("One."), Note("Two.")],
        [],
        ["Left out: nothing that a reader could mistake."],
        verdict=lambda: Note("It is good."),
        assumptions=[Note("Fuel never runs out."), Note("The network never fails.")],
        notes="From the log.",
    )
    assert "\n\nIt is good.\n\nOne. Two.\n\n" in as_text(report)
    assert as_text(report).splitlines()[-3:] == [
        "- Left out: nothing that a reader could mistake.",
        "- Fuel never runs out. The network never fails.",
        "- Notes on this case: From the log.",
    ]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_every_verdict_finding_and_assumption_has_an_identifier(example):
    project = Project(example.content())
    for case in project.cases:
        report = project.report(case, unused_tools=True)
        if report.draws:
            next(report.draws(), None)
        verdict, findings = report.conclusion()
        assert verdict and report.assumptions
        assert verdict.key not in [note.key for note in findings]
        compared = [page for page in report.pages if page.key == KEY_FIGURES_COMPARED]
        comparison = [block for page in compared for block in page.printed_blocks() if isinstance(block, Note)]
        assert [note.text for note in (verdict, *findings, *report.assumptions, *comparison) if not note.key] == []
