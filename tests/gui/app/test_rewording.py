"""A label can be reworded, and nothing else changes."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolBar

from reliagui.gui.app import menus, workspace
from reliagui.gui.app.tabs import TABS
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import action
from tests.gui.user import LEFT


def toolbar_icons(user):
    toolbar = user.window.findChild(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
    return [command.icon().cacheKey() for command in toolbar.actions() if not command.isSeparator()]


def test_the_toolbar_keeps_its_commands_and_icons_under_other_words(start, monkeypatch):
    usual = toolbar_icons(start())
    monkeypatch.setattr(menus, "action", lambda owner, text, *rest, **named: action(owner, "Befehl", *rest, **named))
    assert toolbar_icons(start()) == usual
    assert len(set(usual)) == 10


def test_a_text_of_the_user_gets_no_icon_for_being_the_name_of_a_command(user):
    assert action(user.window, "Copy", print).icon().isNull()


@pytest.mark.parametrize(("position", "key"), list(enumerate(["first", "second", "last"])))
def test_an_answer_is_known_by_its_key_even_if_all_buttons_read_the_same(user, position, key):
    with user.answering(lambda box: QTest.mouseClick(box.buttons()[position], LEFT)):
        answer = dialogs.ask(user.window, "Which one?", dict.fromkeys(["first", "second", "last"], "This one"))
    assert answer == key


def test_escape_gives_the_last_answer(user):
    with user.answering(lambda box: QTest.keyClick(box, Qt.Key.Key_Escape)):
        assert dialogs.confirm(user.window, "Go on?", "Yes") is False


def test_tabs_in_another_order_and_with_other_titles_keep_their_contents(start, monkeypatch):
    monkeypatch.setattr(workspace, "TABS", [tab._replace(title="Seite") for tab in reversed(TABS)])
    user = start()
    assert user.window.tab.values
    user.window.tabs.show_case("test_interval", 0)
    assert user.window.tab.case_list.currentText() == user.raw["name"]
    assert user.window.tab.case_list.itemText(1).startswith("Test plan: ")
