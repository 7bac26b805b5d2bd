"""Drives the real window with keys and clicks, as a person would."""

from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QProgressDialog,
    QTabWidget,
    QWidget,
)

from reliagui.gui.app.main_window import MainWindow

_KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return, "\x1b": Qt.Key.Key_Escape}
LEFT = Qt.MouseButton.LeftButton


def _words_on(button):
    return button.text().replace("&", "").rstrip("…").removesuffix(": none")


def submenu_of(action):
    """After `action.menu()`, PySide 6.8 takes the menu for deleted as soon as the action's wrapper is."""
    return next((w for w in QApplication.topLevelWidgets() if isinstance(w, QMenu) and w.menuAction() is action), None)


class User:
    def __init__(self, qtbot, size=(1366, 740)):
        self.qtbot = qtbot
        self.window = MainWindow()
        if size:
            self.window.resize(*size)
        self.window.show()
        self.activate()
        self.wait()

    @property
    def results(self):
        return self.window.tab.results

    @property
    def editor(self):
        return self.window.tab.editor

    @property
    def raw(self):
        return self.editor.case.raw

    @property
    def focused(self):
        if not (QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window.isActiveWindow()):
            self.activate()  # Without a window manager, nothing gives the focus back after a pop-up.
        return QApplication.activePopupWidget() or QApplication.focusWidget() or self.window

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def wait(self):
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not self.results.is_busy, timeout=60_000)
        QApplication.processEvents()

    def figures(self):
        self.wait()
        assert not self.results.is_greyed, self.results.problems.text
        return [label.text() for label in self.results.headline.values if label.isVisible()]

    def problems(self):
        self.wait()
        return self.results.problems.text

    def find(self, name):
        """If it is behind a tab of the editor, that tab is clicked first."""
        found = self.window.tab.findChildren(QWidget, name)
        for tabs in [] if any(w.isVisible() for w in found) else self.editor.findChildren(QTabWidget):
            for index in range(tabs.count()):
                if any(map(tabs.widget(index).isAncestorOf, found)):
                    QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(index).center())
        return next(w for w in found if w.isVisible())

    def open_tab(self, title):
        bar = self.window.tabs.tabBar()
        index = [bar.tabText(i) for i in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.wait()

    def open_page(self, group, title=None):
        self.wait()
        picker = self.results.picker
        title = title or (picker.title if picker.title in picker.groups[group] else picker.groups[group][0])
        assert title in picker.groups[group]
        if picker.list.isVisible():
            model = picker.list.model()
            row = next(
                row for row in range(model.rowCount()) if model.item(row).data(Qt.ItemDataRole.UserRole) == title
            )
            heading = row - 1 - picker.groups[group].index(title)
            for clicked in (heading, row) if picker.list.isRowHidden(row) else (row,):
                self.click_row(picker.list, clicked)
        else:
            picker.drop_down.menu.aboutToShow.emit()
            self.menu(*[group] * (len(picker.groups[group]) > 1), title, within=picker.drop_down.menu)
        self.wait()
        assert picker.title == title
        return self.results.page.views

    def click_row(self, view, row):
        index = view.model().index(row, 0)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())

    def click(self, text, within=None):
        """New, Duplicate, Rename and Delete are those of the case menu."""
        if within is None and text in ("New", "Duplicate", "Rename", "Delete"):
            self.menu(f"{text} case", within=self.window.tab.case_menu)
            return
        buttons = (within or self.window.tab).findChildren(QAbstractButton)
        QTest.mouseClick(
            next(b for b in buttons if b.isVisible() and _words_on(b) == text.rstrip("…")),
            LEFT,
        )
        self.wait()

    def menu(self, *path, within=None):
        if path[:2] == ("File", "Examples") and len(path) > 2:
            with self.answering(lambda gallery: self.click_card(gallery, path[-1])):
                self.menu(*path[:2])
            return
        menu = within or self.window.menuBar()
        for text in path:
            chosen = next(item for item in menu.actions() if text in item.text().replace("&", ""))
            if menu := submenu_of(chosen):
                menu.aboutToShow.emit()
        assert chosen.isEnabled()
        chosen.trigger()
        self.wait()

    def click_card(self, within, words):
        """An example, by words of its question or its title."""
        cards = within.findChildren(QAbstractButton)
        QTest.mouseClick(next(c for c in cards if words in c.accessibleName() + c.accessibleDescription()), LEFT)

    def type(self, text):
        for character in text:
            if character in _KEYS:
                QTest.keyClick(self.focused, _KEYS[character])
            else:
                event = QKeyEvent(QKeyEvent.Type.KeyPress, Qt.Key.Key_A, Qt.KeyboardModifier.NoModifier, character)
                QApplication.sendEvent(self.focused, event)

    def press(self, keys):
        QTest.keySequence(self.focused, QKeySequence(keys))
        self.wait()

    def fill(self, name, text):
        field = self.find(name)
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete) if not text else self.type(text)
        self.type("\n")

    def choose(self, name, text):
        box = self.find(name) if isinstance(name, str) else name
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(text, Qt.MatchFlag.MatchContains), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        assert text in box.currentText()
        self.activate()
        self.wait()

    def cell(self, name, row, column, modifier=Qt.KeyboardModifier.NoModifier):
        table = self.find(name)
        index = table.model().index(row, column)
        table.scrollTo(index)
        table.setFocus()
        QTest.mouseClick(table.viewport(), LEFT, modifier, table.visualRect(index).center())
        return index

    def enter(self, name, row, column, text):
        self.cell(name, row, column)
        self.type(text)

    def shown(self, name):
        model = self.find(name).model()
        return [[model.index(r, c).data() for c in range(model.columnCount())] for r in range(len(model.rows))]

    def point_at(self, canvas, key):
        shape = next(shape for shape in canvas.diagram.shapes if shape.key == key)
        canvas.reveal(shape)
        spot = (shape.x + 8, shape.y + 8) if shape.form == "frame" else shape.centre
        return canvas.mapFromScene(QPointF(*spot))

    def click_shape(self, canvas, key):
        canvas.setFocus()
        QTest.mouseClick(canvas.viewport(), LEFT, pos=self.point_at(canvas, key))

    @contextmanager
    def answering(self, *answers):
        """Answers each dialog with a button's text, a path, a line of text or a function. Yields their texts."""
        waiting, seen, timer = list(answers), [], QTimer()

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None or isinstance(dialog, QProgressDialog):
                return
            seen.append(dialog.text() if isinstance(dialog, QMessageBox) else dialog.windowTitle())
            reply = waiting.pop(0) if waiting else None
            if reply is None:
                dialog.reject()
            elif callable(reply):
                timer.stop()
                try:
                    reply(dialog)
                finally:
                    dialog.reject() if dialog.isVisible() else None
                    timer.start()
            elif isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(Path(reply)))
                dialog.accept()
            elif isinstance(dialog, QInputDialog):
                dialog.setTextValue(reply)
                dialog.accept()
            else:
                QTest.mouseClick(next(b for b in dialog.buttons() if b.text().replace("&", "") == reply), LEFT)

        timer.timeout.connect(answer)
        timer.start(5)
        try:
            yield seen
        finally:
            timer.stop()
        assert len(seen) == len(answers), seen
        if self.window.isVisible():
            self.activate()
            self.wait()

    def save_as(self, path):
        with self.answering(path):
            self.menu("File", "Save as")

    def open(self, path):
        with self.answering(path):
            self.menu("File", "Open…")

    def give(self, kind, **raw):
        """A starting point that would be tedious to type."""
        self.window.document.reset({kind: [{"name": "Given", **raw}]})
        self.wait()
