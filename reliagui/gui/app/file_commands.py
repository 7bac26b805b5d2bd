"""The commands New, Open and Save. Each of them asks the user before it discards unsaved work."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.files.disk import fingerprint, is_same_file, read_bytes, remove_if_possible, write_atomically
from reliagui.files.examples import Example
from reliagui.files.formats import TABLE_FILES
from reliagui.files.opening import Opened, is_table, naming_file, open_paths
from reliagui.gui.document.document import Document
from reliagui.gui.document.recovery import Recovery
from reliagui.gui.document.view_state import remember_view_state, view_state_of
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for

_RECENT_FILES = 10
_DEVIATES_QUESTION = (
    "This model has lognormal deviates. Kept as ranges, they give each result a 90 % band. The ordinary result then "
    "uses their medians, and so is usually lower than with their means, which other tools report."
)
_FILTERS = f"Studies, tables and Open-PSA (*.relia *.xml {TABLE_FILES});;ReliaGUI studies (*.relia);;All files (*)"


class FileCommands:
    """Runs the file commands on the document, with their dialogs, and keeps the list of recent files."""

    def __init__(self, window: QWidget, document: Document) -> None:
        self._window, self._document = window, document
        self.recovery = Recovery(document)

    def new(self) -> bool:
        """Empty the document. Return False if the user cancels."""
        if proceed := self.may_discard():
            self._document.reset({})
        return proceed

    def choose_and_open(self) -> None:
        if paths := dialogs.files_to_open(self._window, "Open", _FILTERS, several=True):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        """Open a study file, a table, or the files of one Open-PSA model."""
        dialogs.start_beside(paths[0])
        if len(paths) == 1 and is_table(paths[0]):
            self._open_table(paths[0])
            return

        def read() -> Opened:
            opened = open_paths([path.absolute() for path in paths])
            with naming_file(paths[0]):
                study_file.check_editable(opened.content)
            return opened

        was_modified = self._document.is_modified
        opened = wait_for(self._window, "Opening", read, "The file was not opened.")
        if not opened or not self.may_discard():
            return
        saved_to = self._document.path if was_modified and not self._document.is_modified else None
        if opened.path and saved_to and is_same_file(opened.path, saved_to):
            return  # `may_discard` has just saved to this same file, so the document is newer than what was read.
        if opened.with_ranges and dialogs.confirm(self._window, _DEVIATES_QUESTION, "Keep as ranges", "Use the means"):
            opened = opened.with_ranges
        self._document.reset(opened.content, opened.path, opened.fingerprint, modified=opened.path is None)
        if opened.path:
            self._add_to_recent(opened.path)
            self._document.view_restored.emit(view_state_of(opened.path))
        self._show_warnings(opened)

    def open_example(self, example: Example) -> bool:
        if opened := self.may_discard():
            self._document.reset(example.content())
        return opened

    def save(self) -> bool:
        """Return whether the study file was saved."""
        path = self._document.path
        if path is None:
            return self.save_as()
        if self._changed_on_disk(path):
            question = (
                f"{path.name} has been changed by someone else since you opened it. Overwriting loses their changes."
            )
            answers = {"save_as": "Save as…", "overwrite": "Overwrite", "cancel": "Cancel"}
            answer = dialogs.ask(self._window, question, answers)
            if answer != "overwrite":
                return answer == "save_as" and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        path = dialogs.file_to_save(self._window, "Save as", self._document.name, "ReliaGUI study", study_file.SUFFIX)
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Return whether the document may be replaced or closed. If it has changes, the user is asked to save them."""
        self._remember_view_state()
        if not self._document.is_modified:
            return True
        answers = {"save": "Save", "discard": "Discard", "cancel": "Cancel"}
        answer = dialogs.ask(self._window, f"Save the changes to {self._document.name}?", answers)
        return answer == "discard" or (answer == "save" and self.save())

    def offer_recovery(self) -> bool:
        """Offer the work that a crashed window left behind, and return whether the user took it."""
        found = wait_for(self._window, "Looking for unsaved work", self.recovery.left_behind, "It was not read.")
        for unsaved in found or ():
            question = (
                f"ReliaGUI did not close properly. Unsaved work on {unsaved.name} "
                f"was kept on {unsaved.when:%Y-%m-%d at %H:%M}. Do you want it back?"
            )
            answers = {"recover": "Recover", "discard": "Discard", "later": "Ask next time"}
            answer = dialogs.ask(self._window, question, answers)
            if answer == "recover":
                self.recovery.adopt(unsaved)
                return True
            if answer == "discard":
                remove_if_possible(unsaved.copy)
        return False

    @staticmethod
    def recent() -> list[Path]:
        return [Path(name) for name in str(QSettings().value("recent", "")).split("\n") if name]

    def _open_table(self, path: Path) -> None:
        from reliagui.gui.app.table_opening import ask_content

        if (opened := ask_content(self._window, path)) and self.may_discard():
            self._document.reset(opened.content, modified=True)
            self._show_warnings(opened)

    def _show_warnings(self, opened: Opened) -> None:
        if opened.warnings:
            dialogs.tell(self._window, "The file is open. Please note:", opened.warnings)

    def _add_to_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent()]))[:_RECENT_FILES]
        QSettings().setValue("recent", "\n".join(map(str, paths)))

    def _remember_view_state(self) -> None:
        if self._document.path and (view_state := self._document.view_state()):
            remember_view_state(self._document.path, view_state)

    def _changed_on_disk(self, path: Path) -> bool:
        try:
            return fingerprint(read_bytes(path)) != self._document.fingerprint
        except Refusal:
            return path.exists()

    def _write(self, path: Path) -> bool:
        content = self._document.work()

        def write() -> str:
            data = study_file.serialise(content)
            write_atomically(path, data)
            return fingerprint(data)

        written = wait_for(self._window, "Saving", write, "The study was not saved. Try Save As, in another folder.")
        if written:
            self._document.mark_saved(path, written)
            self._add_to_recent(path)
            self._remember_view_state()
        return bool(written)
