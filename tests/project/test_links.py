import json
import math
import pickle
from collections import Counter

import numpy as np
import openpyxl
import pytest

import reliagui
from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.inputs.fields import Share
from reliagui.inputs.links import Link, resolved
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import with_value
from reliagui.project.link_candidates import offers_of
from reliagui.project.link_resolution import fitted_to_field
from reliagui.project.project import CaseId, Project
from reliagui.report.model import Table
from reliagui.studies.base import Result
from reliagui.studies.kinds import kind_named
from tests.helpers import exactly, example, machine, run

RELAY = {"value": "Relay"}
REFUSAL = {"field_record": "Record", "row": "Recloser", "result": "refusal_probability"}
TREE, CHANNEL = CaseId("automation", 0), CaseId("teleprotection", 0)


def part(name="Scheme", **law):
    return {"name": name, "mission_time": "1 yr", "top": "a", "components": [{"name": "a", **law}]}


def chain(**parameters):
    states = [{"name": "up"}, {"name": "down_h. 2", "failed": True}]
    transitions = [{"from": "up", "to": "down_h. 2", "rate": "lam"}, {"from": "down_h. 2", "to": "up", "rate": 0.1}]
    return {
        "name": "Supply",
        "initial": "up",
        "mission_time": "1 yr",
        "states": states,
        "parameters": parameters,
        "transitions": transitions,
    }


def scheme():
    events = [
        {"name": "recloser", "probability": REFUSAL},
        {"name": "channel", "probability": {"teleprotection": "Channel", "result": "unreliability"}},
        {"name": "supply", "probability": {"markov": "Supply", "result": "long_run_unavailability"}},
    ]
    gates = [{"name": "top", "kind": "or", "members": [event["name"] for event in events]}]
    devices = [{"name": "Recloser", "correct": 95, "false": 2, "refused": 5}]
    return {
        "value": [{"name": "Relay", "value": "40 yr", "notes": "Made up"}, {"name": "Rate", "value": "0.002 /h"}],
        "automation": [{"name": "Tree", "mission_time": "1 yr", "top": "top", "gates": gates, "events": events}],
        "teleprotection": [part("Channel", failure=RELAY), part("Apart", probability=0.5)],
        "markov": [chain(lam={"value": "Rate"})],
        "field_record": [{"name": "Record", "period": "2 yr", "devices": devices}],
        "test_interval": [{"name": "Line", "interval": "2 yr"}, {"name": "Untested"}],
    }


def top_probability(refusal=0.05, relay_yr=40, rate=0.002):
    return 1 - (1 - refusal) * math.exp(-1 / relay_yr) * 0.1 / (0.1 + rate)


def top_of(studies, name="Tree"):
    return reliagui.solve(next(study for study in studies if study.name == name)).probability


def written(tmp_path, content, name="file"):
    (path := tmp_path / f"{name}.relia").write_bytes(study_file.serialise(content))
    return path


def with_part(**law):
    return {**scheme(), "teleprotection": [part("Channel", **law)]}


def tables(project, case, title):
    page = next(page for page in project.report(case, unused_tools=True).pages if page.title == title)
    return [block for block in page.blocks() if isinstance(block, Table)]


@pytest.fixture
def solves(monkeypatch):
    counts, start = Counter(), Result.__init__

    def counted(self, study):
        counts[study.name] += 1
        start(self, study)

    monkeypatch.setattr(Result, "__init__", counted)
    return counts


def test_links_give_the_same_through_load_build_and_the_command(tmp_path, capsys):
    path = written(tmp_path, scheme())
    for studies in (reliagui.load(path), reliagui.build(scheme())):
        assert top_of(studies) == exactly(top_probability())
    output = json.loads(run(capsys, path, "--json", "--only", "probability")[1])["studies"]
    assert [study["results"] for study in output if study["results"]] == [{"probability": exactly(top_probability())}]
    assert "value" not in {study["kind"] for study in output}


def test_build_takes_numpy_values_and_keeps_a_copy():
    content = {"station": [{"name": "S", "load": np.full(3, 70.0), "machines": (machine(count=np.int64(2)),)}]}
    content["station"][0]["machines"][0].update(capacity=np.float64(60), derated=None)
    (study,) = reliagui.build(content)
    content["station"][0]["machines"][0]["count"] = 5
    assert reliagui.solve(study).lolp == exactly(1 - (100 / 101) ** 2)
    assert study.typed["machines"][0]["count"] == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [([], "must be a dict"), ({"stations": []}, 'did you mean "station"'), ({"format": 9}, "format 9")],
)
def test_build_refuses_as_load_does(content, words):
    with pytest.raises(ValueError, match=words):
        reliagui.build(content)


def test_a_linked_study_can_go_to_another_process():
    study = pickle.loads(pickle.dumps(reliagui.build(scheme())[0]))
    assert reliagui.solve(study).probability == exactly(top_probability())


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ({"probability": {"markov": "Supply", "row": "down_h. 2", "result": "long_run"}}, 0.002 / 0.102),
        ({"probability": {"markov": "Supply", "result": "long_run.down_h. 2"}}, 0.002 / 0.102),
        ({"probability": {"field_record": "Record", "result": "devices.Recloser.dependability"}}, 0.95),
        ({"failure": {**REFUSAL, "result": "refusals_per_yr"}}, -math.expm1(-2.5)),
        ({"failure": {"markov": "Supply", "result": "mttf_h"}}, -math.expm1(-8760 * 0.002)),
        ({"weibull": {"shape": 2, "scale": RELAY}}, -math.expm1(-1 / 1600)),
    ],
)
def test_rows_dots_and_units(law, expected):
    assert Project(with_part(**law)).result(CHANNEL).unreliability == exactly(expected)


def test_a_dot_reaches_a_group_of_figures_and_a_bound():
    project = Project(with_part(probability={"test_interval": "Line", "result": "at_interval.unavailability"}))
    line = project.result(CaseId("test_interval", 0))
    assert project.study(CHANNEL).components[0].probability == line.at_interval.unavailability
    project = Project(with_part(probability={**REFUSAL, "result": "refusal_probability_bounds.1"}))
    bounds = project.result(CaseId("field_record", 0)).devices["Recloser"].refusal_probability_bounds
    assert project.study(CHANNEL).components[0].probability == bounds[1]


def test_counts_megawatts_and_values_that_link_on():
    values = {"Units": 3, "Size": "60 MW", "Never": 0, "Same size": {"value": "Size"}}
    row = machine(count={"value": "Units"}, capacity={"value": "Same size"}, failure={"value": "Never"})
    named = [{"name": name, "value": value} for name, value in values.items()]
    (study,) = reliagui.build({"value": named, "station": [{"name": "S", "machines": [row]}]})
    assert reliagui.solve(study).expected_output_mw == exactly(180)


def test_an_item_of_a_short_list_may_be_a_link():
    events = [{"name": name, "probability": 0.1} for name in "ab"]
    tree = {"name": "Tree", "mission_time": "1 yr", "top": "top", "events": events}
    tree["gates"] = [{"name": "top", "kind": "and", "members": ["a", "b"]}]
    tree["common_causes"] = [{"name": "c", "members": ["a", "b"], "factors": [{"value": "Beta"}]}]
    studies = reliagui.build({"value": [{"name": "Beta", "value": "10 %"}], "automation": [tree]})
    assert top_of(studies) == exactly(0.01 + 0.99 * 0.09**2)


def test_the_example_runs_from_a_record_and_a_chain_to_a_scheme():
    ratio = 0.1 / 8760 * 48
    supply = 2 * ratio**2 / (1 + 2 * ratio + 2 * ratio**2)
    # The mean over a test interval of the square of 1 - exp(-t / 100 yr).
    relays = 1 + (2 * math.expm1(-0.04) - math.expm1(-0.08) / 2) / 0.04
    tree = reliagui.solve(reliagui.load(example("field_record", "Markov").path)[0])
    assert tree.mean_probability == exactly(1 - (1 - 4 / 2000) * (1 - supply) * (1 - relays), 1e-8)


def test_a_parameter_may_be_called_value_and_a_unit_is_no_parameter():
    case = chain(lam="1 /h", value="10 h", d="7 h")
    case["transitions"][1]["rate"] = {"value": "Repair"}
    (study,) = reliagui.build({"value": [{"name": "Repair", "value": "2 /d"}], "markov": [case]})
    assert reliagui.solve(study).long_run["up"] == exactly(1 / 13)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ({"failure": {"value": "Relai"}}, '"Relai" is not in this file; did you mean "Relay"'),
        ({"failure": {"markov": "Record", "result": "mttf_h"}}, "but as field_record"),
        ({"failure": {"markow": "Supply", "result": "mttf_h"}}, '"markow" is not a kind of study'),
        ({"failure": {"markov": "Supply"}}, "names no result"),
        ({"failure": {"markov": "Supply", "result": "mtbf_h"}}, '"mtbf_h" is not one of its results'),
        ({"failure": {"markov": "Supply", "result": "study"}}, '"study" is not one of its results'),
        ({"failure": {"markov": "Supply", "result": "mttf_h", "row": "up"}}, "not given by row"),
        ({"failure": {"markov": "Supply", "results": "mttf_h"}}, '"results" is an unknown key'),
        ({"failure": {"value": "Relay", "row": "x"}}, '"row" is an unknown key'),
        ({"failure": {"value": 3}}, "must be a name"),
        ({"failure": {}}, "a link starts with"),
        ({"failure": REFUSAL}, 'a plain number, "0.05", where a rate or a mean time is needed'),
        ({"probability": RELAY}, '"Relay" fails: it gives a time, "40 yr", where a fraction is needed'),
        ({"probability": {**REFUSAL, "result": "refusals_per_yr"}}, "gives a rate"),
        ({"weibull": {"shape": 2, "scale": {"value": "Rate"}}}, "where a time is needed"),
        ({"weibull": {"shape": RELAY, "scale": "1 yr"}}, "where a plain number is needed"),
        ({"probability": {**REFUSAL, "row": "Breaker"}}, '"Breaker" is not one of its rows'),
        ({"probability": {**REFUSAL, "result": "refusal"}}, '"refusal" is not one of its results'),
        ({"probability": {"field_record": "Record", "result": "security"}}, 'no row; choose among "Recloser"'),
        ({"probability": {"markov": "Supply", "result": "long_run"}}, 'pick one, as with row = "up"'),
        ({"probability": {"test_interval": "Untested", "result": "at_interval.unavailability"}}, "Untested.*null"),
        ({"probability": {"test_interval": "Line", "result": "decided_by"}}, "is not a number"),
        ({"probability": {"teleprotection": "Channel", "result": "reliability"}}, 'circle, "Channel" → "Channel"'),
        ({"probability": {"automation": "Tree", "result": "probability"}}, 'circle, "Channel" → "Tree" → "Channel"'),
    ],
)
def test_a_bad_link_is_refused_by_name(law, words):
    with pytest.raises(Refusal, match=f'teleprotection "Channel", component "a", {next(iter(law))}.*{words}'):
        reliagui.build(with_part(**law))


def test_an_infinite_result_and_a_value_out_of_range_are_refused():
    endless = with_value(with_part(failure={"markov": "Supply", "result": "mttf_h"}), ("value", 1, "value"), "0 /h")
    with pytest.raises(Refusal, match='"mttf_h" has no value'):
        reliagui.build(endless)
    with pytest.raises(Refusal, match=r'"7" is not between 0 and 1.*it links to the named value "Relay"'):
        reliagui.build(with_value(with_part(probability=RELAY), ("value", 0, "value"), 7))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"name": "X"}, 'value "X", value: it is missing'),
        ({"name": "X", "value": "3 cats"}, 'value "X", value: "3 cats" has the unknown unit'),
        ({"name": "X", "value": 1, "note": ""}, 'did you mean "notes"'),
        ({"name": "X", "value": {"value": "X"}}, "circle"),
        ({"name": "Relay", "value": 1}, '"Relay" is used twice'),
        ({"value": 1}, "value in row 3, name: it is missing"),
    ],
)
def test_a_bad_named_value_is_refused(row, words):
    with pytest.raises(Refusal, match=words):
        reliagui.build(with_value(scheme(), ("value", 2), row))


def test_two_cases_of_one_name_cannot_be_linked_to():
    with pytest.raises(Refusal, match="2 have that name"):
        reliagui.build(with_value(scheme(), ("teleprotection", 1, "name"), "Channel"))


def test_a_problem_far_up_a_chain_is_named_at_its_end():
    project = Project(with_value(scheme(), ("value", 0, "value"), "soon"))
    with pytest.raises(Refusal, match=r'"Channel".* fails: first put right value "Relay", value: "soon" is not'):
        project.study(TREE)
    assert project.result(CaseId("teleprotection", 1)).unreliability == 0.5


def long_chain(length, first):
    links = [{"teleprotection": f"c{n}", "result": "unreliability"} for n in range(1, length)]
    return {"teleprotection": [part(f"c{n}", probability=link) for n, link in enumerate([*links, first])]}


def test_a_long_chain_needs_no_deep_stack():
    assert Project(long_chain(1200, 0.25)).result(CHANNEL).unreliability == exactly(0.25)
    for first in ("bad", {"teleprotection": "c0", "result": "unreliability"}):
        with pytest.raises(Refusal) as caught:
            reliagui.build(long_chain(1200, first))
        assert len(caught.value.problems) == 1200
        assert max(len(str(problem)) for problem in caught.value.problems) < 400


@pytest.mark.parametrize(
    ("location", "value", "solved", "expected"),
    [
        (("value", 0, "value"), "10 yr", {"Channel", "Tree"}, top_probability(relay_yr=10)),
        (("value", 1, "value"), "0.004 /h", {"Supply", "Tree"}, top_probability(rate=0.004)),
        (("field_record", 0, "devices", 0, "refused"), 30, {"Record", "Tree"}, top_probability(refusal=0.24)),
        (("field_record", 0, "devices", 0, "false"), 9, {"Record"}, top_probability()),
        (("teleprotection", 1, "mission_time"), "2 yr", {"Apart"}, top_probability()),
        (("value", 0, "notes"), "Other", set(), top_probability()),
    ],
)
def test_an_edit_solves_only_what_depends_on_it(solves, location, value, solved, expected):
    project = Project(scheme())
    for case in project.cases:
        project.result(case)
    assert set(solves.values()) == {1}
    solves.clear()
    later = project.edited(with_value(project.content, location, value))
    for case in later.cases:
        later.result(case)
    assert solves == dict.fromkeys(solved, 1)
    assert later.result(TREE).probability == exactly(expected)


def test_a_case_is_run_saved_and_exported_alone(tmp_path, capsys, solves):
    path, saved, tree = written(tmp_path, scheme()), tmp_path / "alone.relia", tmp_path / "tree.xml"
    status, output, _ = run(capsys, path, "--case", "Tree", "--json", "--save", saved, "--open-psa", tree)
    assert (status, [study["name"] for study in json.loads(output)["studies"]]) == (0, ["Tree"])
    assert set(solves) == {"Tree", "Channel", "Supply", "Record"}
    assert study_file.parse(saved.read_bytes())["automation"] == scheme()["automation"]
    assert {study.name for study in reliagui.load(saved)} == set(solves)
    for file in (saved, tree):
        assert top_of(reliagui.load(file)) == exactly(top_probability())
    run(capsys, path, "--case", "Channel", "--save", saved)
    assert study_file.parse(saved.read_bytes()) == {
        "value": scheme()["value"][:1],
        "teleprotection": scheme()["teleprotection"][:1],
    }


def test_two_files_saved_as_one_keep_their_own_sources(tmp_path, capsys):
    first = written(tmp_path, scheme())
    second = written(tmp_path, with_value(scheme(), ("value", 0, "value"), "5 yr"), "second")
    assert run(capsys, first, second, "--json", "--only", "probability", "--save", tmp_path / "both.relia")[0] == 0
    trees = [top_of([study]) for study in reliagui.load(tmp_path / "both.relia") if study.name == "Tree"]
    assert trees == [exactly(top_probability()), exactly(top_probability(relay_yr=5))]
    values = study_file.parse((tmp_path / "both.relia").read_bytes())["value"]
    assert [row["name"] for row in values] == ["Relay", "Rate", "Relay 2"]


def test_reports_list_each_source():
    project = Project(scheme())
    assert tables(project, CHANNEL, "Linked inputs")[0].rows == [
        ['Component "a", Failure', "40 yr", "Named value “Relay”", "Made up"]
    ]
    assert [tables(project, TREE, "Linked inputs")[0].shown(row)[1:] for row in range(3)] == [
        ["0.05", "Field record “Record”: Recloser, refusal probability"],
        ["0.02469", "Teleprotection “Channel”: unreliability without repair"],
        ["0.019608", "Markov model “Supply”: long-run unavailability"],
    ]
    assert "Linked inputs" not in [page.title for page in project.report(CaseId("teleprotection", 1)).pages]


def test_text_and_documents_name_the_sources(tmp_path, capsys):
    book = tmp_path / "out.xlsx"
    assert (
        "Named value “Relay”  Made up"
        in run(capsys, written(tmp_path, scheme()), "--case", "Channel", "--xlsx", book)[1]
    )
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet.values for cell in row]
    assert cells.count("Named value “Relay”") == 1


def test_a_record_without_events_warns_and_offers_its_upper_bound():
    project = Project(with_value(scheme(), ("field_record", 0, "devices", 0, "refused"), 0))
    bound = 1 - 0.025 ** (1 / 95)
    (warning,) = [note.text for note in project.report(TREE).findings() if "recorded" in note.text]
    assert warning.startswith('Event "recloser", Probability: its link gives 0')
    assert f"upper bound, {bound:.5g}," in warning
    offers = offers_of(project, CaseId("field_record", 0), [Share("Probability")])
    assert [(offer.link.result, offer) for offer in offers[:2]] == [
        ("refusal_probability", 0),
        ("refusal_probability_bounds.1", exactly(bound, 1e-9)),
    ]


@pytest.mark.parametrize(
    ("kind", "location", "offered", "not_offered"),
    [
        ("teleprotection", ("components", "probability"), "eford", {"availability", "dependability", "repair_h"}),
        ("teleprotection", ("components", "failure"), "failures_per_yr", {"repair_h", "overhaul_h", "eford"}),
        ("teleprotection", ("components", "repair"), "repair_h", {"failures_per_yr", "overhaul_h"}),
        ("teleprotection", ("groups", "switch_success"), "availability", {"eford"}),
        ("markov", ("parameters",), "repair_h", set()),
    ],
)
def test_only_what_makes_sense_in_a_field_is_offered(kind, location, offered, not_offered):
    project = Project(example("outage_log", "").content())
    offers = offers_of(project, CaseId("outage_log", 0), [value_field(kind_named(kind).model, location)])
    results = {offer.link.result for offer in offers}
    assert {offered, f"pooled.{offered}"} <= results
    assert not results & not_offered


def test_a_probability_that_passes_one_by_rounding_is_one():
    assert fitted_to_field(resolved(1 + 2e-16, Link("markov", "M", "unreliability"), ""), Share("")) == 1


def test_a_value_near_one_is_not_shown_as_one():
    content = with_part(probability={"teleprotection": "Good", "result": "reliability"})
    content["teleprotection"].append(part("Good", probability=1.234e-9))
    assert tables(Project(content), CHANNEL, "Linked inputs")[0].shown(0)[1] == "0.999999998766"


def test_compare_shows_what_the_links_give_and_where_they_differ():
    content = with_value(
        scheme(), ("teleprotection", 1), part("Typed", failure="20 yr") | {"compare_with": ["Channel"]}
    )
    (table,) = tables(Project(content), CaseId("teleprotection", 1), "Inputs that differ")
    assert table.rows == [
        ["a: Failure", "40 yr", "20 yr"],
        ['Component "a", Failure: source', "Named value “Relay”", "not linked"],
    ]


def what_if(content, case, **plan):
    project = Project(with_value(content, (*case, "what_if"), plan))
    return [row[1:] for row in tables(project, case, "What if")[0].rows]


def test_what_if_on_a_named_value_moves_all_its_uses_also_through_other_cases(solves):
    content = with_value(scheme(), (*TREE, "events", 0), {"name": "recloser", "failure": RELAY})
    figures = what_if(content, TREE, figure="probability", vary={"input": "value", "row": "Relay", "values": "10; 80"})
    assert figures == [[exactly(top_probability(0, years / 2))] for years in (10, 80)]
    assert (solves["Record"], solves["Supply"]) == (0, 1)


def test_what_if_on_a_linked_input_moves_that_one_alone():
    vary = {"input": "events.probability", "row": "recloser", "values": "0; 0.5"}
    against = {"input": "value", "row": "Rate", "values": "0.001; 0.01"}
    assert what_if(scheme(), TREE, figure="probability", vary=vary, against=against) == [
        [exactly(top_probability(refusal, rate=rate)) for rate in (0.001, 0.01)] for refusal in (0, 0.5)
    ]


def test_what_matters_most_ranks_named_values_and_linked_results():
    content = with_value(scheme(), (*TREE, "what_matters"), {"figure": "probability", "factor": "2"})
    rows = {row[0]: row[1:] for row in tables(Project(content), TREE, "What matters most")[0].rows}
    low, high = (exactly(top_probability(relay_yr=years)) for years in (20, 80))
    assert rows["Relay (named value)"] == ["20 yr", low, "80 yr", high]
    assert rows["recloser: Probability"][2:] == ["0.1", exactly(top_probability(refusal=0.1))]
    labels = [row[0] for row in tables(Project(content), CHANNEL, "What matters most")[0].rows]
    assert sorted(labels) == ["Mission time", "Relay (named value)", "Reliability level"]
