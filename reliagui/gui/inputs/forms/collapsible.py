"""A section of rarely used inputs. While it is collapsed, it shows a summary of their values."""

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


class CollapsibleSection(QWidget):
    """A collapsible section. It opens by itself for a case that uses its inputs, and when one of them has a problem."""

    def __init__(
        self,
        case: Case,
        title: str,
        content: QLayout,
        holds: Callable[[Location], bool],
        in_use: Callable[[], bool],
        rows: Callable[[], list[str]] = list,
    ):
        """`holds` says whether an input is in the section, and `in_use` whether the case sets any of them.

        The summary lists the fields in `content`, and then the texts that `rows` returns for the tables in it.
        """
        super().__init__()
        self.toggle = QToolButton()
        self.toggle.setCheckable(True)
        self.toggle.setAutoRaise(True)
        # A click takes the focus, so that Tab leads into the section and not on from where the typing was.
        self.toggle.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.values = Paragraph(most_lines=3, tone="muted")
        self.values.setContentsMargins(_INDENT, 0, 0, 0)
        self._case, self._title, self._holds_location, self._in_use, self._table_summaries = (
            case,
            title,
            holds,
            in_use,
            rows,
        )
        self._content = panel(content)
        self._fields = [w for w in self._content.findChildren(QWidget) if isinstance(w, FieldEdit | ChoiceBox)]
        self.setLayout(column(self.toggle, self.values, self._content, spacing=2))
        self.toggle.toggled.connect(self._refresh)
        case.switched.connect(self._open_if_in_use)
        case.checked.connect(self._open_for_problem)
        case.checked.connect(self._refresh)
        case.changed.connect(self._refresh)
        self._refresh()

    @classmethod
    def around(cls, case: Case, title: str, form: Form) -> "CollapsibleSection":
        """Return a section that holds just one form."""

        def in_use() -> bool:
            return any(case.get(location) is not None for location in form.locations)

        return cls(case, title, form, form.locations.__contains__, in_use)

    def _open_if_in_use(self) -> None:
        self.toggle.setChecked(self._in_use())

    def _open_for_problem(self) -> None:
        if any(self._holds_location(problem.location) for problem in self._case.problems):
            self.toggle.setChecked(True)

    def _refresh(self) -> None:
        is_open = self.toggle.isChecked()
        values = [] if is_open else [*filter(None, map(self._summary_of, self._fields)), *self._table_summaries()]
        self.toggle.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.toggle.setText(self._title if is_open or values else f"{self._title}: none")
        self.values.say("  ·  ".join(values))
        self.values.setVisible(bool(values))
        self._content.setVisible(is_open)

    def _summary_of(self, widget: FieldEdit | ChoiceBox) -> str:
        """Return a field's label and value for the summary, or "" to leave the field out.

        A default is listed too, unless it is zero, or is a choice in a section that the case does not use.
        """
        is_set, label = self._case.get(widget.location) is not None, sentence(widget.field.label)
        if isinstance(widget, ChoiceBox):
            return f"{label}: {widget.currentText()}" if is_set or self._in_use() else ""
        text = widget.shown_text()
        if not text or (not is_set and text.split()[0] == "0"):
            return ""
        unit = widget.field.unit if isinstance(widget.field, Number) and not text.endswith(widget.field.unit) else ""
        return f"{label}: {text} {unit}".strip()
