"""Fields that hold what was observed. What if and What matters most leave them alone: they are facts, not choices."""

from dataclasses import dataclass

from reliagui.inputs.fields import Count, Number, Numeric, Time


@dataclass(frozen=True, eq=False)
class Observed(Numeric):
    """A numeric field that takes no range, and that no tool varies."""

    @property
    def takes_range(self) -> bool:
        return False

    def can_vary(self, stored: object) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class ObservedNumber(Number, Observed):
    pass


@dataclass(frozen=True, eq=False)
class ObservedCount(Count, Observed):
    pass


@dataclass(frozen=True, eq=False)
class ObservedTime(Time, Observed):
    pass
