"""What must hold after any use of the window."""

from dataclasses import fields, is_dataclass
from numbers import Real

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.gui.results.solving import solve
from reliagui.project.project import Project
from reliagui.report.model import OnDemand

_MAX_ROWS = 40


def check_undo(document, opened):
    """`opened` is the file as its bytes were before the first edit."""
    history, edited = document.history, study_file.serialise(document.content)
    position = history.index()
    history.setIndex(0)
    assert_same("The file after undoing everything", study_file.parse(opened), reopened(document.content))
    history.setIndex(position)
    assert_same("The file after redoing everything", study_file.parse(edited), reopened(document.content))


def reopened(content):
    opened = study_file.parse(study_file.serialise(content))
    study_file.check_editable(opened)
    assert_same("The file after saving and opening", {key: rows for key, rows in content.items() if rows != []}, opened)
    return opened


def check_result(window):
    """The fresh solve starts from the saved bytes, and so shares no cache and no object with the window."""
    project, case, results = Project(reopened(window.document.content)), window.tab.case_id, window.tab.results
    if case is None:
        return
    try:
        fresh = solve(project, case)
        page = fresh.page(results.picker.title)
        fresh.build(page.title)
        findings = fresh.findings
        for _ in fresh.drawing(page):
            findings = fresh.findings
    except Refusal as refusal:
        assert results.problems.messages, f"A fresh solve refuses the case, but the window does not: {refusal}"
        return
    assert not results.problems.messages, f"A fresh solve accepts the case, but not the window: {results.problems.text}"
    assert not results.is_greyed, "The result is still marked as out of date."
    shown = [label.text() for label in results.headline.values if not label.isHidden()]
    assert_same("The key figures", [figure.text for figure in fresh.report.figures], shown)
    assert_same("The findings", _digest(findings), _digest(results.findings.messages))
    assert_same(f"The page {page.title}", _digest(fresh.pages[page.title]), _digest(results.page.blocks))


def assert_same(what, expected, found):
    """It names the first place where the two differ."""
    if expected == found:
        return
    if isinstance(expected, dict) and isinstance(found, dict):
        for key in {**expected, **found}:
            assert_same(f"{what}, {key}", expected.get(key), found.get(key))
    elif isinstance(expected, list) and isinstance(found, list):
        for position, pair in enumerate(zip(expected, found, strict=False)):
            assert_same(f"{what}, {position}", *pair)
    raise AssertionError(f"{what}: expected {expected!r:.600}, found {found!r:.600}")


def _digest(value):
    """Any part of a report as plain data."""
    if isinstance(value, OnDemand):
        return [len(value), *map(_digest, value[:_MAX_ROWS])]
    if isinstance(value, list | tuple | np.ndarray):
        return [len(value), *map(_digest, value[:: len(value) // _MAX_ROWS + 1])]
    if is_dataclass(value):
        return {field.name: _digest(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Real):
        return f"{float(value):.9g}"
    return value if isinstance(value, str | dict) else None
