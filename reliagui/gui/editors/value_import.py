"""Chooses which named values to take from another study file."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from reliagui.core.problems import Refusal
from reliagui.files.value_lists import Offered, Standing
from reliagui.gui.widgets.basic import tooltip
from reliagui.gui.widgets.dialogs import FormDialog
from reliagui.inputs.links import link_in
from reliagui.inputs.typed import AsTyped


class ValueImportDialog(FormDialog):
    def __init__(self, parent: QWidget, file_name: str, offers: list[Offered]) -> None:
        explanation = (
            f"The ticked values of {file_name} are copied into this file. "
            "One that replaces a value of the same name moves every input that links to it."
        )
        super().__init__(parent, "Import named values", explanation)
        self.list = QTreeWidget()
        self.list.setAccessibleName("Named values to import")
        self.list.setHeaderLabels(["Name", "Value", "In this file", "Source"])
        self.list.setRootIsDecorated(False)
        # The style outlines a tick box in a shade of this colour, which in the dark would not show.
        palette = self.list.palette()
        palette.setColor(QPalette.ColorRole.Window, palette.color(QPalette.ColorRole.PlaceholderText))
        self.list.header().setPalette(self.palette())
        self.list.setPalette(palette)
        self._rows: list[tuple[QTreeWidgetItem, AsTyped]] = []
        for row, standing, present in offers:
            differs = f"is {'a link' if link_in(present) else present or 'empty'} now"
            texts = [row["name"], str(row["value"]), differs if standing is Standing.DIFFERENT else standing.value]
            item = QTreeWidgetItem(self.list, [*texts, row["notes"]])
            item.setToolTip(3, tooltip(row["notes"]))
            # Nothing of the user's own is replaced unless they tick it.
            item.setCheckState(0, Qt.CheckState.Checked if standing is Standing.NEW else Qt.CheckState.Unchecked)
            item.setDisabled(standing is Standing.SAME)
            self._rows.append((item, row))
        for position in range(3):
            self.list.resizeColumnToContents(position)
        self.form.addRow(self.list)
        self.buttons.addButton("Tick &all", self.buttons.ButtonRole.ActionRole).clicked.connect(self._tick_all)
        self.resize(720, 380)

    def taken(self) -> list[AsTyped]:
        return [row for item, row in self._rows if item.checkState(0) == Qt.CheckState.Checked]

    def check(self) -> None:
        if not self.taken():
            raise Refusal("None is ticked.")

    def _tick_all(self) -> None:
        for item, _ in self._rows:
            if not item.isDisabled():
                item.setCheckState(0, Qt.CheckState.Checked)
