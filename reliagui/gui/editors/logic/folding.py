"""Which part of a large diagram or tree is on show. None of this is part of the case."""

from collections.abc import Sequence

from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.logic.inputs.outline import Outline

_MOST_TEMPORARILY_OPEN, _MOST_SHOWN_WHOLE = 40, 120


class Folding:
    def __init__(self) -> None:
        self.root = ""
        """A branch that is on show in place of the top."""
        self.folded: set[str] = set()
        """Branches that are shut only to fit the view, unlike collapsed ones."""
        self._temporarily_open: set[str] = set()
        """Folded ones that are open for now, to show what is selected in a table."""

    @property
    def closed(self) -> set[str]:
        return self.folded - self._temporarily_open

    def start(self, folded: set[str]) -> None:
        self.folded, self._temporarily_open = folded, set()

    def keep_open(self) -> None:
        self.start(self.closed)

    def closed_in_overview(self, outline: Outline) -> set[str]:
        """What stays folded when the whole is asked for: a large tree would shrink to a line."""
        return self.folded if len(outline.names) > _MOST_SHOWN_WHOLE else set()

    def with_root_open(self, outline: Outline, shown: AsTyped) -> Outline:
        """`shown` is the case with the values of its links."""
        if self.root:
            shown = with_value(shown, (*outline.location(self.root), "collapsed"), None)
        return outline if shown is outline.raw else outline.of(shown)

    def open_temporarily(self, outline: Outline, names: Sequence[str]) -> bool:
        """Opens the way to those parts or common causes, and tells whether that changed anything."""
        parts = [part for name in names for part in outline.causes.get(name, {}).get("members", [name])]
        above = outline.above(parts, self.root or outline.top) & self.folded
        if above == self._temporarily_open or len(above) > _MOST_TEMPORARILY_OPEN:
            return False
        self._temporarily_open = above
        return True

    def follow_name(self, old: str, new: str) -> None:
        self.root = new if self.root == old else self.root
        self.folded = {new if name == old else name for name in self.folded}

    def fold_large_paste(self, before: Outline, after: Outline) -> None:
        if len(after.names) - len(before.names) > _MOST_SHOWN_WHOLE:
            self.folded |= after.branches.keys() - before.branches.keys() - {after.top}

    def drop_lost_root(self, outline: Outline) -> None:
        if self.root not in outline.branches or self.root == outline.top:
            self.root = ""
