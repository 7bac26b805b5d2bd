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


def open_paths(paths: Sequence[Path]) -> Opened:
    (path,) = paths
    with naming_file(path):
        data = read_bytes(path)
        return Opened(study_file.parse(data), path=path, fingerprint=fingerprint(data))
