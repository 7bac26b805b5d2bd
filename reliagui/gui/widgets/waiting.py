"""Runs a long task, such as opening or saving a file, while the window stays responsive and offers Cancel."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from reliagui.core.problems import Refusal
from reliagui.core.progress import Cancelled
from reliagui.files.disk import write_atomically
from reliagui.gui.document.runner import Job, Runner
from reliagui.gui.widgets import dialogs

_Value = TypeVar("_Value")
_QUICK_MS = 90
"""A task that ends within this time shows no progress dialog."""
_FILE_TYPES = {".png": "PNG image", ".svg": "SVG drawing", ".csv": "CSV table"}


def wait_for(parent: QWidget, activity: str, task: Callable[[], _Value], failure: str) -> _Value | None:
    """Run `task` on another thread, and return its value. Return None if it is cancelled or refused.

    `activity` is the text of the progress dialog. A Refusal is shown under the headline `failure`.
    """
    values: list[_Value] = []
    outcomes: list[BaseException | None] = []
    loop, runner, timer = QEventLoop(), Runner(parent), QTimer()

    def work() -> Iterator[Callable[[], None]]:
        value = task()
        yield lambda: values.append(value)

    def ended(outcome: BaseException | None) -> None:
        outcomes.append(outcome)
        loop.quit()

    job = Job(work, ended)
    runner.start(job)
    # Each tick ends `loop.exec`: first to show the dialog, and then to update its text until the job has ended.
    timer.timeout.connect(loop.quit)
    timer.start(_QUICK_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not outcomes:
        dialog = QProgressDialog(f"{activity}…", "Cancel", 0, 0, parent.window())
        dialog.setWindowTitle("ReliaGUI")
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.canceled.connect(runner.cancel)
        dialog.show()
        while not outcomes:
            doing = job.activity or activity
            dialog.setLabelText(f"{doing}… {job.fraction:.0%}" if job.fraction else f"{doing}…")
            loop.exec()
        dialog.hide()
        dialog.deleteLater()
    timer.stop()
    runner.deleteLater()
    if isinstance(outcomes[0], Refusal):
        dialogs.show_refusal(parent, failure, outcomes[0])
    elif outcomes[0] and not isinstance(outcomes[0], Cancelled):
        raise outcomes[0]
    return values[0] if values and not outcomes[0] else None


def save_as(parent: QWidget, name: str, suffix: str, content: Callable[[], bytes], in_background: bool = False) -> None:
    """Ask for a file name, and write `content()` to that file.

    `content` is called on the GUI thread, where widgets can be drawn, unless `in_background` is set.
    """
    if path := dialogs.file_to_save(parent, f"Save as {_FILE_TYPES[suffix]}", name, _FILE_TYPES[suffix], suffix):
        ready = None if in_background else content()
        wait_for(parent, "Saving", lambda: write_atomically(path, ready or content()), "The file was not saved.")
