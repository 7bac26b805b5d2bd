import tempfile
import time
from functools import cache
from itertools import pairwise
from statistics import median

from PySide6.QtCore import QEventLoop, QSettings, QStandardPaths, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from reliagui.files import exports
from reliagui.gui.app.application import configure
from reliagui.gui.app.main_window import MainWindow
from reliagui.gui.results import panel
from reliagui.gui.widgets.waiting import wait_for
from reliagui.project.project import Project
from tests.benchmarks.measuring import python, seconds, verdict, within
from tests.helpers import example_case
from tests.models import distinct_machines, gate_chain, mesh

_BARE = """
import os
from PySide6.QtWidgets import QApplication
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
application = QApplication([])
canvas = FigureCanvasQTAgg(Figure())
canvas.figure.add_subplot().plot([1, 2])
canvas.mpl_connect("draw_event", lambda _: os._exit(0))
canvas.show()
application.exec()
"""
_OURS = """
import os, sys
from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QMainWindow
from reliagui.cli import main

def watch_chart(page, blocks):
    from matplotlib.backends.backend_agg import FigureCanvasAgg as Canvas
    Canvas.draw = lambda canvas, draw=Canvas.draw: (draw(canvas), os._exit(0))
    type(page).show_blocks(page, blocks)

def show(window, plain=QMainWindow.show):
    # Nothing is imported ahead of the program, whose own way of loading is part of what is timed.
    results = window.tab.results
    if sys.argv[1] == "window":
        type(results).paintEvent = lambda *_: os._exit(0)
    else:
        results.page.show_blocks = lambda blocks: watch_chart(results.page, blocks)
    plain(window)

QStandardPaths.setTestModeEnabled(True)
QMainWindow.show = show
main([])
"""


def launch():
    bare = seconds(lambda: python("-c", _BARE), 5)
    yield within(
        "to a visible window, s against a bare one", seconds(lambda: python("-c", _OURS, "window"), 5), bare, 1.5
    )
    ours = seconds(lambda: python("-c", _OURS, "chart"), 5)
    yield f"to the first chart: {ours:.3g} s, ratio {ours / bare:.3g}"


@cache
def _window():
    QStandardPaths.setTestModeEnabled(True)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, tempfile.mkdtemp())
    application = QApplication([])
    configure(application)
    window = MainWindow()
    window.files.recovery.close()
    window.resize(1366, 740)
    window.show()
    return window, application


def _until(condition):
    loop, timer = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def keystroke():
    window, _ = _window()
    panel.TYPING_DELAY_MS = 0
    for index, field in enumerate(("load", "mission_time", "line_faults", "mission_time", "mission_time")):
        window.tabs.setCurrentIndex(index)
        results = window.tab.results
        _until(lambda results=results: not results.is_busy and results.page.views)
        view, drawn, times = results.page.views[0], [], []
        view.canvas.mpl_connect("draw_event", lambda _, drawn=drawn: drawn.append(time.perf_counter()))
        edit = window.tab.findChild(QWidget, field)
        for digit in "3456789":
            QTest.qWait(150)
            drawn.clear()
            edit.setSelection(0, 1)
            start = time.perf_counter()
            QTest.keyClick(edit, digit)
            _until(lambda drawn=drawn: drawn)
            times.append(drawn[0] - start)
        redraw = median(
            seconds(lambda view=view: (view.show_block(view.chart), view.canvas.draw()), 1) for _ in range(7)
        )
        yield within(f"{window.tabs.tabText(index)}, s against one redraw", median(times), redraw, 3)


def _longest_stall(work):
    beats, timer = [time.perf_counter()], QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    work()
    timer.stop()
    stall = max(later - earlier for earlier, later in pairwise(beats))
    return f"longest stall {1000 * stall:.0f} ms in {beats[-1] - beats[0]:.1f} s (under 100: {verdict(stall < 0.1)})"


def stalls():
    window, _ = _window()
    cases = {
        "22 machines, 2 crews": ("station", distinct_machines(22, repair_crews=2, load=3000)),
        "8 × 8 mesh": ("teleprotection", mesh(8)),
        "chain of 5,000 gates": ("automation", gate_chain(5000)),
    }
    for name, (kind, raw) in cases.items():
        window.document.reset({kind: [{"name": name, **raw}]})
        QApplication.processEvents()
        results = window.tab.results
        QTest.qWait(600)
        start = time.perf_counter()
        window.runner.cancel()
        window.runner._thread.submit(int).result()
        cancelled = time.perf_counter() - start
        results.again.click()
        stall = _longest_stall(lambda results=results: _until(lambda: not results.is_busy))
        yield f"{name}: {stall}; Cancel took {1000 * cancelled:.0f} ms ({verdict(cancelled < 1)})"

    results = Project({"station": [example_case("station", "RTS")]}).reports()
    tasks = {
        "RTS-79 to Excel": lambda: exports.workbook_of({}, results),
        "RTS-79 to PDF": lambda: exports.pdf_of({}, results, "A4"),
    }
    for name, task in tasks.items():
        yield f"{name}: {_longest_stall(lambda name=name, task=task: wait_for(window, name, task, 'Failed'))}"
