"""What the validated inputs of a block diagram and of a fault tree have in common."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from reliagui.inputs.fields import Share
from reliagui.studies.base import Study
from reliagui.studies.logic.inputs.maintenance import Maintenance
from reliagui.studies.logic.inputs.outline import Outline


@dataclass(frozen=True, eq=False)
class _TargetField(Share):
    def from_typing(self, text: str, unit: str = "") -> object:
        """Read a bare number such as 99.95 as per cent, since it can only be an availability."""
        stored = super().from_typing(text, unit)
        return f"{text} %" if isinstance(stored, int | float) and 50 < stored <= 100 else stored


TARGET = _TargetField(
    "Target",
    "Optional. The lowest availability that will do, such as 99.99 %, or the highest mean probability of being "
    "failed, such as 0.001, or the most time lost, such as 50 min/yr.",
    is_downtime=True,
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
