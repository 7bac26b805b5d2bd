"""The licence notices of what the self-contained app bundles."""

import re
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_INTRODUCTION = """ReliaGUI bundles the software below, each under its own licence.

Qt, PySide6 and Shiboken6 are used unmodified under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.html). They are separate shared libraries in the folder _internal, and may be
replaced with other builds. Their sources are at https://download.qt.io/official_releases/, and the licences of the
code within Qt, such as ICU, at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

The icons are Remix Icon 2.5, by Remix Design, as shipped with QtAwesome. They are under the Apache License 2.0
(https://www.apache.org/licenses/LICENSE-2.0).
"""
_DEBIAN_NOTICES = {
    "libffi": "libffi8",
    "libbz2": "libbz2-1.0",
    "liblzma": "liblzma5",
    "libexpat": "libexpat1",
    "libuuid": "libuuid1",
}


def collected(app: Path, modules: list[str]) -> str:
    inside = app / "_internal"
    owners = metadata.packages_distributions()
    names = sorted(
        {name for module in modules if module != "reliagui" for name in owners.get(module, [])} | {"pyinstaller"},
        key=str.lower,
    )
    python = [Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"]
    sections = [_INTRODUCTION, _section(f"Python {sys.version.split()[0]}", python)]
    for name in names:
        found = metadata.distribution(name)
        files = [Path(str(file.locate())) for file in found.files or [] if _LICENCE_FILE.search(file.name)]
        terms = next(iter(found.metadata.get_all("License-Expression") or found.metadata.get_all("License") or [""]))
        sections.append(_section(f"{name} {found.version}  {terms if len(terms) < 100 else ''}", files))
    for library, package in _DEBIAN_NOTICES.items():
        if any(inside.glob(f"{library}.so*")):
            sections.append(_section(library, [Path("/usr/share/doc") / package / "copyright"]))
    sections.append(
        _section("GNU LGPL 3 and GPL 3", [Path("/usr/share/common-licenses") / name for name in ("LGPL-3", "GPL-3")])
    )
    sections.append(_section("Apache License 2.0", [Path("/usr/share/common-licenses/Apache-2.0")]))
    return "\n".join(sections)


def _section(title: str, files: list[Path]) -> str:
    texts = (
        file.read_text(encoding="utf-8", errors="replace")
        for file in files
        if file.is_file() and file.suffix not in (".py", ".pyc")
    )
    return "\n".join(["=" * 100, title.strip(), "=" * 100, *dict.fromkeys(texts)])
