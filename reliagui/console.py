"""Writes to the command's two streams, whose readers may have gone."""

import contextlib
import errno
import io
import os
import sys
from typing import TextIO

from reliagui.problems import Refusal

# Windows reports a write to a closed pipe as an invalid argument.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)


class OutputClosed(Exception):
    """The reader wants no more, as with `| head`."""


def use_utf8() -> None:
    """Redirected output on Windows would otherwise use a code page that has no λ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def show(output: str) -> None:
    from reliagui.files.disk import reason_of

    try:
        _write(sys.stdout, output, "\n")
    except OSError as error:
        if error.errno in _CLOSED_PIPE:
            raise OutputClosed from None
        raise Refusal(f"The output could not be written: {reason_of(error)}") from None


def remark(message: object) -> None:
    """The work goes on whether or not anyone reads it."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, str(message), "\n")


def flush() -> None:
    """For what others have printed, such as the help."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            _write(stream)


def _write(stream: TextIO | None, *texts: str) -> None:
    if stream is None:
        return
    try:
        for text in texts:  # An unbuffered stream reports a write that fell short only at the next one.
            stream.write(text)
        stream.flush()
    except OSError:
        # What is still buffered would fail again, with a traceback, when Python exits.
        with contextlib.suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
