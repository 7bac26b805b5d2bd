# PyInstaller recipe for every system: one folder with the windowed program and the `reliagui` command.
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

sys.path.insert(0, SPECPATH)
import macos
import notices

from reliagui.version import __version__

ROOT = Path(SPECPATH).parent
BUILD = ROOT / "build"
UNUSED_MODULES = [
    *(f"scipy.{name}" for name in "cluster datasets differentiate fftpack io odr signal".split()),
    *(f"PySide6.Qt{name}" for name in "DBus Network OpenGL OpenGLWidgets Qml Quick Sql Test Xml".split()),
    *(f"PIL.{name}" for name in "_avif _webp _imagingcms _imagingft _imagingtk AvifImagePlugin WebPImagePlugin".split()),
    *"tkinter pytest _pytest hypothesis mypy setuptools pip rich pygments IPython stormpy pandas numba".split(),
    *"ssl _ssl _hashlib sqlite3 readline curses _curses pydantic.mypy pydantic.v1".split(),
]
UNUSED_FILES = re.compile(
    r"Qt6(Network|OpenGL|Qml|Quick|Pdf|VirtualKeyboard|Wayland|WlShell|EglF)|opengl32sw|/translations/"
    r"|plugins/(egldevice|generic|network|tls|wayland|xcbgl)|q(gtk3|eglfs|linuxfb|minimal|vkkhr|vnc|wayland|direct2d)"
    r"|imageformats/(lib)?q(gif|icns|jpeg|pdf|tga|tiff|wbmp|webp)"
    r"|mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts)|fonts/ttf/(STIX|cm|DejaVuSerif|DejaVuSansMono))"
    r"|^(ucrtbase|api-ms-win-.*)\.dll"  # Part of every Windows that Qt 6 runs on.
)
# On Linux the desktop's own libraries are used, and the .deb depends on them. These are Python's.
PYTHON_LIBRARIES = ["*python*", "libffi*", "libbz2*", "liblzma*", "libexpat*", "libuuid*"]
# Of QtAwesome only one font is used, and none of its code.
ICON_FONT = list((Path(find_spec("qtawesome").origin).parent / "fonts").glob("remixicon*"))

analysis = Analysis(
    [str(ROOT / "packaging" / "launch.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / name), f"reliagui/_bundled/{name}") for name in ("resources", "docs")),
        *((str(path), "qtawesome/fonts") for path in ICON_FONT),
        *collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"]),
    ],
    hiddenimports=[
        *(".".join(path.relative_to(ROOT).with_suffix("").parts) for path in (ROOT / "reliagui").rglob("[!_]*.py")),
        "matplotlib.backends.backend_svg",
        "tzdata",  # zoneinfo finds it by name, and PyInstaller adds it by itself only on Windows.
    ],
    hooksconfig={"matplotlib": {"backends": ["QtAgg", "Agg", "SVG"]}},
    excludes=UNUSED_MODULES,
    optimize=2,
)
if sys.platform == "linux":
    analysis.exclude_system_libraries(PYTHON_LIBRARIES)


def used(entries):
    return [entry for entry in entries if not UNUSED_FILES.search(entry[0].replace(os.sep, "/"))]


binaries, datas = used(analysis.binaries), used(analysis.datas)
entries = (*analysis.scripts, *analysis.pure, *binaries, *datas)
sources = [Path(source) for _, source, kind in entries if kind != "SYMLINK" and os.path.isfile(source or "")]
(BUILD / notices.FILE_NAME).write_text(notices.collected(sources), encoding="utf-8")

archive = PYZ(analysis.pure)
icon = str(BUILD / "reliagui.ico") if os.name == "nt" else None
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("reliagui", True), ("reliagui-window", False))
]
folder = COLLECT(*programs, binaries, datas, name="ReliaGUI")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        [(notices.FILE_NAME, str(BUILD / notices.FILE_NAME), "DATA")],  # Added later, it would break the signature.
        name="ReliaGUI.app",
        icon=str(BUILD / "reliagui.icns"),
        bundle_identifier=macos.IDENTIFIER,
        version=__version__,
        info_plist=macos.INFO_PLIST,
    )
