"""Splits the heading of a column into a name and a unit, and finds the column that a user names.

A *standard* unit is spelled as the program spells it, such as "h", "/yr", "MW" or "%". Except for `_BROKEN_WORD`,
`_SUPERSCRIPT`, `_CAMEL_CASE` and `_NO_UNIT`, the patterns are for text that has been through `_normalised`.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from reliagui.files.tables.cells import RawCell, text_of, unit_named

_PER = re.compile(
    r"(?:\b1\s*/|/|\bper\b)\s*(?:unit[ -])?(?P<after_per>[a-z]+)\b"
    r"|\b(?P<inverted>[a-z]+)\s*\^?-1\b"
    r"|\b(?P<per_annum>p\.?a)\b\.?"
)
"""The unit of a rate, such as "per unit-year", "h^-1" or "p.a."."""
_SCALED_RATE = re.compile(
    r"(?:(?P<percent>%)|(?:[x×*] ?)?(?:10 ?\^?|1e)-(?P<power>\d\d?)|\b1)? ?(?:/|\bper\b) ?"
    r"(?P<span>10 ?\^\d\d?|1e\+?\d\d?|1(?:[, ]?0){1,9}|hundred|thousand|million|billion)? ?(?P<unit>[a-z]+)\b"
)
"""The unit of a rate that may have a factor, such as "x10^-6/h", "per 100 years" or "% per 1000 h"."""
_NUMBER_WORDS = {"hundred": 100, "thousand": 1000, "million": 10**6, "billion": 10**9}
_FACTOR = re.compile(r"(?:[x×*]|in)? ?(?:10 ?(?:\^-?|-)\d+|1?e[+-]?\d+|1[, ]?0{2,}|'?000s?|thousands?|millions?)")
"""A factor without a unit, such as "x1000", "10^-3" or "in thousands"."""
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_BROKEN_WORD = re.compile(r"\xad|(?<=[a-z])-\r?\n(?=[a-z])")
"""A soft hyphen, or a hyphen that breaks a word at the end of a line."""
_UNIT_IN_WORDS = re.compile(r"(?:[a-z]+,? )*?(%|per ?cent(?:age)?|[kmg]we?)(?:,? (?!per\b|an? )[a-z]+)*")
"""Such as (% of time) and (net kW)."""
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_OTHER_POWER = re.compile(r"\b([kmg]?var?|hp)\b")
"""A unit of power that cannot be converted to MW without more data, such as MVA."""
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
    """Return the name and the unit in a heading. "MTTR (h)" has the name "mttr" and the unit "h".

    The first unit that is found counts: one in brackets, then a rate or a % sign, then a word that states or implies a
    unit, and last a unit such as MVA.
    """
    written = text_of(cell)[:400].strip()
    text = " ".join(written.split())[:200]
    normalised = " ".join((_normalised(written) or text).split())
    all_words, brackets = words(normalised), _BRACKETS.findall(normalised)
    unit, unknown_unit = _unit_in_brackets(brackets)
    name_text = _BRACKETS.sub(" ", normalised)
    if not unit:
        unit, name_text = _split_rate_or_percent(name_text)
    name_words = words(name_text).split()
    if not unit:
        unit, name_words = _split_unit_word(name_words, has_slash="/" in name_text)
    if not unit and (other := _OTHER_POWER.search(all_words)):
        unit = other[1].upper()
    factor = next((bracket for bracket in brackets if _FACTOR.fullmatch(bracket.strip())), "")
    if factor and unit:
        # Authors differ on whether the numbers were multiplied by a factor such as (×1000), or still have to be.
        # With the factor in it the unit is unknown, so the user is asked.
        unit = f"{factor}, {unit}"
    return Heading(text, " ".join(name_words), unit or unknown_unit, all_words)


def _normalised(written: str) -> str:
    """Return a heading in lower case, with its words apart and its powers in ASCII. "failRate_h⁻¹" gives
    "fail rate h^-1".
    """
    text = _BROKEN_WORD.sub("", written)
    text = _SUPERSCRIPT.sub(_exponent, text)
    text = unicodedata.normalize("NFKC", _CAMEL_CASE.sub(" ", text)).lower()
    return text.replace("−", "-").replace("_", " ").replace("p.u.", "pu").lstrip("#")


def _unit_in_brackets(brackets: Sequence[str]) -> tuple[str, str]:
    """Return the standard unit in these bracketed texts, and a text that looks like an unknown unit. Each may be ""."""
    unit, unknown_unit = "", ""
    for bracket in brackets:
        if found := unit_in(bracket):
            unit = found
        elif not unit and (worded := _UNIT_IN_WORDS.fullmatch(bracket)):
            unit = unit_in(worded[1])
        elif re.search(r"[\d/]", bracket):
            unknown_unit = bracket
    return unit, unknown_unit


def _split_rate_or_percent(text: str) -> tuple[str, str]:
    """Return the unit of a rate, or "%", or "", and the text without that rate. "trips per year" has the unit "/yr"."""
    if (scaled := _SCALED_RATE.search(text)) and (unit := unit_in(scaled[0])):
        return unit, text[: scaled.start()] + text[scaled.end() :]
    if per := _PER.search(text):
        unit = "/yr" if per["per_annum"] else unit_in(f"/{per['after_per'] or per['inverted']}")
        if unit:
            return unit, text[: per.start()] + text[per.end() :]
    return ("%" if "%" in text else ""), text


def _split_unit_word(name: list[str], has_slash: bool) -> tuple[str, list[str]]:
    """Return the unit that a word of a name gives, or "", and the other words.

    The forms are "repair time in hours", "annual failures" and "kw rating". With a slash, as in "cost $/kw net", a
    power in the middle of the name is only a part of some other unit.
    """
    # A last word a, w or y is more likely a label, as in "plant a". Only a power is a unit when it stands alone.
    if name and name[-1] not in ("a", "w", "y"):
        unit = unit_in(name[-1])
        if unit and (len(name) > 1 or unit.endswith("W")):
            follows_in = len(name) > 1 and name[-2] == "in"
            return unit, (name[:-2] if follows_in else name[:-1])
    if name and name[0] in ("annual", "yearly"):
        return "/yr", name[1:]
    power = next((word for word in name if word in ("kw", "gw")), "")
    if power and not has_slash:
        return unit_in(power), [word for word in name if word != power]
    return "", name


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
