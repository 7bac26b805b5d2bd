"""The Load field of the station editor, and the form rows that go with it.

A load is either one number or a *series*, which the case stores as a list with the MW of each time step. A series is
never typed. It is pasted or imported, and the keys `load_step`, `load_clock` and `load_source` then give its step
length, its dates and its origin. `with_load` replaces those keys together with `load`, so that none is left over from
an earlier load.
"""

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

_MAX_STEPS_PARSED_HERE = 50_000
"""Parsing a longer series would block the GUI thread, so that is left to the solver's thread."""
_POLL_INTERVAL_MS = 200


class LoadEdit(FieldEdit):
    """The line edit for the load. For a series its text is empty, and a placeholder and the hint describe the series.

    It relies on these members of `FieldEdit`:

    - `stored` is the value of `load` in the case, and `hint` is the label beside the field.
    - `_store` is called at each keystroke. Changing the case calls `refresh`, which rewrites the text unless `_typing`
      is set.
    - `gesture` is a token. Edits that are made with the same token merge into one step of undo.
    - `_explain` updates the hint and the tooltip. It calls `_write_hint`, and runs after each change and each
      validation of the case.
    """

    def __init__(self, case: Case, location: Location) -> None:
        super().__init__(case, location)
        self._summary_inputs: tuple[object, ...] = ()
        """The (values, step, clock) from which `_summary` was made. It is made again only when they change."""
        self._summary = ""
        self._poll_timer = QTimer(self, singleShot=True, interval=_POLL_INTERVAL_MS)
        self._poll_timer.timeout.connect(self._explain)

    @property
    def has_series(self) -> bool:
        return isinstance(self.stored, list)

    def shown_text(self) -> str:
        return "" if self.has_series else super().shown_text()

    def refresh(self) -> None:
        self.setPlaceholderText(counted(len(self.stored), "value") if isinstance(self.stored, list) else "none")
        super().refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and self.has_series:
            self.case.replace(with_load(self.case.raw, {}), label="remove load")
        else:
            super().keyPressEvent(event)

    def paste(self) -> None:
        """Paste several cells of a spreadsheet as a series, and anything else as ordinary text."""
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
        """Show the import dialog for the clipboard or for a file, and store the load if the user accepts it."""
        # Imported late, because Matplotlib and the table readers would slow the start of the app.
        from reliagui.gui.editors.load_dialog import ask_load
        from reliagui.gui.inputs.import_dialog import from_chosen_file, from_clipboard

        source = from_clipboard() if is_pasted else from_chosen_file(self, "Import a load")
        if source and (load := ask_load(self, source, is_pasted)):
            self.case.replace(with_load(self.case.raw, load), label="load")

    def _store(self, text: str) -> None:
        """Store the typed text as the load. Unlike `FieldEdit`, also remove the step, dates and source of a series."""
        stored = stored_for(self.field, text, self.units.unit)
        changed = with_load(self.case.raw, {} if stored is None else {"load": stored})
        self._typing = True
        try:
            self.case.replace(changed, label="load", gesture=self.gesture)
        finally:
            self._typing = False

    def _write_hint(self) -> None:
        """Show the summary of a series, or a problem with its dates, which have no field of their own."""
        super()._write_hint()
        if problem := self.case.problem_at(("load_clock",)):
            self.hint.say(f"Its dates: {problem.cause}", "error")
        elif isinstance(self.stored, list) and not self.case.problem_at(self.location):
            self.hint.say(self._series_summary(self.stored))

    def _series_summary(self, stored: list[object]) -> str:
        """Return the peak, the dates and the missing steps of the series, or "" if it is not parsed yet."""
        values = self._parsed_series(stored)
        if values is None:
            return ""
        step, clock = self.case.get(("load_step",), "1 h"), self.case.get(("load_clock",), {})
        if self._summary_inputs != (values, step, clock):
            model = self.case.kind.model
            step_h = try_to(value_field(model, ("load_step",)).read, step)
            parsed_clock = try_to(value_field(model, ("load_clock",)).read, clock)
            # `try_to` gives None for an invalid step or clock. The summary then has no dates.
            series = LoadSeries(values.array, step_h or 1, parsed_clock or Clock())
            dates = series.dates_text if step_h and not any(clock_problems(series)) else ""
            left_out = f"{counted(series.missing_steps, 'step')} left out" if series.missing_steps else ""
            parts = [f"peak {number(float(values.array.max()), 6)} MW", dates, left_out]
            self._summary_inputs, self._summary = (values, step, clock), ", ".join(filter(None, parts))
        return self._summary

    def _parsed_series(self, stored: list[object]) -> ListedLoad | None:
        """Return the values of the series, or None if it is invalid or is not parsed yet.

        The solver's thread parses a long series and puts it in the cache that `already_read` looks in. No signal says
        when, so each miss starts a single-shot timer that writes the hint again. This polling ends when the values are
        there, or when `_write_hint` no longer asks for them because the series is gone or has a problem.
        """
        if len(stored) <= _MAX_STEPS_PARSED_HERE:
            values: ListedLoad | None = try_to(self.field.read, stored)
        elif (values := already_read(stored)) is None:
            self._poll_timer.start()
        return values


def add_load_rows(form: Form, load: LoadEdit) -> None:
    """Add the load's field, its Paste and Import buttons, and the two inputs that apply only to a series."""
    paste = action(
        load, "Paste load", load.paste_series, help_text="Take a load that varies from the clipboard", icon=Icon.PASTE
    )
    from_file = action(
        load, "Import load…", load.import_series, help_text="Take a load that varies from a file", icon=Icon.IMPORT
    )
    form.add_row("Load", load, load.hint)
    buttons = row(button(paste), button(from_file))
    buttons.addStretch(1)
    # The form has three columns: label, field and hint. The buttons get a new row, and span the last two.
    first_column, row_span, column_span = 1, 1, 2
    form.addLayout(buttons, form.rowCount(), first_column, row_span, column_span)
    _add_series_only_row(form, load, "load_step")
    _add_series_only_row(form, load, "peak_load", placeholder="as it is")


def _add_series_only_row(form: Form, load: LoadEdit, key: str, placeholder: str = "") -> None:
    """Add the row for the input `key`. It is visible only with a series, or while it has a value or the focus."""
    field = form.add(key, placeholder=placeholder)
    items = (form.itemAtPosition(form.rowCount() - 1, column) for column in range(form.columnCount()))
    widgets = [widget for item in items if item and (widget := item.widget())]

    def update_visibility() -> None:
        is_wanted = load.has_series or key in load.case.raw or field.hasFocus()
        for widget in widgets:
            widget.setVisible(is_wanted)

    load.case.changed.connect(update_visibility)
