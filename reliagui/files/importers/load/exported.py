"""Reads back the sheet that an exported workbook has for a load, with its step, gaps and changes of the clocks."""

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.files.importers.load.reading import HOUR, LOAD, TIME, Body, LoadReading, moment_of
from reliagui.files.importers.load.timeline import breaks_in
from reliagui.files.tables import date_columns
from reliagui.files.tables.cells import text_of
from reliagui.studies.station.inputs import load_sheet
from reliagui.studies.station.inputs.load import Clock, LoadSeries
from reliagui.studies.station.inputs.load_fields import LoadStep


def exported_series(body: Body, reading: LoadReading) -> LoadSeries | None:
    """None for any other table, and for one that was edited out of shape, which is then read like any other."""
    headings = [heading.text for heading in body.headings]
    is_dated = load_sheet.START.heading in headings
    block = [column.heading for column in (*[load_sheet.START] * is_dated, load_sheet.ELAPSED, load_sheet.LOAD)]
    blocks = len(headings) // len(block) - (len(headings) % len(block) == 0)
    if headings != [load_sheet.LENGTH.heading, *block * blocks] or not blocks or not body.rows:
        return None
    columns = [
        [cell for column in range(1 + place, len(headings), len(block)) for cell in body.cells(column) if cell != ""]
        for place in range(len(block))
    ]
    try:
        step_h = LoadStep("").read(text_of(body.rows[0][0]))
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
        starts = date_columns.read_stamps(columns[0])
        days = starts.days("dmy")
        local = days + starts.time_of_day.clip(min=0)
        changes = np.diff(np.rint((local - local[0] - (elapsed - elapsed[0]) * HOUR) / 60).astype(np.int64))
        if days.min() <= date_columns.ABSENT or np.abs(changes).max(initial=0) > 1440 or len(starts.orders) > 1:
            return None
        clock = Clock(moment_of(local[0]), clock.gaps, breaks_in(changes))
    reading.meanings = [LOAD if heading == load_sheet.LOAD.heading else TIME for heading in headings]
    reading.units = ["MW" * (meaning == LOAD) for meaning in reading.meanings]
    reading.taken = f'The load is column "{load_sheet.LOAD.heading}", as it was exported.'
    return LoadSeries(mw, step_h, clock)
