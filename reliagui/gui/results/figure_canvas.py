"""The Qt widget on which Matplotlib draws."""

from typing import Any

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette

from reliagui.gui.document.runner import jobs_paused

DOTS_PER_INCH = 100


class FigureCanvas(FigureCanvasQTAgg):
    """A canvas whose first drawing waits for one turn of the event loop, by when the page has given it its size."""

    def __init__(self, always_waits: bool = False) -> None:
        """`always_waits` is for a figure so slow that to build and draw it in one turn would stall the window."""
        self._always_waits, self._is_drawn = always_waits, False
        self._draw_timer: QTimer | None = None  # The base class's `__init__` may already call `draw_idle`.
        super().__init__(Figure(dpi=DOTS_PER_INCH))  # type: ignore[no-untyped-call]
        self.setPalette(QPalette())  # Matplotlib's own is white, and at 150 % shows along two edges.
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent, False)  # Until it is drawn, the page shows through.
        self._draw_timer = QTimer(self, singleShot=True, interval=3, timerType=Qt.TimerType.PreciseTimer)
        self._draw_timer.timeout.connect(self._draw_after_delay)

    def draw(self) -> None:
        with jobs_paused():
            super().draw()  # type: ignore[no-untyped-call]

    def draw_idle(self) -> None:
        if self._draw_timer and (self._always_waits or not self._is_drawn):
            self._draw_timer.start()
        else:
            super().draw_idle()  # type: ignore[no-untyped-call]

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)  # type: ignore[no-untyped-call]
        if self._draw_timer and self._is_drawn:
            # The old picture has the wrong size now, so the new one is drawn without the delay.
            self._draw_timer.stop()
            super().draw_idle()  # type: ignore[no-untyped-call]

    def _draw_after_delay(self) -> None:
        self._is_drawn = True
        super().draw_idle()  # type: ignore[no-untyped-call]
