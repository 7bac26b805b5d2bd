"""The study files that ship with the program."""

import re
from dataclasses import dataclass
from pathlib import Path

from reliagui.bundled import RESOURCES
from reliagui.files import study_file
from reliagui.inputs.typed import AsTyped


@dataclass(frozen=True)
class Example:
    path: Path

    @property
    def title(self) -> str:
        match = re.search(r'^title = "(.*)"$', self.path.read_text(encoding="utf-8"), re.MULTILINE)
        return match[1] if match else self.path.stem

    def content(self) -> AsTyped:
        return study_file.parse(self.path.read_bytes())


def examples_of(kind_key: str) -> list[Example]:
    """The one that the tab opens on comes first."""
    return [Example(path) for path in sorted((RESOURCES / "examples" / kind_key).glob(f"*{study_file.SUFFIX}"))]
