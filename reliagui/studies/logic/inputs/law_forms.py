"""The failure laws that the user picks from, and the keys that each one shows in a form.

A row does not name its law: the law follows from which keys the row has. This module finds the `LawForm` of a row as
it is typed, even an incomplete one. The mathematics of a valid row comes from `Part.failure_mode`.
"""

from typing import NamedTuple

from reliagui.core.formatting import plain
from reliagui.core.quantities import HOURS_PER_YEAR, read_rate
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped, value_at, with_value

Keys = tuple[str, ...]
"""The place of a value in a row, such as ("weibull", "shape")."""


class LawForm(NamedTuple):
    """A law in the list, with the keys that it needs and the optional keys that it allows."""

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
    """Return the form of a row: the last of the `laws` whose last needed key the row has.

    So the order matters. "Tested" comes after "Exponential", because a tested row has the keys of both.
    """
    matching = [law for law in laws if value_at(row, law.needs[-1]) is not None]
    if matching:
        return matching[-1]
    return next(law for law in laws if _SHAPE in law.needs) if "weibull" in row else laws[0]


def in_form(row: AsTyped, law: LawForm) -> AsTyped:
    """Return the row with the keys of another law, keeping the values that carry over.

    A failure rate becomes the equal Weibull law of shape 1. Any other needed value is left empty, for the user to fill
    in.
    """
    suggested: dict[Keys, object] = {("house",): False}
    if rate := try_to(read_rate, row.get("failure")):
        suggested |= {_SHAPE: 1, _SCALE: f"{plain(1 / rate / HOURS_PER_YEAR)} yr", _COEFFICIENT: float(plain(rate))}
    changed: AsTyped = {key: row[key] for key in ("name", "label") if key in row}
    for keys in law.needs:
        changed = with_value(changed, keys, value_at(row, keys, suggested.get(keys, "")))
    for keys in law.allows:
        changed = with_value(changed, keys, value_at(row, keys))
    return changed
