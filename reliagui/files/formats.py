"""The kinds of file that can be opened, and how another kind is told from a damaged study file."""

import re
from pathlib import Path

from reliagui.files.disk import marked_encoding

TABLE_FILES = "*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods"
"""The filter for tables in a file dialog."""
WHAT_OPENS = (
    "What can be opened is a study file (.relia), a table of machines, outages or lives "
    "(.csv, .tsv, .txt, .xlsx, .xlsm, .xls or .ods) or an Open-PSA fault tree (.xml or .opsa)"
)
_STUDY_LINE = re.compile(r"^\s*(format\s*=\s*\S{1,5}\s*(#.*)?$|\[\[[a-z_]+\]\])", re.MULTILINE)


def is_meant_as_study(path: Path, data: bytes) -> bool:
    """Return whether a file that cannot be parsed is a damaged study file, and not a file of another format."""
    text = data[:100_000].decode(marked_encoding(data) or "utf-8", errors="replace")
    return path.suffix.lower() in (".relia", ".toml") or bool(_STUDY_LINE.search(text))
