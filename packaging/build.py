"""Builds the self-contained app into dist/ReliaGUI, and then the installer for this system. Run through run.py."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import debian
import macos
import notices
import windows

from reliagui.version import __version__

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
APP = DIST / "ReliaGUI"
ICON = ROOT / "resources" / "icons" / "reliagui.svg"


def main() -> None:
    parser = argparse.ArgumentParser("run.py --package")
    parser.add_argument("--folder-only", action="store_true", help="make no installer and no zip")
    options = parser.parse_args()
    notices.standard_sections()  # Their lack stops the build now, and not after some minutes.
    build_folder()
    if not options.folder_only:
        wrap_folder()


def build_folder() -> None:
    BUILD.mkdir(exist_ok=True)
    write_icons(BUILD / "reliagui.ico", BUILD / "reliagui.icns")
    spec = ROOT / "packaging" / "reliagui.spec"
    command = ["-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", "--distpath", DIST, "--workpath", BUILD, spec]
    subprocess.run([sys.executable, *map(str, command)], check=True)
    if sys.platform == "linux":
        strip_symbols()
        link_twins()
    shutil.copy(BUILD / notices.FILE_NAME, APP)
    # Trimming can take out a module that a library needs after all, so the app must prove itself.
    subprocess.run([APP / "reliagui", "validate"], check=True, stdout=subprocess.DEVNULL)
    size = sum(path.lstat().st_size for path in APP.rglob("*") if not path.is_dir())
    print(f"{APP}: {size / 2**20:.0f} MiB")


def wrap_folder() -> None:
    if os.name == "nt":
        print(windows.portable_zip(APP, __version__))
        print(windows.installer(APP, BUILD / "reliagui.ico", __version__))
    elif sys.platform == "darwin":
        print(macos.archive(DIST / "ReliaGUI.app", __version__))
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


def write_icons(*paths: Path) -> None:
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(1024, 1024, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    for path in paths:
        Image.frombytes("RGBA", (image.width(), image.height()), bytes(image.constBits())).save(path)


if __name__ == "__main__":
    main()
