import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from reliagui.solvers.statistics.weibull_fit import median_ranks
from tests.helpers import every_block, exactly, finding, finding_keys, findings, refusal, solved

COSTS = {"planned": 1, "failure": 8}


def lives(failed, running=(), **more):
    items = [{"age": f"{float(age)!r} h", "failed": True} for age in failed]
    return solved("life_data", items=items + [{"age": f"{float(age)!r} h"} for age in running], **more)


def drawn(shape, count=60, share_failed=0.6, **more):
    ages = 1000 * (-np.log1p(-(np.arange(count) + 0.5) / count)) ** (1 / shape)
    failures = round(count * share_failed)
    return lives(ages[:failures], [ages[failures - 1]] * (count - failures), **more)


@pytest.mark.parametrize(("shape", "count", "share"), [(0.2, 40, 1), (1, 60, 0.6), (3, 2000, 0.002), (60, 30, 0.5)])
def test_the_fit_is_the_top_of_the_likelihood_and_its_bounds_the_curvature(shape, count, share):
    result = drawn(shape, count, share)
    ages, failed, _ = result.sample
    top, steps = np.log([result.shape, result.scale_h]), np.diag([1e-4, 1e-4 / result.shape])

    def likelihood(logs):
        law = stats.weibull_min(math.exp(logs[0]), scale=math.exp(logs[1]))
        return law.logpdf(ages[failed]).sum() + law.logsf(ages[~failed]).sum()

    def curvature(a, b):
        corners = [likelihood(top + i * a + j * b) * i * j for i in (1, -1) for j in (1, -1)]
        return sum(corners) / (4 * a.sum() * b.sum())

    assert all(abs(likelihood(top + step) - likelihood(top - step)) < 1e-8 for step in steps)
    errors = np.sqrt(np.diag(np.linalg.inv([[-curvature(a, b) for a in steps] for b in steps])))
    for bounds, centre, error in zip((result.shape_bounds, result.scale_bounds), top, errors, strict=True):
        assert bounds == exactly(tuple(np.exp(centre + stats.norm.ppf([0.025, 0.975]) * error)), 1e-3)
    assert result.b10_h == exactly(stats.weibull_min.ppf(0.1, result.shape, scale=result.scale_h), 1e-9)


@pytest.mark.parametrize(("shape", "failure"), [(1.3, 30), (3, 8), (3, 1.2), (25, 1e6)])
def test_the_replacement_age_has_the_lowest_cost(shape, failure):
    result = drawn(shape, costs={"planned": 1, "failure": failure})
    law = stats.weibull_min(result.shape, scale=result.scale_h)

    def cost(age):
        return (law.sf(age) + failure * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]

    best = optimize.minimize_scalar(cost, bounds=(1, 2500), method="bounded")
    assert (result.replace_at_h, result.cost_per_yr) == (exactly(best.x, 1e-4), exactly(8760 * best.fun, 1e-8))
    assert result.run_to_failure_cost_per_yr == exactly(8760 * failure / law.mean(), 1e-9)


def test_a_count_is_so_many_rows():
    items = [{"age": "3 h", "failed": True, "count": 2}, {"age": "5 h", "failed": True}, {"age": "4 h", "count": 3}]
    counted, listed = solved("life_data", items=[*items, {"age": 0}]), lives([3, 3, 5], [4, 4, 4])
    assert counted.shape_bounds == exactly(listed.shape_bounds, 1e-9)


def test_ranks_are_johnsons():
    ages, failed = np.array([1.0, 2, 3, 3, 3, 4]), np.array([1, 0, 1, 1, 0, 1], bool)
    third = 1 + 6 / 5 + (7 - 2.2) / 4
    expected = (np.array([1, third, third + (7 - third) / 2]) - 0.3) / 6.4
    assert median_ranks(ages, failed, np.ones(6))[1] == exactly(expected)


@pytest.mark.parametrize(
    "sample",
    [([1e-9, 1e12], [1e13] * 50), ([1000, 1000.0000001], []), ([1e-14, 1e14], [1e15]), ([5, 5], [9]), ([], [3])],
)
def test_extreme_data_give_every_page(sample):
    result = lives(*sample, costs=COSTS)
    assert every_block(result) and findings(result)
    assert (result.shape is None) == (len(set(sample[0])) < 2)


@pytest.mark.parametrize(
    ("result", "key"),
    [
        (lambda: drawn(3), "wear_out"),
        (lambda: drawn(3, costs=COSTS), "replace_at"),
        (lambda: drawn(0.5, costs=COSTS), "run_to_failure_no_ageing"),
        (lambda: drawn(0.5), "early_failures"),
        (lambda: drawn(1), "constant_rate"),
        (lambda: drawn(1.25, costs={"planned": 1, "failure": 50}), "replacement_not_justified"),
        (lambda: drawn(3, costs={"planned": 2, "failure": 2}), "run_to_failure_cheap_failure"),
        (lambda: drawn(2, costs={"planned": 1, "failure": 1.05}), "run_to_failure_small_saving"),
        (lambda: drawn(4, 3000, 0.004, costs={"planned": 1, "failure": 3}), "age_not_reached"),
        (lambda: drawn(3, 8, 1), "few_failures"),
        (lambda: lives([], [8760]), "no_failure"),
        (lambda: lives([7, 7]), "no_fit"),
    ],
)
def test_the_findings_at_their_edges(result, key):
    keys = finding_keys(result())
    assert key in keys
    if "replace_at" in keys:
        assert not [other for other in keys if other == "constant_rate" or other.startswith("run_to_failure")]


def test_without_a_failure_the_upper_bound_is_advised():
    assert finding(lives([], [8760]), "upper_bound") == {"failures_per_yr": exactly(-np.log(0.025), 1e-9)}


def test_impossible_ages_are_refused():
    assert "add the age" in refusal("life_data", items=[])
    assert "limit of 1e15 h" in refusal("life_data", items=[{"age": "1e200 yr"}])
    assert "every age is 0" in refusal("life_data", items=[{"age": 0}])
    assert "row 1, age: a failure needs an age above 0" in refusal("life_data", items=[{"age": 0, "failed": True}])
