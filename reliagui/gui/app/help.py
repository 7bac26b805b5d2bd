"""The windows of the Help menu: the manual with its search, and the validation. Both work offline."""

import re
from typing import Any

from PySide6.QtCore import QRegularExpression, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QIcon,
    QImage,
    QKeySequence,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QTextEdit, QWidget

from reliagui.bundled import MANUAL
from reliagui.core.formatting import counted
from reliagui.files.validation import recompute, validation_report
from reliagui.gui.app.manual_search import ManualSection, search, word_start
from reliagui.gui.results.headline import Headline
from reliagui.gui.results.page_picker import PagePicker
from reliagui.gui.results.page_view import Messages, PageView
from reliagui.gui.widgets.basic import Label, action, column, panel, row
from reliagui.gui.widgets.icons import Icon, give_icon
from reliagui.gui.widgets.theme import current_theme
from reliagui.gui.widgets.waiting import wait_for
from reliagui.report.diagrams.painter import blend
from reliagui.report.model import Note, Page, Report
from reliagui.report.palette import ORANGE

_PICTURE_WIDTH = 760


class _ManualBrowser(QTextBrowser):
    """Shows one Markdown page of the manual."""

    def __init__(self) -> None:
        super().__init__()
        self.setOpenExternalLinks(True)
        self.sourceChanged.connect(self._add_spacing)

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

    def highlight(self, words: list[str], heading: str) -> None:
        """Mark the words on the whole page, and scroll to the first of them under `heading`."""
        document, marks = self.document(), []
        pattern = QRegularExpression("|".join(map(word_start, words)))
        found = document.find(pattern, 0)
        while not found.isNull():
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = found, QTextCharFormat()
            mark.format.setBackground(blend(current_theme().paper, current_theme().tone(ORANGE), 0.45))
            marks.append(mark)
            found = document.find(pattern, found)
        self.setExtraSelections(marks)
        block = document.begin()
        while block.isValid() and not (block.blockFormat().headingLevel() and block.text() == heading):
            block = block.next()
        start = QTextCursor(block) if block.isValid() else QTextCursor(document)
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() + self.cursorRect(start).top() - 8)
        first = document.find(pattern, start)
        if not first.isNull() and self.cursorRect(first).bottom() > self.viewport().height():
            bar.setValue(bar.value() + self.cursorRect(first).top() - self.viewport().height() // 2)

    def _add_spacing(self) -> None:
        """Add margins to headings and tables, which Qt sets very close together."""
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


class ManualWindow(QDialog):
    """The manual, with its list of pages and a search box."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("ReliaGUI manual")
        links = re.findall(r"\[([^]]+)]\(([\w-]+\.md)\)", (MANUAL / "index.md").read_text(encoding="utf-8"))
        self._pages = [page for _, page in links]
        self.contents, self.reader = QListWidget(), _ManualBrowser()
        self.contents.addItems([title for title, _ in links])
        self.query, self.hits = QLineEdit(placeholderText="Search", clearButtonEnabled=True), QListWidget()
        self.query.setAccessibleName("Search the manual")
        give_icon(self.query.addAction(QIcon(), QLineEdit.ActionPosition.LeadingPosition), Icon.SEARCH)
        self.hits.setAlternatingRowColors(True)
        self.hits.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hits.hide()
        self._found: list[ManualSection] = []
        self.count = Label(tone="muted", wrap=True)
        side = panel(column(self.query, self.contents, self.hits, self.count))
        side.setFixedWidth(230)
        self.setLayout(row(side, self.reader, margin=6))
        self.resize(min(1080, self.screen().availableGeometry().width()), 680)
        self.contents.currentRowChanged.connect(lambda number: self.turn_to(self._pages[number]))
        self.reader.sourceChanged.connect(self._select_page_in_contents)
        self.query.textChanged.connect(self._search)
        self.query.returnPressed.connect(self._next_hit)
        self.hits.currentRowChanged.connect(self._show_hit)
        self.addAction(action(self, "Search", self.start_search, QKeySequence.StandardKey.Find))

    def start_search(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def turn_to(self, page: str) -> None:
        self.reader.setSource(QUrl.fromLocalFile(MANUAL / page), QTextDocument.ResourceType.MarkdownResource)

    def _select_page_in_contents(self, source: QUrl) -> None:
        self.contents.blockSignals(True)
        self.contents.setCurrentRow(self._pages.index(source.fileName()) if source.fileName() in self._pages else -1)
        self.contents.blockSignals(False)

    def _search(self, query: str) -> None:
        is_searching = bool(query.strip())
        self.hits.clear()
        self._found = search(self._pages, query)
        for section in self._found:
            place = section.page_title if section.heading != section.page_title else "Introduction"
            self.hits.addItem(f"{section.heading}\n   {place}")
        self.contents.setVisible(not is_searching)
        self.hits.setVisible(is_searching)
        if self._found:
            self.count.say(counted(len(self._found), "section"))
        else:
            self.count.say("No section has all these words." if is_searching else "")
        self.reader.setExtraSelections([])
        self._next_hit()

    def _next_hit(self) -> None:
        if self._found:
            self.hits.setCurrentRow((self.hits.currentRow() + 1) % len(self._found))

    def _show_hit(self, number: int) -> None:
        if 0 <= number < len(self._found):
            self.turn_to(self._found[number].page)
            self.reader.highlight(self.query.text().split(), self._found[number].heading)


def show_manual(window: QWidget, page: str) -> ManualWindow:
    """Show a page in the manual's window, which is reused if it is already open."""
    manual = window.findChild(ManualWindow) or ManualWindow(window)
    manual.query.clear()
    manual.turn_to(page)
    manual.show()
    manual.raise_()
    manual.activateWindow()
    return manual


def search_manual(window: QWidget) -> None:
    show_manual(window, "index.md").start_search()


class ValidationWindow(QDialog):
    """Shows the published figures beside the figures that this machine computes."""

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
        findings.show_messages(report.conclusion().notes)
        self.picker.offer(pages, pages[0].title)
        self.picker.picked.connect(self._show_picked_page)
        self._show_picked_page()

    def _show_picked_page(self) -> None:
        self.page.show_blocks(self._pages[self.picker.title].blocks())


def show_validation(window: QWidget) -> None:
    if report := wait_for(
        window, "Recomputing", lambda: validation_report(recompute()), "The validation could not run."
    ):
        ValidationWindow(window, report).show()
