"""Keeps a copy of unsaved work, so that it can be offered back after a crash or a kill.

The first line of a copy is "#" and a JSON object, its *origin*, with the keys "name", "path", "fingerprint" and "place"
(the ViewState). The rest is an ordinary study file.
"""

import contextlib
import json
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer, Signal

from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.files.disk import remove_if_possible, with_retries, write_atomically
from reliagui.gui.document.document import Document
from reliagui.gui.document.view_state import ViewState, view_state_from
from reliagui.inputs.typed import AsTyped

_DELAY_MS = 500


def recovery_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)) / "recovery"


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    # Turn off the time limit, so that a lock is stale only when its process has ended.
    lock.setStaleLockTime(0)
    return lock


@dataclass(frozen=True)
class RecoveryCopy:
    """Unsaved work that an earlier window left behind. `copy` is the recovery file, and `path` the user's file."""

    copy: Path
    name: str
    when: datetime
    content: AsTyped
    path: Path | None
    fingerprint: str
    view_state: ViewState | None


class Recovery(QObject):
    """Writes the recovery copy shortly after each edit, on a thread of its own.

    A lock file beside the copy shows other windows that its window is still running.
    """

    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._copy = recovery_folder() / f"{uuid.uuid4().hex}{study_file.SUFFIX}"
        self._lock = _lock_for(self._copy)
        self._writer = ThreadPoolExecutor(1, "recovery")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._update_copy)
        document.changed.connect(self._schedule)
        document.status_changed.connect(self._schedule)

    def left_behind(self) -> Iterator[RecoveryCopy]:
        """Return the copies whose window is gone, newest first.

        A copy that cannot be read is skipped, and not deleted.
        """
        found = []
        for copy in self._copy.parent.glob(f"*{study_file.SUFFIX}"):
            lock = _lock_for(copy)
            if copy == self._copy or not lock.tryLock(0):
                continue
            with contextlib.suppress(OSError, ValueError, KeyError):
                data = with_retries(copy.read_bytes)
                origin = json.loads(data.partition(b"\n")[0][1:])
                path = Path(origin["path"]) if origin["path"] else None
                when = datetime.fromtimestamp(copy.stat().st_mtime)
                content, view_state = study_file.parse(data), view_state_from(origin.get("place"))
                found.append(RecoveryCopy(copy, origin["name"], when, content, path, origin["fingerprint"], view_state))
            lock.unlock()
        return iter(sorted(found, key=lambda unsaved: unsaved.when, reverse=True))

    def adopt(self, unsaved: RecoveryCopy) -> None:
        """Open a copy that was left behind, and make it this window's copy."""
        self._document.reset(unsaved.content, unsaved.path, unsaved.fingerprint, modified=True)
        self._document.view_restored.emit(unsaved.view_state)
        self._lock.tryLock(0)
        with contextlib.suppress(OSError):
            with_retries(lambda: unsaved.copy.replace(self._copy))

    def close(self) -> None:
        """Remove the copy, because the user has saved the work or discarded it."""
        self._document.changed.disconnect(self._schedule)
        self._document.status_changed.disconnect(self._schedule)
        self._timer.stop()
        self._writer.shutdown()
        self._remove()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _update_copy(self) -> None:
        document = self._document
        if not document.is_modified:
            self._writer.submit(self._remove)
            return
        with contextlib.suppress(OSError):
            self._copy.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        origin = {"name": document.name, "path": str(document.path or ""), "fingerprint": document.fingerprint}
        self._writer.submit(self._write, {**origin, "place": document.view_state()}, document.work())

    def _write(self, origin: dict[str, object], content: AsTyped) -> None:
        # The origin is a comment, so the copy is an ordinary study file that can also be opened by hand.
        try:
            data = f"#{json.dumps(origin)}\n".encode() + study_file.serialise(content)
            write_atomically(self._copy, data, is_private=True)
        except Refusal as refusal:
            self.failed.emit(f"No recovery copy is being kept, so save often. {refusal}")

    def _remove(self) -> None:
        remove_if_possible(self._copy)
