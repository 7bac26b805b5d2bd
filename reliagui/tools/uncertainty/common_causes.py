"""Warns of members of a common cause that have one range, typed in each.

They are drawn apart and the cause follows the smallest, so it is too small in most draws. The band is then too hopeful,
not only too narrow.
"""

from collections.abc import Hashable, Iterator

from reliagui.core.formatting import listed
from reliagui.core.problems import Location, Sharing
from reliagui.report.model import Note
from reliagui.tools.uncertainty.sources import RangeOrigin, Sources, UncertainField

_SIZES = ("failure", "probability")


def unshared_range_warnings(sources: Sources) -> Iterator[Note]:
    feeds = {feed.location: feed for feed in sources.feeds}
    for cause, members in sources.sampler.common_causes().items():
        for key in _SIZES:
            alike: dict[Hashable, list[tuple[UncertainField, RangeOrigin]]] = {}
            for feed in filter(None, (feeds.get((*row, key)) for row in members)):
                if isinstance(feed.origin, RangeOrigin) and feed.origin.variate.case == sources.case:
                    alike.setdefault(feed.origin.spread.meaning, []).append((feed, feed.origin))
            for twins in alike.values():
                if len({origin.variate.key for _, origin in twins}) > 1:
                    places = [feed.location for feed, _ in twins]
                    yield _warning(cause, [members[place[:2]] for place in places], places, twins[0][1].variate.given)


def _warning(cause: str, members: list[str], places: list[Location], given: str) -> Note:
    names = listed(members, 3)
    text = (
        f"{names} have the same range but are drawn apart, which understates the common cause {cause} in the bands. "
        "If they are of one type, give them one named value."
    )
    name = f"{str(places[0][-1]).capitalize()} of {names}"
    remedy = Sharing("Share one value", places[0], given, name=name, others=tuple(places[1:]))
    return Note(text, warning=True, remedy=remedy)
