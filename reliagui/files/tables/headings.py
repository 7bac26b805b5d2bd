"""What a column heading says: a name and a unit."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from reliagui.files.tables.cells import RawCell, text_of, unit_named

_PER = re.compile(r"(?:\b1\s*/|/|\bper\b)\s*(?:unit[ -])?([a-z]+)\b|\b([a-z]+)\s*\^?-1\b|\b(p\.?a)\b\.?")
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_OTHER_POWER = re.compile(r"\b([kmg]?var?|hp)\b")
_LOOSE_UNITS = {"pct": "%", "percent": "%", "pu": "p.u.", "fraction": "p.u."}
_TIMES_WORDS = re.compile(
    r"^(?:f|occ|occurrences?|failures?|faults?|outages?|repairs?|r|times|events?|no)\s*(?=/|per\b)"
)


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    """In lower case, without its unit and punctuation."""
    unit: str
    """Standard if known, "" if there is none, and otherwise as written."""
    whole: str
    """The name with any unit left in it."""


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|#", text.lower()))


@lru_cache(4096)
def heading_of(cell: RawCell) -> Heading:
    text = " ".join(text_of(cell).split())[:200]
    rest = (
        unicodedata.normalize("NFKC", _CAMEL_CASE.sub(" ", text))
        .lower()
        .replace("−", "-")
        .replace("_", " ")
        .replace("p.u.", "pu")
        .lstrip("#")
        or text
    )
    whole, unit, unknown = words(rest), "", ""
    for bracket in _BRACKETS.finditer(rest):
        if found := unit_in(bracket[1]):
            unit = found
        elif re.search(r"[\d/]", bracket[1]):
            unknown = bracket[1]
    rest = _BRACKETS.sub(" ", rest)
    if not unit and (per := _PER.search(rest)) and (found := "/yr" if per[3] else unit_in(f"/{per[1] or per[2]}")):
        unit, rest = found, rest[: per.start()] + rest[per.end() :]
    elif not unit and "%" in rest:
        unit = "%"
    name = words(rest).split()
    if (
        not unit
        and name
        and (found := unit_in(name[-1]))
        and (len(name) > 1 or found.endswith("W"))
        and name[-1] not in ("a", "w", "y")
    ):
        unit, name = found, name[:-2] if name[-2:-1] == ["in"] else name[:-1]
    if not unit and name[:1] in (["annual"], ["yearly"]):
        unit, name = "/yr", name[1:]
    if not unit and (other := _OTHER_POWER.search(whole)):
        unit = other[1].upper()
    return Heading(text, " ".join(name), unit or unknown, whole)


def columns_called(wanted: str, headings: Sequence[str]) -> list[int]:
    """The columns that the user means: by their heading, failing that by its words alone, or by their number."""
    text = " ".join(wanted.split())
    tests: tuple[Callable[[str], bool], ...] = (
        lambda heading: heading == text,
        lambda heading: heading.casefold() == text.casefold(),
        lambda heading: words(heading) == words(text),
        lambda heading: heading_of(heading).name == heading_of(text).whole,
    )
    for is_meant in tests if words(text) else tests[:1]:
        if found := [column for column, heading in enumerate(headings) if heading and is_meant(heading)]:
            return found
    return [int(text) - 1] if re.fullmatch(r"[0-9]{1,5}", text) and 0 < int(text) <= len(headings) else []


def unit_in(text: str) -> str:
    text = _TIMES_WORDS.sub("", text.strip().lower().removeprefix("in ").strip("()[]. "))
    return _LOOSE_UNITS.get(text.replace(".", "")) or unit_named(text) or ""


def with_unit_row(headings: Sequence[RawCell], under: Sequence[RawCell]) -> list[RawCell] | None:
    """The headings with the units from a row of their own, if `under` is one."""
    units = [text_of(cell).strip("()[]") for cell in under]
    if not any(map(unit_in, units)) or not all(unit in ("", "-", "–") or unit_in(unit) for unit in units):
        return None
    units += [""] * len(headings)
    return [f"{text_of(cell)} ({unit})" if unit_in(unit) else cell for cell, unit in zip(headings, units, strict=False)]
