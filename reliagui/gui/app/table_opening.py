"""File > Open on a table, which may hold exported cases, records, a register of lines, or machines."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from reliagui.files.importers.exported.cases import ExportedCases, exported_cases, notes_on_one_table
from reliagui.files.importers.lines import is_register, plan_of, read_register
from reliagui.files.importers.registry import record_kind
from reliagui.files.importers.rows.columns import roles_of
from reliagui.files.importers.rows.reader import read_rows
from reliagui.files.opening import Opened, station_of
from reliagui.files.study_file import check_editable
from reliagui.files.tables.cells import Book
from reliagui.files.tables.reading import Choices
from reliagui.files.tables.table_file import TableFile
from reliagui.gui.editors.record_dialog import ask_records
from reliagui.gui.inputs.import_dialog import Source, Wanted, ask_import
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.typed import AsTyped
from reliagui.studies.protection.test_plan.inputs import Line
from reliagui.studies.station.inputs.station import Machine

_FAILED = "The table was not read."


def ask_content(window: QWidget, path: Path) -> Opened | None:
    """The study file that the table makes, once the user has seen how it is read."""
    source = TableFile(path)

    def read_whole() -> list[ExportedCases | None]:
        source.check_size(_read_as_recognised)
        if exported := exported_cases(source("")):
            check_editable(exported.content)
        return [exported]

    if not (found := wait_for(window, "Reading", read_whole, _FAILED)):
        return None
    if exported := found[0]:
        return Opened(exported.content, exported.notes)
    notes = notes_on_one_table(source(""))
    content = _ask_about_table(window, path, source)
    return Opened(content, notes) if content else None


def _read_as_recognised(book: Book) -> None:
    if exported_cases(book):
        return
    if kind := record_kind(book, Choices()):
        kind.read(book, Choices())
    elif is_register(book, Choices()):
        read_register((), book, Choices())
    else:
        read_rows(book, roles_of(Machine))


def _ask_about_table(window: QWidget, path: Path, source: Source) -> AsTyped | None:
    found = wait_for(
        window, "Reading", lambda: (record_kind(source(""), Choices()), is_register(source(""), Choices())), _FAILED
    )
    if not found:
        return None
    if kind := found[0]:
        record = ask_records(window, source, kind)
        return kind.content(path.stem, record[0]) if record else None
    if found[1]:
        wanted = replace(Wanted.rows("line", roles_of(Line)), read=partial(read_register, ()))
        lines = ask_import(window, source, wanted)
        return plan_of(path.stem, lines[0].values) if lines else None
    machines = ask_import(window, source, Wanted.rows("machine", roles_of(Machine)))
    return station_of(path, machines[0].values) if machines else None
