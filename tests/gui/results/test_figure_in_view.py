from tests.helpers import machine


def test_what_if_starts_on_lole_and_stays_there_once_set_up(user):
    user.give("station", machines=[machine(count=3)], load=100)
    user.open_page("What if")
    assert user.find("what_if.figure").currentText() == "LOLE"
    user.choose("what_if.vary.input", "Load")
    assert user.open_page("What if")[-1].table.title == "LOLE against Load"
    assert user.find("what_if.figure").currentText() == "LOLE"
    user.menu("Edit", "Undo what if")
    assert "what_if" not in user.raw


def test_what_matters_stays_on_lole_when_it_goes_into_reports(user):
    user.give("station", machines=[machine(count=3)], load=100)
    assert user.open_page("What if", "What matters most")[-1].table.title == "What moves LOLE most"
    user.click("In reports")
    assert user.raw["what_matters"] == {"figure": "lole_h", "in_reports": True}
    assert user.open_page("What if", "What matters most")[-1].table.title == "What moves LOLE most"
