"""Validates what was typed against a table of declared fields, and says where each problem is."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError

from reliagui.core.problems import Location, Problem, Refusal, Remedy, quoted
from reliagui.inputs.fields import Described, ListLimit, Value
from reliagui.inputs.typed import AsTyped, value_at


class Inputs(BaseModel):
    """A frozen table of validated fields: a case, a row, or a nested table. Each annotation declares a field."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    limit: ClassVar[ListLimit | None] = None
    """For the row of a table, how many such rows a case may have."""

    @classmethod
    def sorts_of(cls, rows: Sequence[AsTyped], case: AsTyped) -> list[object]:
        """Return a label for each typed row. Rows with equal labels should have similar values.

        A row that is labelled None is compared with no other.
        """
        return [""] * len(rows)


_Inputs = TypeVar("_Inputs", bound=Inputs)


@dataclass(frozen=True)
class FieldDeclaration:
    """What a model declares about one of its fields."""

    field: Described
    default: object
    required: bool
    inner: type[Inputs] | None
    """The model of its nested table or of its rows, or None for a single value."""
    many: bool
    """Whether it is a list of rows."""


@cache
def fields_of(model: type[Inputs]) -> Mapping[str, FieldDeclaration]:
    """Return the fields of a model by their keys in the file."""
    model.model_rebuild()
    declared = {}
    for name, info in model.model_fields.items():
        field = next(item for item in info.metadata if isinstance(item, Described))
        candidates: tuple[Any, ...] = (info.annotation, *get_args(info.annotation))
        inner = next(
            (annotation for annotation in candidates if get_origin(annotation) is None and _is_inputs(annotation)), None
        )
        default = None if info.is_required() else info.default
        many = inner is not None and get_origin(info.annotation) is tuple
        declared[info.alias or name] = FieldDeclaration(field, default, info.is_required(), inner, many)
    return declared


def _is_inputs(annotation: object) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Inputs)


def field_at(model: type[Inputs], location: Location) -> FieldDeclaration:
    """Return the declaration of the field at a location."""
    key, *rest = (part for part in location if isinstance(part, str))
    declared = fields_of(model)[key]
    return field_at(declared.inner, tuple(rest)) if rest and declared.inner else declared


def field_labels(model: type[Inputs], location: Location) -> list[str]:
    """Return the label of each field on the way to a location."""
    ends = (depth for depth, part in enumerate(location, 1) if isinstance(part, str))
    return [field_at(model, location[:end]).field.label for end in ends]


def value_field(model: type[Inputs], location: Location) -> Value:
    """Return the field at a location, which must be one that the user types."""
    field = field_at(model, location).field
    assert isinstance(field, Value), location
    return field


@cache
def list_limits(model: type[Inputs]) -> Mapping[str, ListLimit]:
    """Return the limits on the lengths of a model's lists, by the key of the list."""
    return {
        key: limit for key, declared in fields_of(model).items() if (limit := (declared.inner or declared.field).limit)
    }


def validated(model: type[_Inputs], raw: AsTyped) -> _Inputs:
    """Return the typed values as a model, or refuse them. A list that is too long is refused before it is read."""
    for key, limit in list_limits(model).items():
        if isinstance(items := raw.get(key), list) and len(items) > limit.most:
            raise Refusal(Problem(limit.cause(len(items)), (key,)))
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        raise Refusal(*(_problem(model, item) for item in error.errors())) from None


def _problem(model: type[Inputs], error: Mapping[str, Any]) -> Problem:
    """Return one of pydantic's errors as a problem in this program's words."""
    location: Location = error["loc"]
    if error["type"] == "value_error":
        cause = error["ctx"]["error"]
        if isinstance(cause, Refusal):
            return replace(cause.problems[0], location=location + cause.problems[0].location)
        return Problem(str(cause), location)
    if error["type"] == "missing":
        return Problem("it is missing", location)
    if error["type"] == "extra_forbidden":
        owner = field_at(model, location[:-1]).inner if location[:-1] else model
        cause = unknown(str(location[-1]), list(fields_of(owner or model)), "is an unknown key")
        return Problem(cause, location, remedy=Remedy("Remove it", location))
    wanted = "a list in square brackets" if error["type"] == "tuple_type" else "a table of keys and values"
    return Problem(f"{quoted(error['input'])} must be {wanted}", location)


def unknown(name: str, known: list[str], complaint: str, otherwise: str = "") -> str:
    """Return the cause of a refusal for an unknown name. It suggests a similar known name, or else says `otherwise`."""
    close = difflib.get_close_matches(name[:100], known[:300], 1)
    advice = f"did you mean {quoted(close[0])}?" if close else otherwise
    return f"{quoted(name)} {complaint}; {advice}" if advice else f"{quoted(name)} {complaint}"


def row_title(row: object, index: int) -> str:
    """Return what follows a row's noun in a refusal: its quoted name, its two ends, or its number."""
    if isinstance(row, dict) and row.get("name"):
        return quoted(row["name"])
    if isinstance(row, dict) and row.get("from") and row.get("to"):
        return f"{quoted(row['from'])} → {quoted(row['to'])}"
    return f"in row {index + 1}"


def place_of(model: type[Inputs], raw: AsTyped, location: Location, labels: bool = False) -> str:
    """Return a location in words. Rows have their names, and fields their keys or, for the window, their labels.

    For example, ("machines", 0, "derated", "repair") gives 'machine "G1", derated.repair'.
    """
    words: list[str] = []
    keys: list[str] = []
    owner: type[Inputs] | None = model
    declared = None
    for depth, part in enumerate(location):
        if isinstance(part, str):
            declared = fields_of(owner).get(part) if owner else None
            keys.append(declared.field.label if labels and declared else part)
            owner = declared.inner if declared else None
        elif declared and declared.many:
            words += [*keys[:-1], f"{declared.field.noun} {row_title(value_at(raw, location[: depth + 1]), part)}"]
            keys = []
    return ", ".join(filter(None, [*words, (", " if labels else ".").join(keys)]))


def misshapen(model: type[Inputs], raw: object, location: Location = ()) -> Iterator[Location]:
    """Yield the locations of values that no form could show, such as a number where a list of rows belongs."""
    if not isinstance(raw, dict):
        yield location
        return
    for key, declared in fields_of(model).items():
        if key not in raw:
            continue
        if declared.inner and not declared.many:
            yield from misshapen(declared.inner, raw[key], (*location, key))
        elif declared.inner and isinstance(raw[key], list):
            for index, row in enumerate(raw[key]):
                yield from misshapen(declared.inner, row, (*location, key, index))
        elif not (isinstance(declared.field, Value) and declared.field.has_shape(raw[key])):
            yield (*location, key)
