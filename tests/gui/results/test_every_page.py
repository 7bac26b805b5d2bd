import pytest

from reliagui.core.problems import Problem
from reliagui.files.examples import examples_of
from reliagui.report.model import Note
from reliagui.studies.kinds import KIND_KEYS


@pytest.mark.parametrize("item", [item for key in KIND_KEYS for item in examples_of(key)], ids=lambda i: i.path.stem)
def test_every_page_of_every_example_shows_in_the_window(user, item):
    user.window.document.reset(item.content())
    assert user.figures()
    for page in user.results.solved.report.pages:
        user.results.picker.choose(page.title)
        user.wait()
        shown = user.results.page
        figures = [block for block in user.results.solved.pages[page.title] if not isinstance(block, Note | Problem)]
        assert [view.title.text() for view in shown.views] == [block.title for block in figures], page.title
        assert figures or shown.messages.text


@pytest.mark.parametrize("key", KIND_KEYS)
def test_every_page_can_be_turned_to_while_the_case_is_refused(user, key):
    user.window.document.reset(examples_of(key)[0].content())
    assert user.figures()
    user.editor.case.set(("no_such_key",), 1, "a slip")
    user.wait()
    for page in user.results.solved.listed_pages:
        user.results.picker.choose(page.title)
        user.wait()
        assert user.results.is_greyed
        assert user.results.page.blocks is user.results.solved.pages[page.title]
