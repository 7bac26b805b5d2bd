"""The gallery of examples. Each example is shown as the question that it answers."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QGridLayout, QPushButton, QScrollArea, QWidget

from reliagui.files.examples import ExampleQuestion, questions_of
from reliagui.gui.app.tabs import TABS
from reliagui.gui.widgets.basic import ElidedLabel, Label, column, panel, tooltip


class QuestionCards(QWidget):
    """A grid with one button for each example of the given kinds of study."""

    chosen = Signal(object)

    def __init__(self, kind_keys: Sequence[str], columns: int = 2) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for position in range(columns):
            grid.setColumnStretch(position, 1)
        for number, question in enumerate(question for key in kind_keys for question in questions_of(key)):
            grid.addWidget(self._card(question), *divmod(number, columns))

    def _card(self, question: ExampleQuestion) -> QPushButton:
        card, title = QPushButton(autoDefault=True), question.example.title
        card.setAccessibleName(question.text)
        card.setAccessibleDescription(title)
        card.setToolTip(tooltip(f"{question.text}\n{title}"))
        card.setCursor(Qt.CursorShape.PointingHandCursor)
        lines = column(ElidedLabel(question.text, bold=True), ElidedLabel(title, "muted"), spacing=1)
        lines.setContentsMargins(10, 6, 8, 6)
        card.setLayout(lines)
        card.setMinimumHeight(lines.sizeHint().height())
        card.clicked.connect(partial(self.chosen.emit, question))
        return card


class Gallery(QDialog):
    """The dialog of File > Examples, with one section for each tab."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Examples")
        self.question: ExampleQuestion | None = None
        sections = column(margin=2)
        for tab in TABS:
            cards = QuestionCards(tab.kinds)
            cards.chosen.connect(self._take)
            sections.addWidget(Label(tab.title, "muted", scale=1.1, bold=True))
            sections.addWidget(cards)
            sections.addSpacing(6)
        sections.addStretch()
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(panel(sections))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        heading = Label("What do you need to know?", scale=1.4, bold=True)
        invitation = Label("Each question opens a worked case. Change its inputs to your own.", "muted")
        self.setLayout(column(heading, invitation, area, buttons, margin=14))
        self.resize(min(860, parent.width() - 20), min(900, parent.height() - 20))

    def _take(self, question: ExampleQuestion) -> None:
        self.question = question
        self.accept()


def choose_example(parent: QWidget) -> ExampleQuestion | None:
    """Return the example that the user chooses, or None if the user cancels."""
    gallery = Gallery(parent)
    gallery.exec()
    gallery.deleteLater()
    return gallery.question
