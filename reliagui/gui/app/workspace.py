"""The row of tabs. It brings a case into view when the case is edited, undone or opened."""

from PySide6.QtWidgets import QTabWidget

from reliagui.gui.app.study_tab import StudyTab
from reliagui.gui.app.tabs import TABS
from reliagui.gui.document.document import Document
from reliagui.gui.document.runner import Runner
from reliagui.gui.document.view_state import ViewState
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import column, panel
from reliagui.inputs.links import VALUES
from reliagui.studies.kinds import KIND_KEYS


class Workspace(QTabWidget):
    """The central widget, with one StudyTab for each entry of `TABS`."""

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self.document, self.runner = document, runner
        self._tabs_by_index: dict[int, StudyTab] = {}
        self.setDocumentMode(True)
        self._page_layouts = [column() for _ in TABS]
        for tab, holder in zip(TABS, self._page_layouts, strict=True):
            self.addTab(panel(holder), tab.title)
        document.case_edited.connect(self.show_case)
        document.revealed.connect(self._reveal)
        document.replaced.connect(self._show_first_case)
        document.view_restored.connect(self._restore_view_state)
        document.view_state = self._view_state
        self.currentChanged.connect(lambda: self.tab)  # Reading the property builds the tab.

    @property
    def tab(self) -> StudyTab:
        """The tab in view. Each is built when it is first needed."""
        index = self.currentIndex()
        if index not in self._tabs_by_index:
            self._tabs_by_index[index] = StudyTab(TABS[index], self.document, self.runner)
            self._page_layouts[index].addWidget(self._tabs_by_index[index])
        return self._tabs_by_index[index]

    def show_case(self, kind_key: str, index: int) -> None:
        """Bring a case into view. If `kind_key` is `VALUES`, show the page of named values instead."""
        holds_kind = [tab.has_named_values if kind_key == VALUES else kind_key in tab.kinds for tab in TABS]
        self.setCurrentIndex(holds_kind.index(True))
        self.tab.show_case(kind_key, index)

    def start_blank(self) -> None:
        """Add an empty case to an empty file, without a step of undo. The case is saved only once it is edited."""
        key = self.tab.kind_keys[0]
        self.tab.add_blank(key)
        self.document.start_with({key: self.document.cases(key)[0]})

    def import_table(self) -> None:
        """Import into the input table that has the focus, or else into the first table in view."""
        if self.tab.values and self.tab.shows_values:
            self.tab.values.grid.import_file()
            return
        if not self.tab.case_id:
            self.tab.add_blank(self.tab.kind_keys[0])
        grids = [grid for grid in self.tab.editor.findChildren(Grid) if grid.isVisible() and grid.model.source.can_grow]
        if grid := next((grid for grid in grids if grid.table.hasFocus()), grids[0] if grids else None):
            grid.import_file()
        else:
            dialogs.tell(self, "There is no table in view to import into.", [])

    def _reveal(self, kind_key: str, index: int, row: str) -> None:
        """Show a case or a named value, and select the row with this name."""
        self.show_case(kind_key, index)
        if kind_key == VALUES and self.tab.values:
            self.tab.values.show_value(index)
        elif row:
            self.tab.editor.case.select(row)

    def _view_state(self) -> ViewState | None:
        tab = self.tab
        return (
            ViewState(tab.case_id.kind, tab.editor.case.raw.get("name", ""), tab.results.picker.title)
            if tab.case_id
            else None
        )

    def _restore_view_state(self, view_state: ViewState | None) -> None:
        if (
            view_state
            and view_state.kind in KIND_KEYS
            and (case := self.document.project.named(view_state.kind, view_state.case))
        ):
            self.show_case(*case)
            self.tab.results.picker.choose(view_state.page)

    def _show_first_case(self) -> None:
        """After a file is opened, leave a tab without cases for the first tab that has some."""
        filled = [i for i, tab in enumerate(TABS) if any(self.document.cases(key) for key in tab.kinds)]
        if filled and self.currentIndex() not in filled:
            self.setCurrentIndex(filled[0])
        elif not filled and self.document.cases(VALUES):
            self.show_case(VALUES, 0)
