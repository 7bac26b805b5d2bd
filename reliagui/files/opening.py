"""Opens whatever the window and the command line open."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from reliagui.files import study_file
from reliagui.files.disk import fingerprint, read_bytes
from reliagui.problems import Refusal
from reliagui.studies.raw import Raw


@dataclass(frozen=True)
class Opened:
    content: Raw
    warnings: Sequence[str] = field(default_factory=list)
    path: Path | None = None
    """Set for a study file, which can be saved back in place."""
    fingerprint: str = ""


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        named = (
            p if p.place.startswith(str(path)) else replace(p, place=f"{path}: {p.place}".rstrip(": "))
            for p in refusal.problems
        )
        raise Refusal(*named) from None


def is_open_psa(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".opsa")


def models_in(paths: Sequence[Path]) -> list[list[Path]]:
    """Each file by itself, except that all the Open-PSA files are one model."""
    models = [[path] for path in paths if not is_open_psa(path)]
    if xml := [path for path in paths if is_open_psa(path)]:
        models.insert(paths.index(xml[0]), xml)
    return models


def open_paths(paths: Sequence[Path]) -> Opened:
    """The files of one model."""
    if len(models_in(paths)) > 1:
        raise Refusal("Open one file at a time; only the Open-PSA files of one model open together")
    if is_open_psa(paths[0]):
        return _open_psa(paths)
    with naming_file(paths[0]):
        data = read_bytes(paths[0])
        return Opened(study_file.parse(data), path=paths[0], fingerprint=fingerprint(data))


def _open_psa(paths: Sequence[Path]) -> Opened:
    from reliagui.files.open_psa.definitions import Definitions, parsed
    from reliagui.files.open_psa.reader import case_from

    definitions = Definitions()
    for path in paths:
        with naming_file(path):
            definitions.read(parsed(read_bytes(path)))
    with naming_file(paths[0]):
        case, warnings = case_from(definitions)
    return Opened({"title": case["name"], "automation": [case]}, warnings)
