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
"""A generator function that runs in the background. It yields functions, which are called on the GUI thread."""

LONGEST_PAUSE_S = 0.1
"""A paused job resumes after this time. That avoids a deadlock if the GUI thread is waiting for the job."""
_jobs_may_run = Event()
_jobs_may_run.set()


@contextmanager
def jobs_paused() -> Iterator[None]:
    """Make all jobs wait at their next checkpoint. The GUI thread is half as fast while it competes for the GIL."""
    _jobs_may_run.clear()
    try:
        yield
    finally:
        _jobs_may_run.set()


@dataclass(eq=False)
class Job:
    """One piece of background work, with its progress."""

    work: Work
    ended: Callable[[BaseException | None], None]
    """Is called with None, a Refusal, Cancelled or an unexpected error. It is not called if the job is dropped."""
    activity: str = ""
    fraction: float | None = None
    cancelled: bool = False

    def watch(self, activity: str | None, fraction: float | None) -> None:
        """Record the progress. It is called at each checkpoint of the work, and raises Cancelled to stop the work."""
        if not _jobs_may_run.is_set():
            _jobs_may_run.wait(LONGEST_PAUSE_S)
        if self.cancelled:
            raise Cancelled
        if activity:
            self.activity, self.fraction = activity, fraction


class Runner(QObject):
    """Runs one job at a time on its own thread."""

    _delivered = Signal(object, object)
    """Carries a job, and a function to call for it, from the background thread to the GUI thread."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._thread = ThreadPoolExecutor(1, "runner")
        self._delivered.connect(self._call_if_current, Qt.ConnectionType.QueuedConnection)

    def start(self, job: Job) -> None:
        self.drop()
        self.job = job
        self._thread.submit(self._run, job)

    def drop(self) -> None:
        """Stop the current job without calling its `ended`."""
        if self.job:
            self.job.cancelled = True
        self.job = None

    def cancel(self) -> None:
        """Stop the current job, and call its `ended` with Cancelled."""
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
                    # `jobs_paused()` is a decorator here: jobs pause while the GUI thread runs `call`.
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

    def _call_if_current(self, job: Job, call: Callable[[], None]) -> None:
        if job is self.job:
            call()

    def _end(self, job: Job, outcome: BaseException | None) -> None:
        self.job = None
        job.ended(outcome)
