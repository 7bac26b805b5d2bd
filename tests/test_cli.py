import json
import os
import subprocess
import sys

import pytest

import reliagui
from reliagui.cli import main
from reliagui.files.examples import examples_of
from reliagui.studies.kinds import KIND_KEYS
from tests.helpers import every_block, exactly, example, run

THREE = example("station", "Three").path


def test_json_with_only(capsys):
    status, out, err = run(capsys, THREE, "--json", "--only", "expected_output_mw")
    results = {"expected_output_mw": exactly(180 / 1.01)}
    assert (status, err) == (0, "")
    assert json.loads(out) == {"studies": [{"kind": "station", "name": "Three machines", "results": results}]}


def test_an_unknown_result_is_refused(capsys):
    status, out, err = run(capsys, THREE, "--only", "lole")
    assert (status, out) == (2, "")
    assert "lole_h" in err


def test_one_sentence_for_each_problem(capsys, tmp_path):
    path = tmp_path / "bad.relia"
    path.write_text(THREE.read_text().replace('"10 h"', "10").replace("60", '"sixty"'))
    status, out, err = run(capsys, path, tmp_path / "absent.relia", "--json")
    assert (status, out, len(err.splitlines())) == (2, "", 3)
    assert 'machine "G", capacity: "sixty"' in err


@pytest.mark.parametrize(
    "item", [item for key in KIND_KEYS for item in examples_of(key)], ids=lambda item: item.path.stem
)
def test_every_example_gives_a_whole_report(capsys, item):
    assert every_block(item.content())
    status, out, _ = run(capsys, item.path)
    assert status == 0
    assert "Method and assumptions" in out


def test_the_public_api():
    (study,) = reliagui.load(str(THREE))
    assert reliagui.solve(study).expected_output_mw == exactly(180 / 1.01)
    assert reliagui.__all__ == ["build", "load", "solve"]


def test_the_api_passes_on_what_a_reader_skipped(tmp_path):
    (path := tmp_path / "fleet.csv").write_text("Unit,MW,FOR,MTTR (h)\nA,9,0.1,5\nTotal,9,,\n")
    with pytest.warns(UserWarning, match="Skipped 1 row"):
        reliagui.load(path)


def test_the_command_limits_the_threads_before_numpy_loads_unless_they_are_chosen():
    script = (
        "import os, sys; from reliagui.cli import main; assert 'numpy' not in sys.modules; main(sys.argv[1:]); "
        "print(os.environ['OPENBLAS_NUM_THREADS'])"
    )
    plain = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    for chosen, threads in (({}, "1"), ({"OPENBLAS_NUM_THREADS": "2"}, "2")):
        command = [sys.executable, "-c", script, "run", THREE]
        done = subprocess.run(command, capture_output=True, env=plain | chosen, check=True)
        assert done.stdout.split()[-1] == threads.encode()


def test_solving_loads_neither_qt_nor_matplotlib():
    script = "import sys, reliagui.cli as c; c.main(); sys.exit(bool({'PySide6', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script, "run", THREE], capture_output=True).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_points_to_run(capsys, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 1
    assert "reliagui run" in capsys.readouterr().err


def test_an_export_does_not_overwrite_a_hard_link_to_its_input(tmp_path, capsys):
    (study := tmp_path / "study.relia").write_text("format = 1\n")
    (twin := tmp_path / "twin.xlsx").hardlink_to(study)
    assert main(["run", str(study), "--xlsx", str(twin)]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert study.read_text() == "format = 1\n"
