"""Gives each item one option, for the lowest total cost within a budget: the multiple-choice knapsack, exactly.

    minimise Σ cost[i, x_i]   subject to   Σ weight[x_i] ≤ budget

The linear relaxation buys steps along each item's lower convex hull in order of saving per weight, and the first step
that does not fit sets the price λ of weight. Any other choice costs Σ r − λ·(weight added) more, where each change
from the relaxed choice has a reduced cost r ≥ 0. So only changes with r < λ·slack can help, and a dynamic programme
over those few finds the optimum. They are called the core. The slack is the part of the budget that the relaxed
choice, made of the steps that fit whole, leaves unused.

Weights are whole numbers and costs enter only as differences within an item. There is thus no tolerance below which a
saving is overlooked, as there is in a general integer solver, and the same input always gives the same choice.

Reference: D. Pisinger, "A minimal algorithm for the multiple-choice knapsack problem", European Journal of Operational
Research 83(2), 1995.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers

_LARGEST_TOTAL = 2**61
"""Weights are scaled so that their sum stays well within 64 bits."""
_BUDGET_TOLERANCE = 5e-12
"""A budget is raised by this share, because one such as 10/3 can only be typed to so many digits."""


class Steps(NamedTuple):
    """The steps along the items' convex hulls, the best saving per weight first. Each array has the shape (steps,).

    A step moves an item from the option in `sources` to the heavier one in `targets`. `rates` are the savings per unit
    of the scaled weight.
    """

    items: Integers
    sources: Integers
    targets: Integers
    rates: Floats


class _ItemStage(NamedTuple):
    """What the dynamic programme did for one item, so that the best choice can be traced back."""

    item: int
    options: Integers
    states_before: int
    origins: Integers
    """For each state that was kept, change × `states_before` + the index of the state that it came from.

    `change` is 0 if the item keeps its option, and otherwise the position in `options`, counted from 1.
    """


class Allocation:
    """One knapsack problem, which can be solved for any budget. A choice gives each item its option, shape (items,).

    `lightest` is the choice of the least weight, and `cheapest` that of the least cost.
    """

    def __init__(self, costs: Floats, weights: Sequence[Fraction]) -> None:
        """`costs` has the shape (items, options), and is infinite where an option is forbidden.

        `weights` gives the weight of each option, which is the same for all items. They rise strictly.
        """
        largest_scale = _LARGEST_TOTAL // (len(costs) * math.ceil(weights[-1]))
        self._scale = min(math.lcm(*(weight.denominator for weight in weights)), largest_scale)
        self._weights = np.array([round(weight * self._scale) for weight in weights], np.int64)
        # An option that weighs more and saves nothing is never taken, so ties go to the lighter one.
        saves = costs[:, 1:] < np.minimum.accumulate(costs, axis=1)[:, :-1]
        self._costs = np.column_stack([costs[:, 0], np.where(saves, costs[:, 1:], np.inf)])
        self.lightest: Integers = np.isfinite(costs).argmax(axis=1)
        self.cheapest: Integers = self._costs.argmin(axis=1)
        self.steps = self._hull_steps()
        added = self._weights[self.steps.targets] - self._weights[self.steps.sources]
        # Item k is the total weight after the first k steps.
        self._weight_after_steps = self._weights[self.lightest].sum() + np.append(0, added.cumsum())

    def fits(self, choice: Integers, budget: float) -> bool:
        return int(self._weights[choice].sum()) <= self._capacity(budget)

    def price(self, budget: float) -> float:
        """Return λ, the saving per weight of the first step that does not fit. It is 0 when all the steps fit."""
        taken = self._steps_within(budget)
        return float(self.steps.rates[taken]) * self._scale if taken < len(self.steps.rates) else 0.0

    def best(self, budget: float) -> Integers:
        """Return the choice of the lowest cost within the budget, or the lightest choice if none fits."""
        taken = self._steps_within(budget)
        choice = self.lightest.copy()
        np.maximum.at(choice, self.steps.items[:taken], self.steps.targets[:taken])
        slack = self._capacity(budget) - int(self._weight_after_steps[taken])
        if slack <= 0 or taken == len(self.steps.rates):
            return choice
        costs = self._costs - np.take_along_axis(self._costs, choice[:, None], axis=1)
        weights = self._weights - self._weights[choice][:, None]
        core = _Core(costs, weights, float(self.steps.rates[taken]), slack, choice)
        for item, option in core.best_changes():
            choice[item] = option
        return choice

    def _capacity(self, budget: float) -> int:
        """Return the budget in units of the scaled weight."""
        return min(math.floor(Fraction(budget * (1 + _BUDGET_TOLERANCE)) * self._scale), 2 * _LARGEST_TOTAL)

    def _steps_within(self, budget: float) -> int:
        return max(0, int(np.searchsorted(self._weight_after_steps, self._capacity(budget), side="right")) - 1)

    def _hull_steps(self) -> Steps:
        """Return the steps of all items. Each pass finds the next step of every item that can still save something."""
        items, sources = np.arange(len(self._costs)), self.lightest
        rates = np.full(len(items), np.inf)
        found = []
        while len(items):
            added = self._weights - self._weights[sources][:, None]
            saved = self._costs[items, sources][:, None] - self._costs[items]
            slopes = np.where(added > 0, saved / np.maximum(added, 1), -np.inf)
            # Rounding must not put an item's later step before an earlier one.
            targets, rates = slopes.argmax(axis=1), np.minimum(rates, slopes.max(axis=1))
            has_step = rates > 0
            found.append((items[has_step], sources[has_step], targets[has_step], rates[has_step]))
            items, _, sources, rates = found[-1]
        columns = [np.concatenate(column) for column in zip(*found, strict=True)]
        order = np.argsort(-columns[-1], kind="stable")
        return Steps(*(column[order] for column in columns))


class _Core:
    """The changes from the relaxed choice that could improve it.

    `costs` and `weights`, shape (items, options), are relative to that choice, which leaves `slack` of the budget
    unused.
    """

    def __init__(self, costs: Floats, weights: Integers, price: float, slack: int, choice: Integers) -> None:
        self._costs, self._weights, self._price, self._slack = costs, weights, price, slack
        self._reduced = np.where(weights == 0, np.inf, costs + price * weights)
        self._is_candidate = self._reduced < self._reduced_cost_limit(0.0)
        # Let W be the largest change of weight, in units of the changes' greatest common divisor. A set of changes
        # whose weights sum to 0 never helps, and among any 2·W changes there is such a set. So the optimum has fewer
        # than 2·W changes, and of the items that could make the same change only the 2·W cheapest need be tried.
        sizes = np.abs(weights[self._is_candidate])
        max_changes = 2 * int(sizes.max() // np.gcd.reduce(sizes)) if len(sizes) else 0
        for source in np.unique(choice):
            items = np.flatnonzero(choice == source)
            if len(items) > max_changes:
                dearer = items[np.argsort(costs[items], axis=0, kind="stable")[max_changes:]]
                np.put_along_axis(self._is_candidate, dearer, False, axis=0)

    def best_changes(self) -> list[tuple[int, int]]:
        """Return the (item, option) pairs that turn the relaxed choice into the best one.

        A state is a pair of added weight and added cost. Item by item, the states are kept that no other state
        dominates and whose lower bound is below the best cost so far.
        """
        items, gain_rates, loss_rates = self._ordered_items()
        weights: Integers = np.zeros(1, np.int64)
        costs: Floats = np.zeros(1)
        history: list[_ItemStage] = []
        best_cost, best_stage, best_state = 0.0, -1, 0
        for item, gain_rate, loss_rate in zip(items, gain_rates, loss_rates, strict=True):
            options = np.flatnonzero(
                self._is_candidate[item] & (self._reduced[item] < self._reduced_cost_limit(best_cost))
            )
            if not len(options):
                continue
            checkpoint("Finding the best plan")
            states_before = len(weights)
            weights = (np.append(0, self._weights[item, options])[:, None] + weights).ravel()
            costs = (np.append(0, self._costs[item, options])[:, None] + costs).ravel()
            kept = _undominated(weights, costs)
            weights, costs = weights[kept], costs[kept]
            # Costs fall as weights rise, so the last state that fits the slack is the cheapest feasible one.
            fitting_count = int(np.searchsorted(weights, self._slack, side="right"))
            # Spare weight buys at most the best rate still to come, and excess is shed at no less than the lowest.
            lower_bounds = costs - (self._slack - weights) * np.where(weights > self._slack, loss_rate, gain_rate)
            improved = fitting_count > 0 and costs[fitting_count - 1] < best_cost
            best_cost = costs[fitting_count - 1] if improved else best_cost
            alive = lower_bounds < best_cost
            if improved:
                alive[fitting_count - 1] = True
                best_stage, best_state = len(history), int(alive[: fitting_count - 1].sum())
            history.append(_ItemStage(int(item), options, states_before, kept[alive].astype(np.int32)))
            weights, costs = weights[alive], costs[alive]
            if not len(weights):
                break
        return _traced_back(history[: best_stage + 1], best_state)

    def _reduced_cost_limit(self, best_cost: float) -> float:
        """Return the reduced cost above which a change cannot improve the choice, with a margin for rounding."""
        return self._price * self._slack * (1 + 1e-9) + best_cost

    def _ordered_items(self) -> tuple[Integers, Floats, Floats]:
        """Return the items of the core, first those whose saving per weight is nearest to the price, and two bounds.

        For each item, the bounds are over the items after it: the highest saving per weight that is added, and the
        lowest cost per weight that is removed.
        """
        items = np.flatnonzero(self._is_candidate.any(axis=1))
        weights, is_candidate = self._weights[items], self._is_candidate[items]
        rates = -self._costs[items] / np.where(weights == 0, 1, weights)
        gains = np.where(is_candidate & (weights > 0), rates, 0).max(axis=1)
        losses = np.where(is_candidate & (weights < 0), rates, np.inf).min(axis=1)
        distances = np.where(is_candidate, np.abs(rates - self._price), np.inf).min(axis=1)
        order = np.lexsort((-gains, distances))
        later_gains = np.maximum.accumulate(np.append(gains[order], 0)[::-1])[::-1]
        later_losses = np.minimum.accumulate(np.append(losses[order], np.inf)[::-1])[::-1]
        return items[order], later_gains[1:], later_losses[1:]


def _traced_back(history: Sequence[_ItemStage], state: int) -> list[tuple[int, int]]:
    """Return the (item, option) changes that lead to a `state` of the last stage."""
    changes = []
    for stage in reversed(history):
        change, state = divmod(int(stage.origins[state]), stage.states_before)
        if change:
            changes.append((stage.item, int(stage.options[change - 1])))
    return changes


def _undominated(weights: Integers, costs: Floats) -> Integers:
    """Return the places of the states that cost less than every lighter one, by rising weight."""
    order = np.argsort(weights, kind="stable")
    ordered = costs[order]
    falling = order[np.append(True, ordered[1:] < np.minimum.accumulate(ordered)[:-1])]
    return np.asarray(falling[np.append(np.diff(weights[falling]) > 0, True)])
