"""Counts the rows of a study file's lists without parsing them. Parsing half a million rows takes ten seconds.

A list that is written in an unusual way is not found here. Its case then refuses it, after the file has been parsed.
"""

import contextlib
import re
import tomllib
from collections.abc import Collection, Iterator

import numpy as np

from reliagui.core.problems import Problem, TooLarge
from reliagui.files.disk import marked_encoding
from reliagui.inputs.schema import fields_of, list_limits, row_title
from reliagui.inputs.typed import AsTyped
from reliagui.studies.kinds import KIND_KEYS, kind_named

_CASE_HEADER = re.compile(rb"\n[ \t]*\[\[[ \t]*(\w+)[ \t]*\]\]")
_SUBTABLE_HEADER = re.compile(rb"\n[ \t]*\[\[?[ \t]*\w+\.[A-Za-z_]")
_NAME = re.compile(rb"\n[ \t]*name[ \t]*=[^\r\n]*")
_MULTILINE_STRING = re.compile(rb"\"\"\".*?\"\"\"|'''.*?'''", re.DOTALL)
_STRING_OR_COMMENT = re.compile(rb"\"[^\"]*\"|'[^']*'|#[^\n]*")
_NOT_SYNTAX = bytes(set(range(256)) - set(b"\"'#{}[]\n"))


def check_lengths(data: bytes, names: Collection[str] = ()) -> None:
    """Refuse a list that is past its limit, in the cases with these names or else in any case."""
    if encoding := marked_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    if b'"""' in data or b"'''" in data:
        data = _MULTILINE_STRING.sub(b'""', data)
    problems = []
    for kind, position, text in _cases(data):
        case = _name_only(text)
        if kind not in KIND_KEYS or (names and case.get("name") not in names):
            continue
        for key, limit in list_limits(kind_named(kind).model).items():
            if (count := _length(text, kind, key)) > limit.most:
                problems.append(Problem(limit.cause(count), place=f"{kind} {row_title(case, position)}, {key}"))
    if problems:
        raise TooLarge(*problems)


def _cases(data: bytes) -> Iterator[tuple[str, int, bytes]]:
    """Yield the kind of each case, its position among the cases of that kind, and its text."""
    headers = list(_CASE_HEADER.finditer(data))
    counts: dict[str, int] = {}
    for header, end in zip(headers, [*(header.start() for header in headers[1:]), len(data)], strict=False):
        kind = header[1].decode()
        counts[kind] = counts.get(kind, -1) + 1
        yield kind, counts[kind], data[header.end() : end]


def _above_subtables(text: bytes) -> bytes:
    """Return the part of a case above its first subtable."""
    subtable = _SUBTABLE_HEADER.search(text)
    return text[: subtable.start()] if subtable else text


def _name_only(text: bytes) -> AsTyped:
    """Return a table with only the name of a case, or an empty one."""
    with contextlib.suppress(ValueError):
        if line := _NAME.search(_above_subtables(text)):
            return tomllib.loads(line[0].decode())
    return {}


def _length(text: bytes, kind: str, key: str) -> int:
    """Return the length of one list in the text of a case, or 0 if the list is not found."""
    if subtables := text.count(f"\n[[{kind}.{key}]]".encode()):
        return subtables
    text = _above_subtables(text)
    if not (opening := re.search(rb"\n[ \t]*%b[ \t]*=[ \t]*\[" % key.encode(), text)):
        return 0
    has_rows = fields_of(kind_named(kind).model)[key].many
    return _count_inline_tables(text[opening.end() :]) if has_rows else _count_numbers(text[opening.end() :])


def _count_numbers(text: bytes) -> int:
    """Count the numbers up to the bracket that closes the list."""
    if b"#" in text:
        text = re.sub(rb"#[^\n]*", b"", text)
    values = text.partition(b"]")[0].rstrip().removesuffix(b",")
    return values.count(b",") + 1


def _count_inline_tables(text: bytes) -> int:
    """Count the tables in braces up to the bracket that closes the list, but not the tables within those."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    # Most strings are empty once only the syntax is left, and removing those first spares the pattern its work.
    syntax = _STRING_OR_COMMENT.sub(b"", text.translate(None, _NOT_SYNTAX).replace(b'""', b""))
    marks = np.frombuffer(syntax.replace(b"\n", b""), np.uint8)
    depth = np.cumsum(np.where((marks == ord("{")) | (marks == ord("[")), 1, -1))
    closed = np.flatnonzero(depth < 0)
    end = closed[0] if len(closed) else 0
    return int(np.count_nonzero((marks[:end] == ord("{")) & (depth[:end] == 1)))
