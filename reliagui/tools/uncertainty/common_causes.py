"""Warns when the same range is typed separately for several members of a common cause.

The members are then drawn independently. The rate of the cause follows the smallest member, so it is too small in most
draws, and the band is too optimistic.

A *variate* is one independent random number of each draw. Fields share a draw if their variates have the same `key`.
A member is known by its row, such as ("components", 3), and a field by its location, such as ("components", 3,
"failure"). For example, two relays that each have "1 to 4 /yr" typed get the warning. If both link to one named value
with that range, they do not.
"""

from collections.abc import Iterator, Mapping

from reliagui.core.formatting import listed
from reliagui.core.problems import Location, Sharing
from reliagui.report.model import Note
from reliagui.tools.uncertainty.sources import RangeOrigin, UncertaintySources, Variate

_SIZE_KEYS = ("failure", "probability")
"""The keys of the inputs that set the size of a common cause."""


def unshared_range_warnings(sources: UncertaintySources) -> Iterator[Note]:
    """Yield a warning for each set of members of one common cause that have equal ranges with separate draws."""
    fields = {field.location: field for field in sources.uncertain_fields}
    for cause, members in sources.sampler.common_causes().items():
        for key in _SIZE_KEYS:
            # `spread.meaning` is equal for equal ranges in any unit. Only ranges that are typed in this case count.
            by_range: dict[str, dict[Location, Variate]] = {}
            for field in filter(None, (fields.get((*row, key)) for row in members)):
                if isinstance(origin := field.origin, RangeOrigin) and origin.variate.case == sources.case:
                    by_range.setdefault(origin.spread.meaning, {})[field.location] = origin.variate
            for variates in by_range.values():
                if len({variate.key for variate in variates.values()}) > 1:
                    rows = [location[:2] for location in variates]
                    yield _warning(cause, [members[row] for row in rows], variates)


def _warning(cause: str, members: list[str], variates: Mapping[Location, Variate]) -> Note:
    names = listed(members, 3)
    text = (
        f"{names} have the same range but are drawn apart, which understates the common cause {cause} in the bands. "
        "If they are of one type, give them one named value."
    )
    first, *others = variates  # These are locations, whose last item is the key of the field.
    name = f"{str(first[-1]).capitalize()} of {names}"
    remedy = Sharing("Share one value", first, variates[first].given, name=name, others=tuple(others))
    return Note(text, warning=True, remedy=remedy, key="unshared_ranges", values={"cause": cause, "names": members})
