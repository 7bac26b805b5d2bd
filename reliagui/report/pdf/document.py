"""Paints a dossier as numbered pages: a PDF that is all vectors, or pictures for a preview."""

import os

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPainter, QPdfWriter

from reliagui.core.progress import checkpoint
from reliagui.report.diagrams.painter import font_family
from reliagui.report.dossier import Dossier
from reliagui.report.palette import LIGHT
from reliagui.report.pdf.chapters import laid_out
from reliagui.report.pdf.paper import SMALL, broken, write

_MARGIN, _FOOT = 60, 22
"""The margin and the height of the footer, in pixels at 96 to the inch."""
_DOTS_PER_INCH = 960
_applications: list[QGuiApplication] = []
"""Keeps alive the application that Qt needs for fonts, when there is no window."""


class Pages:
    """The pages of a document. They are laid out once, and can then be painted as a PDF and as pictures."""

    def __init__(self, dossier: Dossier, paper_size: str = "A4") -> None:
        if QGuiApplication.instance() is None:
            _applications.append(
                QGuiApplication(["reliagui"] if os.name == "nt" else ["reliagui", "-platform", "offscreen"])
            )
        font_family()
        sizes = QPageSize.PageSizeId
        self._cover, self._size = dossier.cover, QPageSize(sizes.Letter if paper_size.lower() == "letter" else sizes.A4)
        self._sheet = self._size.sizePixels(96)
        self._width, self._height = self._sheet.width() - 2 * _MARGIN, self._sheet.height() - 2 * _MARGIN - _FOOT
        papers = laid_out(dossier, self._width, self._height)
        self._pages = [(page, paper.subject) for paper in papers for page in paper.pages]
        """For each page, its strokes and the name of the case for its footer."""

    def __len__(self) -> int:
        return len(self._pages)

    def as_pdf(self) -> bytes:
        output = QBuffer()
        output.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(output)
        writer.setPageSize(self._size)
        writer.setPageMargins(QMarginsF())
        writer.setResolution(_DOTS_PER_INCH)
        writer.setTitle(self._cover.title)
        writer.setCreator(self._cover.program)
        with QPainter(writer) as painter:
            for index in range(len(self)):
                if index:
                    writer.newPage()
                self._paint(painter, index, _DOTS_PER_INCH / 96)
        return bytes(output.data().data())

    def picture(self, index: int, pixels_wide: int) -> QImage:
        """Return one page as an image, for the preview."""
        scale = pixels_wide / self._sheet.width()
        image = QImage(pixels_wide, round(self._sheet.height() * scale), QImage.Format.Format_RGB32)
        image.fill(LIGHT.paper)
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint(painter, index, scale)
        return image

    def _paint(self, painter: QPainter, index: int, scale: float) -> None:
        painter.resetTransform()
        painter.scale(scale, scale)
        painter.translate(_MARGIN, _MARGIN)
        strokes, subject = self._pages[index]
        for stroke in strokes:
            checkpoint("Drawing the pages", (index + 1) / len(self))
            stroke(painter)
        foot = QRectF(0, self._height + _FOOT + 8, self._width, 14)
        title = broken("  ·  ".join(filter(None, [subject, self._cover.title])), self._width - 240, SMALL)[0]
        write(painter, foot, f"{title}  ·  {self._cover.program}", SMALL, LIGHT.muted)
        write(painter, foot, f"Page {index + 1} of {len(self)}", SMALL, LIGHT.muted, right=True)
