import pytest

from tests.helpers import findings, solved
from tests.studies.test_markov import chain

CYCLE = [("u", "d", "1 /yr"), ("d", "u", "10 h")]


@pytest.mark.parametrize(
    ("transitions", "failed", "words"),
    [
        (CYCLE, "d", "In the long run it fails about once a year, for 10 hours on average."),
        (
            [("n", "u", 0.01), ("n", "x", 0.99), *CYCLE],
            "dx",
            "If it goes on failing and being repaired, it fails about once a year, for 10 hours on average. "
            "It ends up failed for good with a chance of 99 %.",
        ),
        ([*CYCLE, ("d", "x", 1e-9)], "dx", "It ends up failed for good. In the end it stays in the absorbing state"),
        ([("u", "d", 1), ("d", "u", 1e-9)], "d", "In the long run it works only 1e-7 % of the time."),
        ([("n", "u", 1), ("n", "x", 1)], "x", "may never fail"),
        ([("u", "d", 0), ("d", "u", 1)], "d", "No failed state can be reached"),
        (CYCLE, "u", "The initial state is itself failed"),
        (CYCLE, "", "No state is marked as failed"),
        ([("a", "b", 1e-200), ("b", "a", 1), ("b", "x", 1e-200)], "x", "too long to calculate with"),
    ],
)
def test_a_chain_at_its_edges(transitions, failed, words):
    assert words in findings(solved("markov", **chain(*transitions, failed=failed)))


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
    assert ('three times a day by "u" → "d" (3.4 /h)' in findings(result)) == is_doubted
