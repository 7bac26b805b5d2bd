import pytest

from reliagui.report.model import Note
from reliagui.report.verdict import split_verdict


def test_the_note_on_the_target_is_the_verdict_wherever_it_stands():
    warning = Note("Check the rate.", warning=True)
    verdict, others = split_verdict([warning, Note("Misses it, with 16 h. A peak of 495 MW would pass.", passed=False)])
    assert verdict == Note("Misses it, with 16 h.", passed=False)
    assert others == [Note("A peak of 495 MW would pass."), warning]


@pytest.mark.parametrize(
    "first",
    ["Test every 1.5 years.", "Improve St. Mary first.", "Gen. 2 and Unit No. 3 tie.", 'It stays in "Line out. Wait".'],
)
def test_without_a_target_it_is_the_first_sentence(first):
    assert split_verdict([Note(f"{first} 3 more follow.")]) == (Note(first), [Note("3 more follow.")])


def test_a_warning_stays_whole_and_an_invitation_is_no_verdict():
    warning, invitation = Note("Too few actions. Go by the bounds.", warning=True), Note("Enter.", window_only=True)
    assert split_verdict([invitation, warning]) == (warning, [invitation])
    assert split_verdict([invitation]) == (None, [invitation])
