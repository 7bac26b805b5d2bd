"""Temporary files, which are always removed, and one plain sentence when there is no room for them."""

import errno
import os
import platform
import re
import shutil
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_OWNER = re.compile(r"\.?reliagui-(?P<computer>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-.*")
_ABANDONED_AFTER_S = 24 * 3600


class NoScratchSpace(OSError):
    """A temporary file could not be written.

    This is not a Refusal. It is no fault of the case, so no page or sweep may carry on without the result.
    """


def own_prefix() -> str:
    """Return the start of a temporary file's name. It tells which process on which computer made the file."""
    return f"reliagui-{_this_computer()}-{os.getpid()}-"


def _this_computer() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def abandoned_in(folder: Path) -> list[Path]:
    """Return the temporary files and folders that a killed process has left behind."""
    found = []
    with suppress(OSError):
        for name in os.listdir(folder):
            if owner := _OWNER.fullmatch(name):
                with suppress(OSError):
                    is_old = time.time() - (folder / name).lstat().st_mtime > _ABANDONED_AFTER_S
                    if is_old or (owner["computer"] == _this_computer() and _has_ended(int(owner["process"]))):
                        found.append(folder / name)
    return found


def _has_ended(process: int) -> bool:
    if sys.platform == "win32":  # There, os.kill cannot test for a process with signal 0.
        return False
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder, and remove it afterwards. Folders that killed processes left are removed too."""
    try:
        for abandoned in abandoned_in(Path(tempfile.gettempdir())):
            shutil.rmtree(abandoned, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=own_prefix(), ignore_cleanup_errors=True) as folder:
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
