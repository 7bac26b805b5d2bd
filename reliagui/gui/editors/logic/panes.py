"""The parts of the editor around the diagram: the toolbar, the status line, and the tabs under the diagram."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabWidget, QToolBar, QToolButton, QWidget

from reliagui.core.formatting import listed
from reliagui.gui.document.case import Case
from reliagui.gui.widgets.basic import Label, Tone, tooltip
from reliagui.gui.widgets.icons import ICON_SIZE

_ADVICE = "Drag to move, Ctrl+drag to copy. Type to rename."
_EMPTY_ADVICE = "Nothing is drawn. Add something, or paste."
_FOLDED_ADVICE = "Double-click a triangle to open it."
STARTING_ADVICE = "The rate is only a start: type a name, Tab, and your own."


def toolbar_of(*sections: Sequence[QAction]) -> QToolBar:
    toolbar = QToolBar()
    toolbar.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
    for section in sections:
        if toolbar.actions():
            toolbar.addSeparator()
        toolbar.addActions(list(section))
    for opener in toolbar.findChildren(QToolButton):
        opener.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        opener.setAutoRaise(False)
        opener.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
    return toolbar


class LowerPane(QTabWidget):
    """The tabs under the diagram.

    Until the user moves the divider, the properties take the height that they need, and a table takes half the height.
    """

    def __init__(self, case: Case, properties: QWidget) -> None:
        super().__init__()
        self._case, self._properties = case, properties
        self._titles: dict[QWidget, tuple[str, list[str]]] = {}
        """For each table, the title of its tab and the keys of the inputs whose problems the tab flags."""
        self._heights: dict[bool, int] = {}
        """The height that the user has set for the properties (key True) and for the tables (key False)."""
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.setChildrenCollapsible(False)
        self.setDocumentMode(True)
        self.setMinimumHeight(90)
        self.addTab(properties, "Properties")
        self.splitter.splitterMoved.connect(self._keep_height)
        self.currentChanged.connect(self.share_height)
        case.checked.connect(self._flag_problems)
        case.changed.connect(self._flag_problems)

    def under(self, picture: QWidget) -> QSplitter:
        """Return a splitter with `picture` above these tabs."""
        self.splitter.addWidget(picture)
        self.splitter.addWidget(self)
        return self.splitter

    def add_table(self, title: str, key: str, table: QWidget, also: str = "") -> None:
        """Add a tab for the list `key` of the case.

        Its title warns of a problem in that list or in the input `also`.
        """
        self.addTab(table, title)
        self._titles[table] = title, [key, also] if also else [key]

    def share_height(self) -> None:
        total, is_panel = sum(self.splitter.sizes()), self.currentWidget() is self._properties
        needed = self._properties.sizeHint().height() + self.tabBar().sizeHint().height()
        height = self._heights.get(is_panel, needed if is_panel else total // 2)
        self.splitter.setSizes([total - height, height])

    def _keep_height(self) -> None:
        self._heights[self.currentWidget() is self._properties] = self.height()

    def _flag_problems(self) -> None:
        for table, (title, keys) in self._titles.items():
            has_problem = any(self._case.problem_at((key,)) for key in keys)
            self.setTabText(self.indexOf(table), f"{title} ⚠" if has_problem else title)


class StatusLine(Label):
    """The text under the diagram: advice, a remark on the last edit, or the names of the highlighted parts."""

    def __init__(self) -> None:
        self._lists_highlighted = False
        super().__init__(tone="muted", wrap=True, scale=0.92)
        self.setFixedHeight(2 * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str, tone: Tone | None = None) -> None:
        self._lists_highlighted = False
        super().say(text, tone)

    def show_advice(self, is_empty: bool = False, is_folded: bool = False) -> None:
        if is_empty:
            self.say(_EMPTY_ADVICE, "muted")
        else:
            self.say(_FOLDED_ADVICE if is_folded else _ADVICE, "muted")
        self.setToolTip("")

    def show_remark(self, remark: str) -> None:
        self.say(remark, "warning")
        self.setToolTip(tooltip(remark))

    def list_highlighted(self, members: Sequence[str]) -> None:
        if members:
            self.say(f"Lit: {listed(members, 8)}.", "muted")
            self._lists_highlighted = True
        elif self._lists_highlighted:
            self.show_advice()
