"""The failure laws that life data can give to a model."""

from reliagui.core.formatting import duration, number
from reliagui.core.problems import Refusal
from reliagui.inputs.links import Link
from reliagui.studies.records.life_data.analysis import LifeDataResult
from reliagui.studies.records.use_in_model import LawType, MeasuredLaw


def measured_laws(result: LifeDataResult) -> dict[LawType, MeasuredLaw]:
    """Return the Weibull law if there is a fit, and then the constant rate."""
    if not result.failures:
        upper_bound = f"{number(result.failures_per_yr_bounds[1], 3)} /yr"
        raise Refusal(f"No item has failed, and 0 would claim that none can. Enter the upper bound, {upper_bound}")
    study, laws = result.study, []
    if result.fit:
        links = Link(study.kind, study.name, "shape"), Link(study.kind, study.name, "scale_h")
        parameters = f"shape {number(result.shape)}, scale {duration(result.scale_h)}"
        laws.append(MeasuredLaw(study.name, LawType.WEIBULL, links, parameters))
    rate = Link(study.kind, study.name, "failures_per_yr")
    laws.append(MeasuredLaw(study.name, LawType.CONSTANT_RATE, (rate,), f"{number(result.failures_per_yr)} /yr"))
    return {law.type: law for law in laws}
