"""Writes the command's output, messages and progress. Either stdout or stderr may be a closed pipe, or None."""

import contextlib
import errno
import io
import os
import sys
import time
import unicodedata
from collections.abc import Iterator
from typing import TextIO

from reliagui.core.problems import Refusal
from reliagui.core.progress import watched_by

# Windows reports a write to a closed pipe as an invalid argument.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
QUIET_S = 1.0
"""Work that ends within this time shows no progress."""
REFRESH_S = 0.1
"""The shortest time between two updates of the progress line."""


class OutputClosed(Exception):
    """The pipe of stdout was closed by its reader, as `| head` does."""


class _ProgressLine:
    """One line of a terminal that is written over. It needs no escape codes, which older Windows consoles lack."""

    def __init__(self) -> None:
        self._width = 0
        """The columns that the line now takes."""
        self._due = 0.0
        """The `time.monotonic()` before which the line is not drawn again."""
        self._activity = ""
        self._fraction: float | None = None

    def start(self) -> None:
        self._activity, self._fraction, self._due = "Working", None, time.monotonic() + QUIET_S

    def watch(self, activity: str | None, fraction: float | None) -> None:
        if activity is not None:
            self._activity, self._fraction = activity, fraction
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + REFRESH_S
        done = "" if self._fraction is None else f" {int(100 * self._fraction)} %"
        self._draw(_fitted(self._activity, _columns() - len(done) - 4) + "..." + done)

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        """Write over the line. The cursor is left at its start, where the next message begins."""
        blanks, self._width = " " * (self._width - _width_of(text)), _width_of(text)
        with contextlib.suppress(OSError):
            _write(sys.stderr, f"\r{text}{blanks}\r")


_line = _ProgressLine()


@contextlib.contextmanager
def showing_progress() -> Iterator[None]:
    """Show the progress of long work inside on stderr, but only if that is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    _line.start()
    try:
        with watched_by(_line.watch):
            yield
    finally:
        _line.clear()


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def _width_of(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _fitted(text: str, columns: int) -> str:
    """Return a text that is printable and fits the width, because a line that wraps cannot be written over."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: max(0, columns)])
    while text and _width_of(text) > columns:
        text = text[:-1]
    return text


def use_utf8() -> None:
    """Make both streams UTF-8. Redirected output on Windows would otherwise use a code page that has no λ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def show(output: str) -> None:
    """Write the command's output to stdout."""
    from reliagui.files.disk import reason_of

    _line.clear()
    try:
        _write(sys.stdout, output, "\n")
    except OSError as error:
        if error.errno in _CLOSED_PIPE:
            raise OutputClosed from None
        raise Refusal(f"The output could not be written: {reason_of(error)}") from None


def remark(message: object) -> None:
    """Write a message to stderr. The work goes on even if that fails."""
    _line.clear()
    with contextlib.suppress(OSError):
        _write(sys.stderr, str(message), "\n")


def flush() -> None:
    """Flush what other code has printed, such as the help."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            _write(stream)


def _write(stream: TextIO | None, *texts: str) -> None:
    if stream is None:
        return
    try:
        for text in texts:  # Written separately, since an unbuffered stream reports a partial write only at the next.
            stream.write(text)
        stream.flush()
    except OSError:
        # What is still buffered would fail again, with a traceback, when Python exits.
        with contextlib.suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
