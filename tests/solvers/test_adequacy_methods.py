"""Every method that applies to a system gives the same assessment of it."""

import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from reliagui.solvers.adequacy.assessment import METHODS, assess, choose_method
from reliagui.solvers.adequacy.capacity_table import Rating
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.adequacy.methods.base import Removal
from reliagui.solvers.adequacy.methods.common_cause import CommonCauseMethod
from reliagui.solvers.adequacy.methods.full_chain import FullChainMethod
from reliagui.solvers.adequacy.methods.independent import IndependentMethod
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewsMethod
from reliagui.solvers.adequacy.system import Configuration, Period, Plant, PowerSystem, load_levels
from reliagui.studies.station.inputs.load import LoadSeries
from tests.helpers import exactly

COUPLINGS = {
    IndependentMethod: {},
    SharedCrewsMethod: {"crews": 2, "crews_are_shared": True},
    CommonCauseMethod: {"common_cause_rate": 1e-4},
    FullChainMethod: {"crews": 2},
}
WITHOUT_STATES = [IndependentMethod, SharedCrewsMethod, CommonCauseMethod]
LOAD = LoadSeries(np.array([60.0, 120, 140, 75, 90, 130]))


def plant_of(groups=6, **coupling):
    machines = [MachineGroup(1 + i % 2, 1 / (200 + 90 * i), 1 / 30) for i in range(groups)]
    machines[0] = replace(machines[0], derating_rate=1 / 100, restoration_rate=1 / 9)
    ratings = [Rating(10, 4), *(Rating(10 + 3 * i, 0) for i in range(1, groups))]
    return Plant(Fleet(tuple(machines), **coupling), tuple(ratings))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("method", WITHOUT_STATES)
def test_the_methods_without_states_give_the_table_of_the_chain(method, seed):
    pick = random.Random(seed).choice
    rates = [0, 1e-7, 1e-3, 0.2], [0.5, 0.02, 1e-3]
    groups = [MachineGroup(pick([1, 2, 3]), *map(pick, rates), *pick([(0, 0), (0, 0), (1e-3, 0.1)])) for _ in range(3)]
    sizes = [(pick([0, 3, 10, 17]), group.derating_rate) for group in groups]
    ratings = tuple(Rating(mw, pick([0, mw // 2, mw]) if is_derated else 0) for mw, is_derated in sizes)
    coupling = {"common_cause_rate": pick([1e-9, 1e-4, 1])} if method is CommonCauseMethod else COUPLINGS[method]
    system = PowerSystem.without_overhauls(Plant(Fleet(tuple(groups), **coupling), ratings), LOAD)
    (found,), (expected,) = (assess(system, each).capacity.tables for each in (method, FullChainMethod))
    for column in ("capacity", "probability", "frequency", "cumulative_frequency"):
        assert getattr(found, column) == exactly(getattr(expected, column), 1e-10), column


@pytest.mark.parametrize("method", WITHOUT_STATES)
def test_they_say_what_the_chain_says_of_each_machine(method):
    plant = plant_of(**COUPLINGS[method])
    found, chain = (assess(PowerSystem.without_overhauls(plant, LOAD), each) for each in (method, FullChainMethod))
    removals = [Removal(group) for group in range(6)]
    assert found.eens_caused_mwh == exactly(chain.eens_caused_mwh, 1e-9)
    assert found.capacity_credits_mw(removals) == exactly(chain.capacity_credits_mw(removals), 1e-8)
    assert found.capacity.machines_working == exactly(chain.capacity.machines_working, 1e-10)
    states = plant.states
    failed = [states.marginal(plant.state_probabilities, i) @ own.failed for i, own in enumerate(states.groups)]
    assert [own.failed for own in found.capacity.machine_probabilities] == exactly(failed / plant.counts, 1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_a_period_has_its_own_capacities_as_well_as_its_own_counts(method):
    plant = plant_of(**COUPLINGS[method])
    other_ratings = tuple(Rating(running - 2 + i, derated // 2) for i, (running, derated) in enumerate(plant.ratings))
    for other_counts in (plant.counts, plant.all_in_service.without_one(3).counts):
        periods = [
            Period(plant.all_in_service, np.array([0, 1, 4])),
            Period(Configuration(other_counts, other_ratings), np.array([2, 3, 5])),
        ]
        whole = assess(PowerSystem(plant, LOAD, periods), method)

        def part(configuration, steps, firm_mw=0):
            alone = Plant(plant.fleet, configuration.ratings).with_only(configuration.counts)
            return assess(PowerSystem.without_overhauls(alone, LoadSeries(LOAD.mw[steps] - firm_mw)), FullChainMethod)

        parts = [part(*period) for period in periods]
        assert whole.indices.lole_h == exactly(sum(own.indices.lole_h for own in parts), 1e-10)
        assert whole.indices.eens_mwh == exactly(sum(own.indices.eens_mwh for own in parts), 1e-10)
        assert whole.capacity.mean_mw == exactly(np.mean([own.capacity.mean_mw for own in parts]), 1e-10)
        (credit,) = whole.capacity_credits_mw([Removal(1)])
        replaced = [part(configuration.without_one(1), steps, credit) for configuration, steps in periods]
        assert sum(own.indices.eens_mwh for own in replaced) == exactly(whole.indices.eens_mwh, 1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_the_method_that_suits_the_coupling_is_chosen(method):
    assert type(choose_method(PowerSystem.without_overhauls(plant_of(10, **COUPLINGS[method]), LOAD))) is method


def test_a_few_coupled_machines_get_the_chain():
    assert (
        type(choose_method(PowerSystem.without_overhauls(plant_of(3, **COUPLINGS[SharedCrewsMethod]), LOAD)))
        is FullChainMethod
    )


@pytest.mark.parametrize("method", WITHOUT_STATES)
@pytest.mark.parametrize(
    "coupling", [{"crews": 2}, COUPLINGS[SharedCrewsMethod] | COUPLINGS[CommonCauseMethod]], ids=str
)
def test_a_method_takes_no_system_with_a_feature_that_it_does_not_model(method, coupling):
    with pytest.raises(TypeError, match="does not apply"):
        assess(PowerSystem.without_overhauls(plant_of(**coupling), LOAD), method)


def test_another_load_is_assessed_on_the_same_tables():
    plant, load = plant_of(), LoadSeries(LOAD.mw * 0.9)
    first = assess(PowerSystem.without_overhauls(plant, LOAD))
    second = first.with_load(load, load_levels(0.05))
    assert second.capacity.tables is first.capacity.tables
    assert second.indices.eens_mwh == assess(PowerSystem.without_overhauls(plant, load, 0.05)).indices.eens_mwh
    assert second.indices.eens_mwh < first.indices.eens_mwh


@pytest.mark.parametrize("method", METHODS)
def test_an_assessment_can_be_sent_to_another_process(method):
    assessment = assess(PowerSystem.without_overhauls(plant_of(**COUPLINGS[method]), LOAD), method)
    lolf = assessment.indices.lolf
    assert pickle.loads(pickle.dumps(assessment)).indices.lolf == lolf
