"""Reads back the sheet that an exported workbook has for a load, with its step, gaps and changes of the clocks."""

import numpy as np

from reliagui.core.dates import DAY_FIRST, HOUR, moment_of
from reliagui.core.problems import Refusal
from reliagui.files.importers.load.reading import LOAD, TIME, LoadTable
from reliagui.files.importers.load.timeline import breaks_in
from reliagui.files.tables.cells import text_of
from reliagui.files.tables.date_columns import ABSENT, possible_orders, read_timestamps
from reliagui.studies.station.inputs import load_sheet
from reliagui.studies.station.inputs.load import Clock, LoadSeries
from reliagui.studies.station.inputs.load_fields import LoadStep


def exported_series(table: LoadTable) -> LoadSeries | None:
    """Return the load of an exported sheet, or None for any other table and for one that was edited out of shape."""
    reading, headings = table.reading, table.reading.headings
    is_dated = load_sheet.START.heading in headings
    # A long load goes on in further blocks of columns to the right.
    block = [load_sheet.ELAPSED.heading, load_sheet.LOAD.heading]
    if is_dated:
        block.insert(0, load_sheet.START.heading)
    blocks = len(headings) // len(block) - (len(headings) % len(block) == 0)
    if headings != [load_sheet.LENGTH.heading, *block * blocks] or not blocks or not table.rows:
        return None
    columns = [
        [cell for column in range(1 + place, len(headings), len(block)) for cell in table.cells(column) if cell != ""]
        for place in range(len(block))
    ]
    try:
        step_h = LoadStep("").read(text_of(table.rows[0][0]))
        elapsed, mw = (
            np.array([c if isinstance(c, float) else float(str(c)) for c in cells]) for cells in columns[-2:]
        )
    except (Refusal, ValueError, IndexError):
        return None
    if len(set(map(len, columns))) > 1 or not len(mw) or not np.isfinite([elapsed, mw]).all():
        return None
    slots = np.rint(elapsed / step_h).astype(np.int64)
    if (np.diff(slots) < 1).any() or np.abs(slots * step_h - elapsed).max() > step_h / 100:
        return None
    clock = Clock(gaps=breaks_in(np.diff(slots) - 1))
    if is_dated:
        starts = read_timestamps(columns[0])
        days = starts.days(DAY_FIRST)
        local = days + starts.time_of_day.clip(min=0)
        changes = np.diff(np.rint((local - local[0] - (elapsed - elapsed[0]) * HOUR) / 60).astype(np.int64))
        if days.min() <= ABSENT or np.abs(changes).max(initial=0) > 1440 or len(possible_orders(starts.dates)) > 1:
            return None
        clock = Clock(moment_of(local[0]), clock.gaps, breaks_in(changes))
    reading.column_keys = [LOAD if heading == load_sheet.LOAD.heading else TIME for heading in headings]
    reading.units = ["MW" if key == LOAD else "" for key in reading.column_keys]
    reading.taken = f'The load is column "{load_sheet.LOAD.heading}", as it was exported.'
    return LoadSeries(mw, step_h, clock)
