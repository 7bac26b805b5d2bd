"""The search of the manual, which finds and ranks the sections that contain the words of a query."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from reliagui.bundled import MANUAL

_HEADING_WEIGHT = 10
_MAX_COUNTED = 8
"""Further uses of a word in one section do not raise its score."""
_FOR_DEVELOPERS = ("architecture.md", "performance.md")
"""These pages rank last, because they mention every feature but explain none."""


@dataclass(frozen=True)
class ManualSection:
    """The text of a page from one heading to the next. `page` is the name of the file."""

    page: str
    page_title: str
    heading: str
    text: str


def search(pages: Sequence[str], query: str) -> list[ManualSection]:
    """Return the sections that contain every word of the query as the start of a word, with the best first.

    The introduction of a page whose title has all the words comes first. After that, a match in a heading counts most,
    and then how often the section and its page use the words.
    """
    patterns = [re.compile(word_start(word), re.IGNORECASE) for word in query.split()]

    def score(section: ManualSection) -> tuple[bool, bool, float]:
        is_introduction = section.heading == section.page_title
        introduces_query = is_introduction and all(pattern.search(section.page_title) for pattern in patterns)
        weight = sum(
            _HEADING_WEIGHT * bool(pattern.search(section.heading))
            + _HEADING_WEIGHT * bool(pattern.search(section.page_title)) / 2
            + min(_MAX_COUNTED, len(pattern.findall(section.text)))
            + _MAX_COUNTED * share_of_page(pattern, section.page)
            for pattern in patterns
        )
        return introduces_query, section.page not in _FOR_DEVELOPERS, weight

    @cache
    def share_of_page(pattern: re.Pattern[str], page: str) -> float:
        """Return the share of the page's sections that contain the word."""
        return fmean(bool(pattern.search(section.text)) for section in _sections_of(page))

    sections = (section for page in pages for section in _sections_of(page))
    found = [section for section in sections if all(pattern.search(section.text) for pattern in patterns)]
    return sorted(found, key=score, reverse=True) if patterns else []


def word_start(word: str) -> str:
    """Return a regular expression for `word` at the start of a word. It is valid in both Python and Qt."""
    return rf"(?<![A-Za-z]){re.escape(word)}"


@cache
def _sections_of(page: str) -> list[ManualSection]:
    parts = list(_split_at_headings((MANUAL / page).read_text(encoding="utf-8")))
    return [ManualSection(page, parts[0][0], heading, text) for heading, text in parts]


def _split_at_headings(markdown: str) -> Iterator[tuple[str, str]]:
    """Yield each heading and the text of its section. The text includes the heading and has no Markdown marks."""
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
