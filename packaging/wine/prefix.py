"""A Wine prefix, which stands for one Windows machine, and the running of programs in it."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from wine.host import remove

# No Mono or Gecko to download, and no debugger for a crash to wait on for ever.
_OVERRIDES = "mscoree=;mshtml=;winedbg.exe=d;winemenubuilder.exe=d;ucrtbase=n,b"


@dataclass(frozen=True)
class Prefix:
    debian: Path
    name: str
    display: str

    @property
    def folder(self) -> Path:
        return self.debian / "prefixes" / self.name

    @property
    def drive(self) -> Path:
        return self.folder / "drive_c"

    @property
    def source(self) -> Path:
        return self.drive / "source"

    def create(self) -> None:
        system = self.drive / "windows" / "system32"
        finished = self.folder / "finished"
        if finished.exists():
            return
        remove(self.folder)
        self.drive.mkdir(parents=True)
        self.run("wineboot", "--init")
        self._server("--wait")
        shutil.copy(python_folder(self.debian) / "ucrtbase.dll", system)
        # Without a screen Qt reads only this folder, which is empty in a new prefix.
        for font in (self.debian / "usr" / "share" / "fonts").rglob("*.ttf"):
            shutil.copy(font, self.drive / "windows" / "Fonts")
        finished.touch()

    def copy_project(self, project: Path) -> None:
        """A copy and not a mount, so that nothing under Wine can write to the checkout."""
        listing = ["git", "-c", f"safe.directory={project}", "ls-files", "-z", "-co", "--exclude-standard"]
        names = subprocess.check_output(listing, cwd=project, text=True).split("\0")
        for old in self.source.glob("*/"):
            if old.name not in ("build", "dist", ".pytest_cache"):
                remove(old)
        for name in names:
            if (project / name).is_file():
                (self.source / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(project / name, self.source / name)
        # Makes `reliagui` importable as an editable install does.
        packages = python_folder(self.debian) / "Lib" / "site-packages"
        (packages / "reliagui.pth").write_text(self.windows_path(self.source), encoding="utf-8")

    def windows_path(self, path: Path) -> str:
        if path.is_relative_to(self.drive):
            return str(PureWindowsPath("C:/", path.relative_to(self.drive)))
        return str(PureWindowsPath("Z:/", path.relative_to(self.debian)))

    def python(self, *arguments: str) -> None:
        self.run(self.windows_path(python_folder(self.debian) / "python.exe"), "-u", *arguments)

    def run(self, *command: str) -> None:
        process = self.start(*command)
        assert process.stdout
        for line in process.stdout:
            print(line.decode(errors="replace").rstrip(), flush=True)
        if process.wait():
            sys.exit(f"Under Wine, `{' '.join(command)}` ended with status {process.returncode}.")

    def start(self, *command: str) -> subprocess.Popen[bytes]:
        """Python for Windows starts under Wine only if all three of its streams are pipes."""
        pipe = subprocess.PIPE
        process = subprocess.Popen(self._inside("wine", *command), stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT)
        assert process.stdin
        process.stdin.close()
        return process

    @contextmanager
    def running(self) -> Iterator[None]:
        """Wine's services start first, or they would hold the first program's pipe open."""
        try:
            self.create()
            self._server("--persistent")
            quiet = subprocess.DEVNULL
            subprocess.run(self._inside("wine", "wineboot"), stdin=quiet, stdout=quiet, stderr=quiet, check=True)
            yield
        finally:
            self._server("--kill")

    def _server(self, option: str) -> None:
        quiet = subprocess.DEVNULL
        subprocess.run(self._inside("wineserver", option), stdin=quiet, stdout=quiet, stderr=quiet)

    def _inside(self, *command: str) -> list[str]:
        """/proc is the only mount, and no other process sees it. X is reached by its abstract socket."""
        start = self.source if self.source.exists() else self.debian
        settings = {
            "PATH": "/usr/bin",
            "HOME": "/root",
            "LANG": "C.UTF-8",
            "OPENBLAS_NUM_THREADS": "1",
            "DISPLAY": self.display,
            "WINEPREFIX": f"/{self.folder.relative_to(self.debian)}",
            "WINEPATH": self.windows_path(python_folder(self.debian) / "Library" / "bin"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _OVERRIDES,
        }
        chroot = ["unshare", "--mount-proc", f"--root={self.debian}", f"--wd=/{start.relative_to(self.debian)}"]
        return [*chroot, "/usr/bin/env", "-i", *(f"{key}={value}" for key, value in settings.items()), *command]


def python_folder(debian: Path) -> Path:
    return debian / "opt" / "python"
