"""Reads and writes TOML with loads of a million values, over which the TOML libraries would take seconds.

The libraries see a short token in place of each long load, and the load itself is converted here.
"""

import json
import re
import tomllib
import uuid

import tomli_w

from reliagui.core.cache import Cache, Identity
from reliagui.core.progress import checkpoint
from reliagui.inputs.typed import AsTyped

_LONG = 10_000
"""A load with more values than this is long. It is also how many values are converted at a time."""
_OPENING = re.compile(r"\nload *= *\[")
_NOT_OF_NUMBERS = re.compile(r"[^-+0-9.eE, \t\r\n]")
_recently_written: Cache[str] = Cache(4)
"""The recovery copy is written after every edit, and the load is then still the same object."""


def loads(text: str) -> AsTyped:
    """Return the same as `tomllib.loads`."""
    loads_by_token: dict[str, list[float]] = {}
    pieces, copied_up_to = [], 0
    for opening in _OPENING.finditer(text):
        end = text.find("]", opening.end())
        # A value and its comma take at least two characters, so a shorter text cannot be a long load.
        if (
            opening.start() >= copied_up_to
            and end - opening.end() > 2 * _LONG
            and (values := _numbers(text, opening.end(), end))
        ):
            loads_by_token[token := uuid.uuid4().hex] = values
            pieces += [text[copied_up_to : opening.end() - 1], f'"{token}"']
            copied_up_to = end + 1
    if loads_by_token:
        try:
            content = tomllib.loads("".join([*pieces, text[copied_up_to:]]))
            for station in _stations(content):
                if isinstance(station.get("load"), str) and station["load"] in loads_by_token:
                    station["load"] = loads_by_token.pop(station["load"])
            # One that is left over was not a station's load, but perhaps part of a note.
            if not loads_by_token:
                return content
        except ValueError:
            pass  # Parse the original text below, so that the error has the right line number.
    return tomllib.loads(text)


def dumps(content: AsTyped) -> str:
    """Return the same as `tomli_w.dumps`."""
    texts: dict[str, str] = {}
    stations = []
    for station in _stations(content):
        if isinstance(load := station.get("load"), list) and len(load) > _LONG and (text := _as_toml_list(load)):
            texts[token := uuid.uuid4().hex] = text
            station = {**station, "load": token}
        stations.append(station)
    if not texts:
        return tomli_w.dumps(content)
    pieces = re.split(f'"({"|".join(texts)})"', tomli_w.dumps({**content, "station": stations}))
    # The pattern has one group, so the pieces at odd positions are the tokens.
    return "".join(texts[piece] if position % 2 else piece for position, piece in enumerate(pieces))


def _stations(content: AsTyped) -> list[AsTyped]:
    stations = content.get("station")
    return stations if isinstance(stations, list) and all(isinstance(case, dict) for case in stations) else []


def _numbers(text: str, start: int, end: int) -> list[float] | None:
    """Return the numbers between two positions, or None if there is anything else, such as a comment.

    Every JSON number is also a TOML number, so the quicker JSON parser reads them.
    """
    values: list[float] = []
    while start < end:
        checkpoint("Reading the load")
        # The text is cut into pieces at commas. `comma` is −1 for the last piece.
        comma = text.find(",", start + 10 * _LONG, end)
        piece = text[start : end if comma < 0 else comma]
        start = end if comma < 0 else comma + 1
        # A comma with no value before it is invalid, but JSON would take the empty piece as an empty list.
        if _NOT_OF_NUMBERS.search(piece) or (comma >= 0 and not piece.strip()):
            return None
        # TOML allows a comma after the last value, and JSON does not. A comma alone is kept, so that JSON refuses it.
        if comma < 0 and piece.strip() != ",":
            piece = piece.rstrip().removesuffix(",")
        try:
            values += json.loads(f"[{piece}]")
        except ValueError:
            return None
    return values


def _as_toml_list(load: list[object]) -> str:
    """Return a list of numbers as TOML, or "" if it holds anything but numbers."""
    if text := _recently_written.get(Identity(load)):
        return text
    pieces = ["[\n"]
    for first in range(0, len(load), _LONG):
        checkpoint("Writing the load", first / len(load))
        values = load[first : first + _LONG]
        if not set(map(type, values)) <= {int, float}:
            return ""
        pieces.append("".join([f"    {value!r},\n" for value in values]))
    text = "".join([*pieces, "]"])
    _recently_written.put(Identity(load), text)
    return text
