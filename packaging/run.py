"""Sets ReliaGUI up in .venv and runs it. Needs only the standard library.

python packaging/run.py [ARGUMENTS]   open the window, or pass the arguments on to `reliagui`
python packaging/run.py --test        run the tests on several cores; further arguments go to pytest
python packaging/run.py --package     build the self-contained app and its installer into dist/
python packaging/run.py --benchmark   run the benchmarks; further arguments choose some by name
python packaging/run.py --wine        test, build, install and use the Windows app under Wine; see --wine --help
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed.txt"
LEAST_PYTHON = (3, 11)

TASKS = {
    "--test": ("test", ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]),
    "--package": ("package", ["packaging/build.py"]),
    "--benchmark": ("test", ["-m", "tests.benchmarks"]),
    "--wine": ("test", ["packaging/under_wine.py"]),
}


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < LEAST_PYTHON:
        sys.exit("ReliaGUI needs Python 3.11 or later.")
    task = TASKS.get(arguments[0]) if arguments else None
    install(task[0] if task else "")
    makes_pdf = any(word.startswith("--pdf") for word in arguments)
    needs_qt = makes_pdf or arguments[:1] not in (["run"], ["validate"], ["--wine"])
    if sys.platform == "linux" and needs_qt:
        system_libraries.provide(ENVIRONMENT)
    if task:
        return subprocess.call([str(PYTHON), *task[1], *arguments[1:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-P", "-m", "reliagui", *arguments])


def install(extra: str) -> None:
    """Does nothing when the environment already matches the project's place and its list of dependencies."""
    project = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    works = PYTHON.exists() and _succeeds(
        [str(PYTHON), "-c", "import importlib.util as u; exit(not u.find_spec('pip'))"]
    )
    installed = STAMP.read_text().split() if works and STAMP.exists() else []
    extras = {*installed[1:], extra} - {""}
    if installed[:1] == [project] and extras == set(installed[1:]):
        return
    print("Setting up ReliaGUI in .venv. The first time takes a few minutes.", file=sys.stderr)
    if not works:
        _create_environment()
    target = f".[{','.join(sorted(extras))}]" if extras else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed; pip's reason is above. Check the network and try again.")
    STAMP.write_text(" ".join([project, *sorted(extras)]))


def _create_environment() -> None:
    shutil.rmtree(ENVIRONMENT, ignore_errors=True)
    if not _succeeds([sys.executable, "-c", "import ensurepip"]) and shutil.which("apt-get"):
        system_libraries.install_packages("apt-get", [f"python3.{sys.version_info.minor}-venv"], "Python lacks venv")
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit(f"A virtual environment could not be made in {ENVIRONMENT}.")


def _succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
