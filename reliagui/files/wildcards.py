"""Expands `*` and `?` in file names, which the shells of Windows leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

_EXCEL_LOCK = "~$"


def is_pattern(path: Path) -> bool:
    """Elsewhere than on Windows, a file may really have such a name."""
    return any(mark in part for part in path.parts[bool(path.anchor) :] for mark in "*?") and not os.path.lexists(path)


def expanded(paths: Iterable[Path]) -> list[Path]:
    """A pattern that matches nothing is kept, so that it is refused by name."""
    return [match for path in paths for match in (is_pattern(path) and _matches(path)) or [path]]


def _matches(pattern: Path) -> list[Path]:
    # On Windows a bracket is an ordinary character of a name.
    found = map(Path, glob.glob(str(pattern).replace("[", "[[]")))
    files = [path for path in found if path.is_file() and not path.name.startswith(_EXCEL_LOCK)]
    return sorted(files, key=lambda path: (str(path).casefold(), str(path)))
