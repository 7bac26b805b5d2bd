"""Uses the installed window by keyboard and mouse: opens a study by its type, edits, saves and exports it."""

import shutil
import subprocess
import tomllib
from pathlib import Path

import openpyxl
from check_app import AWKWARD_NAME, EXAMPLES, require

from wine.host import remove
from wine.prefix import Prefix
from wine.screen import Screen

_LOAD_FIELD = (200, 272)  # From the top left of the menu bar, as in the first screenshot.
# Unlike the example's own load, this one needs all three machines. Each works for 100/101 of the time.
_LOAD, _LOLP = 130, 1 - (100 / 101) ** 3


def use_window(prefix: Prefix, screen: Screen) -> None:
    # The path of an export is typed, so it has only letters that the keyboard has.
    exports = prefix.drive / "studies"
    remove(exports)
    (folder := exports / AWKWARD_NAME).mkdir(parents=True)
    study = Path(shutil.copy(EXAMPLES / "station" / "1-three-machines.relia", folder / f"{AWKWARD_NAME}.relia"))
    window = _open_by_type(prefix, screen, study)
    screen.photograph("1-opened")

    screen.click(*_LOAD_FIELD)
    screen.press("ctrl+a")
    screen.type(f"{_LOAD}\t")
    screen.settle()
    screen.photograph("2-edited")
    screen.press("ctrl+s")
    screen.wait_until(lambda: str(_LOAD) in str(_station_in(study)["load"]), "the new load in the saved file")

    _export(prefix, screen, "ctrl+e", "Export to Excel", workbook := exports / "report.xlsx")
    _check_workbook(workbook)
    _export(prefix, screen, "ctrl+p", "PDF report", pdf := exports / "report.pdf")
    _check_pdf(pdf)
    screen.photograph("5-exported")

    screen.press("ctrl+q")
    screen.wait_until(lambda: window.poll() is not None, "the program to end")
    require(window.returncode == 0, f"the window ended with status {window.returncode}")
    print(f"The study was opened by its type, edited, saved and exported. Screenshots are in {screen.pictures}.")


def _open_by_type(prefix: Prefix, screen: Screen, study: Path) -> subprocess.Popen[bytes]:
    """`start` asks the registry for the file type's program, as a double click does."""
    # Windows merges a user's file types into HKCR, and Wine does not.
    for key in (".relia", "ReliaGUI.Study"):
        prefix.run("reg", "copy", rf"HKCU\Software\Classes\{key}", rf"HKCR\{key}", "/s", "/f")
    window = prefix.start("start", "/wait", prefix.windows_path(study))
    screen.wait_until(lambda: study.name in screen.title() or window.poll() is not None, "the study's window")
    require(window.poll() is None, f"{study.name} did not open; `start` ended with status {window.returncode}")
    screen.settle()
    return window


def _station_in(study: Path) -> dict[str, object]:
    return dict(tomllib.loads(study.read_text(encoding="utf-8"))["station"][0])


def _export(prefix: Prefix, screen: Screen, keys: str, title: str, file: Path) -> None:
    main_window = screen.active_window()
    screen.press(keys)
    screen.wait_for_title(title)
    screen.photograph(f"3-{file.suffix[1:]}-preview")
    screen.open_window("Return")
    screen.press("End", "shift+Home")
    screen.type(prefix.windows_path(file))
    screen.photograph(f"4-{file.suffix[1:]}-name")
    screen.press("Return")
    screen.wait_until(file.exists, file.name)
    screen.return_to(main_window)


def _check_workbook(file: Path) -> None:
    cells = (value for sheet in openpyxl.load_workbook(file) for row in sheet.values for value in row)
    found = any(isinstance(value, float) and abs(value / _LOLP - 1) < 1e-9 for value in cells)
    require(found, f"{file} lacks the LOLP of the new load")


def _check_pdf(file: Path) -> None:
    text = " ".join(subprocess.check_output(["pdftotext", file, "-"], encoding="utf-8").split())
    require(f"{_LOAD} MW" in text and f"{_LOLP * 8760:.1f}" in text, f"{file} lacks the new load or its LOLE")
