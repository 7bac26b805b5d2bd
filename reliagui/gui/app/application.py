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
from reliagui.gui.results.chart_loading import preload_font_library
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.theme import apply_appearance
from reliagui.report.locale import follow_locale

_BATCH_MS = 100
"""Files that arrive within this time of each other are opened together."""
_GIL_SWITCH_INTERVAL_S = 0.0002

_GC_TICK_MS = 100
_GC_YOUNG_THRESHOLD, _GC_MIDDLE_THRESHOLD, _GC_OLD_THRESHOLD = 2000, 7, 80
"""The thresholds for the three values of `gc.get_count`: new objects, collections of generation 0, and of 1."""
_GC_TICKS_AFTER_DIALOG = 5
"""The older generations wait this long after a modal dialog, because an import still holds its whole table then."""


class Application(QApplication):
    """The Qt application. It collects files to open: from the command line, and on macOS as events at any time."""

    def __init__(self, arguments: list[str]) -> None:
        self._waiting_files: list[Path] = []
        self._open_files: Callable[[Sequence[Path]], None] | None = None
        super().__init__(arguments)
        # The Finder sends the files of one selection one by one, and Open-PSA files belong together.
        self._batch_timer = QTimer(self, singleShot=True, interval=_BATCH_MS)
        self._batch_timer.timeout.connect(self._open_waiting_files)

    def open_files_with(self, open_files: Callable[[Sequence[Path]], None], first: Sequence[Path]) -> None:
        """Open `first` together with the files that have arrived so far, and later files as they arrive."""
        self._open_files = open_files
        self._waiting_files[:0] = first
        self._open_waiting_files()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._waiting_files.append(Path(event.file()))
            self._batch_timer.start()
            return True
        return super().event(event)

    def _open_waiting_files(self) -> None:
        if not (self._open_files and self._waiting_files):
            return
        if self.activeModalWidget():  # Do not open files while a modal dialog is showing. Try again later.
            self._batch_timer.start()
            return
        # Remove duplicates, because macOS also sends the files of the command line as events.
        paths, self._waiting_files = list(dict.fromkeys(path.absolute() for path in self._waiting_files)), []
        self._open_files(paths)


def run(files: Sequence[Path]) -> int:
    """Show the main window, open `files`, and return the exit status when the window closes."""
    application = Application(sys.argv[:1])
    configure(application)
    sys.excepthook = report_unexpected
    window = MainWindow()
    window.show()

    def begin() -> None:
        gc.freeze()  # Objects made at start-up live until the end, so the garbage collector can skip them.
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
    preload_font_library()
    # The GUI thread releases the GIL at each call into Qt. A short interval lets it take the GIL back from a job soon.
    sys.setswitchinterval(_GIL_SWITCH_INTERVAL_S)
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
        # While a job is allocating quickly, collect only generation 0. The older ones would stall the window.
        if young > _GC_YOUNG_THRESHOLD:
            gc.collect(0)
        elif middle > _GC_MIDDLE_THRESHOLD and ticks_since_dialog > _GC_TICKS_AFTER_DIALOG:
            gc.collect(2 if old > _GC_OLD_THRESHOLD else 1)

    gc.disable()
    timer = QTimer(application, interval=_GC_TICK_MS)
    timer.timeout.connect(collect)
    timer.start()
