"""Starts the Qt application and its main window, and receives the files that the operating system asks it to open."""

import gc
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QSettings, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from reliagui.bundled import RESOURCES
from reliagui.gui.app.main_window import MainWindow
from reliagui.gui.results.chart_loading import load_what_no_job_may
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.theme import apply_appearance
from reliagui.report.locale import follow_locale

_BATCH_MS = 100


class Application(QApplication):
    """The Qt application. It collects files to open: from the command line, and on macOS as events at any time."""

    def __init__(self, arguments: list[str]) -> None:
        self._waiting: list[Path] = []
        self._open: Callable[[Sequence[Path]], None] | None = None
        super().__init__(arguments)
        # The Finder sends the files of one selection one by one, and Open-PSA files belong together.
        self._batch_timer = QTimer(self, singleShot=True, interval=_BATCH_MS)
        self._batch_timer.timeout.connect(self._open_waiting_files)

    def open_files_with(self, open_files: Callable[[Sequence[Path]], None], first: Sequence[Path]) -> None:
        """Open `first` together with the files that have arrived so far, and later files as they arrive."""
        self._open = open_files
        self._waiting[:0] = first
        self._open_waiting_files()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._waiting.append(Path(event.file()))
            self._batch_timer.start()
            return True
        return super().event(event)

    def _open_waiting_files(self) -> None:
        if not (self._open and self._waiting):
            return
        if self.activeModalWidget():  # The study must not change under a question about it.
            self._batch_timer.start()
            return
        # macOS repeats the arguments as events.
        paths, self._waiting = list(dict.fromkeys(path.absolute() for path in self._waiting)), []
        self._open(paths)


def run(files: Sequence[Path]) -> int:
    """Show the main window, open `files`, and return the exit status when the window closes."""
    application = Application(sys.argv[:1])
    configure(application)
    sys.excepthook = report_unexpected
    window = MainWindow()
    window.show()

    def begin() -> None:
        gc.freeze()  # What start-up made stays for good, and need not be searched for cycles again.
        window.files.offer_recovery()
        application.open_files_with(window.files.open, files)

    QTimer.singleShot(0, window, begin)
    return application.exec()


def configure(application: QApplication) -> None:
    """Apply the settings that every window needs: names, style, locale and garbage collection."""
    application.setOrganizationName("ReliaGUI")
    application.setApplicationName("ReliaGUI")
    application.setDesktopFileName("reliagui")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "reliagui.svg")))
    application.setStyle("Fusion")

    def follow_settings() -> None:
        apply_appearance(str(QSettings().value("appearance", "system")))

    follow_settings()
    application.styleHints().colorSchemeChanged.connect(follow_settings)
    follow_locale()
    load_what_no_job_may()
    # The window gives up the interpreter lock at each call into Qt; this is how long it waits to get it back.
    sys.setswitchinterval(0.0002)
    _collect_garbage_on_gui_thread(application)


def report_unexpected(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """Show an exception that nothing has caught, and keep the window open."""
    if sys.stderr:
        traceback.print_exception(error)
    dialogs.show_unexpected(error)


def _collect_garbage_on_gui_thread(application: QApplication) -> None:
    """Run Python's cycle collector from a timer.

    Python would otherwise collect on any thread, and a widget that is destroyed outside the GUI thread crashes Qt.
    """
    ticks_since_dialog = 0

    def collect() -> None:
        nonlocal ticks_since_dialog
        ticks_since_dialog = 0 if QApplication.activeModalWidget() else ticks_since_dialog + 1
        young, middle, old = gc.get_count()
        # Little and often. While a job is piling up data, a search of the older generations would stall the window.
        if young > 2000:
            gc.collect(0)
        elif middle > 7 and ticks_since_dialog > 5:  # An import holds its whole table until just after its dialog.
            gc.collect(2 if old > 80 else 1)

    gc.disable()
    timer = QTimer(application, interval=100)
    timer.timeout.connect(collect)
    timer.start()
