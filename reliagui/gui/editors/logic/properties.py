"""The panel that edits what is selected in the diagram. It shows only the inputs of its failure law or its kind.

A *part* (or leaf) is a component or a basic event, and has a failure law. A *branch* is a group or a gate, and has a
kind, such as "vote". Each of these, and each common cause, is a row of the case with a location such as ("events", 3).
`Keys` lead from a row to one of its fields, such as ("weibull", "shape"). `words` has the keys of the case's two tables
of leaves and branches. The *picker* is the combo box for the law or the kind.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QLineEdit, QScrollArea, QWidget

from reliagui.core.formatting import listed
from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.property_fields import HouseEventBox, NameEdit, SelectionFieldEdit
from reliagui.gui.inputs.forms.form import ChoiceBox, FieldEdit, Picker
from reliagui.gui.widgets.basic import ElidedLabel, Label, clear, column, panel, sentence, tooltip
from reliagui.inputs.schema import field_at, fields_of
from reliagui.inputs.typed import value_at, with_value
from reliagui.studies.logic.edits import editing
from reliagui.studies.logic.inputs.law_forms import Keys, LawForm, form_of, in_form
from reliagui.studies.logic.inputs.outline import Outline, OutlineTerms

_CELL_WIDTH, _REFERENCE_LINE_HEIGHT = 125, 17
"""The width of a cell in pixels, for a font with this line height. It grows in proportion with the font."""
_KIND_FIELDS: Mapping[str, tuple[Keys, ...]] = {"vote": (("needed",),), "standby": (("switch_success",),)}
_WIDE_BELOW = {"label": 9, "members": 9, "failure": 6}
"""These fields take two columns if the panel has fewer fields than the number. A failure rate may be a long range."""


class PropertiesPanel(QScrollArea):
    """A grid of fields, which is built again when the selection needs other fields."""

    left = Signal()
    """The user has pressed Enter or Escape, so the focus should return to the diagram."""
    renamed = Signal(str, str)
    """The selection is about to be renamed. The arguments are the old name and the new name."""

    def __init__(self, case: Case, words: OutlineTerms, laws: tuple[LawForm, ...], kinds: Mapping[str, str]) -> None:
        super().__init__()
        self._case, self._laws, self._kinds = case, laws, kinds
        self._outline = Outline({}, words)
        self._row_locations: list[Location] = []
        """The locations of the selected rows in the case."""
        self._built_for: object = None
        """The row locations and the keys that the fields were built for. Other ones need new fields."""
        self._cells: list[tuple[QWidget, int]] = []
        """Each cell of the grid (a caption above a field), with the number of columns that it spans."""
        self._columns = 0
        self.fields: dict[str, QWidget] = {}
        """The fields in view, by their keys, such as "weibull.shape"."""
        self.picker = Picker("Law")
        self.picker.setObjectName("law")
        self.picker.setMinimumContentsLength(12)
        self.picker.picked.connect(self._pick)
        self._picker_label = Label(tone="muted", scale=0.92)
        self._picker_cell = panel(column(self._picker_label, self.picker, spacing=0))
        self.hint = Label(tone="muted", wrap=True, scale=0.92)
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(2)
        self.setWidget(panel(column(self._grid, self.hint, None, margin=4, spacing=3)))
        self._picker_cell.setParent(self.widget())
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self.explain)

    def sizeHint(self) -> QSize:
        """Ask for two rows of fields and a hint, whatever is selected, so that the diagram keeps its size."""
        line = self.fontMetrics().height()
        return QSize(300, 2 * (line + self.picker.sizeHint().height()) + line + 16)

    def show_for(self, outline: Outline, names: Sequence[str]) -> None:
        """Show the fields for these names.

        Several parts can be edited together, but only one branch or common cause.
        """
        self._outline = outline
        is_editable = all(name in outline.leaves for name in names) or (len(names) == 1 and names[0] in outline.taken)
        self._row_locations = [outline.location(name) for name in names] if is_editable else []
        keys = list(self._keys())
        if (self._row_locations, keys) != self._built_for:
            self._built_for = self._row_locations, keys
            self._build(keys)
        self._fill_picker()
        self.explain()

    def begin(self, key: str = "name", typed: str = "") -> None:
        """Move the focus to a field, and replace its text with `typed` if that is given."""
        widget = self.fields.get(key) or next(iter(self.fields.values()), None)
        if widget:
            widget.setFocus()
        if isinstance(widget, QLineEdit):
            widget.selectAll()
            if typed and key in self.fields:
                widget.insert(typed)

    def explain(self) -> None:
        """Update the hint: a problem or a doubt if there is one, or else help on the focused field or the selection."""
        hints = {widget: hint for widget in self.fields.values() if (hint := getattr(widget, "hint", None))}
        focused = next((widget for widget in hints if widget.hasFocus()), None)
        problem = next(filter(None, map(self._case.problem_at, self._row_locations)), None)
        doubted = (w for w in hints if isinstance(w, FieldEdit) and w.doubt)
        if isinstance(focused, NameEdit) and focused.refusal:
            self.hint.say(focused.refusal, "warning")
        elif problem:
            keys_in_row = problem.location[2:]  # They follow the table and the row number.
            owner = self.fields.get(".".join(map(str, keys_in_row)))
            self.hint.say(f"{owner.accessibleName()}: {problem.cause}" if owner else sentence(problem.cause), "error")
        elif doubt := next(doubted, None):
            self.hint.say(f"{doubt.accessibleName()}: {hints[doubt].text()}", "warning")
        elif isinstance(focused, FieldEdit):
            reading = hints[focused].text()
            self.hint.say(f"{reading}. {focused.field.help}" if reading else focused.field.help, "muted")
        else:
            self.hint.say(self._summary(), "muted")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self.left.emit()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitting_columns != self._columns:
            self._arrange()

    @property
    def _fitting_columns(self) -> int:
        return max(2, (self.width() - 20) * _REFERENCE_LINE_HEIGHT // (_CELL_WIDTH * self.fontMetrics().height()))

    @property
    def _table(self) -> str:
        """The key of the list that holds the selected rows, or ""."""
        return str(self._row_locations[0][0]) if self._row_locations else ""

    def _summary(self) -> str:
        outline, names = self._outline, [self._case.get((*row, "name"), "") for row in self._row_locations]
        if not names:
            return f"Click something in the picture. Ctrl+click several {outline.words.leaves} to set them together."
        if len(names) > 1:
            return f"What you enter goes to all {len(names)}: {listed(names, 5)}."
        name, facts = names[0], []
        if outline.uses[name] > 1:
            facts.append(f"One and the same in {outline.uses[name]} places.")
        if cause := outline.cause_of.get(name):
            facts.append(f"Shares the common cause {cause}.")
        if result := self._case.annotations.get(name):
            facts += [f"{line.rstrip('.')}." for line in result.tooltip.splitlines()]
        return " ".join(facts)

    def _keys(self) -> Iterator[Keys]:
        """Yield the keys of the fields to show for the selection."""
        words, rows = self._outline.words, [self._case.get(location) for location in self._row_locations]
        if not rows:
            return
        inner = field_at(self._case.kind.model, (self._table,)).inner
        assert inner
        if len(rows) == 1:
            yield ("name",)
        if self._table == words.leaves:
            laws = list(dict.fromkeys(form_of(row, self._laws) for row in rows))
            shared_keys = [keys for keys in _keys_of(laws[0]) if all(keys in _keys_of(law) for law in laws)]
            yield from shared_keys
            if len(rows) == 1:
                # A value that the law does not allow is shown too, or it could not be cleared.
                all_keys = dict.fromkeys(keys for law in self._laws for keys in _keys_of(law))
                yield from (
                    keys for keys in all_keys if keys not in shared_keys and value_at(rows[0], keys) is not None
                )
        elif self._table == words.branches:
            yield from (keys for keys in _KIND_FIELDS.get(rows[0].get("kind"), ()) if keys[0] in fields_of(inner))
        else:
            yield from ((key,) for key in ("beta", "factors", "model", "members") if key in fields_of(inner))
        if len(rows) == 1 and "label" in fields_of(inner):
            yield ("label",)

    def _build(self, wanted: Sequence[Keys]) -> None:
        had_focus = any(widget.hasFocus() for widget in self.fields.values())
        self._grid.removeWidget(self._picker_cell)
        if had_focus:
            self.left.emit()
        clear(self._grid)
        self.fields = {".".join(keys): self._field(keys) for keys in wanted}
        self._cells = [(self._picker_cell, 1)] if self._table not in ("", "common_causes") else []
        self._picker_cell.setVisible(bool(self._cells))
        for key, widget in self.fields.items():
            caption = ElidedLabel(widget.accessibleName(), "muted", scale=0.92)
            caption.setToolTip(tooltip(widget.accessibleName()))
            is_wide = key == "name" or len(wanted) < _WIDE_BELOW.get(key, 0)
            self._cells.append((panel(column(caption, widget, spacing=0)), 2 if is_wide else 1))
        self._arrange()
        for earlier, later in pairwise([self.picker, *self.fields.values()]):
            QWidget.setTabOrder(earlier, later)

    def _field(self, keys: Keys) -> QWidget:
        locations = [(*row, *keys) for row in self._row_locations]
        if keys == ("name",):
            name = NameEdit(self._case, self._outline.words, self._row_locations[0])
            name.renaming.connect(self.renamed)
            name.textEdited.connect(self.explain)
            return name
        if keys == ("house",):
            return HouseEventBox(self._case, locations)
        if keys == ("model",):
            box = ChoiceBox(self._case, locations[0])
            box.refresh()
            return box
        is_part = self._table == self._outline.words.leaves
        return SelectionFieldEdit(self._case, locations, self._is_needed(keys) if is_part else lambda _: False)

    def _is_needed(self, keys: Keys) -> Callable[[Location], bool]:
        """Return a test of whether the present failure law of a row requires this field."""
        return lambda row: keys in form_of(self._case.get(row, {}), self._laws).needs

    def _arrange(self) -> None:
        self._columns, line, position = self._fitting_columns, 0, 0
        for cell, span in self._cells:
            self._grid.removeWidget(cell)
            line, position = (line + 1, 0) if position + span > self._columns else (line, position)
            self._grid.addWidget(cell, line, position, 1, span)
            cell.show()
            position += span
        for number in range(max(self._columns, self._grid.columnCount())):
            self._grid.setColumnStretch(number, int(number < self._columns))

    def _fill_picker(self) -> None:
        """Fill the combo box with the failure laws for a part, or with the kinds for a branch."""
        rows, is_part = [self._case.get(row) for row in self._row_locations], self._table == self._outline.words.leaves
        if is_part:
            used = {self._laws.index(form_of(row, self._laws)) for row in rows}
            options = [(position, law.title) for position, law in enumerate(self._laws)]
            self.picker.offer(options, used.pop() if len(used) == 1 else None)
        elif rows:
            self.picker.offer(list(self._kinds.items()), rows[0].get("kind"))
        self._picker_label.say("Law" if is_part else "Kind")
        self.picker.setAccessibleName(self._picker_label.text())

    def _pick(self, choice: int | str) -> None:
        """Give the selected rows another failure law (by its position in the list) or another kind (by its key)."""
        raw = self._case.raw
        for location in self._row_locations:
            row = value_at(raw, location)
            if isinstance(choice, str):
                raw = with_value(raw, location, editing.as_kind(row, choice))
            elif self._laws[choice] != form_of(row, self._laws):
                raw = with_value(raw, location, in_form(row, self._laws[choice]))
        self._case.replace(raw, "kind" if isinstance(choice, str) else "law")
        missing = (key for key in self.fields if self._case.get((*self._row_locations[0], *key.split("."))) == "")
        if key := next(missing, None):
            self.begin(key)


def _keys_of(law: LawForm) -> tuple[Keys, ...]:
    return *law.needs, *law.allows
