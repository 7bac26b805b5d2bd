"""Imports an outage log or a table of lives into the grid of its editor, from a file or from the clipboard."""

import re
from dataclasses import replace

from reliagui.files.formats import TABLE_FILES
from reliagui.files.importers.base import Importer
from reliagui.files.tables.cells import Book
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.table_file import TableFile
from reliagui.gui.document.document import NEW_CASE_NAME
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.import_dialog import Imported, Source, ask_import, from_clipboard, pasted_headings
from reliagui.gui.widgets import dialogs
from reliagui.inputs.typed import AsTyped, unused_name

_DEFAULT_NAME = re.compile(rf"{re.escape(NEW_CASE_NAME)} \d+")
_TIME_COLUMNS = {"start", "period", "age", "installed"}
"""The keys of the columns that date an outage or give an item's age. A pasted record must have one of them."""


class RecordGrid(Grid):
    """The grid of events or of items. A pasted table with the headings of such a record is imported like a file."""

    importer: Importer
    """The importer of the record. A subclass sets it, and implements `_import`."""

    def import_file(self) -> None:
        title = f"Import {self.model.source.noun}s"
        for path in dialogs.files_to_open(self, title, f"Tables ({TABLE_FILES});;All files (*)")[:1]:
            self._import(TableFile(path), path.stem)

    def _import(self, source: Source, file_name: str = "") -> None:
        """Import a table. A subclass calls `_preview`, puts the rows into the case, and passes that to `_take`."""
        raise NotImplementedError

    def _preview(self, source: Source, known: Answers | None = None) -> Imported | None:
        """Show the preview. `known` has the case's own period and capacities, which hold unless others are given.

        The preview calls `read` with the user's present answers. The result is None if the user cancels.
        """
        case_answers, importer = known or Answers(), self.importer

        def read(book: Book, answers: Answers) -> Reading:
            first, last = answers.first_date or case_answers.first_date, answers.last_date or case_answers.last_date
            answers = replace(answers, first_date=first, last_date=last, known_capacities=case_answers.known_capacities)
            return importer.read(book, answers)

        return ask_import(self, source, replace(importer, read=read), bool(self.model.rows))

    def _take(self, raw: AsTyped, file_name: str) -> None:
        """Commit the imported case.

        If the user has not named the case, it takes the file's name, because links show their source by its name.
        """
        case = self.model.case
        # A starter is the example or empty case that the window shows until the user edits it.
        is_starter = case.raw is case.document.starters.get(case.kind.key)
        is_new_and_empty = not self.model.rows and _DEFAULT_NAME.fullmatch(str(raw.get("name")))
        if file_name.strip() and (is_starter or is_new_and_empty):
            raw = {**raw, "name": unused_name(file_name.strip(), case.other_names())}
        self.model.commit_import(raw)

    def _paste_with_headings(self, block: list[list[str]]) -> bool:
        """Import the clipboard if the pasted cells have the headings of a record, and return whether they had."""
        keys = pasted_headings(block, self.importer.columns).columns.keys()
        has_headings = len(keys) > 1 and bool(keys & _TIME_COLUMNS)
        if has_headings:
            self._import(from_clipboard())
        return has_headings
