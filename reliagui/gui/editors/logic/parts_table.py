"""Tables whose cells can be read in full, and whose rows keep their laws on the way to another case."""

from itertools import chain, count

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal
from reliagui.gui.editors.logic import branch_clipboard
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.inputs.grid_model import GridModel
from reliagui.gui.inputs.grid_table import GridTable
from reliagui.gui.widgets import dialogs
from reliagui.inputs.typed import AsTyped
from reliagui.studies.logic.clipping import Clipping, brought_in, clipped
from reliagui.studies.logic.editing import Occurrence
from reliagui.studies.logic.outline import BLOCKS, TREE, Outline

_MEASURED_ROWS, _WIDEST_IN_LETTERS, _PADDING = 60, 45, 14


class ReadableTable(GridTable):
    """Scrolls sideways before it cuts a name or a number short."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(model)
        model.dataChanged.connect(self._fit_columns)

    def _fit_columns(self) -> None:
        metrics, model, positions = self.fontMetrics(), self.cells, self._visible_columns()
        numbers = range(0, len(model.rows), len(model.rows) // _MEASURED_ROWS + 1)
        needs = {}
        for position in positions:
            item = model.columns[position]
            texts = ["", *(item.text(model.shown_at(number)) for number in numbers)]
            widest = max(map(metrics.horizontalAdvance, sorted(texts, key=len)[-4:]))
            has_link = any(model.link_at(number, position) for number in numbers)
            need = min(widest, _WIDEST_IN_LETTERS * metrics.averageCharWidth()) + _PADDING + 22 * has_link
            needs[position] = max(need, self.headings.width_for(position))
        spare = max(0, self.viewport().width() - sum(needs.values()))
        total = sum(model.columns[position].weight for position in positions)
        for position, need in needs.items():
            self.setColumnWidth(position, need + spare * model.columns[position].weight // total)


class PartsTable(ReadableTable):
    """The columns on show differ from case to case, so whole rows travel by their keys and not by position."""

    @property
    def _outline(self) -> Outline:
        return Outline(self.cells.case.raw, TREE if self.cells.source.location == (TREE.leaves,) else BLOCKS)

    def copy(self) -> None:
        super().copy()
        if spots := [Occurrence(self.cells.rows[number].get("name", "")) for number in self._whole_rows()]:
            branch_clipboard.put(clipped(self._outline, spots), beside_cells=True)

    def paste(self) -> None:
        if (clipping := branch_clipboard.held()) is None:
            super().paste()
            return
        try:
            self._paste_rows(clipping)
        except Refusal as refusal:
            dialogs.show_refusal(self, "The clipboard was not pasted.", refusal)

    def _whole_rows(self) -> list[int]:
        selected, positions = self._selected(), self._visible_columns()
        numbers = self.selected_rows()
        is_whole = all((number, position) in selected for number in numbers for position in positions)
        return numbers if is_whole else []

    def _paste_rows(self, clipping: Clipping) -> None:
        """They are added, with their common causes. Only rows that are selected whole are written over."""
        model, outline, source = self.cells, self._outline, clipping.outline
        names = [name for name in source.upwards(clipping.tops) if name in source.leaves]
        parts = clipped(source, [Occurrence(name) for name in names]).fitted_to(outline, model.case.kind.model)
        if not (replaced := self._whole_rows()):
            arrival = brought_in(outline, parts)
            model.commit(arrival.outline.raw, "paste")
            model.noticed.emit(" ".join([f"Added {listed(arrival.tops, 3)}.", *arrival.remarks]))
            self.scrollToBottom()
            return
        # The values go in first, under the old names, so that references then follow the new ones.
        rows: list[AsTyped] = list(model.rows)
        placed = list(zip(chain(replaced, count(len(rows))), names, strict=False))
        for number, name in placed:
            old = rows[number] if number < len(rows) else model.source.new_row(outline.raw, rows)
            rows[number : number + 1] = [{**source.leaves[name], "name": old.get("name", name)}]
        cells = [(number, 0, name) for number, name in placed]
        model.write(cells, "paste", model.source.put(outline.raw, rows))


class ReadableGrid(Grid):
    table_type = ReadableTable


class PartsGrid(Grid):
    table_type = PartsTable
