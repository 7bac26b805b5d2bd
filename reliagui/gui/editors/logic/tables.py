"""The tables under a block diagram or a fault tree: parts (components or events), branches and common causes.

`words` has the keys of the case's tables: `words.leaves` is "components" or "events", and `words.branches` is "groups"
or "gates". A `LawForm` is one kind of failure law, with the keys that it `needs` and those that it `allows`.

The columns override these methods of `GridColumn`, whose `keys` is the path to its value in a row, such as
("weibull", "shape"). `stored(row)` returns the value of the cell, `written(row, text)` returns the row after an entry,
`applies_to(row)` says whether the cell can be edited, and `owns(keys)` whether a problem is shown in this column.
"""

from collections.abc import Collection, Sequence
from itertools import chain, count

from reliagui.core.formatting import listed
from reliagui.core.problems import Location, Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic import branch_clipboard
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.grids.source import GridColumn, GridRows
from reliagui.gui.inputs.grids.table import GridTable
from reliagui.gui.widgets import dialogs
from reliagui.inputs.fields import Choice
from reliagui.inputs.listing import columns_of
from reliagui.inputs.schema import field_at
from reliagui.inputs.typed import AsTyped, value_at, with_value
from reliagui.studies.logic.edits import editing
from reliagui.studies.logic.edits.copying import CopiedRows, copy_of, with_copies
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.inputs.law_forms import LawForm, form_of, in_form
from reliagui.studies.logic.inputs.outline import BLOCKS, TREE, Outline, OutlineTerms

_SHOWN_WHEN_USED = ("initially_failed", "delay")
"""The column of such a key is shown only if a row has a value in it, although a law may allow it."""
_MEASURED_ROWS, _WIDEST_IN_LETTERS = 60, 45
_PADDING, _LINK_ICON_WIDTH = 14, 22


class NamedRows(GridRows):
    """Parts or branches. Other rows refer to them by name, so a rename or a removal updates those references."""

    def __init__(self, case: Case, words: OutlineTerms, key: str, stem: str, **defaults: object) -> None:
        super().__init__(case.kind, key, stem=stem)
        self._words, self._defaults = words, defaults

    def new_row(self, raw: AsTyped, rows: Sequence[AsTyped]) -> AsTyped:
        taken = [*Outline(raw, self._words).taken, *(row.get("name", "") for row in rows)]
        return {"name": editing.fresh_name(self.stem, taken), **self._defaults}

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        """Update the references. `names` maps old to new, and an old name that another table also has is skipped."""
        reserved = self.reserved_names(raw)
        return editing.with_references_renamed(
            raw, self._words, {old: new for old, new in names.items() if old not in reserved}
        )

    def reserved_names(self, raw: AsTyped) -> Collection[str]:
        """Return the names in the other tables of the case, which a row of this table cannot take."""
        outline, is_table_of_parts = Outline(raw, self._words), self.location == (self._words.leaves,)
        return {*(outline.branches if is_table_of_parts else outline.leaves), *outline.causes}

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        return editing.without_references(raw, self._words, names - set(Outline(raw, self._words).names))


class LawColumn(GridColumn):
    """The failure law of a part. The law is not stored: it follows from which inputs the row has."""

    def __init__(self, laws: tuple[LawForm, ...]) -> None:
        options = {law.title: law.title for law in laws}
        super().__init__(
            Choice("Law", "How it fails. The columns that it needs then appear.", options=options), ("law",), weight=15
        )
        self._laws = laws

    def stored(self, row: AsTyped) -> object:
        return form_of(row, self._laws).title

    def written(self, row: AsTyped, text: str) -> AsTyped:
        law = next(
            (law for law in self._laws if text.strip() and law.title.lower().startswith(text.strip().lower())), None
        )
        return in_form(row, law) if law and law != form_of(row, self._laws) else row


class LawValueColumn(GridColumn):
    """A parameter of a failure law. It can be edited only in the rows whose law has that parameter."""

    def __init__(self, original: GridColumn, laws: tuple[LawForm, ...]) -> None:
        super().__init__(original.field, original.keys, weight=11)
        self._laws = laws

    def applies_to(self, row: AsTyped) -> bool:
        law = form_of(row, self._laws)
        return self.keys in (*law.needs, *law.allows) or self.stored(row) is not None

    def is_wanted_by(self, row: AsTyped) -> bool:
        """Return whether this row is a reason to show the column."""
        return self.stored(row) is not None if self.keys[0] in _SHOWN_WHEN_USED else self.applies_to(row)

    def written(self, row: AsTyped, text: str) -> AsTyped:
        changed = super().written(row, text)
        # A row's law follows from the keys that it has, so a required key stays when its cell is emptied.
        if value_at(changed, self.keys) is None and self.keys in form_of(row, self._laws).needs:
            changed = with_value(changed, self.keys, False if self.keys == ("house",) else "")
        return changed

    def owns(self, keys: Location) -> bool:
        # A problem of the Weibull law as a whole is shown only in the column of its shape.
        return super().owns(keys) and (keys != ("weibull",) or self.keys[-1] == "shape")


def parts_grid(case: Case, words: OutlineTerms, laws: tuple[LawForm, ...], stem: str) -> Grid:
    """Return the table of parts. It shows only the columns that the failure laws of its rows use."""
    rows = NamedRows(case, words, words.leaves, stem)
    model = field_at(case.kind.model, (words.leaves,)).inner
    assert model
    values = [
        LawValueColumn(rows.column(*keys), laws) for keys, _, _ in columns_of(model) if keys[0] not in ("name", "label")
    ]
    grid = PartsGrid(
        case,
        rows,
        [rows.column("name", weight=9), rows.column("label", weight=22), LawColumn(laws), *values],
        buttons=False,
    )

    def show_used_columns() -> None:
        # One row is enough for each combination of a law and a set of keys. An empty table counts as one empty row.
        parts = list({(form_of(row, laws), *row.keys()): row for row in grid.model.rows or [{}]}.values())
        grid.table.show_columns(lambda item: not isinstance(item, LawValueColumn) or any(map(item.is_wanted_by, parts)))

    case.changed.connect(show_used_columns)
    return grid


class KindColumn(GridColumn):
    """The kind of a branch. Changing it also adds or removes the inputs that belong to the kind."""

    def __init__(self, original: GridColumn) -> None:
        super().__init__(original.field, original.keys)

    def written(self, row: AsTyped, text: str) -> AsTyped:
        kind = self.field.from_typing(text.strip())
        assert isinstance(self.field, Choice)
        return editing.as_kind(row, str(kind)) if kind in self.field.options else super().written(row, text)


class KindSpecificColumn(GridColumn):
    """An input that only some kinds of branch have."""

    def __init__(self, original: GridColumn, *kinds: str) -> None:
        super().__init__(original.field, original.keys, weight=original.weight)
        self._kinds = kinds

    def applies_to(self, row: AsTyped) -> bool:
        # An empty row has no kind yet, so any of its cells can be filled in.
        return not row or row.get("kind") in self._kinds or self.stored(row) is not None


class ContentWidthTable(GridTable):
    """A table whose columns are as wide as their contents. It scrolls sideways if they do not fit."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(model)
        model.dataChanged.connect(self.fit_columns)

    def least_widths(self) -> dict[int, int]:
        metrics, model, positions = self.fontMetrics(), self.grid_model, self.visible_columns()
        numbers = range(0, len(model.rows), len(model.rows) // _MEASURED_ROWS + 1)
        needs = {}
        for position in positions:
            item = model.columns[position]
            texts = ["", *(item.text(model.shown_at(number)) for number in numbers)]
            # For speed, only the four texts with the most letters are measured.
            widest = max(map(metrics.horizontalAdvance, sorted(texts, key=len)[-4:]))
            has_link = any(model.link_at(number, position) for number in numbers)
            need = min(widest, _WIDEST_IN_LETTERS * metrics.averageCharWidth()) + _PADDING
            if has_link:
                need += _LINK_ICON_WIDTH
            needs[position] = max(need, self.headings.width_for(position))
        return needs


class PartsTable(ContentWidthTable):
    """The table of parts. Whole rows are copied with their keys, because the visible columns differ between cases."""

    @property
    def _outline(self) -> Outline:
        return Outline(self.grid_model.case.raw, TREE if self.grid_model.source.location == (TREE.leaves,) else BLOCKS)

    def copy(self) -> None:
        super().copy()
        if occurrences := [Occurrence(self.grid_model.rows[number].get("name", "")) for number in self._whole_rows()]:
            branch_clipboard.copy_branch(copy_of(self._outline, occurrences), beside_cells=True)

    def paste(self) -> None:
        if (copied := branch_clipboard.pasted_branch()) is None:
            super().paste()
            return
        try:
            self._paste_rows(copied)
        except Refusal as refusal:
            dialogs.show_refusal(self, "The clipboard was not pasted.", refusal)

    def _whole_rows(self) -> list[int]:
        """Return the selected rows if all their cells are selected, and otherwise an empty list."""
        selected, positions = self.selected_cells(), self.visible_columns()
        numbers = self.selected_rows()
        is_whole = all((number, position) in selected for number in numbers for position in positions)
        return numbers if is_whole else []

    def _paste_rows(self, copied: CopiedRows) -> None:
        """Add the copied parts with their common causes. If whole rows are selected, overwrite those rows."""
        model, outline, source = self.grid_model, self._outline, copied.outline
        # A copied branch is pasted as the parts under it. `upwards` lists the names and all that lies below them.
        names = [name for name in source.upwards(copied.tops) if name in source.leaves]
        parts = copy_of(source, [Occurrence(name) for name in names]).fitted_to(outline, model.case.kind.model)
        if not (replaced := self._whole_rows()):
            arrival = with_copies(outline, parts)
            model.commit(arrival.outline.raw, "paste")
            model.noticed.emit(" ".join([f"Added {listed(arrival.tops, 3)}.", *arrival.remarks]))
            self.scrollToBottom()
            return
        # Put the values in under the old names, and then write the new names as cells. That renames the references.
        # Parts that outnumber the selected rows are appended.
        rows: list[AsTyped] = list(model.rows)
        placed = list(zip(chain(replaced, count(len(rows))), names, strict=False))
        for number, name in placed:
            old = rows[number] if number < len(rows) else model.source.new_row(outline.raw, rows)
            rows[number : number + 1] = [{**source.leaves[name], "name": old.get("name", name)}]
        name_column = 0
        cells = [(number, name_column, name) for number, name in placed]
        model.write(cells, "paste", model.source.put(outline.raw, rows))


class ContentWidthGrid(Grid):
    table_type = ContentWidthTable


class PartsGrid(Grid):
    table_type = PartsTable
