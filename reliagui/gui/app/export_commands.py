"""Export to Excel, PDF and Open-PSA."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QLocale, QSettings
from PySide6.QtWidgets import QLineEdit, QWidget

from reliagui.files import exports
from reliagui.files.disk import write_atomically
from reliagui.formatting import counted, plain
from reliagui.gui.document.document import Document, Focus
from reliagui.gui.inputs.form import Picker
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.report.qt.drawing import font_family
from reliagui.studies.base import Result
from reliagui.studies.kinds import KIND_KEYS, kind_of, studies_in

Render = Callable[[AsTyped, Sequence[Result[Any]]], bytes]


class ExportDialog(dialogs.FormDialog):
    def __init__(self, parent: QWidget, title: str, document: Document, focus: Focus | None, with_paper: bool) -> None:
        super().__init__(parent, title, "Findings, inputs, results and method, with any What if and comparison.")
        self.scope, self.paper = Picker("Export"), Picker("Paper")
        count = sum(len(document.cases(key)) for key in KIND_KEYS)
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
            self._export("Excel workbook", ".xlsx", dialog.scope.value == "case", exports.workbook_of)

    def to_pdf(self) -> None:
        if dialog := self._settings("PDF report", with_paper=True):
            paper = str(dialog.paper.value)
            QSettings().setValue("paper", paper)
            font_family()  # Fonts are added on the GUI thread.
            self._export("PDF report", ".pdf", dialog.scope.value == "case", partial(exports.pdf_of, paper_size=paper))

    def to_open_psa(self) -> None:
        focus = self._focus()
        if not focus or focus[0] != "automation":
            dialogs.tell(self._window, "Open-PSA holds fault trees. Show one in the Automation tab first.", [])
        elif results := self._export("Open-PSA model", ".xml", True, lambda _, results: exports.open_psa_of(results)):
            self._announce(
                f"Exported. The format has no mission time: set "
                f"{plain(results[0].study.mission_time)} h in the other tool."
            )

    def _settings(self, title: str, with_paper: bool) -> ExportDialog | None:
        dialog = ExportDialog(self._window, title, self._document, self._focus(), with_paper)
        if not dialog.run():
            return None
        QSettings().setValue("author", dialog.author.text().strip())
        content = with_value(self._document.content, ("title",), dialog.title.text().strip() or None)
        self._document.edit("title and author", with_value(content, ("author",), dialog.author.text().strip() or None))
        return dialog

    def _export(self, kind: str, suffix: str, one_case: bool, render: Render) -> list[Result[Any]] | None:
        content, focus = self._document.content, self._focus()
        chosen = {focus[0]: [content[focus[0]][focus[1]]]} if one_case and focus else content
        name = chosen[focus[0]][0].get("name", "") if one_case and focus else self._document.name
        path = dialogs.file_to_save(self._window, kind, name, kind, suffix)
        if path is None:
            return None

        def write() -> list[Result[Any]]:
            results = [kind_of(study).solve(study) for study in studies_in(chosen)]
            write_atomically(path, render(content, results))
            return results

        results = wait_for(self._window, "Exporting", write, "Nothing was exported.")
        if results:
            self._announce(f"Exported to {path}")
        return results
