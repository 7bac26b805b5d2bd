import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from reliagui.core.problems import TooLarge
from reliagui.solvers.adequacy.chain.states import FleetStates
from reliagui.solvers.adequacy.chain.steady_state import steady_state as steady_state_of
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.markov import iterative, transient
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.gth import steady_state
from tests.helpers import exactly


def birth_and_death(up, down):
    steps = np.arange(len(up))
    return Chain.of(len(up) + 1, [*steps, *(steps + 1)], [*(steps + 1), *steps], [*up, *down])


def random_chain(seed, size, density, decades=2):
    random = np.random.default_rng(seed)
    sources, targets = np.nonzero(random.random((size, size)) < density)
    return Chain.of(size, sources, targets, 10 ** random.uniform(-decades, 0, len(sources)))


def generator(chain):
    return chain.dense() - np.diag(chain.leaving)


def test_tiny_probabilities_are_right_in_their_own_digits():
    probabilities = birth_and_death([1e-3] * 99, [1] * 99).long_run()
    assert probabilities == exactly(0.999 * 1e-3 ** np.arange(100.0))


def test_two_wells_with_a_barrier_below_the_range_of_floats():
    probabilities = birth_and_death([1e-9] * 60 + [1] * 60, [1] * 60 + [1e-9] * 60).long_run()
    assert probabilities[[0, -1]] == exactly([0.5 * (1 - 1e-9)] * 2)


@given(st.integers(0, 10**6), st.integers(2, 150))
def test_each_state_of_a_stiff_chain_balances(seed, size):
    chain = random_chain(seed, size, min(1, 8 / size), decades=14)
    probabilities = chain.long_run()
    assert probabilities.min() >= 0
    assert probabilities.sum() == exactly(1)
    assert probabilities @ chain.dense() == exactly(probabilities * chain.leaving)


@given(st.integers(0, 10**6))
def test_the_long_run_is_the_limit_from_the_start_whatever_the_classes(seed):
    chain = random_chain(seed, 9, 0.16, decades=1)
    assert chain.long_run(0) == pytest.approx(expm(generator(chain) * 1e6)[0], abs=1e-7)


def test_a_batch_agrees_with_single_solves():
    chains = [random_chain(seed, 6, 1, decades=12) for seed in range(4)]
    batch = steady_state(np.array([chain.dense() for chain in chains]))
    assert batch == exactly(np.array([chain.long_run() for chain in chains]))


@given(st.integers(0, 10**6), st.sampled_from([0, 0.2]))
def test_each_draw_has_the_figures_of_its_own_chain(seed, share_of_zeros):
    """With any classes, parallel transitions, self-loops, and rates that are 0 in some draws only."""
    random = np.random.default_rng(seed)
    size, count = int(random.integers(1, 8)), int(random.integers(0, 16))
    sources, targets = random.integers(size, size=(2, count))
    rates = 10 ** random.uniform(-12, 0, (5, count)) * (random.random((5, count)) >= share_of_zeros)
    failed, start = random.random(size) < 0.3, int(random.integers(size))

    def figures(chain):
        probabilities = chain.long_run(start)
        return [
            chain.leaving,
            probabilities,
            chain.mean_time_to(failed, start),
            chain.frequency_into(failed, probabilities),
            transient.over_time(chain, start, 5000, 2, np.eye(size)),
            transient.mean_over(chain, start, 5000),
        ]

    together = figures(Chain.of(size, sources, targets, rates))
    for draw, own_rates in enumerate(rates):
        for found, expected in zip(together, figures(Chain.of(size, sources, targets, own_rates)), strict=True):
            assert found[draw] == exactly(expected, 1e-10)


def test_the_frequency_of_failure_of_a_repaired_pair():
    pair = birth_and_death([2e-9, 1e-9], [1, 1])
    assert pair.frequency_into(np.array([False, False, True]), pair.long_run()) == exactly(2e-18 / (1 + 2e-9))


def test_mean_time_to_failure():
    pair = birth_and_death([2e-9, 1e-9], [1, 1])
    assert pair.mean_time_to(np.array([False, False, True])) == exactly((3e-9 + 1) / 2e-18)
    assert Chain.of(3, [0, 0], [1, 2], [1, 3]).mean_time_to(np.array([False, False, True])) == math.inf


def test_forty_stiff_years():
    chain = birth_and_death([1e-9, 1e-9], [1e5, 0])
    lost = transient.over_time(chain, 0, 350_400, 10, np.eye(3))[-1, 2]
    assert lost == exactly(1e-23 * (350_400 - 1e-5), 1e-11)


@pytest.mark.parametrize("size", [40, 1200])
def test_far_states_keep_their_digits_at_short_times(size):
    counts = transient.over_time(birth_and_death([1] * (size - 1), [0] * (size - 1)), 0, 0.01, 2, np.eye(size)[:, :35])
    assert counts[-1] == exactly([math.exp(-0.01) * 0.01**k / math.factorial(k) for k in range(35)], 1e-11)


def test_a_large_stiff_chain_is_refused_over_time():
    with pytest.raises(TooLarge, match="1,000 states"):
        transient.over_time(birth_and_death([1] * 1100, [1e5] * 1100), 0, 1e5, 10, np.ones((1101, 1)))


def test_propagator_and_its_average():
    chain = random_chain(1, 5, 0.7)
    ahead, average = transient.propagator(chain.dense(), np.array([0.3, 40.0]))
    assert ahead[1] == exactly(expm(generator(chain) * 40), 1e-11)
    assert average[1] @ generator(chain) * 40 == pytest.approx(ahead[1] - np.eye(5), abs=1e-12)


def test_rising_times_agree_with_a_propagator_for_each():
    rates = np.array([random_chain(seed, 5, 0.7, decades=12).dense() for seed in range(3)])
    times = np.outer([1.0, 2, 3, 5, 7, 12], [1, 1, 8760])
    found, expected = transient.propagator_at_rising_times(rates, times), transient.propagator(rates, times)
    assert np.array(found) == exactly(np.array(expected), 1e-11)


@pytest.mark.parametrize(("shared", "common_cause", "derated"), [(False, 0, 0), (True, 1e-6, 0), (False, 1e-5, 2)])
def test_iteration_agrees_with_elimination_in_every_state(shared, common_cause, derated):
    groups = [MachineGroup(1 + i % 2, 1e-6 * (i + 1), 0.3 / (i + 1), 0.01 * (i < derated), 0.1) for i in range(8)]
    states = FleetStates(Fleet(tuple(groups), 2, shared, common_cause))
    assert states.size > 1000
    assert steady_state_of(states) == exactly(states.chain.long_run())


def test_a_solver_that_has_not_converged_gives_no_number(monkeypatch):
    monkeypatch.setattr(iterative, "MAX_ROUNDS", 1)
    with pytest.raises(iterative.NotConverged, match="did not converge"):
        steady_state_of(FleetStates(Fleet(tuple(MachineGroup(1, 1e-3 * (i + 1), 0.05) for i in range(14)), 5)))
