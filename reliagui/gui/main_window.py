from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QTabWidget

from reliagui.files.examples import examples_of
from reliagui.gui import dialogs
from reliagui.gui.document import Document
from reliagui.gui.export_commands import ExportCommands
from reliagui.gui.file_commands import FileCommands
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.menus import build_menus
from reliagui.gui.runner import Runner
from reliagui.gui.study_tab import StudyTab
from reliagui.gui.tabs import TABS
from reliagui.gui.widgets import Label, column, panel
from reliagui.report.diagram import wrapped
from reliagui.studies.kinds import KIND_KEYS

_MESSAGE_MS = 15_000


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.runner = Runner(self)
        self.files = FileCommands(self, self.document)
        self.exports = ExportCommands(self, self.document, lambda: self.tab.focus, self.announce)
        self._built: dict[int, StudyTab] = {}
        self._closed = False
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self._holders = [column() for _ in TABS]
        for tab, holder in zip(TABS, self._holders, strict=True):
            self.tabs.addTab(panel(holder), tab.title)
        self.setCentralWidget(self.tabs)
        self.file_label = Label(tone="muted")
        self.tabs.setCornerWidget(self.file_label)
        self.commands = build_menus(self)
        self.setAcceptDrops(True)
        self._restore_geometry()

        self.document.reset({key: examples_of(key)[0].content()[key] for key in KIND_KEYS})
        self.document.focused.connect(self.show_case)
        self.document.replaced.connect(self._show_first_case)
        self.document.status_changed.connect(self._show_status)
        self.files.recovery.failed.connect(self.announce)
        self.tabs.currentChanged.connect(lambda: self.tab)
        self._show_status()
        _ = self.tab

    @property
    def tab(self) -> StudyTab:
        """The tab in view. Each is built when it is first needed."""
        index = self.tabs.currentIndex()
        if index not in self._built:
            self._built[index] = StudyTab(TABS[index].kinds, self.document, self.runner)
            self._holders[index].addWidget(self._built[index])
        return self._built[index]

    def show_case(self, kind_key: str, index: int) -> None:
        self.tabs.setCurrentIndex(next(position for position, tab in enumerate(TABS) if kind_key in tab.kinds))
        self.tab.show_case(kind_key, index)

    def new_file(self) -> None:
        if self.files.new():
            key = self.tab.kind_keys[0]
            self.tab.add_blank(key)
            self.document.reset(self.document.content)

    def import_table(self) -> None:
        """Into the table that has the focus, or else the first one in view."""
        if not self.tab.focus:
            self.tab.add_blank(self.tab.kind_keys[0])
        grids = [grid for grid in self.tab.editor.findChildren(Grid) if grid.isVisible() and grid.model.source.can_grow]
        if grid := next((grid for grid in grids if grid.table.hasFocus()), grids[0] if grids else None):
            grid.import_file()
        else:
            dialogs.tell(self, "There is no table in view to import into.", [])

    def announce(self, message: str) -> None:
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

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # The program that the file came from waits until the drop ends, so any question comes after it.
        QTimer.singleShot(0, self, partial(self.files.open, paths))

    def _restore_geometry(self) -> None:
        saved = QSettings().value("geometry")
        if not (isinstance(saved, QByteArray) and self.restoreGeometry(saved)):
            room = self.screen().availableGeometry()
            self.resize(min(1366, room.width()), min(820, room.height() - 30))

    def _show_first_case(self) -> None:
        filled = [i for i, tab in enumerate(TABS) if any(self.document.cases(key) for key in tab.kinds)]
        if filled and self.tabs.currentIndex() not in filled:
            self.tabs.setCurrentIndex(filled[0])

    def _show_status(self) -> None:
        document = self.document
        self.setWindowTitle(f"{document.path.name} – ReliaGUI" if document.path else "ReliaGUI")
        name = document.path.name if document.path else document.name
        self.file_label.say(f"{wrapped(name, 480, 1)}{' (not saved)' if document.is_modified else ''}  ")
