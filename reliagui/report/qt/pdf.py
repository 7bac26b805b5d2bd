"""Reports as a PDF in which text, charts and diagrams are all vectors."""

import math
import os
import re
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QRectF
from PySide6.QtGui import QGuiApplication, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgRenderer

from reliagui.problems import Problem
from reliagui.progress import checkpoint
from reliagui.report.diagram import Diagram
from reliagui.report.figure import chart_image
from reliagui.report.gantt import Gantt
from reliagui.report.gantt_figure import gantt_image, least_height
from reliagui.report.model import Block, Chart, Cover, KeyFigure, Note, Report, Table
from reliagui.report.palette import LIGHT
from reliagui.report.qt.drawing import font_family, paint_diagram
from reliagui.report.qt.paper import Paper, broken, text_width, write

_MARGIN, _FOOT = 68, 20
_DOTS_PER_INCH = 960
_RESULT_ROWS, _INPUT_ROWS = 50, 2000
_SMALLEST_SCALE, _MOST_TILES = 0.5, 8
_applications: list[QGuiApplication] = []


def as_pdf(cover: Cover, reports: Sequence[Report], paper_size: str = "A4") -> bytes:
    if QGuiApplication.instance() is None:
        _applications.append(QGuiApplication(["reliagui", *(["-platform", "offscreen"] if os.name != "nt" else [])]))
    font_family()
    size = QPageSize(QPageSize.PageSizeId.Letter if paper_size.lower() == "letter" else QPageSize.PageSizeId.A4)
    sheet = size.sizePixels(96)
    paper = Paper(sheet.width() - 2 * _MARGIN, sheet.height() - 2 * _MARGIN - _FOOT)
    paper.text(cover.title, 24, bold=True, after=2)
    paper.text(cover.byline, 11, LIGHT.muted)
    paper.fill(paper.space(2), LIGHT.tone(0))
    if len(reports) > 1:
        _overview(paper, reports)
    for report in reports:
        if len(reports) > 1:
            paper.new_page()
        _report(paper, report)

    output = QBuffer()
    output.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(output)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_DOTS_PER_INCH)
    writer.setTitle(cover.title)
    writer.setCreator(cover.program)
    with QPainter(writer) as painter:
        painter.scale(_DOTS_PER_INCH / 96, _DOTS_PER_INCH / 96)
        painter.translate(_MARGIN, _MARGIN)
        for number, strokes in enumerate(paper.pages, 1):
            if number > 1:
                writer.newPage()
            for stroke in strokes:
                checkpoint("Writing the PDF", number / len(paper.pages))
                stroke(painter)
            foot = QRectF(0, paper.height + _FOOT, paper.width, 14)
            write(painter, foot, f"{broken(cover.title, paper.width - 240, 9)[0]}  ·  {cover.program}", 9, LIGHT.muted)
            write(painter, foot, f"Page {number} of {len(paper.pages)}", 9, LIGHT.muted, right=True)
    return bytes(output.data().data())


def _overview(paper: Paper, reports: Sequence[Report]) -> None:
    paper.heading("Summary", 16, 60)
    for report in reports:
        paper.heading(f"{report.subject}: {report.title}", 12, 40)
        paper.text("; ".join(f"{figure.text} {figure.label}{figure.band_aside}" for figure in report.figures), 11)


def _report(paper: Paper, report: Report) -> None:
    paper.heading(f"{report.subject}: {report.title}", 18, 100)
    _key_figures(paper, report.figures)
    if report.band_note:
        paper.text(f"Under the key figures: {report.band_note}.", 10, LIGHT.muted)
    for finding in report.findings():
        _block(paper, finding)
    if report.picture:
        _diagram(paper, report.picture())
    paper.heading("Inputs", 15, 200)
    for table in report.inputs():
        paper.table(table, _INPUT_ROWS)
    for page in report.pages:
        checkpoint(f"Writing {page.title}")
        blocks = [block for block in page.blocks() if not (isinstance(block, Note) and block.window_only)]
        if page is report.pages[0]:
            tall = (_gantt_height(block) + 40 for block in blocks[:1] if isinstance(block, Gantt))
            paper.heading("Results", 15, next(tall, 340))
        if blocks and all(isinstance(block, Note | Problem) for block in blocks):
            paper.heading(page.title, 12, 40)
        for block in blocks:
            _block(paper, block)
    paper.heading("Method and assumptions", 15, 60)
    for text in report.method:
        paper.text(text, 11)


def _key_figures(paper: Paper, figures: Sequence[KeyFigure]) -> None:
    extra = 15 * any(figure.band for figure in figures)
    box, width = paper.space(68 + extra), paper.width / max(3, len(figures))
    paper.fill(box, "#f0f4f8")
    pixels = next((p for p in range(20, 8, -1) if all(text_width(f.text, p, True) < width - 16 for f in figures)), 8)
    for position, figure in enumerate(figures):
        left = position * width + 10
        paper.put(QRectF(left, box.top() + 8, width, 26), figure.text, pixels, bold=True)
        if figure.band:
            size = next((p for p in (11, 10, 9, 8) if text_width(figure.band_text, p) < width - 12), 7)
            paper.put(QRectF(left, box.top() + 33, width, 15), figure.band_text, size)
        for number, line in enumerate(broken(figure.label, width - 16, 10)[:2]):
            paper.put(QRectF(left, box.top() + 35 + extra + 13 * number, width, 13), line, 10, LIGHT.muted)
    paper.y += 10


def _block(paper: Paper, block: Block) -> None:
    if isinstance(block, Table):
        paper.table(block, _INPUT_ROWS if block.is_work_list else _RESULT_ROWS)
    elif isinstance(block, Chart):
        height = max(150, 70 + 22 * len(block.categories)) if block.categories else 250
        paper.heading(block.title, 12, height)
        # Drawn a little larger and scaled down, so that its type matches that of the tables.
        image = chart_image(block, "svg", (paper.width / 84, height / 84))
        paper.draw(partial(_paint_chart, image, paper.space(height)))
    elif isinstance(block, Gantt):
        height = _gantt_height(block)
        paper.heading(block.title, 12, height)
        image = gantt_image(block, "svg", (paper.width / 84, height / 84))
        paper.draw(partial(_paint_chart, image, paper.space(height)))
    elif isinstance(block, Diagram):
        _diagram(paper, block)
    elif isinstance(block, Note) and block.passed is not None:
        paper.text(block.text, colour=LIGHT.ink if block.passed else LIGHT.error, bold=True)
    elif isinstance(block, Note):
        paper.text(block.text, colour=LIGHT.warning if block.warning else LIGHT.ink)
    else:
        paper.text(str(block), colour=LIGHT.warning)


def _gantt_height(gantt: Gantt) -> int:
    return min(700, 30 + round(1.6 * least_height(gantt)))


def _paint_chart(image: bytes, box: QRectF, painter: QPainter) -> None:
    # The space is a glyph without an outline, which Qt would complain of.
    for glyph in re.findall(rb'<path id="([^"]+)" (?:d="\s*" )?transform=', image):
        image = re.sub(rb'<(?:path id="|use xlink:href="#)%s"[^>]*/>' % re.escape(glyph), b"", image)
    QSvgRenderer(QByteArray(image)).render(painter, box)


def _diagram(paper: Paper, diagram: Diagram) -> None:
    left, top, width, height = diagram.bounds()
    room = paper.height - 100
    scale = max(_SMALLEST_SCALE, min(0.9, paper.width / width, room / height))
    across, down = math.ceil(width * scale / paper.width - 1e-9), math.ceil(height * scale / room - 1e-9)
    if not diagram.shapes or across * down > _MOST_TILES:
        paper.heading(diagram.title, 12, 20)
        paper.text("It is too large for these pages. The window can save it as a drawing.", 10, LIGHT.muted)
        return
    for tile in range(across * down):
        part = f", row {tile // across + 1} of {down}, column {tile % across + 1} of {across}" * (across * down > 1)
        paper.heading(diagram.title + part, 12, min(room, height * scale))
        box = paper.space(min(room, height * scale))
        indent = max(0, paper.width - width * scale) / 2
        corner = (left + (tile % across * paper.width - indent) / scale, top + tile // across * room / scale)
        paper.draw(partial(_paint_tile, diagram, box, corner, scale))
    if diagram.note:
        paper.text(diagram.note, 10, LIGHT.muted)


def _paint_tile(diagram: Diagram, box: QRectF, corner: tuple[float, float], scale: float, painter: QPainter) -> None:
    painter.save()
    painter.setClipRect(box)
    painter.translate(box.topLeft())
    painter.scale(scale, scale)
    painter.translate(-corner[0], -corner[1])
    paint_diagram(painter, diagram, LIGHT, visible=QRectF(*corner, box.width() / scale, box.height() / scale))
    painter.restore()
