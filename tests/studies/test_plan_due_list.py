import datetime
import random
from collections import Counter

import pytest
from dateutil.relativedelta import relativedelta

from reliagui.studies.protection.test_plan.report import report
from tests.fleets import distinct_lines, line, planned
from tests.helpers import finding, page

AS_OF = datetime.date(2026, 1, 1)


def due_list(result):
    (table,) = page(result, "Due list")
    return [dict(zip((column.label for column in table.columns), row, strict=True)) for row in table.rows]


def one_line(last_tested, every="4 yr", **more):
    result = planned([line(last_tested=last_tested, **more)], 30, intervals=[every], as_of=AS_OF)
    return [(row["Protection"], row["Due"], row["Planned"], row["Status"]) for row in due_list(result)]


def test_the_backup_falls_half_an_interval_after_the_primary():
    assert one_line("2023-03-01") == [
        ("Primary", "2027-03-01", "2027-03-01", ""),
        ("Back-up", "2029-03-01", "2029-03-01", ""),
    ]
    assert [row[:2] for row in one_line("2025-03-01")] == [("Back-up", "2027-03-01"), ("Primary", "2029-03-01")]


def test_a_test_is_overdue_from_the_day_after_it_is_due():
    assert one_line("2022-01-01")[0] == ("Primary", "2026-01-01", "2026-01-01", "")
    assert one_line("2021-12-31")[0] == ("Primary", "2025-12-31", "2026-01-01", "OVERDUE")
    assert [row[2:] for row in one_line("2019-06-01", primary="Old")] == [
        ("2026-01-01", "OVERDUE, past its limit"),
        ("2026-01-01", "OVERDUE"),
    ]


def test_the_backups_limit_counts_from_the_test_that_the_interval_in_use_implies():
    rows = one_line("2022-06-01", every="6 yr", primary="Old", interval="4 yr")
    assert rows[1][:2] == ("Back-up", "2030-06-01")


def test_a_campaign_is_spread_over_the_years():
    result = planned([line(count=12, last_tested="2025-12-01")], 6, intervals=["4 yr"], as_of=AS_OF)
    assert result.schedule.workload_as_due.tolist() == [0, 12, 0, 12, 0]
    assert result.schedule.workload.tolist() == [6] * 5
    assert page(result, "Workload by year")[1].values == {
        "busiest": 6,
        "busiest_as_due": 12,
        "years_over_budget": [],
        "overdue": 0,
    }
    assert Counter(row["Status"] for row in due_list(result)) == {"brought forward": 12, "": 12}


def test_repeats_are_levelled_where_the_next_tests_cannot_move():
    result = planned([line(count=6, last_tested="2022-01-01")], 3, intervals=["4 yr"], as_of=AS_OF)
    assert result.schedule.workload_as_due.tolist() == [6, 0, 6, 0, 6]
    assert result.schedule.workload.tolist() == [6, 0, 6, 3, 3]


def test_a_backlog_that_cannot_be_levelled_is_named():
    result = planned([line(count=4, last_tested="2010-01-01")], 2, intervals=["4 yr"], as_of=AS_OF)
    workload = page(result, "Workload by year")[1].values
    assert (workload["years_over_budget"][0], workload["overdue"]) == (1, 8)
    assert finding(result, "overdue") == {"tests": 8, "past_limit": 0}


@pytest.mark.parametrize("seed", range(6))
def test_nothing_is_put_off_and_the_workload_is_that_of_the_list(seed):
    draw = random.Random(seed)
    lines = [
        row | {"last_tested": AS_OF - datetime.timedelta(draw.randrange(2500)), "interval": f"{draw.randint(2, 7)} yr"}
        for row in distinct_lines(50, seed)
    ]
    schedule = planned(lines, 26, as_of=AS_OF).schedule
    assert len(schedule.tests) == 100
    for test in schedule.tests:
        assert AS_OF <= test.planned <= max(AS_OF, min(test.due, test.limit or test.due))
    assert schedule.workload.max() <= schedule.workload_as_due.max()
    expected = Counter()
    for test in schedule.tests:
        months = round(test.interval / 730)
        assert test.planned < test.following <= test.planned + relativedelta(months=months)
        expected.update([test.planned.year, *(test.following.year + n * months // 12 for n in range(30))])
    assert schedule.workload.tolist() == [expected[2026 + year] for year in range(schedule.years)]


def test_without_an_as_of_date_the_file_alone_decides():
    result = planned([line("A", last_tested="2011-05-01"), line("B", last_tested="2012-07-09"), line("C")], 1)
    (table,) = page(result, "Due list")
    assert table.title == "Due list as of 2012-07-09"
    assert "no date of last test" in [row["Status"] for row in due_list(result)]


@pytest.mark.parametrize("every", ["1 h", "10 d", "7 mo", "3 yr", "100 yr"])
def test_without_any_date_there_are_only_years(every):
    result = planned([line(count=6)], 1e6, intervals=[every])
    assert min(row["Year"] for row in due_list(result)) >= 1
    assert "Planned" not in due_list(result)[0]
    if every != "100 yr":
        assert result.schedule.workload.mean() == pytest.approx(result.tests_per_yr, rel=0.1)


def test_a_repeat_that_only_staggers_is_not_called_necessary():
    result = planned([line(count=3, last_tested="2020-01-01")], 6, intervals=["1 yr"], as_of=AS_OF)
    assert finding(result, "catching_up") == {"first_year_tests": 9, "may_wait": 3}
    (table,) = page(result, "First year")
    assert Counter((row[0], row[-1]) for row in table.rows) == {
        ("2026-01-01", "overdue"): 6,
        ("2026-07-01", "may wait"): 3,
    }


@pytest.mark.parametrize(("every", "last_tested"), [("6 mo", "2020-01-01"), ("1 yr", "2025-09-01")])
def test_no_test_may_wait_that_its_interval_needs(every, last_tested):
    result = planned([line(last_tested=last_tested)], 4, intervals=[every], as_of=AS_OF)
    assert not any(map(result.schedule.may_wait, result.schedule.tests))


def test_a_fault_reveals_a_failed_backup_and_page_1_says_so():
    """Either failure then lasts until the next fault, so both miss 2·λ²/faults a year, and not λ²·interval/2."""
    relays = [{"name": "Mid", "failure": "100 yr"}]
    result = planned([line(faults="10 /yr")], 1, intervals=["12 yr"], relays=relays)
    assert result.both_miss_per_yr == pytest.approx(2 * 0.01**2 / 10, rel=0.05)
    assert report(result).assumptions[0].key == "faults_reveal_backup"
