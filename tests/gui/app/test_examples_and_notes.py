import openpyxl

from reliagui.files import study_file


def names_in(path):
    content = study_file.parse(path.read_bytes())
    return {key: [case["name"] for case in value] for key, value in content.items() if isinstance(value, list)}


def add_note(user, text):
    user.find("notes").setFocus()
    user.press("Ctrl+End")
    user.type(text)


def test_the_credit_goes_with_the_examples_inputs_and_the_users_words_stay(user):
    user.menu("File", "Examples", "Station", "Three machines")
    add_note(user, " Checked by me.")
    user.enter("machines", 0, 2, "77\x1b")
    assert "Ahmed" in user.find("notes").toPlainText()
    assert user.window.document.name == "Three machines"
    user.click("Duplicate")
    user.enter("machines", 0, 2, "77\n")
    assert user.find("notes").toPlainText() == user.raw["notes"] == "Checked by me."
    assert "title" not in user.window.document.content
    assert "Ahmed" in user.window.document.cases("station")[0]["notes"]
    user.find("notes").setFocus()
    user.press("Ctrl+Z")
    assert "Ahmed" in user.find("notes").toPlainText()


def test_an_old_file_keeps_its_stale_credit_and_points_it_out(user):
    assert not user.window.tab.notes.warning.isVisible()
    notes, machines = user.raw["notes"], [{**user.raw["machines"][0], "count": 9}]
    user.give("station", notes=notes, machines=machines)
    assert user.find("notes").toPlainText() == notes
    assert user.window.tab.notes.warning.isVisible()


def test_untouched_starters_are_not_saved_or_exported(user, tmp_path):
    user.enter("machines", 0, 2, "77\n")
    name = user.raw["name"]
    user.open_tab("Markov model")
    user.save_as(tmp_path / "mine.relia")
    assert names_in(tmp_path / "mine.relia") == {"station": [name]}

    def whole_file(dialog):
        dialog.every_case.click()
        assert len(dialog.cases) == 1
        dialog.accept()

    with user.answering(whole_file, tmp_path / "mine.xlsx"):
        user.menu("File", "Export to Excel")
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "mine.xlsx")])
    assert name in cells
    assert "Ahmed" not in cells
    assert user.raw["name"] not in cells


def test_a_starter_is_saved_when_it_is_all_there_is_or_is_compared_with(user, tmp_path):
    path, station = tmp_path / "mine.relia", user.raw["name"]
    user.open_tab("Markov model")
    markov = user.raw["name"]
    user.save_as(path)
    assert names_in(path) == {"markov": [markov]}
    user.open_tab("Station")
    user.click("Duplicate")
    user.click("Compare")
    user.menu("File", "Save")
    assert names_in(path) == {"station": [station, f"{station} copy"], "markov": [markov]}


def test_a_file_reopens_where_it_was_left(start, tmp_path):
    user = start()
    user.enter("machines", 0, 2, "77\n")
    user.open_tab("Teleprotection")
    add_note(user, " Mine.")
    user.click("Duplicate")
    user.save_as(tmp_path / "mine.relia")
    user.open_page("Structure", "Formula")
    assert not user.window.document.is_modified
    user.window.close()
    later = start()
    later.open(tmp_path / "mine.relia")
    assert (later.raw["name"], later.results.picker.title) == ("Microwave link copy", "Formula")
    assert not later.window.document.is_modified


def test_compare_leaves_out_a_starter_that_was_never_worked_from(user, tmp_path):
    user.click("New")
    user.enter("machines", 0, 0, "U\t1\t40\t2 /yr\t50 h\n")
    user.click("Duplicate")
    user.click("Compare")
    assert user.raw["compare_with"] == ["Case 1"]
    user.save_as(tmp_path / "mine.relia")
    assert names_in(tmp_path / "mine.relia") == {"station": ["Case 1", "Case 1 copy"]}


def test_the_note_of_a_conversion_claims_nothing_about_later_edits(user):
    user.click("Open as Markov model")
    assert user.raw["notes"].startswith('Made from "Three machines". Before any later edits: States with less than')
