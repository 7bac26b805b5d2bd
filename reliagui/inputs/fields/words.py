"""Fields that hold words: a text, names, a yes or no, or one of a few choices.

A value is *stored* as the study file holds it. Each field overrides some of these methods of `Value`:

- `read(stored)` returns the validated value, or raises `Refusal`.
- `from_typing(text, unit)` returns what to store for text that is typed beside `unit`. Text that it does not understand
  is stored unchanged, so that `read` refuses it. For example, a `Flag` stores True for "yes", and "maybe" for "maybe".
- `as_typed(stored)` returns the text to show in the field.
- `has_shape(stored)` says whether a form can show the value, even if it is invalid.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import are_bare_numbers, unit_of
from reliagui.inputs.fields.base import Value


@dataclass(frozen=True, eq=False)
class Text(Value):
    may_be_empty: bool = False

    def read(self, stored: object) -> str:
        if not isinstance(stored, str):
            raise Refusal(f"{quoted(stored)} must be text, in quotation marks")
        if not stored.strip() and not self.may_be_empty:
            raise Refusal("it is empty")
        return stored

    def has_shape(self, stored: object) -> bool:
        return isinstance(stored, str)


@dataclass(frozen=True, eq=False)
class NumbersAsText(Text):
    """One or more values that are kept as text, and are parsed only when the input that they vary is known.

    An example is the list "1; 2; 10 h" in the What if settings.
    """

    has_numbers: ClassVar[bool] = True
    item: Value | None = field(default=None, kw_only=True)
    """The input that they are values of, where the window knows it. Bare numbers are then in `unit`."""

    @property
    def units(self) -> tuple[str, ...]:
        """The units of `item`. The choice of no unit, "", is left out if this field has a `unit`."""
        return tuple(unit for unit in self.item.units if unit or not self.unit) if self.item else ()

    def shown_unit(self, stored: object) -> str:
        """Return the unit of the last value, such as "h" for "1; 2; 10 h", or else the field's own unit."""
        return unit_of(str(stored).split(";")[-1].split(", ")[-1]) or self.unit

    def from_typing(self, text: str, unit: str = "") -> object:
        """Return the text with the unit at its end, where it belongs to all of the values."""
        return f"{text} {unit}" if unit and len(self.units) > 1 and are_bare_numbers(text) else text


@dataclass(frozen=True, eq=False)
class Names(Value):
    """A list of names, which is typed with commas or semicolons between them."""

    def read(self, stored: object) -> tuple[str, ...]:
        if not isinstance(stored, list) or not self.has_shape(stored):
            raise Refusal(f'{quoted(stored)} must be a list of names, such as ["a", "b"]')
        return tuple(stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        return [name.strip() for name in text.split(";" if ";" in text else ",") if name.strip()]

    def as_typed(self, stored: object) -> str:
        names = stored if isinstance(stored, list) else []
        if not any("," in name for name in names):
            return ", ".join(names)
        # The semicolon after a single name shows that its comma separates nothing.
        return f"{names[0]};" if len(names) == 1 else "; ".join(names)

    def has_shape(self, stored: object) -> bool:
        return isinstance(stored, list) and all(isinstance(name, str) for name in stored)


@dataclass(frozen=True, eq=False)
class Flag(Value):
    """A yes or a no."""

    def read(self, stored: object) -> bool:
        if not isinstance(stored, bool):
            raise Refusal(f"{quoted(stored)} must be true or false, without quotation marks")
        return stored

    def from_typing(self, text: str, unit: str = "") -> object:
        word = text.lower()
        if word in ("true", "yes", "x", "1"):
            return True
        return False if word in ("false", "no", "0") else text

    def as_typed(self, stored: object) -> str:
        return ("yes" if stored else "no") if isinstance(stored, bool) else str(stored)


@dataclass(frozen=True, eq=False)
class Choice(Value):
    """One of a few options."""

    options: Mapping[str, str] = field(default_factory=dict)
    """The label of each option, by the text that is stored for it."""

    def read(self, stored: object) -> str:
        if not isinstance(stored, str) or stored not in self.options:
            raise Refusal(f"{quoted(stored)} is not one of {', '.join(map(quoted, self.options))}")
        return stored

    def from_typing(self, text: str, unit: str = "") -> object:
        """Return the option that the text names. The first letters of its label are enough."""
        if text.lower() in self.options:
            return text.lower()
        fitting = (key for key, label in self.options.items() if label.lower().startswith(text.lower()))
        return next(fitting, text) if text else text

    def as_typed(self, stored: object) -> str:
        return self.options.get(str(stored), str(stored))

    def has_shape(self, stored: object) -> bool:
        return isinstance(stored, str)
