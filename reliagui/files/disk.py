"""Reads and writes whole files, with refusals that say what went wrong."""

import codecs
import contextlib
import errno
import hashlib
import os
import time
import uuid
from collections.abc import Callable
from functools import partial
from io import FileIO
from pathlib import Path
from typing import BinaryIO, TypeVar

from reliagui.core.problems import Problem, Refusal
from reliagui.core.scratch import abandoned_in, own_prefix
from reliagui.files.attributes import copy_attributes
from reliagui.files.overwriting import BACKUP_SUFFIX, LONGEST_NOTICE, backup_named_in, overwrite
from reliagui.files.wildcards import is_pattern

MOST_BYTES = 256 * 2**20

_Outcome = TypeVar("_Outcome")
_PAUSES_S = (0.02, 0.08, 0.1, 0.2, 0.3, 0.3, 0.5, 0.5, 0.5, 0.5)
_TEMPORARY_SUFFIX = ".tmp"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """Return the file's content. If its last save was interrupted, that is its content from before the save."""
    data = _stored_bytes(path)
    if not (backup := backup_named_in(data, path)):
        return data
    with contextlib.suppress(Refusal):
        return _stored_bytes(backup)
    # Someone else may have finished that save just now.
    if not backup_named_in(data := _stored_bytes(path), path):
        return data
    cause = f"its last save was interrupted, and the copy of its old content cannot be read: {backup}"
    raise Refusal(Problem(cause, place=str(path)))


def _stored_bytes(path: Path) -> bytes:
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
    """Read a file in pieces, because read() first takes all the memory that it is asked for."""
    data = bytearray()
    while len(data) <= MOST_BYTES and (piece := file.read(2**20)):
        data += piece
    return bytes(data)


def _opened(path: Path) -> BinaryIO:
    if os.path.isdir(path):  # Windows would call it a matter of permission.
        raise IsADirectoryError(errno.EISDIR, "")
    return with_retries(lambda: path.open("rb")) if os.access(path, os.R_OK) else path.open("rb")


def with_retries(step: Callable[[], _Outcome]) -> _Outcome:
    """Return `step()`, and try again for about three seconds if permission is denied.

    On Windows and on shared drives, a virus scanner or a sync program may hold a file for a moment.
    """
    for pause in _PAUSES_S:
        with contextlib.suppress(PermissionError):
            return step()
        time.sleep(pause)
    return step()


def remove_if_possible(path: Path) -> None:
    with contextlib.suppress(OSError):
        with_retries(path.unlink)


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or that zero bytes between letters show, or None."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 3 and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 3 and not odd.count(0) else None


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def is_same_file(one: Path, other: Path) -> bool:
    """Return whether both paths lead to one file, also through a symbolic link or a hard link."""
    with contextlib.suppress(OSError):
        # Some network drives give every file the number 0.
        if one.stat().st_ino:
            return one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def write_atomically(path: Path, data: bytes, is_private: bool = False) -> None:
    """Write a file so that `read_bytes` afterwards gives either all of `data` or all of the old content.

    An existing file keeps its owner, group, permissions, extended attributes and hard links. It is replaced in one step
    if a new file can have all of those, or if it `is_private` to this program. Otherwise it is overwritten.
    """
    target = Path(os.path.realpath(path))
    _remove_abandoned(target.parent, _TEMPORARY_SUFFIX)
    # A backup is told from those of other files by this part of its name.
    of_target = fingerprint(os.fsencode(target.name))[:8]
    temporary = target.with_name(f".{own_prefix()}{uuid.uuid4().hex[:8]}-{of_target}{_TEMPORARY_SUFFIX}")
    try:
        if exists := target.exists():
            _check_writable(target)
        earlier_backup = _backup_of(target)
        # Nobody else may open it before it has the permissions of the file that it stands in for.
        with open(temporary, "xb", opener=partial(os.open, mode=0o600 if exists else 0o666)) as file:
            is_alike = not exists or (copy_attributes(target, temporary) and target.stat().st_nlink <= 1)
            replaces = is_alike or is_private
            content = data if replaces else _whole_content(target)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if replaces:
            with_retries(lambda: os.replace(temporary, target))
        else:
            _overwrite(target, data, content, temporary)
    except _NotRestored as error:
        cause = f"it could not be saved: {error}. Keep that file until this one has been saved again"
        raise Refusal(Problem(cause, place=str(path))) from None
    except OSError as error:
        kept = "; the file that was there is unchanged" if os.path.isfile(target) else ""
        raise Refusal(Problem(f"it could not be saved: {reason_of(error)}{kept}", place=str(path))) from None
    finally:
        remove_if_possible(temporary)
    _remove_abandoned(target.parent, of_target + BACKUP_SUFFIX)
    if earlier_backup:
        remove_if_possible(earlier_backup)


class _NotRestored(Exception):
    """Overwriting has failed, and the old content is now only in its backup."""


def _check_writable(target: Path) -> None:
    if not target.is_file():
        raise OSError(errno.EINVAL, "It is not an ordinary file")
    # Replacing needs only the folder's permission, and would get round a file that was made read-only.
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "")


def _remove_abandoned(folder: Path, ending: str) -> None:
    for path in abandoned_in(folder):
        if path.name.endswith(ending):
            with contextlib.suppress(OSError):
                path.unlink()


def _backup_of(target: Path) -> Path | None:
    """Return the backup that has its content, if its last save was interrupted."""
    with contextlib.suppress(OSError), target.open("rb") as file:
        backup = backup_named_in(file.read(LONGEST_NOTICE), target)
        return backup if backup and backup.is_file() else None
    return None


def _whole_content(target: Path) -> bytes:
    return with_retries((_backup_of(target) or target).read_bytes)


def _overwrite(target: Path, data: bytes, old: bytes, copy_of_old: Path) -> None:
    """Write into the existing file, with `copy_of_old` as its backup. After an error, put the old content back."""
    backup = copy_of_old.with_suffix(BACKUP_SUFFIX)
    with with_retries(lambda: FileIO(target, "r+")) as file:
        with_retries(lambda: os.replace(copy_of_old, backup))
        try:
            overwrite(file, data, backup)
        except BaseException:
            try:
                overwrite(file, old, backup)
            except OSError as error:
                raise _NotRestored(f"{reason_of(error)}; its old content is in {backup}") from None
            remove_if_possible(backup)
            raise
    remove_if_possible(backup)


def reason_of(error: OSError) -> str:
    """Return the cause of an error of the file system as a plain clause."""
    if isinstance(error, PermissionError):
        return "the file or its folder is read-only or protected, or another program has the file open"
    reasons: dict[int | None, str] = {
        errno.ENOSPC: "the disk is full",
        errno.EROFS: "the disk is read-only",
        errno.ENOENT: "there is no such file or folder",
        errno.EISDIR: "it is a folder",
    }
    return reasons.get(error.errno) or (error.strerror or str(error)).lower()
