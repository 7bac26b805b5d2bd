"""Where each file was left. It is kept with the settings, so that looking around never changes a file."""

import json
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings

_MOST_FILES = 100


class ViewState(NamedTuple):
    kind: str
    case: str
    page: str


def view_state_from(stored: object) -> ViewState | None:
    fits = isinstance(stored, list) and len(stored) == len(ViewState._fields)
    return ViewState(*map(str, stored)) if fits and isinstance(stored, list) else None


def remember_view_state(path: Path, view_state: ViewState) -> None:
    others = [(name, stored) for name, stored in _stored_states().items() if name != str(path.resolve())]
    QSettings().setValue("places", json.dumps(dict([*others, (str(path.resolve()), view_state)][-_MOST_FILES:])))


def view_state_of(path: Path) -> ViewState | None:
    return view_state_from(_stored_states().get(str(path.resolve())))


def _stored_states() -> dict[str, object]:
    try:
        return dict(json.loads(str(QSettings().value("places", "{}"))))
    except (ValueError, TypeError):
        return {}
