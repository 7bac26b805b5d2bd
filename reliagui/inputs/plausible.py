"""The span of values that real plant has. A value outside it is most often a slip of the unit, so it gets a warning.

The spans are wide on purpose: they are this program's judgement of what deserves a second look, not data.

A rate is judged by its mean time, 1 / rate, so `least` limits how *high* a rate may be. For example, 1 failure an hour
has the mean time 1 h, which is less than the 8 h of `FAILURES.least`. So `FAILURES.doubt(1)` returns its `below` text.
"""

import math
from dataclasses import dataclass

from reliagui.core.quantities import HOURS_PER_YEAR

_SECOND, _MINUTE, _DAY, _WEEK = 1 / 3600, 1 / 60, 24, 168
LIKE_ROWS = 500
"""The factor by which a row may differ from its nearest similar row. A daily and a yearly test differ by less."""
CLEAR_GAP = 3000
"""A factor so large that it suggests a mix-up of hours and years by itself."""
_LIKE_MACHINES = 50
"""The same as `LIKE_ROWS` for the machines of a station, which are more similar to each other."""


@dataclass(frozen=True)
class UsualSpan:
    """The usual values of a field: in hours for a time or the mean time of a rate, and otherwise in its own unit."""

    least: float = 0
    below: str = ""
    """What a smaller value amounts to. It completes '"3.4 /h" is …'."""
    most: float = math.inf
    above: str = ""
    """What a larger value amounts to."""
    repair_key: str = ""
    """For a failure rate, the key of the repair rate beside it, which should be the higher rate."""
    like_rows: float = LIKE_ROWS
    """The factor by which a value may differ from the nearest value in a similar row."""
    typical: float = 0
    """Of two rows that disagree, the one nearer to this is taken to be right."""

    def doubt(self, value: float) -> str:
        """Return `below` or `above` for a value outside the span, or "". Zero and infinity count as deliberate."""
        if 0 < value < self.least * (1 - 1e-9):
            return self.below
        return self.above if self.most * (1 + 1e-9) < value < math.inf else ""


# The published studies go up to 0.75 failures an hour for a machine, and 0.1 for a part.
MACHINE_FAILURES = UsualSpan(
    1, "more than one failure an hour", repair_key="repair", like_rows=_LIKE_MACHINES, typical=2000
)
FAILURES = UsualSpan(_DAY / 3, "more than three failures a day", typical=10 * HOURS_PER_YEAR)
FAULTS = UsualSpan(_DAY, "more than one fault a day", typical=HOURS_PER_YEAR)
COMMON_CAUSES = UsualSpan(_WEEK, "more than one such event a week")
LIFE = UsualSpan(_DAY / 3, "a life of less than 8 hours", typical=10 * HOURS_PER_YEAR)
REPAIR = UsualSpan(
    _SECOND, "a repair in less than a second", 3 * HOURS_PER_YEAR, "a repair of more than 3 years", typical=10
)
MACHINE_REPAIR = UsualSpan(
    15 * _MINUTE, "a repair in less than 15 minutes", REPAIR.most, REPAIR.above, like_rows=_LIKE_MACHINES, typical=50
)
MANUAL_WORK = UsualSpan(_MINUTE, "less than a minute's work", HOURS_PER_YEAR / 2, "more than 6 months' work", typical=2)
CLEARING = UsualSpan(
    _SECOND / 1000,
    "a fault cleared in less than 1 ms",
    _MINUTE,
    "a fault left on for more than a minute",
    typical=_SECOND / 10,
)
OVERHAUL = UsualSpan(like_rows=_LIKE_MACHINES, typical=3 * _WEEK)
TEST_INTERVAL = UsualSpan(
    _DAY, "more than one test a day", 50 * HOURS_PER_YEAR, "more than 50 years between tests", typical=HOURS_PER_YEAR
)
OUTAGE_SHARE = UsualSpan(most=0.5, above="out of service more than half the time")
CAPACITY = UsualSpan(most=5000, above="more than 5000 MW from one machine")
LARGE_SHARE = UsualSpan(0.0101, "no more than 1 in 100")
"""For a share that is usually large. The limit is just above 0.01, so that exactly 1 % gets the warning too."""
