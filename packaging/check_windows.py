"""Tries the zip and the installer in dist/, on Windows or under Wine. It replaces and removes an installed ReliaGUI.

python -X utf8 packaging/check_windows.py portable install uninstall
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from check_app import AWKWARD_NAME, check, require

assert sys.platform == "win32", "This check is for Windows."

import winreg  # noqa: E402

DIST = Path(__file__).resolve().parent.parent / "dist"
INSTALLED = Path(os.environ["LOCALAPPDATA"], "Programs", "ReliaGUI")
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs", "ReliaGUI.lnk")
KEYS = (
    r"Software\Classes\.relia",
    r"Software\Classes\ReliaGUI.Study",
    r"Software\Microsoft\Windows\CurrentVersion\Uninstall\ReliaGUI",
)
_REMOVAL_SECONDS = 120


def portable() -> None:
    with tempfile.TemporaryDirectory(prefix=AWKWARD_NAME) as folder:
        shutil.unpack_archive(_newest("*-portable.zip"), folder)
        check(Path(folder, "ReliaGUI", "reliagui.exe"))


def install() -> None:
    subprocess.run([_newest("*-setup.exe"), "/S"], check=True)
    absent = [trace for trace, is_there in _traces().items() if not is_there]
    require(not absent, f"the installer did not make {absent}")
    check(INSTALLED / "reliagui.exe")


def uninstall() -> None:
    subprocess.run([INSTALLED / "uninstall.exe", "/S"], check=True)
    # The uninstaller hands over to a copy of itself, and returns at once.
    deadline = time.monotonic() + _REMOVAL_SECONDS
    while (left := [trace for trace, is_there in _traces().items() if is_there]) and time.monotonic() < deadline:
        time.sleep(1)
    require(not left, f"the uninstaller left {left}")
    print("The program, its Start-menu entry, its file type and its entry among the installed apps are gone.")


def _newest(pattern: str) -> Path:
    found = list(DIST.glob(pattern))
    require(found, f"there is no {DIST / pattern}; build it first")
    return max(found, key=lambda path: path.stat().st_mtime)


def _traces() -> dict[str, bool]:
    return {str(path): path.exists() for path in (INSTALLED, SHORTCUT)} | {key: _has_key(key) for key in KEYS}


def _has_key(key: str) -> bool:
    try:
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, key).Close()
    except FileNotFoundError:
        return False
    return True


if __name__ == "__main__":
    steps = {step.__name__: step for step in (portable, install, uninstall)}
    require(sys.argv[1:] and set(sys.argv[1:]) <= set(steps), f"name some of these steps: {', '.join(steps)}")
    for name in sys.argv[1:]:
        steps[name]()
