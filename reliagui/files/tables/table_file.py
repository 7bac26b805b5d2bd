"""A file that holds tables. One that is past a limit is refused before all its rows are read."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from reliagui.core.problems import TooLarge
from reliagui.files.disk import read_bytes
from reliagui.files.tables.cells import Book
from reliagui.files.tables.text import text_book, text_excerpt
from reliagui.files.tables.workbooks.book import is_workbook, is_zipped, workbook

QUICKLY_READ_BYTES = 2**17
"""A larger file is first checked by an excerpt."""


def book_from(data: bytes, encoding: str = "") -> Book:
    return workbook(data) if is_workbook(data) else text_book(data, encoding)


class TableFile:
    """Reads its file once, and keeps the cells for as long as the encoding stays the same."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._latest: tuple[str, Book] | None = None
        """The encoding that was last asked for, and the cells in that encoding."""

    @cached_property
    def _data(self) -> bytes:
        return read_bytes(self._path)

    def __call__(self, encoding: str = "") -> Book:
        """Return all its cells, in this encoding or else in the one that is recognised."""
        if not self._latest or self._latest[0] != encoding:
            self._latest = encoding, replace(book_from(self._data, encoding), file_name=self._path.name)
        return self._latest[1]

    def check_size(self, read: Callable[[Book], object], encoding: str = "") -> None:
        """Let the importer `read` an excerpt of a large file, so that it raises `TooLarge` for a table past its limit.

        Its result and any other error are ignored, because they may not hold for the whole table.
        """
        data = self._data
        if self._latest or len(data) < QUICKLY_READ_BYTES or (is_workbook(data) and not is_zipped(data)):
            return
        try:
            excerpt = workbook(data, as_excerpt=True) if is_zipped(data) else text_excerpt(data, encoding)
            if any(sheet.unread_rows for sheet in excerpt.sheets):
                read(excerpt)
        except TooLarge:
            raise
        except (ValueError, LookupError):
            return
