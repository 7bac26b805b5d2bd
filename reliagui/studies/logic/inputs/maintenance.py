"""How a scheme is kept: what is repaired and what is tested. That decides which of its figures leads."""

from collections.abc import Iterable, Sequence
from enum import Enum

from reliagui.solvers.lifetimes.laws import Weibull
from reliagui.studies.logic.inputs.parts import Part, are_alike


class Basis(Enum):
    """When the scheme is looked at."""

    MISSION_END = "at the mission time"
    LONG_RUN = "in the long run"
    MEAN = "on average over the mission"


class Maintenance:
    def __init__(
        self, parts: Sequence[Part], used: Iterable[str], causes: Iterable[Sequence[str]], standby: Sequence[str] = ()
    ) -> None:
        """`used` names what is under the top, and `causes` holds the members of each common cause."""
        by_name, names = {part.name: part for part in parts}, set(used)
        for members in causes:
            # An unlike member counts even where it is not used, since it may be the smallest.
            if names.intersection(members) and not are_alike([by_name[name] for name in members]):
                names.update(members)
        self.in_effect = [part for part in parts if part.name in names]
        self.standby = standby
        """Standby groups, which have no model of repairs or tests."""
        self.tested = [part for part in self.in_effect if part.test_interval]
        untested = [part for part in self.in_effect if not part.test_interval]
        self.repaired = [part.name for part in untested if part.repair]
        self.unrepaired = [part.name for part in untested if not part.repair and isinstance(part.lifetime, Weibull)]
        """What can fail, and then stays failed."""

    @property
    def has_long_run(self) -> bool:
        return not (self.tested or self.unrepaired or self.standby)

    @property
    def basis(self) -> Basis:
        if self.tested and not self.standby:
            return Basis.MEAN
        return Basis.LONG_RUN if self.repaired and self.has_long_run else Basis.MISSION_END
