"""A Mac keyboard has no Insert, and its Delete is Backspace."""

import pytest


@pytest.mark.parametrize(("adding", "removing"), [("Ins", "Del"), ("Ctrl+Shift+N", "Backspace")])
def test_a_state_is_added_and_removed(user, adding, removing):
    user.open_tab("Markov model")
    before = len(user.raw["states"])
    user.editor.canvas.setFocus()
    user.press(adding)
    assert len(user.raw["states"]) == before + 1
    user.editor.canvas.setFocus()
    user.press(removing)
    assert len(user.raw["states"]) == before
