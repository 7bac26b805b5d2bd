"""What the Linux machine must have, and a small Debian in the cache that holds a recent Wine."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import system_libraries

MOUNTS = Path("/proc/self/mounts")
# Debian 12's Wine 8 lacks calls that Qt's window and the Rust extensions make.
_RELEASE = "trixie"
# Without libxi6, Wine loops for ever on a window that fills the screen.
_PACKAGES = "wine,wine64,libxi6,fonts-wine,fonts-dejavu-core,fonts-liberation"
_TOOLS = {
    "debootstrap": "debootstrap",
    "git": "git",
    "import": "imagemagick",
    "makensis": "nsis",
    "openbox": "openbox",
    "pdftotext": "poppler-utils",
    "xdotool": "xdotool",
    "Xvfb": "xvfb",
}


def provide_tools() -> None:
    if sys.platform != "linux" or platform.machine() != "x86_64" or not shutil.which("apt-get") or os.geteuid() != 0:
        sys.exit("--wine needs Debian on x86-64, and root, because it keeps Wine in a chroot.")
    if not shutil.which("micromamba"):
        sys.exit("--wine needs micromamba on the PATH, to fetch Python for Windows. Install it and run again.")
    if lacking := sorted(package for tool, package in _TOOLS.items() if not shutil.which(tool)):
        system_libraries.install_packages("apt-get", lacking, f"--wine needs {', '.join(lacking)}")


def provide_debian(root: Path) -> None:
    finished = root / "finished"
    if finished.exists():
        return
    print(f"Installing Wine in {root}. This takes some minutes, once.", flush=True)
    remove(root)
    # debootstrap mounts /proc in the tree. In a namespace of its own, the mount ends with it, however it ends.
    command = ["unshare", "--mount", "debootstrap", "--variant=minbase", f"--include={_PACKAGES}"]
    log = root.with_suffix(".log")
    with log.open("wb") as output:
        if subprocess.call([*command, _RELEASE, str(root), _mirror()], stdout=output, stderr=output):
            sys.exit(f"debootstrap failed. The reason is in {log}.")
    finished.touch()


def remove(folder: Path) -> None:
    """Refuses if anything is mounted inside, because that would be emptied too."""
    if not folder.exists():
        return
    if mounted := mounts_in(folder.resolve(), MOUNTS.read_bytes()):
        sys.exit(f"{folder} was not removed, because {mounted[0]} is a mount point. Unmount it and run again.")
    shutil.rmtree(folder)


def mounts_in(folder: Path, table: bytes) -> list[Path]:
    """The table writes a space in a path as an octal escape."""
    fields = (line.split()[1] for line in table.splitlines())
    points = (Path(os.fsdecode(field.decode("unicode_escape").encode("latin-1"))) for field in fields)
    return [point for point in points if point.is_relative_to(folder)]


def _mirror() -> str:
    command = ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI) $(RELEASE)"]
    sources = [line.split() for line in subprocess.check_output(command, text=True).splitlines()]
    own_release = platform.freedesktop_os_release().get("VERSION_CODENAME")
    for address, release in sources:
        if release == own_release and address.rstrip("/").endswith("/debian"):
            return address
    sys.exit("None of apt's sources is a mirror of Debian, which --wine takes Wine from.")
