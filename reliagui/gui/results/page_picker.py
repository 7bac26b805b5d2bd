"""Tabs for the groups of a report's pages, and buttons for the pages of the chosen group."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QTabBar, QToolButton, QWidget

from reliagui.gui.widgets.basic import clear, column, panel, row
from reliagui.report.model import Page


class PagePicker(QWidget):
    picked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self._groups: dict[str, list[str]] = {}
        self._last_in_group: dict[str, str] = {}
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.setAccessibleName("Result pages")
        self.buttons = QButtonGroup(self)
        self._button_row = row(spacing=2)
        self._button_panel = panel(row(self._button_row, None))
        self.setLayout(column(self.tabs, self._button_panel, spacing=3))
        self.tabs.currentChanged.connect(self._on_tab)
        self.buttons.buttonClicked.connect(lambda clicked: self.choose(clicked.text()))

    def offer(self, pages: Sequence[Page], title: str) -> None:
        groups: dict[str, list[str]] = {}
        for page in pages:
            groups.setdefault(page.group, []).append(page.title)
        if groups != self._groups:
            self._groups = groups
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for group in groups:
                self.tabs.addTab(group)
            self.tabs.blockSignals(False)
        self._show(title)

    def choose(self, title: str) -> None:
        if title != self.title:
            self._show(title)
            self.picked.emit()

    def _on_tab(self, index: int) -> None:
        group, titles = list(self._groups.items())[index]
        last = self._last_in_group.get(group, "")
        self.choose(last if last in titles else titles[0])

    def _show(self, title: str) -> None:
        self.title = title
        index, group = next(
            ((i, group) for i, group in enumerate(self._groups) if title in self._groups[group]), (-1, "")
        )
        self._last_in_group[group] = title
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(index)
        self.tabs.blockSignals(False)
        titles = self._groups.get(group, [])
        if titles != [made.text() for made in self.buttons.buttons()]:
            for old in self.buttons.buttons():
                self.buttons.removeButton(old)
            clear(self._button_row)
            for text in titles:
                made = QToolButton()
                made.setText(text)
                made.setCheckable(True)
                made.setAutoRaise(True)
                self.buttons.addButton(made)
                self._button_row.addWidget(made)
        for choice in self.buttons.buttons():
            choice.setChecked(choice.text() == title)
        self._button_panel.setVisible(len(titles) > 1)
