"""A station's year the slow way: every machine apart, a dense chain for each set of absent ones, step by step."""

import itertools
from functools import cache

import numpy as np

from reliagui.solvers.markov.gth import steady_state

SEVEN_STEPS = list(zip(range(-3, 4), (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006), strict=True))


class ByHand:
    def __init__(self, study, weeks, hours, loads, step_h=1.0, year_h=8760, without=None):
        """`weeks` are by row, `hours` are the starts of the steps, and the row `without` loses its last machine."""
        self.study, self.hours, self.loads, self.step_h = study, np.asarray(hours), np.asarray(loads, float), step_h
        self.units = [
            (row, 168 * (weeks[number][copy] - 1) if row.overhaul else 0)
            for number, row in enumerate(study.machines)
            for copy in range(row.count - (number == without))
        ]
        out = [(self.hours - start) % year_h < (row.overhaul or 0) for row, start in self.units]
        self.sets, self.set_of = np.unique(np.reshape(out, (-1, len(self.hours))).T, axis=0, return_inverse=True)
        sigma = study.load_uncertainty
        self.scalings = [(1 + k * sigma, weight) for k, weight in SEVEN_STEPS] if sigma else [(1, 1)]
        self.chain = cache(self._chain)

    def _chain(self, number):
        study = self.study
        units = [row for (row, _), is_out in zip(self.units, self.sets[number], strict=True) if not is_out]
        ways = [
            [0, *[1] * bool(unit.derated), *[2] * bool(unit.group.failure_rate or study.common_cause)] for unit in units
        ]
        states = list(itertools.product(*ways))
        index, rates = {state: place for place, state in enumerate(states)}, np.zeros((len(states), len(states)))
        crews = study.repair_crews or len(units)
        for state in states:
            failed = [i for i, condition in enumerate(state) if condition == 2]
            rates[index[state], -1] += study.common_cause
            for i, group in enumerate(unit.group for unit in units):
                served = min(1, crews / max(1, len(failed))) if study.crew_rule == "shared" else i in failed[:crews]
                own = {
                    (0, 2): group.failure_rate,
                    (1, 2): group.failure_rate,
                    (0, 1): group.derating_rate,
                    (1, 0): group.restoration_rate,
                }
                for (before, after), rate in {**own, (2, 0): group.repair_rate * served}.items():
                    if state[i] == before and rate:
                        rates[index[state], index[*state[:i], after, *state[i + 1 :]]] += rate
        capacity = [sum((*u.capacities, 0)[c] for u, c in zip(units, state, strict=True)) for state in states]
        working = [len(state) - state.count(2) for state in states]
        return steady_state(rates.copy()), np.array(capacity, float), rates, working

    def _by_step(self, figure, factor=1.0, less=0.0):
        values = np.zeros(len(self.loads))
        for number in range(len(self.sets)):
            loads, which = np.unique(self.loads[self.set_of == number], return_inverse=True)
            own = [figure(*self.chain(number)[:3], round(mw * factor, 9) - less) for mw in loads]
            values[self.set_of == number] = np.array(own)[which]
        return values

    def _lolp(self, factor):
        return self._by_step(lambda p, capacity, _, mw: p[capacity < mw].sum(), factor)

    def lole_h(self):
        return sum(weight * self._lolp(factor).sum() * self.step_h for factor, weight in self.scalings)

    def lole_d(self):
        starts = np.unique(self.hours // 24, return_index=True)[1]
        return sum(weight * np.maximum.reduceat(self._lolp(factor), starts).sum() for factor, weight in self.scalings)

    def eens_mwh(self, less=0.0):
        def short(p, capacity, _, mw):
            return p @ np.maximum(mw - capacity, 0)

        return sum(weight * self._by_step(short, factor, less).sum() * self.step_h for factor, weight in self.scalings)

    def lolf(self):
        def falls(p, capacity, rates, mw):
            return (p * (capacity >= mw)) @ rates @ (capacity < mw)

        total = 0
        for factor, weight in self.scalings:
            lolp = self._lolp(factor)
            rises = np.maximum(lolp - np.roll(lolp, 1), 0).sum()
            total += weight * (self._by_step(falls, factor).sum() * self.step_h + rises)
        return total

    def expected_output_mw(self):
        return self._by_step(lambda p, capacity, *_: p @ capacity).mean()

    def machines_working(self):
        shares = np.bincount(self.set_of) / len(self.set_of)
        chains = map(self.chain, range(len(self.sets)))
        return sum(s * np.bincount(c[3], c[0], len(self.units) + 1) for s, c in zip(shares, chains, strict=True))
