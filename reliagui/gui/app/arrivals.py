"""Files that the system hands to the app: as arguments, or on macOS as events at any time."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

_GATHERING_MS = 100


class Application(QApplication):
    def __init__(self, arguments: list[str]) -> None:
        self._waiting: list[Path] = []
        self._open: Callable[[Sequence[Path]], None] | None = None
        super().__init__(arguments)
        # The Finder sends the files of one selection one by one, and Open-PSA files belong together.
        self._gathering = QTimer(self, singleShot=True, interval=_GATHERING_MS)
        self._gathering.timeout.connect(self._hand_over)

    def open_files_with(self, open_files: Callable[[Sequence[Path]], None], first: Sequence[Path]) -> None:
        """Opens `first` with any that have arrived so far, and later ones as they come."""
        self._open = open_files
        self._waiting[:0] = first
        self._hand_over()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._waiting.append(Path(event.file()))
            self._gathering.start()
            return True
        return super().event(event)

    def _hand_over(self) -> None:
        if not (self._open and self._waiting):
            return
        if self.activeModalWidget():  # The study must not change under a question about it.
            self._gathering.start()
            return
        # macOS repeats the arguments as events.
        paths, self._waiting = list(dict.fromkeys(path.absolute() for path in self._waiting)), []
        self._open(paths)
