"""What an export will hold, worked out in the background: the pages of a PDF, or the sheets of a workbook."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from reliagui.core.formatting import counted, whole_percent
from reliagui.core.problems import Refusal
from reliagui.gui.document.runner import Job, Runner, Work
from reliagui.gui.widgets.basic import Label, column

if TYPE_CHECKING:
    from reliagui.report.pdf.document import Pages

_PAGE_WIDTH, _MAX_PAGES = 500, 40


class Preview(QWidget):
    """A list that fills with pages or with names of sheets, under a line that says how many there are."""

    def __init__(self) -> None:
        super().__init__()
        self.runner = Runner(self)
        self.status = Label(tone="muted", wrap=True)
        self.items = QListWidget()
        self.items.setAccessibleName("Preview")
        self.items.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.items.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.items.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.items.verticalScrollBar().setSingleStep(30)
        self.setLayout(column(self.status, self.items))
        self._progress_timer = QTimer(self, interval=300)
        self._progress_timer.timeout.connect(self._show_progress)

    def show_nothing(self, reason: str) -> None:
        self.runner.drop()
        self.items.clear()
        self.status.say(reason)

    def show_pages(self, lay_out: Callable[[], "Pages"]) -> None:
        """Call `lay_out` in the background, and show each page as soon as it is painted."""
        ratio = self.devicePixelRatioF()
        self.items.setMinimumWidth(_PAGE_WIDTH + 40)
        self.items.setSpacing(6)
        self.items.setIconSize(QSize(_PAGE_WIDTH, 2 * _PAGE_WIDTH))
        self.items.setStyleSheet("QListWidget { background: #7d858e; }")

        def work() -> Iterator[Callable[[], None]]:
            pages = lay_out()
            status = counted(len(pages), "page")
            if len(pages) > _MAX_PAGES:
                status = f"{status}, of which the first {_MAX_PAGES} are shown"
            for index in range(min(len(pages), _MAX_PAGES)):
                image = pages.picture(index, round(_PAGE_WIDTH * ratio))
                image.setDevicePixelRatio(ratio)
                if not index:
                    yield partial(self._clear_and_say, status)
                yield partial(self._add_page, image)

        self._start(work)

    def show_sheets(self, names_of: Callable[[], list[str]]) -> None:
        def work() -> Iterator[Callable[[], None]]:
            names = names_of()
            yield partial(self._clear_and_say, counted(len(names), "sheet"))
            yield partial(self.items.addItems, names)

        self._start(work)

    def _start(self, work: Work) -> None:
        """Run `work` in the background. Progress is shown until the first result arrives or the job ends.

        `work` must not touch a widget. It yields functions, which the runner calls on the GUI thread.
        """
        self.status.say("Working…")
        self.runner.start(Job(work, self._ended))
        self._progress_timer.start()

    def _show_progress(self) -> None:
        if not (job := self.runner.job):
            self._progress_timer.stop()
        elif job.activity:
            self.status.say(f"{job.activity}…" + (f" {whole_percent(job.fraction)}" if job.fraction else ""))

    def _clear_and_say(self, status: str) -> None:
        self._progress_timer.stop()
        self.items.clear()
        self.status.say(status)

    def _add_page(self, image: QImage) -> None:
        item = QListWidgetItem(QIcon(QPixmap.fromImage(image)), "")
        item.setData(Qt.ItemDataRole.AccessibleTextRole, f"Page {self.items.count() + 1}")
        self.items.addItem(item)

    def _ended(self, outcome: BaseException | None) -> None:
        if isinstance(outcome, Refusal):
            problems = "".join(f"\n{problem}." for problem in outcome.problems[:4])
            self._clear_and_say(f"This cannot be exported yet. Put it right, or untick the case.{problems}")
        elif outcome:
            raise outcome
