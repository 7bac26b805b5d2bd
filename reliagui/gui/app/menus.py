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
from reliagui.gui.widgets.icons import ICON_SIZE, give_icon
from reliagui.gui.widgets.theme import APPEARANCES, apply_appearance
from reliagui.version import __version__

if TYPE_CHECKING:
    from reliagui.gui.app.export_commands import ExportCommands

_Key = QKeySequence.StandardKey
_TOOLBAR = (
    ("New", "Open", "Save"),
    ("Undo", "Redo"),
    ("Import table", "Export to Excel", "PDF report"),
    ("Examples", "Manual for this tab"),
)


def build_menus(
    window: QMainWindow, tabs: Workspace, files: FileCommands, exports: Callable[[], "ExportCommands"]
) -> dict[str, QAction]:
    """Returns the commands by their plain names."""
    commands: dict[str, QAction] = {}
    bar = window.menuBar()

    def add(
        menu: QMenu, text: str, run: Callable[[], object], keys: _Key | str | None = None, tip: str = ""
    ) -> QAction:
        made = commands[text.replace("&", "").rstrip("…")] = action(window, text, run, keys, tip)
        menu.addAction(made)
        return made

    menu = bar.addMenu("&File")
    add(menu, "&New", lambda: tabs.start_blank() if files.new() else None, _Key.New, "Start an empty study file")
    add(menu, "&Open…", files.choose_and_open, _Key.Open, "Open a file")
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, files, recent))
    add(menu, "&Examples…", partial(_open_example, tabs, files), None, "Worked cases, by the question that they answer")
    menu.addSeparator()
    add(menu, "&Save", files.save, _Key.Save, "Save your cases of every tab in one file")
    add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    add(menu, "&Import table…", tabs.import_table, "Ctrl+I", "Read the table in view from a spreadsheet or a CSV file")
    add(menu, "Export to E&xcel…", lambda: exports().to_excel(), "Ctrl+E", "Inputs, results and charts as a workbook")
    add(menu, "&PDF report…", lambda: exports().to_pdf(), "Ctrl+P", "A report to hand on")
    add(menu, "Export Open-PSA…", lambda: exports().to_open_psa())
    menu.addSeparator()
    add(menu, "&Quit", window.close, "Ctrl+Q")

    menu = bar.addMenu("&Edit")
    history = tabs.document.history
    commands["Undo"], commands["Redo"] = (
        history.createUndoAction(window, "&Undo"),
        history.createRedoAction(window, "&Redo"),
    )
    commands["Undo"].setShortcuts(_Key.Undo)
    commands["Redo"].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    for name in ("Undo", "Redo"):
        give_icon(commands[name])
        commands[name].setIconText(name)
        menu.addAction(commands[name])
    menu.addSeparator()
    for text, keys in (("Cu&t", "Ctrl+X"), ("&Copy", "Ctrl+C"), ("&Paste", "Ctrl+V")):
        # The shortcut is only shown: each widget handles the keys itself.
        shown = QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)
        add(menu, f"{text}\t{shown}", partial(_on_focused_widget, text.replace("&", "").lower()))

    study = bar.addMenu("&Study")
    add(study, "&New case", lambda: tabs.tab.add_blank(tabs.tab.kind_keys[0]), "Ctrl+T")
    add(study, "&Duplicate case", lambda: tabs.tab.duplicate(), "Ctrl+Shift+D")
    add(study, "&Rename case…", lambda: tabs.tab.rename())
    add(study, "De&lete case", lambda: tabs.tab.delete())
    add(study, "Co&mpare cases", lambda: tabs.tab.compare())
    add(study, "N&otes on this case", lambda: tabs.tab.notes.edit.setFocus())
    study.addSeparator()
    study.aboutToShow.connect(partial(_list_own_commands, tabs, study, study.addSeparator(), []))
    add(study, "&Cancel calculation", tabs.runner.cancel, "Ctrl+.")

    menu = bar.addMenu("&View")
    for index, tab in enumerate(TABS):
        add(menu, tab.title, partial(tabs.setCurrentIndex, index), f"Ctrl+{index + 1}")
    menu.addSeparator()
    group = QActionGroup(window)
    for key, text in APPEARANCES.items():
        choice = group.addAction(add(menu, text, partial(_choose_appearance, key)))
        choice.setCheckable(True)
        choice.setChecked(QSettings().value("appearance", "system") == key)

    menu = bar.addMenu("&Help")
    add(menu, "&Manual for this tab", lambda: _help().show_manual(window, TABS[tabs.currentIndex()].manual_page), "F1")
    add(menu, "&Search the manual…", lambda: _help().search_manual(window), "Shift+F1")
    add(menu, "&Five-minute start", lambda: _help().show_manual(window, "start.md"))
    add(menu, "&Validation", lambda: _help().show_validation(window))
    add(menu, "&About ReliaGUI", partial(_about, window))

    toolbar = window.addToolBar("Main")
    toolbar.setMovable(False)
    toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    toolbar.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
    toolbar.toggleViewAction().setVisible(False)
    commands["Manual for this tab"].setIconText("Help")
    for names in _TOOLBAR:
        if toolbar.actions():
            toolbar.addSeparator()
        toolbar.addActions([commands[name] for name in names])
    return commands


def _help() -> ModuleType:
    """Loaded when it is first asked for, to keep the start quick."""
    return import_module("reliagui.gui.app.help")


def _list_own_commands(tabs: Workspace, menu: QMenu, before: QAction, listed: list[QAction]) -> None:
    """Those of the editor in view, in place of the ones that were `listed` last."""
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


def _on_focused_widget(method: str) -> None:
    if run := getattr(QApplication.focusWidget(), method, None):
        run()


def _choose_appearance(key: str) -> None:
    QSettings().setValue("appearance", key)
    apply_appearance(key)


def _about(window: QWidget) -> None:
    text = "Exact reliability studies for power stations, protection and automation."
    QMessageBox.about(window, "About ReliaGUI", f"ReliaGUI {__version__}\n\n{text}")
