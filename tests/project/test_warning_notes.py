"""The warnings that any kind of case can have reach a report with an identifier."""

import reliagui
from reliagui.inputs.doubts import doubt_notes
from reliagui.studies.dependence import dependences_in
from tests.helpers import machine, study


def test_a_doubt_has_its_location_and_the_last_counts_those_that_are_not_listed():
    machines = [machine(name=f"G{number}", capacity=9000) for number in range(5)]
    notes = doubt_notes(study("station", machines=machines))
    assert {note.key for note in notes} == {"doubtful_value"}
    assert [note.values["location"] for note in notes] == [("machines", row, "capacity") for row in range(3)]
    assert [note.values["unlisted"] for note in notes] == [0, 0, 2]


def test_dependent_parts_name_the_case_that_they_share():
    link = {"markov": "Penstock", "result": "mttf_h"}
    penstock = {
        "name": "Penstock",
        "initial": "up",
        "mission_time": "1 yr",
        "states": [{"name": "up"}, {"name": "down", "failed": True}],
        "transitions": [{"from": "up", "to": "down", "rate": "1 /yr"}],
    }
    station = {"name": "Plant", "machines": [machine(name=name, failure=link) for name in "AB"]}
    _, plant = reliagui.build({"markov": [penstock], "station": [station]})
    (found,) = dependences_in(plant)
    assert (found.note.key, found.note.values["cases"]) == ("dependent_parts", ["Penstock"])
    assert found.note.text in reliagui.solve(plant).warnings
