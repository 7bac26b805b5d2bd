"""Where the self-contained app starts."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    return Path(os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME") or Path.home() / ".cache")


if __name__ == "__main__":
    # PyInstaller points Matplotlib at a new temporary folder each time, which would rebuild the font cache.
    os.environ["MPLCONFIGDIR"] = str(cache_folder() / "ReliaGUI" / "matplotlib")
    # A windowed program on Windows has no streams, and some libraries write to them unasked.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115

    from reliagui.cli import main

    sys.exit(main())
