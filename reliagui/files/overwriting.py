"""Writes into an existing file, which therefore keeps its hard links, its owner and all its other attributes.

The old content is first put in a backup. Until the last step the file begins with a notice that names that backup,
so a file whose save was interrupted is never taken for a whole one, through whichever of its links it is read.
"""

import os
import re
from io import FileIO
from pathlib import Path

BACKUP_SUFFIX = ".old"
LONGEST_NOTICE = 4400
_NOTICE = b"ReliaGUI was interrupted while it saved this file. The content from before that save is in:\n"
_BACKUP_NAMED = re.compile(re.escape(_NOTICE) + rb"([^\0]{0,4000}?)(\.reliagui-[-0-9a-f]+\.old)\n")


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
