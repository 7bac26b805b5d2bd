import os
from pathlib import Path

import pytest

import reliagui

LINKS = [Path.hardlink_to, *([] if os.name == "nt" else [Path.symlink_to])]


@pytest.mark.parametrize("link_to", LINKS)
@pytest.mark.parametrize(("answer", "load"), [("Save", 99), ("Discard", 150)])
def test_reopening_the_open_file_through_a_link_shows_what_it_holds(user, tmp_path, link_to, answer, load):
    user.fill("load", "150")
    user.save_as(path := tmp_path / "a.relia")
    link_to(link := tmp_path / "link.relia", path)
    user.fill("load", "99")
    with user.answering(link, answer):
        user.menu("File", "Open…")
    assert (user.raw["load"], reliagui.load(link)[0].load, user.window.document.is_modified) == (load, load, False)
