"""An empty table and a huge one, through every command of the window that imports."""

import pytest

from reliagui.files.tables import table_file
from reliagui.studies.kinds import kind_named
from tests.files.test_empty_tables import EMPTY, TABLES
from tests.helpers import machine


def give_blank(user, kind):
    user.give(kind, **kind_named(kind).blank)


@pytest.mark.parametrize("kind", ["station", "test_plan", "field_record", "markov", "outage_log", "life_data"])
def test_an_empty_file_is_refused_in_each_tab_with_a_table(user, tmp_path, kind):
    give_blank(user, kind)
    before = user.raw
    for name in ("nothing.csv", "blank.csv", "utf8-mark.csv", "two-sheets.xlsx"):
        (path := tmp_path / name).write_bytes(EMPTY[name])
        with user.answering(path, "OK") as seen:
            user.menu("File", "Import table…")
        assert "It is empty." in seen[1]
    assert user.raw == before


def test_an_empty_file_is_refused_as_a_load_and_by_open(user, tmp_path):
    user.give("station", machines=[machine()])
    (path := tmp_path / "nothing.csv").touch()
    for command in (lambda: user.click("Import load…"), lambda: user.menu("File", "Open…")):
        with user.answering(path, "OK") as seen:
            command()
        assert "it is empty" in seen[1].lower()


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        ("station", "machines"),
        ("test_plan", "lines"),
        ("outage_log", "log"),
        ("life_data", "lives"),
        ("station", "load"),
    ],
)
def test_the_preview_of_headings_alone_has_nothing_to_take(user, tmp_path, kind, table):
    give_blank(user, kind)
    (path := tmp_path / "a.csv").write_text(TABLES[table][1].partition("\n")[0])
    shown = []
    with user.answering(path, lambda dialog: shown.append((dialog.take.isEnabled(), dialog.messages.toPlainText()))):
        user.click("Import load…") if table == "load" else user.menu("File", "Import table…")
    assert (shown[0][0], "under the headings" in shown[0][1]) == (False, True)


@pytest.mark.parametrize("command", ["Import table…", "Open…"])
@pytest.mark.parametrize(
    ("kind", "table", "rows", "limit"),
    [("station", "machines", 20_000, "2,000 machines"), ("life_data", "lives", 200_001, "200,000")],
)
def test_a_table_past_its_limit_is_refused_unread(user, tmp_path, monkeypatch, command, kind, table, rows, limit):
    give_blank(user, kind)
    headings, row, *_ = TABLES[table][1].splitlines()
    (path := tmp_path / "a.csv").write_text(f"{headings}\n" + f"{row}\n" * rows)
    monkeypatch.setattr(table_file, "book_from", None)
    with user.answering(path, "OK") as seen:
        user.menu("File", command)
    assert limit in seen[1]
