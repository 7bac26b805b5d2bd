"""Finds the sections of the manual that hold some words."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from reliagui.bundled import MANUAL

_HEADING_WEIGHT = 10
_MOST_COUNTED = 8
_FOR_DEVELOPERS = ("architecture.md", "performance.md")
"""They mention every feature, and explain none."""


@dataclass(frozen=True)
class ManualSection:
    page: str
    page_title: str
    heading: str
    text: str


def search(pages: Sequence[str], query: str) -> list[ManualSection]:
    """Those with the start of a word for each word of the query.

    First comes the opening of a page that has the words in its title. Then a match in a heading counts most, and after
    it how often the section, and its page, use the words.
    """
    patterns = [re.compile(word_start(word), re.IGNORECASE) for word in query.split()]

    def score(section: ManualSection) -> tuple[bool, bool, float]:
        is_opening = section.heading == section.page_title
        is_about_it = is_opening and all(pattern.search(section.page_title) for pattern in patterns)
        weight = sum(
            _HEADING_WEIGHT * bool(pattern.search(section.heading))
            + _HEADING_WEIGHT * bool(pattern.search(section.page_title)) / 2
            + min(_MOST_COUNTED, len(pattern.findall(section.text)))
            + _MOST_COUNTED * share_of_page(pattern, section.page)
            for pattern in patterns
        )
        return is_about_it, section.page not in _FOR_DEVELOPERS, weight

    @cache
    def share_of_page(pattern: re.Pattern[str], page: str) -> float:
        """Of its sections, those that have the word."""
        return fmean(bool(pattern.search(section.text)) for section in _sections_of(page))

    sections = (section for page in pages for section in _sections_of(page))
    found = [section for section in sections if all(pattern.search(section.text) for pattern in patterns)]
    return sorted(found, key=score, reverse=True) if patterns else []


def word_start(word: str) -> str:
    """A pattern that both Python and Qt read."""
    return rf"(?<![A-Za-z]){re.escape(word)}"


@cache
def _sections_of(page: str) -> list[ManualSection]:
    parts = list(_split_at_headings((MANUAL / page).read_text(encoding="utf-8")))
    return [ManualSection(page, parts[0][0], heading, text) for heading, text in parts]


def _split_at_headings(markdown: str) -> Iterator[tuple[str, str]]:
    """Each heading with its text as the reader sees it, the heading included."""
    lines: list[str] = []
    is_code = False
    for line in markdown.splitlines():
        is_code ^= line.startswith("```")
        if line.startswith("#") and not is_code and lines:
            yield lines[0], " ".join(lines)
            lines = []
        without_pictures = re.sub(r"!\[[^]]*]\([^)]*\)", "", line)
        without_targets = re.sub(r"\[([^]]*)]\([^)]*\)", r"\1", without_pictures)
        lines.append(re.sub(r"^#+ |[*`]", "", without_targets))
    if lines:
        yield lines[0], " ".join(lines)
