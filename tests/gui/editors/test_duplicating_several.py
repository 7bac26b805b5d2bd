from tests.gui.editors.test_logic_tabs import select, select_too
from tests.helpers import exactly
from tests.models import diagram, group


def test_two_selected_blocks_each_get_a_parallel_copy_and_one_undo_removes_both(user):
    user.open_tab("Teleprotection")
    parts = [{"name": name, "probability": 0.1} for name in "abc"]
    user.give("teleprotection", **diagram(parts, group("T", "series", "a", "b", "c")))
    before = user.raw
    select(user, "a")
    select_too(user, "c")
    user.press("Ctrl+D")
    assert float(user.figures()[0]) == exactly(0.99 * 0.9 * 0.99, 1e-4)
    assert user.raw["groups"][0]["members"][1] == "b"
    assert set(user.editor.canvas.selected_names) == {"a 2", "c 2"}
    user.press("Ctrl+Z")
    assert user.raw == before
