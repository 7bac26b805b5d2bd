"""Which parts of a case are repaired and which are tested. That decides which of its figures leads the report."""

from collections.abc import Iterable, Sequence
from enum import Enum

from reliagui.studies.logic.inputs.parts import Part, are_alike


class Basis(Enum):
    """The time to which a probability of being failed refers. The values are phrases for the report."""

    MISSION_END = "at the mission time"
    LONG_RUN = "in the long run"
    MEAN = "on average over the mission"


class Maintenance:
    """The parts that affect the top of a case, sorted by how they are restored after a failure."""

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
        """The parts that affect the top."""
        self.modes = {part.name: part.failure_mode() for part in parts}
        """The failure mode of every part, also of those that are not in effect."""
        self.standby = standby
        """The names of the standby groups, which have no model of repairs or tests."""
        self.tested = [part for part in self.in_effect if self.modes[part.name].tests]
        self.repaired = [part.name for part in self.in_effect if self.modes[part.name].is_repaired]
        self.unrepaired = [part.name for part in self.in_effect if self.modes[part.name].is_permanent]
        """The names of the parts that can fail, and then stay failed."""

    @property
    def has_long_run(self) -> bool:
        """Whether the top has a long-run unavailability."""
        return not (self.tested or self.unrepaired or self.standby)

    @property
    def basis(self) -> Basis:
        """The basis of the leading figure: the mean with tests, the long run with repair, or else the mission time."""
        if self.tested and not self.standby:
            return Basis.MEAN
        return Basis.LONG_RUN if self.repaired and self.has_long_run else Basis.MISSION_END
