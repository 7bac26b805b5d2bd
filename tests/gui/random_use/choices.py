"""Chooses the steps. It prefers the controls that it has used least, and those that lead to such controls."""

import random
from collections import Counter, defaultdict

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsView,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTableView,
)

from reliagui.files.examples import examples_of
from tests.gui.random_use.controls import controls_of
from tests.gui.random_use.samples import CLIPBOARDS, NUMBERS, TABLES, TEXTS

_MOVING = ["Up", "Down", "Left", "Right", "PgUp", "PgDown", "Home", "End"]
_SWITCHING_CASE = ["Ctrl+T", "Ctrl+Shift+D"]
"""They put another case in view while the control has the focus and a selection. The walk then goes back."""
KEYS = [
    *(held + key for held in ("", "Shift+", "Ctrl+") for key in _MOVING),
    *("Alt+Up", "Alt+Down", "Tab", "Shift+Backtab", "Return", "Enter", "Shift+Return", "Esc", "Space", "Shift+Space"),
    *("Del", "Backspace", "Ins", "F2", "F4", "=", "+", "-", "0", "7", "X"),
    *("Ctrl+A", "Ctrl+C", "Ctrl+X", "Ctrl+V", "Ctrl+Z", "Ctrl+Y"),
    *_SWITCHING_CASE,
]
_BURST = 5
_LEAST_EDITS = 5
_STAY = 5
"""So many moves may pass with a refused case, or with another kind in view, before the walk turns back."""


class Chooser:
    def __init__(self, seed, walker):
        self._seed, self._walker = seed, walker
        self.uses = Counter()
        self._reveals = defaultdict(set)
        """By the name of a control, the controls that have appeared after its use."""
        self._decks = {}
        """By family, the keys that it has not had yet."""
        self._sent = defaultdict(set)
        self._edits = Counter()
        self.seen = set()

    def walk(self, kind, moves):
        walker, self._random = self._walker, random.Random(f"{self._seed} {kind}")
        examples = examples_of(kind)
        example = examples[self._seed % len(examples)].path.stem
        yield "start", kind, example, self._random.random() < 0.3, *self._random.choice([(1366, 740), (900, 700)])
        last, before, refused, away, inside = None, set(), 0, 0, 0
        for move in range(1, 3 * moves + 1):
            if move > moves and self._edits[kind] >= _LEAST_EDITS:
                break
            surface = walker.surface()
            if isinstance(surface, QFileDialog):
                yield self._file_for(surface)
                continue
            controls = controls_of(surface)
            names = {control.name for control in controls}
            if last:
                self._reveals[last] |= names - before
            self.seen |= names
            last, before = None, names
            inside = 0 if surface is walker.window else inside + 1
            if not inside:
                refused = refused + 1 if walker.window.tab.results.problems.messages else 0
                away = 0 if (case := walker.window.tab.case_id) and case.kind == kind else away + 1
            if inside and (not controls or self._random.random() < inside / 40):
                yield ("close",)
            elif not inside and away > _STAY:
                yield "show", kind, example
            elif not inside and refused > _STAY and walker.window.document.history.canUndo():
                yield "undo until", self._random.choice(["solved", "solved", "start"])
            else:
                control = self._random.choices(controls, list(map(self._interest, controls)))[0]
                self.uses[last := control.name] += 1
                cases = walker.window.document.cases(kind)
                yield from self._use(control, surface)
                self._edits.update([kind] if cases != walker.window.document.cases(kind) else [])
            if walker.surface() is walker.window and self._random.random() < 0.5:
                yield ("wait",)
            if walker.surface() is walker.window and move % 25 == 0:
                yield ("check undo",)
        while walker.surface() is not walker.window:
            yield ("close",)
        yield from [("wait",), ("check undo",), ("save and open",), ("wait",)]

    def coverage(self):
        return {
            "kinds edited": self._edits,
            "controls used": sorted(name for name in self.seen if self.uses[name]),
            "controls not used": sorted(name for name in self.seen if not self.uses[name]),
            "keys sent": {family: len(keys) for family, keys in sorted(self._sent.items())},
        }

    def _interest(self, control):
        name = control.name
        is_row = control.part is not None and isinstance(control.widget, QAbstractItemView)
        unused = sum(not self.uses[other] for other in self._reveals[name])
        if control.is_edited:
            return 3 / (1 + self.uses[name])
        return (0.3 if is_row else 1) * (1 + min(unused, 6)) / (1 + 2 * self.uses[name]) ** 2 + min(unused, 5) / 20

    def _use(self, control, surface):
        widget, chance = control.widget, self._random.random()
        spot = self._spot(control)
        is_popup = surface.windowType() == Qt.WindowType.Popup
        family = _family_of(control, surface)
        is_owed_keys = family and self._decks.get(family) != [] and self._random.random() < 0.6
        if is_owed_keys:
            yield from self._keys(control, surface, family, len(KEYS) * 2)
        elif self._random.random() < 0.1:
            yield from self._keys(control, surface, family or "others", _BURST)
        elif isinstance(widget, QLineEdit | QPlainTextEdit) and chance < 0.9:
            yield "focus", control.address
            yield "press", "Ctrl+A"
            yield from self._text()
        elif isinstance(widget, QTableView) and control.part and chance < 0.8:
            yield "click", control.address, *spot, "left"
            yield from self._text()
        elif isinstance(widget, QAbstractButton | QComboBox) or control.item or is_popup:
            yield "click", control.address, 50, 50, "left"
        elif control.part and not isinstance(widget, QTableView) and chance < 0.9:
            yield "click", control.address, *spot, "left"
        elif isinstance(widget, QGraphicsView):
            self.uses[control.name] -= 0.8  # A diagram is many controls in one.
            shortcuts = [keys for item in widget.actions() if (keys := item.shortcut().toString())]
            if shortcuts and chance < 0.5:
                yield "click", control.address, *spot, self._random.choice(["left", "left", "Ctrl+left"])
                yield "press", self._random.choice(shortcuts)
            else:
                yield self._gesture(control, spot)
        else:
            yield self._gesture(control, spot)

    def _gesture(self, control, spot):
        pick = self._random.choice
        held = pick(["", "", "", "Ctrl+", "Shift+", "Ctrl+Shift+"])
        how = pick(["left", "left", "right", "right", "double", "drag", "drag", "wheel", "middle"])
        if how == "drag":
            return "drag", control.address, *spot, *self._spot(control), held, pick(["", "", "Esc", "Del", "Ctrl+Z"])
        if how == "wheel":
            return "wheel", control.address, *spot, pick([-3, -1, 1, 3]), held
        return "click", control.address, *spot, held + how

    def _spot(self, control):
        """In percent of the control. In a diagram it is mostly on a shape."""
        view, area = control.widget, control.area
        if isinstance(view, QGraphicsView) and hasattr(view, "diagram") and self._random.random() < 0.8:
            points = [view.mapFromScene(*shape.centre) for shape in view.diagram.shapes]
            if points := [point for point in points if area.rect().contains(point)]:
                point = self._random.choice(points)
                return 100 * point.x() // area.width(), 100 * point.y() // area.height()
        return self._random.randrange(2, 99), self._random.randrange(2, 99)

    def _text(self):
        chance, pick = self._random.random(), self._random.choice
        if chance < 0.15:
            yield "type", "="
        elif chance < 0.3:
            yield "clipboard", pick(CLIPBOARDS)
            yield "press", "Ctrl+V"
        else:
            yield "type", pick(NUMBERS if chance < 0.75 else TEXTS)
            yield "press", pick(["Return", "Return", "Tab", "Tab", "Down", "Esc"])

    def _keys(self, control, surface, family, most):
        """Every family gets every key, and its own shortcuts, before it gets any key twice."""
        widget = control.widget
        if not self._decks.get(family):
            own = [item.shortcut().toString() for item in widget.actions() if not isinstance(widget, QMenu)]
            keys = KEYS + [keys for keys in own if keys and keys not in KEYS]
            self._decks[family] = self._random.sample(keys, len(keys))
        deck = self._decks[family]
        if isinstance(widget, QAbstractItemView | QGraphicsView) and surface.windowType() != Qt.WindowType.Popup:
            yield "click", control.address, *self._spot(control), "left"
        for _ in range(most):
            if not (deck and self._walker.surface() is surface and shiboken6.isValid(widget) and widget.isVisible()):
                return
            focused = QApplication.focusWidget()
            if widget.focusPolicy() != Qt.FocusPolicy.NoFocus and not (focused and widget.isAncestorOf(focused)):
                if not (again := next((c for c in controls_of(surface) if c.widget is widget), None)):
                    return
                yield "focus", again.address
            self._sent[family].add(deck[-1])
            yield "press", (keys := deck.pop())
            if keys in _SWITCHING_CASE:
                yield "press", "Ctrl+Z"

    def _file_for(self, dialog):
        if self._random.random() < 0.15:
            return ("close",)
        if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            return "file", self._random.choice(["first", "second"])
        studies = [path.name for path in sorted(self._walker.folder.glob("*.relia"))]
        return "file", self._random.choice([*TABLES, *studies])


def _family_of(control, surface):
    """Controls of one family run the same code for a key. A control has none if only Qt's own code would run."""
    widget = control.widget
    if surface.windowType() == Qt.WindowType.Popup or (isinstance(surface, QDialog) and _is_our_own(surface)):
        return type(surface).__name__
    is_keyed = _is_our_own(widget) or isinstance(widget, QAbstractItemView | QLineEdit)
    return type(widget).__name__ if is_keyed and widget.focusPolicy() & Qt.FocusPolicy.TabFocus else None


def _is_our_own(widget):
    return type(widget).__module__.startswith("reliagui")
