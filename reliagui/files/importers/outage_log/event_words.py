"""The usual words and codes for the kind and the status of an event."""

import re

from reliagui.files.importers.records.table import SKIP
from reliagui.files.tables.headings import words

_GADS = {
    "forced": "u1 u2 u3 d1 d2 d3",
    "failed_start": "sf",
    "planned": "po pe mo me pd dp d4 dm",
    "reserve": "rs",
    SKIP: "nc",
}
"""The event codes of NERC's Generating Availability Data System."""
_CODES = {code: kind for kind, codes in _GADS.items() for code in codes.split()}
_CODES |= {"fo": "forced", "a54": "forced", "a53": "planned"}  # A53 and A54 are ENTSO-E's codes.
# The first that fits counts, so "unplanned maintenance" is forced.
_WORDS = {
    "failed_start": r"(failed|unsuccessful) start( ?up)?|start(ing| ?up)? fail(ure|ed)?|fail(ure|ed)? to start",
    "forced": r"forced|(un|non |not )(planned|scheduled)|trip(ped)?|breakdown|failure|fault"
    r"|ungeplant|störung|fortuite?|forzada",
    "reserve": r"reserve|stand ?by|not (needed|required)|economic|economy",
    "planned": r"planned|scheduled|maintenance|overhaul|inspection|geplant|revision|wartung|planifiée?|programada",
}
_DERATING = re.compile(r"^(d[1-4pme]|pd)\b|derat|partial")
_CANCELLED = re.compile(r"cancell?ed|withdrawn|dismissed|deleted|a09|a13")


def usual_kind(word: str) -> str:
    """Return the kind of event that a word usually means, or "" if the word is unknown or could mean two kinds."""
    text = words(word)
    if (code := text.partition(" ")[0]) in _CODES:
        return _CODES[code]
    kinds = [kind for kind, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", text)]
    # Several kinds can match one text. A failed start, and a text that begins with "forced" or a negation, are clear.
    is_clear = len(kinds) == 1 or kinds[:1] == ["failed_start"] or re.match(r"forced|un|non |not ", text)
    return kinds[0] if kinds and is_clear else ""


def is_derating(word: str) -> bool:
    return bool(_DERATING.search(words(word)))


def is_cancelled(status: str) -> bool:
    return bool(_CANCELLED.fullmatch(status.lower()))
