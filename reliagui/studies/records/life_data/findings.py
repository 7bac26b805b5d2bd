"""The verdict, the findings and the assumptions of life data."""

from collections.abc import Iterator

from reliagui.core.formatting import counted, duration, number
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.records.life_data.analysis import LifeDataResult

FEW_FAILURES = 10
_WORTHWHILE_SAVING = 0.01

ASSUMPTIONS = (
    Note("All items are taken to be alike.", key="items_alike"),
    Note(
        "Every item is taken to be observed from new. If failures from before the records began are missing, "
        "lives look longer than they are.",
        key="observed_from_new",
    ),
    Note("Items are taken to be removed for reasons that do not depend on their condition.", key="random_removal"),
)


def age_unit(result: LifeDataResult) -> tuple[str, float]:
    """Return the unit for ages and its size in hours. Short ages are often running hours, so they stay in hours."""
    return ("yr", HOURS_PER_YEAR) if result.oldest_h >= 2 * HOURS_PER_YEAR else ("h", 1.0)


def age_text(result: LifeDataResult, hours: float | None) -> str:
    return f"{number(hours, 3)} h" if age_unit(result)[0] == "h" else duration(hours)


def shows_wear_out(result: LifeDataResult) -> bool:
    """Return whether even the lower bound of the Weibull shape is above 1."""
    return result.shape_bounds is not None and result.shape_bounds[0] > 1


def advises_replacement(result: LifeDataResult) -> bool:
    return shows_wear_out(result) and _saving(result) >= _WORTHWHILE_SAVING


def verdict(result: LifeDataResult) -> Note:
    return _conclusions(result)[0]


def findings(result: LifeDataResult) -> list[Note]:
    return [*_conclusions(result)[1:], *_cautions(result)]


def _conclusions(result: LifeDataResult) -> list[Note]:
    """Return the sentences that answer the case. With costs the question is when to replace, so that comes first."""
    if not result.fit:
        return list(_without_fit(result))
    if result.study.costs:
        return [*replacement_advice(result), *_ageing(result)]
    if shows_wear_out(result):
        return [*_ageing(result), *replacement_advice(result)]
    return list(_ageing(result))


def _saving(result: LifeDataResult) -> float:
    """Return the share of the cost of running to failure that replacement at the best age saves."""
    best, to_failure = result.cost_per_yr, result.run_to_failure_cost_per_yr
    return 1 - best / to_failure if best and to_failure else 0.0


def _rate_with_bounds(result: LifeDataResult) -> str:
    low, high = (number(bound, 3) for bound in result.failures_per_yr_bounds)
    return f"{number(result.failures_per_yr, 3)} a year ({low} to {high})"


def _without_fit(result: LifeDataResult) -> Iterator[Note]:
    if result.failures:
        values = {"failures_per_yr": result.failures_per_yr}
        yield Note(f"A constant rate would be {_rate_with_bounds(result)}.", key="constant_rate", values=values)
        text = "Whether it changes with age cannot be told without failures at two different ages."
        yield Note(text, key="no_fit")
        return
    upper_bound = result.failures_per_yr_bounds[1]
    text = f"No failure in {duration(result.service_h)} of service."
    yield Note(text, key="no_failure", values={"service_h": result.service_h})
    text = f"A constant rate may still be up to {number(upper_bound, 3)} a year: use that, not 0."
    yield Note(text, key="upper_bound", values={"failures_per_yr": upper_bound})
    text = f"Nothing is known of ages beyond {age_text(result, result.oldest_h)}."
    yield Note(text, key="oldest_age", values={"age_h": result.oldest_h})


def _ageing(result: LifeDataResult) -> Iterator[Note]:
    assert result.shape_bounds
    low, high = result.shape_bounds
    shape = f"{number(result.shape)} ({number(low)} to {number(high)})"
    values = {"shape": result.shape, "bounds": (low, high)}
    if low > 1:
        yield Note(f"Wear-out is shown: the shape is {shape}.", key="wear_out", values=values)
        text = f"One item in ten fails by {age_text(result, result.b10_h)}."
        yield Note(text, key="b10_life", values={"age_h": result.b10_h})
    elif high < 1:
        text = f"Items fail early, and grow more reliable with age: the shape is {shape}."
        yield Note(text, key="early_failures", values=values)
        yield Note("Look at manufacture and commissioning.", key="check_commissioning")
    else:
        rate = _rate_with_bounds(result)
        text = f"A constant rate of {rate} will do: the shape is {shape}, which does not rule out 1."
        yield Note(text, key="constant_rate", values={"failures_per_yr": result.failures_per_yr, **values})


def replacement_advice(result: LifeDataResult) -> Iterator[Note]:
    """Yield whether and when to replace items, or what is lacking to tell."""
    costs, age, saving = result.study.costs, result.replace_at_h, _saving(result)
    if result.shape is None:
        yield Note("An age of replacement needs failures at two different ages.", key="no_fit")
    elif result.shape <= 1:
        text = "Run to failure: by this fit, a new item is no less likely to fail than an old one."
        yield Note(text, key="run_to_failure_no_ageing")
    elif not costs:
        text = "Enter the costs of a planned replacement and of a failure to find the best age."
        yield Note(text, window_only=True, key="enter_costs")
    elif costs.failure <= costs.planned:
        text = "Run to failure: a failure costs no more than a planned replacement."
        yield Note(text, key="run_to_failure_cheap_failure")
    elif age is None or saving < _WORTHWHILE_SAVING:
        yield Note("Run to failure: no age of replacement saves as much as 1 %.", key="run_to_failure_small_saving")
    else:
        yield from _best_age(result, age, saving)


def _best_age(result: LifeDataResult, age_h: float, saving: float) -> Iterator[Note]:
    age, values = age_text(result, age_h), {"age_h": age_h, "saving": saving}
    share = f"{number(100 * saving, 2)} %" if saving < 0.995 else "over 99 %"
    if not shows_wear_out(result):
        yield Note("The data do not yet justify planned replacement.", key="replacement_not_justified")
        text = f"By the fit, {age} is best, and costs {share} less than running to failure."
        yield Note(text, key="best_age_by_fit", values=values)
        return
    yield Note(f"Replace at {age}: that costs {share} less than running to failure.", key="replace_at", values=values)
    overdue = sum(item.count for item in result.study.items if not item.failed and item.age > age_h)
    if age_h > result.oldest_h:
        yield Note("No item has reached that age, so look again as they near it.", key="age_not_reached")
    elif overdue == 1:
        yield Note("1 survivor in the table is past the age of replacement.", key="overdue", values={"count": 1})
    elif overdue:
        text = f"{counted(overdue, 'survivor')} in the table are past the age of replacement."
        yield Note(text, key="overdue", values={"count": overdue})


def _cautions(result: LifeDataResult) -> Iterator[Note]:
    """Yield the reasons to doubt a Weibull fit."""
    if not result.fit:
        return
    if result.failures < FEW_FAILURES:
        text = f"With only {result.failures} failures, the shape tends to come out too high and its bounds too narrow."
        yield Note(text, warning=True, key="few_failures", values={"count": result.failures})
    if (result.b10_h or 0) > result.oldest_h:
        text = f"The oldest item has run {age_text(result, result.oldest_h)}, so B10 and the scale are extrapolated."
        yield Note(text, warning=True, key="extrapolated", values={"oldest_h": result.oldest_h})
    if not result.survivors:
        text = "Every item listed has failed. If others are still running, add them, or lives come out too short."
        yield Note(text, key="no_survivors")
