"""Carries out steps on a real window. A step is a name and its arguments, and is written as one line of JSON."""

import gc
import shutil
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSettings
from PySide6.QtWidgets import QApplication, QDialog

from reliagui.files import study_file
from reliagui.files.examples import examples_of
from reliagui.gui.app.main_window import MainWindow
from reliagui.gui.widgets.theme import apply_appearance
from tests.gui.random_use import checks, hands
from tests.gui.random_use.controls import controls_of, surface_over
from tests.gui.random_use.samples import TABLES


class _StayOpen(QObject):
    """Quit would end the walk."""

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Close:
            event.ignore()
            return True
        return False


class Walker:
    def __init__(self, pump, folder, is_hurried):
        self.window, self.folder = None, folder
        self._pump, self._stay_open = pump, _StayOpen()
        self._opened, self._checked, self._is_hurried = b"", None, is_hurried

    def surface(self):
        return surface_over(self.window)

    def take(self, name, *arguments):
        """Yields the calls that make up a step."""
        self._pump.is_hurried = self._is_hurried and name not in ("start", "wait", "undo until", "save and open")
        if name in ("click", "wheel"):
            yield from getattr(hands, name)(self._control(arguments[0]), *arguments[1:])
        else:
            yield from getattr(self, f"_{name.replace(' ', '_')}")(*arguments)
        top = self.surface()
        if not (QApplication.activePopupWidget() or top.isActiveWindow()):
            yield top.activateWindow  # There is no window manager to do so.

    def _control(self, address):
        controls = {control.address: control for control in controls_of(self.surface())}
        assert address in controls, f"There is no control {address!r}, only {list(controls)}"
        return controls[address]

    def _start(self, kind, example, with_starters, width, height):
        """A new window, with nothing left of the walk before."""
        yield self._close_window
        yield partial(self._open_window, width, height)
        if not with_starters:
            yield partial(self.window.document.reset, _content_of(kind, example))
        yield partial(self.window.tabs.show_case, kind, 0)

    def _close_window(self):
        if window := self.window:
            self.window = self._pump.window = None
            window.removeEventFilter(self._stay_open)
            window.document.history.setClean()
            window.close()
            window.deleteLater()

    def _open_window(self, width, height):
        gc.collect()
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        for name, text in TABLES.items():
            (self.folder / name).write_text(text, encoding="utf-8")
        if QSettings().contains("appearance"):
            apply_appearance("system")
        QSettings().clear()
        QSettings().setValue("folder", str(self.folder))
        QApplication.clipboard().clear()
        self.window = self._pump.window = MainWindow()
        self.window.installEventFilter(self._stay_open)
        self.window.document.replaced.connect(self._remember_opened)
        self._remember_opened()
        self.window.resize(width, height)
        self.window.show()

    def _remember_opened(self):
        self._opened = study_file.serialise(self.window.document.content)

    def _show(self, kind, example):
        if self.window.document.cases(kind):
            yield partial(self.window.tabs.show_case, kind, 0)
        else:
            yield partial(self.window.document.add_from, _content_of(kind, example), kind, "add example")

    def _focus(self, address):
        yield self._control(address).widget.setFocus

    def _press(self, keys):
        yield from hands.press(self.surface, keys)

    def _type(self, text):
        yield from hands.write(self.surface, text)

    def _drag(self, address, *arguments):
        yield from hands.drag(self.surface, self._control(address), *arguments)

    def _clipboard(self, text):
        yield partial(QApplication.clipboard().setText, text)

    def _file(self, name):
        yield from hands.choose_file(self.surface(), self.folder / name)

    def _close(self):
        top = self.surface()
        yield top.close if not isinstance(top, QDialog) else top.reject

    def _undo_until(self, state):
        history = self.window.document.history
        while history.canUndo() and (state == "start" or self.window.tab.results.problems.messages):
            yield history.undo
            if state != "start":
                yield self._pump.fire_timers

    def _wait(self):
        """The pause after which the window solves the case. Until then, steps act on a result that is out of date."""
        yield self._pump.fire_timers
        state = self.window.document.project, self.window.tab.case_id, self.window.tab.results.page.blocks
        is_new = not self._checked or state[:2] != self._checked[:2] or state[2] is not self._checked[2]
        is_cancelled = self._pump.has_cancelled or self.window.tab.results.again.isVisible()
        self._checked, self._pump.has_cancelled = state, False
        if is_new and not is_cancelled:
            checks.check_result(self.window)

    def _check_undo(self):
        yield partial(checks.check_undo, self.window.document, self._opened)

    def _save_and_open(self):
        document, name = self.window.document, f"last{study_file.SUFFIX}"
        work = document.work()
        for command in (self.window.files.save_as, self.window.files.choose_and_open):
            before = document.project
            yield command
            yield from self._file(name)
        assert document.project is not before, "The saved file was not opened."
        checks.assert_same("The file after Save as and Open", work, document.content)


def _content_of(kind, example):
    return next(found for found in examples_of(kind) if found.path.stem == example).content()
