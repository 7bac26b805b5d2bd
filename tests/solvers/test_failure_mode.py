"""A failure mode whose parameters are arrays must give, draw by draw, what it gives with numbers."""

import numpy as np
import pytest

from reliagui.solvers.lifetimes.failure_mode import FailureMode, ProofTests, split_modes
from reliagui.solvers.lifetimes.laws import Fixed, Weibull, exponential
from tests.helpers import exactly, solved
from tests.models import group, part, tree

TIMES = np.array([0, 1e-3, 50, 100, 102, 180, 1e4])
RATES = np.array([[1e-15], [2e-3], [0.0], [0.5]])


def constant(rate, **more):
    return FailureMode(exponential(rate), rate, **more)


MODES = {
    "fixed": lambda x: FailureMode(Fixed(x, 1 - x)),
    "unrepaired": constant,
    "repaired": lambda x: constant(x, repair=0.1 + x),
    "failed at start": lambda x: constant(x, initially_failed=x),
    "tested": lambda x: constant(x, tests=ProofTests(100, 40, 0.9, 5, on_demand=x)),
    "monitored": lambda x: constant(x, repair=0.1, tests=ProofTests(100, 100, monitoring=0.3 + x)),
}


@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.parametrize("name", MODES)
def test_arrays_give_the_figures_of_each_draw(name, steady):
    together = MODES[name](RATES).law(steady).at(TIMES[None])
    for draw, [rate] in enumerate(RATES.tolist()):
        assert together[:, draw] == exactly(MODES[name](rate).law(steady).at(TIMES))


@pytest.mark.parametrize("beta", [0.1, 1.0])
def test_a_common_cause_is_restored_like_the_smallest_member_of_each_draw(beta):
    def laws(rate):
        common, own = split_modes([MODES["tested"](rate), MODES["repaired"](1e-3 + 0 * rate)], beta)
        return [mode.law(steady=True) for mode in (common, *own)]

    for draw, [rate] in enumerate(RATES.tolist()):
        for together, alone in zip(laws(RATES), laws(rate), strict=True):
            assert np.broadcast_to(together.at(TIMES[None]), (3, 4, 7))[:, draw] == exactly(alone.at(TIMES))


def test_rates_that_differ_only_by_rounding_leave_nothing_beside_a_beta_of_1():
    common, own = split_modes([constant(0.1 + 0.2), constant(0.3)], 1.0)
    assert (common.rate, [mode.lifetime.can_fail for mode in own]) == (0.3, [False, False])


def test_the_constant_rate_equals_the_weibull_law_of_shape_1():
    law, times = Weibull(1.0, 3.0), np.append(TIMES, np.inf)
    cumulative, hazard = law.hazards(times)
    assert law.at(times) == exactly(
        np.array([-np.expm1(-cumulative), np.exp(-cumulative), hazard * np.exp(-cumulative)])
    )


def test_a_common_cause_outside_the_top_does_not_hide_the_outage_frequency():
    events = [part("a", "1 yr", repair="1 h"), part("b", "1 h", repair="1 s"), part("c", "100 yr", repair="10 yr")]
    cause = {"name": "cc", "members": ["b", "c"], "factors": [0.5]}
    result = solved("automation", **tree(events, group("T", "or", "a"), common_causes=[cause]))
    assert result.outages_per_yr == exactly(8760 / 8761)
