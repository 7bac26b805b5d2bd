"""Lets long computations report progress and be cancelled without knowing who is watching."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Outcome = TypeVar("_Outcome")
Watcher = Callable[[str | None, float | None], None]
"""Is called at each checkpoint with the activity and the fraction that is done. None means unchanged or unknown."""
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Cancelled(BaseException):
    """A watcher raises this to stop a job. It is not an Exception, so that no handler swallows it on the way up."""


def checkpoint(activity: str | None = None, fraction: float | None = None) -> None:
    """Report progress, and stop here if the job is cancelled. Long loops must call this often."""
    if watcher := _watcher.get():
        watcher(activity, fraction)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Send the checkpoints of the work inside to a watcher."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def step(activity: str, fraction: float) -> Iterator[None]:
    """Mark one step of a longer job. The work inside can be cancelled, but does not report its own progress."""
    checkpoint(activity, fraction)
    outer = _watcher.get()
    with watched_by(lambda *_: outer(None, None) if outer else None):
        yield


def uninterruptible(work: Callable[[], _Outcome]) -> _Outcome:
    """Run a library call that has no checkpoints on another thread, and return its result.

    A cancelled job stops waiting, and the call finishes in the background.
    """
    if _watcher.get() is None:
        return work()
    outcome: Future[_Outcome] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], 0.05).done:
        checkpoint()
    return outcome.result()
