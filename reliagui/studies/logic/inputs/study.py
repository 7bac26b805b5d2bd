"""What the validated inputs of a block diagram and of a fault tree have in common."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from reliagui.core.formatting import plain
from reliagui.core.problems import quoted
from reliagui.core.quantities import unit_of
from reliagui.inputs.fields import Share, try_to
from reliagui.studies.base import PartGroup, Study
from reliagui.studies.logic.inputs.maintenance import Maintenance
from reliagui.studies.logic.inputs.outline import Outline


@dataclass(frozen=True, eq=False)
class _TargetField(Share):
    """The field for the target, which warns of a value that was probably typed in the wrong unit."""

    @property
    def can_be_doubted(self) -> bool:
        return True

    def doubt(self, stored: object) -> str:
        """Return a warning for a target such as 0.9999 %, which is most likely an availability typed as a fraction."""
        share = try_to(self.read, stored) if unit_of(stored) == "%" else None
        if not share or not 0.009 < share < 0.01:
            return ""
        return (
            f"{quoted(stored)} is read as the highest probability of being failed; "
            f"if it is an availability, write {plain(share * 10_000, 12)} %"
        )


TARGET = _TargetField(
    "Target",
    "Optional. The lowest availability that will do, such as 99.99 %, or the highest mean probability of being "
    "failed, such as 0.1 %, or the most time lost, such as 50 min/yr.",
    "%",
    is_downtime=True,
    is_success=True,
)


class LogicStudy(Study):
    """The base of both kinds of case."""

    if TYPE_CHECKING:
        # Each kind declares these fields itself, with its own help and in its own order.
        mission_time: float
        target: float | None

    @property
    def outline(self) -> Outline:
        raise NotImplementedError

    @property
    def maintenance(self) -> Maintenance:
        raise NotImplementedError

    @property
    def tops(self) -> list[str]:
        """The names of the branches for which the case has results."""
        return [self.outline.top]

    def independent_parts(self) -> list[PartGroup]:
        """Return everything under the `tops` as one group, since the model takes all of it to fail independently."""
        outline = self.outline
        return [{outline.location(name): quoted(name) for name in outline.upwards(self.tops)}]
