"""Machines that are coupled in any way, as one Markov chain. The solvers for the chain are in `chain/`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from reliagui.core.progress import step
from reliagui.solvers.adequacy.capacity_table import CapacityDistribution
from reliagui.solvers.adequacy.chain.reduced_fleet import approximate_steady_state, marginal_distribution
from reliagui.solvers.adequacy.chain.steady_state import ChainShape
from reliagui.solvers.adequacy.indices import LoadIndices
from reliagui.solvers.adequacy.machines import MachineProbabilities
from reliagui.solvers.adequacy.methods.base import RANKING, Method
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewsMethod
from reliagui.solvers.adequacy.system import Configuration, Feature
from reliagui.solvers.arrays import Floats

MAX_STATES = 2**22


class FullChainMethod(Method):
    """Solves the chain over every combination of the groups' states. `Method` describes each public member."""

    name = "full_chain"
    models = frozenset({Feature.PRIORITY_CREWS, Feature.SHARED_CREWS, Feature.COMMON_CAUSE})

    @cached_property
    def effort(self) -> float:
        states = self.plant.states
        return ChainShape(states).effort if states.size <= MAX_STATES else math.inf

    def effort_of_removals(self, count: int) -> float:
        # With one machine less, a chain has about half the states.
        return count * len(self.system.periods) * self.effort / 2

    @cached_property
    def machine_probabilities(self) -> list[MachineProbabilities]:
        """The chain is solved for these only where there is no closed form."""
        if not self.fleet.crews:
            return super().machine_probabilities
        if SharedCrewsMethod.applies_to(self.system):
            return SharedCrewsMethod(self.system).machine_probabilities
        states, found = self.plant.states, []
        for index, (group, group_states) in enumerate(zip(self.fleet.groups, states.groups, strict=True)):
            per_machine = states.marginal(self.plant.state_probabilities, index) / group.count
            # `group_states` is the tuple (running, derated, failed), each a number of machines by state.
            found.append(MachineProbabilities(*(float(per_machine @ machines) for machines in group_states)))
        return found

    def distributions(
        self, configurations: Sequence[Configuration], frequencies: bool, negligible: float = 0
    ) -> Iterator[CapacityDistribution]:
        return (self._distribution(configuration, frequencies, negligible) for configuration in configurations)

    def eens_caused_mwh(self, indices: LoadIndices) -> list[float]:
        # The system has no overhauls here, so it has one period and one load duration curve.
        plant, states, (load,) = self.plant, self.plant.states, self.system.load_durations
        not_served_mwh, ratings_mw = load.energy_above(plant.state_capacity_mw), plant.ratings_in_mw(plant.ratings)
        caused = []
        for index, (group, group_states) in enumerate(zip(self.fleet.groups, states.groups, strict=True)):
            with step(RANKING, index / len(states.groups)):
                (running_mw, derated_mw), energy = ratings_mw[index], 0.0
                for machines, missing_mw in (
                    (group_states.failed, running_mw),
                    (group_states.derated, running_mw - derated_mw),
                ):
                    if machines.any():
                        # In each state of the plant, the energy that the missing capacity of one machine would serve.
                        served = not_served_mwh - load.energy_above(plant.state_capacity_mw + missing_mw)
                        by_group_state = states.marginal(plant.state_probabilities * served, index)
                        energy += float(by_group_state @ machines) / group.count
                caused.append(energy)
        return caused

    def _distribution(self, configuration: Configuration, frequencies: bool, negligible: float) -> CapacityDistribution:
        """Return the distribution of the available capacity with only the machines of the configuration in service.

        If states of the total probability `negligible` may be left out, and some machines are absent, the smaller chain
        is solved approximately. The solution of the whole plant then serves as the first guess.
        """
        whole_plant, plant = self.plant, self.plant.with_only(configuration.counts)

        def guess() -> Floats:
            return marginal_distribution(whole_plant.states, whole_plant.state_probabilities, configuration.counts)

        if negligible and plant is not whole_plant:
            probabilities = approximate_steady_state(plant.states, whole_plant.states, guess, negligible)
        else:
            probabilities = plant.state_probabilities
        capacities = plant.states.capacities(configuration.ratings_in_service)
        return CapacityDistribution.of_states(
            capacities, probabilities, plant.states.transitions() if frequencies else None
        )
