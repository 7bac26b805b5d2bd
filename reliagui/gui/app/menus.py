"""The menu bar and the toolbar."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QMessageBox, QWidget

from reliagui.gui.app.file_commands import FileCommands
from reliagui.gui.app.gallery import choose_example
from reliagui.gui.app.tabs import TABS
from reliagui.gui.app.workspace import Workspace
from reliagui.gui.widgets.basic import action, menu_text
from reliagui.gui.widgets.icons import ICON_SIZE, Icon, give_icon
from reliagui.gui.widgets.theme import APPEARANCES, apply_appearance
from reliagui.version import __version__

if TYPE_CHECKING:
    from reliagui.gui.app.export_commands import ExportCommands

_Key = QKeySequence.StandardKey


class MenuBuilder:
    """Fills the menu bar and the toolbar of the main window."""

    def __init__(
        self, window: QMainWindow, tabs: Workspace, files: FileCommands, exports: Callable[[], "ExportCommands"]
    ) -> None:
        """`exports` is called only when the user exports, so that the code for it is not loaded at the start."""
        self._window, self._tabs, self._files, self._exports = window, tabs, files, exports

    def build(self) -> None:
        file_buttons, examples, table_buttons = self._file_menu()
        history_buttons = self._edit_menu()
        self._study_menu()
        self._view_menu()
        manual = self._help_menu()
        self._toolbar(file_buttons, history_buttons, table_buttons, [examples, manual])

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: _Key | str | None = None,
        help_text: str = "",
        icon: Icon | None = None,
    ) -> QAction:
        command = action(self._window, text, run, keys, help_text, icon=icon)
        menu.addAction(command)
        return command

    def _file_menu(self) -> tuple[list[QAction], QAction, list[QAction]]:
        """Return the commands for the toolbar: those for the study file, Examples, and those for import and export."""
        menu, tabs, files, exports = self._window.menuBar().addMenu("&File"), self._tabs, self._files, self._exports
        add = partial(self._add, menu)
        new = add("&New", partial(_new_file, tabs, files), _Key.New, "Start an empty study file", Icon.NEW_FILE)
        open_file = add("&Open…", files.choose_and_open, _Key.Open, "Open a file", Icon.OPEN)
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(_list_recent, files, recent))
        help_text = "Worked cases, by the question that they answer"
        examples = add("&Examples…", partial(_open_example, tabs, files), None, help_text, Icon.EXAMPLES)
        menu.addSeparator()
        save = add("&Save", files.save, _Key.Save, "Save your cases of every tab in one file", Icon.SAVE)
        add("Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        help_text = "Read the table in view from a spreadsheet or a CSV file"
        import_table = add("&Import table…", tabs.import_table, "Ctrl+I", help_text, Icon.IMPORT)
        help_text = "Inputs, results and charts as a workbook"
        excel = add("Export to E&xcel…", lambda: exports().to_excel(), "Ctrl+E", help_text, Icon.EXCEL)
        pdf = add("&PDF report…", lambda: exports().to_pdf(), "Ctrl+P", "A report to hand on", Icon.PDF)
        add("Export Open-PSA…", lambda: exports().to_open_psa())
        menu.addSeparator()
        add("&Quit", self._window.close, "Ctrl+Q")
        return [new, open_file, save], examples, [import_table, excel, pdf]

    def _edit_menu(self) -> list[QAction]:
        """Return Undo and Redo, for the toolbar."""
        menu, history = self._window.menuBar().addMenu("&Edit"), self._tabs.document.history
        undo, redo = history.createUndoAction(self._window, "&Undo"), history.createRedoAction(self._window, "&Redo")
        undo.setShortcuts(_Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for command, button_text, icon in ((undo, "Undo", Icon.UNDO), (redo, "Redo", Icon.REDO)):
            give_icon(command, icon)
            command.setIconText(button_text)
            menu.addAction(command)
        menu.addSeparator()
        for text, keys, method, icon in (
            ("Cu&t", "Ctrl+X", "cut", Icon.CUT),
            ("&Copy", "Ctrl+C", "copy", Icon.COPY),
            ("&Paste", "Ctrl+V", "paste", Icon.PASTE),
        ):
            # The shortcut is only shown: each widget handles the keys itself.
            shown = QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)
            self._add(menu, f"{text}\t{shown}", partial(_call_on_focused_widget, method), icon=icon)
        return [undo, redo]

    def _study_menu(self) -> None:
        menu, tabs = self._window.menuBar().addMenu("&Study"), self._tabs
        add = partial(self._add, menu)
        add("&New case", lambda: tabs.tab.add_blank(tabs.tab.kind_keys[0]), "Ctrl+T", icon=Icon.ADD)
        add("&Duplicate case", lambda: tabs.tab.duplicate(), "Ctrl+Shift+D", icon=Icon.COPY)
        add("&Rename case…", lambda: tabs.tab.rename(), icon=Icon.RENAME)
        add("De&lete case", lambda: tabs.tab.delete(), icon=Icon.DELETE)
        add("Co&mpare cases", lambda: tabs.tab.compare(), icon=Icon.COMPARE)
        add("N&otes on this case", lambda: tabs.tab.notes.edit.setFocus())
        menu.addSeparator()
        menu.aboutToShow.connect(partial(_list_editor_commands, tabs, menu, menu.addSeparator(), []))
        add("&Cancel calculation", tabs.runner.cancel, "Ctrl+.")

    def _view_menu(self) -> None:
        menu = self._window.menuBar().addMenu("&View")
        for index, tab in enumerate(TABS):
            self._add(menu, tab.title, partial(self._tabs.setCurrentIndex, index), f"Ctrl+{index + 1}")
        menu.addSeparator()
        group = QActionGroup(self._window)
        for key, text in APPEARANCES.items():
            choice = group.addAction(self._add(menu, text, partial(_choose_appearance, key)))
            choice.setCheckable(True)
            choice.setChecked(QSettings().value("appearance", "system") == key)

    def _help_menu(self) -> QAction:
        """Return the command that opens the manual, for the toolbar."""
        window, tabs = self._window, self._tabs
        add = partial(self._add, window.menuBar().addMenu("&Help"))

        def show_page_of_tab() -> None:
            _help().show_manual(window, TABS[tabs.currentIndex()].manual_page)

        manual = add("&Manual for this tab", show_page_of_tab, "F1", icon=Icon.MANUAL)
        manual.setIconText("Help")
        add("&Search the manual…", lambda: _help().search_manual(window), "Shift+F1", icon=Icon.SEARCH)
        add("&Five-minute start", lambda: _help().show_manual(window, "start.md"))
        add("&Validation", lambda: _help().show_validation(window))
        add("&About ReliaGUI", partial(_about, window))
        return manual

    def _toolbar(self, *sections: list[QAction]) -> None:
        toolbar = self._window.addToolBar("Main")
        toolbar.setMovable(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
        toolbar.toggleViewAction().setVisible(False)
        for section in sections:
            if toolbar.actions():
                toolbar.addSeparator()
            toolbar.addActions(section)


def _new_file(tabs: Workspace, files: FileCommands) -> None:
    if files.new():
        tabs.start_blank()


def _help() -> ModuleType:
    """Return the module of the Help menu. It is imported at first use, to keep the launch quick."""
    return import_module("reliagui.gui.app.help")


def _list_editor_commands(tabs: Workspace, menu: QMenu, before: QAction, listed: list[QAction]) -> None:
    """Put the commands of the editor in view into the menu, in place of those that were `listed` last time."""
    for command in listed:
        menu.removeAction(command)
    listed[:] = tabs.tab.editor.study_actions if tabs.tab.case_id else []
    menu.insertActions(before, listed)


def _list_recent(files: FileCommands, menu: QMenu) -> None:
    menu.clear()
    for path in files.recent():
        menu.addAction(action(menu, menu_text(str(path)), partial(files.open, [path])))
    if menu.isEmpty():
        menu.addAction("No files yet").setEnabled(False)


def _open_example(tabs: Workspace, files: FileCommands) -> None:
    if (question := choose_example(tabs.window())) and files.open_example(question.example):
        tabs.show_case(question.kind_key, 0)
        tabs.tab.results.picker.choose(question.page)


def _call_on_focused_widget(method: str) -> None:
    if run := getattr(QApplication.focusWidget(), method, None):
        run()


def _choose_appearance(key: str) -> None:
    QSettings().setValue("appearance", key)
    apply_appearance(key)


def _about(window: QWidget) -> None:
    text = "Exact reliability studies for power stations, protection and automation."
    QMessageBox.about(window, "About ReliaGUI", f"ReliaGUI {__version__}\n\n{text}")
