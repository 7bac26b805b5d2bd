"""Runs jobs off the GUI thread. The newest job wins: starting one cancels the one before."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from threading import Event

from PySide6.QtCore import QObject, Qt, Signal

from reliagui.core.problems import Refusal
from reliagui.core.progress import Cancelled, checkpoint, watched_by
from reliagui.core.scratch import NoScratchSpace

Work = Callable[[], Iterator[Callable[[], None]]]
"""A generator that runs in the background, and yields calls to be made on the GUI thread."""

_LONGEST_PAUSE_S = 0.1
"""In case the window is itself waiting for something that the job holds, such as a module half loaded."""
_may_go_on = Event()
_may_go_on.set()


@contextmanager
def jobs_paused() -> Iterator[None]:
    """Jobs wait at their next checkpoint. Taking turns with one at the interpreter makes the window twice as slow."""
    _may_go_on.clear()
    try:
        yield
    finally:
        _may_go_on.set()


@dataclass(eq=False)
class Job:
    work: Work
    ended: Callable[[BaseException | None], None]
    """Called with None, a Refusal, Cancelled or an unexpected error; not called when a newer job takes over."""
    activity: str = ""
    fraction: float | None = None
    cancelled: bool = False

    def watch(self, activity: str | None, fraction: float | None) -> None:
        if not _may_go_on.is_set():
            _may_go_on.wait(_LONGEST_PAUSE_S)
        if self.cancelled:
            raise Cancelled
        if activity:
            self.activity, self.fraction = activity, fraction


class Runner(QObject):
    _delivered = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._thread = ThreadPoolExecutor(1, "runner")
        self._delivered.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(self, job: Job) -> None:
        self.drop()
        self.job = job
        self._thread.submit(self._run, job)

    def drop(self) -> None:
        if self.job:
            self.job.cancelled = True
        self.job = None

    def cancel(self) -> None:
        if job := self.job:
            self.drop()
            job.ended(Cancelled())

    def shut_down(self) -> None:
        self.drop()
        self._thread.shutdown()

    def _run(self, job: Job) -> None:
        outcome: BaseException | None = None
        try:
            with watched_by(job.watch):
                checkpoint()
                for call in job.work():
                    self._delivered.emit(job, jobs_paused()(call))
                    checkpoint()
        except Cancelled:
            return
        except MemoryError:
            outcome = Refusal("There is not enough memory for this. Close other programs, or make the case smaller.")
        except NoScratchSpace as error:
            outcome = Refusal(str(error))
        except BaseException as error:
            outcome = error
        self._delivered.emit(job, partial(self._end, job, outcome))

    def _call(self, job: Job, call: Callable[[], None]) -> None:
        if job is self.job:
            call()

    def _end(self, job: Job, outcome: BaseException | None) -> None:
        self.job = None
        job.ended(outcome)
