"""The Qt model of an input table. Its last row is empty, and typing there adds a row.

In this package, `number` is the index of a row and `position` is the index of a column.

`case.raw` is the case as it was typed, and `case.shown` is the same with a value in the place of each link. `source`
gets the rows from either, and puts changed rows back. The empty last row exists only if `source.can_grow`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from reliagui.core.problems import Problem, quoted
from reliagui.gui.document.case import Case
from reliagui.gui.document.linked_values import WAITING
from reliagui.gui.inputs.grids.source import GridColumn, GridRows
from reliagui.gui.inputs.links.common import LINK_HELP, hover_text, link_colour, link_icon
from reliagui.gui.inputs.typed_text import typed_link
from reliagui.gui.inputs.units.menu import unit_help, unit_label
from reliagui.gui.widgets.basic import sentence, tooltip
from reliagui.gui.widgets.theme import current_theme, warning_paper
from reliagui.inputs.case import with_units_of_imported_rows
from reliagui.inputs.fields import Flag, Numeric
from reliagui.inputs.links import Link
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.typed import AsTyped, with_value

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
NO_PARENT = QModelIndex()

_MEASURED_ROWS = 100
"""Only this many rows are searched for a range that needs a wider column."""
_WEIGHT_FOR_LONG_PROMPT = 10
"""A first column with less weight is too narrow for a prompt such as "add machine"."""
_MAX_NOTICES = 2


class GridModel(QAbstractTableModel):
    """Shows a list of a case as cells, and writes typed text back to the case."""

    noticed = Signal(str)
    """Gives the reason why an entry was not stored as it was typed, or "" if it was."""
    unit_chosen = Signal(int, str)
    """The user has chosen another unit in a heading. It gives the position of the column, and its previous unit."""
    units_replaced = Signal(list)
    """Bare numbers have replaced values in other units. It gives (row, column, text in the old unit) for each."""

    def __init__(self, case: Case, source: GridRows, columns: Sequence[GridColumn]) -> None:
        super().__init__(case)
        self.case, self.source, self.columns = case, source, columns
        self.rows: list[AsTyped] = []
        self.shown_rows: list[AsTyped] = []
        """The same as `rows`, with a value to show in the place of each link."""
        self.longest_texts: dict[int, str] = {}
        """For each column, its longest range or linked value. The column is made wide enough for that text."""
        self.errors: dict[tuple[int, int], str] = {}
        """The message for each invalid cell, by (row, column). `doubts` has the same for unusual values."""
        self.doubts: dict[tuple[int, int], str] = {}
        self.is_writing = False
        """True while this table's own edit is being applied to the case."""
        case.changed.connect(self.refresh)
        case.checked.connect(self.refresh)

    def refresh(self) -> None:
        rows = self.source.get(self.case.raw)
        # Tell Qt that rows are inserted or removed at the end. An editor that is open in the empty last row then
        # stays open when its first keystroke turns that row into a real one.
        before, after = self.rowCount(), len(rows) + self.source.can_grow
        if after > before:
            self.beginInsertRows(NO_PARENT, before, after - 1)
        elif after < before:
            self.beginRemoveRows(NO_PARENT, after, before - 1)
        self.rows = rows
        self.shown_rows = rows if self.case.shown is self.case.raw else self.source.get(self.case.shown)
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()
        self._read_heading_units()
        self.errors = self._by_cell(self.case.problems)
        self.doubts = self._by_cell(self.case.doubts.values())
        if (longest := self._longest_texts()) != self.longest_texts:
            self.longest_texts = longest
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)
        if after:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, len(self.columns) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, after - 1)

    def choose_unit(self, position: int, unit: str) -> None:
        """Set the unit in a column's heading. It is saved with the case, and changes no value."""
        before = self.columns[position].unit
        if unit != before:
            self.commit(self.with_heading_unit(self.case.raw, position, unit), "unit of a column")
            self.unit_chosen.emit(position, before)

    def with_heading_unit(self, raw: AsTyped, position: int, unit: str) -> AsTyped:
        """Return the case with this unit for a heading. The usual unit of a column is not stored."""
        column = self.columns[position]
        changed: AsTyped = with_value(
            raw, self.source.unit_location(column), None if unit == column.field.unit else unit
        )
        return changed

    def _read_heading_units(self) -> None:
        """Give each heading the unit that the user has chosen, or else the usual unit. The values play no part."""
        before = [column.unit for column in self.columns]
        for column in self.columns:
            chosen = self.case.get(self.source.unit_location(column))
            column.unit = chosen if chosen in column.units else column.field.unit
        if before != [column.unit for column in self.columns]:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)

    def _longest_texts(self) -> dict[int, str]:
        longest: dict[int, str] = {}
        # A list or a row that is the very same object in `rows` and in `shown_rows` has no linked value to show.
        pairs = zip(self.rows, self.shown_rows, strict=False) if self.shown_rows is not self.rows else ()
        for row, shown in pairs:
            if row is shown:
                continue
            for position, column in enumerate(self.columns):
                if column.link(row):
                    # While a value is being worked out its column stays as wide as it was.
                    text = self.longest_texts.get(position, "") if column.text(shown) == WAITING else column.text(shown)
                    longest[position] = max(longest.get(position, ""), text, key=len)
        for position, column in enumerate(self.columns):
            stored = map(column.stored, self.rows[:_MEASURED_ROWS]) if isinstance(column.field, Numeric) else ()
            if ranges := [str(value) for value in stored if is_spread(value)]:
                longest[position] = max(longest.get(position, ""), *ranges, key=len)
        return longest

    def _by_cell(self, problems: Iterable[Problem]) -> dict[tuple[int, int], str]:
        """Return the message of each problem in this table, by row and column."""
        cells: dict[tuple[int, int], str] = {}
        for problem in problems:
            if found := self.source.locate(self.case.raw, problem.location):
                number, keys = found
                positions = [position for position, column in enumerate(self.columns) if column.owns(keys)]
                if not positions and not keys:
                    positions = [0]  # A problem of the whole row is shown in its first cell.
                for position in positions:
                    cells.setdefault((number, position), sentence(problem.cause))
        return cells

    def keys(self) -> list[str]:
        """Return the selection key of each row. See `GridRows.key_of`."""
        return [self.source.key_of(row, number) for number, row in enumerate(self.rows)]

    def select_row(self, number: int) -> None:
        """Make this row the selection of the case, so that a diagram shows it too."""
        if 0 <= number < len(self.rows):
            self.case.select(self.source.key_of(self.rows[number], number))

    def row_at(self, row: int) -> AsTyped:
        return self.rows[row] if 0 <= row < len(self.rows) else {}

    def shown_at(self, row: int) -> AsTyped:
        return self.shown_rows[row] if 0 <= row < len(self.shown_rows) else {}

    def link_at(self, row: int, position: int) -> Link | None:
        return self.columns[position].link(self.row_at(row))

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows) + self.source.can_grow

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return (str(section + 1) if section < len(self.rows) else "+") if role == _Role.DisplayRole else None
        column = self.columns[section]
        if role == _Role.DisplayRole:
            return f"{column.label}\n{unit_label(column.field, column.unit)}" if column.units else column.label
        if role == _Role.ToolTipRole:
            about_unit = unit_help(column.field, column.unit) if len(column.units) > 1 else ""
            return tooltip(f"{column.field.help}\n{about_unit}".strip())
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        column = self.columns[index.column()]
        if isinstance(column.field, Flag) and column.applies_to(self.row_at(index.row())):
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if column.applies_to(self.row_at(index.row())) else flags

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        number, column = index.row(), self.columns[index.column()]
        row, is_new = self.shown_at(number), number >= len(self.rows)
        if isinstance(column.field, Flag) and role in (_Role.DisplayRole, _Role.CheckStateRole):
            state = Qt.CheckState.Checked if column.stored(row) is True else Qt.CheckState.Unchecked
            return state if role == _Role.CheckStateRole and not is_new and column.applies_to(row) else None
        if role == _Role.EditRole:
            return "" if is_new else column.text(row)
        if role == _Role.DisplayRole:
            if is_new:
                return "" if index.column() else self._new_row_prompt()
            return column.text(row)
        if role == _Role.ForegroundRole and is_new:
            return QColor(current_theme().muted)
        error = self.errors.get((number, index.column()))
        if role in (_Role.DecorationRole, _Role.ForegroundRole, _Role.ToolTipRole):
            link = self.link_at(number, index.column())
            if link and role == _Role.ToolTipRole:
                return tooltip(f"{error or ''}\n{hover_text(self.case.document, link)}".strip())
            if link:
                return link_icon() if role == _Role.DecorationRole else link_colour()
        if role == _Role.BackgroundRole and error:
            return QColor(current_theme().error_paper)
        doubt = self.doubts.get((number, index.column()))
        if role == _Role.BackgroundRole and doubt:
            return warning_paper()
        if role == _Role.BackgroundRole and not is_new and not column.applies_to(row):
            return QColor(current_theme().grid)
        if role == _Role.ToolTipRole:
            return tooltip(error or doubt or _cell_help(column, row, is_new))
        if role == _Role.TextAlignmentRole and isinstance(column.field, Numeric):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def _new_row_prompt(self) -> str:
        return f"add {self.source.noun}" if self.columns[0].weight >= _WEIGHT_FOR_LONG_PROMPT else "add…"

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if role == _Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else ""
        self.write([(index.row(), index.column(), str(value))], self.columns[index.column()].label.lower())
        return True

    def write(
        self, cells: Iterable[tuple[int, int, str]], label: str, base: AsTyped | None = None, gesture: object = None
    ) -> None:
        """Write texts into cells, as one step of undo with the text `label`. Rows are added as needed.

        Each cell is a row, a column and a text. They are written into `base`, or else into the case as it is now.
        Consecutive writes with the same `gesture` object, such as the keystrokes in one cell, merge into one step.
        """
        raw = self.case.raw if base is None else base
        before = self.source.get(raw)
        rows, notice, in_old_units = list(before), "", []
        for number, position, text in cells:
            while text.strip() and self.source.can_grow and len(rows) <= number:
                rows.append(self.source.new_row(raw, rows))
            column = self.columns[position]
            if number >= len(rows) or not column.applies_to(rows[number]):
                continue
            if column.keys == ("name",) and not text.strip() and (name := rows[number].get("name")):
                notice = f"Each {self.source.noun} needs a name, so {quoted(name)} stays."
            elif column.link_fields and (link := typed_link(text.strip())):
                rows[number] = column.linked(rows[number], link, self.case.document.linked.value(link))
            else:
                if number < len(before) and (old_unit := column.unit_replaced_by(rows[number], text)):
                    in_old_units.append((number, position, f"{text.strip()} {old_unit}"))
                rows[number] = column.written(rows[number], text)
        notice = self._make_names_unique(raw, before, rows) or notice
        keys, selection = self.keys(), self.case.selection
        if rows != before:
            raw = self.source.renamed(self.source.put(raw, rows), _renames(before, rows))
        self.commit(raw, label, gesture)
        if selection and selection in keys:  # Select the same row again, since its key changes with its name.
            self.select_row(keys.index(selection))
        self.noticed.emit(notice)
        if in_old_units:
            self.units_replaced.emit(in_old_units)

    def _make_names_unique(self, raw: AsTyped, before: Sequence[AsTyped], rows: list[AsTyped]) -> str:
        """Rename the rows in `rows` whose new name is in use, and return a notice about that.

        Names must be unique, because other inputs refer to a row by its name.
        """
        old = {number: row.get("name") for number, row in enumerate(before)}
        named = {number: row["name"] for number, row in enumerate(rows) if "name" in row}
        changed = {number: name for number, name in named.items() if name != old.get(number)}
        if not changed:
            return ""
        taken = {*self.source.reserved_names(raw), *(named[number] for number in named.keys() - changed.keys())}
        notices = []
        for number, wanted in changed.items():
            name, reason = self.source.free_name(wanted, taken)
            taken.add(name)
            if name != wanted:
                rows[number] = {**rows[number], "name": name}
                notices.append(f"{quoted(wanted)} {reason}, so row {number + 1} is named {quoted(name)}.")
        if (more := len(notices) - _MAX_NOTICES) > 0:
            last = "One more row is renamed." if more == 1 else f"{more} more rows are renamed."
            notices = [*notices[:_MAX_NOTICES], last]
        return " ".join(notices)

    def commit(self, raw: AsTyped, label: str, gesture: object = None) -> None:
        """Replace the inputs of the case, with `is_writing` set so that the table knows the edit as its own."""
        self.is_writing = True
        try:
            self.case.replace(raw, label, gesture)
        finally:
            self.is_writing = False

    def commit_import(self, raw: AsTyped) -> None:
        """Commit the case with its imported rows, and show their units in the headings."""
        key = str(self.source.location[0])
        self.commit(with_units_of_imported_rows(self.case.kind.model, raw, key), "import table")

    def remove(self, numbers: set[int]) -> None:
        kept = [row for number, row in enumerate(self.rows) if number not in numbers]
        gone = {row.get("name", "") for row in self.rows} - {row.get("name", "") for row in kept}
        self.commit(self.source.removed(self.source.put(self.case.raw, kept), gone), "delete rows")

    def rearrange(self, rows: list[AsTyped], label: str) -> None:
        """Replace all the rows, as one step of undo with the text `label`."""
        self.commit(self.source.put(self.case.raw, rows), label)


def _cell_help(column: GridColumn, row: AsTyped, is_new: bool) -> str:
    """Return the tooltip of a cell that has no problem: its value in full, and the help of its column."""
    value = "" if is_new else column.text(row)
    help_text = f"{value} {column.reading(row)}\n{column.field.help}".strip()
    return f"{help_text}\n{LINK_HELP}" if column.link_fields else help_text


def _renames(before: Sequence[AsTyped], after: Sequence[AsTyped]) -> dict[str, str]:
    """Return the new name for each old name. A name counts only if it is unique, or else two rows would merge."""
    old, new = Counter(row.get("name") for row in before), Counter(row.get("name") for row in after)
    pairs = ((was.get("name"), now.get("name")) for was, now in zip(before, after, strict=False))
    renames = {was: now for was, now in pairs if was and now and was != now and old[was] == new[now] == 1}
    # When every name is still there, the rows were only pasted in another order.
    return renames if any(was not in new for was in renames) else {}
