"""Wraps the self-contained app for Windows: an installer, and a zip for those who may not run one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path


def portable_zip(app: Path, version: str) -> Path:
    base = app.parent / f"ReliaGUI-{version}-portable"
    return Path(shutil.make_archive(str(base), "zip", root_dir=app.parent, base_dir=app.name))


def installer(app: Path, icon: Path, version: str, *options: str) -> Path:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    compiler = shutil.which("makensis") or shutil.which("makensis", path=str(usual))
    if not compiler:
        sys.exit(
            "The app is built, but its installer needs NSIS. Install that (winget install NSIS.NSIS) and run again."
        )
    output = app.parent / f"ReliaGUI-{version}-setup.exe"
    values = {"VERSION": version, "APP": app, "ICON": icon, "OUTPUT": output}
    definitions = [f"-D{key}={value}" for key, value in values.items()]
    script = Path(__file__).with_name("installer.nsi")
    subprocess.run([compiler, "-V2", *options, *definitions, str(script)], check=True)
    return output
