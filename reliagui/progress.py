"""Lets long computations report progress and be cancelled without knowing who is watching."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
