"""Temporary files, which are always removed, and one plain sentence when there is no room for them."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class NoScratchSpace(OSError):
    """Not a Refusal: it is no fault of the case, so no page or sweep may carry on without the result."""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="reliagui-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except NoScratchSpace:
        raise
    except OSError as error:
        is_full = error.errno == errno.ENOSPC or f"os error {errno.ENOSPC})" in str(error)
        reason = "the disk is full" if is_full else "the disk is full, or cannot be written to"
        place = f" in {tempfile.tempdir}" if tempfile.tempdir else ""
        variable = "TEMP" if os.name == "nt" else "TMPDIR"
        raise NoScratchSpace(
            f"A temporary file could not be written{place}: {reason}; "
            f"free some space, or set {variable} to another folder"
        ) from None
