import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import example

resource = pytest.importorskip("resource")


def run_with_room_for(size, tmp_path, *arguments, **streams):
    """No file may grow past `size` bytes, which fails a write as a full disk does."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    done = subprocess.run(
        [sys.executable, "-B", "-m", "reliagui", "run", *map(str, arguments)],
        cwd=Path(__file__).parent.parent,
        env={**os.environ, "TMPDIR": str(scratch)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        stderr=subprocess.PIPE,
        text=True,
        **({"stdout": subprocess.PIPE} | streams),
    )
    assert (done.returncode, len(done.stderr.splitlines()), list(scratch.iterdir())) == (2, 1, []), done.stderr
    return done.stderr


@pytest.mark.parametrize("size", [0, 50, 5000])
def test_a_workbook_without_temporary_space(tmp_path, size):
    said = run_with_room_for(size, tmp_path, example("station", "RTS").path, "--xlsx", tmp_path / "out.xlsx")
    assert "temporary file could not be written" in said
    assert not (tmp_path / "out.xlsx").exists()


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_tree_without_temporary_space(tmp_path, flags):
    said = run_with_room_for(50, tmp_path, example("automation", "").path, *flags)
    assert "temporary file could not be written" in said


def test_output_that_cannot_be_written(tmp_path):
    with (tmp_path / "out.txt").open("w") as output:
        said = run_with_room_for(50, tmp_path, example("station", "").path, "--json", stdout=output)
    assert said.startswith("The output could not be written")
