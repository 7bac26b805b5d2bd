"""The editing commands, judged by what the edited case then means."""

import random
from itertools import product

import pytest

from reliagui.core.problems import Refusal
from reliagui.studies.logic.edits import operations
from reliagui.studies.logic.edits.copying import copy_of
from reliagui.studies.logic.edits.editing import Occurrence, fresh_name
from reliagui.studies.logic.edits.placing import Placement
from reliagui.studies.logic.inputs.outline import BLOCKS, TREE, Outline
from tests.helpers import exactly, solved


def blocks(top, causes=None, **groups):
    """Each group is its kind and then its members. Any other name is a part."""
    names = dict.fromkeys(name for _, *members in groups.values() for name in members if name not in groups)
    raw = {
        "top": top,
        "components": [{"name": name, "probability": 0.1} for name in names],
        "groups": [{"name": name, "kind": kind, "members": members} for name, (kind, *members) in groups.items()],
        "common_causes": [{"name": name, "members": members, "beta": 0.1} for name, members in (causes or {}).items()],
    }
    return Outline(raw, BLOCKS)


def at(outline, name):
    return Occurrence(name, outline.place_of(name))


def causes_in(raw):
    return {row["name"]: row["members"] for row in raw["common_causes"]}


def works(outline, name, working):
    if name in outline.leaves:
        return name in working
    inputs = [works(outline, member, working) for member in outline.members[name]]
    return all(inputs) if outline.kind_of(name) == "series" else any(inputs)


def assert_means(outline, formula):
    names = list(outline.leaves)
    for states in product((False, True), repeat=len(names)):
        working = {name for name, state in zip(names, states, strict=True) if state}
        assert works(outline, outline.top, working) == formula(working)


END = blocks(
    "End A", {"Design": ["r1", "r2"]}, **{"End A": ("series", "DC A", "Mains"), "Mains": ("parallel", "r1", "r2")}
)


@pytest.mark.parametrize(
    ("name", "taken", "fresh"),
    [("x1", ["x1", "x9"], "x10"), ("DC A", ["DC A", "DC B"], "DC C"), ("Relay 1A", ["Relay 1A"], "Relay 1B")],
)
def test_a_copy_gets_the_next_name(name, taken, fresh):
    assert fresh_name(name, taken) == fresh


@pytest.mark.parametrize(
    ("name", "onto", "way", "formula"),
    [
        ("r1", "DC A", "parallel", lambda up: bool(up & {"r1", "DC A"}) and "r2" in up),
        ("r1", "Mains", "series", lambda up: len(up) == 3),
        ("DC A", "r2", "series", lambda up: "r1" in up or {"r2", "DC A"} <= up),
        ("DC A", "End A", "parallel", bool),
    ],
)
def test_a_move_means_what_its_mark_says(name, onto, way, formula):
    assert_means(END.of(operations.moved(END, [at(END, name)], Placement(at(END, onto), way)).raw), formula)


def test_a_copied_end_has_a_common_cause_of_its_own():
    top = at(END, "End A")
    after = END.of(operations.pasted(END, copy_of(END, [top]), Placement(top, "series")).raw)
    assert after.members[after.top] == ["End A", "End B"]
    assert causes_in(after.raw) == {"Design": ["r1", "r2"], "Design 2": ["r3", "r4"]}


def test_a_copy_of_one_member_joins_the_common_cause():
    outcome = operations.duplicated(END, [at(END, "r2")])
    assert causes_in(outcome.raw) == {"Design": ["r1", "r2", "r3"]}
    assert "now includes r3" in outcome.remark


@pytest.mark.parametrize("name", ["r1", "Mains"])
def test_cut_and_paste_brings_the_names_and_the_common_cause_back(name):
    left = END.of(operations.removed(END, [at(END, name)]).raw)
    assert not left.causes
    outcome = operations.pasted(left, copy_of(END, [at(END, name)], left), Placement(at(left, "DC A"), "series"))
    assert causes_in(outcome.raw) == {"Design": ["r1", "r2"]}
    assert END.of(outcome.raw).leaves == END.leaves


def test_cutting_one_place_of_a_shared_part_moves_that_same_part():
    outline = blocks("t", t=("parallel", "p", "q"), p=("series", "a", "dc"), q=("series", "b", "dc"))
    left = outline.of(operations.removed(outline, [at(outline, "dc")]).raw)
    outcome = operations.pasted(left, copy_of(outline, [at(outline, "dc")], left), Placement(at(left, "a"), "parallel"))
    assert outline.of(outcome.raw).uses["dc"] == 2


def test_another_case_keeps_its_own_things_of_the_same_name():
    other = blocks("Mains", Mains=("series", "r1", "z"))
    other.raw["components"][0]["probability"] = 0.5
    copied, target = copy_of(END, [at(END, "Mains")]), Placement(at(other, "z"), "series")
    copy = other.of(operations.pasted(other, copied, target).raw)
    assert (copy.members["Mains 2"], causes_in(copy.raw)) == (["r3", "r2"], {"Design": ["r3", "r2"]})
    same = operations.pasted(other, copied, target, same_parts=True)
    assert other.of(same.raw).members == {"Mains": ["r1", "z", "Mains 2"], "Mains 2": ["r1", "r2"]}
    assert "keeps its own values for r1" in same.remark
    assert "Design is left out" in same.remark


def test_a_group_that_the_user_named_outlives_its_second_member():
    assert "Mains" in END.of(operations.removed(END, [at(END, "r1")]).raw).branches


@pytest.mark.parametrize("words", [BLOCKS, TREE])
def test_no_run_of_edits_breaks_the_structure_or_loses_a_part(words):
    draw = random.Random(3)
    ways = ["series", "parallel"] if words is BLOCKS else ["under", "among"]
    for _ in range(40):
        outline = Outline({}, words)
        outline = outline.of(operations.with_part(outline, [Occurrence("")], ways[0]).raw)
        for _ in range(25):
            places = [Occurrence(outline.top)]
            places += [Occurrence(m, (p, n)) for p, members in outline.members.items() for n, m in enumerate(members)]
            spot, onto, way = draw.choice(places), draw.choice(places), draw.choice(ways)
            target = Placement(
                onto, "among" if way == "under" and onto.name in outline.leaves else way, draw.random() < 0.5
            )
            edit, arguments = draw.choice(
                [
                    (operations.with_part, ([spot], ways[0])),
                    (operations.duplicated, ([spot],)),
                    (operations.moved, ([spot], target)),
                    (operations.moved, ([spot], target)),
                    (operations.shifted, ([spot], draw.choice((-1, 1)))),
                    (operations.pasted, (copy_of(outline, [spot]), target, draw.random() < 0.5)),
                ]
            )
            try:
                raw, selected, *_ = edit(outline, *arguments)
            except Refusal:
                continue
            before, outline = outline, outline.of(raw)
            # A gate that was emptied by a move stays, and says so.
            assert [p.cause for p in outline.problems() if "gate is empty" not in p.cause] == []
            assert before.leaves.keys() <= outline.leaves.keys()
            assert set(outline.upwards([outline.top])) == set(outline.names)
            assert outline.row(selected.name)
            if len(outline.names) > 60:
                break


def shape_of(outline, name):
    members = [shape_of(outline, member) for member in outline.members.get(name, ())]
    return (outline.kind_of(name), *members) if members else name


def after_duplicating(outline, *names):
    outcome = operations.duplicated(outline, [at(outline, name) for name in names])
    assert len(outcome.also_selected) == len(names)
    return shape_of(outline.of(outcome.raw), outline.top)


def test_several_blocks_are_each_duplicated_in_their_own_place():
    row = blocks("T", T=("series", "a", "b", "c"))
    assert after_duplicating(row, "a", "c") == ("series", ("parallel", "a", "a 2"), "b", ("parallel", "c", "c 2"))
    vote = blocks("T", T=("vote", "a", "b", "c"))
    assert after_duplicating(vote, "c", "a") == ("vote", "a", "a 2", "b", "c", "c 2")
    apart = blocks("T", T=("series", "a", "P"), P=("parallel", "b", "c"))
    assert after_duplicating(apart, "a", "b") == ("series", ("parallel", "a", "a 2"), ("parallel", "b", "b 2", "c"))


def as_tree(outline):
    raw = outline.raw
    return Outline({"top": raw["top"], "events": raw["components"], "gates": raw["groups"]}, TREE)


def test_several_events_are_each_duplicated_in_their_own_place():
    events = as_tree(blocks("T", T=("or", "a", "G", "d"), G=("and", "b", "c")))
    expected = ("or", ("and", "a", "a 2"), ("and", "b", "b 2", "c"), ("and", "d", "d 2"))
    assert after_duplicating(events, "a", "b", "d") == expected


@pytest.mark.parametrize("name", ["a", "G", "T"])
@pytest.mark.parametrize("inner", ["or", "and"])
@pytest.mark.parametrize("kind", ["or", "and", "vote"])
def test_a_duplicate_makes_the_top_event_less_likely(kind, inner, name):
    events = [{"name": event, "probability": 0.1} for event in "abcd"]
    top = {"name": "T", "kind": kind, "members": ["a", "G", "d"]} | ({"needed": 2} if kind == "vote" else {})
    raw = {"mission_time": "1 yr", "top": "T", "events": events}
    outline = Outline(raw | {"gates": [top, {"name": "G", "kind": inner, "members": ["b", "c"]}]}, TREE)
    before = solved("automation", **outline.raw)
    after = solved("automation", **operations.duplicated(outline, [at(outline, name)]).raw)
    assert after.probability < before.probability
    assert after.gate_probabilities["G"] == exactly(before.gate_probabilities["G"])
    if name == "a":
        assert after.probability == exactly(before.leading.with_duplicate(0))


def test_the_copies_of_several_members_join_their_common_cause():
    outcome = operations.duplicated(END, [at(END, "r1"), at(END, "r2")])
    assert causes_in(outcome.raw) == {"Design": ["r1", "r2", "r3", "r4"]}
