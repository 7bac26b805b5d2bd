"""The controls that find a part or a branch by its name: the Find box and the Reuse dialog.

A *part* is a component or a basic event, and a *branch* is a group or a gate.
"""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from reliagui.core.problems import Refusal, quoted
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.widgets.basic import tooltip
from reliagui.gui.widgets.dialogs import FormDialog


def name_combo_box(names: Sequence[str] = ()) -> QComboBox:
    """Return a list of names that narrows as the user types any part of a name."""
    box = QComboBox()
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(12)
    box.addItems(list(names))
    if completer := box.completer():
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
    return box


class NameFinder:
    """The Find box under the diagram."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self.box: QComboBox = name_combo_box()
        self.box.setAccessibleName("Find")
        self.box.setToolTip(tooltip("Find anything by name, including what is outside the top (Ctrl+F)."))
        if line := self.box.lineEdit():
            line.setPlaceholderText("Find…")

    def offer(self, names: list[str]) -> None:
        """List these names. If they are unchanged, the box is left alone, so that it keeps its text."""
        if names != self._names:
            self._names = names
            self.box.clear()
            self.box.addItems(names)
            self.box.setCurrentIndex(-1)

    def start(self) -> None:
        """Begin a search: move the focus to the box, and empty its text."""
        self.box.setFocus()
        self.box.clearEditText()


class ReuseDialog(FormDialog):
    """Asks which existing part or branch to use in one more place, and where to put it."""

    def __init__(self, parent: QWidget, names: Sequence[str], ways: Sequence[tuple[str, str]]) -> None:
        """`ways` are the places to choose from, as (key, label), such as ("instead", "in place of the selection").

        The first is the default. The caller reads the answers from the combo boxes `name` and `way`.
        """
        super().__init__(parent, "Reuse", "It stays one and the same thing, however many places it is drawn in.")
        self._names = names
        self.name, self.way = name_combo_box(names), Picker("Where")
        self.way.offer(ways, ways[0][0])
        self.form.addRow("Reuse", self.name)
        self.form.addRow("Where", self.way)

    def check(self) -> None:
        """Refuse a name that is not in the list. `FormDialog` calls this before it accepts."""
        if self.name.currentText() not in self._names:
            raise Refusal(f"There is nothing named {quoted(self.name.currentText())}.")
