"""The main window, which joins the document, the tabs, the menus and the background runner."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSettings, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from reliagui.files.examples import examples_of
from reliagui.gui.app.file_commands import FileCommands
from reliagui.gui.app.lost_links import ask_about_lost_links
from reliagui.gui.app.menus import MenuBuilder
from reliagui.gui.app.study_tab import StudyTab
from reliagui.gui.app.workspace import Workspace
from reliagui.gui.document.document import Document
from reliagui.gui.document.runner import Runner
from reliagui.gui.widgets.basic import Label
from reliagui.report.diagrams.diagram import wrapped
from reliagui.studies.kinds import KIND_KEYS

if TYPE_CHECKING:
    from reliagui.gui.app.export_commands import ExportCommands

_MESSAGE_MS = 15_000
_NAME_WIDTH = 480


class MainWindow(QMainWindow):
    """The window for one open study file. It starts with an example of each kind of study."""

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.document.ask_about_lost_links = partial(ask_about_lost_links, self, self.document)
        self.runner = Runner(self)
        self.files = FileCommands(self, self.document)
        self.tabs = Workspace(self.document, self.runner)
        self._closed = False
        self.setCentralWidget(self.tabs)
        self.file_label = Label(tone="muted")
        self.tabs.setCornerWidget(self.file_label)
        MenuBuilder(self, self.tabs, self.files, lambda: self.exports).build()
        self.setAcceptDrops(True)
        self._restore_geometry()

        self.document.start_with({key: examples_of(key)[0].content()[key][0] for key in KIND_KEYS})
        self.document.status_changed.connect(self._show_status)
        self.files.recovery.failed.connect(self.announce)
        self._show_status()
        _ = self.tab  # Reading it builds the first tab.

    @property
    def tab(self) -> StudyTab:
        """The tab in view."""
        return self.tabs.tab

    @cached_property
    def exports(self) -> "ExportCommands":
        from reliagui.gui.app.export_commands import ExportCommands

        return ExportCommands(self, self.document, lambda: self.tab.case_id, self.announce)

    def announce(self, message: str) -> None:
        """Show a message in the status bar for a short time."""
        self.statusBar().showMessage(message, _MESSAGE_MS)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        if not self.files.may_discard():
            event.ignore()
            return
        self._closed = True
        QSettings().setValue("geometry", self.saveGeometry())
        self.tab.results.set_active(False)
        self.files.recovery.close()
        self.runner.shut_down()
        self.document.linked.runner.shut_down()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Open the files after this handler returns, because the program that they were dragged from is blocked
        # until then, and opening may show a dialog.
        QTimer.singleShot(0, self, partial(self.files.open, paths))

    def _restore_geometry(self) -> None:
        saved = QSettings().value("geometry")
        if not (isinstance(saved, QByteArray) and self.restoreGeometry(saved)):
            room = self.screen().availableGeometry()
            self.resize(min(1366, room.width()), min(820, room.height() - 30))

    def _show_status(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.path.name} – ReliaGUI" if document.path else "ReliaGUI")
        name = wrapped(document.path.name if document.path else document.name, _NAME_WIDTH, most_lines=1)
        self.file_label.say(f"{name} (not saved)  " if document.is_modified else f"{name}  ")
