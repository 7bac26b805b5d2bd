"""Reads and writes whole files, with refusals that say what went wrong.

A save replaces the file in one step where a new file can have all its attributes. Otherwise it writes into the existing
file, after putting the old content in a backup. Until the last step the file then begins with a notice that names that
backup, so an interrupted save is never taken for a whole file, through whichever link it is read.
"""

import codecs
import contextlib
import errno
import hashlib
import os
import re
import stat
import sys
import time
import uuid
from collections.abc import Callable
from functools import partial
from io import FileIO
from pathlib import Path
from typing import BinaryIO, TypeVar

from reliagui.core.problems import Problem, Refusal
from reliagui.core.scratch import abandoned_in, own_prefix
from reliagui.files.wildcards import is_pattern

MAX_BYTES = 256 * 2**20

_Outcome = TypeVar("_Outcome")
_PAUSES_S = (0.02, 0.08, 0.1, 0.2, 0.3, 0.3, 0.5, 0.5, 0.5, 0.5)
_TEMPORARY_SUFFIX = ".tmp"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BACKUP_SUFFIX = ".old"
_LONGEST_NOTICE = 4400
_NOTICE = b"ReliaGUI was interrupted while it saved this file. The content from before that save is in:\n"
_BACKUP_NAMED = re.compile(re.escape(_NOTICE) + rb"([^\0]{0,4000}?)(\.reliagui-[-0-9a-f]+\.old)\n")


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
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else _up_to_the_limit(file)
    except OSError as error:
        reason = "no file matches it" if is_pattern(path) else f"it cannot be read: {reason_of(error)}"
        raise Refusal(Problem(reason, place=str(path))) from None
    if too_large or len(data) > MAX_BYTES:
        raise Refusal(Problem(f"it is larger than the limit of {MAX_BYTES >> 20} MiB", place=str(path)))
    return data


def _up_to_the_limit(file: BinaryIO) -> bytes:
    """Read a file in pieces, because read() first takes all the memory that it is asked for."""
    data = bytearray()
    while len(data) <= MAX_BYTES and (piece := file.read(2**20)):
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
    for mark, encoding in _BYTE_ORDER_MARKS:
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
    name_hash = fingerprint(os.fsencode(target.name))[:8]
    temporary = target.with_name(f".{own_prefix()}{uuid.uuid4().hex[:8]}-{name_hash}{_TEMPORARY_SUFFIX}")
    try:
        if exists := target.exists():
            _check_writable(target)
        earlier_backup = _backup_of(target)
        # Nobody else may open it before it has the permissions of the file that it stands in for.
        with open(temporary, "xb", opener=partial(os.open, mode=0o600 if exists else 0o666)) as file:
            has_same_attributes = not exists or (copy_attributes(target, temporary) and target.stat().st_nlink <= 1)
            will_replace = has_same_attributes or is_private
            # The temporary file becomes either the new file, or the backup of the old content.
            content = data if will_replace else _last_complete_content(target)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if will_replace:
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
    _remove_abandoned(target.parent, name_hash + _BACKUP_SUFFIX)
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


def _remove_abandoned(folder: Path, suffix: str) -> None:
    """Delete the temporary files with this suffix that a killed process has left in the folder."""
    for path in abandoned_in(folder):
        if path.name.endswith(suffix):
            with contextlib.suppress(OSError):
                path.unlink()


def _backup_of(target: Path) -> Path | None:
    """Return the backup that has its content, if its last save was interrupted."""
    with contextlib.suppress(OSError), target.open("rb") as file:
        backup = backup_named_in(file.read(_LONGEST_NOTICE), target)
        return backup if backup and backup.is_file() else None
    return None


def _last_complete_content(target: Path) -> bytes:
    return with_retries((_backup_of(target) or target).read_bytes)


def _overwrite(target: Path, data: bytes, old: bytes, copy_of_old: Path) -> None:
    """Write into the existing file, with `copy_of_old` as its backup. After an error, put the old content back."""
    backup = copy_of_old.with_suffix(_BACKUP_SUFFIX)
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


def copy_attributes(source: Path, copy: Path) -> bool:
    """Give `copy` the owner, group, mode and extended attributes of `source`, and return whether it got all.

    Only Linux shows a file's access control list (ACL), as an extended attribute. Elsewhere the answer is always no.
    """
    wanted, present = source.stat(), copy.stat()
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            if present.st_gid != wanted.st_gid:
                os.chown(copy, -1, wanted.st_gid)
            if present.st_uid != wanted.st_uid:
                os.chown(copy, wanted.st_uid, -1)
    mode, has_group = stat.S_IMODE(wanted.st_mode), copy.stat().st_gid == wanted.st_gid
    has_extended = has_group and _copy_extended_attributes(source, copy)
    with contextlib.suppress(OSError):
        # Another group must not get the rights that were meant for the file's own.
        copy.chmod(mode if has_group else mode & ~stat.S_IRWXG)
    present = copy.stat()
    return has_extended and (present.st_uid, present.st_mode) == (wanted.st_uid, wanted.st_mode)


def _copy_extended_attributes(source: Path, copy: Path) -> bool:
    if sys.platform != "linux":
        return False
    try:
        wanted, present = _extended_attributes(source), _extended_attributes(copy)
        for name in present.keys() - wanted.keys():  # A new file inherits the default ACL of its folder.
            os.removexattr(copy, name)
        for name, value in wanted.items() - present.items():
            os.setxattr(copy, name, value)
    except OSError:
        return False
    return True


def _extended_attributes(path: Path) -> dict[str, bytes]:
    assert sys.platform == "linux"
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except OSError as error:
        if error.errno != errno.ENOTSUP:
            raise
    return {}


def overwrite(file: FileIO, data: bytes, backup: Path) -> None:
    """Replace the content of an open file. Its beginning, which holds the notice meanwhile, is written last."""
    notice = _NOTICE + os.fsencode(backup) + b"\n"
    _write_at(file, 0, notice)
    os.fsync(file.fileno())
    _write_at(file, len(notice), data[len(notice) :])
    file.truncate(max(len(data), len(notice)))
    os.fsync(file.fileno())
    _write_at(file, 0, data[: len(notice)])
    file.truncate(len(data))
    os.fsync(file.fileno())


def _write_at(file: FileIO, position: int, data: bytes) -> None:
    file.seek(position)
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def backup_named_in(data: bytes, path: Path) -> Path | None:
    """Return the backup that has the file's old content, or None if `data`, which was read from it, is whole."""
    if not (named := _BACKUP_NAMED.match(data)):
        return None
    folder, name = (part.decode(errors="replace") for part in named.groups())
    # Another computer may know the same folder by another path.
    beside = Path(os.path.realpath(path)).with_name(name)
    return beside if os.path.isfile(beside) else Path(folder + name)
