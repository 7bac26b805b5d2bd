"""The preview of a load, which has a chart of the load under the table."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLayout, QWidget

from reliagui.files.importers.load.reader import LOAD_IMPORTER
from reliagui.files.importers.load.reading import ASSUMED_STEP, LoadReading
from reliagui.files.tables.cells import Book
from reliagui.gui.inputs.import_dialog import ImportDialog, Source, first_reading
from reliagui.gui.inputs.question_panel import QuestionPanel
from reliagui.gui.results.chart_view import ChartView
from reliagui.gui.widgets.basic import column, sentence
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Axis, Chart, Series, Style
from reliagui.studies.station.inputs.load import LoadSeries

_MS_PER_DAY = 86_400_000
_OPENING_MS = 100
_DRAWN_STRETCHES = 800
"""There is about one stretch for each pixel. The time to draw a dense load grows with their number."""


def ask_load(parent: QWidget, source: Source, quiet: bool) -> AsTyped | None:
    """Return the keys of a station that hold the load. With `quiet`, a plain list of numbers needs no preview."""
    if (first := first_reading(parent, source, LOAD_IMPORTER)) is None:
        return None
    book, reading = first
    assert isinstance(reading, LoadReading)
    if not quiet or len(reading.headings) != 1 or reading.obstacles or reading.notes:
        dialog = LoadDialog(parent, source, book, reading)
        if not dialog.run():
            return None
        reading = dialog.reading
    return reading.typed() | {"load_source": reading.source(book.file_name)}


class LoadDialog(ImportDialog):
    """The import dialog with a chart. `_middle`, `_show`, `_summary` and `_notes` override methods of the base class.

    `_middle` builds the questions and the preview, and `_show` fills the dialog from the present `reading`.
    `reading.series` is None while the table gives no load, and `reading.taken` says in words which columns were used.
    """

    reading: LoadReading

    def __init__(self, parent: QWidget, source: Source, book: Book, reading: LoadReading) -> None:
        super().__init__(parent, source, LOAD_IMPORTER, book, reading, can_append=False)
        self.setWindowTitle("Import a load")
        self.verdict.setWordWrap(True)
        self.messages.setFixedHeight(6 * self.fontMetrics().height())
        self.resize(960, 690)

    def _middle(self) -> tuple[QuestionPanel, QLayout]:
        panel, self.chart = QuestionPanel(controls_a_line=3), ChartView()
        self.chart.setMinimumHeight(190)
        views = column(panel, self.preview, self.chart)
        views.setStretch(1, 4)
        views.setStretch(2, 5)
        return panel, views

    def _show(self) -> None:
        super()._show()
        self.chart.setVisible(self.reading.series is not None)
        if self.isVisible():
            self._draw()
        else:
            # Opening the dialog and drawing a dense load in one go would block the window for too long.
            QTimer.singleShot(_OPENING_MS, self, self._draw)

    def _summary(self) -> str:
        assert self.reading.series
        return sentence(self.reading.series.summary)

    def _notes(self) -> Sequence[str]:
        reading = self.reading
        return list(filter(None, [reading.taken, ASSUMED_STEP if reading.step_is_assumed else "", *reading.notes]))

    def _draw(self) -> None:
        if self.reading.series:
            self.chart.show_block(load_chart(self.reading.series))


def load_chart(series: LoadSeries) -> Chart:
    """Return the chart of a load, against its dates if it has any. The line is broken at each gap.

    A long load is downsampled: it is split into stretches with the same number of steps, and only a few steps of each
    are drawn.
    """
    mw, count = series.mw, len(series.mw)
    size = count // _DRAWN_STRETCHES + 1
    stretches = np.pad(mw, (0, -count % size), "edge").reshape(-1, size)
    firsts = np.arange(len(stretches)) * size
    # The first item of a gap is the index of the step after it.
    before_gaps = np.array([after - 1 for after, _ in series.clock.gaps], np.int64)
    # Each stretch keeps its lowest and its highest step, so that no spike is lost.
    extremes = [firsts + stretches.argmin(axis=1), firsts + stretches.argmax(axis=1)]
    steps = np.unique(np.concatenate([[0, count - 1], before_gaps, before_gaps + 1, *extremes]).clip(max=count - 1))
    if series.local_starts is None:
        axis, x, length = Axis("Time", "h"), series.starts_h[steps], series.step_h
    else:
        days = series.local_starts[steps].astype(np.int64) / _MS_PER_DAY
        axis, x, length = Axis("Date", style=Style.DATE), days, series.step_h / 24
    # A run is a part of the load without gaps. Two points are inserted after each: one gives its last step its full
    # length, and a NaN breaks the line.
    run_ends = np.searchsorted(steps, [*before_gaps, count - 1])
    closing_x = np.repeat(x[run_ends] + length, 2)
    closing_mw = np.column_stack([mw[steps][run_ends], np.full(len(run_ends), np.nan)]).ravel()
    insert_at = np.repeat(run_ends + 1, 2)
    line = Series("Load", np.insert(x, insert_at, closing_x), np.insert(mw[steps], insert_at, closing_mw), "steps")
    return Chart("The load as it is read", axis, Axis("Load", "MW"), [line])
