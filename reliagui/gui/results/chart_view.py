"""A chart with values on hover, wheel zoom, drag to pan, and copy or save."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent
from PySide6.QtGui import QCursor, QKeySequence
from PySide6.QtWidgets import QToolButton, QToolTip

from reliagui.gui.results.block_view import PictureView
from reliagui.gui.results.figure_canvas import DOTS_PER_INCH, FigureCanvas
from reliagui.gui.widgets.basic import action, tooltip
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.charts.axes import place_labels
from reliagui.report.charts.figure import ChartDrawing, chart_image
from reliagui.report.model import Chart, Style


class ChartView(PictureView):
    """Shows a `Chart`."""

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._log_choice: dict[str, bool] = {}
        """Whether the user chose a logarithmic axis, by the title of the chart."""
        self._dragging = False
        self.canvas: Any = FigureCanvas()
        self.canvas.setMinimumWidth(200)
        self.drawing = ChartDrawing(self.canvas.figure)
        self.log_scale = action(self, "Log scale", self._toggle_log, None, "Show small values on a logarithmic axis")
        self.log_scale.setCheckable(True)
        commands = [
            action(self.canvas, "Zoom in (wheel)", partial(self._zoom_centre, 0.7), "+", local=True),
            action(self.canvas, "Zoom out", partial(self._zoom_centre, 1 / 0.7), "-", local=True),
            action(self.canvas, "Reset zoom (double-click)", self._draw, "0", local=True),
            action(self.canvas, "Copy picture", self.copy, QKeySequence.StandardKey.Copy, local=True),
            *self._saving_commands(),
        ]
        self.build_layout(self.canvas, commands, [self.log_scale])
        self.canvas.mpl_connect("resize_event", self._fit)
        self.canvas.mpl_connect("scroll_event", lambda event: self._zoom(event.x, event.y, 0.8**event.step))
        self.canvas.mpl_connect("button_press_event", self._on_press)
        self.canvas.mpl_connect("button_release_event", self._on_release)
        self.canvas.mpl_connect("motion_notify_event", self._on_mouse_move)

    def show_block(self, block: Chart) -> None:
        self.chart = replace(block, y=replace(block.y, log=self._log_choice.get(block.title, block.y.log)))
        self.log_scale.setChecked(bool(self.chart.y.log))
        has_own_scale = block.y.weibull or block.y.style is Style.DATE
        self.log_scale.setEnabled(not (block.stacked or block.baseline or has_own_scale))
        for holder in self.log_scale.associatedObjects():
            if isinstance(holder, QToolButton):
                holder.setVisible(self.log_scale.isEnabled())
        self.caption(block.title)
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        if self.chart:
            self.drawing.show(self.chart, current_theme())
            self._ask_for_room()
            self.canvas.draw_idle()

    def _fit(self, _: Any) -> None:
        self.drawing.fit()
        self._ask_for_room()

    def _ask_for_room(self) -> None:
        """Set the least height of the chart, so that the page scrolls before the chart is squeezed flat."""
        self.canvas.setMinimumHeight(round(self.drawing.least_inches * DOTS_PER_INCH))

    def _toggle_log(self) -> None:
        if self.chart:
            self._log_choice[self.chart.title] = self.log_scale.isChecked()
            self.show_block(self.chart)

    def _image(self, image_format: str) -> bytes:
        assert self.chart
        axes = self.drawing.axes
        return chart_image(self.chart, image_format, (7, 4), (axes.get_xlim(), axes.get_ylim()))

    def _zoom_centre(self, factor: float) -> None:
        box = self.drawing.axes.bbox
        self._zoom((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2, factor)

    def _zoom(self, x: float, y: float, factor: float) -> None:
        """Zoom about a point in pixels. A factor below 1 zooms in."""
        axes = self.drawing.axes
        corners = (axes.bbox.get_points() - (x, y)) * factor + (x, y)
        (left, bottom), (right, top) = axes.transData.inverted().transform(corners)
        axes.set(xlim=(left, right), ylim=(bottom, top))
        self.drawing.fit()
        self.canvas.draw_idle()

    def _on_press(self, event: Any) -> None:
        if event.dblclick:
            self._draw()
        elif event.button == 1 and event.inaxes:
            self._dragging = True
            self.drawing.axes.start_pan(event.x, event.y, event.button)

    def _on_release(self, _: Any) -> None:
        if self._dragging:
            self._dragging = False
            self.drawing.axes.end_pan()

    def _on_mouse_move(self, event: Any) -> None:
        if self._dragging:
            self.drawing.axes.drag_pan(1, None, event.x, event.y)  # type: ignore[arg-type]
            place_labels(self.drawing.axes)
            self.canvas.draw_idle()
        elif event.inaxes:
            QToolTip.showText(QCursor.pos(), tooltip(self.drawing.reading_at(event.xdata, event.ydata)), self.canvas)
        else:
            QToolTip.hideText()
