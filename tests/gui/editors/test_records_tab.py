import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QMenu

from reliagui.files.tables.questions import Topic
from reliagui.project.project import CaseId
from tests.helpers import exactly, example_case

YEAR = {"from": "2023-01-01", "to": "2024-01-01"}
UNITS = [{"name": "A", "capacity": 50}, {"name": "B", "capacity": 50}]
TRIP = {"unit": "A", "kind": "forced", "start": "2023-02-01", "end": "2023-02-03"}


def accept(dialog):
    dialog.accept()


def study_of(user, kind):
    return user.window.document.project.study(CaseId(kind, 0))


def test_a_log_is_typed_and_its_units_carry_their_events(user):
    user.give("outage_log", **YEAR, units=[], events=[])
    user.enter("units", 0, 0, "G\t100\n")
    user.enter("events", 0, 0, "G\tfo\t1.2.2023\t2023-02-03 24:00\n")
    assert user.raw["events"] == [{"unit": "G", "kind": "forced", "start": "2023-02-01", "end": "2023-02-04 00:00"}]
    assert user.figures()[-1] == "72 h"
    user.enter("units", 0, 0, "Main\n")
    assert (user.raw["events"][0]["unit"], user.figures()[-1]) == ("Main", "72 h")


def test_the_preview_of_a_register_has_a_control_for_each_doubt(user, tmp_path):
    (path := tmp_path / "book.csv").write_text("Unit,Type,Start,End,MW lost\nG1,Reduced,03/04/2023,05/04/2023,25\n")

    def settle(dialog):
        assert not dialog.take.isEnabled() and "--" not in dialog.messages.toPlainText()
        controls = dialog.questions.controls
        picked = {(Topic.DATE_ORDER, None): "dmy", (Topic.WHOLE_DAYS, None): True, (Topic.WORD, "Reduced"): "forced"}
        typed = {
            (Topic.CAPACITY, "G1"): "100",
            (Topic.FIRST_DATE, None): "2023-04-01",
            (Topic.LAST_DATE, None): "2023-05-01",
        }
        for question, answer in picked.items():
            controls[question].picked.emit(answer)
        for question, text in typed.items():
            controls[question].setText(text)
            controls[question].editingFinished.emit()
        user.qtbot.waitUntil(dialog.take.isEnabled)
        dialog.take.click()

    with user.answering(path, settle):
        user.menu("File", "Open…")
    assert user.figures()[0] == "2.5 %"


def test_a_period_that_was_typed_first_stays(user, tmp_path):
    (path := tmp_path / "book.csv").write_text("Unit,Type,Start,End\nA,U1,2023-02-01,2023-02-03\n")
    user.give("outage_log", **YEAR, units=UNITS)
    with user.answering(path, accept):
        user.click("Import table", user.window)
    assert (user.raw["from"], user.raw["to"], user.raw["units"], len(user.raw["events"])) == (*YEAR.values(), UNITS, 1)


def test_a_pasted_register_can_be_added_to_a_log(user):
    user.give("outage_log", **YEAR, units=UNITS, events=[TRIP])
    QApplication.clipboard().setText("Unit\tType\tStart\tEnd\tAvailable\nB\tD1\t2024-03-01 06:00\t2024-03-02\t20\n")
    user.cell("events", 0, 0)
    with user.answering(lambda dialog: (dialog.append.click(), dialog.take.click())):
        user.press("Ctrl+V")
    assert (user.raw["from"], user.raw["to"], user.raw["units"]) == ("2023-01-01", "2024-03-02", UNITS)
    assert [event.get("available") for event in user.raw["events"]] == [None, 20]


def test_a_station_follows_its_log_and_a_quiet_unit_takes_the_pooled_figures(user):
    user.give("outage_log", **YEAR, units=UNITS, events=[TRIP])
    with user.answering(accept):
        user.click("Make a station")
    assert "stand in for B" in user.raw["notes"] and user.figures()
    assert [m.forced_outage_rate for m in study_of(user, "station").machines] == exactly([2 / 365, 1 / 365])
    user.open_tab("Records")
    user.enter("events", 0, 3, "2023-02-05\n")
    assert [1 / m.repair for m in study_of(user, "station").machines] == exactly([96, 96])


def test_a_quiet_unit_that_gets_an_outage_is_offered_its_own_figures(user):
    user.give("outage_log", **YEAR, units=UNITS, events=[TRIP])
    with user.answering(accept):
        user.click("Make a station")
    assert "still takes pooled" not in user.results.findings.text
    user.open_tab("Records")
    user.editor.case.set(("events",), [TRIP, {**TRIP, "unit": "B", "start": "2023-03-01", "end": "2023-03-11"}], "add")
    user.open_tab("Station")
    assert "B still takes pooled figures, although the log now has 1 forced outage" in user.results.findings.text
    user.click("Use its own")
    assert [1 / m.repair for m in study_of(user, "station").machines] == exactly([48, 240])
    assert "still takes pooled" not in user.results.findings.text


def test_simultaneous_trips_are_told_when_the_station_is_made_and_in_the_station(user):
    user.give("outage_log", **YEAR, units=UNITS, events=[TRIP, {**TRIP, "unit": "B"}])
    told = []
    with user.answering(lambda dialog: (told.append(dialog.text()), dialog.accept())):
        user.click("Make a station")
    assert "2 units tripped" in told[0] and "2 units tripped" in user.results.findings.text
    user.click("Add this common cause")
    assert user.raw["common_cause"] == "1 /yr" and "2 units tripped" not in user.results.findings.text


def test_a_pooled_station_has_a_row_for_each_size(user):
    overhaul = {"unit": "B", "kind": "planned", "start": "2023-06-01", "end": "2023-06-11"}
    user.give("outage_log", **YEAR, units=UNITS, events=[TRIP, overhaul])
    user.menu("Study", "pooled")
    (machine,) = study_of(user, "station").machines
    assert machine.overhaul == exactly(120)
    assert (machine.name, machine.count, machine.forced_outage_rate) == ("A and B", 2, exactly(2 / 720))


def test_a_log_without_outages_asks_for_the_figures(user):
    user.give("outage_log", **YEAR, units=UNITS)

    def assume(dialog):
        dialog.accept()
        assert "missing" in dialog.error.text()
        for edit, text in zip(dialog.edits.values(), ("2", "40"), strict=True):
            edit.setText(text)
        dialog.accept()

    with user.answering(assume):
        user.click("Make a station")
    assert user.figures() and (user.raw["machines"][0]["repair"], "assumed" in user.raw["notes"]) == ("40 h", True)


def test_imported_lives_feed_a_weibull_part(user, tmp_path):
    (path := tmp_path / "lives.csv").write_text("Installed,Failed on\n2001,2010\n2001,2014\n2005,\n")
    user.give("life_data", items=[])
    with user.answering(path, accept):
        user.click("Import…")
    fit = user.window.document.project.result(CaseId("life_data", 0))
    with user.answering(accept):
        user.click("Use in a model…")
    weibull = study_of(user, "teleprotection").components[0].weibull
    assert user.figures() and (weibull.shape, weibull.scale) == (exactly(fit.shape), exactly(fit.scale_h))


def pick(dialog, name, text):
    (box,) = [box for box in dialog.findChildren(QComboBox) if box.accessibleName() == name]
    QTest.keyClick(box, Qt.Key.Key_Home)
    for _ in range(box.findText(text)):
        QTest.keyClick(box, Qt.Key.Key_Down)
    assert box.currentText() == text


def test_an_existing_part_keeps_its_repair_under_a_constant_rate(user):
    tree = {"name": "T", "mission_time": "1 yr", "top": "g", "gates": [{"name": "g", "kind": "or", "members": ["e"]}]}
    tree["events"] = [{"name": "e", "failure": "1 yr", "repair": "5 h"}]
    user.window.document.reset({"life_data": [example_case("life_data", "chargers")], "automation": [tree]})
    user.open_tab("Records")

    def take_the_rate(dialog):
        pick(dialog, "Law", "Constant rate")
        pick(dialog, "Into", "T: e")
        dialog.accept()

    with user.answering(take_the_rate):
        user.click("Use in a model…")
    link = {"life_data": "Battery chargers", "result": "failures_per_yr"}
    assert user.raw["events"] == [{"name": "e", "failure": link, "repair": "5 h"}]


def test_the_automation_tab_starts_a_field_record_among_the_records(user):
    user.open_tab("Automation")
    menu = user.window.tab.findChild(QMenu, "new_case")
    next(item for item in menu.actions() if item.text() == "Field record").trigger()
    assert (user.window.tabs.tabText(user.window.tabs.currentIndex()), user.raw["devices"]) == ("Records", [])


def test_a_station_asks_for_the_capacities_that_its_log_lacks(user):
    user.give("outage_log", **YEAR, units=[{"name": "A"}, UNITS[1]], events=[TRIP, {**TRIP, "unit": "B"}])

    def size(dialog):
        assert dialog.focusWidget() is dialog.edits["A"]
        dialog.accept()
        assert dialog.error.text().startswith("A: ") and list(dialog.edits) == ["A"]
        dialog.edits["A"].setText("30")
        dialog.accept()

    with user.answering(size, accept):
        user.click("Make a station")
    assert [machine.capacity for machine in study_of(user, "station").machines] == [30, 50]
    assert study_of(user, "outage_log").units[0].capacity == 30


@pytest.mark.parametrize(("name", "expected"), [("Case 1", "Fans"), ("Cooling", "Cooling")])
def test_an_unnamed_record_takes_the_name_of_its_file(user, tmp_path, name, expected):
    (path := tmp_path / "Fans.csv").write_text("Age (yr),Failed\n5,yes\n7,yes\n")
    user.give("life_data", name=name, items=[])
    with user.answering(path, accept):
        user.click("Import…")
    assert user.raw["name"] == expected and user.figures()


def record_beside(user, *components):
    group = {"name": "all", "kind": "series", "members": [part["name"] for part in components]}
    diagram = {"name": "D", "mission_time": "1 yr", "top": "all", "groups": [group], "components": list(components)}
    record = {"name": "R", "period": "1 yr", "devices": [{"name": "RAR", "correct": 36, "false": 0, "refused": 4}]}
    user.window.document.reset({"field_record": [record], "teleprotection": [diagram]})
    user.open_tab("Records")


def test_a_record_overwrites_no_part_unasked_and_says_what_it_would_replace(user):
    fan = {"name": "Fan", "weibull": {"shape": 2, "scale": "9 yr"}, "repair": "5 h"}
    record_beside(user, fan)
    seen = []

    def look(dialog):
        seen.append((dialog.destination.currentText(), dialog.replaced.text()))
        pick(dialog, "Into", dialog.destination.itemText(0))
        seen.append(dialog.replaced.text())
        QApplication.processEvents()
        assert dialog.replaced.height() >= dialog.replaced.heightForWidth(dialog.replaced.width())
        dialog.reject()

    with user.answering(look):
        user.click("Use in a model…")
    assert seen[0] == ("a new fault tree", "nothing")
    assert all(value in seen[1] for value in ("(2)", "(9 yr)", "(5 h)"))


def test_a_record_starts_at_the_part_with_its_name(user):
    record_beside(user, {"name": "Fan", "failure": "9 yr"}, {"name": "rar", "probability": 0.5})
    with user.answering(accept):
        user.click("Use in a model…")
    assert study_of(user, "teleprotection").components[1].probability == exactly(0.1)


def test_a_register_that_replaces_the_opening_example_does_not_keep_its_years(user, tmp_path):
    (path := tmp_path / "Harbour.csv").write_text("Unit,Type,Start,End\nG1,Trip,2025-03-14,2025-03-16\n")
    user.open_tab("Records")
    with user.answering(path, accept):
        user.click("Import…")
    assert user.raw["name"] == "Harbour"
