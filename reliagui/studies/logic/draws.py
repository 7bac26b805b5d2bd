"""What the draws of a block diagram and of a fault tree share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from reliagui.core.problems import Location
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.ties import are_tied
from reliagui.solvers.arrays import Floats
from reliagui.studies.draws import Draws, Judged, Sampler, within
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.inputs.maintenance import Basis

TESTS = ("test_interval", "first_test", "test_coverage", "test_duration")
WEIBULL = within("weibull", "shape", "scale", "coefficient")
IN_SERVICE = ("unavailability", "availability", "minutes_lost_per_yr")


def in_service_figures(out: Floats, available: Floats) -> dict[str, Floats]:
    return dict(zip(IN_SERVICE, (out, available, out * HOURS_PER_YEAR * 60), strict=True))


def has_verdict(result: LogicResult[Any]) -> bool:
    return result.meets_target is not None


def verdicts(example: LogicResult[Any], draws: Draws, failed: Floats | float) -> Floats:
    """1 in each draw whose probability of being failed is within its target. See `LogicResult.meets_target`."""
    allowed = draws.at(("target",), example.allowed_by_target)
    allowed = np.minimum(allowed, 1 - allowed)
    return np.asarray((failed <= allowed) | np.vectorize(are_tied)(failed, allowed), float)


class LogicSampler(Sampler[LogicResult[Any]]):
    @property
    def judged(self) -> Judged | None:
        """In the terms of the target, so an availability where that is one."""
        base = self.base
        if base.target is None or base.allowed_by_target is None or not base.compared_with_target:
            return None
        if self._is_tree and base.basis is not Basis.LONG_RUN:
            return Judged("mean_probability", target=base.allowed_by_target)
        if base.target > base.allowed_by_target:
            return Judged("availability", True, base.target)
        return Judged("unavailability", target=base.target)

    def tied_rows(self) -> Mapping[Location, Location]:
        """Only the beta model takes members that differ."""
        rows = {name: ("events", row) for row, name in enumerate(self.base.parts)}
        causes = (cause for cause in self.base.study.common_causes if getattr(cause, "model", "beta") != "beta")
        return {rows[name]: rows[cause.members[0]] for cause in causes for name in cause.members}

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        base, table = self.base, self.base.outline.words.leaves
        rows = {name: (table, row) for row, name in enumerate(base.parts)}
        causes = (cause for cause in base.study.common_causes if cause.name in base.model.names)
        return {cause.name: {rows[name]: name for name in cause.members} for cause in causes}

    @property
    def _is_tree(self) -> bool:
        return "probability" in self.base.keys
