# PyInstaller recipe for every system: one folder with the windowed program and the `reliagui` command.
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

ROOT = Path(SPECPATH).parent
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


# The licence notices are collected for these.
modules = {re.split(r"[./\\]", entry[0])[0] for entry in (*analysis.pure, *used(analysis.binaries))}
modules.add("qtawesome")
(ROOT / "build" / "modules.txt").write_text("\n".join(sorted(modules)), encoding="utf-8")

archive = PYZ(analysis.pure)
icon = str(ROOT / "build" / "reliagui.ico") if os.name == "nt" else None
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("reliagui", True), ("reliagui-window", False))
]
COLLECT(*programs, used(analysis.binaries), used(analysis.datas), name="ReliaGUI")
