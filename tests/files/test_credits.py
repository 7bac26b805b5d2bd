import pytest

from reliagui.files import study_file
from reliagui.files.credits import has_stale_credit
from reliagui.files.examples import examples_of
from reliagui.project.project import Project
from reliagui.studies.kinds import KIND_KEYS
from tests.helpers import example, run


def test_another_load_takes_the_examples_credit_away(tmp_path, capsys):
    load, saved = tmp_path / "load.csv", tmp_path / "mine.relia"
    load.write_text("Load (MW)\n100\n120\n90\n")
    path = example("station", "Three machines").path
    assert "Ahmed" in run(capsys, path)[1]
    status, out, err = run(capsys, path, "--load", load, "--save", saved)
    assert status == 0
    assert "Ahmed" not in out + saved.read_text()
    assert "example" not in err


def test_an_example_that_was_edited_as_text_is_pointed_out(tmp_path, capsys):
    content = example("station", "Three machines").content()
    path = tmp_path / "mine.relia"
    path.write_bytes(study_file.serialise({"station": [{**content["station"][0], "load": 99}]}))
    assert "its note is an example's" in run(capsys, path)[2]


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_no_example_is_taken_for_an_edited_one(kind):
    for project in (Project(item.content()) for item in examples_of(kind)):
        assert not any(has_stale_credit(case.kind, project.typed(case)) for case in project.cases)
