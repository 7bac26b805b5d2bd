import numpy as np
import pytest

from reliagui.core.formatting import how_often
from reliagui.solvers.adequacy.assessment import METHODS
from reliagui.studies.station import ranking
from reliagui.studies.station.report.pages import report
from tests.helpers import exactly, finding, finding_keys, findings, machine, page, solved


def said(*machines, **more):
    return findings(solved("station", machines=list(machines), **more))


def unit(name, capacity=100, share="8 %", repair="100 h", **more):
    return {"name": name, "capacity": capacity, "forced_outage_rate": share, "repair": repair, **more}


@pytest.mark.parametrize(
    ("per_year", "words"),
    [
        (0, "never"),
        (1e-310, "practically never"),
        (1 / 154_819, "about once in 150,000 years"),
        (0.95, "about once in 1.1 years"),
        (1, "about once a year"),
        (1.05, "about once a year"),
        (1234, "about 1,200 times a year"),
    ],
)
def test_how_often(per_year, words):
    assert how_often(per_year) == words


@pytest.mark.parametrize(
    ("machines", "more", "words"),
    [
        ([unit("W", 2, "4 %", count=100)], {"load": 180, "repair_crews": 2}, "practically never carries 180 MW: only"),
        ([unit("G", share="75 %")], {"load": 100}, "carries 100 MW only 25 % of the time."),
        ([machine()], {"load": 60}, "cannot carry 60 MW about 8.7 times a year, for 10 hours on average."),
        ([machine()], {"load": 61}, "can never carry 61 MW: only 60 MW is installed."),
        ([machine(failure=0)], {"load": [61, 1, 1, 1]}, "for 1 hour on average. The peak is above the installed 60"),
        ([machine(failure=0)], {"load": 60}, "always carries 60 MW"),
        ([machine()], {"load": 0}, "always carries 0 MW"),
        ([machine(capacity=0)], {}, "No capacity is installed."),
    ],
)
def test_adequacy_at_its_edges(machines, more, words):
    assert words in said(*machines, **more)


@pytest.mark.parametrize(
    ("capacity", "load", "words"),
    [
        (100, "40 to 60 MW", "cannot carry 48.99 MW "),
        (100, 48.98979, "cannot carry 48.98979 MW "),
        (48.9897, "40 to 60 MW", "can never carry 48.9898 MW: only 48.9897 MW is installed."),
        (48.99, "40 to 60 MW", "cannot carry 48.9898 MW "),
        (12345, 12345.000123, "can never carry 12,345.0001 MW: only 12,345 MW is installed."),
        ("40 to 60 MW", None, "of the installed 48.99 MW is available"),
    ],
)
def test_a_median_is_quoted_to_four_digits_unless_they_would_hide_a_difference(capacity, load, words):
    assert words in said(unit("G", capacity), **({"load": load} if load else {}))


def test_equals_are_said_to_tie():
    alike = [unit("A", repair="10 h"), unit("B"), unit("C", repair="50 h")]
    assert finding(solved("station", machines=alike), "machines_lose_alike")["lost_mwh"] == exactly(70_080)
    assert "output is at A, B and C equally: 70,080 MWh a year each." in said(*alike, unit("small", 1))
    assert "The largest loss of output per machine is at A: " in said(unit("A"), unit("many", 50, count=9))


def test_machines_that_never_fail_are_not_ranked():
    result = solved("station", machines=[machine("A", failure=0), machine("B", 5, failure=0)])
    assert finding_keys(result) == ["availability", "no_load"]


def test_rows_that_never_wait_tie_under_priority():
    result = solved("station", machines=[unit("A"), unit("B"), unit("small", 1)], repair_crews=2)
    assert finding(result, "costliest_machine")["names"] == ["A", "B"]


def by_brute_force(capacities, load):
    """One crew by priority, machine by machine: the share failed and the EENS caused."""
    count, repair = len(capacities), 0.01
    down = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    rates = np.zeros((2**count, 2**count))
    for state, flags in enumerate(down):
        rates[state, state + (1 << np.flatnonzero(flags == 0))] = repair * 8 / 92
        rates[state, state & (state - 1)] += repair * (state > 0)
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(2**count)[0])
    short = np.maximum(load - (1 - down) @ capacities, 0)
    return chances @ down, 8760 * chances @ (down * np.minimum(short[:, None], capacities))


@pytest.mark.parametrize("most_states", [2**14, 0], ids=["one chain", "split groups"])
def test_like_rows_under_priority_have_their_own_figures(monkeypatch, most_states):
    monkeypatch.setattr(ranking, "MAX_STATES_BY_ROW", most_states)
    rows = [unit("Big", 175), unit("U1"), unit("U2", count=2), unit("U4"), unit("U5"), unit("U6"), unit("Aux", 5)]
    result = solved("station", machines=rows, repair_crews=1, load=400)
    failed, caused = by_brute_force(np.array([175, *[100] * 6, 5]), 400)
    table = {row[0]: row[1:] for row in page(result, "Costliest machine")[1].rows}
    for name, machines in {"Big": [0], "U1": [1], "U2": [2, 3], "U6": [6], "Aux": [7]}.items():
        assert table[name][::2] == [exactly(failed[machines].mean(), 1e-9), exactly(caused[machines].mean(), 1e-9)]
    assert finding(result, "costliest_machine") == {"names": ["U6"], "lost_mwh": exactly(876_000 * failed[6], 1e-9)}


def test_too_many_like_rows_keep_the_finding_and_say_what_is_left_out():
    result = solved("station", machines=[unit(f"W{n}", 2, "0.1 %") for n in range(400)], repair_crews=1)
    assert finding(result, "costliest_machine")["names"] == ["W399"]
    assert "one row with a count" in str(page(result, "Costliest machine")[0])


def test_the_table_has_the_verdicts_peak_and_firm_capacity():
    raw = {"machines": [unit("A", 63.8599, "1 %", count=4)], "load": 230.00004, "lole_target": "10 h"}
    result = solved("station", **raw)
    values = {row[0]: row[1] for row in page(result, "Load indices")[0].rows}
    assert (values["Largest peak within the LOLE target"], values["Firm capacity lacking"]) == (191.5, 38.43)
    assert finding(result, "target_remedy") == {"peak_mw": 191.5, "firm_mw": 38.43}
    assert result.largest_peak_mw == exactly(191.5797)


def test_a_flat_list_of_loads_has_a_mean_time_to_first_loss():
    rows = page(solved("station", machines=[machine()], load=[50] * 24), "Load indices")[0].rows
    assert rows[-1][:2] == ["Mean time to first loss", exactly(1000)]


def assumed(result):
    return {note.key: note.values for note in report(result).assumptions}


def test_faster_repair_helps_only_with_a_failure_rate_and_the_report_says_so():
    def station(repair, **failure):
        return solved(
            "station", machines=[{"name": "G", "count": 2, "capacity": 60, "repair": repair, **failure}], load=50
        )

    slow, fast = (station(repair, forced_outage_rate="5 %") for repair in ("100 h", "50 h"))
    assert (fast.lole_h, fast.lolf) == (exactly(slow.lole_h), exactly(2 * slow.lolf))
    assert assumed(slow)["forced_outage_rate_is_fixed"] == {"names": ["G"]}
    same, advised = (station(repair, failure="1900 h") for repair in ("100 h", "50 h"))
    assert same.lole_h == exactly(slow.lole_h)
    assert advised.lole_h < 0.3 * same.lole_h
    assert "forced_outage_rate_is_fixed" not in assumed(advised)


def test_only_rows_with_an_outage_rate_and_a_repair_time_are_named_as_fixed():
    rows = [unit("A"), machine("B"), {"name": "C", "capacity": 5, "forced_outage_rate": "1 %"}, unit("D", share=0)]
    assert assumed(solved("station", machines=rows))["forced_outage_rate_is_fixed"] == {"names": ["A"]}


def test_each_method_has_its_own_description():
    couplings = [{}, {"repair_crews": 1, "crew_rule": "shared"}, {"common_cause": "1 /yr"}, {"repair_crews": 1}]
    rows = [machine(f"G{size}", size) for size in range(1, 11)]
    results = [solved("station", machines=rows, **coupling) for coupling in couplings]
    assert {type(result.assessment.method) for result in results} == set(METHODS)
    assert len({report(result).method[1] for result in results}) == len(METHODS)
