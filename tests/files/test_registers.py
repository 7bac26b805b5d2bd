import datetime
import json

import openpyxl
import pytest

import reliagui
from reliagui.files.importers.lives import LIFE_DATA, REMOVED, read_lives
from reliagui.files.importers.machines.reader import MACHINES
from reliagui.files.importers.outage_log.event_words import usual_kind
from reliagui.files.importers.outage_log.reader import OUTAGE_LOG, read_log
from reliagui.files.importers.registry import recognise
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.project.project import Project
from reliagui.studies.records.outage_log.conversions import station_from
from tests.helpers import exactly, example, run, solved

HEAD = "Unit,Type,Start,End"
TRIP = {"unit": "G1", "kind": "forced", "start": "2023-03-14 18:30", "end": "2023-03-16 00:00"}


def book(*lines):
    return book_from("\n".join(lines).encode())


def log(*lines, **answers):
    return read_log(book(*lines), Answers(**answers))


def lives(*lines, **answers):
    return read_lives(book(*lines), Answers(**answers))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start,End", "2023-03-14T18:30:00Z,2023-03-16T01:00:00+01:00"),
        ("Start of Event,End of Event", "03/14/2023 6:30 PM,03/15/2023 24:00"),
        ("From,To", "14.03.23 18:30,16.3.23"),
        ("Date out,Date in", "14-Mar-2023 18:30,16 March 2023"),
        ("Start date,Start time,End date,End time", "14/03/2023,18:30,15/03/2023,24:00"),
        ("Start date,Time,End date,Time", "20230314,1830,20230315,2400"),
        ("Date off,Time off,Date on,Time on", "14/03/2023,18:30,15/03/2023,24:00"),
        (
            "Date of tripping,Time of tripping,Date of revival,Time of revival",
            "14.3.23,1830,15.3.23,2400",
        ),
        ("Date,Time,Date,Time", "14/03/2023,18:30,15/03/2023,24:00"),
        ("Out of service,Returned to service", "2023-03-14 18:30,2023-03-16"),
        ("Stopped,Restarted", "2023-03-14 18:30,2023-03-16"),
        ("Stopped,Started", "2023-03-14 18:30,2023-03-16"),
        ("Started,Stopped", "2023-03-14 18:30,2023-03-16"),
        ("Start,Stop", "2023-03-14 18:30,2023-03-16"),
        ("Stop date,Stop time,Start date,Start time", "14/03/2023,18:30,15/03/2023,24:00"),
        ("Start,End", "44999.7708333,45001"),
        ("Date,Time,Duration (h)", "2023-03-14,18:30,29.5"),
        ("Outage start,Duration", "2023-03-14 18:30,29:30"),
        ("Start,Duration", "2023-03-14 18:30,1 d 5 h 30 min"),
        ("Start,End,Duration (min)", "2023-03-14 18:30,,1770"),
        ("Unavailability period", "14.03.2023 18:30 - 16.03.2023 00:00 (CET/CEST)"),
    ],
)
def test_the_times_of_an_event_are_read_however_they_are_kept(headings, cells):
    lines = ["Outages", "", f"Unit,Event type,{headings}", f"G1,U1,{cells}", "Total,,,"[: 5 + headings.count(",")]]
    assert recognise(book(*lines), Answers()) is OUTAGE_LOG
    assert log(*lines).checked() == [TRIP]


def test_an_end_that_is_only_a_time_follows_the_start():
    reading = log("Unit,Type,Date,Start time,End time", "G1,RS,2023-03-14,22:00,06:00", "G1,RS,2023-03-15,08:00,09:00")
    assert [event["end"] for event in reading.checked()] == ["2023-03-15 06:00", "2023-03-15 09:00"]


@pytest.mark.parametrize("end", ["", "open", "n/a", "9999-12-31", "31/12/9999 00:00"])
def test_an_open_event_has_no_end(end):
    assert "end" not in log(HEAD, f"G1,U1,2023-03-14,{end}").checked()[0]


def test_day_and_month_are_asked_about_unless_a_date_proves_them():
    lines = [HEAD, "G1,U1,03/04/2023 08:00,05/04/2023 08:00"]
    assert "--date-order" in log(*lines).obstacles[0].flags
    assert log(*lines, date_order="mdy").checked()[0]["end"] == "2023-05-04 08:00"
    assert log(*lines, "G1,PO,01/06/2023,25/06/2023").checked()[0]["end"] == "2023-04-05 08:00"


def test_whole_days_can_include_the_end_date():
    lines = [HEAD, "G1,U1,2023-03-14,2023-03-14"]
    assert "no times" in " ".join(log(*lines).notes)
    assert log(*lines, whole_days=True).checked()[0]["end"] == "2023-03-15 00:00"


def test_codes_and_words_have_their_usual_meaning():
    meanings = {
        "forced": "U1,u2,U3,D1,D2,D3,Forced outage,Unplanned maintenance,non-scheduled,Trip,A54,U1 - Immediate",
        "failed_start": "SF,Startup failure,Failed start,failed_start,Failure to start",
        "planned": "PO,PE,MO,ME,PD,DP,D4,DM,Planned,Maintenance,Overhaul",
        "reserve": "RS,Reserve shutdown,Standby",
        "": "MB,Outage,Planned repair of fault,",
    }
    for kind, own in meanings.items():
        assert [word for word in own.split(",") if usual_kind(word) != kind] == []


def test_own_words_are_asked_about_once():
    lines = [HEAD, *(f"G1,{word},2023-03-14,2023-03-15" for word in ("Avarie", "avarie", "Test", "NC"))]
    assert 'meant by "Avarie", "avarie" and "Test"' in str(log(*lines).obstacles[0])
    reading = log(*lines, kinds={"AVARIE": "forced", "Test": "skip"})
    assert [event["kind"] for event in reading.checked()] == ["forced", "forced"]
    assert 'Left out 1 row ("Test"): 4.' in reading.notes


@pytest.mark.parametrize(
    "headings",
    [
        "MRID,Version,Status,Type,AreaTypeCode,UnitName,ProductionType,StartOutage,StartTS,EndTS,"
        "InstalledCapacity,AvailableCapacity",
        "InstanceCode,Version,Status,Type,AreaTypeCode,AssetName,AssetType,StartOutage(UTC),StartTimeSeries(UTC),"
        "EndTimeSeries(UTC),InstalledCapacity[MW],AvailableCapacity[MW]",
    ],
)
def test_only_the_last_version_of_an_event_counts(headings):
    def row(code, version, status, first, last, mw=0, area="BZN"):
        times = ",".join(f"2023-01-{day:02} 00:00:00.000" for day in (1, first, last))
        return f"{code},{version},{status},Forced,{area},G1,Gas,{times},400,{mw}"

    kept = [row("a", 10, "Active", 1, 3), row("a", 10, "Active", 3, 5, 150), row("a", 10, "Active", 1, 3, area="CTA")]
    gone = [row("a", 9, "Active", 1, 9), row("b", 1, "Active", 11, 12), row("b", 2, "Cancelled", 11, 12)]
    reading = log(headings, *kept, *gone, row("c", 1, "Withdrawn", 20, 21))
    assert [(event["end"][:10], event.get("available")) for event in reading.checked()] == [
        ("2023-01-03", None),
        ("2023-01-05", 150),
    ]
    assert reading.case["units"] == [{"name": "G1", "capacity": 400}]
    assert "Left out 2 rows (cancelled or withdrawn): 7 and 8." in reading.notes


def test_a_derating_needs_its_megawatts_and_a_capacity():
    assert "is a derating" in str(log(HEAD, "G1,D1,2023-03-14,").problems[0])
    lines = [f"{HEAD},MW lost", "G1,D1,2023-03-14,,30", "G1,U1,2023-03-15,,100"]
    assert "--capacity" in log(*lines).obstacles[0].flags
    assert [event.get("available") for event in log(*lines, capacities={"G1": "100"}).checked()] == [70, None]


def test_units_of_one_name_are_told_apart_by_their_plant():
    rows = [f"{unit},U1,2023-03-14," for unit in ("North,1", "South,1", "south,1")]
    assert [unit["name"] for unit in log(f"Plant,{HEAD}", *rows).case["units"]] == ["North 1", "South 1"]


def test_a_first_column_of_names_is_the_unit_whatever_its_heading_or_its_accents():
    rows = [f"{unit},U1,2023-03-14," for unit in ("Caf\u00e9", "Cafe\u0301", "B", "B")]
    assert [unit["name"] for unit in log("Who,Type,Start,End", *rows).case["units"]] == ["Café", "B"]


def test_a_bad_row_is_named_and_kept_for_the_window():
    reading = log(HEAD, "G1,U1,2023-03-14,2023-03-13", "G1,U1,2023-02-30,", ",U1,2023-03-14,")
    assert [problem.place for problem in reading.problems] == [
        'row 2 "G1", column "End"',
        'row 3 "G1", column "Start"',
        'row 4, column "Unit"',
    ]
    assert reading.values[1]["start"] == "2023-02-30 ?"


def test_a_workbook_has_real_dates_and_its_units_on_another_sheet(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Unit", "Capacity (MW)"], ["G1", 80], ["Quiet", 20]):
        workbook.active.append(row)
    events = workbook.create_sheet("Log")
    events.append(["Unit", "Kind", "Start date", "Start time", "Duration"])
    events.append(["G1", "Trip", datetime.date(2023, 3, 14), datetime.time(18, 30), datetime.timedelta(hours=29.5)])
    workbook.save(tmp_path / "log.xlsx")
    with pytest.warns(UserWarning) as notes:
        (study,) = reliagui.load(tmp_path / "log.xlsx")
    assert (study.typed["events"], [unit.capacity for unit in study.units]) == ([TRIP], [80, 20])
    assert any("2023-03-14 to 2023-03-16, with its start and end taken" in str(note.message) for note in notes)


def test_the_command_line_takes_a_period_and_every_answer(capsys, tmp_path):
    (path := tmp_path / "log.csv").write_text("Who,What,When,How long,Left\nG1,x,03/04/2023,10,25\n")
    columns = [f"--column={pair}" for pair in ("unit=Who", "kind=What", "start=When", "duration=How long")]
    answers = [
        "--column=available=Left",
        "--unit=How long=d",
        "--kind=x=forced",
        "--capacity=G1=100",
        "--date-order=dmy",
    ]
    status, out, _ = run(capsys, path, "--json", "--from=2023-04-01", "--to=1.5.2023", *columns, *answers)
    assert (status, json.loads(out)["studies"][0]["results"]["pooled"]["efor"]) == (0, exactly(0.25))
    assert "--from: none of the files" in run(capsys, example("station", "Three").path, "--from=2023-01-01")[2]


def test_an_exported_log_reads_back(capsys, tmp_path):
    path = example("outage_log", "outage log").path
    run(capsys, path, "--case=2021 to 2023", "--xlsx", tmp_path / "a.xlsx")
    again = run(capsys, tmp_path / "a.xlsx", "--from=2021-01-01", "--to=2024-01-01", "--json")[1]
    assert (
        json.loads(again)["studies"][0]["results"]
        == json.loads(run(capsys, path, "--json")[1])["studies"][0]["results"]
    )


def test_a_table_of_machines_with_dates_stays_one():
    assert recognise(book("Unit,Type,Start,End,MW,FOR,Age,Status", "A,Gas,1990,2030,5,0.1,3,on"), Answers()) is MACHINES


@pytest.mark.parametrize(
    "lines",
    [
        ["Age (yr),Failed,Count", "3,yes,", "5,no,2"],
        ["Years in service,Status,Qty", "3,F,", "5,S,2"],
        ["Age,Censored,Count", "3 yr,0,", "5 years,1,2"],
        ["Age (yr),Failed,Count", "3,x,", "5,,2"],
    ],
)
def test_ages_are_read_with_their_outcome(lines):
    assert recognise(book(*lines), Answers()) is LIFE_DATA
    assert lives(*lines).checked() == [{"age": "3 yr", "failed": True}, {"age": "5 yr", "count": 2}]


def test_ages_alone_are_asked_about():
    assert "--kind" in lives("Age (h)", "5").obstacles[0].flags
    assert "no unit" in str(lives("Age,Failed", "5,yes").obstacles[0])


def test_dates_give_ages_up_to_the_end_of_the_record():
    lines = ["Serial,Installed,Removed", "a,2021-01-01,2022-01-01", "b,2021-01-01,", "c,2022-01-01,2025-06-01"]
    assert REMOVED in str(lives(*lines).obstacles[0])
    assert lives(*lines, "d,2024-01-01,", kinds={REMOVED: "failed"}, last_date="2023-01-01").checked() == [
        {"age": "1 yr", "failed": True, "label": "a"},
        {"age": "2 yr", "label": "b"},
        {"age": "1 yr", "label": "c"},
    ]
    reading = lives("Install date,Failure date", "2021-01-01,2022-01-01", "2021-07-02 12:00,")
    assert reading.checked() == [{"age": "1 yr", "failed": True}, {"age": "0.5 yr"}]
    assert "up to 2022-01-01, the latest date" in reading.notes[0]


def test_a_register_with_headings_of_its_own_is_asked_for_its_start():
    lines = ["Plant item,Sort,Went,Regained,Cost", "G1,forced,2023-03-14 18:30,2023-03-16,45000"]
    assert recognise(book(*lines), Answers()) is OUTAGE_LOG
    (question,) = log(*lines).obstacles
    assert str(question).endswith('the start; there are dates in column "Went" and column "Regained"')


def test_two_columns_of_dates_alone_make_no_register():
    assert recognise(book("Built,Rewound,MW", "1980-03-14,2003-03-16,60"), Answers()) is MACHINES


def test_ends_that_lack_the_time_that_starts_have_are_pointed_out():
    reading = log("Unit,Type,Start,Time,End,Clock", "G1,U1,2023-03-14,18:30,2023-03-16,09:00")
    assert any("use it as the end time" in note for note in reading.notes)


def test_failures_without_a_column_of_dates_are_one_question():
    rows = ["2001-03-15,2012-05-20,failed", "2001-03-15,2015-05-20,failed"]
    reading = lives("Installed,Gone,Reason", *rows)
    assert not reading.problems and 'there are dates in column "Gone"' in str(*reading.obstacles)
    assert [item["failed"] for item in lives("Fitted,Taken out,Why", *rows).checked()] == [True, True]


def test_a_unit_keeps_its_commonest_spelling_whatever_stands_before_its_number():
    names = ["dg 6", "DG6", "DG-6", "DG6", "G1-11", "G11-1"]
    reading = log(HEAD, *(f"{name},Trip,2023-03-1{day},2023-03-2{day}" for day, name in enumerate(names)))
    assert [unit["name"] for unit in reading.case["units"]] == ["DG6", "G1-11", "G11-1"]
    assert '"DG-6" as "DG6" and "dg 6" as "DG6"' in " ".join(reading.notes)


def test_a_plant_list_gives_site_ratings_in_its_own_spelling(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append([*HEAD.split(","), "MW lost"])
    workbook.active.append(["DG6", "Trip", "2023-03-14", "2023-03-16", 8])
    plant = workbook.create_sheet("Plant")
    for row in (["Set", "Site rating (kW)"], ["DG 6", 8000], ["Total", 8000]):
        plant.append(row)
    workbook.save(path := tmp_path / "register.xlsx")
    reading = read_log(book_from(path.read_bytes()), Answers())
    assert (reading.obstacles, reading.case["units"]) == ([], [{"name": "DG6", "capacity": 8}])


@pytest.mark.parametrize(("later", "is_doubted"), [("G1", True), ("G2", False)])
def test_an_event_that_was_never_closed_is_named(later, is_doubted):
    reading = log(HEAD, "G1,Trip,2023-03-14,tbc", f"{later},Trip,2023-09-14,2023-09-16")
    assert "No end is given in row 2. Such an event lasts to the end of the period." in reading.notes
    (report,) = Project({"outage_log": [{"name": "Log", **reading.case, "events": reading.values}]}).reports()
    assert ("event_without_end" in [note.key for note in report.findings()]) == is_doubted


def test_making_a_station_repeats_the_doubt_about_an_open_event():
    reading = log(
        f"{HEAD},Capacity", "G1,Trip,2023-01-01,2023-01-02,5", "G1,Trip,2023-03-14,,5", "G1,Trip,2023-09-14,,5"
    )
    result = solved("outage_log", **reading.case, events=reading.values)
    assert "row 2 (G1)" in station_from(result, pooled=False)[1]


@pytest.mark.parametrize(
    ("plants_in_log", "capacities"),
    [(["North", "South"], {"North 1": 60, "South 1": 25}), (["North"], {"1": 60, "South 1": 25})],
)
def test_a_list_of_units_tells_units_of_one_name_apart_by_their_plant(tmp_path, plants_in_log, capacities):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Plant", *HEAD.split(",")])
    for plant in plants_in_log:
        workbook.active.append([plant, "1", "Trip", "2023-03-14", "2023-03-16"])
    units = workbook.create_sheet("Units")
    for row in (["Plant", "Unit", "Capacity (MW)"], ["North", "1", 60], ["South", "1", 25]):
        units.append(row)
    workbook.save(path := tmp_path / "register.xlsx")
    reading = read_log(book_from(path.read_bytes()), Answers())
    assert {unit["name"]: unit.get("capacity") for unit in reading.case["units"]} == capacities
