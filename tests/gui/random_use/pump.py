"""Runs a script of calls from the event loop, so that the script goes on inside any dialog that a call opens."""

import sys
import threading
import time
import traceback
from concurrent import futures

from PySide6.QtCore import QThread, QTimer
from PySide6.QtWidgets import QApplication, QProgressDialog

from reliagui.core.problems import Refusal
from reliagui.core.progress import Cancelled
from reliagui.gui.document.runner import Runner
from reliagui.gui.widgets import dialogs

NEVER_MS = 3_600_000
"""A timer of this length waits until the script fires it."""
_PATIENCE_S = 15
"""Of processor time. A random input can ask for a very long calculation, which a user would cancel."""


class Pump:
    """Between two calls it lets all jobs and short timers finish. That makes a run the same on a slow machine."""

    def __init__(self, fail):
        self.window = None
        self.has_cancelled = False
        self.is_hurried = False
        """While this is set it starts the calculations at once, and does not wait for them."""
        self._fail = fail
        self._jobs = []
        self._levels = []
        """The depth of the event loop at each call that has not yet returned."""
        self._quiet_turns = 0
        self._called_at = 0.0
        self._catch_errors()

    def run(self, script):
        self._script = script
        QTimer.singleShot(0, self._turn)
        QApplication.exec()

    def fire_timers(self, longest=NEVER_MS):
        timers = self.window.findChildren(QTimer) if self.window else []
        due = [timer for timer in timers if timer.isSingleShot() and timer.isActive() and timer.interval() <= longest]
        for timer in due[:1]:  # It may stop or delete the others.
            timer.stop()
            timer.timeout.emit()
        return bool(due)

    def _turn(self):
        QTimer.singleShot(0, self._turn)
        self._quiet_turns = 0 if self._is_busy() else self._quiet_turns + 1
        if self._quiet_turns < 2:  # One more turn delivers what the last job has sent.
            return
        self._quiet_turns, self._called_at = 0, time.process_time()
        self._levels.append(QThread.currentThread().loopLevel())
        try:
            next(self._script)()
        finally:
            self._levels.pop()

    def _is_busy(self):
        self._jobs = [job for job in self._jobs if not job.done()]
        if self._jobs and (self._levels or not self.is_hurried):
            futures.wait(self._jobs, timeout=0.05)
            if time.process_time() - self._called_at > _PATIENCE_S:
                self.has_cancelled = True
                for runner in self.window.findChildren(Runner):
                    runner.cancel()
            return True
        over = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        if isinstance(over, QProgressDialog):
            return True
        if self._levels and not (over and QThread.currentThread().loopLevel() > self._levels[-1]):
            return True
        return self.fire_timers(NEVER_MS if self.is_hurried else NEVER_MS - 1)

    def _catch_errors(self):
        """Wherever one could be raised, shown or swallowed."""
        sys.excepthook = lambda kind, error, trace: self._fail(error)
        threading.excepthook = sys.unraisablehook = lambda details: self._fail(details.exc_value)
        traceback.print_exc = lambda: self._fail(sys.exc_info()[1])  # Matplotlib only prints its errors.
        dialogs.show_unexpected = self._fail
        submit, start = futures.ThreadPoolExecutor.submit, Runner.start

        def submit_watched(*arguments):
            self._jobs.append(job := submit(*arguments))
            job.add_done_callback(lambda job: job.exception() and self._fail(job.exception()))
            return job

        def start_watched(runner, job):
            def watched(work=job.work):
                try:
                    yield from work()
                except (Refusal, Cancelled):
                    raise
                except Exception as error:  # The runner drops it if a newer job has taken over.
                    self._fail(error)

            job.work = watched
            start(runner, job)

        futures.ThreadPoolExecutor.submit, Runner.start = submit_watched, start_watched
