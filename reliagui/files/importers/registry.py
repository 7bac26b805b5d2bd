"""Lists the importers, and chooses the one for a table."""

from reliagui.files.importers.base import CaseImporter, Importer
from reliagui.files.importers.lines import LINES
from reliagui.files.importers.lives import LIFE_DATA
from reliagui.files.importers.machines.reader import MACHINES
from reliagui.files.importers.outage_log.reader import OUTAGE_LOG
from reliagui.files.importers.rows.columns import columns_for
from reliagui.files.importers.rows.reader import rows_importer
from reliagui.files.tables.cells import Book
from reliagui.files.tables.questions import Answers
from reliagui.inputs.schema import Inputs
from reliagui.studies.station.inputs.station import Machine

CASE_IMPORTERS = (MACHINES, OUTAGE_LOG, LIFE_DATA, LINES)
"""A load is not among them, because it is only ever imported into a station."""


def recognise(book: Book, answers: Answers) -> CaseImporter:
    """Return the importer with the strongest evidence, or the first of several.

    So a workbook that has machines and an outage log is read for its machines, unless the user chooses the other sheet.
    """
    return max(CASE_IMPORTERS, key=lambda importer: importer.evidence(book, answers))


def importer_of_rows(model: type[Inputs], noun: str = "row") -> Importer:
    """Return the importer for a list of a case, whose rows are inputs of this `model`."""
    return MACHINES if model is Machine else rows_importer(noun, columns_for(model), model.limit)
