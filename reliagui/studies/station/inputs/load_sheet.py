"""A listed load as the sheet of an exported workbook, which holds all that is needed to import it again."""

import numpy as np

from reliagui.core.dates import moment_text
from reliagui.report.model import Cell, Column, OnDemand, Style, Table, rows_of
from reliagui.studies.station.inputs.load import Clock, LoadSeries, step_text

HOURLY_TITLE, TITLE = "Hourly load", "Load by step"
HOUR = Column("Hour", Style.COUNT)
START = Column("Start", Style.TEXT)
ELAPSED = Column("Since the start", Style.PRECISE, "h")
LENGTH = Column("Step", Style.TEXT)
LOAD = Column("Load", Style.PRECISE, "MW")
BLOCK_ROWS = 1_000_000
"""A sheet has too few rows for the longest load, so after this many steps it goes on in another block of columns."""


def load_table(series: LoadSeries, has_days: bool) -> Table:
    """Return the sheet. `has_days` says whether the station gives LOLE on daily peaks, which an import must keep."""
    count = len(series.mw)
    # The bare form has only hour numbers and MW. When it is imported, it gives LOLE on daily peaks only for a whole
    # number of days. Any other load that has that figure needs the full form, which states the step.
    is_bare = series.step_h == 1 and series.clock == Clock() and not (has_days and count % 24)
    if is_bare and count <= BLOCK_ROWS:
        return Table(HOURLY_TITLE, [HOUR, LOAD], rows_of(np.arange(1, count + 1), series.mw))
    starts = series.local_starts
    columns = [ELAPSED, LOAD] if starts is None else [START, ELAPSED, LOAD]

    blocks = len(range(0, count, BLOCK_ROWS))

    def row(index: int) -> list[Cell]:
        """Return the step's length (in the first row only), and then one step from each block, padded with None."""
        cells: list[Cell] = [step_text(series.step_h) if index == 0 else None]
        for step in range(index, count, BLOCK_ROWS):
            cells += [] if starts is None else [moment_text(starts[step].item())]
            cells += [float(series.starts_h[step]), float(series.mw[step])]
        return cells + [None] * (1 + blocks * len(columns) - len(cells))

    title = HOURLY_TITLE if series.step_h == 1 else TITLE
    return Table(title, [LENGTH, *columns * blocks], OnDemand(min(count, BLOCK_ROWS), row))
