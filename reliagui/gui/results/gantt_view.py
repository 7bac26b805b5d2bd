"""The Gantt chart. A bar that is dragged, or moved with the arrow keys, is pinned there.

A `Bar` is one overhaul. Its `week` is that of its start, from 1. The user has fixed the week of a *pinned* bar, and the
planner places the others. The time axis is in weeks, so x = 3.5 is the middle of week 3. An *objection* is the reason
why the bars cannot be pinned as asked, or "" if they can.

A drag only previews the move, and leaves `bars` alone. On release, `_commit` changes `bars` at once and emits `edited`.
The case is then solved again, and `show_block` replaces `bars` by the new plan.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCursor, QKeySequence
from PySide6.QtWidgets import QToolTip

from reliagui.core.formatting import number
from reliagui.gui.results.block_view import PictureView
from reliagui.gui.results.figure_canvas import FigureCanvas
from reliagui.gui.widgets.basic import action, sentence, tooltip
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.charts.gantt_figure import GanttDrawing, gantt_image, least_height
from reliagui.report.gantt import WEEK_H, Bar, Gantt

_INSTRUCTIONS = "Drag a bar to pin it, and double-click to unpin. Keys: ↑ ↓ choose, ← → move, Space pins or unpins."
_TALLEST_PIXELS = 6000


class GanttView(PictureView):
    """Shows a `Gantt`, and turns the user's moves of its bars into edits of the case."""

    edited = Signal(str, object)
    """The name of an edit, and the function that makes it on the case."""

    def __init__(self) -> None:
        super().__init__()
        self.gantt: Gantt | None = None
        self.bars: list[Bar] = []
        """The bars on show, including the edits whose results have not come yet."""
        self.selected: int | None = None
        """The index in `bars` of the selected bar."""
        self._grabbed_at: float | None = None
        """During a drag, the place on the time axis where it began. Otherwise it is None."""
        self._dragged_weeks = 0
        """How far the selected bar has been dragged. It is negative for a move to the left."""
        self.canvas: Any = FigureCanvas(always_waits=True)
        self.canvas.setAccessibleName("Overhauls through the year")
        self.drawing = GanttDrawing(self.canvas.figure, bars_apart=True)
        self._background: object = None
        """A copy of the canvas without the bars, for blitting. It is None while it is out of date."""
        self.pin = action(
            self.canvas, "Pin", self._toggle_pin, "Space", "Keep this overhaul's week, or free it", local=True
        )
        self.pin_all = action(self, "Pin all", partial(self._set_all_pinned, True), None, "Keep this plan as it is")
        self.unpin_all = action(
            self, "Unpin all", partial(self._set_all_pinned, False), None, "Plan every overhaul again"
        )
        self._move_actions = [
            action(self.canvas, "Previous overhaul", partial(self._choose_next, -1), "Up", local=True),
            action(self.canvas, "Next overhaul", partial(self._choose_next, 1), "Down", local=True),
            action(self.canvas, "A week earlier", partial(self._nudge, -1), "Left", local=True),
            action(self.canvas, "A week later", partial(self._nudge, 1), "Right", local=True),
        ]
        action(self.canvas, "Unpin", partial(self._toggle_pin, False), "Del", local=True)
        action(self.canvas, "Cancel the drag", self._end_drag, "Esc", local=True)
        commands = [
            action(self.canvas, "Copy picture", self.copy, QKeySequence.StandardKey.Copy, local=True),
            *self._saving_commands(),
        ]
        self.build_layout(self.canvas, [*self._move_actions, *commands], [self.pin, self.pin_all, self.unpin_all])
        self.canvas.mpl_connect("resize_event", self._on_resize)
        self.canvas.mpl_connect("draw_event", self._on_draw)
        self.canvas.mpl_connect("button_press_event", self._on_press)
        self.canvas.mpl_connect("button_release_event", self._on_release)
        self.canvas.mpl_connect("motion_notify_event", self._on_mouse_move)
        self.canvas.installEventFilter(self)

    def show_block(self, block: Gantt) -> None:
        if [bar.name for bar in block.bars] != [bar.name for bar in self.bars]:
            self.selected = self._grabbed_at = None
        self.gantt, self.bars = block, list(block.bars)
        # `least_height` is in points, of which an inch has 72. An inch is taken as 100 pixels.
        self.canvas.setMinimumSize(240, min(_TALLEST_PIXELS, round(least_height(block) * 100 / 72)))
        self.drawing.show(block, current_theme())
        self._background = None
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.gantt:
            self.show_block(self.gantt)
        super().changeEvent(event)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        # The outline of a bar is what shows that the chart has the focus.
        is_by_keys = event.type() == QEvent.Type.FocusIn and event.reason() != Qt.FocusReason.MouseFocusReason
        if is_by_keys and self.selected is None:
            self._choose_next(1)
        return False

    def _on_resize(self, _: Any) -> None:
        self._background = None
        self.drawing.fit()

    def _on_draw(self, _: Any) -> None:
        self._background = self.canvas.copy_from_bbox(self.canvas.figure.bbox)
        self.drawing.draw_bars()

    def _paint_bars(self) -> None:
        """Paint only the bars again. The axes take most of the time to draw, and a move leaves them alone."""
        if self._background is None:
            self.canvas.draw_idle()
            return
        self.canvas.restore_region(self._background)
        self.drawing.draw_bars()
        self.canvas.update()

    def _refresh(self, objection: str = "") -> None:
        """Paint the bars, and update the buttons and the caption. The caption shows the `objection`, if any."""
        assert self.gantt
        bars = self._bars_after_drag() if self._grabbed_at is not None and self._dragged_weeks else self.bars
        chosen = None if self.selected is None else bars[self.selected]
        self.drawing.show_bars(bars, self.selected)
        self._paint_bars()
        self.pin.setText("Unpin" if chosen and chosen.is_pinned else "Pin")
        self.pin.setEnabled(chosen is not None)
        self.pin_all.setEnabled(not all(bar.is_pinned for bar in bars))
        self.unpin_all.setEnabled(any(bar.is_pinned for bar in bars))
        for move in self._move_actions:
            move.setEnabled(bool(bars))
        if not bars:
            note = "Enter an overhaul in the table of machines, such as 3 wk, and it is planned here."
        elif objection:
            note = sentence(f"Not moved: {objection}")
        else:
            note = f"{self.gantt.described(chosen)}." if chosen else _INSTRUCTIONS
        self.caption(self.gantt.title, note)
        self.canvas.setAccessibleDescription(note)

    def _commit(self, bars: list[Bar], label: str) -> None:
        """Ask for these bars to be pinned in the case, or say why they cannot be."""
        assert self.gantt
        if objection := self.gantt.objection(bars):
            self._refresh(objection)
        elif bars != self.bars:
            self.bars = bars
            self._refresh()
            self.edited.emit(label, self.gantt.pinning(bars))

    def _with_selected(self, **changes: Any) -> list[Bar]:
        """Return a copy of `bars` in which these fields of the selected bar are changed."""
        return [bar._replace(**changes) if index == self.selected else bar for index, bar in enumerate(self.bars)]

    def _bars_after_move(self, weeks: int) -> list[Bar]:
        """Return a copy of `bars` with the selected bar moved and pinned. After the last week comes week 1."""
        assert self.gantt
        assert self.selected is not None
        return self._with_selected(
            week=(self.bars[self.selected].week - 1 + weeks) % self.gantt.weeks + 1, is_pinned=True
        )

    def _bars_after_drag(self) -> list[Bar]:
        return self._bars_after_move(self._dragged_weeks)

    def _toggle_pin(self, pinned: bool | None = None) -> None:
        """Pin or unpin the selected bar, as `pinned` says. With None, switch it to the other state."""
        if self.selected is not None:
            pinned = not self.bars[self.selected].is_pinned if pinned is None else pinned
            self._commit(self._with_selected(is_pinned=pinned), "pin overhaul" if pinned else "unpin overhaul")

    def _set_all_pinned(self, pinned: bool) -> None:
        bars = [bar._replace(is_pinned=pinned) for bar in self.bars]
        self._commit(bars, "pin all overhauls" if pinned else "unpin all overhauls")

    def _choose_next(self, direction: int) -> None:
        if self.bars:
            self.selected = 0 if self.selected is None else (self.selected + direction) % len(self.bars)
            self._refresh()

    def _nudge(self, direction: int) -> None:
        """Move the selected bar by a week, or further if too many machines would be out in the weeks between."""
        if self.gantt is None or self.selected is None:
            self._choose_next(1)
            return
        moves = (self._bars_after_move(direction * weeks) for weeks in range(1, self.gantt.weeks))
        self._commit(
            next((bars for bars in moves if not self.gantt.objection(bars)), self._bars_after_move(direction)),
            "move overhaul",
        )

    def _on_press(self, event: Any) -> None:
        if not self.bars:
            return
        self.selected = self._bar_under(event)
        self._grabbed_at, self._dragged_weeks = None, 0
        if self.selected is not None and event.button == 1 and not event.dblclick:
            self._grabbed_at = event.xdata
        self._refresh()
        if event.dblclick:
            self._toggle_pin()

    def _on_release(self, _: Any) -> None:
        if self._grabbed_at is not None:
            bars = self._bars_after_drag() if self._dragged_weeks else self.bars
            self._end_drag()
            self._commit(bars, "move overhaul")

    def _end_drag(self) -> None:
        self._grabbed_at, self._dragged_weeks = None, 0
        self._refresh()

    def _on_mouse_move(self, event: Any) -> None:
        if self._grabbed_at is not None:
            x, _ = self.drawing.lanes.transData.inverted().transform((event.x, event.y))
            if (shift := round(float(x) - self._grabbed_at)) != self._dragged_weeks:
                self._dragged_weeks = shift
                self._refresh()
            return
        over = self._bar_under(event)
        self.canvas.setCursor(Qt.CursorShape.ArrowCursor if over is None else Qt.CursorShape.SizeHorCursor)
        if self.gantt and event.inaxes:
            text = _week_reading(self.gantt, event.xdata) if over is None else self.gantt.described(self.bars[over])
            QToolTip.showText(QCursor.pos(), tooltip(text), self.canvas)
        else:
            QToolTip.hideText()

    def _bar_under(self, event: Any) -> int | None:
        return self.drawing.bar_at(event.xdata, event.ydata) if event.inaxes is self.drawing.lanes else None

    def _image(self, image_format: str) -> bytes:
        assert self.gantt
        return gantt_image(self.gantt, image_format, (8, min(14, 1.5 + least_height(self.gantt) / 60)))


def _week_reading(gantt: Gantt, x: float) -> str:
    """Return the tooltip of the week at this place on the time axis."""
    index = min(max(math.floor(x), 1), gantt.weeks) - 1
    figures: Sequence[tuple[str, Sequence[float], str]] = (
        ("Least capacity", gantt.least_capacity, "MW"),
        (gantt.peak_label, gantt.peaks, "MW"),
        (gantt.risk_label, gantt.hours_lost, "h"),
    )
    lines = [f"  {label}: {number(values[index])} {unit}" for label, values, unit in figures if values]
    if gantt.band:
        lines.append(f"  {gantt.band_label}: {' to '.join(number(edge[index], 3) for edge in gantt.band)} h")
    return "\n".join([", from ".join(filter(None, [f"Week {index + 1}", gantt.date(index * WEEK_H)])), *lines])
