"""Makes every screenshot of the manual again from the real window, and the figures of its validation page."""

import datetime
import math
import re
import tempfile

from PySide6.QtCore import QLocale, QSettings, QStandardPaths
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from reliagui.bundled import MANUAL
from reliagui.files.examples import examples_of
from reliagui.files.importers.load.reader import read_load
from reliagui.files.importers.machines.reader import MACHINES
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from reliagui.files.validation import manual_figures, recompute
from reliagui.gui.app.application import configure
from reliagui.gui.app.gallery import Gallery
from reliagui.gui.app.main_window import MainWindow
from reliagui.gui.editors.load_dialog import LoadDialog
from reliagui.gui.editors.logic.editor import LogicEditor
from reliagui.gui.inputs.import_dialog import ImportDialog
from reliagui.gui.widgets.theme import apply_appearance

SHOTS = {
    "station": ("station", 0, ""),
    "what-if": ("station", 1, "What if"),
    "capacity": ("station", 3, "Capacity table"),
    "year": ("station", 4, "Year"),
    "uncertainty": ("station", 6, "Uncertainty"),
    "teleprotection": ("teleprotection", 0, "Reliability"),
    "test-interval": ("test_interval", 0, ""),
    "states": ("test_interval", 0, "Diagram"),
    "test-plan": ("test_plan", 0, "Risk against budget"),
    "automation": ("automation", 0, "Function states"),
    "outage-log": ("outage_log", 0, "Timeline"),
    "life-data": ("life_data", 0, "Weibull plot"),
    "field-record": ("field_record", 0, "Dependability"),
    "markov": ("markov", 0, ""),
}
TABLE = (
    "Fleet list;;;;\nUnit;Fuel;Pmax (MW);Failures per year;MTTR [h]\nGT 1;gas;62,5;2,5;48\nST "
    "1;coal;120;4;72,5\nTotal;;182,5;;\n"
)
MARKER = "<!-- figures -->\n"
IMAGES = MANUAL / "images"
taken: set[str] = set()


def zonal_load() -> str:
    """Two illustrative weeks of half hours, with a total and a gap."""
    lines = ["Time,North,South,Total"]
    for step in (*range(300), *range(330, 14 * 48)):
        shape = (1 - 0.25 * math.cos(math.tau * (step - 8) / 48)) * (0.85 if step // 48 % 7 > 4 else 1)
        north, south = round(620 * shape), round(410 * shape + 15 * math.sin(step / 9))
        start = datetime.datetime(2031, 1, 13) + datetime.timedelta(minutes=30 * step)
        lines.append(f"{start:%Y-%m-%d %H:%M},{north},{south},{north + south}")
    return "\n".join(lines)


def save(widget: QWidget, name: str) -> None:
    QTest.qWait(400)
    keep(widget.grab(), name)


def keep(picture: QPixmap, name: str) -> None:
    if not picture.save(str(IMAGES / f"{name}.png")):
        raise SystemExit(f"{name}.png could not be written")
    taken.add(f"{name}.png")


def save_dialog(dialog: QWidget, name: str) -> None:
    dialog.show()
    save(dialog, name)
    dialog.close()


def check_pictures() -> None:
    """A picture that is not taken here would grow stale, and one that no page shows is dead weight."""
    texts = (page.read_text(encoding="utf-8") for page in (*MANUAL.glob("*.md"), MANUAL.parent / "README.md"))
    shown = {name for text in texts for name in re.findall(r"images/([\w-]+\.png)", text)}
    if stale := (shown | {path.name for path in IMAGES.iterdir()}) - taken:
        raise SystemExit(f"Not retaken: {', '.join(sorted(stale))}")
    if unused := taken - shown:
        raise SystemExit(f"On no page: {', '.join(sorted(unused))}")


def settle(window: MainWindow) -> None:
    QTest.qWait(50)
    while window.tab.results.is_busy:
        QTest.qWait(20)


def save_link_list(window: MainWindow) -> None:
    """The list is a window of its own, so it is painted onto the picture of the main one."""
    window.document.reset(examples_of("field_record")[1].content())
    window.tabs.show_case("automation", 0)
    window.tab.results.picker.choose("Linked inputs")
    settle(window)
    editor = window.tab.editor
    assert isinstance(editor, LogicEditor)
    editor.tables.setCurrentWidget(editor.parts)
    editor.parts.begin_editing(2, [column.keys for column in editor.parts.model.columns].index(("probability",)), "=")
    QTest.qWait(1500)
    picture, picker = window.grab(), QApplication.activePopupWidget()
    assert picker
    with QPainter(picture) as painter:
        painter.drawPixmap(window.mapFromGlobal(picker.pos()), picker.grab())
    keep(picture, "links")
    picker.close()


def main() -> None:
    page = MANUAL / "validation.md"
    introduction = page.read_text(encoding="utf-8").partition(MARKER)[0]
    page.write_text(introduction + MARKER + manual_figures(recompute()), encoding="utf-8")

    with tempfile.TemporaryDirectory() as settings:
        QStandardPaths.setTestModeEnabled(True)
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, settings)
        QLocale.setDefault(QLocale.c())
        application = QApplication([])
        configure(application)
        apply_appearance("light")
        window = MainWindow()
        window.resize(1366, 740)
        window.show()
        for name, (kind, example, title) in SHOTS.items():
            window.document.reset(examples_of(kind)[example].content())
            window.tabs.show_case(kind, 0)
            window.tab.results.picker.choose(title)
            settle(window)
            if title not in ("", window.tab.results.picker.title):
                raise SystemExit(f'{name}.png: the example has no page "{title}"')
            save(window, name)
        save_link_list(window)
        save_dialog(Gallery(window), "examples")
        book = book_from(TABLE.encode())
        dialog = ImportDialog(window, lambda _: book, MACHINES, book, MACHINES.read(book, Answers()), True)
        dialog.resize(860, 420)
        save_dialog(dialog, "import")
        book = book_from(zonal_load().encode())
        dialog = LoadDialog(window, lambda _: book, book, read_load(book, Answers(load_columns=["sum"])))
        save_dialog(dialog, "load")
        window.close()
    check_pictures()


if __name__ == "__main__":
    main()
