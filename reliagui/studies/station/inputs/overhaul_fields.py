"""The weeks of overhauls as they are typed and saved: the keys `overhaul_weeks` and `overhaul_window`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.fields import Value
from reliagui.solvers.adequacy.overhauls.calendar import WEEKS

PLANNED = "auto"
"""In `overhaul_weeks`, this stands for a machine whose week the planner chooses: ["auto", 28] pins only the second."""


def pins_as_typed(weeks: Sequence[int | None]) -> list[int | str] | None:
    """Return start weeks in the form of the study file, or None if no week is pinned."""
    typed: list[int | str] = [week or PLANNED for week in weeks]
    while typed and typed[-1] == PLANNED:
        typed.pop()
    return typed or None


@dataclass(frozen=True, eq=False)
class WeekList(Value):
    """The start weeks of a row's machines, from 1. A machine whose week is to be planned has None."""

    def read(self, stored: object) -> tuple[int | None, ...]:
        if not isinstance(stored, list):
            raise Refusal(f"{quoted(stored)} must be a list of weeks, such as [7, 28]")
        return tuple(None if week == PLANNED else _week(week) for week in stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        return [_typed_week(word) for word in re.split(r"[\s,;]+", text.strip("[] ").lower()) if word]

    def as_typed(self, stored: object) -> str:
        return ", ".join(map(str, stored)) if isinstance(stored, list) else str(stored)

    def has_shape(self, stored: object) -> bool:
        return not isinstance(stored, dict)


@dataclass(frozen=True, eq=False)
class WeekWindow(WeekList):
    """The first and the last week of the time in which an overhaul must lie."""

    def read(self, stored: object) -> tuple[int, int]:
        weeks = self.from_typing(stored) if isinstance(stored, str) else stored
        if not isinstance(weeks, list) or len(weeks) != 2:
            wanted = 'must be the numbers of the first week and the last, such as "14 to 40"'
            raise Refusal(f"{quoted(self.as_typed(stored))} {wanted}")
        return _week(weeks[0]), _week(weeks[1])

    def from_typing(self, text: str, unit: str = "") -> object:
        """Return the two weeks. Any other text stays as it was typed, so that the user can correct it."""
        week = r"(?:weeks?|wk|w)?\s*([0-9]{1,9})"
        pair = re.fullmatch(rf"{week}(?:\s*(?:to|\.\.+|[-–—…,;])\s*|\s+){week}", text.strip("[] ").lower())
        return [int(number) for number in pair.groups()] if pair else text

    def as_typed(self, stored: object) -> str:
        is_pair = isinstance(stored, list) and len(stored) == 2
        return super().as_typed(stored).replace(", ", " to ") if is_pair else super().as_typed(stored)


def _typed_week(word: str) -> int | str:
    return int(word) if re.fullmatch(r"[0-9]{1,9}", word) else word


def _week(stored: object) -> int:
    if isinstance(stored, bool) or not isinstance(stored, int | float) or stored not in range(1, WEEKS + 1):
        raise Refusal(f"{quoted(stored)} is not a week from 1 to {WEEKS}")
    return int(stored)
