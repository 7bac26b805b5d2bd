"""Finds the Linux libraries that Qt lacks. Qt's own error blames libxcb-cursor whichever one is missing."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

_QT_PARTS = ("lib/libQt6Widgets.so.6", "plugins/platforms/libqxcb.so", "plugins/platforms/libqoffscreen.so")
_IRREGULAR_DEBIAN_NAMES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
    "libgcc_s.so.1": "libgcc-s1",
}
_INSTALLERS = {
    "apt-get": "apt-get update && apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "zypper": "zypper install -y",
}


def provide(environment: Path) -> None:
    """Installs what is missing when run as root, and otherwise stops with the command to do so."""
    parts = [path for part in _QT_PARTS for path in environment.glob(f"lib/*/site-packages/PySide6/Qt/{part}")]
    if not (lacking := missing_from(parts)):
        return
    reason = f"Qt needs {', '.join(lacking)}"
    manager = next((name for name in _INSTALLERS if shutil.which(name)), None)
    if manager is None:
        sys.exit(f"{reason}. Install the packages that provide these with your system's package manager.")
    names = [debian_package(name) if manager == "apt-get" else f"{name}()(64bit)" for name in lacking]
    install_packages(manager, sorted(set(names)), reason)


def missing_from(binaries: Iterable[Path]) -> list[str]:
    paths = [str(path) for path in binaries]
    if not paths or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *paths], capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"}).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def debian_package(library: str) -> str:
    """By Debian's rule: the library's name and version, with a hyphen between two digits."""
    name, _, version = library.lower().partition(".so.")
    return _IRREGULAR_DEBIAN_NAMES.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


def install_packages(manager: str, packages: list[str], reason: str) -> None:
    command = f"{_INSTALLERS[manager]} {shlex.join(packages)}"
    advice = f"{reason}. Run this, then start again:\n\n    sudo {command.replace('&& ', '&& sudo ')}\n"
    if os.geteuid() != 0:
        sys.exit(advice)
    print(f"{reason}; installing.", file=sys.stderr)
    if subprocess.call(command, shell=True, stdout=sys.stderr, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"}):
        sys.exit(advice)
