"""A save changes only the content of a file, and no failure loses the old content."""

import errno
import os
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from reliagui.core.problems import Refusal
from reliagui.core.scratch import own_prefix, scratch_folder
from reliagui.files import disk
from reliagui.files.disk import is_same_file, read_bytes, write_atomically
from tests.helpers import example, run

OLD, NEW = b"old " * 500, b"new " * 900
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="It needs Linux's extended attributes")
on_posix = pytest.mark.skipif(os.name == "nt", reason="Windows cannot tell whether a process has ended")
as_root = pytest.mark.skipif(os.name == "nt" or os.geteuid() != 0, reason="Only root can give a file away")


@pytest.fixture
def path(tmp_path):
    (folder := tmp_path / "studies").mkdir()
    (path := folder / "a.relia").write_bytes(OLD)
    return path


@pytest.fixture
def twin(path):
    """A hard link in another folder."""
    (twin := path.parent.parent / "twin.relia").hardlink_to(path)
    return twin


def acl(user):
    """Linux's form of: the owner and this user may write, and the group may read."""
    entries = [(0x01, 6, -1), (0x02, 6, user), (0x04, 4, -1), (0x10, 6, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError:
        pytest.skip(f"This file system has no {name}")


def identity(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode, status.st_nlink


@as_root
@pytest.mark.parametrize("flag", ["--save", "--xlsx"])
def test_the_owner_group_and_mode_are_kept(capsys, path, flag):
    os.chown(path, 4321, 4322)
    path.chmod(0o660)
    before = identity(path)
    assert run(capsys, example("station", "Three").path, flag, path)[0] == 0
    assert (identity(path), path.read_bytes() == OLD) == (before, False)


@as_root
def test_a_colleague_who_may_not_give_a_file_away_keeps_its_owner(path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "")

    os.chown(path, 4321, 4322)
    before = identity(path)
    monkeypatch.setattr(os, "chown", refuse)
    write_atomically(path, NEW)
    assert (identity(path), path.read_bytes(), list(path.parent.iterdir())) == (before, NEW, [path])


@on_linux
def test_extended_attributes_and_the_acl_are_kept(path):
    wanted = {"user.reviewed": b"yes", "system.posix_acl_access": acl(4321)}
    for name, value in wanted.items():
        set_attribute(path, name, value)
    write_atomically(path, NEW)
    assert {name: os.getxattr(path, name) for name in wanted} == wanted


@on_linux
def test_a_saved_file_does_not_gain_the_default_acl_of_its_folder(path):
    set_attribute(path.parent, "system.posix_acl_default", acl(4321))
    write_atomically(path, NEW)
    assert "system.posix_acl_access" not in os.listxattr(path)


@on_linux
def test_an_ordinary_file_is_replaced_in_one_step(path):
    with path.open("rb") as reader:
        write_atomically(path, NEW)
        assert (reader.read(), path.read_bytes()) == (OLD, NEW)


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_where_an_acl_cannot_be_copied_the_file_itself_is_written(path, monkeypatch, system):
    monkeypatch.setattr(disk, "sys", type("System", (), {"platform": system}))
    before = path.stat().st_ino
    write_atomically(path, NEW)
    assert (path.stat().st_ino, path.read_bytes(), list(path.parent.iterdir())) == (before, NEW, [path])


@pytest.mark.parametrize("data", [NEW, OLD[:700], b"short", b""], ids=len)
def test_hard_links_stay_one_file(path, twin, data):
    write_atomically(path, data)
    assert (twin.read_bytes(), is_same_file(path, twin), list(path.parent.iterdir())) == (data, True, [path])


def fail_at(monkeypatch, calls):
    real, count = os.fsync, iter(range(1, 99))

    def fsync(descriptor):
        if next(count) in calls:
            raise OSError(errno.ENOSPC, "")
        real(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize("step", [1, 2, 3, 4])
def test_a_full_disk_at_any_step_of_overwriting_leaves_the_old_content(path, twin, monkeypatch, step):
    fail_at(monkeypatch, [step])
    with pytest.raises(Refusal, match="the disk is full; the file that was there is unchanged"):
        write_atomically(path, NEW)
    assert (twin.read_bytes(), list(path.parent.iterdir())) == (OLD, [path])


def test_old_content_that_cannot_be_put_back_is_still_read(path, twin, monkeypatch):
    fail_at(monkeypatch, [3, 4])
    with pytest.raises(Refusal, match=r"the disk is full; its old content is in .*\.old"):
        write_atomically(path, NEW)
    assert read_bytes(path) == read_bytes(twin) == OLD
    write_atomically(twin, NEW)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (NEW, [path])


_KILLED = """
import itertools, os, sys
from pathlib import Path
from reliagui.files.disk import write_atomically
steps = itertools.count(1)
os.fsync = lambda _: next(steps) == int(sys.argv[2]) and os._exit(9)
write_atomically(Path(sys.argv[1]), b"new " * 900)
"""


def kill_a_save(path, step):
    done = subprocess.run([sys.executable, "-c", _KILLED, path, str(step)], cwd=Path(__file__).parents[2])
    assert done.returncode == 9


@on_posix
def test_the_next_save_in_the_folder_removes_what_a_killed_save_left(path):
    kill_a_save(path, 1)
    assert (path.read_bytes(), len(list(path.parent.iterdir()))) == (OLD, 2)
    write_atomically(other := path.with_name("b.relia"), NEW)
    assert sorted(path.parent.iterdir()) == [path, other]


@on_posix
@pytest.mark.parametrize(("step", "content"), [(1, OLD), (2, OLD), (3, OLD), (4, NEW)], ids=range(4))
def test_a_kill_at_any_step_of_overwriting_leaves_a_whole_content(path, twin, step, content):
    kill_a_save(path, step)
    write_atomically(other := path.with_name("b.relia"), NEW)
    assert read_bytes(path) == read_bytes(twin) == content
    write_atomically(path, b"later")
    assert (twin.read_bytes(), sorted(path.parent.iterdir())) == (b"later", [path, other])


def test_two_killed_saves_in_a_row_keep_the_old_content(path, twin):
    kill_a_save(path, 3)
    kill_a_save(path, 3)
    assert read_bytes(path) == OLD


def test_a_half_written_file_without_its_backup_is_refused(path, twin):
    kill_a_save(path, 3)
    next(path.parent.glob(".*.old")).unlink()
    with pytest.raises(Refusal, match="its last save was interrupted"):
        read_bytes(path)


def test_the_files_of_saves_that_may_still_run_are_left_for_a_day(path):
    names = [f".{own_prefix()}1.tmp", ".reliagui-00000000-999999999-1.tmp", ".notes.tmp"]
    for name in names:
        path.with_name(name).touch()
    write_atomically(path, NEW)
    assert len(list(path.parent.iterdir())) == 4
    for name in names:
        os.utime(path.with_name(name), (time.time() - 25 * 3600,) * 2)
    write_atomically(path, NEW)
    assert sorted(own.name for own in path.parent.iterdir()) == [".notes.tmp", "a.relia"]


@on_posix
def test_the_scratch_folder_of_a_killed_run_is_removed(tmp_path, monkeypatch):
    killed = "import os\nfrom reliagui.core.scratch import scratch_folder\nwith scratch_folder():\n    os._exit(9)"
    subprocess.run([sys.executable, "-c", killed], cwd=Path(__file__).parents[2], env=os.environ | {"TMPDIR": tmp_path})
    assert len(list(tmp_path.iterdir())) == 1
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with scratch_folder() as folder:
        assert list(tmp_path.iterdir()) == [folder]


def test_a_file_that_another_program_holds_is_not_overwritten(path, twin, monkeypatch):
    def held(*_):
        raise PermissionError(errno.EACCES, "")

    monkeypatch.setattr(disk, "FileIO", held)
    monkeypatch.setattr(disk.time, "sleep", lambda _: None)
    with pytest.raises(Refusal, match="another program has the file open; the file that was there is unchanged"):
        write_atomically(path, NEW)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (OLD, [path])


def test_an_export_is_not_written_over_a_hard_link_to_its_input(capsys, path, twin):
    path.write_bytes(content := example("station", "Three").path.read_bytes())
    status, _, err = run(capsys, path, "--xlsx", twin)
    assert (status, "would be overwritten" in err, path.read_bytes()) == (2, True, content)
