"""The station's load: its field, and the ways to import one."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from reliagui.core.formatting import counted, number
from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import FieldEdit, Form
from reliagui.gui.inputs.typed_text import stored_for
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import action, button, row
from reliagui.gui.widgets.icons import Icon
from reliagui.inputs.fields import try_to
from reliagui.inputs.schema import value_field
from reliagui.studies.station.inputs.load import Clock, LoadSeries
from reliagui.studies.station.inputs.load_fields import ListedLoad, already_read, clock_problems, with_load

_READ_AT_ONCE = 50_000
"""A longer list is left for the solver's thread to read."""


class LoadEdit(FieldEdit):
    """The field of the load. It shows a listed load as a summary, and takes such a load from the clipboard."""

    def __init__(self, case: Case, location: Location) -> None:
        super().__init__(case, location)
        self._described: tuple[object, ...] = ()
        self._description = ""
        self._retry = QTimer(self, singleShot=True, interval=200)
        self._retry.timeout.connect(self._explain)

    def shown_text(self) -> str:
        return "" if isinstance(self.stored, list) else super().shown_text()

    def refresh(self) -> None:
        self.setPlaceholderText(counted(len(self.stored), "value") if isinstance(self.stored, list) else "none")
        super().refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and isinstance(self.stored, list):
            self.case.replace(with_load(self.case.raw, {}), "remove load")
        else:
            super().keyPressEvent(event)

    def paste(self) -> None:
        if any(separator in QApplication.clipboard().text().strip() for separator in "\r\n\t"):
            self.paste_series()
        else:
            super().paste()

    def paste_series(self) -> None:
        if QApplication.clipboard().text().strip():
            self._ask_for_series(is_pasted=True)
        else:
            dialogs.tell(self, "The clipboard holds no text.", ["Copy the load's cells in your spreadsheet first."])

    def import_series(self) -> None:
        self._ask_for_series(is_pasted=False)

    def _ask_for_series(self, is_pasted: bool) -> None:
        from reliagui.gui.editors.load_dialog import ask_load  # With it come Matplotlib and the table readers.
        from reliagui.gui.inputs.import_dialog import from_chosen_file, from_clipboard

        source = from_clipboard() if is_pasted else from_chosen_file(self, "Import a load")
        if source and (load := ask_load(self, source, is_pasted)):
            self.case.replace(with_load(self.case.raw, load), "load")

    def _store(self, text: str) -> None:
        """A number that is typed over a list takes the list's clock away too."""
        stored = stored_for(self.field, text, self.units.unit)
        self._typing = True
        try:
            self.case.replace(
                with_load(self.case.raw, {} if stored is None else {"load": stored}), "load", self.gesture
            )
        finally:
            self._typing = False

    def _write_hint(self) -> None:
        super()._write_hint()
        if problem := self.case.problem_at(("load_clock",)):
            self.hint.say(f"Its dates: {problem.cause}", "error")
        elif isinstance(self.stored, list) and not self.case.problem_at(self.location):
            self.hint.say(self._describe(self.stored))

    def _describe(self, stored: list[object]) -> str:
        """Return the peak and the dates of a listed load. A long list is described once the solver has read it."""
        values = try_to(self.field.read, stored) if len(stored) <= _READ_AT_ONCE else already_read(stored)
        if not isinstance(values, ListedLoad):
            if len(stored) > _READ_AT_ONCE:
                self._retry.start()
            return ""
        step, clock = self.case.get(("load_step",), "1 h"), self.case.get(("load_clock",), {})
        if self._described != (values, step, clock):
            model = self.case.kind.model
            step_h = try_to(value_field(model, ("load_step",)).read, step)
            series = LoadSeries(
                values.array, step_h or 1, try_to(value_field(model, ("load_clock",)).read, clock) or Clock()
            )
            dates = series.dates_text if step_h and not any(clock_problems(series)) else ""
            left_out = f"{counted(series.missing_steps, 'step')} left out" if series.missing_steps else ""
            parts = [f"peak {number(float(values.array.max()), 6)} MW", dates, left_out]
            self._described, self._description = (values, step, clock), ", ".join(filter(None, parts))
        return self._description


def add_load_rows(form: Form, load: LoadEdit) -> None:
    paste = action(
        load, "Paste load", load.paste_series, None, "Take a load that varies from the clipboard", icon=Icon.PASTE
    )
    from_file = action(
        load, "Import load…", load.import_series, None, "Take a load that varies from a file", icon=Icon.IMPORT
    )
    form.add_row("Load", load, load.hint)
    form.addLayout(row(button(paste), button(from_file), None), form.rowCount(), 1, 1, 2)
    _add_row_for_series(form, load, "load_step")
    _add_row_for_series(form, load, "peak_load", "as it is")


def _add_row_for_series(form: Form, load: LoadEdit, key: str, placeholder: str = "") -> None:
    """Add a row that shows only with a listed load, or while it has a value or the focus."""
    field = form.add(key, placeholder=placeholder)
    items = (form.itemAtPosition(form.rowCount() - 1, place) for place in range(3))
    widgets = [widget for item in items if item and (widget := item.widget())]

    def show() -> None:
        is_wanted = isinstance(load.stored, list) or key in load.case.raw or field.hasFocus()
        for widget in widgets:
            widget.setVisible(is_wanted)

    load.case.changed.connect(show)
