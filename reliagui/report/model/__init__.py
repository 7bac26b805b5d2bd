"""What a report is. A kind of study says once what to show, and the window and the exports each render that.

A `Report` has a verdict, key figures, findings, assumptions and pages. A `Page` has blocks: notes, tables and pictures.
Every string in a report is plain text, never markup. Code outside this package imports these names from here.
"""

from reliagui.report.model.charts import Axis, Chart, LabelledBars, Mark, Series, end_labels_of, time_axis
from reliagui.report.model.figures import Abridged, Cell, KeyFigure, Style, Written, with_unit
from reliagui.report.model.notes import (
    AT_THE_MEDIANS,
    Conclusion,
    Note,
    as_paragraph,
    doubted,
    in_paragraphs,
    with_unsure_cases,
)
from reliagui.report.model.pages import (
    ALL_BANDS_PAGE,
    ALL_PICTURES,
    UNCERTAINTY_PAGE,
    WHAT_IF_PAGE,
    WHAT_MATTERS_PAGE,
    Block,
    Cover,
    Deferred,
    Page,
    Picture,
    PictureKinds,
    Report,
    Role,
    deferred,
    page_named,
)
from reliagui.report.model.tables import CASES_COMPARED, Column, Numbers, OnDemand, Table, rows_of

__all__ = [
    "ALL_BANDS_PAGE",
    "ALL_PICTURES",
    "AT_THE_MEDIANS",
    "CASES_COMPARED",
    "UNCERTAINTY_PAGE",
    "WHAT_IF_PAGE",
    "WHAT_MATTERS_PAGE",
    "Abridged",
    "Axis",
    "Block",
    "Cell",
    "Chart",
    "Column",
    "Conclusion",
    "Cover",
    "Deferred",
    "KeyFigure",
    "LabelledBars",
    "Mark",
    "Note",
    "Numbers",
    "OnDemand",
    "Page",
    "Picture",
    "PictureKinds",
    "Report",
    "Role",
    "Series",
    "Style",
    "Table",
    "Written",
    "as_paragraph",
    "deferred",
    "doubted",
    "end_labels_of",
    "in_paragraphs",
    "page_named",
    "rows_of",
    "time_axis",
    "with_unit",
    "with_unsure_cases",
]
