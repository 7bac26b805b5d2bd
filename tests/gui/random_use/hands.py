"""Keys and clicks. They enter at the window, as the system's do, and so pass through shortcuts, popups and focus.

Each function yields calls for `Pump` to make, because any one of them may open a dialog and not return until it closes.
"""

import time
from functools import partial

import shiboken6
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLineEdit, QMenu, QScrollArea

_Modifier = Qt.KeyboardModifier
_TEXT_OF = {Qt.Key.Key_Return: "\r", Qt.Key.Key_Enter: "\r", Qt.Key.Key_Tab: "\t", Qt.Key.Key_Escape: "\x1b"}
_WHEEL_NOTCH = 120


def press(surface, keys):
    combination = QKeySequence(keys)[0]
    key, held = combination.key(), combination.keyboardModifiers()
    text = _TEXT_OF.get(key, chr(key).lower() if key < 127 else "")
    if held & (_Modifier.ControlModifier | _Modifier.AltModifier):
        text = ""
    yield from _stroke(surface, key, text, held)


def write(surface, text):
    for character in text:
        key = Qt.Key(ord(character.upper())) if character.isascii() else Qt.Key.Key_unknown
        yield from _stroke(surface, key, character, _Modifier.NoModifier)


def click(control, across, down, how):
    """`how` is such as "left", "double" or "Ctrl+right". The place is in percent of the control."""
    top, point = _aim(control, across, down)
    if isinstance(menu := control.widget, QMenu):
        yield partial(menu.setActiveAction, control.item)  # The pointer would open a submenu only after a delay.
        if QApplication.activePopupWidget() is not menu:
            return
    button = {"right": Qt.MouseButton.RightButton, "middle": Qt.MouseButton.MiddleButton}.get(
        how.rpartition("+")[2], Qt.MouseButton.LeftButton
    )
    yield partial(_mouse, QTest.mouseMove, top, point)
    for send in [QTest.mouseDClick] if how.endswith("double") else [QTest.mousePress, QTest.mouseRelease]:
        yield partial(_mouse, send, top, button, _held(how), point)


def drag(surface, control, across, down, to_across, to_down, how, keys):
    """`keys`, if any, are pressed on the way."""
    top, start = _aim(control, across, down)
    end = _aim(control, to_across, to_down)[1]
    yield partial(_mouse, QTest.mousePress, top, Qt.MouseButton.LeftButton, _held(how), start)
    yield partial(_mouse, QTest.mouseMove, top, (start + end) / 2)
    if keys:
        yield from press(surface, keys)
    yield partial(_mouse, QTest.mouseMove, top, end)
    yield partial(_mouse, QTest.mouseRelease, top, Qt.MouseButton.LeftButton, _held(how), end)


def wheel(control, across, down, notches, how):
    top, point = _aim(control, across, down)
    yield partial(
        _mouse, QTest.wheelEvent, top, QPointF(point), QPoint(0, notches * _WHEEL_NOTCH), QPoint(), _held(how)
    )


def choose_file(dialog, path):
    """A file dialog gets no random keys: with them it could rename or delete any file."""
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    yield dialog.accept


def _stroke(surface, key, text, held):
    def send():
        QTest.sendKeyEvent(QTest.KeyAction.Press, surface().windowHandle(), key, text, held)
        # QTest would release the modifiers last, and crash if the key has deleted the window by then.
        QTest.sendKeyEvent(QTest.KeyAction.Release, surface().windowHandle(), key, text, _Modifier.NoModifier)

    if held & _Modifier.AltModifier and isinstance(surface(), QMenu):
        # Alt alone closes a menu, and QTest would then send the key to a deleted window.
        yield from _stroke(surface, Qt.Key.Key_Alt, "", _Modifier.NoModifier)
    yield send
    if held & _Modifier.AltModifier or isinstance(surface(), QDialog):
        # A button that is pressed by its letter stays down for a tenth of a second, and is clicked only then.
        deadline = time.monotonic() + 0.5
        while time.monotonic() < deadline and any(b.isDown() for b in surface().findChildren(QAbstractButton)):
            yield partial(time.sleep, 0.02)


def _mouse(send, top, *arguments):
    if shiboken6.isValid(top) and top.isVisible():
        send(top.windowHandle(), *arguments)
    elif send is QTest.mouseRelease:
        # The press has closed its window, and Qt must still learn that the button is up.
        _mouse(send, next(w for w in QApplication.topLevelWidgets() if w.isVisible()), *arguments[:2], QPoint(-5, -5))


def _held(how):
    held = _Modifier.ControlModifier if "Ctrl+" in how else _Modifier.NoModifier
    return held | _Modifier.ShiftModifier if "Shift+" in how else held


def _aim(control, across, down):
    area, part = control.area, control.part or control.area.rect()
    point = part.topLeft() + QPoint(part.width() * across // 100, part.height() * down // 100)
    above = control.widget
    while not above.isWindow():
        above = above.parentWidget()
        if isinstance(above, QScrollArea) and above.widget().isAncestorOf(area):
            above.ensureVisible(*area.mapTo(above.widget(), point).toTuple())
    return above, area.mapTo(above, point)
