"""Fills an input table from a file, or from pasted cells that have headings."""

from PySide6.QtWidgets import QWidget

from reliagui.files.importers.rows.reader import find_headings
from reliagui.files.tables.cells import Sheet
from reliagui.files.tables.text import split_text
from reliagui.gui.inputs.grids.model import GridModel
from reliagui.gui.inputs.import_dialog import Source, Wanted, ask_import, from_clipboard
from reliagui.inputs.typed import AsTyped


def pasted_table(model: GridModel, block: list[list[str]]) -> Source | None:
    """None if the block has no headings, and so is still to be pasted cell by cell."""
    roles = model.source.roles(model.columns)
    lines = block[:3] if max(map(len, block)) > 1 else split_text("\n".join(cells[0] for cells in block[:3]))[0]
    has_headings = len(block) > 1 and model.source.can_grow and find_headings(Sheet("", lines), roles)[0] > 1
    return from_clipboard() if has_headings else None


def rows_after_import(parent: QWidget, model: GridModel, source: Source) -> list[AsTyped] | None:
    """With the table's own rows, if the user adds to them. None if nothing is taken."""
    wanted = Wanted.rows(model.source.noun, model.source.roles(model.columns))
    taken = ask_import(parent, source, wanted, bool(model.rows))
    return [*(model.rows if taken[1] else []), *taken[0].values] if taken else None


def import_rows(parent: QWidget, model: GridModel, source: Source) -> None:
    if (rows := rows_after_import(parent, model, source)) is not None:
        model.rearrange(rows, "import table")
