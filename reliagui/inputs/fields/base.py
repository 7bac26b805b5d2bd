"""The base classes of all fields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from pydantic import Field
from pydantic_core import CoreSchema, core_schema

from reliagui.core.formatting import whole
from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.plausible import UsualSpan


def by_default(typed: object) -> Any:
    """Return a field's default, which is written as a user would type it."""
    return Field(default=typed, validate_default=True)


class ListLimit(NamedTuple):
    """The greatest length that a list of a case may have."""

    most: int
    noun: str
    """What the list holds, in the plural."""
    advice: str
    """What a user with a longer list can do, as a clause."""

    def cause(self, count: int | None = None) -> str:
        """Return the reason for a refusal. Without a `count`, the rest of the list has not been read."""
        if count is None:
            return f"it has more than the limit of {whole(self.most)} {self.noun}; {self.advice}"
        return f"there are {whole(count)}, and the limit is {whole(self.most)} {self.noun}; {self.advice}"


@dataclass(frozen=True, eq=False)
class Described:
    """The base of all fields. Used directly, it declares a nested table or a list of rows."""

    label: str
    help: str = ""
    noun: str = field(default="", kw_only=True)
    """What one item is called, if the field holds several: a row of a list, or a number in a table of parameters."""
    limit: ClassVar[ListLimit | None] = None
    """For a list of numbers, how long it may be. A list of rows has the `limit` of its row class."""


@dataclass(frozen=True, eq=False)
class Value(Described):
    """A field that the user types. It is stored as typed, and `read` gives its meaning or refuses it."""

    unit: str = ""
    usual: UsualSpan | None = field(default=None, kw_only=True)
    """A value outside this span is accepted with a warning."""
    has_numbers: ClassVar[bool] = False
    """Whether the user's decimal mark matters in its text."""

    def read(self, stored: object) -> Any:
        """Return the meaning of a stored value, or refuse it."""
        raise NotImplementedError

    @property
    def units(self) -> tuple[str, ...]:
        """The units that the user can choose for a bare number. "" stands for a number without a unit."""
        return ()

    @property
    def can_be_doubted(self) -> bool:
        return self.usual is not None

    def doubt(self, stored: object) -> str:
        """Return why a value that is allowed may still be a mistake, or ""."""
        return _doubt(self, stored) if self.usual and isinstance(stored, str | int | float) else ""

    def as_judged(self, value: float) -> float:
        """Convert a result of `read` to the unit of the field's `usual` span. A rate becomes its mean time."""
        return value

    def from_typing(self, text: str, unit: str = "") -> object:
        """Return what to store for text that is typed into a field that shows `unit`."""
        return text

    def as_typed(self, stored: object) -> str:
        """Return a stored value as the text of its field."""
        return str(stored)

    def other_reading(self, stored: object) -> str:
        """Return the same value in other terms, such as the mean time of a rate, or ""."""
        return ""

    def shown_unit(self, stored: object) -> str:
        """Return the unit that `stored` is written in, or the field's own unit if it is empty."""
        return ""

    def hint(self, stored: object) -> str:
        """Return the text that stands beside the value in a form."""
        return self.other_reading(stored)

    def default_on_show(self, default: object) -> object:
        """Return a default as a form shows it."""
        return default

    def has_shape(self, stored: object) -> bool:
        """Return whether a form can show this value, right or wrong."""
        return not isinstance(stored, list | dict)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


@lru_cache(2**15, typed=True)
def _doubt(described: Value, stored: str | float) -> str:
    """Return `Value.doubt`. It is cached, because a table asks again for every row at every keystroke."""
    value = try_to(described.read, stored)
    if not described.usual or not value or not isinstance(value, int | float):
        return ""
    doubt = described.usual.doubt(described.as_judged(value))
    return f"{quoted(stored)} is {doubt}; check the value and its unit" if doubt else ""


def try_to(read: Callable[[object], Any], stored: object) -> Any:
    """Return `read(stored)`, or None if that is refused."""
    try:
        return read(stored)
    except Refusal:
        return None
