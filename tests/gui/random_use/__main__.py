"""Uses the window at random, or replays a list of steps. It writes only inside the folder that it is given."""

import argparse
import faulthandler
import json
import os
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = os.environ.get("RELIAGUI_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from PySide6.QtCore import QLocale, QObject, QSettings, Qt, QUrl, Slot, qInstallMessageHandler
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication

from reliagui.gui.app.application import configure
from reliagui.gui.document import recovery
from reliagui.gui.results import panel
from reliagui.studies.kinds import KIND_KEYS
from tests.gui.random_use.choices import Chooser
from tests.gui.random_use.pump import NEVER_MS, Pump
from tests.gui.random_use.walker import Walker

_LONGEST_STEP_S = 300


class _NoBrowser(QObject):
    @Slot(QUrl)
    def open(self, url):
        """A link in the manual goes nowhere."""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--moves", type=int, default=35, help="for each kind")
    parser.add_argument("--kinds", nargs="+", default=KIND_KEYS)
    parser.add_argument("--replay", type=Path, help="a file with one step on each line")
    parser.add_argument("--hurry", action="store_true", help="go on while calculations run; this is not repeatable")
    options = parser.parse_args()
    replayed = options.replay and [json.loads(line) for line in options.replay.read_text("utf-8").splitlines()]
    folder = options.folder.resolve()
    _start_application(folder)
    pump = Pump(_fail)
    walker = Walker(pump, folder / "random-use-files", options.hurry)
    chooser = Chooser(options.seed, walker)
    steps = replayed or (step for kind in options.kinds for step in chooser.walk(kind, options.moves))
    pump.run(_script(steps, walker, chooser, folder))


def _start_application(folder):
    folder.mkdir(parents=True, exist_ok=True)
    faulthandler.enable()
    warnings.simplefilter("error", RuntimeWarning)
    qInstallMessageHandler(_print_message)
    tempfile.tempdir = str(folder)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for form in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):
        QSettings.setPath(form, QSettings.Scope.UserScope, str(folder / "settings"))
    recovery.recovery_folder = lambda: folder / "recovery"
    panel.TYPING_DELAY_MS = NEVER_MS
    QLocale.setDefault(QLocale.c())
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application = QApplication([])
    configure(application)
    application.setQuitOnLastWindowClosed(False)
    application.setKeyboardInputInterval(NEVER_MS)
    application.setCursorFlashTime(0)
    no_browser = _NoBrowser(application)
    for scheme in ("http", "https", "mailto", "file"):
        QDesktopServices.setUrlHandler(scheme, no_browser, "open")


def _script(steps, walker, chooser, folder):
    """Each step is on the disk before it is taken, so the list survives a crash."""
    with (folder / "steps.jsonl").open("w", encoding="utf-8") as log:
        for step in steps:
            print(json.dumps(step), file=log, flush=True)
            faulthandler.dump_traceback_later(_LONGEST_STEP_S, exit=True)
            yield from walker.take(*step)
    yield lambda: None  # A call that is still inside a dialog returns before this one is made.
    print(json.dumps(chooser.coverage(), indent=1), flush=True)
    os._exit(0)


def _print_message(kind, context, text):
    if not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


def _fail(error):
    """At once, from any thread and from inside any dialog."""
    traceback.print_exception(error)
    sys.stderr.flush()
    os._exit(1)


if __name__ == "__main__":
    main()
