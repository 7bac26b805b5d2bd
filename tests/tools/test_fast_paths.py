"""Compares each fast path with the ordinary solve, draw by draw, over every input that the schema has.

A new input fails here until a case in `fast_path_cases.py` sets it.
"""

import random
from dataclasses import replace
from operator import attrgetter
from unittest.mock import Mock

import numpy as np
import pytest

from reliagui.core.problems import Refusal
from reliagui.core.quantities import read_quantity
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.fields import Number, Numeric, Share, Time
from reliagui.inputs.links import fields_holding, item_field
from reliagui.inputs.ranges import range_around
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import value_at, with_values
from reliagui.project.project import CaseId, Project
from reliagui.report.gantt import WEEKLY_RISK, Gantt
from reliagui.report.model import Chart
from reliagui.studies.draws import SolvedOnce, input_name, inputs_set
from reliagui.studies.kinds import KIND_KEYS, kind_named
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.report.year_pages import gantt_of
from reliagui.tools.uncertainty import case_draws
from reliagui.tools.uncertainty.bands import Uncertainty, finish
from reliagui.tools.uncertainty.simulation import Simulation
from tests.tools.fast_path_cases import CASES

DRAWS = 4
FAST_KINDS = [key for key in KIND_KEYS if kind_named(key).sampler.fast_paths]
EDGE = {
    "name": "Edge",
    "initial": "up",
    "mission_time": "2 d",
    "states": [{"name": "up"}, {"name": "down", "failed": True}],
    "parameters": {"c": "0.5 to 2", "f": "20 /yr"},
    "transitions": [
        {"from": "up", "to": "down", "rate": "f*max(0, c-1.001)"},
        {"from": "down", "to": "up", "rate": "9 d"},
    ],
}
"""It never fails at its medians, and fails in every other draw."""


def schema_inputs(model, prefix=""):
    for key, declared in fields_of(model).items():
        if not prefix and key in fields_of(CaseInputs):
            continue
        if declared.inner:
            yield from schema_inputs(declared.inner, f"{prefix}{key}.")
        else:
            yield prefix + key, item_field(declared.field) or declared.field


INPUTS = {kind: dict(schema_inputs(kind_named(kind).model)) for kind in FAST_KINDS}
MAY_BE_UNCERTAIN = [
    (kind, name)
    for kind, inputs in INPUTS.items()
    for name, field in inputs.items()
    if isinstance(field, Numeric) and field.takes_range
]


def numbers_in(kind, raw):
    """The fields that hold one number above 0 and could hold a range."""
    uses = fields_holding(str | int | float, kind_named(kind).model, raw)
    plain = (use for use in uses if use.field.takes_range and use.field.can_vary(use.stored))
    return [use for use in plain if read_quantity(use.stored).amount]


def ranged(uses):
    return {use.location: range_around(use.stored, use.field, 1.6) for use in uses}


def edge_links(use):
    """Links for this field that are 0, or 100 %, at the medians and in some draws, but not in the other draws."""
    dimension = read_quantity(use.stored).dimension
    if isinstance(use.field, Time) or (use.field.noun and dimension == "time"):
        results = ["time_in_state_h.down"]
    elif isinstance(use.field, Share):
        results = ["long_run.down", "long_run.up"]
    else:
        results = ["long_run.down" if isinstance(use.field, Number) or dimension == "none" else "failures_per_yr"]
    return [{"markov": "Edge", "result": result} for result in results]


def uncertainty_of(kind, raw, values):
    """None if the case is refused at its medians."""
    content = {"markov": [EDGE]}
    content[kind] = [{"name": "Case", **with_values(raw, values)}, *content.get(kind, [])]
    try:
        return Uncertainty(Project(content).result(CaseId(kind, 0)))
    except Refusal:
        return None


def curves_of(result):
    blocks = (block for page in kind_named(result.study.kind).report(result).pages for block in page.blocks())
    for number, block in enumerate(blocks):
        if isinstance(block, Chart):
            yield from (((number, series.label), series.redrawn) for series in block.series if series.redrawn)
        elif isinstance(block, Gantt) and block.redrawn:
            yield WEEKLY_RISK, block.redrawn


def compare(uncertainty, what):
    """Asserts that the draws agree, and returns the fast paths that gave some figure."""
    sources, result = uncertainty.sources, uncertainty.result
    places = [field.location for field in sources.uncertain_fields]
    paths = [path(result, places) for path in sources.sampler.fast_paths if path.modelled.covers(result.study, places)]
    readers = {key: attrgetter(key) for path in paths for key in path.keys if key in result.keys}
    readers |= {measure.key: measure.of for measure in (*uncertainty.measures.values(), *uncertainty.verdict)}
    if any(isinstance(path, SolvedOnce) for path in paths):
        readers |= curves_of(result)
    elif isinstance(result, StationResult) and result.series:
        readers[WEEKLY_RISK] = gantt_of(result).redrawn

    def solved_afresh(base, changes, is_draw):
        study = base.study_with(changes)
        return StationResult(study, result.overhauls) if base.result is result else kind_named(study.kind).solve(study)

    fast, slow = Simulation(sources), Simulation(sources)
    readers = {key: reader for key, reader in readers.items() if fast.is_fast(key)}
    finish(fast.run_readers(readers, DRAWS))
    with pytest.MonkeyPatch.context() as patch:
        if isinstance(result, StationResult):
            # A draw of a station may borrow tables from the medians, so the reference borrows only the plan.
            patch.setattr(case_draws, "evaluate", solved_afresh)
            readers |= {key: measure.of for key, measure in uncertainty.measures.items()}
            finish(slow.run_each(readers, DRAWS))
            patch.undo()
            finish(fast.run_readers(readers, DRAWS))
        finish(slow.run_each(readers, DRAWS))
    for key in readers:
        for draw, (found, expected) in enumerate(zip(fast.kept(key), slow.kept(key), strict=True)):
            # The two searches for the best interval stop at different points of a flat minimum.
            is_sought = result.study.kind == "test_interval" and not key.startswith(("at_interval", "at_recommended"))
            close = {"rtol": 5e-3, "atol": 1e-6 * (key == "regret")} if is_sought else {"rtol": 1e-7}
            found, expected = np.array(found, float), np.array(expected, float)
            np.testing.assert_allclose(found, expected, **close, err_msg=f"{what}: {key} in draw {draw}")
    return {type(path) for path in paths if path.keys or isinstance(path, SolvedOnce)}


def declaring(kind, name):
    return {path for path in kind_named(kind).sampler.fast_paths if name in path.modelled.uncertain}


def places_of(kind, name):
    for title, raw in CASES[kind].items():
        for use in numbers_in(kind, raw):
            if input_name(kind_named(kind).model, use.location) == name:
                yield title, raw, use


@pytest.mark.parametrize("kind", FAST_KINDS)
def test_the_cases_set_every_input_and_the_paths_declare_no_other(kind):
    covered = set().union(*(inputs_set(kind_named(kind).model, raw) for raw in CASES[kind].values()))
    assert not INPUTS[kind].keys() - covered, "set these inputs in a case of fast_path_cases.py"
    for path in kind_named(kind).sampler.fast_paths:
        assert path.modelled.names <= INPUTS[kind].keys()


@pytest.mark.parametrize(("kind", "name"), MAY_BE_UNCERTAIN)
def test_one_uncertain_input(kind, name):
    used, count = set(), 0
    for title, raw, use in places_of(kind, name):
        if uncertainty := uncertainty_of(kind, raw, ranged([use])):
            used |= compare(uncertainty, f"{title}, {use.location}")
            count += 1
    assert count, "give this input a value above 0 in a case of fast_path_cases.py"
    assert used == declaring(kind, name)


@pytest.mark.parametrize(("kind", "name"), MAY_BE_UNCERTAIN)
def test_an_input_that_is_zero_or_one_only_at_the_medians(kind, name):
    """A field that cannot be 0 is refused at the medians, and so has no such draws."""
    for title, raw, use in places_of(kind, name):
        for link in edge_links(use):
            if uncertainty := uncertainty_of(kind, raw, {use.location: link}):
                compare(uncertainty, f"{title}, {use.location}, {link['result']}")
            else:
                assert not uncertainty_of(kind, raw, {use.location: int(link["result"] == "long_run.up")})


@pytest.mark.parametrize(
    ("kind", "path"), [(kind, path) for kind in FAST_KINDS for path in kind_named(kind).sampler.fast_paths]
)
def test_every_input_that_may_be_set_beside_uncertain_ones(kind, path):
    model, chance, covered = kind_named(kind).model, random.Random(1), set()
    for title, raw in CASES[kind].items():
        uses = [use for use in numbers_in(kind, raw) if input_name(model, use.location) in path.modelled.uncertain]
        samples = [chance.sample(uses, round(share * len(uses))) for share in (0.6, 0.3)]
        for chosen in filter(None, (uses, uses[:1], *samples)):
            uncertainty = uncertainty_of(kind, raw, ranged(chosen))
            if uncertainty and path in compare(uncertainty, f"{title}, {[use.location for use in chosen]}"):
                covered |= inputs_set(model, raw)
    assert path.modelled.names <= covered


@pytest.mark.parametrize("kind", FAST_KINDS)
def test_an_input_that_is_not_declared_sends_the_case_to_the_ordinary_solve(kind):
    model = kind_named(kind).model
    for path in kind_named(kind).sampler.fast_paths:
        declared, checked = path.modelled, set()
        for raw in CASES[kind].values():
            study = uncertainty_of(kind, raw, {}).result.study
            for name in inputs_set(model, raw) & declared.names if declared.covers(study, []) else ():
                without = {key: names - {name} for key, names in vars(declared).items()}
                assert not replace(declared, **without).covers(study, []), name
                checked.add(name)
        assert checked == declared.names


def test_the_edge_is_zero_at_its_medians_and_in_some_draws_but_not_in_all():
    edge = Uncertainty(Project({"markov": [EDGE]}).result(CaseId("markov", 0)))
    finish(edge.simulation.run([edge.measures["failures_per_yr"]], DRAWS))
    assert edge.result.failures_per_yr == 0 < np.count_nonzero(edge.simulation.so_far("failures_per_yr")) < DRAWS


def test_the_draws_keep_a_crew_that_the_medians_do_not_need():
    """With one crew and r = λ/µ, both machines are failed with the probability 2r²/(1 + 2r + 2r²)."""
    log = {"name": "Log", "from": "2023-01-01", "to": "2024-01-01", "units": [{"name": "G"}]}
    failure = {"outage_log": "Log", "row": "G", "result": "failures_per_yr"}
    row = {"name": "G", "count": 2, "capacity": 60, "repair": "200 h", "failure": failure}
    station = {"name": "S", "load": 50, "repair_crews": 1, "machines": [row]}
    uncertainty = Uncertainty(Project({"outage_log": [log], "station": [station]}).result(CaseId("station", 0)))
    r = 3.8415 / 2 * 200 / 8760  # The 95th percentile of Gamma(½) is half that of χ² with one degree of freedom.
    assert uncertainty.result.lole_h == 0
    assert uncertainty.bands["lole_h"].p95 == pytest.approx(8760 * 2 * r**2 / (1 + 2 * r + 2 * r**2), rel=0.02)


@pytest.mark.parametrize(
    ("kind", "title", "place"),
    [
        ("station", "a year with overhauls", ("costs", "fixed")),
        ("station", "a year with overhauls", ("lole_target",)),
        ("test_plan", "two types", ("relays", 0, "longest_interval")),
        ("test_plan", "two types", ("budget",)),
        ("station", "a year with overhauls", ("peak_load",)),
        ("station", "a year with overhauls", ("load_uncertainty",)),
        ("station", "one crew for like machines", ("load",)),
        ("test_plan", "two types", ("lines", 0, "interval")),
        ("automation", "repaired", ("target",)),
        ("automation", "tested", ("demand_rate",)),
        ("teleprotection", "repaired", ("target",)),
    ],
)
def test_an_input_that_needs_no_new_solve_gets_none(kind, title, place, monkeypatch):
    raw = next(raw for known, raw in CASES[kind].items() if title in known and value_at(raw, place))
    uncertainty = uncertainty_of(kind, raw, ranged(use for use in numbers_in(kind, raw) if use.location == place))
    monkeypatch.setattr(case_draws, "evaluate", solves := Mock(wraps=case_draws.evaluate))
    finish(uncertainty.simulation.run([*uncertainty.measures.values(), *uncertainty.verdict], 256))
    assert solves.call_count == 1


def test_a_plan_says_that_an_uncertain_limit_is_not_in_its_bands():
    def said(values):
        plan = {"name": "P", **with_values(CASES["test_plan"]["two types"], values)}
        return " ".join(
            note.text for note in Project({"test_plan": [plan]}).report(CaseId("test_plan", 0)).conclusion().notes
        )

    assert "limit does not widen the bands" in said({("relays", 0, "longest_interval"): "3 to 6 yr"})
    assert "does not widen" not in said({("costs", "test"): "100 to 900"})


def test_a_draw_that_the_ordinary_solve_refuses_has_no_result_in_a_fast_path():
    """The forecast error may be at most a third, which is the 95th percentile of this range."""
    raw = CASES["station"]["one crew for like machines"] | {"load_uncertainty": "10 to 33.333 %"}
    uncertainty = uncertainty_of("station", raw, {})
    assert uncertainty.simulation.is_fast("lole_h")
    assert uncertainty.bands["lole_h"].missing in (51, 52)
    assert "above a third" in uncertainty.simulation.refusal


def test_every_key_figure_of_a_station_has_a_fast_path():
    for raw in CASES["station"].values():
        rates = (use for use in numbers_in("station", raw) if use.location[-1] in ("failure", "forced_outage_rate"))
        uncertainty = uncertainty_of("station", raw, ranged(rates))
        keys = [*uncertainty.measures, *(measure.key for measure in uncertainty.verdict)]
        assert [key for key in keys if not uncertainty.simulation.is_fast(key)] == []


def test_a_new_figure_or_curve_is_not_taken_to_be_constant():
    uncertainty = uncertainty_of("station", CASES["station"]["no load"], {("costs", "fixed"): "10 to 90"})
    readers = {"new": attrgetter("cost_per_yr"), ("page", "new"): lambda drawn: ([0], [drawn.cost_per_yr])}
    finish(uncertainty.simulation.run_readers(readers, DRAWS))
    costs = uncertainty.simulation.kept("new")
    assert len(set(costs)) == DRAWS
    assert [y for _, (y,) in uncertainty.simulation.kept(("page", "new"))] == costs


def test_the_draws_of_a_verdict_on_several_years_judge_every_year():
    """The mean of the years meets this target in every draw, and the worst year meets it in none."""
    row = {"name": "G", "count": 2, "capacity": 60, "forced_outage_rate": "0.95 to 1.05 %"}
    station = {"name": "S", "machines": [row], "load": [50] * 730 + [70] * 365, "load_step": "1 d"}
    project, case = Project({"station": [station | {"lole_target": "100 h"}]}), CaseId("station", 0)
    assert "target is met in none of the 1,024 draws" in project.report(case).conclusion().notes[0].text
    assert Uncertainty(project.result(case)).chance_of_meeting_target == 1


def test_a_link_to_a_fit_keeps_its_uncertainty_when_a_cost_is_uncertain_too():
    def band(planned):
        lives = {"name": "L", **with_values(CASES["life_data"]["wear"], {("costs", "planned"): planned})}
        rate = {"life_data": "L", "result": "failures_per_yr"}
        tree = {"name": "T", **with_values(CASES["automation"]["repaired"], {("events", 0, "failure"): rate})}
        result = Project({"life_data": [lives], "automation": [tree]}).result(CaseId("automation", 0))
        found = Uncertainty(result).bands["probability"]
        return found.p05, found.p95

    assert band("5 to 20") == pytest.approx(band(10), rel=0.02)
