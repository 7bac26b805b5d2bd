"""Export to Excel, PDF and Open-PSA."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QLocale, QSettings
from PySide6.QtWidgets import QLineEdit, QWidget

from reliagui.files import exports
from reliagui.files.disk import write_atomically
from reliagui.formatting import counted, plain
from reliagui.gui.document.document import Document, Focus
from reliagui.gui.inputs.form import Picker
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.typed import with_value
from reliagui.project.project import CaseId, Project
from reliagui.quantities import read_time
from reliagui.report.qt.drawing import font_family

Render = Callable[[Project, Sequence[CaseId]], bytes]


def _workbook(project: Project, cases: Sequence[CaseId]) -> bytes:
    return exports.workbook_of(project.content, project.reports(cases))


def _pdf(paper: str, project: Project, cases: Sequence[CaseId]) -> bytes:
    return exports.pdf_of(project.content, project.reports(cases), paper)


class ExportDialog(dialogs.FormDialog):
    def __init__(self, parent: QWidget, title: str, document: Document, focus: Focus | None, with_paper: bool) -> None:
        super().__init__(parent, title, "Findings, inputs, results and method, with any What if and comparison.")
        self.scope, self.paper = Picker("Export"), Picker("Paper")
        count = len(Project(document.work()).cases)
        scopes = [("case", f"this case: {document.cases(focus[0])[focus[1]].get('name', '')}")] if focus else []
        self.scope.offer([*scopes, ("file", f"the whole file: {counted(count, 'case')}")], "case" if focus else "file")
        usual = "Letter" if QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem else "A4"
        self.paper.offer([(size, size) for size in exports.PAPER_SIZES], QSettings().value("paper", usual))
        self.title = QLineEdit(document.content.get("title", ""), placeholderText="the name of the case")
        self.author = QLineEdit(document.content.get("author", str(QSettings().value("author", ""))))
        for label, widget in (("Export", self.scope), ("Title", self.title), ("Author", self.author)):
            self.form.addRow(label, widget)
        if with_paper:
            self.form.addRow("Paper", self.paper)


class ExportCommands:
    def __init__(
        self, window: QWidget, document: Document, focus: Callable[[], Focus | None], announce: Callable[[str], None]
    ):
        self._window, self._document, self._focus, self._announce = window, document, focus, announce

    def to_excel(self) -> None:
        if dialog := self._settings("Export to Excel", with_paper=False):
            self._export("Excel workbook", ".xlsx", dialog.scope.value == "case", _workbook)

    def to_pdf(self) -> None:
        if dialog := self._settings("PDF report", with_paper=True):
            paper = str(dialog.paper.value)
            QSettings().setValue("paper", paper)
            font_family()  # Fonts are added on the GUI thread.
            self._export("PDF report", ".pdf", dialog.scope.value == "case", partial(_pdf, paper))

    def to_open_psa(self) -> None:
        focus, hours = self._focus(), []

        def render(project: Project, cases: Sequence[CaseId]) -> bytes:
            studies = project.studies(cases)
            hours.append(plain(read_time(studies[0].typed["mission_time"])))
            return exports.open_psa_of(studies)

        if not focus or focus[0] != "automation":
            dialogs.tell(self._window, "Open-PSA holds fault trees. Show one in the Automation tab first.", [])
        elif self._export("Open-PSA model", ".xml", True, render):
            self._announce(f"Exported. The format has no mission time: set {hours[0]} h in the other tool.")
            if losses := exports.open_psa_losses(Project(self._document.content).studies([CaseId(*focus)])):
                dialogs.tell(self._window, "Exported, but Open-PSA cannot carry all of this tree.", losses)

    def _settings(self, title: str, with_paper: bool) -> ExportDialog | None:
        dialog = ExportDialog(self._window, title, self._document, self._focus(), with_paper)
        if not dialog.run():
            return None
        QSettings().setValue("author", dialog.author.text().strip())
        content = with_value(self._document.content, ("title",), dialog.title.text().strip() or None)
        self._document.edit("title and author", with_value(content, ("author",), dialog.author.text().strip() or None))
        return dialog

    def _export(self, kind: str, suffix: str, one_case: bool, render: Render) -> bool:
        # A project of its own, since the window's results may still be at work on another thread.
        project, focus = Project(self._document.content if one_case else self._document.work()), self._focus()
        cases = [CaseId(*focus)] if one_case and focus else project.cases
        name = project.typed(cases[0]).get("name", "") if one_case and focus else self._document.name
        path = dialogs.file_to_save(self._window, kind, name, kind, suffix)
        if path is None:
            return False

        def write() -> bool:
            write_atomically(path, render(project, cases))
            return True

        if written := wait_for(self._window, "Exporting", write, "Nothing was exported."):
            self._announce(f"Exported to {path}")
        return bool(written)
