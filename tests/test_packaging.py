import importlib
import os
from pathlib import Path

import pytest


@pytest.fixture
def libraries(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "packaging")
    return importlib.import_module("system_libraries")


@pytest.mark.skipif(os.name == "nt", reason="Linux only")
def test_a_user_who_is_not_root_gets_the_exact_command(libraries, monkeypatch, tmp_path):
    lacking = ["libEGL.so.1", "libX11-xcb.so.1", "libglib-2.0.so.0", "libxkbcommon-x11.so.0"]
    monkeypatch.setattr(libraries, "missing_from", lambda _: lacking)
    monkeypatch.setattr(libraries.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(
        SystemExit, match=r"sudo apt-get install .* libegl1 libglib2\.0-0 libx11-xcb1 libxkbcommon-x11-0"
    ):
        libraries.provide(tmp_path)
