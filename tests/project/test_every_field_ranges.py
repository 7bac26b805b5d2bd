from pathlib import Path

import numpy as np
import pytest

from reliagui.core.quantities import read_quantity
from reliagui.files import study_file
from reliagui.inputs.fields import try_to
from reliagui.inputs.links import fields_holding
from reliagui.inputs.typed import with_values
from reliagui.project.graph import model_of
from reliagui.project.project import Project
from reliagui.tools.uncertainty.bands import Uncertainty, finish

FROZEN = sorted((Path(__file__).parents[1] / "files" / "frozen").glob("*.relia"))
HAIR = 1e-9


def hair_wide_ranges(project, case):
    for use in fields_holding((str, int, float), model_of(case.kind), project.typed(case)):
        quantity = try_to(read_quantity, use.stored)
        is_exact = use.location[-1] in ("capacity", "capacity_step", "load", "peak_load", "overhaul", "budget")
        is_timing = any(word in str(use.location[-1]) for word in ("interval", "first_test", "target"))
        if (
            quantity
            and quantity.amount
            and quantity.exact != 1
            and use.field.takes_range
            and not is_exact
            and not is_timing
        ):
            low, high = (float(quantity.amount) * (1 + side * HAIR) for side in (-1, 1))
            yield (*case, *use.location), f"{low!r} to {high!r} {quantity.unit}"


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_ranges_as_narrow_as_a_hair_give_the_ordinary_results_in_every_draw(path):
    typed = Project(study_file.parse(path.read_bytes()))
    changes = {place: text for case in typed.cases for place, text in hair_wide_ranges(typed, case)}
    ranged = Project(with_values(typed.content, changes))
    for case in typed.cases:
        uncertainty = Uncertainty(ranged.result(case))
        if not uncertainty or Uncertainty(typed.result(case)):
            continue
        finish(uncertainty.simulation.run(list(uncertainty.key_figures.values()), 2))
        for key, measure in uncertainty.key_figures.items():
            found, expected = uncertainty.simulation.so_far(key), np.array([measure.of(typed.result(case))] * 2, float)
            found, expected = (np.nan_to_num(values, nan=-1, posinf=-1) for values in (found, expected))
            assert found == pytest.approx(expected, rel=5e-3 if case.kind == "test_interval" else 1e-6, abs=0), key
