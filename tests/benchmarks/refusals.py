import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from reliagui.files import study_file
from tests.benchmarks.measuring import ROOT, verdict
from tests.helpers import example
from tests.long_tables import FORMS, limited_lists, rows_of, study_text
from tests.test_limits import TOO_LARGE

TARGET_S = 2
_TABLE_ROWS = {"machines": 100_000, "lines": 100_000, "events": 500_001, "items": 200_001, "load": 2_000_001}


def _clock():
    """The CPU time of finished commands. Windows does not tell it, so there it is the wall time."""
    return time.perf_counter() if os.name == "nt" else sum(os.times()[2:4])


def _refusal(what, name, data, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_bytes(data)
        start = _clock()
        done = subprocess.run(
            [sys.executable, "-m", "reliagui", "run", "--json", *arguments, path], cwd=ROOT, capture_output=True
        )
        spent = _clock() - start
    assert done.returncode == 2 and b"limit" in done.stderr, done.stderr
    return f"{what}: {spent:.2g} s with start-up (at most {TARGET_S}: {verdict(spent <= TARGET_S)})"


def _logs_that_a_count_of_rows_cannot_refuse():
    headings, *rows = rows_of("events", _TABLE_ROWS["events"])
    yield "500,001 events with a status", [[*headings, "Status"], *([*row, "Active"] for row in rows)]
    yield "500,001 events with versions", [[*headings, "ID", "Version"], *([*row, i, 1] for i, row in enumerate(rows))]
    yield "100,000 units", [headings, *([f"U{i}", *row[1:]] for i, row in enumerate(rows[:100_000]))]


def past_each_limit():
    for name, rows in _logs_that_a_count_of_rows_cannot_refuse():
        yield _refusal(f"{name}, as csv", "a.csv", FORMS["csv"](rows))
    for table, count in _TABLE_ROWS.items():
        rows = rows_of(table, count)
        arguments = [example("station", "Three").path, "--load"] if table == "load" else []
        for form, written in FORMS.items():
            yield _refusal(f"{table}, {count:,} rows of {form}", f"a.{form}", written(rows), *arguments)
    for kind, key, limit in limited_lists():
        count = max(limit.most + 1, 100_000)
        text = study_text(kind, key, count)
        yield _refusal(f"{key}, {count:,} in a study file", "a.relia", text.encode())
    for name, (kind, raw, _) in TOO_LARGE.items():
        data = study_file.serialise({kind: [{"name": "case", **raw()}]})
        yield _refusal(f"{name}, just past its limit in a study file", "a.relia", data)
