"""What block diagrams and fault trees share for solving many draws of their uncertain inputs.

`example` is always the ordinary result of one draw, which supplies every input that is not uncertain. A `Sampler`
has `base`, the result of the case itself. `outline.words.leaves` is the key of the table of parts: "components" or
"events".

A target above 50 % is an availability, and any other is a probability of being failed. `allowed_by_target` is always
the latter, so it is 0.001 for both the targets 0.999 and 0.001.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliagui.core.problems import Location
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.ties import are_tied
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.failure_mode import FailureMode
from reliagui.studies.draws import Criterion, Draws, Sampler, within
from reliagui.studies.logic.analysis import LogicResult

TEST_KEYS = ("test_interval", "first_test", "test_coverage", "test_duration")
"""The keys of a part that describe its tests."""
WEIBULL_KEYS = within("weibull", "shape", "scale", "coefficient")
"""The dotted keys of a part's Weibull law, such as "weibull.shape"."""
IN_SERVICE_KEYS = ("unavailability", "availability", "minutes_lost_per_yr")
"""The key figures that count repairs and tests."""


def drawn_modes(example: LogicResult[Any], draws: Draws) -> dict[str, FailureMode]:
    """Return the failure modes of the parts that have an uncertain input, by name, with arrays for those inputs."""
    parts, by_row = list(example.parts.values()), defaultdict[int, dict[str, Floats]](dict)
    # A location is such as ("components", 3, "failure").
    for (table, *keys), values in draws.values.items():
        if table == example.outline.words.leaves:
            row, key = keys
            by_row[int(row)][str(key)] = values[:, None]  # Shape (draws, 1), to broadcast against an array of times.
    return {parts[row].name: parts[row].failure_mode(drawn) for row, drawn in by_row.items()}


def in_service_figures(out: Floats, available: Floats) -> dict[str, Floats]:
    """Return the figures of `IN_SERVICE_KEYS`, from the shares of the time for which the top is failed and working."""
    return dict(zip(IN_SERVICE_KEYS, (out, available, out * HOURS_PER_YEAR * 60), strict=True))


def has_verdict(result: LogicResult[Any]) -> bool:
    return result.meets_target is not None


def verdicts(example: LogicResult[Any], draws: Draws, failed: Floats | float) -> Floats:
    """Return 1 for each draw whose probability of being failed meets its target, as `LogicResult.meets_target`."""
    targets = draws.at(("target",), example.allowed_by_target)
    allowed = np.minimum(targets, 1 - targets)  # A drawn target may be an availability.
    return np.asarray((failed <= allowed) | np.vectorize(are_tied)(failed, allowed), float)


class LogicSampler(Sampler[LogicResult[Any]]):
    """Tells the uncertainty tool which figure the target judges, and which parts belong together."""

    @property
    def judged(self) -> Criterion | None:
        """The figure that is compared with the target: the availability or the unavailability, as the target is."""
        base = self.base
        if base.target is None or base.allowed_by_target is None or not base.compared_with_target:
            return None
        is_availability_target = base.target > base.allowed_by_target
        if is_availability_target:
            return Criterion("availability", higher_is_better=True, target=base.target)
        return Criterion("unavailability", target=base.target)

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        """Return the members of each common cause in the model, such as {"Fire": {("components", 3): "Relay A"}}."""
        base, table = self.base, self.base.outline.words.leaves
        rows = {name: (table, row) for row, name in enumerate(base.parts)}
        causes = (cause for cause in base.study.common_causes if cause.name in base.model.names)
        return {cause.name: {rows[name]: name for name in cause.members} for cause in causes}
