"""Opens whatever the window and the command line open."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files import study_file
from reliagui.files.disk import fingerprint, read_bytes
from reliagui.files.formats import WHAT_OPENS, is_meant_as_study
from reliagui.inputs.typed import AsTyped

if TYPE_CHECKING:
    from reliagui.files.importers.load.reading import LoadReading
    from reliagui.files.tables.cells import Book

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
LOAD_KEYS = ("load", "time")
_QUICKLY_PARSED_BYTES = 2**18


@dataclass(frozen=True)
class TableOptions:
    """Answers, given beforehand, to what the window would ask about a table."""

    encoding: str = ""
    decimal_mark: str | None = None
    sheet: str | None = None
    load_sheet: str | None = None
    load_columns: Sequence[str] = ()
    as_hourly: bool = False
    columns: Sequence[tuple[str, str]] = ()
    """Pairs of a key and a heading. Those with one of `LOAD_KEYS` are for the load, and the rest for the file."""
    units: Sequence[tuple[str, str]] = ()
    """Pairs of a heading and a unit, for whichever table has that heading."""
    skip_incomplete: bool = False
    date_order: str | None = None
    gaps: str | None = None
    load_rows: Sequence[str] = ()
    load_times: str | None = None
    load_step: float | None = None
    first_date: str = ""
    last_date: str = ""
    kinds: Sequence[tuple[str, str]] = ()
    capacities: Sequence[tuple[str, str]] = ()
    whole_days: bool = False
    outliers: str | None = None
    _records_read: set[str] = field(default_factory=set, init=False, compare=False)
    _tables_read: list[Sequence[str]] = field(default_factory=list, init=False, compare=False)

    def note_headings(self, headings: Sequence[str]) -> None:
        self._tables_read.append(headings)

    def note_record(self, kind_key: str) -> None:
        self._records_read.add(kind_key)

    def unused_answers(self, is_all_read: bool) -> Iterator[Problem]:
        """An answer that fits none of the tables would otherwise be dropped without a word."""
        of_logs = {"--from": self.first_date, "--capacity": self.capacities, "--whole-days": self.whole_days}
        for flag, answer in {**of_logs, "--to": self.last_date, "--kind": self.kinds}.items():
            is_used = "outage_log" in self._records_read if flag in of_logs else self._records_read
            if answer and is_all_read and not is_used:
                yield Problem("none of the files is a register of outages", place=flag)
        if not self._tables_read and not is_all_read:
            return
        if self.columns and not self._tables_read:
            yield Problem("none of the files is a table", place="--column")
        for heading, _ in self.units:
            from reliagui.files.tables.headings import columns_called

            if not any(columns_called(heading, headings) for headings in self._tables_read):
                yield Problem(f"no table has a column {quoted(heading)}", place="--unit")


@dataclass(frozen=True)
class Opened:
    content: AsTyped
    warnings: Sequence[str] = field(default_factory=list)
    path: Path | None = None
    """Set for a study file, which can be saved back in place."""
    fingerprint: str = ""
    with_ranges: "Opened | None" = None
    """On offer for an Open-PSA model: the same with its lognormal deviates as ranges."""


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        named = (
            p if p.place.startswith(str(path)) else replace(p, place=f"{path}: {p.place}".rstrip(": "))
            for p in refusal.problems
        )
        raise Refusal(*named) from None


def is_open_psa(path: Path) -> bool:
    return path.suffix.lower() in (".xml", ".opsa")


def models_in(paths: Sequence[Path]) -> list[list[Path]]:
    """Each file by itself, except that all the Open-PSA files are one model."""
    models = [[path] for path in paths if not is_open_psa(path)]
    if xml := [path for path in paths if is_open_psa(path)]:
        models.insert(paths.index(xml[0]), xml)
    return models


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES


def open_paths(
    paths: Sequence[Path], tables: TableOptions | None = None, to_solve: Sequence[str] | None = None
) -> Opened:
    """Open the files of one model.

    `to_solve` names the cases that will be solved, or is empty for all. If one of those is past a limit, a large study
    file is refused at once. Without it the file opens, so that the case can be put right.
    """
    if len(models_in(paths)) > 1:
        raise Refusal("Open one file at a time; only the Open-PSA files of one model open together")
    path = paths[0]
    if is_open_psa(path):
        return _open_psa(paths)
    with naming_file(path):
        if is_table(path):
            return _open_table(path, tables or TableOptions())
        data = read_bytes(path)
        if to_solve is not None and len(data) > _QUICKLY_PARSED_BYTES:
            from reliagui.files.long_lists import check_lengths

            check_lengths(data, to_solve)
        try:
            return Opened(study_file.parse(data), path=path, fingerprint=fingerprint(data))
        except Refusal:
            if is_meant_as_study(path, data):
                raise
        raise Refusal(f"its format is not one that is read. {WHAT_OPENS}")


def station_of(path: Path, machines: list[AsTyped]) -> AsTyped:
    return {"title": path.stem, "station": [{"name": path.stem, "machines": machines}]}


def load_from(path: Path, tables: TableOptions) -> "LoadReading":
    """Refused if the table leaves any doubt."""
    from reliagui.files.importers.load.reader import read_load
    from reliagui.files.tables.reading import Choices
    from reliagui.files.tables.table_file import TableFile

    choices = Choices(
        tables.load_sheet,
        tables.decimal_mark,
        load_columns=[*tables.load_columns, *(heading for key, heading in tables.columns if key == "load")],
        as_hourly=tables.as_hourly,
        date_order=tables.date_order,
        gaps=tables.gaps,
        outliers=tables.outliers,
        load_rows=tables.load_rows,
        load_times=tables.load_times,
        load_step=tables.load_step,
        named_columns=[(key, heading) for key, heading in tables.columns if key in LOAD_KEYS],
        named_units=tables.units,
    )
    with naming_file(path):
        file = TableFile(path)
        file.check_size(lambda book: read_load(book, choices), tables.encoding)
        reading = read_load(file(tables.encoding), choices)
        tables.note_headings(reading.headings)
        reading.checked()
        return reading


def _open_table(path: Path, tables: TableOptions) -> Opened:
    from reliagui.files.tables.table_file import TableFile

    file = TableFile(path)
    # The options remember which tables they were used for, and an excerpt is not one of those.
    file.check_size(lambda book: _case_from(path, book, replace(tables)), tables.encoding)
    return _case_from(path, file(tables.encoding), tables)


def _case_from(path: Path, book: "Book", tables: TableOptions) -> Opened:
    from reliagui.files.importers.exported.cases import exported_cases, notes_on_one_table
    from reliagui.files.importers.lines import is_register
    from reliagui.files.importers.registry import record_kind
    from reliagui.files.importers.rows.columns import roles_of
    from reliagui.files.importers.rows.reader import check_row_count, read_rows
    from reliagui.files.tables.reading import Choices
    from reliagui.studies.protection.test_plan.inputs import Line
    from reliagui.studies.station.inputs.station import Machine

    choices = Choices(
        tables.sheet,
        tables.decimal_mark,
        named_columns=[(key, heading) for key, heading in tables.columns if key not in LOAD_KEYS],
        named_units=tables.units,
        skip_incomplete=tables.skip_incomplete,
        date_order=tables.date_order,
        first_date=tables.first_date,
        last_date=tables.last_date,
        kinds=tables.kinds,
        capacities=tables.capacities,
        whole_days=tables.whole_days,
    )
    wants_one_table = tables.sheet or choices.named_columns or tables.first_date or tables.last_date
    if not wants_one_table and (exported := exported_cases(book)):
        return Opened(exported.content, exported.notes)
    if kind := record_kind(book, choices):
        record = kind.read(book, choices)
        tables.note_headings(record.headings)
        tables.note_record(kind.key)
        record.checked()
        return Opened(kind.content(path.stem, record), [*record.notes, *notes_on_one_table(book)])
    reading = read_rows(book, roles_of(Machine), choices)
    tables.note_headings(reading.headings)
    if reading.questions and is_register(book, choices):
        check_row_count(reading.sheet.rows, reading.sheet.unread_rows, roles_of(Line))
        raise Refusal(
            "it is a register of lines, and a test plan also needs a budget and each relay type's MTBF; "
            "open it in the window, enter those and save a study file"
        )
    return Opened(station_of(path, reading.checked()), [*reading.notes, *notes_on_one_table(book)])


def _open_psa(paths: Sequence[Path]) -> Opened:
    from reliagui.files.open_psa.definitions import Definitions, parsed
    from reliagui.files.open_psa.reader import case_from, case_with_ranges

    definitions = Definitions()
    for path in paths:
        with naming_file(path):
            definitions.read(parsed(read_bytes(path)))
    with naming_file(paths[0]):
        case, warnings = case_from(definitions)
        offer = None
        if ranged := case_with_ranges(definitions):
            values = {"value": ranged[1]} if ranged[1] else {}
            offer = Opened({"title": case["name"], **values, "automation": [ranged[0]]}, ranged[2])
    return Opened({"title": case["name"], "automation": [case]}, warnings, with_ranges=offer)
