"""Keeps track of which branches of a large diagram or tree are in view. This state is not saved with the case.

A *branch* is a group or a gate, and is known by its name. An `Outline` is a view of a case that finds them by name.
"""

from collections.abc import Sequence

from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.logic.inputs.outline import Outline

_MAX_TEMPORARILY_OPEN = 40
"""A selection that would open more branches than this changes nothing."""
_MAX_SHOWN_WHOLE = 120
"""A tree or a paste counts as large if it has more names than this, of branches and parts together."""


class Folding:
    """The branches that are *folded*, which the editor has closed to make the diagram fit the view.

    A branch that the user closes is *collapsed* instead. That is stored in the case, and not here.
    """

    def __init__(self) -> None:
        self.root = ""
        """The branch that is shown in place of the top, or ""."""
        self.folded: set[str] = set()
        self._temporarily_open: set[str] = set()
        """The folded branches that are open only to show what is selected in a table."""

    @property
    def closed(self) -> set[str]:
        """The folded branches that are drawn closed now."""
        return self.folded - self._temporarily_open

    def start(self, folded: set[str]) -> None:
        """Start afresh with exactly these branches folded, and none temporarily open."""
        self.folded, self._temporarily_open = folded, set()

    def keep_open(self) -> None:
        """Unfold the branches that are temporarily open."""
        self.start(self.closed)

    def closed_in_overview(self, outline: Outline) -> set[str]:
        """Return the branches that stay folded when the user asks for the whole tree.

        A small tree opens fully. A large one keeps its folds, because it would be illegible.
        """
        return self.folded if len(outline.names) > _MAX_SHOWN_WHOLE else set()

    def with_root_open(self, outline: Outline, shown: AsTyped) -> Outline:
        """Return the outline to draw, in which `root` is not collapsed. `shown` is the case with its links' values."""
        if self.root:
            shown = with_value(shown, (*outline.location(self.root), "collapsed"), None)
        return outline if shown is outline.raw else outline.of(shown)

    def open_temporarily(self, outline: Outline, names: Sequence[str]) -> bool:
        """Open the branches above these parts or common causes, and return whether that changed anything."""
        # A common cause stands for its members, and any other name for itself.
        parts = [part for name in names for part in outline.causes.get(name, {}).get("members", [name])]
        folded_ancestors = outline.above(parts, self.root or outline.top) & self.folded
        if folded_ancestors == self._temporarily_open or len(folded_ancestors) > _MAX_TEMPORARILY_OPEN:
            return False
        self._temporarily_open = folded_ancestors
        return True

    def follow_name(self, old: str, new: str) -> None:
        """Keep the state of a branch that has been renamed."""
        self.root = new if self.root == old else self.root
        self.folded = {new if name == old else name for name in self.folded}

    def fold_large_paste(self, before: Outline, after: Outline) -> None:
        """Fold the new branches if an edit has added many at once."""
        if len(after.names) - len(before.names) > _MAX_SHOWN_WHOLE:
            self.folded |= after.branches.keys() - before.branches.keys() - {after.top}

    def drop_lost_root(self, outline: Outline) -> None:
        """Go back to the top if `root` has been deleted or has become the top."""
        if self.root not in outline.branches or self.root == outline.top:
            self.root = ""
