import pytest
from PySide6.QtCore import QMimeData, Qt
from PySide6.QtWidgets import QApplication


def test_every_doubt_about_a_fleet_has_a_control(user, tmp_path):
    (path := tmp_path / "fleet.csv").write_text("Name,No.,Leistung,FOR\nA,3,80,4\nB,1,50,\n")

    def settle(dialog):
        def choose(line, column, text):
            before, picker = dialog.reading, dialog.preview.cellWidget(line, column)
            assert "--" not in dialog.messages.toPlainText()
            picker.activated.emit(picker.findText(text))
            user.qtbot.waitUntil(lambda: dialog.reading is not before)

        choose(0, 2, "Capacity")
        choose(1, 3, "%")
        assert not dialog.take.isEnabled()
        assert dialog.preview.cellWidget(0, 1).currentIndex() == -1
        choose(0, 1, "Count")
        assert dialog.skip_incomplete.isVisible()
        assert "--" not in dialog.messages.toPlainText()
        dialog.skip_incomplete.click()
        user.qtbot.waitUntil(lambda: 'Left out 1 incomplete row: row 3 "B"' in dialog.messages.toPlainText())
        dialog.take.click()

    with user.answering(path, settle):
        user.click("Import table", user.window)
    assert user.raw["machines"] == [{"name": "A", "count": 3, "capacity": 80, "forced_outage_rate": "4 %"}]


def copy_from_excel(text, *rows):
    def cell(value):
        kind, style = "String" if isinstance(value, str) else "Number", ' ss:StyleID="p"' * (value == 0.0149)
        return f'<Cell{style}><Data ss:Type="{kind}">{value}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    xml = (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        '<Styles><Style ss:ID="p"><NumberFormat ss:Format="0%"/></Style></Styles>'
        f'<Worksheet ss:Name="S"><Table>{table}</Table></Worksheet></Workbook>\0'
    )
    mime = QMimeData()
    mime.setText(text)
    mime.setData('application/x-qt-windows-mime;value="XML Spreadsheet"', xml.encode())
    QApplication.clipboard().setMimeData(mime)


@pytest.fixture(autouse=True)
def empty_clipboard(qapp):
    yield
    QApplication.clipboard().clear()


def test_a_paste_from_excel_keeps_the_digits_that_it_does_not_display(user):
    copy_from_excel("62\t1%\r\n", [62.4, 0.0149])
    user.cell("machines", 0, 2)
    user.press("Ctrl+V")
    assert user.shown("machines")[0][2:4] == ["62.4", "1.49 %"]

    copy_from_excel("Name\tMW\tFOR\r\nA\t1\t0.01\r\n", ["Name", "MW", "FOR"], ["A", 1.125, 0.0148])
    with user.answering(lambda dialog: dialog.accept()):
        user.press("Ctrl+V")
    assert user.raw["machines"] == [{"name": "A", "capacity": 1.125, "forced_outage_rate": 0.0148}]


def test_rows_that_a_filter_hides_are_not_pasted(user):
    copy_from_excel("70\r\n", [99], [70])
    user.cell("machines", 0, 2)
    user.press("Ctrl+V")
    assert [machine["capacity"] for machine in user.raw["machines"]] == [70]


def test_the_preview_follows_an_encoding_that_gives_fewer_columns(user, tmp_path):
    (path := tmp_path / "fleet.csv").write_bytes(b"Name,Leistung,FOR (%)\nAB,80,4\n")
    widths = []

    def choose(dialog, picker, text):
        before = dialog.reading
        picker.activated.emit(picker.findText(text, Qt.MatchFlag.MatchContains))
        user.qtbot.waitUntil(lambda: dialog.reading is not before)
        widths.append(dialog.preview.columnCount())

    def misread(dialog):
        choose(dialog, dialog.preview.cellWidget(0, 1), "Capacity")
        choose(dialog, dialog.encoding, "UTF-16")

    with user.answering(path, misread):
        user.click("Import table", user.window)
    assert widths == [3, 1]
