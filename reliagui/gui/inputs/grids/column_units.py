"""Keeps the unit in each column heading of an input table. A number that is typed without a unit takes that unit."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from reliagui.gui.document.case import Case
from reliagui.gui.inputs.grids.source import GridColumn
from reliagui.inputs.typed import AsTyped

_INSPECTED_ROWS = 1000


class ColumnUnits(QObject):
    """Sets the units from the values when a case is first shown. After that, only the user changes them.

    Each case keeps its units while the file is open. They are not saved, because every stored value has its own unit.
    """

    changed = Signal()
    chosen = Signal(int, str)
    """The user has chosen a unit: the position of the column, and the unit that it had before."""

    def __init__(self, case: Case, columns: Sequence[GridColumn], parent: QObject) -> None:
        super().__init__(parent)
        self._case, self._columns = case, columns
        self._by_case: dict[object, list[str]] = {}
        self._name: object = None
        self._is_another_case = True
        case.switched.connect(self._leave_case)
        case.document.replaced.connect(self._leave_file)

    def follow(self, rows: Sequence[AsTyped]) -> None:
        """Update the units after the table has been refreshed with these rows."""
        name = self._case.raw.get("name")
        if self._is_another_case:
            self._is_another_case = False
            units = self._by_case.get(name) or [item.starting_unit(rows[:_INSPECTED_ROWS]) for item in self._columns]
            for item, unit in zip(self._columns, units, strict=True):
                item.unit = unit
            self.changed.emit()
        elif name != self._name:
            self._by_case.pop(self._name, None)
        self._name = name
        self._remember()

    def choose(self, position: int, unit: str) -> None:
        item = self._columns[position]
        before, item.unit = item.unit, unit
        if unit != before:
            self._remember()
            self.changed.emit()
            self.chosen.emit(position, before)

    def _remember(self) -> None:
        self._by_case[self._name] = [item.unit for item in self._columns]

    def _leave_case(self) -> None:
        self._is_another_case = True
        names = {raw.get("name") for raw in self._case.document.cases(self._case.kind.key)}
        self._by_case = {name: units for name, units in self._by_case.items() if name in names}

    def _leave_file(self) -> None:
        self._by_case.clear()
        self._is_another_case = True
