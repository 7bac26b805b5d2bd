"""The study files that ship with the program."""

import re
import tomllib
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
    """Return the examples of a kind. The one that its tab opens on comes first."""
    return [Example(path) for path in sorted((RESOURCES / "examples" / kind_key).glob(f"*{study_file.SUFFIX}"))]


@dataclass(frozen=True)
class ExampleQuestion:
    """A question in the gallery of examples, and the example that answers it."""

    text: str
    kind_key: str
    """The kind of the case that answers it."""
    example: Example
    page: str = ""
    """The key of the page of results that answers it, or "" for the first page."""


def questions_of(kind_key: str) -> list[ExampleQuestion]:
    """Return a question for each example. An example that has none comes last, with its title as the text."""
    listed = tomllib.loads((RESOURCES / "examples" / "questions.toml").read_text(encoding="utf-8")).get(kind_key, {})
    examples = {example.path.stem: example for example in examples_of(kind_key)}
    asked = [
        ExampleQuestion(row["question"], row.get("kind", kind_key), examples[stem], row.get("page", ""))
        for stem, row in listed.items()
    ]
    return asked + [
        ExampleQuestion(other.title, kind_key, other) for stem, other in examples.items() if stem not in listed
    ]
