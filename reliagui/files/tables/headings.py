"""Splits the heading of a column into a name and a unit, and finds the column that a user names."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from reliagui.files.tables.cells import RawCell, text_of, unit_named

_PER = re.compile(r"(?:\b1\s*/|/|\bper\b)\s*(?:unit[ -])?([a-z]+)\b|\b([a-z]+)\s*\^?-1\b|\b(p\.?a)\b\.?")
_SCALED_RATE = re.compile(
    r"(?:(?P<percent>%)|(?:[x×*] ?)?(?:10 ?\^?|1e)-(?P<power>\d\d?)|\b1)? ?(?:/|\bper\b) ?"
    r"(?P<span>10 ?\^\d\d?|1e\+?\d\d?|1(?:[, ]?0){1,9}|hundred|thousand|million|billion)? ?(?P<unit>[a-z]+)\b"
)
_NUMBER_WORDS = {"hundred": 100, "thousand": 1000, "million": 10**6, "billion": 10**9}
_FACTOR = re.compile(r"(?:[x×*]|in)? ?(?:10 ?(?:\^-?|-)\d+|1?e[+-]?\d+|1[, ]?0{2,}|'?000s?|thousands?|millions?)")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_BROKEN_WORD = re.compile(r"\xad|(?<=[a-z])-\r?\n(?=[a-z])")
_UNIT_IN_WORDS = re.compile(r"(?:[a-z]+,? )*?(%|per ?cent(?:age)?|[kmg]we?)(?:,? (?!per\b|an? )[a-z]+)*")
"""Such as (% of time) and (net kW)."""
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_OTHER_POWER = re.compile(r"\b([kmg]?var?|hp)\b")
_LOOSE_UNITS = {
    "pct": "%",
    "percent": "%",
    "per cent": "%",
    "percentage": "%",
    "pu": "p.u.",
    "fraction": "p.u.",
    "per unit": "p.u.",
}
_NO_UNIT = re.compile(
    r"[-–—−]*|#|n/a|nos?\.?|pcs\.?|pieces|number|count|text|date|time|(yes|y) ?/ ?(no|n)"
    r"|(yy(yy)?|mmm?|dd|hh|ss)([-/.: T](yy(yy)?|mmm?|dd|hh|ss))+",
    re.IGNORECASE,
)
"""What a row of units has under a column that has none."""
_COUNTED_NOUN = re.compile(
    r"^(?:f|occ|occurrences?|failures?|faults?|outages?|repairs?|r|times|events?|no)\s*(?=/|per\b)"
)
"""What a rate counts, such as "failures" in "failures/yr"."""


@dataclass(frozen=True)
class Heading:
    """The heading of one column. `text` is the heading as it is shown."""

    text: str
    name: str
    """In lower case, without its unit and punctuation."""
    unit: str
    """Standard if known, "" if there is none, and otherwise as written."""
    whole: str
    """All the words of the heading in lower case, including those of its unit."""


def words(text: str) -> str:
    """Return a text in lower case, with single spaces in the place of its punctuation."""
    return " ".join(re.findall(r"[^\W_]+|#", text.lower()))


@lru_cache(4096)
def heading_of(cell: RawCell) -> Heading:
    """Return the name and the unit in a heading such as "MTTR (h)", "failures_per_year" or "λ ×10⁻⁶/h"."""
    written = text_of(cell)[:400].strip()
    text = " ".join(written.split())[:200]
    rest = (
        unicodedata.normalize("NFKC", _CAMEL_CASE.sub(" ", _SUPERSCRIPT.sub(_exponent, _BROKEN_WORD.sub("", written))))
        .lower()
        .replace("−", "-")
        .replace("_", " ")
        .replace("p.u.", "pu")
        .lstrip("#")
        or text
    )
    rest = " ".join(rest.split())
    all_words, unit, unknown_unit = words(rest), "", ""
    # The unit is looked for in brackets, then as a rate or %, and then among the words. `rest` loses what is found.
    for bracket in _BRACKETS.finditer(rest):
        if found := unit_in(bracket[1]):
            unit = found
        elif not unit and (worded := _UNIT_IN_WORDS.fullmatch(bracket[1])):
            unit = unit_in(worded[1])
        elif re.search(r"[\d/]", bracket[1]):
            unknown_unit = bracket[1]
    factor = next((bracket[1] for bracket in _BRACKETS.finditer(rest) if _FACTOR.fullmatch(bracket[1].strip())), "")
    rest = _BRACKETS.sub(" ", rest)
    if not unit and (scaled := _SCALED_RATE.search(rest)) and (found := unit_in(scaled[0])):
        unit, rest = found, rest[: scaled.start()] + rest[scaled.end() :]
    elif not unit and (per := _PER.search(rest)) and (found := "/yr" if per[3] else unit_in(f"/{per[1] or per[2]}")):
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
        # The last word is the unit, as in "repair time in hours". A lone a, w or y is more likely a label.
        unit = found
        name = name[:-2] if name[-2:-1] == ["in"] else name[:-1]
    if not unit and name[:1] in (["annual"], ["yearly"]):
        unit, name = "/yr", name[1:]
    if not unit and (power := next((word for word in name if word in ("kw", "gw")), "")) and "/" not in rest:
        unit, name = unit_in(power), [word for word in name if word != power]
    if not unit and (other := _OTHER_POWER.search(all_words)):
        unit = other[1].upper()
    if factor and unit:
        # Authors differ on whether the numbers were multiplied by a factor such as (×1000), or still have to be.
        # With the factor in it the unit is unknown, so the user is asked.
        unit = f"{factor}, {unit}"
    return Heading(text, " ".join(name), unit or unknown_unit, all_words)


def _exponent(superscript: re.Match[str]) -> str:
    """Return a superscript as a power with ^, or "" if it marks a footnote."""
    is_power = superscript[0].startswith("⁻") or superscript.string[: superscript.start()].endswith("10")
    return f"^{superscript[0]}" if is_power else ""


def columns_called(wanted: str, headings: Sequence[str]) -> list[int]:
    """Return the columns that the user means: by their heading, or else by its words alone, or else by their number."""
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
    """Return the standard spelling of a unit as headings write it, or "" if the text is no unit."""
    text = _COUNTED_NOUN.sub("", text.strip().lower().removeprefix("in ").strip("()[]. "))
    return _LOOSE_UNITS.get(text.replace(".", "")) or unit_named(text) or _scaled_rate(text)


def _scaled_rate(text: str) -> str:
    """Return a rate such as 10^-6/h, per 100 years or % per 1000 h as a factor and a standard unit, or ""."""
    match = _SCALED_RATE.fullmatch(text.strip())
    if not match or not (unit := unit_named(f"/{match['unit']}")):
        return ""
    span = (match["span"] or "1").strip()
    length = _NUMBER_WORDS.get(span) or Decimal(re.sub(r"10 ?\^", "1e", span).replace(",", "").replace(" ", ""))
    factor = (Decimal("0.01") if match["percent"] else Decimal(1).scaleb(-int(match["power"] or 0))) / length
    named = {(Decimal("1e-6"), "/h"): "FPMH", (Decimal("1e-9"), "/h"): "FIT", (Decimal(1), unit): unit}
    return named.get((factor, unit), f"×{factor.normalize():f} {unit}")


def split_scale(unit: str) -> tuple[Decimal, str]:
    """Return the factor and the standard unit of a unit such as "×0.01 /yr"."""
    scaled = re.fullmatch(r"×([\d.]+) (\S+)", unit)
    return (Decimal(scaled[1]), scaled[2]) if scaled else (Decimal(1), unit)


def with_unit_row(headings: Sequence[RawCell], under: Sequence[RawCell]) -> list[RawCell] | None:
    """Return the headings with their units if the row `under` them is a row of units, and else None."""
    units = [text_of(cell).strip("()[]") for cell in under]
    if not any(units) or not all(unit_in(unit) or _NO_UNIT.fullmatch(unit) for unit in units):
        return None
    if len(headings) < 2 and not any(map(unit_in, units)):  # In a list of numbers, a dash is a missing value.
        return None
    units += [""] * len(headings)
    return [f"{text_of(cell)} ({unit})" if unit_in(unit) else cell for cell, unit in zip(headings, units, strict=False)]
