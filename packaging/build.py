"""Builds the self-contained app into dist/ReliaGUI, and then the installer for this system. Run through run.py."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import debian
import notices

from reliagui.version import __version__

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
APP = DIST / "ReliaGUI"
ICON = ROOT / "resources" / "icons" / "reliagui.svg"


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    write_windows_icon(BUILD / "reliagui.ico")
    spec = ROOT / "packaging" / "reliagui.spec"
    command = ["-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", "--distpath", DIST, "--workpath", BUILD, spec]
    subprocess.run([sys.executable, *map(str, command)], check=True)
    if sys.platform == "linux":
        strip_symbols()
        link_twins()
    modules = (BUILD / "modules.txt").read_text(encoding="utf-8").split()
    (APP / "THIRD-PARTY-NOTICES.txt").write_text(notices.collected(APP, modules), encoding="utf-8")
    # Trimming can take out a module that a library needs after all, so the app must prove itself.
    subprocess.run([APP / "reliagui", "validate"], check=True, stdout=subprocess.DEVNULL)
    size = sum(path.lstat().st_size for path in APP.rglob("*") if not path.is_dir())
    print(f"{APP}: {size / 2**20:.0f} MiB")
    if os.name == "nt":
        print(windows_installer())
    elif sys.platform == "linux" and shutil.which("dpkg-deb"):
        print(debian.package(APP, ICON, __version__, BUILD / "deb", DIST))
    else:
        print("There is no installer for this system; the folder runs as it is.")


def strip_symbols() -> None:
    """Not from libraries that their wheels have patched, such as OpenBLAS, which `strip` would break."""
    patterns = (
        "libpython*",
        "python3*/lib-dynload/*.so",
        "kiwisolver/*.so",
        "matplotlib/**/*.so",
        "pydantic_core/*.so",
    )
    binaries = [path for pattern in patterns for path in (APP / "_internal").glob(pattern)]
    subprocess.run(["strip", "--strip-unneeded", *binaries], check=True)


def link_twins() -> None:
    """On Linux the two programs are the same, and NumPy and SciPy each bring the same Fortran library."""
    first: dict[bytes, Path] = {}
    for path in sorted([*APP.glob("reliagui*"), *APP.glob("_internal/*.libs/*")]):
        original = path if path.is_symlink() else first.setdefault(hashlib.sha256(path.read_bytes()).digest(), path)
        if original != path:
            path.unlink()
            path.symlink_to(os.path.relpath(original, path.parent))


def write_windows_icon(path: Path) -> None:
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(256, 256, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    Image.frombytes("RGBA", (256, 256), bytes(image.constBits())).save(path)


def windows_installer() -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    compiler = shutil.which("makensis") or shutil.which("makensis", path=str(usual))
    if not compiler:
        sys.exit(
            "The app is built, but its installer needs NSIS. Install that (winget install NSIS.NSIS) and run again."
        )
    installer = DIST / f"ReliaGUI-{__version__}-setup.exe"
    values = {"VERSION": __version__, "APP": APP, "ICON": BUILD / "reliagui.ico", "OUTPUT": installer}
    subprocess.run(
        [
            compiler,
            "-V2",
            *(f"-D{key}={value}" for key, value in values.items()),
            str(ROOT / "packaging" / "installer.nsi"),
        ],
        check=True,
    )
    return installer


if __name__ == "__main__":
    main()
