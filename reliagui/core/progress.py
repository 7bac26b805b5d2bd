"""Lets long computations report progress and be cancelled without knowing who is watching."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Outcome = TypeVar("_Outcome")
Watcher = Callable[[str | None, float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


class Cancelled(BaseException):
    """Raised by a watcher. Not an Exception, so that no handler on the way up swallows it."""


def checkpoint(activity: str | None = None, fraction: float | None = None) -> None:
    """Call often in long loops: this is where a cancelled job stops."""
    if watcher := _watcher.get():
        watcher(activity, fraction)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def step(activity: str, fraction: float) -> Iterator[None]:
    """One step of a longer job. Work inside it stays cancellable but does not report its own progress."""
    checkpoint(activity, fraction)
    outer = _watcher.get()
    with watched_by(lambda *_: outer(None, None) if outer else None):
        yield


def uninterruptible(work: Callable[[], _Outcome]) -> _Outcome:
    """Runs a library call that has no checkpoints aside. A cancelled job leaves it to finish unheard."""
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
