"""A section of rare inputs that can be folded away, and then shows its values."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QToolButton, QWidget

from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import ChoiceBox, FieldEdit, Form
from reliagui.gui.widgets.basic import column, panel, sentence
from reliagui.gui.widgets.paragraph import Paragraph
from reliagui.inputs.fields import Number

_INDENT = 24


class Fold(QWidget):
    """It opens by itself for a case that uses its inputs, and for a problem inside."""

    def __init__(
        self,
        case: Case,
        title: str,
        content: QLayout,
        holds: Callable[[Location], bool],
        in_use: Callable[[], bool],
        rows: Callable[[], list[str]] = list,
    ):
        """The values of its fields are found here. `rows` words those of its tables."""
        super().__init__()
        self.toggle = QToolButton()
        self.toggle.setCheckable(True)
        self.toggle.setAutoRaise(True)
        # A click takes the focus, so that Tab leads into the section and not on from where the typing was.
        self.toggle.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.values = Paragraph(most_lines=3, tone="muted")
        self.values.setContentsMargins(_INDENT, 0, 0, 0)
        self._case, self._title, self._holds, self._in_use, self._rows = case, title, holds, in_use, rows
        self._content = panel(content)
        self._fields = [w for w in self._content.findChildren(QWidget) if isinstance(w, FieldEdit | ChoiceBox)]
        self.setLayout(column(self.toggle, self.values, self._content, spacing=2))
        self.toggle.toggled.connect(self._show)
        case.switched.connect(self._open_if_in_use)
        case.checked.connect(self._open_for_problem)
        case.checked.connect(self._show)
        case.changed.connect(self._show)
        self._show()

    @classmethod
    def around(cls, case: Case, title: str, form: Form) -> "Fold":
        def in_use() -> bool:
            return any(case.get(location) is not None for location in form.locations)

        return cls(case, title, form, form.locations.__contains__, in_use)

    def _open_if_in_use(self) -> None:
        self.toggle.setChecked(self._in_use())

    def _open_for_problem(self) -> None:
        if any(self._holds(problem.location) for problem in self._case.problems):
            self.toggle.setChecked(True)

    def _show(self) -> None:
        is_open = self.toggle.isChecked()
        values = [] if is_open else [*filter(None, map(self._summary_of, self._fields)), *self._rows()]
        self.toggle.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.toggle.setText(self._title if is_open or values else f"{self._title}: none")
        self.values.say("  ·  ".join(values))
        self.values.setVisible(bool(values))
        self._content.setVisible(is_open)

    def _summary_of(self, widget: FieldEdit | ChoiceBox) -> str:
        """A default counts too, unless it is zero or a choice that nothing here depends on yet."""
        is_set, label = self._case.get(widget.location) is not None, sentence(widget.field.label)
        if isinstance(widget, ChoiceBox):
            return f"{label}: {widget.currentText()}" if is_set or self._in_use() else ""
        text = widget.shown_text()
        if not text or (not is_set and text.split()[0] == "0"):
            return ""
        unit = widget.field.unit if isinstance(widget.field, Number) and not text.endswith(widget.field.unit) else ""
        return f"{label}: {text} {unit}".strip()
