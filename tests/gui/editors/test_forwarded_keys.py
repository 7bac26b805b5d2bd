"""A key that one control hands to another is handled once, and never comes back."""

import pytest
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication

from tests.gui.editors.test_links import FAILURE, picker_of, start_on


def open_picker(user, place):
    start_on(user, "teleprotection")
    if place == "cell":
        user.cell("components", 0, FAILURE)
    else:
        user.find("mission_time").setFocus()
    user.type("=")
    return picker_of(user)


@pytest.mark.parametrize("place", ["field", "cell"])
@pytest.mark.parametrize(("back", "forward"), [("Up", "Down"), ("PgUp", "PgDown")])
def test_the_list_of_links_stops_at_both_ends(user, place, back, forward):
    picker = open_picker(user, place)
    items = [picker.tree.topLevelItem(row) for row in range(picker.tree.topLevelItemCount())]
    offers = [item for item in items if not item.isDisabled()]
    user.press(back)
    assert picker.tree.currentItem() is offers[0]
    for _ in items:
        user.press(forward)
    assert picker.tree.currentItem() is offers[-1]
    user.press("Esc")
    assert QApplication.activePopupWidget() is None


@pytest.mark.parametrize("key", ["Up", "Down", "PgUp", "PgDown", "Return", "Tab", "Shift+Tab", "Left", "F5"])
def test_an_empty_list_of_links_takes_any_key(user, key):
    picker = open_picker(user, "field")
    before = user.raw
    user.type("no such source")
    user.press(key)
    assert picker.isVisible()
    assert picker.search.text() == "no such source"
    assert user.raw is before


class KeyPresses(QObject):
    """Lists the keys that Qt delivers to a widget."""

    def __init__(self, widget):
        super().__init__(widget)
        self.keys = []
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.KeyPress:
            self.keys.append(event.key())
        return False


@pytest.mark.parametrize(
    ("key", "capacity", "cell"), [("Esc", 60, (0, 2)), ("Return", 75, (1, 2)), ("Tab", 75, (0, 3))]
)
def test_a_key_that_ends_an_entry_reaches_the_table_once(user, key, capacity, cell):
    user.enter("machines", 0, 2, "75")
    table = user.find("machines")
    delivered = KeyPresses(table)
    user.press(key)
    assert (table.open_editor, user.raw["machines"][0]["capacity"]) == (None, capacity)
    assert (table.currentIndex().row(), table.currentIndex().column()) == cell
    # The cell's editor has called the table, so Qt must not pass the key up to it as well.
    assert delivered.keys == []
