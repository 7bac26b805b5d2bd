from collections.abc import Sequence
from typing import Any

from reliagui.report.model import Column, Style, Table
from reliagui.studies.base import Measure, Result


def figure_table(title: str, measures: Sequence[Measure], result: Result[Any]) -> Table:
    """Key figures, each with its unit and its definition."""
    columns = [Column("Figure", Style.TEXT), Column("Value"), Column("Unit", Style.TEXT), Column("Meaning", Style.TEXT)]
    rows = [[measure.label, measure.of(result), measure.unit, measure.help] for measure in measures]
    return Table(title, columns, rows, row_styles=[measure.style for measure in measures])
