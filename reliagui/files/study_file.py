"""The .relia file: TOML that holds every case as it was typed."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files import long_loads
from reliagui.files.disk import marked_encoding
from reliagui.inputs.links import VALUES, Resolved, as_plain, link_in
from reliagui.inputs.schema import misshapen, unknown
from reliagui.inputs.typed import AsTyped, with_values
from reliagui.project.graph import TABLE_KEYS, model_of
from reliagui.project.project import Project

FORMAT = 1
SUFFIX = ".relia"
_TEXT_KEYS = ("title", "author")

MIGRATIONS: dict[int, Callable[[AsTyped], AsTyped]] = {}
"""For each earlier format, the step that turns its content into that of the next."""


def parse(data: bytes) -> AsTyped:
    """Return the content of a study file, without its `format`. Its cases are not yet validated."""
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Refusal(f"it is not valid TOML: line {line} is not UTF-8 text; save the file as UTF-8") from None
    try:
        content = long_loads.loads(text)
    except ValueError as error:
        cause = str(error).replace("at end of document", f"at line {len(text.splitlines())}, the end of the file")
        raise Refusal(f"it is not valid TOML: {cause}") from None
    except RecursionError:
        raise Refusal("it is not valid TOML for a study: its brackets are nested too deeply") from None
    return _checked_outline(content)


def built(content: object) -> AsTyped:
    """Return the content of a file from a script's dict. It is a copy, so the script may go on changing its own."""
    if not isinstance(content, Mapping):
        raise Refusal(f"the content must be a dict shaped like a study file, not a {type(content).__name__}")
    plain: AsTyped = _as_in_toml(content)
    return _checked_outline({"format": FORMAT, **plain})


def serialise(content: AsTyped) -> bytes:
    cases = {key: value for key, value in content.items() if value != []}
    return long_loads.dumps({"format": FORMAT, **cases}).encode("utf-8", errors="replace")


def check_editable(content: AsTyped) -> None:
    """Refuse a file whose structure no form can show. Wrong values are allowed, as the user can correct them."""
    project = Project(content)
    for node in project.graph.nodes:
        # A link is replaced by an empty text, because it is allowed wherever a single value is.
        links = {use.location: "" for use in project.graph.uses(node) if link_in(use.stored)}
        if any(True for _ in misshapen(model_of(node.kind), with_values(project.typed(node), links))):
            project.studies([node])  # This usually refuses the case, with a more exact message.
            with project.naming(node):
                raise Refusal("it has a value of the wrong type")


def _as_in_toml(value: Any) -> Any:
    """Return a value with only the types of TOML. Tuples and arrays become lists, and None leaves a key out."""
    if isinstance(value, Mapping):
        return {str(key): _as_in_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_as_in_toml(item) for item in value]
    if isinstance(value, Resolved):
        return as_plain(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _checked_outline(content: AsTyped) -> AsTyped:
    """Return the content in the present format, or refuse it if its top-level keys are wrong."""
    content = _migrated(content)
    if problems := list(_outline_problems(content)):
        raise Refusal(*problems)
    return content


def _migrated(content: AsTyped) -> AsTyped:
    version = content.pop("format", None)
    if version is None:
        raise Refusal(f"format is missing; a study file starts with the line format = {FORMAT}")
    if type(version) is not int or version < 1:
        raise Refusal(f"format: {quoted(version)} must be a whole number such as {FORMAT}, without quotation marks")
    if version > FORMAT:
        raise Refusal(f"it has format {version}, which is newer than format {FORMAT} of this program; update ReliaGUI")
    for older in range(version, FORMAT):
        content = MIGRATIONS[older](content)
    return content


def _outline_problems(content: AsTyped) -> Iterator[Problem]:
    for key, value in content.items():
        if key in _TEXT_KEYS:
            if not isinstance(value, str):
                yield Problem(f"{key}: {quoted(value)} must be text, in quotation marks")
        elif key not in TABLE_KEYS:
            yield Problem(unknown(key, [*TABLE_KEYS, *_TEXT_KEYS], "is an unknown key"))
        elif not isinstance(value, list) or not all(isinstance(case, dict) for case in value):
            noun = "named value" if key == VALUES else "study"
            yield Problem(f"{key}: each {noun} starts with the line [[{key}]], in double brackets")
