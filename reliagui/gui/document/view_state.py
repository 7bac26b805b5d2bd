"""Where each file was left. It is kept with the settings, so that looking around never changes a file."""

import json
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings

_MOST_FILES = 100


class Place(NamedTuple):
    kind: str
    case: str
    page: str


def place_from(stored: object) -> Place | None:
    fits = isinstance(stored, list) and len(stored) == len(Place._fields)
    return Place(*map(str, stored)) if fits and isinstance(stored, list) else None


def remember_place(path: Path, place: Place) -> None:
    others = [(name, stored) for name, stored in _places().items() if name != str(path.resolve())]
    QSettings().setValue("places", json.dumps(dict([*others, (str(path.resolve()), place)][-_MOST_FILES:])))


def place_in(path: Path) -> Place | None:
    return place_from(_places().get(str(path.resolve())))


def _places() -> dict[str, object]:
    try:
        return dict(json.loads(str(QSettings().value("places", "{}"))))
    except (ValueError, TypeError):
        return {}
