import math
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from reliagui.core.problems import Refusal
from reliagui.files.importers.load.reader import read_load
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.gui.editors.load_dialog import LoadDialog
from tests.benchmarks.measuring import seconds, within
from tests.benchmarks.window import _longest_stall, _until, _window
from tests.helpers import example_case

_A_YEAR = 105_120


def _table(rows):
    stamps = np.datetime64("2021-01-01T00:00") + 5 * np.arange(rows)
    lines = (
        f"{stamp},{2000 + 600 * math.sin(n / 45.8) + n % 977 / 7:.2f}\n" for n, stamp in enumerate(stamps.astype(str))
    )
    return ("Time,Load (MW)\n" + "".join(lines)).encode()


def ten_years():
    one, ten = _table(_A_YEAR), _table(10 * _A_YEAR)
    times = [seconds(lambda table=table: read_load(book_from(table), Answers()).checked(), 2) for table in (ten, one)]
    yield within("ten years of five-minute rows, s against one year", *times, 15)
    start = time.perf_counter()
    try:
        book_from(2 * ten)
    except Refusal:
        yield f"twenty years are refused in {time.perf_counter() - start:.2f} s"

    window, _ = _window()
    window.tabs.setCurrentIndex(0)
    window.document.reset({"station": [example_case("station", "RTS")]})

    def settle():
        QTest.qWait(400)
        _until(lambda: not window.tab.results.is_busy and window.tab.results.page.views)
        QTest.qWait(300)

    def take(table):
        def accept():
            if isinstance(dialog := QApplication.activeModalWidget(), LoadDialog):
                dialog.accept()

        timer = QTimer(interval=1000)
        timer.timeout.connect(accept)
        timer.start()
        with patch("reliagui.gui.inputs.import_dialog.from_chosen_file", return_value=partial(book_from, table)):
            window.tab.findChild(QWidget, "load").import_series()
        timer.stop()

    settle()
    take(_table(300))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "load.relia")
        # Drawing a chart is a stall of its own, which the short load shows.
        for length, table in (("one week", _table(2016)), ("ten years", ten)):
            settle()
            tasks = {
                "import with its preview": lambda table=table: take(table),
                "edit": lambda: QTest.keyClick(window.tab.findChild(QWidget, "peak_load"), "9"),
                "save": lambda: window.files._write(path),
                "open": lambda: window.files.open([path]),
            }
            for name, task in tasks.items():
                yield f"{length}, {name}: {_longest_stall(lambda task=task: (task(), settle()))}"
