"""Load tables for tests."""

import datetime
import io

import openpyxl

from reliagui.files.importers.load.reader import read_load
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from


def read(data, **answers):
    return read_load(book_from(data if isinstance(data, bytes) else data.encode()), Answers(**answers))


def stamped(hours, values=None, form="%Y-%m-%d %H:%M", start="2031-01-31 22:00", heading="Time,Load (MW)"):
    """A row at each of these hours after the start."""
    first, hours = datetime.datetime.fromisoformat(start), list(hours)
    rows = zip(hours, values or [9] * len(hours), strict=True)
    return "\n".join([heading, *(f"{first + datetime.timedelta(hours=hour):{form}},{mw}" for hour, mw in rows)])


def xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(output := io.BytesIO())
    return output.getvalue()
