"""Parts whose links lead to the same equipment are not independent, and the report says so."""

import pytest

import reliagui
from reliagui.files import study_file
from reliagui.project.project import Project
from reliagui.report.model import Note, Table
from tests.helpers import example_case, machine, run
from tests.models import diagram, group, part, tree

SHARED = '"M1" and "M2" depend on the same case, "End"'


def link(name, result="unavailability", kind="teleprotection"):
    return {kind: name, "result": result}


def linked(name, source):
    return {"name": name, "probability": link(source) if isinstance(source, str) else source}


def series(name, *parts, **more):
    return {"name": name, **diagram(list(parts), group("T", "series", *(row["name"] for row in parts)), **more)}


END = series("End", part("DC", "20 yr", repair="30 h"))
ROUTE = part("Route", "3 yr", repair="24 h")
MAINS = [END, series("Main 1", linked("E", "End"), ROUTE), series("Main 2", linked("E", "End"), ROUTE)]


def both(first="Main 1", second="Main 2", kind="teleprotection", cases=MAINS, **tables):
    parts, more = [linked("M1", first), linked("M2", second)], {"name": "Both", "target": "99.99 %"}
    if kind == "automation":
        return {"teleprotection": cases, kind: [tree(parts, group("T", "and", "M1", "M2"), **more)], **tables}
    return {kind: [*cases, diagram(parts, group("T", "parallel", "M1", "M2"), **more)], **tables}


def notes_of(content, kind="teleprotection"):
    project = Project(content)
    return project.report([case for case in project.cases if case.kind == kind][-1]).conclusion().notes


def said(content, kind="teleprotection"):
    return " ".join(note.text for note in notes_of(content, kind) if note.warning)


@pytest.mark.parametrize("kind", ["teleprotection", "automation"])
@pytest.mark.parametrize("sources", [("Main 1", "Main 2"), ("End", "End"), ("End", "Main 2")])
def test_a_shared_case_at_any_depth_is_a_warning_and_no_sure_pass(kind, sources):
    content = both(*sources, kind=kind)
    verdict = notes_of(content, kind)[0]
    assert verdict.standing == "unsure"
    assert "no single point" not in notes_of(content, kind)[1].text
    assert verdict.text.endswith(f"This is not sure, because {SHARED}.")
    assert said(content, kind).startswith(f"{SHARED}, but the result treats them as independent.")


def test_the_command_line_and_a_script_get_the_warning(tmp_path, capsys):
    path = tmp_path / "mains.relia"
    path.write_bytes(study_file.serialise(both()))
    status, _, errors = run(capsys, path, "--json")
    assert (status, errors.count(SHARED)) == (0, 1)
    assert [SHARED in " ".join(reliagui.solve(study).warnings) for study in reliagui.load(path)] == [0, 0, 0, 1]


def test_either_advice_ends_the_warning():
    routes = [series(f"Main {n}", ROUTE) for n in (1, 2)]
    parts = [linked("E", "End"), linked("M1", "Main 1"), linked("M2", "Main 2")]
    once = diagram(parts, group("T", "series", "E", "P"), group("P", "parallel", "M1", "M2"), target="99.99 %")
    content = {"teleprotection": [END, *routes, {"name": "Once", **once}]}
    assert (notes_of(content)[0].standing, said(content)) == ("missed", "")
    copies = both(cases=[*MAINS[:2], END | {"name": "End 2"}, series("Main 2", linked("E", "End 2"), ROUTE)])
    assert (notes_of(copies)[0].standing, said(copies)) == ("met", "")


def test_only_the_outermost_shared_case_is_named():
    assert 'the same case, "Main 1",' in said(both("Main 1", "Main 1"))


def test_a_named_value_passes_on_what_it_links_to():
    alias = {"value": "Q"}
    assert SHARED in said(both(alias, alias, value=[{"name": "Q", "value": link("End")}]))
    assert not said(both(alias, alias, value=[{"name": "Q", "value": 0.001}]))


def test_a_record_and_a_recommended_interval_are_data():
    record = example_case("field_record", "")
    figure = link(record["name"], "refusal_probability", "field_record") | {"row": "RAR"}
    assert not said(both(figure, figure, field_record=[record]))
    line = example_case("test_interval", "base case")
    every = link(line["name"], "recommended_h", "test_interval")
    tested = series("Tested", part("a", test_interval=every), part("b", test_interval=every))
    assert "independent" not in said({"test_interval": [line], "teleprotection": [tested]})


def test_a_part_outside_the_diagram_does_not_count():
    idle = series("Main 2", ROUTE)
    idle["components"].append(linked("E", "End"))
    assert not said(both(cases=[*MAINS[:2], idle]))


def test_a_markov_model_passes_its_sources_on_and_may_use_one_twice():
    rates = [("Up", "Down", link("End", "outages_per_yr")), ("Up", "Down", link("End", "mttf_h")), ("Down", "Up", 1)]
    chain = {
        "name": "Chain",
        "initial": "Up",
        "mission_time": "1 yr",
        "states": [{"name": "Up"}, {"name": "Down", "failed": True}],
        "transitions": [{"from": source, "to": target, "rate": rate} for source, target, rate in rates],
    }
    content = both(link("Chain", kind="markov"), "End", markov=[chain])
    assert SHARED in said(content)
    assert not said(content, "markov")


def test_a_case_that_links_to_an_unsure_one_is_unsure_too():
    content = both()
    content["teleprotection"] += [series("Bay", linked("P", "Both")), series("Line", linked("B", "Bay"), target=0.01)]
    assert notes_of(content)[0].standing == "unsure"
    assert 'the linked case "Both" treats dependent parts as independent' in said(content)


def test_machines_protections_and_demands_are_checked_too():
    rate = link("End", "outages_per_yr")
    station = {"name": "S", "load": 50, "machines": [machine("M1", failure=rate), machine("M2", failure=rate)]}
    line = example_case("test_interval", "base case") | {"primary": {"failure": rate}, "backup": {"failure": rate}}
    demanded = tree([linked("M1", "End")], group("T", "or", "M1"), name="D", demand_rate=rate)
    relays = [{"name": name, "failure": rate} for name in ("M1", "M2")]
    plan = {
        "name": "P",
        "relays": relays,
        "lines": [{"name": "L", "line_faults": "1 /yr", "primary": "M1", "backup": "M2"}],
    }
    content = {"teleprotection": [END], "station": [station], "test_interval": [line], "automation": [demanded]}
    assert SHARED in said(content, "station")
    assert notes_of(content, "station")[0].standing == "unsure"
    assert "The primary and the back-up depend on the same case" in said(content, "test_interval")
    assert '"M1" and the demand rate depend on the same case' in said(content, "automation")
    assert SHARED in said({"teleprotection": [END], "test_plan": [plan | {"budget": 1}]}, "test_plan")


def test_compare_says_whose_figures_are_not_sure():
    rate = link("End", "outages_per_yr")
    first = {"name": "S", "load": 50, "machines": [machine("M1", failure=rate), machine("M2", failure=rate)]}
    second = {"name": "Typed", "load": 50, "machines": [machine(count=2)], "compare_with": ["S"]}
    project = Project({"teleprotection": [END], "station": [first, second]})
    blocks = next(page for page in project.report(project.cases[-1]).pages if page.group == "Compare").blocks()
    assert next(block for block in blocks if isinstance(block, Note)).standing == "unsure"
    assert f'"S" are not sure, because {SHARED}.' in [block for block in blocks if isinstance(block, Table)][-1].note


def test_the_warning_follows_an_edit_that_leaves_every_number_as_it_was():
    copies = both("End", "End 2", cases=[END, END | {"name": "End 2"}])
    project = Project(copies)
    assert project.report(project.cases[-1]).conclusion().notes[0].standing == "met"
    later = project.edited(both("End", "End", cases=copies["teleprotection"][:2]))
    assert later.report(later.cases[-1]).conclusion().notes[0].standing == "unsure"


def test_a_linked_part_is_neither_out_for_good_nor_immortal():
    main = {note.key: note.values for note in notes_of({"teleprotection": MAINS})}
    assert "permanently_out" not in main
    assert main["outages_not_counted"] == {"names": ["E"]}
    assert "for ever" not in " ".join(note.text for note in notes_of(both()))


def test_a_scheme_of_uncertain_fixed_probabilities_can_be_held_against_a_target():
    uncertain = series("U", {"name": "a", "probability": "0.0001 to 0.001"}, target="99 %")
    assert "target is met in" in notes_of({"teleprotection": [uncertain]})[0].text
