import math
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliagui
from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.files.examples import examples_of
from reliagui.files.open_psa.writer import as_open_psa, not_carried
from reliagui.files.opening import open_paths
from reliagui.project.project import Project
from tests.helpers import exactly, study
from tests.models import group, part, tree
from tests.studies.test_automation import random_tree

A, B, C = (f'<event name="{name}"/>' for name in "ABC")
TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def model(formula, a=None, more=""):
    laws = zip("ABC", (a or floats(0.1), floats(0.2), floats(0.3)), strict=True)
    events = "".join(
        f'<define-basic-event name="{name}">{law}</define-basic-event>' for name, law in laws if law != "-"
    )
    gate = f'<define-gate name="Top"><label>The top</label>{formula}</define-gate>'
    return (
        f"<opsa-mef><define-fault-tree "
        f'name="T">{gate}{more}</define-fault-tree><model-data>{events}</model-data></opsa-mef>'
    )


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("xml")

    def read(*texts):
        paths = [folder / f"{index}.xml" for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        found = open_paths(paths)
        # Through the study file, since an imported model must give the same answer once saved.
        return reliagui.solve(*Project(study_file.parse(study_file.serialise(found.content))).studies()), " ".join(
            found.warnings
        )

    return read


@pytest.mark.parametrize(
    ("formula", "probability", "cut_sets"),
    [
        (A, 0.1, 1), (f"<or>{A}<and>{B}{C}</and></or>", 0.154, 2), (f'<atleast min="2">{A}{B}{C}</atleast>', 0.098, 3),
        (f"<nand>{A}{B}</nand>", 0.98, None), (f"<nor>{A}{B}</nor>", 0.72, None), (f"<iff>{A}{B}</iff>", 0.74, None),
        (f"<imply>{A}{B}</imply>", 0.92, None), (f"<xor>{A}{B}{C}</xor>", 0.404, None),
        (f'<cardinality min="0" max="1">{A}{B}{C}</cardinality>', 0.902, None),
        (f'<and>{A}<constant value="false"/></and>', 0, 0), (f'<or>{A}<not><constant value="false"/></not></or>', 1, 1),
    ],
)  # fmt: skip
def test_formulas(opened, formula, probability, cut_sets):
    result, _ = opened(model(formula))
    assert (result.probability, result.cut_sets) == (exactly(probability), cut_sets)


@pytest.mark.parametrize(
    ("law", "probability"),
    [
        (f'<exponential>{floats(1e-6)}<mul><int value="20"/>{TIME}</mul></exponential>', -math.expm1(-0.1752)),
        (f"<exponential>{floats(1e-3, 100)}</exponential>", -math.expm1(-0.1)),
        (f"<GLM>{floats(0.5, 1e-4, 3e-4)}{TIME}</GLM>", 0.25 + 0.25 * math.exp(-3.504)),
        (f"<Weibull>{floats(2e4, 2, 760)}{TIME}</Weibull>", -math.expm1(-0.16)),
        (f"<periodic-test>{floats(1e-4, 1000, 60)}{TIME}</periodic-test>", -math.expm1(-0.07)),
        (f"<div><sub>{floats(1, 0.5)}</sub><pow>{floats(2, 3)}</pow></div>", 0.0625),
    ],
)
def test_laws_through_a_parameter(opened, law, probability):
    result, warnings = opened(model(A, '<parameter name="p"/>', f'<define-parameter name="p">{law}</define-parameter>'))
    assert (result.probability, warnings) == (exactly(probability), "")


def test_a_deviate_counts_as_its_mean_and_several_tops_are_said(opened):
    result, warnings = opened(
        model(
            A,
            f"<lognormal-deviate>{floats(0.01, 3, 0.95)}</lognormal-deviate>",
            f'<define-gate name="Other">{B}</define-gate>',
        )
    )
    assert result.probability == 0.01
    assert "counts as its mean" in warnings
    assert '"Top", is taken as the top' in warnings


@pytest.mark.parametrize("encoding", ["shift_jis", "UTF-16", "utf-8"])
def test_the_declared_encoding_is_used(opened, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + model(A).replace("The top", "故障")
    assert opened(text.encode(encoding))[0].study.gates[0].label == "故障"


def test_private_names_across_files(opened):
    inner = (
        f'<define-gate name="G"><and>{A}{B}</and></define-gate><define-basic-event '
        f'name="A">{floats(0.5)}</define-basic-event>'
    )
    second = (
        f'<opsa-mef><define-fault-tree name="U"><define-component name="c" '
        f'role="private">{inner}</define-component></define-fault-tree></opsa-mef>'
    )
    result, _ = opened(model(f'<and>{A}<gate name="U.c.G"/></and>'), second)
    assert result.probability == exactly(0.1 * 0.5 * 0.2)


def test_factors_out_of_order_or_without_a_level(opened):
    names = "".join(f'<basic-event name="{name}"/>' for name in "XYZ")
    factors = (
        f'<factor level="2">{floats(0.2)}</factor><factor>{floats(0.1)}</factor><factor '
        f'level="1">{floats(0.7)}</factor>'
    )
    cause = f"<members>{names}</members><distribution>{floats(0.1)}</distribution><factors>{factors}</factors>"
    result, _ = opened(
        model(
            f"<and>{names}</and>", more=f'<define-CCF-group name="cc" model="alpha-factor">{cause}</define-CCF-group>'
        )
    )
    assert result.study.common_causes[0].factors == (0.7, 0.2, 0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (model('<gate name="Ghost"/>'), '"Ghost", which is not defined'),
        (model(f"<majority>{A}</majority>"), '"majority" is not supported'),
        (model(A, more='<define-substitution name="s"/>'), '"define-substitution" is not supported'),
        (model(A, f"<periodic-test>{floats(1, 2, 3, 4)}{TIME}</periodic-test>"), "5 arguments is not supported"),
        (model(A, floats(1.5)), 'basic-event "A": its probability "1.5"'),
        (model(A, " "), "has no probability"),
        (
            model(A, '<parameter name="p"/>', '<define-parameter name="p"><parameter name="p"/></define-parameter>'),
            "cycle",
        ),
        (model(f'<or>{A}<gate name="Top"/></or>'), "cycle"),
        (model(A, more=f'<define-gate name="A">{B}</define-gate>'), "defined twice"),
        ('<!DOCTYPE x [<!ENTITY e "e">]><opsa-mef>&e;</opsa-mef>', "never expanded"),
        ("<opsa-mef><cut", "not valid XML.*line 1"),
    ],
)
def test_refusals_name_the_cause(opened, text, words):
    with pytest.raises(Refusal, match=words):
        opened(text)


def parameter(name, content, unit=""):
    return f'<define-parameter name="{name}" unit="{unit}">{content}</define-parameter>'.replace(' unit=""', "")


def use(name, unit=""):
    return f'<parameter name="{name}" unit="{unit}"/>'.replace(' unit=""', "")


def of(tag, *arguments):
    return f"<{tag}>{''.join(arguments)}</{tag}>"


YEARLY, BARE = parameter("L", floats(0.03), "years-1"), parameter("L", floats(0.03))
IN_YEARS = '<system-mission-time unit="years"/>'


@pytest.mark.parametrize(
    ("law", "parameters", "exposure"),
    [
        (of("exponential", use("L"), TIME), YEARLY, 0.03),
        (of("exponential", use("L", "years-1"), TIME), BARE, 0.03),
        (of("exponential", use("L", "years-1"), IN_YEARS), YEARLY, 0.03),
        (of("exponential", use("F"), TIME), parameter("F", floats(500), "fit"), 500e-9 * 8760),
        (of("exponential", floats(1e-6), use("T")), parameter("T", floats(2), "years"), 0.01752),
        (of("exponential", use("M"), TIME), YEARLY + parameter("M", of("mul", floats(2), use("L")), "years-1"), 0.06),
        (of("exponential", use("M"), TIME), YEARLY + parameter("M", of("div", use("L"), floats(8760)), "hours-1"),
         0.03),
        (of("exponential", of("div", floats(1), use("T")), TIME), parameter("T", floats(50), "years"), 0.02),
        (of("exponential", of("lognormal-deviate", use("L"), floats(3, 0.95)), TIME), YEARLY, 0.03),
        (of("sub", floats(1), of("exp", of("neg", of("mul", use("L"), TIME)))), YEARLY, 0.03),
        (of("Weibull", use("T"), floats(2, 0), TIME), parameter("T", floats(5), "years"), 0.04),
        (of("periodic-test", use("L"), use("T"), use("T"), TIME), YEARLY + parameter("T", floats(0.4), "years"), 0.006),
    ],
)  # fmt: skip
def test_years_and_fit_are_converted_once(opened, law, parameters, exposure):
    result, warnings = opened(model(A, law, parameters))
    assert result.probability == exactly(-math.expm1(-exposure), 1e-10)
    assert "converted to hours" in warnings


@pytest.mark.parametrize(
    ("law", "parameters", "words"),
    [
        (of("exponential", use("L", "hours-1"), TIME), YEARLY, 'both in "years-1" and in "hours-1"'),
        (of("exponential", of("add", use("L"), use("L", "fit")), TIME), BARE, 'without a unit and in "fit"'),
        (of("exponential", of("add", use("L"), floats(0.01)), TIME), YEARLY, '"years-1" has no clear meaning in "add"'),
        (of("exponential", of("div", of("div", use("L"), floats(365)), floats(24)), TIME), YEARLY, 'in "div"'),
        (of("exponential", floats(0.03), IN_YEARS), "", '"years" has no clear meaning in "exponential"'),
        (of("exponential", use("T"), TIME), parameter("T", floats(50), "years"), '"years" has no clear meaning'),
        (of("exponential", use("L", "days-1"), TIME), BARE, 'the unit "days-1" is not one of'),
        (use("T"), parameter("T", of("div", TIME, floats(8760)), "years"), 'calculated from a value in "hours"'),
        (use("L"), YEARLY, "as a probability"),
        (of("histogram", floats(1), of("bin", floats(1, 0.1))), "", "rise from bin to bin"),
    ],
)  # fmt: skip
def test_a_unit_is_never_ignored_or_guessed(opened, law, parameters, words):
    with pytest.raises(Refusal, match=words):
        opened(model(A, law, parameters))


def test_a_histogram_weights_its_values_by_their_widths(opened):
    result, warnings = opened(
        model(A, of("histogram", floats(2), of("bin", floats(3, 0.4)), of("bin", floats(6, 0.2))))
    )
    assert result.probability == exactly((1 * 0.4 + 3 * 0.2) / 4)
    assert "histogram" in warnings


def test_fault_trees_beside_an_event_tree_under_the_other_root(opened):
    sequences = '<open-psa><define-initiating-event name="Fire"/><define-event-tree name="Escape"/></open-psa>'
    result, warnings = opened(sequences, model(B).replace("opsa-mef", "open-psa"))
    assert result.probability == 0.2
    assert re.search('event tree is left out.*"Escape"', warnings)
    with pytest.raises(Refusal, match="event tree, which is not read, and no gate"):
        opened(sequences)


def test_a_bare_name_is_never_an_enclosing_containers(opened):
    private = f'<define-basic-event name="A" role="private">{floats(0.9)}</define-basic-event>'
    inner = f'<define-component name="c"><define-gate name="G">{A}</define-gate></define-component>'
    result, warnings = opened(model('<gate name="G"/>', more=private + inner))
    assert result.probability == 0.1
    assert '"A" means the public one, and not "T.A"' in warnings
    result, warnings = opened(model(A, more=private))
    assert (result.probability, warnings) == (0.9, "")
    with pytest.raises(Refusal, match=r'"T\.A" needs its full name'):
        opened(model('<gate name="G"/>', "-", private + inner))


@pytest.mark.parametrize("mission", ["0 h", "36 h", "40 yr"])
@pytest.mark.parametrize("without", ["<label>.*?</label>", "<attributes>.*?</attributes>"])
def test_the_mission_time_survives_an_export(opened, mission, without):
    original = study("automation", **{**AWKWARD, "mission_time": mission})
    result, _ = opened(re.sub(without, "", as_open_psa(original).decode(), flags=re.DOTALL))
    assert result.study.mission_time == original.mission_time
    assert result.probability == exactly(reliagui.solve(original).probability, 1e-10)


@pytest.mark.parametrize(
    ("name", "text"), [("tree.dft", 'toplevel "T";'), ("fleet.json", "{}"), ("page.xml", "<html/>"), ("empty", "")]
)
def test_a_file_of_another_format_is_told_what_opens(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(Refusal, match=r"\.relia.*Open-PSA") as refused:
        open_paths([path])
    assert "TOML" not in str(refused.value)


def test_a_damaged_study_file_of_any_name_is_told_its_line(tmp_path):
    (path := tmp_path / "copy.bak").write_text("format = 1\ntitle = ")
    with pytest.raises(Refusal, match=r"not valid TOML.*line 2"):
        open_paths([path])


@given(st.data())
def test_a_damaged_model_gives_a_result_or_a_refusal(opened, data):
    text = as_open_psa(reliagui.load(examples_of("automation")[2].path)[0]).decode()
    word = data.draw(st.sampled_from(list(re.finditer(r'(?<=")[^" =]+(?=")|(?<=<)[\w-]+(?= [^>]*/>)', text))))
    other = data.draw(
        st.sampled_from(["", "0", "-1", "1e999", "nan", "gate", "int", "parameter", "No_trip", "phi-factor", "and"])
    )
    try:
        assert 0 <= opened(text[: word.start()] + other + text[word.end() :])[0].probability <= 1
    except Refusal as refusal:
        assert str(refusal)


AWKWARD = tree(
    [
        part("1 é<", test_interval="5 mo", demand_failure=0.01),
        part("a.b"),
        part("a b"),
        {"name": "w", "weibull": {"shape": 2, "coefficient": 1e-9}},
    ],
    group("top", "xor", "v", "w", "1 é<"),
    group("v", "vote", "a.b", "a.b", "a b", needed=2),
    group("unused", "not", "top"),
)
EXPORTED = [*(reliagui.load(item.path)[0] for item in examples_of("automation")[:3]), study("automation", **AWKWARD)]


@pytest.mark.parametrize(
    "original", [*EXPORTED, *(study("automation", **random_tree(seed)) for seed in range(8))], ids=lambda s: s.name
)
def test_an_export_reads_back_to_the_same_probability(opened, original):
    result = opened(as_open_psa(original))[0]
    expected = reliagui.solve(original)
    assert (result.probability, result.mean_probability) == exactly(
        (expected.probability, expected.mean_probability), 1e-10
    )


KEPT = tree(
    [
        part("a", "3 yr", test_interval="5 mo", monitoring=0.6, repair="9 d", test_coverage=0.8, demand_failure=0.01),
        part("b", "2 yr", test_interval="7 mo", first_test="1 mo", test_duration="1 h"),
        {"name": "w", "weibull": {"shape": 2, "scale": "30 yr"}, "age": "9 yr"},
    ],
    group("top", "or", "both", "w"),
    group("both", "and", "a", "b"),
    common_causes=[{"name": "cc", "members": ["a", "b"], "factors": [0.2]}],
    target=0.1,
)


def test_an_export_says_what_it_cannot_carry(opened):
    original = study("automation", **KEPT)
    said = " ".join(not_carried(original))
    for words in ("duration of b is left out", "formulas: a and w.", "formulas: cc.", "Left out: the target."):
        assert words in said
    assert said in as_open_psa(original).decode()
    assert opened(as_open_psa(original))[0].probability == exactly(reliagui.solve(original).probability, 1e-10)
    assert not_carried(study("automation", **AWKWARD)) == []


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("original", [*EXPORTED[:3], study("automation", **KEPT)], ids=lambda s: s.name)
def test_scram_gives_the_same_probability_for_an_export(tmp_path, original):
    (path := tmp_path / "tree.xml").write_bytes(as_open_psa(original))
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", "8000", path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(f'<sum-of-products name="{original.top.replace(" ", "_")}"[^>]*probability="([^"]+)"', report)
    assert float(found[1]) == exactly(
        reliagui.solve(study("automation", **{**original.typed, "mission_time": "8000 h"})).probability, 1e-5
    )
