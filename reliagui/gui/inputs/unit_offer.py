"""After the unit of a column is changed, this says that its values stay, and offers to give them the new unit."""

from PySide6.QtWidgets import QPushButton, QWidget

from reliagui.core.formatting import counted
from reliagui.gui.inputs.grid_model import GridModel
from reliagui.gui.inputs.typed_text import shown_for, split_unit
from reliagui.gui.widgets.basic import Label, row, tooltip


class UnitOffer(QWidget):
    def __init__(self, model: GridModel, table: QWidget) -> None:
        super().__init__()
        self._model, self._table = model, table
        self._cells: list[tuple[int, int, str]] = []
        self.message, self.button = Label(tone="muted", wrap=True), QPushButton()
        self.button.clicked.connect(self._accept)
        layout = row(self.message, self.button)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        model.units.chosen.connect(self._offer)
        model.case.changed.connect(self.hide)

    def _offer(self, position: int, before: str) -> None:
        model, item = self._model, self._model.columns[position]
        self._cells = [
            (number, position, parts[0])
            for number, values in enumerate(model.rows)
            if item.unit_in(values) == before and item.stored(values) != item.default
            if (parts := split_unit(shown_for(item.field, item.stored(values))))
        ]
        self.setVisible(bool(self._cells))
        if self._cells:
            first = self._cells[0][2]
            old, new = f"{first} {before}".strip(), f"{first} {item.unit}".strip()
            values = counted(len(self._cells), "value")
            self.message.say(f"{item.label}: the new unit is for the numbers that you type next. {old} stays as it is.")
            self.button.setText(f"&Replace the unit of {values}")
            self.button.setToolTip(tooltip(f"Keep each number and replace its unit, so that {old} becomes {new}."))

    def _accept(self) -> None:
        self._table.setFocus()
        self._model.write(self._cells, "change of unit")
