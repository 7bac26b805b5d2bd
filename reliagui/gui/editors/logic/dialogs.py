from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from reliagui.formatting import listed
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.form import Picker
from reliagui.gui.inputs.link_edit import DialogEdit
from reliagui.gui.inputs.typed_text import as_shown
from reliagui.gui.widgets.basic import tooltip
from reliagui.gui.widgets.dialogs import FormDialog
from reliagui.inputs.fields import Value
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.problems import Refusal, quoted
from reliagui.studies.logic.law_forms import Keys, LawForm, law_of, with_law


def name_finder(names: Sequence[str] = ()) -> QComboBox:
    """A list of names that narrows as the user types any part of one."""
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


class ReuseDialog(FormDialog):
    def __init__(self, parent: QWidget, names: Sequence[str], ways: Sequence[tuple[str, str]]) -> None:
        super().__init__(parent, "Reuse", "It stays one and the same thing, however many places it is drawn in.")
        self._names = names
        self.name, self.way = name_finder(names), Picker("Where")
        self.way.offer(ways, ways[0][0])
        self.form.addRow("Reuse", self.name)
        self.form.addRow("Where", self.way)

    def check(self) -> None:
        if self.name.currentText() not in self._names:
            raise Refusal(f"There is nothing named {quoted(self.name.currentText())}.")


class LawDialog(FormDialog):
    """Sets a law, or some of its values, for many parts at once."""

    def __init__(
        self,
        parent: QWidget,
        case: Case,
        laws: tuple[LawForm, ...],
        fields: dict[Keys, Value],
        rows: list[AsTyped],
        selected: list[int],
    ):
        super().__init__(parent, "Set law", "A field that is left empty keeps each part's own value.")
        self._laws, self._fields, self._rows = laws, fields, rows
        self.scope, self.law = Picker("For"), Picker("Law")
        names = listed([str(rows[number].get("name", "")) for number in selected], 3)
        scopes = [(tuple(range(len(rows))), f"all {len(rows)} rows")]
        scopes += [(tuple(selected), f"the selected: {names}")] if 0 < len(selected) < len(rows) else []
        self.scope.offer(scopes, scopes[-1][0])
        self.law.offer(
            [(law.title, law.title) for law in laws], law_of(rows[selected[0] if selected else 0], laws).title
        )
        self.form.addRow("For", self.scope)
        self.form.addRow("Law", self.law)
        self.edits = {keys: DialogEdit(case, field) for keys, field in fields.items()}
        for keys, edit in self.edits.items():
            edit.setPlaceholderText(fields[keys].unit)
            edit.expect(fields[keys], fields[keys].unit)
            edit.setToolTip(tooltip(fields[keys].help))
            self.form.addRow(fields[keys].label, edit)
        self.form.setSizeConstraint(QFormLayout.SizeConstraint.SetMinimumSize)
        self.law.currentIndexChanged.connect(self._show_fields)
        self._show_fields()

    def changed_rows(self) -> list[AsTyped]:
        law, rows = self._laws[self.law.currentIndex()], list(self._rows)
        chosen = self.scope.value
        assert isinstance(chosen, tuple)
        for number in chosen:
            rows[number] = with_law(rows[number], law)
            for keys, stored in self._typed().items():
                rows[number] = with_value(rows[number], keys, stored)
        return rows

    def check(self) -> None:
        for keys, stored in self._typed().items():
            try:
                if not self.edits[keys].link:
                    self._fields[keys].read(stored)
            except Refusal as refusal:
                raise Refusal(f"{self._fields[keys].label}: {as_shown(refusal.problems[0])}") from None

    def _typed(self) -> dict[Keys, object]:
        law = self._laws[self.law.currentIndex()]
        stored = {keys: self.edits[keys].stored for keys in (*law.needs, *law.allows)}
        return {keys: value for keys, value in stored.items() if value is not None}

    def _show_fields(self) -> None:
        law = self._laws[self.law.currentIndex()]
        for keys, edit in self.edits.items():
            self.form.setRowVisible(edit, keys in (*law.needs, *law.allows))
