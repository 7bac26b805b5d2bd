"""Random keys and clicks on every kind of study. It runs in a process of its own, so that a crash is reported too."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from reliagui.files import study_file
from reliagui.studies.kinds import KIND_KEYS
from tests.gui.random_use import checks

ROOT = Path(__file__).parents[2]
FIRST, _, LAST = os.environ.get("RELIAGUI_RANDOM_SEEDS", "0").partition("-")


def use_window(folder, *arguments):
    """What it used. If it fails, the message ends with the steps of the last walk, which begins with a new window."""
    # With MALLOC_PERTURB_, the GNU C library makes a use of freed memory crash every time, and not only now and then.
    settings = {"PYTHONHASHSEED": "0", "MALLOC_PERTURB_": "165", "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-m", "tests.gui.random_use", str(folder), *arguments]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, capture_output=True, encoding="utf-8")
    if done.returncode:
        log = folder / "steps.jsonl"
        steps = log.read_text(encoding="utf-8") if log.exists() else ""
        pytest.fail(
            f"The exit status was {done.returncode}.\n{done.stderr[:8000]}\n"
            f"To replay, save these steps in a file and run: python -m tests.gui.random_use FOLDER --replay FILE\n"
            + steps[max(0, steps.rfind('["start"')) :],
            pytrace=False,
        )
    return json.loads(done.stdout)


@pytest.mark.parametrize("seed", range(int(FIRST), int(LAST or FIRST) + 1))
def test_random_use_raises_nothing_loses_nothing_and_shows_the_true_result(tmp_path, seed):
    coverage = use_window(tmp_path, "--seed", str(seed))
    # A walk that is stuck somewhere would pass every check.
    assert sorted(coverage["kinds edited"]) == sorted(KIND_KEYS)
    assert len(coverage["controls used"]) > 150
    assert coverage["keys sent"]["LinkPicker"] > 20


def test_a_failure_gives_the_steps_that_lead_to_it(tmp_path):
    steps = [["start", "markov", "2-redundant-pair", False, 900, 700], ["press", "F1"], ["focus", "No such control"]]
    text = "".join(f"{json.dumps(step)}\n" for step in steps)
    (tmp_path / "given.jsonl").write_text(text, encoding="utf-8")
    with pytest.raises(pytest.fail.Exception, match=r"no control 'No such control'.*Search the manual") as failure:
        use_window(tmp_path, "--replay", str(tmp_path / "given.jsonl"))
    assert str(failure.value).endswith(text)


def test_the_checks_notice_an_edit_that_goes_round_the_document(user):
    document = user.window.document
    opened = study_file.serialise(document.content)
    checks.check_result(user.window)
    checks.check_undo(document, opened)
    user.raw["machines"][0]["capacity"] = 77
    with pytest.raises(AssertionError, match="The key figures"):
        checks.check_result(user.window)
    with pytest.raises(AssertionError, match=r"undoing everything.*capacity"):
        checks.check_undo(document, opened)
    user.raw["notes"] = "Half a character: \ud83d"
    with pytest.raises(AssertionError, match=r"saving and opening.*notes"):
        checks.reopened(document.content)
