import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliagui
from reliagui.core.problems import Refusal
from reliagui.core.quantities import read_quantity, unit_of
from reliagui.files import study_file
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import with_value
from reliagui.project.project import Project
from reliagui.project.reporting import json_results
from reliagui.studies.kinds import KIND_KEYS, kind_named
from tests.helpers import every_block, exactly, findings, run

FROZEN = Path(__file__).parent / "frozen"
CONTENT = study_file.parse((FROZEN / "format-1.relia").read_bytes())


def leaves(value, location=()):
    if not isinstance(value, dict | list):
        yield location, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, (*location, key))


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.relia")), ids=lambda path: path.stem)
def test_a_frozen_file_gives_its_frozen_results(capsys, path):
    found = dict(leaves(json.loads(run(capsys, path, "--json")[1])))
    for location, value in leaves(json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))):
        assert found[location] == (exactly(value, 1e-6) if isinstance(value, float) else value), location
    content = study_file.parse(path.read_bytes())
    assert study_file.parse(study_file.serialise(content)) == content
    assert every_block(content)


def test_the_frozen_files_use_every_key():
    def declared(model, keys):
        for key, field in fields_of(model).items():
            yield from declared(field.inner, (*keys, key)) if field.inner else [(*keys, key)]

    used = set()
    for path in FROZEN.glob("*.relia"):
        for location, _ in leaves(study_file.parse(path.read_bytes())):
            keys = tuple(part for part in location if isinstance(part, str))
            used |= {keys, keys[:2]}
    shared = ("notes", "what_if", "what_matters", "compare_with", "uncertainty", "heading_units")
    wanted = {keys for key in KIND_KEYS for keys in declared(kind_named(key).model, (key,)) if keys[1] not in shared}
    assert wanted - used == set()


def test_an_older_format_passes_through_each_migration(monkeypatch):
    monkeypatch.setattr(study_file, "FORMAT", 3)
    steps = {n: lambda content, n=n: {**content, "title": f"{content['title']} {n}"} for n in (1, 2)}
    monkeypatch.setattr(study_file, "MIGRATIONS", steps)
    assert study_file.parse(b'format = 1\ntitle = "from"')["title"] == "from 1 2"


def test_every_earlier_format_has_its_migration_and_its_frozen_file():
    assert sorted(study_file.MIGRATIONS) == list(range(1, study_file.FORMAT))
    assert all((FROZEN / f"format-{number}.relia").exists() for number in range(1, study_file.FORMAT + 1))


JUNK = [
    None,
    0,
    1,
    -1,
    2.5,
    1e300,
    1e-300,
    True,
    "",
    "x",
    "a",
    "0 h",
    "1e-300 /h",
    "1e14 /h",
    "1e200 yr",
    "1 ms",
    "100 %",
    [],
    ["a"],
    {},
]


@given(
    st.sampled_from([where for where, _ in leaves(CONTENT) if len(where) > 2]), st.integers(0, 1), st.sampled_from(JUNK)
)
def test_any_damage_to_a_study_gives_results_or_a_refusal(location, up, junk):
    location = location[: max(3, len(location) - up)]
    case = with_value(CONTENT, location, junk)[location[0]][location[1]]
    content = study_file.parse(study_file.serialise({location[0]: [case]}))
    assert content == {location[0]: [case]}
    try:
        result = reliagui.solve(*Project(content).studies())
        assert json.dumps(json_results(result), allow_nan=False)
        findings(result)
    except Refusal as refusal:
        assert str(refusal)


def test_a_change_of_units_changes_nothing():
    def in_minutes(value):

        if unit_of(value) in ("", "%"):
            return value
        quantity = read_quantity(value)
        return f"{quantity.value * 60!r} min" if quantity.dimension == "time" else f"{quantity.value / 60!r} /min"

    converted = CONTENT
    for location, value in leaves(CONTENT):
        converted = with_value(converted, location, in_minutes(value))
    for before, after in zip(Project(CONTENT).studies(), Project(converted).studies(), strict=True):
        expected = dict(leaves(json_results(reliagui.solve(before))))
        for location, value in leaves(json_results(reliagui.solve(after))):
            assert value == (exactly(expected[location], 1e-6) if isinstance(value, float) else expected[location])
