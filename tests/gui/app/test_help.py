from reliagui.gui.app.help import ManualWindow, ValidationWindow


def test_f1_opens_the_page_of_the_tab(user):
    user.open_tab("Test interval")
    user.press("F1")
    manual = user.window.findChild(ManualWindow)
    assert "The transitions are a reconstruction" in manual.reader.toPlainText()
    manual.contents.setCurrentRow(0)
    assert manual.reader.toPlainText().startswith("Five-minute start")


def test_validation_in_the_window(user):
    user.menu("Help", "Validation")
    dialog = user.window.findChild(ValidationWindow)
    assert [(figure.label, figure.value) for figure in dialog.headline.figures][2] == ("mismatches", 0)
    assert dialog.page.views[0].table.rows[0][-1] == "agrees"
