"""Gives a new file the owner, group, mode and extended attributes of the file that it stands in for."""

import contextlib
import errno
import os
import stat
import sys
from pathlib import Path


def copy_attributes(source: Path, copy: Path) -> bool:
    """Copy as many as the user may set, and return whether those were all of them.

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
