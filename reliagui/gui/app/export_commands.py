"""The commands that export to Excel, PDF and Open-PSA."""

from collections.abc import Callable

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import plain
from reliagui.core.quantities import read_time
from reliagui.files import exports
from reliagui.files.disk import write_atomically
from reliagui.gui.app.export_dialog import ExportDialog
from reliagui.gui.document.document import Document
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.typed import with_value
from reliagui.project.project import CaseId, Project
from reliagui.report.diagrams.painter import font_family


class ExportCommands:
    """Asks what to export and where, and writes the file in the background."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        case_in_view: Callable[[], CaseId | None],
        announce: Callable[[str], None],
    ):
        self._window, self._document, self._case_in_view, self._announce = window, document, case_in_view, announce
        self._titles: dict[tuple[str, frozenset[tuple[str, str]]], str] = {}
        """The title that the user gave to each report. The key is the file's path and `ExportDialog.chosen`."""

    def to_excel(self) -> None:
        self._export_report(is_pdf=False)

    def to_pdf(self) -> None:
        font_family()  # The first call loads the fonts, which must happen on the GUI thread.
        self._export_report(is_pdf=True)

    def to_open_psa(self) -> None:
        case_id, project = self._case_in_view(), Project(self._document.content)
        if not case_id or case_id.kind != "automation":
            dialogs.tell(self._window, "Open-PSA holds fault trees. Show one in the Automation tab first.", [])
            return
        cases = [case_id]
        name = project.typed(cases[0]).get("name", "")
        if self._save("Open-PSA model", ".xml", name, lambda: exports.open_psa_of(project.studies(cases))):
            studies = project.studies(cases)
            hours = plain(read_time(studies[0].typed["mission_time"]))
            self._announce(f"Exported. The format has no mission time: set {hours} h in the other tool.")
            if losses := exports.open_psa_losses(studies):
                dialogs.tell(self._window, "Exported, but Open-PSA cannot carry all of this tree.", losses)

    def _export_report(self, is_pdf: bool) -> None:
        file = str(self._document.path)
        titles = {cases: title for (path, cases), title in self._titles.items() if path == file}
        dialog = ExportDialog(self._window, self._document, self._case_in_view(), is_pdf, titles)
        if dialog.exec():
            self._remember(dialog, is_pdf)
            project, cases, cover, contents = dialog.project, dialog.cases, dialog.cover, dialog.contents
            paper, finish_preview = str(dialog.paper.value), dialog.preview.runner.shut_down

            def render() -> bytes:
                finish_preview()  # Wait for the preview's thread, which uses the same Project.
                reports = project.reports(cases)
                if is_pdf:
                    return exports.pdf_of(cover, reports, paper, contents)
                return exports.workbook_of(cover, reports, contents)

            kind, suffix = ("PDF report", ".pdf") if is_pdf else ("Excel workbook", ".xlsx")
            self._save(kind, suffix, cover["title"] or dialog.title.placeholderText(), render)
        dialog.deleteLater()

    def _remember(self, dialog: ExportDialog, is_pdf: bool) -> None:
        """Keep the author, the paper and the title for the next export.

        The title is stored in the study file only if the report covers all its cases.
        """
        cover, content = dialog.cover, self._document.content
        QSettings().setValue("author", cover["author"])
        if is_pdf:
            QSettings().setValue("paper", dialog.paper.value)
        if dialog.is_whole_file:
            content = with_value(content, ("title",), cover["title"] or None)
        if dialog.title.isModified():
            self._titles[str(self._document.path), dialog.chosen] = cover["title"]
        self._document.edit("title and author", with_value(content, ("author",), cover["author"] or None))

    def _save(self, kind: str, suffix: str, name: str, render: Callable[[], bytes]) -> bool:
        """Ask for a file name and write what `render` returns. Return whether the file was written."""
        path = dialogs.file_to_save(self._window, kind, name, kind, suffix)
        if path is None:
            return False

        def write() -> bool:
            write_atomically(path, render())
            return True

        if written := wait_for(self._window, "Exporting", write, "Nothing was exported."):
            self._announce(f"Exported to {path}")
        return bool(written)
