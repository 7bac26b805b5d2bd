"""Draws of a Markov model. Small chains are solved for all the draws together."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.alike_chains import AlikeChains
from reliagui.solvers.markov.transient import propagator
from reliagui.studies.draws import Draws, FastPath, Judged, Modelled, Sampler, within
from reliagui.studies.markov.analysis import MarkovResult, settled
from reliagui.studies.markov.expressions import Amount
from reliagui.studies.markov.inputs import RATE, is_quantity

_MOST_STATES = 40
_OVER_TIME = ("unavailability", "mean_unavailability", "unreliability")


class _SmallChains(FastPath[MarkovResult]):
    modelled = Modelled(
        uncertain=frozenset({"parameters", "transitions.rate"}),
        certain=within("states", "name", "failed", "position")
        | within("transitions", "from", "to")
        | {"initial", "mission_time"},
    )

    @cached_property
    def keys(self) -> Collection[str]:
        if len(self.example.names) > _MOST_STATES:
            return ()
        return ["mttf_h", "long_run_unavailability", "failures_per_yr", *_OVER_TIME, *self._state_keys]

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        rates = self._rates(draws)
        # A formula may be 0 in some draws, and those have a chain of another shape.
        shapes: dict[bytes, list[int]] = {}
        for draw in np.flatnonzero(~np.isnan(rates).any(axis=1)).tolist():
            shapes.setdefault((rates[draw] > 0).tobytes(), []).append(draw)
        figures = {key: np.full(draws.count, math.nan) for key in keys}
        for alike in shapes.values():
            checkpoint()
            found = self._figures(rates[alike], keys)
            for key in keys:
                figures[key][alike] = found[key]
        return figures

    @property
    def _state_keys(self) -> list[str]:
        return [f"long_run.{name}" for name in self.example.names]

    def _rates(self, draws: Draws) -> Floats:
        """(draws, transitions). Not a number where a formula is refused."""
        study = self.example.study
        drawn = [(str(place[1]), values.tolist()) for place, values in draws.values.items() if place[0] == "parameters"]
        parameters = [
            study.parameters | {name: study.parameters[name]._replace(value=values[draw]) for name, values in drawn}
            for draw in range(draws.count)
        ]
        by_formula: dict[str, list[float]] = {}
        rates = np.empty((draws.count, len(study.transitions)))
        for row, transition in enumerate(study.transitions):
            place, formula = ("transitions", row, "rate"), transition.rate
            if place in draws.values or not isinstance(formula, str) or is_quantity(formula, study.parameters):
                rates[:, row] = draws.at(place, self.example.rates[row])
                continue
            if formula not in by_formula:
                checkpoint()
                by_formula[formula] = [self._rate(formula, own) for own in parameters]
            rates[:, row] = by_formula[formula]
        return rates

    def _rate(self, formula: str, parameters: Mapping[str, Amount]) -> float:
        try:
            return RATE.rate(formula, parameters).value
        except Refusal as refusal:
            self.refusal = self.refusal or str(refusal)
            return math.nan

    def _figures(self, rates: Floats, keys: Collection[str]) -> dict[str, Floats]:
        example, size = self.example, len(self.example.names)
        matrices = np.zeros((len(rates), size, size))
        for (source, target), rate in zip(example.ends, rates.T, strict=True):
            matrices[:, source, target] += rate * (source != target)
        chains = AlikeChains(matrices)
        shares = chains.long_run(example.start)
        entering = matrices[:, :, example.failed].sum(axis=2) * ~example.failed
        figures = dict(zip(self._state_keys, shares.T, strict=True)) | {
            "mttf_h": chains.mean_time_to(example.failed, example.start),
            "long_run_unavailability": self._failed(shares),
            "failures_per_yr": (shares * entering).sum(axis=1) * HOURS_PER_YEAR,
        }
        if not figures.keys() >= set(keys):
            mission = np.array(example.study.mission_time)
            ahead, average = propagator(matrices, mission)
            stopped, _ = propagator(chains.stopped_at(example.failed).rates, mission)
            figures |= zip(
                _OVER_TIME, (self._failed(p[:, example.start]) for p in (ahead, average, stopped)), strict=True
            )
        return figures

    def _failed(self, shares: Floats) -> Floats:
        return settled(shares @ np.column_stack([self.example.failed, ~self.example.failed]))[:, 0]


class MarkovSampler(Sampler[MarkovResult]):
    fast_paths = (_SmallChains,)

    @property
    def judged(self) -> Judged:
        return Judged("mttf_h", higher_is_better=True)
