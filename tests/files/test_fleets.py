"""Lists of machines in the forms in which they are published. The numbers are illustrative."""

import json

import pytest

from reliagui.core.problems import Refusal
from reliagui.files.tables.headings import heading_of
from tests.files.test_tables import reading
from tests.helpers import exactly, run, study


def banks(data, **answers):
    """Count, capacity, share of time failed and repair hours of each row."""
    machines = study("station", machines=reading(data, **answers).checked()).machines
    return [
        (m.count, m.capacity, exactly(m.group.independent_probabilities().failed), m.repair and exactly(1 / m.repair))
        for m in machines
    ]


def notes(data, **answers):
    return " ".join(reading(data, **answers).notes)


@pytest.mark.parametrize(
    "table",
    [
        "Gen No.,Gen Name,Min Cap,Max Cap,FOR\n1,A,30,80,0.04",
        "name,p_nom_min,p_nom,p_nom_max,p_max_pu,p_min_pu,forced_outage_rate\nA,10,80,900,0.9,0.2,0.04",
        "name,p_nom,min_up_time,min_down_time,FOR\nA,80,6,3,0.04",
        "Name,MW,FOR,Up time (h),Down time (h)\nA,80,0.04,6,3",
        "Name,MW,FOR,Down time (min)\nA,80,0.04,30",
        "Name,Capacity (min),Capacity (max),Capacity cost,EFORd (%)\nA,30,80,7,4",
        "Name,Capacity (MWh),Power (MW),Outage rate (%)\nA,320,80,4",
        "Name,Rating (MVA),MW,Planned outage rate (%),Forced outage rate (%)\nA,94,80,9,4",
        "Name,MW,FOR,MTTR (planned) (h),MTTR min,MTTR max\nA,80,0.04,300,2,90",
        "Name,MW,FOR,MTTF (h),MTTR (h)\nA,80,0.04,0,0",
        "Name,MW,FOR,MTTR (h)\nA,80,0.04,NaN",
        "Name,Capacity (net kW),Full outage (% of time),Partial outage (% of time)\nA,80000,4,9",
        "Name,Capacity GW net,FOR (per cent)\nA,0.08,4",
        "unit_capacity,unit_availability\n80,0.96",
        '"Name","Capa-\ncity\n(MW)","Forced outage\r\nrate²"\nA,80,0.04',
    ],
)
def test_only_the_capacity_and_the_outage_rate_are_taken(table):
    assert banks(table) == [(1, 80, 0.04, None)]
    assert "no repair time" in notes(table)


@pytest.mark.parametrize(
    "table",
    [
        "Generator,Units,Max Capacity,Min Stable Level,Forced Outage Rate (%),Mean Time to Repair (h),"
        "Min Time To Repair (h)\nA,3,80,30,4,48,6\nNot built,0,500,100,4,48,6",
        "name,capacity,forate,fullout,partialout,mttrfull (h),mttrpart (h),pmin,pmax,n\n"
        "A,240,0.95,0.04,0.1,48,9,30,80,3",
        "name,unitcount,nominalcapacity,FO rate,FO duration (days),PO rate,PO duration (days)\nA,3,80,0.04,2,0.1,20",
        "Unit size MW,Number of units,Forced outage rate,MTTF hrs,MTTR hrs\n80,3,0.04,1152,48\n",
        f"Name,Qty,MW,Forced outage rate (1/yr),Downtime (h)\nA,3,80,{8760 / 1152},48",
        "Name,Count,MW,FOR,MTTR\nA,3,80,0.04,48:00\nHydro total,3,240,0.04,48:00",
    ],
)
def test_rows_of_several_machines(table):
    assert banks(table) == [(3, 80, 0.04, 48)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((f"Failure rate {unit}", "500") for unit in ("(per million hours)", "(FPMH)", "FPMH", "per 10⁶ h")),
        *((f"λ {unit}", "500") for unit in ("(10⁻⁶/h)", "[1e-6/h]", "(x10^-6 /h)", "(f/10^6 h)", "(/1,000,000 h)")),
        ("Failures per million hours", "500"), ("Failure rate", "500 FPMH"), ("Failure rate", "500 per 1e6 h"),
        ("Failures per 1000 h", "0.5"), ("Failure rate (%/1000 h)", "50"), ("Failure rate %/yr", "438"),
        ("Failures per 100 years", "438"), ("λ (h⁻¹)", "5e-4"),
    ],
)  # fmt: skip
def test_rates_per_many_hours(heading, cell):
    assert banks(f"Name;MW;{heading};MTTR (h)\nA;80;{cell};40") == [(1, 80, 0.02 / 1.02, 40)]


@pytest.mark.parametrize("heading", ["Load (MW)", "Price/MWh", "Hour", "Demand 1", "Ramp MW/min"])
def test_other_headings_get_no_scale(heading):
    assert "×" not in heading_of(heading).unit


@pytest.mark.parametrize(
    ("table", "flags", "answer"),
    [
        ("Block;Leistung;Stück;Ausfall\nA;40;2;4", "--column",
         ["capacity=Leistung", "count=Stück", "forced_outage_rate=Ausfall", "Ausfall=%"]),
        ("A,80,0.04\nB,0,0.04", "--column", ["capacity=2", "forced_outage_rate=3"]),
        ("Name,MW,FOR\nA,80,4", "--unit", ["FOR=%"]),
        ("Name,MW,Outage rate,MTTR (h)\nA,80,0.04,40", "--unit", ["Outage rate=fraction"]),
        ("Name,Rating (MVA),FOR\nA,80,0.04", "--unit", ["Rating (MVA)=MW"]),
        ("Name,MW,FOR,MTTF,MTTR\nA,80,0.04,960,40", "--unit", ["MTTF=h", "mttr=hours"]),
        ("Name,MW,λ (x10^6) (1/h),MTTR (h)\nA,80,1000,41.666666666667", "--unit", ["λ=per million hours"]),
        ("Name,MW,FOR,MTTF (h),MTTR (h)\nA,80,0.04,100,40", "--column", ["forced_outage_rate=FOR"]),
        ("Name,Summer capacity,Winter capacity,FOR\nA,80,90,0.04", "--column", ["capacity=Summer capacity"]),
        ("Name,No.,MW,FOR\nA,3,20,0.04\nB,1,20,0.04", "count=", ["count=No."]),
        ("Name,Number,MW,FOR\nA,1,40,0.04\nB,2,40,0.04", "count=", ["count="]),
        ("Name,Units,MW,FOR\nA,MW,80,0.04", "--column KEY= leaves", ["count="]),
        ("Name,MW,Avail\nA,80,96", "--column", ["availability=Avail", "Avail=%"]),
        ("Name,MW,FOR\nA,80,0.04\nSolar,50,\nWind,70,#N/A\nPlanned,,0.1", "--skip-incomplete", []),
    ],
)  # fmt: skip
def test_a_refusal_names_the_flag_that_gets_through(capsys, tmp_path, table, flags, answer):
    (path := tmp_path / "fleet.csv").write_text(table, encoding="utf-8")
    status, _, errors = run(capsys, path)
    assert status == 2
    assert flags in errors
    with pytest.raises(Refusal) as refused:
        reading(table).checked()
    assert "--" not in str(refused.value)
    keys = ("capacity=", "count=", "forced_outage_rate=", "availability=")
    arguments = [part for item in answer for part in ("--column" if item.startswith(keys) else "--unit", item)]
    status, output, _ = run(capsys, path, "--json", *(arguments or [flags]))
    assert json.loads(output)["studies"][0]["results"]["expected_output_mw"] == exactly(76.8, 1e-10)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--column", "size=MW"], '"size" is not one of the keys'),
        (["--column", "capacity=Pmax"], 'no column "Pmax"'),
        (["--unit", "MTTR=h"], 'no table has a column "MTTR"'),
        (["--unit", "MW=horses"], '"horses" is not one of kW'),
    ],
)
def test_a_wrong_answer_is_never_dropped(capsys, tmp_path, arguments, words):
    (path := tmp_path / "fleet.csv").write_text("Name,MW,FOR\nA,80,0.04")
    status, _, errors = run(capsys, path, *arguments)
    assert status == 2
    assert words in errors


def test_what_changes_the_answer_is_said():
    table = "Plant,Units,Installed capacity,FOR,Partial outage,Active\nA,2,50,0.1,0.2,1\nA,1,60,0.1,0,0\nB,1,9,,,1"
    found = reading(table, skip_incomplete=True)
    assert [machine["name"] for machine in found.checked()] == ["A", "A (2)"]
    for words in ("Partial outages are left out", 'whatever its "Active"', "each machine", 'row: row 4 "B"'):
        assert words in " ".join(found.notes)


def test_an_outage_rate_with_no_repair_time_is_a_share_of_the_time():
    table = "Unit,MW,Outage rate\nA,80,0.04"
    assert banks(table) == [(1, 80, 0.04, None)]
    assert "taken as a share of the time" in notes(table)
    with pytest.raises(Refusal):
        banks("Unit,MW,Outage rate\nA,80,4")


def test_the_installed_capacity_of_a_row_is_not_that_of_a_machine():
    table = "Station,No. of units,Installed capacity (MW),Unit size (MW),FOR\nA,4,{},80,0.04\nB,1,9,9,0.1"
    assert banks(table.format(320)) == [(4, 80, 0.04, None), (1, 9, 0.1, None)]
    with pytest.raises(Refusal, match="contradicts"):
        banks(table.format(300))


def test_a_number_of_sets_is_not_passed_over():
    with pytest.raises(Refusal, match="whether it is the count"):
        banks("Unit,Sets on site,MW,FOR\nA,3,80,0.04\nB,2,40,0.04")
