"""The laws as the user picks them. A row has no key for its law: the law shows in which keys it has."""

from typing import NamedTuple

from reliagui.core.formatting import plain
from reliagui.core.quantities import HOURS_PER_YEAR, read_rate
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped, value_at, with_value

Keys = tuple[str, ...]


class LawForm(NamedTuple):
    title: str
    needs: tuple[Keys, ...]
    allows: tuple[Keys, ...] = ()


_FAILURE, _REPAIR, _SHAPE = ("failure",), ("repair",), ("weibull", "shape")
_SCALE, _COEFFICIENT = ("weibull", "scale"), ("weibull", "coefficient")
_FIXED = LawForm("Fixed probability", (("probability",),))
_AGE, _DELAY = ("age",), ("delay",)
_TESTED = LawForm(
    "Tested",
    (_FAILURE, ("test_interval",)),
    (("first_test",), ("demand_failure",), ("monitoring",), _REPAIR, ("test_coverage",), ("test_duration",)),
)

COMPONENT_LAWS = (
    LawForm("Exponential", (_FAILURE,), (_REPAIR,)),
    _TESTED,
    LawForm("Weibull, scale", (_SHAPE, _SCALE), (_REPAIR, _AGE)),
    LawForm("Weibull, coefficient", (_SHAPE, _COEFFICIENT), (_REPAIR, _AGE)),
    _FIXED,
)
EVENT_LAWS = (
    LawForm("Failure rate", (_FAILURE,), (_REPAIR, ("initially_failed",))),
    _TESTED,
    LawForm("Weibull, scale", (_SHAPE, _SCALE), (_DELAY, _AGE)),
    LawForm("Weibull, coefficient", (_SHAPE, _COEFFICIENT), (_DELAY, _AGE)),
    _FIXED,
    LawForm("House event", (("house",),)),
)


def form_of(row: AsTyped, laws: tuple[LawForm, ...]) -> LawForm:
    marked = [law for law in laws if value_at(row, law.needs[-1]) is not None]
    if marked:
        return marked[-1]
    return next(law for law in laws if _SHAPE in law.needs) if "weibull" in row else laws[0]


def in_form(row: AsTyped, law: LawForm) -> AsTyped:
    """Keeps what carries over. A rate becomes the equal Weibull law of shape 1; the rest is left to fill in."""
    suggested: dict[Keys, object] = {("house",): False}
    if rate := try_to(read_rate, row.get("failure")):
        suggested |= {_SHAPE: 1, _SCALE: f"{plain(1 / rate / HOURS_PER_YEAR)} yr", _COEFFICIENT: float(plain(rate))}
    changed: AsTyped = {key: row[key] for key in ("name", "label") if key in row}
    for keys in law.needs:
        changed = with_value(changed, keys, value_at(row, keys, suggested.get(keys, "")))
    for keys in law.allows:
        changed = with_value(changed, keys, value_at(row, keys))
    return changed
