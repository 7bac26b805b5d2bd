"""Lets a single field link to a named value or a result."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QApplication, QLineEdit

from reliagui.gui.document.case import Case
from reliagui.gui.inputs.links.common import (
    GO_TO_SOURCE_KEYS,
    can_be_named,
    hover_text,
    link_colour,
    link_icon,
    name_value,
)
from reliagui.gui.inputs.typed_text import link_text, shown_for
from reliagui.gui.inputs.units.menu import UNIT_KEYS
from reliagui.gui.inputs.units.selector import UnitSelector
from reliagui.gui.widgets import clipboard
from reliagui.gui.widgets.basic import action, tooltip
from reliagui.gui.widgets.icons import Icon
from reliagui.inputs.fields import Numeric
from reliagui.inputs.links import Link, Resolved, as_plain, link_in

_Key = QKeySequence.StandardKey
_ERASING_KEYS = (Qt.Key.Key_Backspace, Qt.Key.Key_Delete)


class FieldLink(QObject):
    """Handles the = key, the chain icon, the context menu and the clipboard of a line edit."""

    def __init__(
        self,
        edit: QLineEdit,
        case: Case,
        field: Numeric,
        stored: Callable[[], object],
        enter: Callable[[str], None],
        units: UnitSelector,
    ) -> None:
        """`stored` returns the field's value as it is in the file. `enter` stores a text as if it had been typed."""
        super().__init__(edit)
        self._edit, self._case, self._field, self._stored, self._enter = edit, case, field, stored, enter
        self._units = units
        self._chain: QAction | None = None
        self.go_to = action(edit, "Go to source", self._go_to_source, GO_TO_SOURCE_KEYS, local=True)
        edit.installEventFilter(self)

    @property
    def link(self) -> Link | None:
        return link_in(self._stored())

    def refresh(self) -> None:
        """Show or hide the marks of a link. Call it after the field has set its own palette and tooltip."""
        link, edit = self.link, self._edit
        self.go_to.setEnabled(link is not None)
        if link and not self._chain:
            self._chain = edit.addAction(link_icon(), QLineEdit.ActionPosition.TrailingPosition)
            self._chain.triggered.connect(self._go_to_source)
        if self._chain:
            self._chain.setVisible(link is not None)
        if link and self._chain:
            palette = edit.palette()
            palette.setColor(QPalette.ColorRole.Text, link_colour())
            edit.setPalette(palette)
            edit.setToolTip(tooltip(hover_text(self._case.document, link)))
            self._chain.setIcon(link_icon())
            self._chain.setToolTip(edit.toolTip())

    def pick(self) -> None:
        from reliagui.gui.inputs.links.picker import LinkPicker

        edit, document, stored = self._edit, self._case.document, self._stored()
        name_it = partial(name_value, edit, document, edit.accessibleName(), self._field, stored, self._take)
        can_name = can_be_named(self._field, stored) and not edit.window().isModal()
        picker = LinkPicker(edit, document, self._case.id, [self._field], self._take, name_it if can_name else None)
        picker.open_at(QRect(edit.mapToGlobal(QPoint(0, 0)), edit.size()), self.link)

    def copy(self) -> None:
        if link := self.link:
            clipboard.copy_cells([[self._edit.text()]], {(0, 0): link_text(link)})
        elif self._is_all_selected:
            # The number must not take another unit where it is pasted.
            QApplication.clipboard().setText(self._units.text_with_unit())
        else:
            QLineEdit.copy(self._edit)

    @property
    def _is_all_selected(self) -> bool:
        return self._edit.hasSelectedText() and self._edit.selectedText() == self._edit.text()

    def cut(self) -> None:
        if self.link:
            self.copy()
            self._enter("")
        elif self._edit.hasSelectedText():
            self.copy()
            self._edit.del_()

    def paste(self) -> None:
        if text := clipboard.pasted_link():
            self._enter(text)
            return
        if self.link:
            self._edit.selectAll()
        QLineEdit.paste(self._edit)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent):
            self._show_menu(event.globalPos())
            return True
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.text() == "=":
            self.pick()
        elif event.matches(_Key.Paste):
            self.paste()
        elif event.matches(_Key.Copy):
            self.copy()
        elif event.matches(_Key.Cut):
            self.cut()
        else:
            is_typing = event.text().isprintable() and event.text() != ""
            if self.link and (is_typing or event.key() in _ERASING_KEYS):
                self._edit.selectAll()  # What is typed replaces the link, and is not added to its rounded digits.
            return False
        return True

    def _take(self, link: Link) -> None:
        self._enter(link_text(link))

    def _go_to_source(self) -> None:
        if (link := self.link) and not self._edit.window().isModal():
            self._case.document.reveal(link)

    def _show_menu(self, position: QPoint) -> None:
        menu = self._edit.createStandardContextMenu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # Replace Qt's Cut, Copy and Paste, found by their object names, with commands that also handle links.
        own = {
            "edit-cut": (self.cut, Icon.CUT),
            "edit-copy": (self.copy, Icon.COPY),
            "edit-paste": (self.paste, Icon.PASTE),
        }
        for item in menu.actions():
            if item.objectName() in own:
                run, icon = own[item.objectName()]
                in_place = action(menu, item.text(), run, icon=icon)
                in_place.setEnabled(item.isEnabled() or (self.link is not None and run != self.paste))
                menu.insertAction(item, in_place)
                menu.removeAction(item)
        menu.addSeparator()
        if self._units.has_choice:
            menu.addAction(action(menu, f"Choose the unit…\t{UNIT_KEYS}", self._units.open_menu))
        menu.addAction(action(menu, "Link to…\t=", self.pick))
        if link := self.link:
            menu.addAction(self.go_to)
            if isinstance(value := self._case.document.linked.value(link), Resolved):
                text = shown_for(self._field, as_plain(value))
                menu.addAction(action(menu, "Unlink, keeping the number", partial(self._enter, text)))
        menu.popup(position)
