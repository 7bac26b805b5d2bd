"""Remembers the case and the page that were in view when each file was closed.

This is kept in the user's settings, so that looking at a file never changes it.
"""

import json
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings

_MAX_FILES = 100


class ViewState(NamedTuple):
    """What is in view: the key of a kind of study, the name of a case, and a page of its results."""

    kind: str
    case: str
    page: str


def view_state_from(stored: object) -> ViewState | None:
    """Return the ViewState that was stored as JSON, or None if `stored` has another shape."""
    fits = isinstance(stored, list) and len(stored) == len(ViewState._fields)
    return ViewState(*map(str, stored)) if fits and isinstance(stored, list) else None


def remember_view_state(path: Path, view_state: ViewState) -> None:
    others = [(name, stored) for name, stored in _stored_states().items() if name != str(path.resolve())]
    QSettings().setValue("places", json.dumps(dict([*others, (str(path.resolve()), view_state)][-_MAX_FILES:])))


def view_state_of(path: Path) -> ViewState | None:
    return view_state_from(_stored_states().get(str(path.resolve())))


def _stored_states() -> dict[str, object]:
    try:
        return dict(json.loads(str(QSettings().value("places", "{}"))))
    except (ValueError, TypeError):
        return {}
