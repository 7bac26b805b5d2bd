"""The .relia file: TOML that holds every case as it was typed."""

from collections.abc import Callable, Iterator

from reliagui.files import long_loads
from reliagui.files.disk import marked_encoding
from reliagui.inputs.schema import misshapen, unknown
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Problem, Refusal, quoted
from reliagui.project.project import Project
from reliagui.studies.kinds import KIND_KEYS, kind_named

FORMAT = 1
SUFFIX = ".relia"
_TEXT_KEYS = ("title", "author")

MIGRATIONS: dict[int, Callable[[AsTyped], AsTyped]] = {}
"""For each earlier format, the step that turns its content into that of the next."""


def parse(data: bytes) -> AsTyped:
    """The content of a study file, without its `format`. Its cases are not yet validated."""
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
    content = _migrated(content)
    if problems := list(_outline_problems(content)):
        raise Refusal(*problems)
    return content


def serialise(content: AsTyped) -> bytes:
    cases = {key: value for key, value in content.items() if value != []}
    return long_loads.dumps({"format": FORMAT, **cases}).encode("utf-8", errors="replace")


def check_editable(content: AsTyped) -> None:
    """Wrong values can be opened and put right in the window; a wrong structure cannot."""
    project = Project(content)
    for case in project.cases:
        if any(True for _ in misshapen(kind_named(case.kind).model, project.typed(case))):
            with project.naming(case):
                project.study(case)
                raise Refusal("it has a value of the wrong type")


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
        elif key not in KIND_KEYS:
            yield Problem(unknown(key, [*KIND_KEYS, *_TEXT_KEYS], "is an unknown key"))
        elif not isinstance(value, list) or not all(isinstance(case, dict) for case in value):
            yield Problem(f"{key}: each study starts with the line [[{key}]], in double brackets")
