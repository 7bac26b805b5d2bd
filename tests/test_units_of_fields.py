"""Every declared field takes the units in which it, its hint and its result are shown."""

import pytest

from reliagui.cli import main
from reliagui.core.problems import Refusal
from reliagui.core.quantities import split_number
from reliagui.files import study_file
from reliagui.files.examples import examples_of
from reliagui.inputs.doubts import doubts_in
from reliagui.inputs.fields import Number, Numeric, Rate, Share, Time, try_to
from reliagui.inputs.schema import fields_of, value_field
from reliagui.project.graph import CaseId
from reliagui.project.project import Project
from reliagui.studies.kinds import KIND_KEYS, kind_named


def numeric_fields(model, path):
    for key, declared in fields_of(model).items():
        if declared.inner:
            yield from numeric_fields(declared.inner, f"{path}.{key}")
        elif isinstance(declared.field, Numeric):
            yield pytest.param(declared.field, id=f"{path}.{key}")


FIELDS = [field for kind in KIND_KEYS for field in numeric_fields(kind_named(kind).model, kind)]


def read(kind, key, text):
    return value_field(kind_named(kind).model, tuple(key.split("."))).read(text)


def doubts(kind, **raw):
    return [(doubt.location, doubt.cause) for doubt in doubts_in(kind_named(kind).model, raw)]


def likely_units(kind, table, key, values):
    found = doubts(kind, **{table: [{"name": f"R{n}", key: value} for n, value in enumerate(values)]})
    return {location[1]: cause.split("should be ")[1] for location, cause in found if "should be" in cause}


def solved(kind, values=(), **changes):
    raw = {**examples_of(kind)[0].content()[kind][0], **changes}
    return Project({kind: [raw], "value": list(values)}).result(CaseId(kind, 0))


@pytest.mark.parametrize("field", FIELDS)
def test_a_field_takes_its_own_unit_and_every_unit_that_it_offers(field):
    assert not field.unit or field.unit in field.units
    for unit in field.units:
        texts = [f"{number} {unit}".strip() for number in (0.001, 0.5, 2, 100, 1e5, 1e8)]
        readable = [text for text in texts if try_to(field.read, text) is not None]
        assert readable or (field.label, unit) in {("Load step", "yr"), ("Load step", "mo")}, unit
        for text in readable if isinstance(field, Rate | Time | Share | Number) else ():
            number = split_number(text)[0]
            assert field.read(field.from_typing(number, unit)) == field.read(text)
            assert field.amount_in(text, unit) == pytest.approx(float(number))


@pytest.mark.parametrize("field", FIELDS)
def test_a_field_takes_what_its_hint_shows(field):
    for unit in field.units if isinstance(field, Rate | Time | Share) else ():
        for text in (f"{number} {unit}".strip() for number in (0, 0.004, 0.5, 20, 400)):
            if (hint := try_to(field.hint, text) or "").startswith("= "):
                typed = field.from_typing(hint[2:].replace(",", ""), unit)
                assert field.read(typed) == pytest.approx(field.read(text), rel=5e-3), hint


@pytest.mark.parametrize(
    ("kind", "key", "text", "value"),
    [
        ("station", "lole_target", "8 h/yr", 8), ("station", "lole_target", "8 h a year", 8),
        ("station", "lole_target", "8 hours per year", 8), ("station", "lole_target", "30 min/yr", 0.5),
        ("station", "lole_target", "2 to 8 h/yr", 4), ("station", "machines.overhaul", "2 weeks a year", 336),
        ("station", "costs.lost_load", "5000 /MWh", 5000), ("station", "costs.fixed", "2e6 /yr", 2e6),
        ("test_plan", "budget", "25 tests/yr", 25), ("test_plan", "budget", "25 tests a year", 25),
        ("teleprotection", "target", "52.56 min/yr", 1e-4), ("automation", "target", "1 in 1000", 1e-3),
    ],
)  # fmt: skip
def test_a_field_takes_the_unit_of_its_result(kind, key, text, value):
    assert read(kind, key, text) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("kind", "key", "text", "reason"),
    [
        ("station", "lole_target", "0.1 d/yr", "counts the days"), ("station", "lole_target", "1 day a year", "days"),
        ("station", "lole_target", "1 day in 10 years", "counts the days"), ("station", "lole_target", "8 /yr", "kind"),
        ("station", "lole_target", "-8 h/yr", "negative"), ("station", "machines.repair", "8 h/yr", "wrong kind"),
        ("station", "machines.failure", "8 h/yr", "wrong kind"), ("station", "machines.count", "1 in 1", "plain"),
        ("station", "costs.lost_load", "5 per kWh", "unit"), ("teleprotection", "mission_time", "8 h/yr", "kind"),
        ("teleprotection", "target", "8750 h/yr", "half of the year"), ("markov", "parameters", "8 h/yr", "must be"),
        ("teleprotection", "components.probability", "8 h/yr", "not a fraction"),
    ],
)  # fmt: skip
def test_a_unit_that_could_be_misread_is_refused(kind, key, text, reason):
    with pytest.raises(Refusal, match=reason):
        read(kind, key, text)


def test_a_loss_of_load_target_in_days_still_opens_and_says_how_it_is_read():
    assert "read as 2.4 hours" in doubts("station", lole_target="0.1 d")[0][1]


def test_a_named_value_may_be_a_time_per_year():
    values = [{"name": "Limit", "value": "8 h/yr"}]
    assert solved("station", values, lole_target={"value": "Limit"}).study.lole_target == 8
    with pytest.raises(Refusal, match="a time per year"):
        solved("station", values, common_cause={"value": "Limit"})


@pytest.mark.parametrize(("margin", "meets"), [(1.01, True), (0.99, False)])
def test_a_target_of_time_lost_is_judged_against_the_time_lost(margin, meets):
    scheme = {"top": "a", "gates": [], "functions": [], "events": [{"name": "a", "failure": "2 /yr", "repair": "5 h"}]}
    scheme["common_causes"] = []
    lost = solved("automation", **scheme).minutes_lost_per_yr
    assert solved("automation", **scheme, target=f"{lost * margin} min/yr").meets_target is meets


@pytest.mark.parametrize(
    ("kind", "table", "key", "values", "expected"),
    [
        ("station", "machines", "failure", ["0.001 /h", "0.002 /h", "0.001 /yr"], {2: "/h"}),
        ("station", "machines", "failure", ["0.001 /yr", "0.002 /h"], {0: "/h"}),
        ("station", "machines", "failure", ["2 /yr", "3 /yr", "0.0003 /yr"], {2: "/h"}),
        ("station", "machines", "failure", ["900 h", "1000 h", "1100 h", "950 yr", "800 yr"], {3: "h", 4: "h"}),
        ("station", "machines", "failure", ["3 /h", "4 /h", "2 /yr"], {0: "/yr", 1: "/yr"}),
        ("station", "machines", "repair", ["0.1 /h", "0.1 /h", "0.05 h"], {2: "/h"}),
        ("station", "machines", "overhaul", ["3 wk", "4 wk", "3 h"], {2: "wk"}),
        ("station", "machines", "failure", ["0.5 /yr", "12 /yr", "1000 h", 0, "?"], {}),
        ("station", "machines", "repair", ["2 h", "150 h", "3 d"], {}),
        ("teleprotection", "components", "failure", ["100 yr", "0.3 /yr"], {}),
        ("teleprotection", "components", "failure", ["100 yr", "150 yr", "0.3 /yr", "10 /yr", "500 FIT"], {}),
        ("teleprotection", "components", "failure", ["100 yr", "150 yr", "50 /yr"], {2: "yr"}),
        ("teleprotection", "components", "repair", ["30 s", "12 h"], {}),
        ("teleprotection", "components", "repair", ["8 h", "24 h", "12 s"], {2: "h"}),
        ("automation", "events", "test_interval", ["1 yr", "2 yr", "1 d"], {}),
        ("automation", "events", "failure", ["1e-6 /h", "3e-6 /h", "1e-6 to 4e-6 /yr"], {2: "/h"}),
        ("test_plan", "relays", "failure", ["35 yr", "45 yr", "120 h"], {2: "yr"}),
        ("test_plan", "lines", "interval", ["3 yr", "4 yr", "4 h"], {2: "yr"}),
        ("life_data", "items", "age", ["30000 h", "41000 h", "35000 yr"], {2: "h"}),
    ],
)
def test_a_row_that_would_fit_with_another_unit_is_doubted(kind, table, key, values, expected):
    assert likely_units(kind, table, key, values) == expected


def test_a_back_up_is_compared_with_its_primary():
    [(location, cause)] = doubts("test_interval", primary={"failure": "50 yr"}, backup={"failure": "40 h"})
    assert location == ("backup", "failure") and cause.endswith("should be yr")


def test_the_failures_of_a_markov_model_are_compared_but_not_with_its_repairs():
    states = [{"name": "Up"}, *({"name": name, "failed": True} for name in "ABC")]
    rates = {"A": "2 /yr", "B": "3 /yr", "C": 2}
    failures = [{"from": "Up", "to": name, "rate": rate} for name, rate in rates.items()]
    repairs = [{"from": name, "to": "Up", "rate": "2 /h"} for name in rates]
    [(location, cause)] = doubts("markov", states=states, transitions=failures + repairs)
    assert location == ("transitions", 2, "rate") and cause.endswith("should be /yr")


def test_the_command_names_the_row_both_values_and_the_likely_unit(tmp_path, capsys):
    rates = {"G1": "0.001 /h", "G2": "0.002 /h", "G3": "0.001 /yr"}
    machines = [{"name": name, "capacity": 60, "failure": rate, "repair": "10 h"} for name, rate in rates.items()]
    path = tmp_path / "slip.relia"
    path.write_bytes(study_file.serialise({"station": [{"name": "S", "machines": machines}]}))
    assert main(["run", str(path)]) == 0
    output = capsys.readouterr()
    warning = '"0.001 /yr" differs by a factor of 8,760 from "0.001 /h" of machine "G1"; check whether its unit'
    assert f'machine "G3", failure: {warning} should be /h' in output.err
    assert warning in " ".join(output.out.split())
