"""Fills an input table from a file, or from pasted cells that have headings."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from reliagui.files.importers.base import Importer
from reliagui.files.importers.registry import importer_of_rows
from reliagui.files.importers.rows.columns import field_column
from reliagui.files.importers.rows.reader import rows_importer
from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.import_dialog import Source, ask_import, from_clipboard, pasted_headings
from reliagui.inputs.schema import field_at
from reliagui.inputs.typed import AsTyped


def _importer(model: GridModel) -> Importer:
    """Return the importer for the rows of a grid.

    A top-level list of the case has the importer of its row model. Any other list requires exactly the grid's columns.
    """
    rows = model.source
    if len(rows.location) == 1 and (row_model := field_at(rows.kind.model, rows.location).inner):
        return importer_of_rows(row_model, rows.noun)
    columns = [field_column(own.keys, replace(own.field, label=own.label), required=True) for own in model.columns]
    return rows_importer(rows.noun, columns)


def pasted_table(model: GridModel, block: list[list[str]]) -> Source | None:
    """Return the clipboard as a table, or None if the block has no headings and is to be pasted cell by cell."""
    # The score counts the columns that the headings match. One match alone is not enough.
    has_headings = model.source.can_grow and pasted_headings(block, _importer(model).columns).score > 1
    return from_clipboard() if has_headings else None


def rows_after_import(parent: QWidget, model: GridModel, source: Source) -> list[AsTyped] | None:
    """Return the imported rows, after the grid's own rows if the user adds to them, or None if nothing is taken."""
    if not (taken := ask_import(parent, source, _importer(model), bool(model.rows))):
        return None
    return [*model.rows, *taken.reading.values] if taken.is_added else taken.reading.values


def import_rows(parent: QWidget, model: GridModel, source: Source) -> None:
    if (rows := rows_after_import(parent, model, source)) is not None:
        model.commit_import(model.source.put(model.case.raw, rows))
