"""Expands `*` and `?` in file names, which the shells of Windows leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

_EXCEL_LOCK = "~$"


def is_pattern(path: Path) -> bool:
    """Return whether a path has a wildcard and is not the name of a real file, as it can be outside Windows."""
    parts = path.parts[1:] if path.anchor else path.parts
    return any(mark in part for part in parts for mark in "*?") and not os.path.lexists(path)


def expanded(paths: Iterable[Path]) -> list[Path]:
    """Return the paths with each pattern replaced by its matches.

    A pattern that matches nothing is kept, so that it is refused by name.
    """
    found: list[Path] = []
    for path in paths:
        matches = _matches(path) if is_pattern(path) else []
        found += matches or [path]
    return found


def _matches(pattern: Path) -> list[Path]:
    # On Windows a bracket is an ordinary character of a name.
    found = map(Path, glob.glob(str(pattern).replace("[", "[[]")))
    files = [path for path in found if path.is_file() and not path.name.startswith(_EXCEL_LOCK)]
    return sorted(files, key=lambda path: (str(path).casefold(), str(path)))
