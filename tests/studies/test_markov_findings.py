import pytest

from tests.helpers import exactly, finding, finding_keys, findings, solved
from tests.studies.test_markov import chain

CYCLE = [("u", "d", "1 /yr"), ("d", "u", "10 h")]
ONCE_A_YEAR = {"per_yr": 8760 / 8770, "down_time_h": 10}


def model(*transitions, **more):
    return solved("markov", **chain(*transitions, **more))


@pytest.mark.parametrize(
    ("transitions", "failed", "verdict"),
    [
        (CYCLE, "d", "first_failure"),
        ([("n", "u", 1), ("n", "x", 1)], "x", "may_never_fail"),
        ([("u", "d", 0), ("d", "u", 1)], "d", "cannot_fail"),
        (CYCLE, "u", "starts_failed"),
        (CYCLE, "", "no_failed_state"),
        ([("a", "b", 1e-200), ("b", "a", 1), ("b", "x", 1e-200)], "x", "mttf_too_long"),
    ],
)
def test_the_verdict_at_its_edges(transitions, failed, verdict):
    assert finding_keys(model(*transitions, failed=failed))[0] == verdict


def test_a_system_that_fails_and_is_repaired():
    result = model(*CYCLE, failed="d")
    assert finding(result, "failure_frequency") == exactly(ONCE_A_YEAR | {"is_certain": True})
    assert findings(result) == (
        "The first failure comes after 1 year on average. "
        "In the long run the system fails about once a year, for 10 hours on average."
    )


def test_the_frequency_is_that_of_a_system_that_goes_on_being_repaired():
    result = model(("n", "u", 0.01), ("n", "x", 0.99), *CYCLE, failed="dx")
    assert finding(result, "failure_frequency") == exactly(ONCE_A_YEAR | {"is_certain": False})
    assert finding(result, "permanent_failure") == exactly({"probability": 0.99})


def test_a_system_that_is_lost_in_the_end_has_no_frequency():
    result = model(*CYCLE, ("d", "x", 1e-9), failed="dx")
    assert finding_keys(result) == ["first_failure", "permanent_failure", "final_states"]
    assert finding(result, "permanent_failure") == {"probability": 1}
    assert finding(result, "final_states") == {"states": ["x"]}


def test_a_system_that_is_mostly_failed_is_not_praised_for_failing_seldom():
    result = model(("u", "d", 1), ("d", "u", 1e-9), failed="d")
    assert finding(result, "mostly_failed")["availability"] == exactly(1e-9 / (1 + 1e-9))
    assert "failure_frequency" not in finding_keys(result)


def test_what_is_certain_in_a_chain_is_exactly_1():
    safe = solved("markov", **chain(("u", "v", "1 /yr"), ("v", "u", "1 /yr"), ("u", "d", 0), failed="d"))
    assert set(safe.failed_by[:, 1]) == set(safe.failed_at[:, 1]) == {1}
    doomed = chain(("u", "d", "1 /yr"), ("d", "e", "1 /yr"), ("e", "d", "10 h"), failed="de")
    lost = solved("markov", **doomed | {"mission_time": "100 yr"})
    assert (lost.long_run_unavailability, lost.unreliability, lost.unavailability) == (1, 1, 1)


@pytest.mark.parametrize(
    ("rate", "failed", "is_doubted"),
    [(3.4, "d", True), (3.4, "", True), ("3.4 /h", "d", True), ("3.4 /h", "", False), ("3.4 /yr", "d", False),
     (1e-3, "d", False), (3.4, "u", False), (0, "d", False)],
)  # fmt: skip
def test_a_failure_rate_that_lacks_its_unit_is_doubted(rate, failed, is_doubted):
    result = solved("markov", **chain(("u", "d", "lam"), ("d", "u", 60), failed=failed, parameters={"lam": rate}))
    assert ("fast_failures" in finding_keys(result)) == is_doubted
    if is_doubted:
        assert finding(result, "fast_failures") == {"rates_per_h": {("u", "d"): 3.4}}
