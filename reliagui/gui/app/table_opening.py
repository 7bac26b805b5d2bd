"""File > Open on a table, which may hold exported cases or anything that a case importer reads."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from reliagui.files.importers.base import CaseImporter
from reliagui.files.importers.exported import ExportedCases, exported_cases, notes_on_one_table
from reliagui.files.importers.registry import recognise
from reliagui.files.opening import Opened
from reliagui.files.study_file import check_editable
from reliagui.files.tables.cells import Book
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import TableFile
from reliagui.gui.inputs.import_dialog import NOT_READ, ask_import
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.case import with_units_of_imported_rows
from reliagui.inputs.typed import AsTyped
from reliagui.studies.kinds import KIND_KEYS, kind_named


def ask_content(window: QWidget, path: Path) -> Opened | None:
    """Return the study file that the table makes, or None if the user cancels or the table is refused.

    Cases that this program has exported open at once. Any other table is first shown in the preview of its importer.
    """
    table_file = TableFile(path)  # Calling it returns the cells, which are parsed only once.

    def identify() -> ExportedCases | CaseImporter:
        table_file.check_size(_read_as_recognised)
        if exported := exported_cases(table_file()):
            check_editable(exported.content)
        return exported or recognise(table_file(), Answers())

    found = wait_for(window, "Reading", identify, NOT_READ)
    if isinstance(found, ExportedCases):
        return Opened(found.content, found.notes)
    if found is None:
        return None
    notes = notes_on_one_table(table_file())
    if not (accepted := ask_import(window, table_file, found)):
        return None
    return Opened(_with_heading_units(found.content(path.stem, accepted.reading)), notes)


def _with_heading_units(content: AsTyped) -> AsTyped:
    """Return the new study file with the units of the imported rows in the headings of its input tables.

    `content` has a list of cases under the key of each kind, and an importer puts exactly one case in such a list.
    """
    for kind in content.keys() & KIND_KEYS:
        (case,) = content[kind]
        for key in list(case):
            case = with_units_of_imported_rows(kind_named(kind).model, case, key)
        content = {**content, kind: [case]}
    return content


def _read_as_recognised(book: Book) -> None:
    """Read an excerpt with the importer that fits it, so that the importer can refuse a table that is too large."""
    if not exported_cases(book):
        recognise(book, Answers()).read(book, Answers())
