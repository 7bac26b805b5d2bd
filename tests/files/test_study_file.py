import errno
import os

import pytest

from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.files.disk import write_atomically
from tests.helpers import machine

CONTENT = {
    "title": "Ünï “x”",
    "station": [{"name": "s", "machines": [machine(failure="0,025 per year"), {"repair": "?"}]}],
}


def test_saving_keeps_what_was_typed_valid_or_not():
    assert study_file.parse(study_file.serialise(CONTENT)) == CONTENT


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_files_as_notepad_saves_them(encoding):
    text = study_file.serialise(CONTENT).decode().replace("\n", "\r\n")
    assert study_file.parse(text.encode(encoding)) == CONTENT


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"format = 99", "99, which is newer"),
        (b'format = 1\nname = "cut', "TOML.*line 2"),
        (b"", "format is missing"),
        (b"format = true", "whole number"),
        (b"format = 1\n[[staton]]", 'did you mean "station"'),
        (b"format = 1\n[station]", "double brackets"),
        (b'format = 1\ntitle = "\xe9"', "line 2 is not UTF-8"),
        (b"a = " + b"[" * 9000, "nested"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(data, words):
    with pytest.raises(Refusal, match=words):
        study_file.parse(data)


def test_the_window_opens_wrong_values_but_not_a_wrong_structure():
    study_file.check_editable(CONTENT)
    with pytest.raises(Refusal, match="machines"):
        study_file.check_editable({"station": [{"name": "s", "machines": 5}]})


@pytest.mark.parametrize(
    ("call", "code", "words"), [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "read-only")]
)
def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch, call, code, words):
    path = tmp_path / "a.relia"
    path.write_bytes(b"old")

    def fail(*_):
        raise OSError(code, "")

    monkeypatch.setattr(os, call, fail)
    with pytest.raises(Refusal, match=f"{words}.*unchanged"):
        write_atomically(path, b"new")
    assert [item.read_bytes() for item in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_saving_follows_a_link_and_keeps_permissions(tmp_path):
    (real := tmp_path / "real").write_bytes(b"old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o640)
