"""Chooses the cases and sections of an export, and shows it before it is saved."""

from collections.abc import Mapping

from PySide6.QtCore import QLocale, QSettings, Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QWidget,
)

from reliagui.files import exports
from reliagui.gui.app.export_preview import Preview
from reliagui.gui.document.document import Document
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.widgets.basic import Label, column, row
from reliagui.inputs.typed import AsTyped
from reliagui.project.project import CaseId, Project
from reliagui.report.dossier import Contents, Section
from reliagui.studies.kinds import kind_named

Titles = Mapping[frozenset[tuple[str, str]], str]
"""The titles that the user gave to earlier reports, by the kinds and names of their cases."""
_PAUSE_MS = 250
_ONLY_IN_PDF = {Section.DIAGRAM}
_DESCRIPTIONS = {
    (True, True): "The decision, the inputs and the main results, in at most two pages a case and its diagram.",
    (True, False): "The decision, then every table and chart, with states, matrices and equations as an appendix.",
    (False, True): "The decision, the inputs as numbers and the main results, in at most five sheets a case.",
    (False, False): "A sheet for every table and chart.",
}
"""What an export holds, by whether it is a PDF and whether it is a summary."""


class ExportDialog(QDialog):
    """The settings of an export beside its preview.

    After it is accepted, the caller reads `project`, `cases`, `cover`, `contents` and `paper`.
    """

    def __init__(
        self, parent: QWidget, document: Document, in_view: CaseId | None, is_pdf: bool, titles: Titles
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("PDF report" if is_pdf else "Export to Excel")
        # A separate Project, because a background job may be solving the document's Project.
        self.project, self._is_pdf, self._titles = Project(document.content), is_pdf, titles
        work = Project(document.work())
        self._saved_cases = {_kind_and_name(work, case) for case in work.cases}
        """The kind and name of each case that Save would write. The unedited examples of the start are left out."""
        self._offered = [
            c for c in self.project.cases if c == in_view or _kind_and_name(self.project, c) in self._saved_cases
        ]
        """The case of each row in `case_list`: the saved cases, and the case in view."""

        self.summary, self.full = QRadioButton("&Summary"), QRadioButton("&Full")
        self.summary.setChecked(True)
        self.extent = Label(tone="muted", wrap=True)
        self.case_list = self._case_list(in_view)
        self.every_case = QCheckBox("The &whole file")
        self.sections = {section: QCheckBox(section.value) for section in Section}
        for box in self.sections.values():
            box.setChecked(True)
        self.title = QLineEdit()
        self.author = QLineEdit(document.content.get("author", str(QSettings().value("author", ""))))
        self.paper, self.preview = Picker("Paper"), Preview()
        usual = "Letter" if QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem else "A4"
        self.paper.offer([(size, size) for size in exports.PAPER_SIZES], QSettings().value("paper", usual))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save = self.buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        """Delays the preview until the user has stopped changing the settings."""
        self._arrange()
        self._connect()
        self._on_change()
        self._show_preview()

    @property
    def cases(self) -> list[CaseId]:
        states = (self.case_list.item(number).checkState() for number in range(len(self._offered)))
        return [case for case, state in zip(self._offered, states, strict=True) if state is Qt.CheckState.Checked]

    @property
    def chosen(self) -> frozenset[tuple[str, str]]:
        """The kinds and names of the ticked cases."""
        return frozenset(_kind_and_name(self.project, case) for case in self.cases)

    @property
    def is_whole_file(self) -> bool:
        return self.chosen == self._saved_cases

    @property
    def contents(self) -> Contents:
        ticked = frozenset(section for section, box in self.sections.items() if box.isChecked())
        return Contents(self.summary.isChecked(), ticked)

    @property
    def cover(self) -> AsTyped:
        return {"title": self.title.text().strip(), "author": self.author.text().strip()}

    def _case_list(self, in_view: CaseId | None) -> QListWidget:
        """Return the list of cases. The case in view is ticked, with those that it is compared with."""
        cases = QListWidget()
        cases.setAccessibleName("Cases")
        cases.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        compared = self.project.typed(in_view).get("compare_with", []) if in_view else []
        for case in self._offered:
            kind, name = _kind_and_name(self.project, case)
            item = QListWidgetItem(f"{kind_named(kind).title}: {name}", cases)
            is_ticked = not in_view or case == in_view or (kind == in_view.kind and name in compared)
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        cases.setMinimumHeight(50)
        cases.setMaximumHeight(max(2, cases.count()) * max(20, cases.sizeHintForRow(0)) + 8)
        return cases

    def _arrange(self) -> None:
        form = QFormLayout()
        form.addRow("&Title", self.title)
        form.addRow("A&uthor", self.author)
        if self._is_pdf:
            form.addRow("&Paper", self.paper)
        boxes = [box for section, box in self.sections.items() if self._is_pdf or section not in _ONLY_IN_PDF]
        choices = QWidget()
        choices.setFixedWidth(max(310, max(box.sizeHint().width() for box in boxes)))
        choices.setLayout(
            column(
                row(self.summary, self.full, None), self.extent, form,
                row(Label("Cases", bold=True), None, self.every_case), self.case_list,
                Label("Sections", bold=True), column(*boxes, spacing=2), None, spacing=8,
            )
        )  # fmt: skip
        self.every_case.setVisible(len(self._offered) > 1)
        self.setLayout(column(row(choices, self.preview, spacing=14), self.buttons, margin=12))
        room = self.screen().availableGeometry()
        self.resize(890 if self._is_pdf else 640, min(810 if self._is_pdf else 520, room.height() - 60))

    def _connect(self) -> None:
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.pause.timeout.connect(self._show_preview)
        self.every_case.clicked.connect(self._tick_all)
        boxes = (self.summary, *self.sections.values())
        signals = (self.case_list.itemChanged, self.title.textEdited, self.author.textEdited, self.paper.picked)
        for signal in (*signals, *(box.toggled for box in boxes)):
            signal.connect(self._on_change)

    def _tick_all(self, is_on: bool) -> None:
        """Tick or untick all the saved cases. An unedited example is always unticked."""
        for number, case in enumerate(self._offered):
            ticked = is_on and _kind_and_name(self.project, case) in self._saved_cases
            self.case_list.item(number).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)

    def _on_change(self) -> None:
        is_summary, cases = self.summary.isChecked(), self.cases
        self.extent.say(_DESCRIPTIONS[self._is_pdf, is_summary])
        self.sections[Section.APPENDIX].setVisible(not is_summary)
        self.sections[Section.SIGNATURES].setVisible(self._is_pdf or is_summary)
        self.every_case.setChecked(self.is_whole_file)
        self.save.setEnabled(bool(cases))
        if not self.title.isModified():
            self.title.setText(self._suggested_title())
            self.title.setCursorPosition(0)
        self.title.setPlaceholderText(exports.usual_title([_kind_and_name(self.project, case)[1] for case in cases]))
        self.pause.start()

    def _suggested_title(self) -> str:
        """Return the title last given to these cases, or the file's if they cover all its kinds of study."""
        if self.chosen in self._titles:
            return self._titles[self.chosen]
        covers_file = self.chosen <= self._saved_cases and {k for k, _ in self.chosen} == {
            k for k, _ in self._saved_cases
        }
        return str(self.project.content.get("title", "")) if covers_file else ""

    def _show_preview(self) -> None:
        self.pause.stop()
        project, cases, cover, contents, paper = self.project, self.cases, self.cover, self.contents, self.paper.value
        if not cases:
            self.preview.show_nothing("Tick a case.")
        elif self._is_pdf:
            self.preview.show_pages(lambda: exports.pages_of(cover, project.reports(cases), str(paper), contents))
        else:
            self.preview.show_sheets(lambda: exports.sheets_of(cover, project.reports(cases), contents))

    def done(self, result: int) -> None:
        self.pause.stop()
        self.preview.runner.drop()
        super().done(result)


def _kind_and_name(project: Project, case: CaseId) -> tuple[str, str]:
    return case.kind, str(project.typed(case).get("name", ""))
