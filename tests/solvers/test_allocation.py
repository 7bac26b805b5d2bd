import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from reliagui.solvers.optimize.knapsack import Allocation

YEARS = (12, 10, 8, 6, 5, 4, 3, 2, 1)


def weights_for(years):
    return [2 / Fraction(year) for year in years]


def total(costs, choice):
    return sum(Fraction(costs[item, option]) for item, option in enumerate(choice))


@pytest.mark.parametrize("seed", range(120))
def test_against_every_possible_choice(seed):
    random = np.random.default_rng(seed)
    years = sorted(random.choice(YEARS, 4, replace=False).tolist() if seed % 2 else random.uniform(0.5, 12, 4))[::-1]
    weights = weights_for(years)
    costs = [
        random.random((5, 4)),
        random.integers(0, 4, (5, 4)).astype(float),
        np.tile(-np.sort(-random.random(4)), (5, 1)),
        1 + 1e-13 * random.random((5, 4)),
        random.random((5, 4)) * 10.0 ** random.integers(-4, 5, (5, 1)),
    ][seed % 5]
    costs[random.integers(5), : random.integers(4)] = np.inf
    allocation = Allocation(costs, weights)
    choices = [c for c in itertools.product(range(4), repeat=5) if np.isfinite(costs[range(5), c]).all()]
    outcomes = [(sum(weights[option] for option in choice), total(costs, choice)) for choice in choices]
    for index in random.integers(len(outcomes), size=6):
        budget = outcomes[index][0]
        choice = allocation.best(float(budget))
        assert sum(weights[option] for option in choice) <= budget
        assert total(costs, choice) == min(cost for weight, cost in outcomes if weight <= budget)


def by_table(costs, units, capacity):
    """The textbook recursion over every whole capacity."""
    lowest = np.zeros(capacity + 1)
    for row in costs:
        shifted = [
            np.append(np.full(unit, np.inf), lowest[:-unit]) + cost for unit, cost in zip(units, row, strict=True)
        ]
        lowest = np.min(shifted, axis=0)
    return lowest


@pytest.mark.parametrize("spread", [0, 1e-7, 0.01, 1])
@pytest.mark.parametrize("years", [YEARS, (6, 3, 2)])
def test_many_items_against_a_full_table(spread, years):
    random = np.random.default_rng(1)
    costs = np.exp(spread * random.normal(size=(300, 1))) * np.array(years) ** (1 + spread * random.random((300, 1)))
    units = [120 // year for year in years]
    lowest, allocation = by_table(costs, units, 15_000), Allocation(costs, weights_for(years))
    for capacity in random.integers(6000, 15_000, 12):
        choice = allocation.best(capacity / 60)
        assert np.take(units, choice).sum() <= capacity
        assert costs[range(300), choice].sum() == pytest.approx(lowest[capacity], rel=1e-13)


def test_against_a_general_integer_solver():
    random = np.random.default_rng(2)
    years = np.array([11, 7, 4.3, 2.9, 1.5])
    costs = random.lognormal(size=(40, 1)) * years
    limits = [LinearConstraint(np.kron(np.eye(40), np.ones(5)), 1, 1), LinearConstraint(np.tile(2 / years, 40), 0, 21)]
    general = milp(costs.ravel(), constraints=limits, integrality=1, options={"mip_rel_gap": 0})
    choice = Allocation(costs, weights_for(years)).best(21)
    assert costs[range(40), choice].sum() == pytest.approx(general.fun, rel=1e-9)


def test_a_huge_cost_elsewhere_hides_no_small_saving():
    costs = np.array([[1e15, 5e14, 0], [3e-15, 2e-15, np.inf], [3e-15, 1e-15, np.inf]])
    assert Allocation(costs, [Fraction(n) for n in (1, 2, 9)]).best(5).tolist() == [1, 0, 1]


def test_weight_is_not_spent_for_nothing_and_a_short_budget_gives_the_lightest():
    allocation = Allocation(np.array([[1.0, 1, 1], [np.inf, 2, 1]]), weights_for((3, 2, 1)))
    assert [allocation.best(budget).tolist() for budget in (0, 1e15)] == [[0, 1], [0, 2]]
    assert [allocation.fits(allocation.lightest, budget) for budget in (1.6666, 1.66666666666)] == [False, True]
