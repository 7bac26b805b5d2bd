"""Shows an importer's questions as controls: a list for a question with options, and a box for one that is typed.

A question is identified by its topic and its *subject*, such as the position of the column that it is about. It is
*open* if the table cannot be read without an answer. Options that `can_combine` may be chosen together, and the answer
is then a tuple of their values. `question.combination` is the label of the entry for that.
"""

from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from reliagui.files.tables.questions import AnswerOption, Question, Topic
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.inputs.units.selector import UnitEdit
from reliagui.gui.widgets.basic import Label, column, tooltip
from reliagui.inputs.fields import Number

UNANSWERED = "choose…"
_SEVERAL = object()
"""The value of the entry that opens a list of options to tick."""
_CAPTION_LINES = 9
"""The greatest width of a caption, in heights of a line."""

_Identifier = tuple[Topic, str | int | None]


class QuestionPanel(QWidget):
    """A grid with a caption and a control for each question.

    A control is never deleted, so it keeps the focus and the typed text while the table is read again.
    """

    answered = Signal(object, object, object)
    """The topic, the subject and the value."""
    has_questions = Signal(bool)

    def __init__(self, controls_a_line: int) -> None:
        """`controls_a_line` is how many questions stand side by side. Each takes two columns of the grid."""
        super().__init__()
        self.controls: dict[_Identifier, Picker | QLineEdit] = {}
        """The control of each question, by (topic, subject). It is hidden while its question is not being asked."""
        self._questions: dict[_Identifier, Question] = {}
        self._captions: dict[_Identifier, Label] = {}
        self._titles: dict[str, Label] = {}
        self._controls_a_line = controls_a_line
        self._grid = QGridLayout()
        for place in range(controls_a_line):
            self._grid.setColumnStretch(2 * place + 1, 1)
        self.setLayout(column(self._grid, None))

    def show_questions(self, questions: Sequence[Question]) -> None:
        earlier = self._questions.keys()
        ordered = sorted(questions, key=lambda question: list(Topic).index(question.topic))
        self._questions = {question.identifier: question for question in ordered}
        for question in ordered:
            self._show_question(question)
        if self._questions.keys() != earlier:
            self._lay_out()
        self.has_questions.emit(bool(questions))

    def _show_question(self, question: Question) -> None:
        if question.identifier not in self.controls:
            self.controls[question.identifier], self._captions[question.identifier] = self._control(question), Label()
        control, caption, metrics = (
            self.controls[question.identifier],
            self._captions[question.identifier],
            self.fontMetrics(),
        )
        text = metrics.elidedText(question.label, Qt.TextElideMode.ElideMiddle, _CAPTION_LINES * metrics.height())
        caption.say(text, "error" if question.is_open else "ink")
        caption.setToolTip(tooltip(question.label))
        control.setAccessibleName(f"{question.group}: {question.label}" if question.group else question.label)
        if isinstance(control, Picker):
            offer_options(
                control, _entries(question), _SEVERAL if isinstance(question.answer, tuple) else question.answer
            )
            return
        control.setPlaceholderText(question.placeholder)
        if not control.hasFocus():
            control.setText(question.answer)

    def _control(self, question: Question) -> Picker | QLineEdit:
        if question.options:
            picker = Picker(question.label)
            picker.picked.connect(partial(self._pick, question.identifier))
            return picker
        edit = UnitEdit(Number(question.label, unit=question.unit)) if question.unit else QLineEdit()
        edit.editingFinished.connect(lambda: self.answered.emit(*question.identifier, edit.text().strip()))
        return edit

    def _lay_out(self) -> None:
        """Fill the grid again with the present questions under their groups' titles, and hide all other widgets."""
        unused = {*self.controls.values(), *self._captions.values(), *self._titles.values()}
        while self._grid.takeAt(0):
            pass

        def put(widget: Picker | QLineEdit | Label, line: int, place: int, span: int = 1) -> None:
            self._grid.addWidget(widget, line, place, 1, span)
            widget.show()
            unused.discard(widget)

        line = 0
        for title, questions in groupby(self._questions.values(), lambda question: question.group):
            if title:
                self._titles[title] = self._titles.get(title) or Label(title, bold=True)
                put(self._titles[title], line, 0, 2 * self._controls_a_line)
                line += 1
            for index, question in enumerate(questions):
                down, across = divmod(index, self._controls_a_line)
                put(self._captions[question.identifier], line + down, 2 * across)
                put(self.controls[question.identifier], line + down, 2 * across + 1)
            line += down + 1
        for widget in unused:
            widget.hide()

    def follow_in_tab_order(self, previous: QWidget) -> None:
        for one, following in pairwise([previous, *(self.controls[identifier] for identifier in self._questions)]):
            self.setTabOrder(one, following)

    def _pick(self, identifier: _Identifier, value: object) -> None:
        question = self._questions[identifier]
        if value is not _SEVERAL:
            self.answered.emit(*identifier, value)
        elif ticked := _ask_several(self, question):
            self.answered.emit(*identifier, ticked)
        else:
            self._show_question(question)


def offer_options(picker: Picker, options: Sequence[AnswerOption], answer: object) -> None:
    picker.offer([(option.value, option.label) for option in options], answer)


def _entries(question: Question) -> list[AnswerOption]:
    """Return what a question's list shows, which is its options and the entries for no answer and for several."""
    single = [option for option in question.options if not option.can_combine]
    # An option whose value is None is what holds without an answer. If there is none, or if an answer is required,
    # the list begins with UNANSWERED instead.
    if question.answer is None and (question.is_open or all(option.value is not None for option in single)):
        single = [AnswerOption(None, UNANSWERED), *(option for option in single if option.value is not None)]
    if combinable := [option for option in question.options if option.can_combine]:
        return [*single, AnswerOption(_SEVERAL, question.combination), *combinable]
    return single


def _ask_several(parent: QWidget, question: Question) -> tuple[object, ...]:
    """Return the values of the options that the user ticks, or none if the user cancels."""
    options = [option for option in question.options if option.can_combine]
    chosen = question.answer if isinstance(question.answer, tuple) else (question.answer,)
    dialog, items = QDialog(parent), QListWidget()
    dialog.setWindowTitle("Tick what to sum")
    for option in options:
        state = Qt.CheckState.Checked if option.value in chosen else Qt.CheckState.Unchecked
        QListWidgetItem(option.label, items).setCheckState(state)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(items, buttons, margin=10))
    accepted = dialog.exec()
    dialog.deleteLater()
    ticked = (
        option.value for row, option in enumerate(options) if items.item(row).checkState() == Qt.CheckState.Checked
    )
    return tuple(ticked) if accepted else ()
