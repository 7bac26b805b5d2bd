"""Runs all work with the library oxidd on a thread whose stack is large enough.

oxidd recurses once for each variable on its caller's stack, and an overflow ends the process without a message. Only
arrays may come back from that thread, never oxidd's own objects.
"""

import contextvars
import os
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import Cancelled, checkpoint, watched_by

MAX_VARIABLES = 480_000
"""More would need a stack of 256 MiB, which Windows does not allow a thread."""
_BYTES_PER_VARIABLE = 512  # Five times what the Linux build uses.
_MIB = 2**20
_SPARE_MIB = 8
# oxidd would reserve 1 GiB of stack for each manager's worker thread, which is never used here.
os.environ.setdefault("OXIDD_STACK_SIZE", str(_SPARE_MIB * _MIB))

_Returned = TypeVar("_Returned")
_stack_size_lock = threading.Lock()


def stack_bytes(variables: int) -> int:
    """Return the size of the stack for a diagram of so many variables. Raises TooLarge."""
    if variables > MAX_VARIABLES:
        raise TooLarge(f"the decision diagram passes the limit of {whole(MAX_VARIABLES)} variables; split the model")
    return (_SPARE_MIB + variables * _BYTES_PER_VARIABLE // _MIB) * _MIB


def on_deep_stack(variables: int, work: Callable[[], _Returned]) -> _Returned:
    """Return `work()`, run on such a thread. Progress, cancelling and exceptions pass through.

    `work` must make and drop its own oxidd managers, so that they are freed on that stack too.
    """
    size = stack_bytes(variables)
    outcome: Future[_Returned] = Future()
    abandoned, callers_context = threading.Event(), contextvars.copy_context()

    def watch(activity: str | None, fraction: float | None) -> None:
        if abandoned.is_set():
            raise Cancelled
        callers_context.run(checkpoint, activity, fraction)

    def run() -> None:
        try:
            with watched_by(watch):
                outcome.set_result(work())
        except BaseException as error:
            _drop_locals(error)
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name="diagrams")
    try:
        _start(thread, size)
        # Poll, so that cancelling stays quick: one step of oxidd can take seconds, and on Windows Ctrl+C does not
        # interrupt a wait. After a cancel, the thread stops at its own next checkpoint.
        while not wait([outcome], 0.1).done:
            checkpoint()
    finally:
        abandoned.set()
    return outcome.result()


def _start(thread: threading.Thread, size: int) -> None:
    """Start the thread with a stack of `size` bytes. That is a setting of the whole process, so it is put back."""
    with _stack_size_lock:
        usual = threading.stack_size(size)
        try:
            thread.start()
        except RuntimeError as error:
            raise MemoryError("there is no room for the stack of a thread") from error
        finally:
            threading.stack_size(usual)


def _drop_locals(error: BaseException | None) -> None:
    """Clear the frames of a traceback, which would carry the diagrams to the caller's thread and keep their memory."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
