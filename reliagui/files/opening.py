"""Opens a study file, a table or an Open-PSA model, for the window, the command line and `reliagui.load`.

The readers of tables and of Open-PSA are imported late, so that the window starts without them.

An *answer* settles how a table is read, such as `--column capacity=Pmax`. An importer returns a *reading*: the values
and what is wrong with them. `reading.checked()` raises a refusal if anything is wrong. Calling a `TableFile` with an
encoding returns its cells. Before that, `check_size` tries an excerpt, to refuse a table past its limit quickly.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files import study_file
from reliagui.files.disk import fingerprint, read_bytes
from reliagui.files.formats import WHAT_OPENS, is_meant_as_study
from reliagui.files.tables.questions import Answers
from reliagui.inputs.typed import AsTyped

if TYPE_CHECKING:
    from reliagui.files.importers.load.reading import LoadReading
    from reliagui.files.tables.cells import Book

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
LOAD_KEYS = ("load", "time")
"""The keys of `--column KEY=HEADING` that belong to the table of `--load`."""
QUICKLY_PARSED_BYTES = 2**18
"""A larger study file is checked against the limits before it is parsed."""


class TableOptions:
    """The command line's answers for all the tables of one run, and a record of the tables that they were used for."""

    def __init__(self, **flags: Any) -> None:
        """Take the parsed flags, of which the fields of `Answers`, `encoding` and `load_sheet` concern tables."""
        self.encoding: str = flags.get("encoding", "")
        self._load_sheet: str | None = flags.get("load_sheet")
        given = {
            answer_field.name: flags[answer_field.name]
            for answer_field in fields(Answers)
            if answer_field.name in flags
        }
        self._answers = replace(
            Answers(**given), kinds=dict(flags.get("kinds", ())), capacities=dict(flags.get("capacities", ()))
        )
        self._kinds_read: set[str] = set()
        self._headings_read: list[Sequence[str]] = []

    @property
    def for_case(self) -> Answers:
        """The answers for a table that makes a case."""
        named = [(key, heading) for key, heading in self._answers.named_columns if key not in LOAD_KEYS]
        return replace(self._answers, named_columns=named)

    @property
    def for_load(self) -> Answers:
        named = [(key, heading) for key, heading in self._answers.named_columns if key in LOAD_KEYS]
        loads = [*self._answers.load_columns, *(heading for key, heading in named if key == "load")]
        return replace(self._answers, sheet=self._load_sheet, named_columns=named, load_columns=loads)

    def note_table(self, headings: Sequence[str], kind: str = "") -> None:
        """Record a table that was read, and the kind of case that it makes."""
        self._headings_read.append(headings)
        self._kinds_read.add(kind)

    def unused_answers(self, is_all_read: bool) -> Iterator[Problem]:
        """Yield a problem for each answer that fits none of the tables, so that it is not silently ignored.

        `is_all_read` says that no file was refused. An answer may have been meant for a file that was.
        """
        answers, logs, records = self._answers, {"outage_log"}, {"outage_log", "life_data"}
        for flag, answer, kinds in (
            ("--from", answers.first_date, logs),
            ("--capacity", answers.capacities, logs),
            ("--whole-days", answers.whole_days, logs),
            ("--to", answers.last_date, records),
            ("--kind", answers.kinds, records),
        ):
            if answer and is_all_read and not kinds & self._kinds_read:
                yield Problem("none of the files is a register of outages", place=flag)
        if not self._headings_read and not is_all_read:
            return
        if answers.named_columns and not self._headings_read:
            yield Problem("none of the files is a table", place="--column")
        for heading, _ in answers.named_units:
            from reliagui.files.tables.headings import columns_called

            if not any(columns_called(heading, headings) for headings in self._headings_read):
                yield Problem(f"no table has a column {quoted(heading)}", place="--unit")


@dataclass(frozen=True)
class Opened:
    """What a file holds, in the shape of a study file."""

    content: AsTyped
    warnings: Sequence[str] = field(default_factory=list)
    path: Path | None = None
    """It is set only for a study file, which can be saved back in place."""
    fingerprint: str = ""
    """For a study file, the fingerprint of the bytes that were read."""
    with_ranges: "Opened | None" = None
    """For an Open-PSA model with lognormal deviates, the same model with those deviates as ranges."""


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Put the name of a file before the place of each problem in a refusal."""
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
    """Return the files of each model. Each file is a model, except that all the Open-PSA files together are one."""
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
        if to_solve is not None and len(data) > QUICKLY_PARSED_BYTES:
            from reliagui.files.long_lists import check_lengths

            check_lengths(data, to_solve)
        try:
            return Opened(study_file.parse(data), path=path, fingerprint=fingerprint(data))
        except Refusal:
            if is_meant_as_study(path, data):
                raise
        raise Refusal(f"its format is not one that is read. {WHAT_OPENS}")


def load_from(path: Path, tables: TableOptions) -> "LoadReading":
    """Return the load in a table, or refuse it with its open questions."""
    from reliagui.files.importers.load.reader import read_load
    from reliagui.files.tables.table_file import TableFile

    with naming_file(path):
        file = TableFile(path)
        file.check_size(lambda excerpt: read_load(excerpt, tables.for_load), tables.encoding)
        reading = read_load(file(tables.encoding), tables.for_load)
        tables.note_table(reading.headings)
        reading.checked()
        return reading


def _open_table(path: Path, tables: TableOptions) -> Opened:
    from reliagui.files.importers.exported import ExportedCases, exported_cases, notes_on_one_table
    from reliagui.files.importers.registry import recognise
    from reliagui.files.tables.table_file import TableFile

    file, answers = TableFile(path), tables.for_case
    # A workbook that this program exported opens with all its cases, unless an answer is meant for a single table.
    wants_one_table = answers.sheet or answers.named_columns or answers.first_date or answers.last_date

    def exported_from(book: "Book") -> ExportedCases | None:
        return None if wants_one_table else exported_cases(book)

    file.check_size(lambda part: exported_from(part) or recognise(part, answers).read(part, answers), tables.encoding)
    book = file(tables.encoding)
    if exported := exported_from(book):
        return Opened(exported.content, exported.notes)
    importer = recognise(book, answers)
    reading = importer.read(book, answers)
    tables.note_table(reading.headings, importer.kind)
    if importer.needs_window:
        raise Refusal(importer.needs_window)
    reading.checked()
    return Opened(importer.content(path.stem, reading), [*reading.notes, *notes_on_one_table(book)])


def _open_psa(paths: Sequence[Path]) -> Opened:
    from reliagui.files.open_psa.definitions import Definitions, parsed
    from reliagui.files.open_psa.reader import case_from, case_with_ranges

    definitions = Definitions()
    for path in paths:
        with naming_file(path):
            definitions.read(parsed(read_bytes(path)))
    with naming_file(paths[0]):
        case, warnings = case_from(definitions)
        with_ranges = None
        if ranged := case_with_ranges(definitions):
            ranged_case, named_values, ranged_warnings = ranged
            values = {"value": named_values} if named_values else {}
            with_ranges = Opened({"title": case["name"], **values, "automation": [ranged_case]}, ranged_warnings)
    return Opened({"title": case["name"], "automation": [case]}, warnings, with_ranges=with_ranges)
