"""What life data mean, in sentences."""

from collections.abc import Iterator

from reliagui.core.formatting import counted, duration, number
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.records.life_data.analysis import LifeResult

FEW_FAILURES = 10
_WORTHWHILE_SAVING = 0.01


def age_unit(result: LifeResult) -> tuple[str, float]:
    """Short ages are often running hours, which days and months would disguise."""
    return ("yr", HOURS_PER_YEAR) if result.oldest_h >= 2 * HOURS_PER_YEAR else ("h", 1.0)


def age_text(result: LifeResult, hours: float | None) -> str:
    return f"{number(hours, 3)} h" if age_unit(result)[0] == "h" else duration(hours)


def shows_wear_out(result: LifeResult) -> bool:
    return result.shape_bounds is not None and result.shape_bounds[0] > 1


def _saving(result: LifeResult) -> float:
    best, to_failure = result.cost_per_yr, result.run_to_failure_cost_per_yr
    return 1 - best / to_failure if best and to_failure else 0.0


def advises_replacement(result: LifeResult) -> bool:
    return shows_wear_out(result) and _saving(result) >= _WORTHWHILE_SAVING


def findings(result: LifeResult) -> list[Note]:
    if not result.fit:
        return [Note(_without_fit(result))]
    ageing, advice = Note(_ageing(result)), replacement(result)
    notes = [advice, ageing] if result.study.costs else [ageing, *[advice] * shows_wear_out(result)]
    return [*notes, *_cautions(result)]


def _rate(result: LifeResult) -> str:
    low, high = (number(bound, 3) for bound in result.failures_per_yr_bounds)
    return f"{number(result.failures_per_yr, 3)} a year ({low} to {high})"


def _without_fit(result: LifeResult) -> str:
    if not result.failures:
        return (
            f"No failure in {duration(result.service_h)} of service. A constant rate may still be up to "
            f"{number(result.failures_per_yr_bounds[1], 3)} a year: use that, not 0. "
            f"Nothing is known of ages beyond {age_text(result, result.oldest_h)}."
        )
    return (
        f"A constant rate would be {_rate(result)}. "
        "Whether it changes with age cannot be told without failures at two different ages."
    )


def _ageing(result: LifeResult) -> str:
    assert result.shape_bounds
    low, high = result.shape_bounds
    shape = f"the shape is {number(result.shape)} ({number(low)} to {number(high)})"
    if low > 1:
        return f"Wear-out is shown: {shape}. One item in ten fails by {age_text(result, result.b10_h)}."
    if high < 1:
        return f"Items fail early, and grow more reliable with age: {shape}. Look at manufacture and commissioning."
    return f"A constant rate of {_rate(result)} will do: {shape}, which does not rule out 1."


def replacement(result: LifeResult) -> Note:
    costs, age = result.study.costs, result.replace_at_h
    if result.shape is None:
        return Note("An age of replacement needs failures at two different ages.")
    if result.shape <= 1:
        return Note("Run to failure: by this fit, a new item is no less likely to fail than an old one.")
    if not costs:
        return Note("Enter the costs of a planned replacement and of a failure to find the best age.", window_only=True)
    if costs.failure <= costs.planned:
        return Note("Run to failure: a failure costs no more than a planned replacement.")
    if age is None or (saving := _saving(result)) < _WORTHWHILE_SAVING:
        return Note("Run to failure: no age of replacement saves as much as 1 %.")
    gain = f"{number(100 * saving, 2) if saving < 0.995 else 'over 99'} % less than running to failure"
    if not shows_wear_out(result):
        text = f"The data do not yet justify planned replacement. By the fit, {age_text(result, age)} is best"
        return Note(f"{text}, and costs {gain}.")
    text = f"Replace at {age_text(result, age)}: that costs {gain}."
    if age > result.oldest_h:
        return Note(f"{text} No item has reached that age, so look again as they near it.")
    due = sum(item.count for item in result.study.items if not item.failed and item.age > age)
    overdue = f" {counted(due, 'survivor')} in the table {'is' if due == 1 else 'are'} past the age of replacement."
    return Note(text + overdue * bool(due))


def _cautions(result: LifeResult) -> Iterator[Note]:
    if result.failures < FEW_FAILURES:
        text = f"With only {result.failures} failures, the shape tends to come out too high and its bounds too narrow."
        yield Note(text, warning=True)
    if (result.b10_h or 0) > result.oldest_h:
        text = f"The oldest item has run {age_text(result, result.oldest_h)}, so B10 and the scale are extrapolated."
        yield Note(text, warning=True)
    if not result.survivors:
        yield Note("Every item listed has failed. If others are still running, add them, or lives come out too short.")
