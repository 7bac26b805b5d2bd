"""Input past a limit is refused before it is read, and input just within the limit is still taken."""

import tomllib

import pytest

import reliagui
from reliagui.core.problems import TooLarge
from reliagui.files import long_lists, opening, study_file
from reliagui.files.importers import lives
from reliagui.files.importers.lines import read_lines
from reliagui.files.importers.load import reader
from reliagui.files.importers.outage_log import reader as log
from reliagui.files.tables import table_file, text
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from
from tests.helpers import example, machine, run
from tests.long_tables import FORMS, as_csv, limited_lists, rows_of, study_text

MOST = 2500
"""Stands for the limits that are in the hundreds of thousands."""


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(table_file, "QUICKLY_READ_BYTES", 0)
    for module, name in ((log, "MAX_EVENTS"), (lives, "MAX_ROWS"), (reader, "MAX_ROWS")):
        monkeypatch.setattr(module, name, MOST)


def taken(tmp_path, table, form, data):
    (path := tmp_path / f"table.{form}").write_bytes(data)
    if table == "load":
        return opening.load_from(path, opening.TableOptions()).values
    *_, (case,) = opening.open_paths([path]).content.values()
    return case[table]


def dressed(rows):
    """With a title, blank rows and a total, none of which count."""
    return [["Report of 2024"], [], *rows, [], ["Total", 12]]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("table", "count", "limit"),
    [
        ("machines", 3000, "limit of 2,000 machines"),
        ("lines", 20_001, "limit of 10,000 lines"),
        ("events", MOST + 1, "2,501 rows, and the limit for this table is 2,500"),
        ("items", MOST + 1, "2,501 rows, and the limit for this table is 2,500"),
        ("load", MOST + 1, "2,501 rows of data, and the limit is 2,500 rows"),
    ],
)
def test_a_long_table_is_refused_from_an_excerpt(tmp_path, monkeypatch, low_limits, form, table, count, limit):
    monkeypatch.setattr(table_file, "book_from", None)
    with pytest.raises(ValueError, match=limit):
        taken(tmp_path, table, form, FORMS[form](rows_of(table, count)))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("table", "count"), [("machines", 2000), ("events", MOST), ("items", MOST), ("load", MOST)])
def test_a_table_at_its_limit_is_taken_whole(tmp_path, low_limits, form, table, count):
    rows = rows_of(table, count)
    if table == "load":
        rows = [["Hour", *rows[0]], *([hour, *row] for hour, row in enumerate(rows[1:], 1))]
    rows[2300:2300] = [[]] * 300
    assert len(taken(tmp_path, table, form, FORMS[form](dressed(rows)))) == count


@pytest.mark.parametrize("lines", [2, 3, 4])
def test_cells_of_several_lines_are_one_row(tmp_path, monkeypatch, low_limits, lines):
    def with_causes(count):
        headings, *rows = rows_of("events", count)
        return as_csv([[*headings, "Cause"], *([*row, '"' + "\n".join(["step 1"] * lines) + '"'] for row in rows)])

    assert len(taken(tmp_path, "events", "csv", with_causes(MOST))) == MOST
    monkeypatch.setattr(table_file, "book_from", None)
    with pytest.raises(ValueError, match="2,501 rows"):
        taken(tmp_path, "events", "csv", with_causes(MOST + 1))


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r")])
def test_rows_are_counted_in_any_encoding(tmp_path, monkeypatch, low_limits, encoding, line_end):
    monkeypatch.setattr(table_file, "book_from", None)
    data = as_csv(rows_of("items", MOST + 1)).decode().replace("\n", line_end).encode(encoding)
    with pytest.raises(ValueError, match="2,501 rows"):
        taken(tmp_path, "items", "csv", data)


def test_rows_that_are_left_out_do_not_count(tmp_path, low_limits):
    fleet = [["Name", "Count", "Capacity (MW)", "FOR"], *([f"G{i}", int(i < 2000), 50, 0.02] for i in range(5000))]
    assert len(taken(tmp_path, "machines", "csv", as_csv(fleet))) == 2000
    headings, *rows = rows_of("events", 2 * MOST)
    events = [[*headings, "Status"], *([*row, "Active" if i < MOST else "Cancelled"] for i, row in enumerate(rows))]
    assert len(taken(tmp_path, "events", "csv", as_csv(events))) == MOST


def versioned(rows, events, status="Active"):
    """A log in which the rows are the versions of this many events. The first event's last row has the status."""
    headings, *rows = rows_of("events", rows)
    numbered = [["U1", *row[1:], i % events, i // events, "Active"] for i, row in enumerate(rows)]
    numbered[(len(rows) - 1) // events * events][-1] = status
    return as_csv([[*headings, "Event ID", "Version", "Status"], *numbered])


def test_only_the_current_versions_count_towards_the_limit(tmp_path, monkeypatch, low_limits):
    assert len(taken(tmp_path, "events", "csv", versioned(2 * MOST, MOST))) == MOST
    assert len(taken(tmp_path, "events", "csv", versioned(2 * MOST, MOST + 1, "Cancelled"))) == MOST
    monkeypatch.setattr(table_file, "book_from", None)
    with pytest.raises(ValueError, match="more events than the limit for this table, which is 2,500"):
        taken(tmp_path, "events", "csv", versioned(2 * MOST, MOST + 1))


@pytest.mark.parametrize("form", FORMS)
def test_a_cancelled_row_in_the_middle_of_a_long_log_does_not_count(tmp_path, monkeypatch, low_limits, form):
    def log_with(status):
        headings, *rows = rows_of("events", MOST + 1)
        rows = [[*row, status if i == 2300 else "Active"] for i, row in enumerate(rows)]
        return FORMS[form]([[*headings, "Status"], *rows])

    assert len(taken(tmp_path, "events", form, log_with("Withdrawn "))) == MOST
    if form == "csv":
        monkeypatch.setattr(table_file, "book_from", None)
    with pytest.raises(ValueError, match="limit for this table, which is 2,500"):
        taken(tmp_path, "events", form, log_with("Active"))


def test_too_many_units_are_refused_before_the_dates_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "DateColumns", None)
    monkeypatch.setattr(table_file, "QUICKLY_READ_BYTES", 2**30)
    headings, *rows = rows_of("events", 5001)
    with pytest.raises(ValueError, match="there are 5,001, and the limit is 5,000 units"):
        taken(tmp_path, "events", "csv", as_csv([headings, *([f"U{i}", *row[1:]] for i, row in enumerate(rows))]))


def test_one_line_too_many_is_refused_before_any_value_is_read(monkeypatch):
    monkeypatch.setattr("reliagui.files.importers.rows.reader.RowParser", None)
    with pytest.raises(TooLarge, match="10,000 lines"):
        read_lines(book_from(as_csv(rows_of("lines", 10_001))), Answers())


def test_a_register_at_its_limit_is_taken_whole():
    book = book_from(as_csv(dressed(rows_of("lines", 10_000))))
    assert len(read_lines(book, Answers()).checked()) == 10_000


def test_too_many_cells_are_refused_before_they_are_split(monkeypatch):
    monkeypatch.setattr("csv.reader", None)
    with pytest.raises(TooLarge, match="30,000,000 cells"):
        text.split_text(("," * 999 + "\n") * 30_001, ",")


def test_a_load_with_a_day_in_each_row_is_refused_by_its_steps(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "book_from", None)
    rows = [["Date", *(f"HE{hour}" for hour in range(1, 25))], *[["2024-01-15", *[9] * 24]] * 83_334]
    with pytest.raises(ValueError, match="2,000,016 steps, and the limit is 2,000,000"):
        taken(tmp_path, "load", "csv", as_csv(rows))


def test_the_real_limit_of_a_load(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "book_from", None)
    (path := tmp_path / "load.csv").write_text("Load (MW)\n" + "100\n" * 2_000_001)
    status, _, err = run(capsys, example("station", "Three").path, "--load", path)
    assert (status, "2,000,001 rows of data, and the limit is 2,000,000 rows" in err) == (2, True)


@pytest.mark.parametrize("inline", [True, False])
@pytest.mark.parametrize(("kind", "key", "limit"), list(limited_lists()))
def test_a_long_list_is_refused_before_the_study_file_is_parsed(
    capsys, tmp_path, monkeypatch, kind, key, limit, inline
):
    monkeypatch.setattr(study_file, "parse", None)
    monkeypatch.setattr(opening, "QUICKLY_PARSED_BYTES", 0)
    (path := tmp_path / "long.relia").write_text(study_text(kind, key, limit.most + 1, inline))
    cause = f"there are {limit.most + 1:,}, and the limit is {limit.most:,} {limit.noun}; {limit.advice}"
    assert run(capsys, path) == (2, "", f'{path}: {kind} "Long", {key}: {cause}\n')
    with pytest.raises(ValueError, match=cause):
        reliagui.load(path)
    assert long_lists.check_lengths(study_text(kind, key, limit.most, inline).encode()) is None


@pytest.mark.parametrize(
    "row",
    [
        '{ name = "a } b { c" },',
        r"""{ name = "say \"{\" \\", label = 'it is "{' },""",
        """{ name = "it's" }, # it's { not ] a row\n""",
        '{ failure = { value = "v" }, overhaul_weeks = [1, 2] },\n',
        '{ name = """one\n[[station.machines]]\n{ two""" },\n',
    ],
)
def test_only_the_rows_of_a_list_are_counted(row):
    def station(count):
        return f'format = 1\n[[station]]\nname = "S"\nmachines = [{row * count}]\ncosts = {{}}\nother = [{{}}]\n'

    assert len(tomllib.loads(station(2000))["station"][0]["machines"]) == 2000
    long_lists.check_lengths((station(2000) + station(2000)).encode())
    with pytest.raises(TooLarge, match="there are 2,001"):
        long_lists.check_lengths(station(2001).encode())


def test_a_file_with_a_case_past_its_limit_still_opens_and_solves_its_other_cases(capsys, tmp_path):
    stations = [{"name": "Long", "machines": [machine()] * 5000}, {"name": "Short", "machines": [machine()]}]
    (path := tmp_path / "a.relia").write_bytes(study_file.serialise({"station": stations}))
    assert opening.open_paths([path]).content == {"station": stations}
    assert run(capsys, path, "--case", "Short", "--json")[0] == 0
    assert "there are 5,000, and the limit is 2,000 machines" in run(capsys, path, "--case", "Long")[2]


def test_every_list_that_can_be_imported_in_bulk_has_a_limit():
    keys = {key for _, key, _ in limited_lists()}
    assert keys >= {"machines", "load", "lines", "states", "events", "units", "items"}
