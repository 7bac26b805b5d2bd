"""What is wrong with an input, where it is, and how it can be put right."""

from dataclasses import dataclass, replace

Location = tuple[str | int, ...]
"""Keys and row numbers that lead from a case to one of its values, such as ("machines", 0, "repair")."""


@dataclass(frozen=True)
class Remedy:
    """An edit that the window may offer as a button. A value of None removes the key."""

    label: str
    location: Location
    value: object = None


@dataclass(frozen=True, kw_only=True)
class Sharing(Remedy):
    """A remedy that makes its value a named value, and links its location and the `others` to that."""

    name: str
    others: tuple[Location, ...]


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with an input. `location` is for the program, and `place` says the same in words."""

    cause: str
    location: Location = ()
    place: str = ""
    remedy: Remedy | None = None
    flags: str = ""
    """The options that settle it on the command line. The window has a control instead, and never shows them."""
    ambiguous_number: str = ""
    """The number that is the cause, if its comma could mark decimals or thousands, as in 2,125."""

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause

    @property
    def with_flags(self) -> str:
        return f"{self} ({self.flags})" if self.flags else str(self)


class Refusal(ValueError):
    """There is no answer for this input, for reasons that the user can act on."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(item) if isinstance(item, str) else item for item in problems)
        super().__init__("\n".join(map(str, self.problems)))

    def placed(self, place: str) -> list[Problem]:
        """Return the problems with this place."""
        return [replace(problem, place=place) for problem in self.problems]


class TooLarge(Refusal):
    """The input is past a stated limit."""


def quoted(value: object) -> str:
    """Return a user's value in quotation marks, shortened for a one-line message."""
    value = getattr(value, "shown", value)  # What a link gives has more digits than a message needs.
    text = " ".join((str(value).lower() if isinstance(value, bool) else str(value)).splitlines())
    return f'"{text if len(text) <= 120 else text[:117] + "…"}"'
