"""The licence notices of what the self-contained app bundles. A notice that cannot be found stops the build."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import NoReturn

FILE_NAME = "THIRD-PARTY-NOTICES.txt"
SUPPLIED = Path(__file__).resolve().parent.parent / "build" / "licences"
DEBIAN_TEXTS = Path("/usr/share/common-licenses")


@dataclass(frozen=True)
class StandardText:
    """Its first and last words show that a file holds the right text, and all of it."""

    file_name: str
    title: str
    opening: str
    ending: str
    source: str


STANDARD_TEXTS = (
    StandardText(
        "LGPL-3",
        "GNU Lesser General Public License, version 3",
        "GNU LESSER GENERAL PUBLIC LICENSE Version 3,",
        "choose that version for the Library.",
        "https://www.gnu.org/licenses/lgpl-3.0.txt",
    ),
    StandardText(
        "GPL-3",
        "GNU General Public License, version 3",
        "GNU GENERAL PUBLIC LICENSE Version 3,",
        "why-not-lgpl.html",
        "https://www.gnu.org/licenses/gpl-3.0.txt",
    ),
    StandardText(
        "Apache-2.0",
        "Apache License, version 2.0",
        "Apache License Version 2.0,",
        "END OF TERMS AND CONDITIONS",
        "https://www.apache.org/licenses/LICENSE-2.0.txt",
    ),
)
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_INTRODUCTION = """ReliaGUI bundles the software below, each under its own licence.

Qt, PySide6 and Shiboken6 are used unmodified under the GNU Lesser General Public License, version 3, whose text is
at the end of this file with that of the GNU General Public License. They are separate shared libraries in the folder
_internal (on macOS, Contents/Frameworks), and may be replaced with other builds. Their sources are at
https://download.qt.io/official_releases/, and the licences of the code within Qt, such as ICU, at
https://doc.qt.io/qt-6/licenses-used-in-qt.html.

The icons are Remix Icon 2.5, by Remix Design, as shipped with QtAwesome. They are under the Apache License 2.0, whose
text is at the end of this file.
"""
# Their wheels hold no text of the LGPL, and at most one about Qt's commercial licence.
_UNDER_THE_LGPL = re.compile(r"pyside6|shiboken6", re.IGNORECASE)
# QtAwesome's own licence does not cover its fonts, and a font's can change between its versions.
_CREDITED_ICON_FONT = "remixicon-2.5.0.ttf"
_DEBIAN_PACKAGES = {
    "libffi": "libffi8",
    "libbz2": "libbz2-1.0",
    "liblzma": "liblzma5",
    "libexpat": "libexpat1",
    "libuuid": "libuuid1",
}


def collected(bundled: Sequence[Path]) -> str:
    """For an app made of these files, each at the place that it is copied from."""
    for path in bundled:
        if "qtawesome" in path.parts and path.suffix in (".ttf", ".otf") and path.name != _CREDITED_ICON_FONT:
            _stop(path.name, "Find the font's licence, and credit it in packaging/notices.py.")
    python = [Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"]
    sections = [_INTRODUCTION, _section(f"Python {sys.version.split()[0]}", python)]
    sections += [_package_section(package) for package in _packages_of(bundled)]
    for library, package in _DEBIAN_PACKAGES.items():
        if any(path.name.startswith(f"{library}.so") for path in bundled):
            sections.append(_section(library, [SUPPLIED / library, Path("/usr/share/doc", package, "copyright")]))
    return "\n".join([*sections, *standard_sections()])


def standard_sections() -> list[str]:
    sections = []
    for standard in STANDARD_TEXTS:
        texts = _read(folder / standard.file_name for folder in (SUPPLIED, DEBIAN_TEXTS))
        whole = [text for text in texts if _holds(text, standard)]
        if not whole:
            _stop(f"the {standard.title}", f"Save {standard.source} as {SUPPLIED / standard.file_name}.")
        sections.append(_headed(standard.title, whole[:1]))
    return sections


def lacking_from(notices: str) -> list[str]:
    """The standard texts that a finished file of notices does not hold."""
    return [standard.title for standard in STANDARD_TEXTS if not _holds(notices, standard)]


def _holds(text: str, standard: StandardText) -> bool:
    return standard.ending in " ".join(text.split()).partition(standard.opening)[2]


def _packages_of(bundled: Sequence[Path]) -> list[metadata.Distribution]:
    owners: dict[Path, metadata.Distribution] = {}
    for package in metadata.distributions():
        home = Path(str(package.locate_file(""))).resolve()
        owners |= {Path(os.path.normpath(home / file)): package for file in package.files or []}
    used = set()
    for path in bundled:
        if owner := owners.get(path.resolve()):
            used.add(owner)
        elif "site-packages" in path.parts:
            _stop(str(path), "No installed package lists this file. Delete .venv and build again.")
    return sorted((package for package in used if package.name != "reliagui"), key=lambda one: one.name.lower())


def _package_section(package: metadata.Distribution) -> str:
    title = f"{package.name} {package.version}"
    if _UNDER_THE_LGPL.match(package.name):
        return _headed(f"{title}  LGPL-3.0-only", [])
    terms = next(iter(package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or [""]))
    named = [file for file in package.files or [] if _LICENCE_FILE.search(file.name)]
    files = [Path(str(file.locate())) for file in named if file.suffix not in (".py", ".pyc")]
    return _section(f"{title}  {terms if len(terms) < 100 else ''}".strip(), [SUPPLIED / package.name, *files])


def _section(title: str, files: Sequence[Path]) -> str:
    if not (texts := _read(files)):
        _stop(title, f"Save its licence as {files[0]}.")
    return _headed(title, texts)


def _read(files: Iterable[Path]) -> list[str]:
    texts = (file.read_text(encoding="utf-8", errors="replace") for file in files if file.is_file())
    return [text for text in dict.fromkeys(texts) if text.strip()]


def _headed(title: str, texts: Sequence[str]) -> str:
    return "\n".join(["=" * 100, title, "=" * 100, *texts])


def _stop(subject: str, remedy: str) -> NoReturn:
    sys.exit(f"The app may not be handed on without the notice of {subject}, which was not found. {remedy}")
