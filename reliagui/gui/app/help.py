"""The manual and the validation, both offline."""

import re
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from reliagui.bundled import MANUAL
from reliagui.files.validation import recompute, validation_report
from reliagui.gui.results.headline import Headline
from reliagui.gui.results.page_picker import PagePicker
from reliagui.gui.results.page_view import Messages, PageView
from reliagui.gui.widgets.basic import column, row
from reliagui.gui.widgets.theme import current_theme
from reliagui.gui.widgets.waiting import wait_for
from reliagui.report.model import Note, Page, Report

_PICTURE_WIDTH = 760


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenExternalLinks(True)
        self.sourceChanged.connect(self._space_out)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        ratio = self.devicePixelRatioF()
        image = QImage(str(MANUAL / "images" / QUrl(name).fileName()))
        image = image.scaledToWidth(
            round(min(image.width(), _PICTURE_WIDTH) * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image

    def _space_out(self) -> None:
        """Qt sets Markdown very tight."""
        document = self.document()
        document.setDocumentMargin(16)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(4)
                look.setBorderCollapse(True)
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                look.setBorderBrush(QColor(current_theme().grid))
                table.setFormat(look)
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() > 1:
                spaced = block.blockFormat()
                spaced.setTopMargin(16)
                QTextCursor(block).setBlockFormat(spaced)
            block = block.next()


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("ReliaGUI manual")
        links = re.findall(r"\[([^]]+)]\(([\w-]+\.md)\)", (MANUAL / "index.md").read_text(encoding="utf-8"))
        self._pages = [page for _, page in links]
        self.contents, self.reader = QListWidget(), _Reader()
        self.contents.addItems([title for title, _ in links])
        self.contents.setFixedWidth(210)
        self.contents.currentRowChanged.connect(lambda number: self.turn_to(self._pages[number]))
        self.reader.sourceChanged.connect(self._follow)
        self.setLayout(row(self.contents, self.reader, margin=6))
        self.resize(1060, 680)

    def turn_to(self, page: str) -> None:
        self.reader.setSource(QUrl.fromLocalFile(MANUAL / page), QTextDocument.ResourceType.MarkdownResource)

    def _follow(self, source: QUrl) -> None:
        self.contents.blockSignals(True)
        self.contents.setCurrentRow(self._pages.index(source.fileName()) if source.fileName() in self._pages else -1)
        self.contents.blockSignals(False)


def show_manual(window: QWidget, page: str) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.turn_to(page)
    manual.show()
    manual.raise_()
    manual.activateWindow()


class Validation(QDialog):
    def __init__(self, parent: QWidget, report: Report) -> None:
        super().__init__(parent)
        self.setWindowTitle("Validation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        pages = [*report.pages, Page("Sources", "Sources", lambda: [Note(text) for text in report.method])]
        self._pages = {page.title: page for page in pages}
        self.headline, findings, self.page = Headline(), Messages(), PageView()
        self.picker = PagePicker(self.page)
        layout = column(self.headline, findings, self.picker, margin=10)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.resize(1060, 640)
        self.headline.show_figures(report.figures)
        findings.show_messages(report.findings())
        self.picker.offer(pages, pages[0].title)
        self.picker.picked.connect(self._turn)
        self._turn()

    def _turn(self) -> None:
        self.page.show_blocks(self._pages[self.picker.title].blocks())


def show_validation(window: QWidget) -> None:
    if report := wait_for(
        window, "Recomputing", lambda: validation_report(recompute()), "The validation could not run."
    ):
        Validation(window, report).show()
