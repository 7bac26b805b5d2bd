"""What stands under the picture: a line of advice, and a box that finds things by name."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QSizePolicy

from reliagui.core.formatting import listed
from reliagui.gui.editors.logic.dialogs import name_finder
from reliagui.gui.widgets.basic import Label, tooltip

_ADVICE = "Drag to move, Ctrl+drag to copy. Type to rename."
_EMPTY_ADVICE = "Nothing is drawn. Add something, or paste."
_FOLDED_ADVICE = "Double-click a triangle to open it."
STARTING_ADVICE = "The rate is only a start: type a name, Tab, and your own."
_LIT = "Lit: "


class StatusLine(Label):
    def __init__(self) -> None:
        super().__init__(tone="muted", wrap=True, scale=0.92)
        self.setFixedHeight(2 * self.fontMetrics().height())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def advise(self, is_empty: bool = False, is_folded: bool = False) -> None:
        self.say(_EMPTY_ADVICE if is_empty else _FOLDED_ADVICE if is_folded else _ADVICE, "muted")
        self.setToolTip("")

    def tell(self, remark: str) -> None:
        self.say(remark, "warning")
        self.setToolTip(tooltip(remark))

    def name_lit(self, members: Sequence[str]) -> None:
        if members:
            self.say(f"{_LIT}{listed(members, 8)}.", "muted")
        elif self.text().startswith(_LIT):
            self.advise()


class Finder:
    def __init__(self) -> None:
        self._names: list[str] = []
        self.box: QComboBox = name_finder()
        self.box.setAccessibleName("Find")
        self.box.setToolTip(tooltip("Find anything by name, including what is outside the top (Ctrl+F)."))
        if line := self.box.lineEdit():
            line.setPlaceholderText("Find…")

    def offer(self, names: list[str]) -> None:
        if names != self._names:
            self._names = names
            self.box.clear()
            self.box.addItems(names)
            self.box.setCurrentIndex(-1)

    def start(self) -> None:
        self.box.setFocus()
        self.box.clearEditText()
