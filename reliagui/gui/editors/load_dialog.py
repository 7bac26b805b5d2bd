"""The preview of a load: its chart beside the table, and a control for each doubt that the table raises."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLayout, QListWidget, QListWidgetItem, QWidget

from reliagui.files.importers.load.amounts import MEGAWATTS_IN
from reliagui.files.importers.load.long_format import FIRST, SUM
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.load.reading import LOAD, TIME, LoadReading
from reliagui.files.tables.cells import Book
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.inputs.import_dialog import ImportDialog, Source, Wanted, first_reading
from reliagui.gui.results.chart_view import ChartView
from reliagui.gui.widgets.basic import Label, column, sentence
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Axis, Chart, Series, Style
from reliagui.studies.station.inputs.load import LoadSeries, step_text

WANTED = Wanted("load", read_load, {LOAD: tuple(MEGAWATTS_IN), TIME: ()})
_Options = Sequence[tuple[object, str]]
_OPEN = (None, "choose…")
_SEVERAL = ("several",)
_STEP_MINUTES = (1, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440)
_CONTROLS_A_LINE = 3
_MOST_LISTED = 500
_OPENING_MS = 100
_DRAWN_STRETCHES = 800
"""About one for each pixel. The time to draw a dense load grows with them."""


def ask_load(parent: QWidget, source: Source, quiet: bool) -> AsTyped | None:
    """The keys of a station that hold the load. With `quiet`, a plain list of numbers needs no preview."""
    if (first := first_reading(parent, source, WANTED)) is None:
        return None
    book, reading = first
    assert isinstance(reading, LoadReading)
    if quiet and len(reading.headings) == 1 and not (reading.questions or reading.notes):
        return reading.typed() | {"load_source": reading.source(book.file_name)}
    dialog = LoadDialog(parent, source, book, reading)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.reading.typed() | {"load_source": dialog.reading.source(book.file_name)} if accepted else None


class LoadDialog(ImportDialog):
    reading: LoadReading

    def __init__(self, parent: QWidget, source: Source, book: Book, reading: LoadReading) -> None:
        self.controls: dict[str, Picker] = {}
        """By their labels. One that this reading has no use for is hidden."""
        self._captions: dict[str, Label] = {}
        self._answers: dict[str, Callable[[Any], None]] = {}
        super().__init__(parent, source, WANTED, book, reading, can_append=False)
        self.setWindowTitle("Import a load")
        self.verdict.setWordWrap(True)
        self.messages.setFixedHeight(6 * self.fontMetrics().height())
        self.resize(960, 690)

    def _middle(self) -> list[QWidget | QLayout]:
        self._grid = QGridLayout()
        self.chart = ChartView()
        self.chart.setMinimumHeight(190)
        views = column(self.preview, self.chart)
        views.setStretch(0, 4)
        views.setStretch(1, 5)
        return [self._grid, views]

    def _show(self) -> None:
        super()._show()
        reading = self.reading
        self._show_controls()
        self.chart.setVisible(reading.series is not None)
        if self.isVisible():
            self._draw()
        else:
            # Opening the dialog and drawing a dense load in one go would hold the window too long.
            QTimer.singleShot(_OPENING_MS, self, self._draw)
        if reading.series and not reading.questions:
            self.verdict.say(f"{sentence(reading.series.summary)}.", "ink")
        assumed = ["The table does not tell its step, so each row is taken as one hour."] * reading.step_is_assumed
        questions = [f"{sentence(str(problem))}." for problem in reading.questions]
        self.messages.setPlainText("\n".join(filter(None, [*questions, reading.taken, *assumed, *reading.notes])))

    def _draw(self) -> None:
        if self.reading.series:
            self.chart.show_block(load_chart(self.reading.series))

    def _show_controls(self) -> None:
        reading, choices = self.reading, self._choices
        for widget in (*self.controls.values(), *self._captions.values()):
            self._grid.removeWidget(widget)
        self._offered: list[str] = []
        if len(reading.candidates) > 1:
            self._offer_columns()
        for position, values in sorted(reading.stacks.items()):
            self._offer_stack(reading.headings[position] or str(position + 1), values)
        if not reading.stacks and reading.doubts & {SUM, FIRST}:
            repeats = [_OPEN, (FIRST, "keep the first"), *[(SUM, "sum them")] * (SUM in reading.doubts)]
            self._offer("Rows of one time", repeats, next(iter(choices.load_rows), None), self._choose_repeats)
        elif FIRST in reading.doubts:
            chosen = FIRST if FIRST in choices.load_rows else None
            self._offer("Rows of one time", [_OPEN, (FIRST, "keep the first")], chosen, self._choose_repeats)
        is_order_open = any("--date-order" in problem.flags for problem in reading.questions)
        plain: dict[str, tuple[str, _Options]] = {
            "date_order": (
                "Dates",
                [_OPEN if is_order_open else (None, "from the steps"), ("dmy", "day first"), ("mdy", "month first")],
            ),
            "gaps": ("Gaps", [_OPEN, ("fill", "fill with a straight line"), ("skip", "skip")]),
            "outliers": ("Spikes, zeros", [(None, "keep"), ("gaps", "take as gaps")]),
            "load_times": ("Times mark", [(None, "from the table"), ("start", "the start"), ("end", "the end")]),
        }
        for key, (label, options) in plain.items():
            if key in reading.doubts or getattr(choices, key):
                self._offer(label, options, getattr(choices, key), partial(self._set, key))
        steps = [(minutes / 60, f"{step_text(minutes / 60)} a row") for minutes in _STEP_MINUTES]
        unchosen = (None, "1 h, assumed" if reading.step_is_assumed else "from the times")
        self._offer("Step", [unchosen, *steps], choices.load_step, partial(self._set, "load_step"))
        for label, picker in self.controls.items():
            picker.setVisible(label in self._offered)
            self._captions[label].setVisible(label in self._offered)

    def _offer(self, label: str, options: _Options, value: object, answer: Callable[[Any], None]) -> None:
        if label not in self.controls:
            self.controls[label], self._captions[label] = Picker(label), Label()
            self.controls[label].picked.connect(lambda picked: self._answers[label](picked))
        self._answers[label] = answer
        self.controls[label].offer(options, value)
        is_open = value is None and _OPEN in options
        self._captions[label].say(label[:30], "error" if is_open else "ink")
        line, place = divmod(len(self._offered), _CONTROLS_A_LINE)
        self._grid.addWidget(self._captions[label], line, 2 * place)
        self._grid.addWidget(self.controls[label], line, 2 * place + 1)
        for own in range(_CONTROLS_A_LINE):
            self._grid.setColumnStretch(2 * own + 1, 1)
        self.setTabOrder(self.controls[self._offered[-1]] if self._offered else self.heading_row, self.controls[label])
        self._offered.append(label)

    def _set(self, key: str, value: Any) -> None:
        self._reread(replace(self._choices, **{key: value}))

    def _offer_columns(self) -> None:
        reading = self.reading
        taken = [position for position, meaning in enumerate(reading.meanings) if meaning == LOAD]
        names = {position: reading.headings[position] or f"Column {position + 1}" for position in reading.candidates}
        is_summed = list(self._choices.load_columns) == [SUM] and not self._choices.meanings
        chosen = SUM if is_summed else None if not taken else taken[0] if len(taken) == 1 else _SEVERAL

        def answer(picked: object) -> None:
            positions = [picked]
            if picked == _SEVERAL:
                ticked = ask_several(self, list(names.values()), [position in taken for position in names])
                positions = [position for position, is_ticked in zip(names, ticked, strict=False) if is_ticked]
            if picked in (SUM, None):
                self._reread(replace(self._choices, load_columns=[SUM] * (picked == SUM), meanings={}))
            elif positions:
                others = [meaning if meaning != LOAD else "" for meaning in reading.meanings]
                self._set("meanings", {n: LOAD if n in positions else own for n, own in enumerate(others)})
            else:
                self._show()

        sums = [(SUM, "the sum, without totals"), (_SEVERAL, "the sum of some…")]
        self._offer("Load", [*[_OPEN] * (chosen is None), *sums, *names.items()], chosen, answer)

    def _offer_stack(self, heading: str, values: Sequence[str]) -> None:
        """The choices for a column that tells zones or scenarios apart."""
        rows, prefix, values = self._choices.load_rows, f"{heading}=", values[:_MOST_LISTED]
        own = [choice for choice in rows if choice.startswith(prefix)]
        chosen = _SEVERAL if len(own) > 1 else own[0] if own else SUM if SUM in rows else None

        def answer(picked: Any) -> None:
            wanted = [picked] if picked else []
            if picked == _SEVERAL:
                ticked = ask_several(self, values, [prefix + value in own for value in values])
                wanted = [prefix + value for value, is_ticked in zip(values, ticked, strict=False) if is_ticked] or own
            others = [choice for choice in rows if choice not in (*own, *wanted) and (picked or choice != SUM)]
            self._set("load_rows", [*others, *wanted])

        sums = [(SUM, "the sum, without totals"), (_SEVERAL, "the sum of some…")]
        self._offer(
            f"Rows by {heading}", [_OPEN, *sums, *((prefix + value, value) for value in values)], chosen, answer
        )

    def _choose_repeats(self, picked: str | None) -> None:
        replaced = (FIRST,) if self.reading.stacks else (FIRST, SUM)
        others = [choice for choice in self._choices.load_rows if choice not in replaced]
        self._set("load_rows", [*others, *filter(None, [picked])])


def ask_several(parent: QWidget, names: Sequence[str], ticked: Sequence[bool]) -> list[bool]:
    """Whether each is ticked; empty if it was cancelled."""
    dialog, items = QDialog(parent), QListWidget()
    dialog.setWindowTitle("Tick what to sum")
    for name, is_ticked in zip(names, ticked, strict=True):
        QListWidgetItem(name, items).setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(items, buttons, margin=10))
    accepted = dialog.exec()
    dialog.deleteLater()
    return [items.item(row).checkState() == Qt.CheckState.Checked for row in range(items.count())] if accepted else []


def load_chart(series: LoadSeries) -> Chart:
    """Against its dates if it has any. The line is broken at each gap."""
    mw, count = series.mw, len(series.mw)
    size = count // _DRAWN_STRETCHES + 1
    stretches = np.pad(mw, (0, -count % size), "edge").reshape(-1, size)
    firsts = np.arange(len(stretches)) * size
    befores = np.array([after - 1 for after, _ in series.clock.gaps], np.int64)
    # Each stretch keeps its lowest and its highest step, so that no spike is lost.
    extremes = [firsts + stretches.argmin(axis=1), firsts + stretches.argmax(axis=1)]
    steps = np.unique(np.concatenate([[0, count - 1], befores, befores + 1, *extremes]).clip(max=count - 1))
    if series.local_starts is None:
        axis, x, length = Axis("Time", "h"), series.starts_h[steps], series.step_h
    else:
        days = series.local_starts[steps].astype(np.int64) / 86_400_000
        axis, x, length = Axis("Date", style=Style.DATE), days, series.step_h / 24
    lasts = np.searchsorted(steps, [*befores, count - 1])
    ends = np.repeat(x[lasts] + length, 2)
    closing = np.column_stack([mw[steps][lasts], np.full(len(lasts), np.nan)]).ravel()
    at = np.repeat(lasts + 1, 2)
    line = Series("Load", np.insert(x, at, ends), np.insert(mw[steps], at, closing), "steps")
    return Chart("The load as it is read", axis, Axis("Load", "MW"), [line])
