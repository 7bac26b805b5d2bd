"""The stages of a run, in their order. Each finds in the cache what the one before it left."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import notices
import windows

from reliagui.version import __version__
from wine.prefix import Prefix
from wine.screen import Screen
from wine.window import use_window


@dataclass(frozen=True)
class Bench:
    prefix: Prefix
    screen: Screen
    pytest_arguments: list[str]


def _test(bench: Bench) -> None:
    bench.prefix.python("-m", "pytest", *bench.pytest_arguments)


def _build(bench: Bench) -> None:
    build, app = bench.prefix.source / "build", bench.prefix.source / "dist" / "ReliaGUI"
    (build / "licences").mkdir(parents=True, exist_ok=True)
    for standard in notices.STANDARD_TEXTS:
        shutil.copy(notices.DEBIAN_TEXTS / standard.file_name, build / "licences")
    bench.prefix.python("packaging/build.py", "--folder-only")
    # NSIS makes a 32-bit installer by default, and this Wine runs only 64-bit programs.
    installer = windows.installer(app, build / "reliagui.ico", __version__, "-XTarget amd64-unicode")
    for file in (installer, windows.portable_zip(app, __version__)):
        print(f"{file}: {file.stat().st_size / 2**20:.0f} MiB")


def _check(step: str, bench: Bench) -> None:
    bench.prefix.python("-X", "utf8", "packaging/check_windows.py", step)


STAGES: dict[str, Callable[[Bench], None]] = {
    "test": _test,
    "build": _build,
    "portable": partial(_check, "portable"),
    "install": partial(_check, "install"),
    "window": lambda bench: use_window(bench.prefix, bench.screen),
    "uninstall": partial(_check, "uninstall"),
}
