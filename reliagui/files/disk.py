"""Reads and writes whole files, with refusals that say what went wrong."""

import codecs
import contextlib
import errno
import hashlib
import os
import shutil
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, TypeVar

from reliagui.files.wildcards import is_pattern
from reliagui.problems import Problem, Refusal

MOST_BYTES = 256 * 2**20

_Outcome = TypeVar("_Outcome")
_PAUSES_S = (0.02, 0.08, 0.1, 0.2, 0.3, 0.3, 0.5, 0.5, 0.5, 0.5)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with _opened(path) as file:
            too_large = os.fstat(file.fileno()).st_size > MOST_BYTES
            data = b"" if too_large else _up_to_the_limit(file)
    except OSError as error:
        reason = "no file matches it" if is_pattern(path) else f"it cannot be read: {reason_of(error)}"
        raise Refusal(Problem(reason, place=str(path))) from None
    if too_large or len(data) > MOST_BYTES:
        raise Refusal(Problem(f"it is larger than the limit of {MOST_BYTES >> 20} MiB", place=str(path)))
    return data


def _up_to_the_limit(file: BinaryIO) -> bytes:
    """In pieces, because read() first takes all the memory that it is asked for, and Windows really sets it aside."""
    data = bytearray()
    while len(data) <= MOST_BYTES and (piece := file.read(2**20)):
        data += piece
    return bytes(data)


def _opened(path: Path) -> BinaryIO:
    if os.path.isdir(path):  # Windows would call it a matter of permission.
        raise IsADirectoryError(errno.EISDIR, "")
    return patiently(lambda: path.open("rb")) if os.access(path, os.R_OK) else path.open("rb")


def patiently(step: Callable[[], _Outcome]) -> _Outcome:
    """On Windows and on shared drives, a virus scanner or a sync program holds a file for a moment."""
    for pause in _PAUSES_S:
        with contextlib.suppress(PermissionError):
            return step()
        time.sleep(pause)
    return step()


def remove_if_possible(path: Path) -> None:
    with contextlib.suppress(OSError):
        patiently(path.unlink)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that zero bytes between letters give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 3 and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 3 and not odd.count(0) else None


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards the file holds either all of `data` or all that it held before."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "It is not an ordinary file")
        # Replacing needs only the folder's permission, and would get round a file that was made read-only.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "")
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        patiently(lambda: os.replace(temporary, target))
    except OSError as error:
        kept = "; the file that was there is unchanged" if os.path.isfile(target) else ""
        raise Refusal(Problem(f"it could not be saved: {reason_of(error)}{kept}", place=str(path))) from None
    finally:
        remove_if_possible(temporary)


def reason_of(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "the file or its folder is read-only or protected, or another program has the file open"
    reasons: dict[int | None, str] = {
        errno.ENOSPC: "the disk is full",
        errno.EROFS: "the disk is read-only",
        errno.ENOENT: "there is no such file or folder",
        errno.EISDIR: "it is a folder",
    }
    return reasons.get(error.errno) or (error.strerror or str(error)).lower()
