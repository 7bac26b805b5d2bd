"""Another case may come into view while a table has the focus and a selected row."""

import pytest
from PySide6.QtWidgets import QApplication

from reliagui.files.examples import examples_of
from reliagui.gui.inputs.grids.table import GridTable
from reliagui.studies.kinds import KIND_KEYS


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_a_new_case_takes_no_selection_from_the_case_before(user, kind):
    user.window.document.reset(next(e.content() for e in examples_of(kind) if kind in e.content()))
    user.window.tabs.show_case(kind, 0)
    user.wait()
    table = next(table for table in [*user.editor.findChildren(GridTable), None] if not table or table.model().rows)
    if table:
        user.cell(table.objectName(), len(table.model().rows) - 1, 0)
    selected = user.editor.case.selection
    user.window.tab.add_blank(kind)
    QApplication.processEvents()
    assert user.raw["name"] == "Case 1"
    assert not table or not table.selectedIndexes()
    assert not selected or user.editor.case.selection != selected


def test_new_case_from_the_table_of_a_diagram_that_has_more_parts(user):
    user.open_tab("Teleprotection")
    user.menu("File", "New")
    user.click("+ Series")
    user.type("Fibre\t0.2\t\n")
    user.cell("components", 1, 0)
    user.click("New")
    assert [part["name"] for part in user.raw["components"]] == ["x1"]
    assert user.editor.properties.fields["name"].text() == "x1"
