"""The station's load: its field, and the ways to import one."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from reliagui.formatting import number, whole
from reliagui.gui.inputs.form import FieldEdit, Form
from reliagui.gui.inputs.import_dialog import HOURLY_LOAD, Source, ask_import, from_chosen_file, from_clipboard
from reliagui.gui.widgets.basic import action, button, row
from reliagui.inputs.fields import try_to


class LoadEdit(FieldEdit):
    """Shows an hourly series as a summary, and takes one from the clipboard."""

    def shown_text(self) -> str:
        return "" if isinstance(self.stored, list) else super().shown_text()

    def refresh(self) -> None:
        series = self.stored if isinstance(self.stored, list) else None
        self.setPlaceholderText("none" if series is None else f"{whole(len(series))} hours")
        super().refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and isinstance(self.stored, list):
            self.case.set(self.location, None, "remove load")
        else:
            super().keyPressEvent(event)

    def paste(self) -> None:
        if any(separator in QApplication.clipboard().text().strip() for separator in "\r\n\t"):
            self.paste_series()
        else:
            super().paste()

    def paste_series(self) -> None:
        self._take(from_clipboard(), quiet=True)

    def import_series(self) -> None:
        if source := from_chosen_file(self, "Import an hourly load"):
            self._take(source, quiet=False)

    def _take(self, source: Source, quiet: bool) -> None:
        if taken := ask_import(self, source, HOURLY_LOAD, quiet=quiet):
            self.case.set(self.location, taken[0].values, "hourly load")

    def _write_hint(self) -> None:
        super()._write_hint()
        if isinstance(self.stored, list) and not self.case.problem_at(self.location):
            peak = try_to(self.field.read, max((mw for mw in self.stored if type(mw) in (int, float)), default=0))
            self.hint.say(f"peak {number(peak, 6)} MW")


def add_load_rows(form: Form, load: LoadEdit) -> None:
    paste = action(load, "Paste hourly", load.paste_series, None, "Take an hourly load from the clipboard")
    from_file = action(load, "Import hourly…", load.import_series, None, "Take an hourly load from a file")
    form.add_row("Load", load, load.hint)
    form.addLayout(row(button(paste, flat=False), button(from_file, flat=False), None), form.rowCount(), 1, 1, 2)
    form.add("peak_load", placeholder="as it is")
