"""conda-forge's CPython for Windows, with the project's Windows wheels from this machine's pip."""

import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from wine.host import remove

# ucrt is Microsoft's C runtime. Wine's own lacks complex functions that NumPy and SciPy call.
_FROM_CONDA_FORGE = ("python=3.11", "ucrt")
# Later versions of Qt need Windows' icuuc.dll, which Wine 10 lacks.
_QT = "PySide6-Essentials==6.9.*"
# pip judges a dependency's markers by the machine that it runs on, and so leaves these out.
_ONLY_ON_WINDOWS = ("colorama", "pefile", "pywin32-ctypes")
_FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:")
_LINTERS = ("ruff", "mypy", "import-linter")


def provide(folder: Path, project: Path) -> None:
    if not (folder / "python.exe").exists():
        print("Fetching Python for Windows.", flush=True)
        _install_interpreter(folder)
    wanted = requirements(project)
    packages, stamp = folder / "Lib" / "site-packages", folder / "installed.txt"
    if not stamp.exists() or stamp.read_text(encoding="utf-8").splitlines() != wanted:
        print("Fetching the Windows wheels.", flush=True)
        stamp.unlink(missing_ok=True)
        remove(packages)
        _pip(packages, *_FOR_WINDOWS, *wanted)
        stamp.write_text("\n".join(wanted), encoding="utf-8")


def requirements(project: Path) -> list[str]:
    table = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = table["optional-dependencies"]
    listed = [*table["dependencies"], *extras["test"], *extras["package"], _QT, *_ONLY_ON_WINDOWS]
    return [requirement for requirement in listed if not requirement.startswith(_LINTERS)]


def _install_interpreter(folder: Path) -> None:
    remove(folder)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        python = Path(scratch, "python")
        command = ["micromamba", "create", "--quiet", "--yes", "--root-prefix", scratch, "--prefix", str(python)]
        source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
        if subprocess.call([*command, *source, "--always-copy", *_FROM_CONDA_FORGE]):
            sys.exit("Python for Windows could not be installed; micromamba's reason is above.")
        # micromamba lays pip out as for Linux, and Wine could not tell that lib from Lib.
        remove(python / "lib")
        _gather_licences(python)
        python.rename(folder)


def _gather_licences(python: Path) -> None:
    """Into one file, as python.org's build has those of the libraries that it is linked with."""
    sections = []
    for record in sorted(python.glob("conda-meta/*.json")):
        unpacked = Path(json.loads(record.read_bytes())["extracted_package_dir"])
        found = (file for file in unpacked.glob("info/licenses/**/*") if file.is_file())
        files = sorted(file for file in found if file.suffix.lower() not in (".rtf", ".docx"))
        sections += [f"{record.stem}\n\n{file.read_text(encoding='utf-8', errors='replace')}" for file in files]
    (python / "LICENSE.txt").write_text("\n\n".join(sections), encoding="utf-8")


def _pip(target: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    if subprocess.call([*command, "--no-warn-conflicts", "--target", str(target), *arguments]):
        sys.exit("The Windows packages could not be installed; pip's reason is above.")
