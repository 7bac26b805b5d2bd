"""Wraps the self-contained app in a .deb with a menu entry and the .relia file type."""

import platform
import re
import shutil
import subprocess
from pathlib import Path

from system_libraries import debian_package

_DESKTOP_ENTRY = """[Desktop Entry]
Type=Application
Name=ReliaGUI
Comment=Reliability studies for power stations, protection and automation
Exec=/opt/reliagui/reliagui-window %f
Icon=reliagui
Terminal=false
Categories=Science;Engineering;
MimeType=application/x-reliagui;
"""
_FILE_TYPE = """<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-reliagui">
    <comment>ReliaGUI study</comment>
    <sub-class-of type="text/plain"/>
    <icon name="reliagui"/>
    <glob pattern="*.relia"/>
  </mime-type>
</mime-info>
"""
_CONTROL = """Package: reliagui
Version: {version}
Architecture: {architecture}
Maintainer: ReliaGUI developers
Section: science
Priority: optional
Installed-Size: {kibibytes}
Depends: {depends}
Description: Exact reliability studies for power stations and protection
 Station adequacy, teleprotection block diagrams, protection test intervals,
 fault trees, field records and Markov models, with Excel and PDF reports.
"""
# Their triggers register the menu entry and the file type, so the package needs no scripts of its own.
_DESKTOP_PACKAGES = ("desktop-file-utils", "shared-mime-info", "hicolor-icon-theme", "fonts-dejavu-core")
_PART_OF_LIBC = re.compile(r"ld-linux|lib(c|m|dl|rt|util|pthread|resolv)\.so")


def package(app: Path, icon: Path, version: str, tree: Path, output: Path) -> Path:
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(app, tree / "opt" / "reliagui", symlinks=True)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = _CONTROL.format(
        version=version,
        architecture=architecture,
        kibibytes=sum(path.lstat().st_size for path in app.rglob("*")) // 1024,
        depends=", ".join([f"libc6 (>= {platform.libc_ver()[1]})", *_dependencies(app), *_DESKTOP_PACKAGES]),
    )
    files = {
        "DEBIAN/control": control,
        "usr/share/applications/reliagui.desktop": _DESKTOP_ENTRY,
        "usr/share/mime/packages/reliagui.xml": _FILE_TYPE,
        "usr/share/icons/hicolor/scalable/apps/reliagui.svg": icon.read_text(encoding="utf-8"),
    }
    for name, text in files.items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text, encoding="utf-8")
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / "reliagui").symlink_to("/opt/reliagui/reliagui")
    subprocess.run(["chmod", "-R", "u=rwX,go=rX", tree], check=True)
    deb = output / f"reliagui_{version}_{architecture}.deb"
    subprocess.run(
        ["dpkg-deb", "--root-owner-group", "-Zxz", "-z2", "--build", tree, deb], check=True, stdout=subprocess.DEVNULL
    )
    return deb


def _dependencies(app: Path) -> list[str]:
    """The packages of the libraries that the app's own binaries name and that it does not bring."""
    binaries = [path for path in app.rglob("*.so*") if path.is_file()]
    listing = subprocess.run(["objdump", "-p", app / "reliagui", *binaries], capture_output=True, text=True).stdout
    needed = set(re.findall(r"NEEDED\s+(\S+)", listing)) - {path.name for path in binaries}
    return sorted({debian_package(name) for name in needed if not _PART_OF_LIBC.match(name)})
