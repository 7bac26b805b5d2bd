"""One tab of the main window: the list of its cases, the editor of the chosen case, and the results of that case.

`content` is the whole study file as it was typed, and `raw` is one case in it. A `CaseId` is (kind, position), which is
also the location of the case in `content`. A *starter* is the example or empty case that the window shows before the
user has any case of that kind. An edit makes a new object, so a case that `is` the starter has not been edited.
"""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QInputDialog,
    QMenu,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from reliagui.files.examples import ExampleQuestion
from reliagui.gui.app.gallery import QuestionCards
from reliagui.gui.app.tabs import Tab, editor_class
from reliagui.gui.document.case import Case
from reliagui.gui.document.document import NEW_CASE_NAME, Document
from reliagui.gui.document.runner import Runner
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.notes import Notes
from reliagui.gui.results.panel import ResultsPanel
from reliagui.gui.widgets.basic import (
    Label,
    Splitter,
    action,
    button,
    column,
    menu_button,
    panel,
    row,
    tooltip,
)
from reliagui.gui.widgets.focus import tab_through
from reliagui.gui.widgets.icons import Icon, give_icon
from reliagui.inputs.links import VALUES
from reliagui.inputs.typed import AsTyped, unused_name, with_value
from reliagui.project.graph import CaseId
from reliagui.studies.kinds import kind_named

if TYPE_CHECKING:
    from reliagui.gui.editors.named_values import ValuesPage

_CARD_WIDTH = 440
_MAX_COMPARED = 5
_CASES_PAGE, _VALUES_PAGE = 0, 1


def _with_comparisons_updated(content: AsTyped, kind_key: str, old: str, new: str = "") -> AsTyped:
    """Return the content with a case's `new` name in every comparison. Without `new`, the case is removed from them."""
    for index, raw in enumerate(content.get(kind_key, [])):
        if old in raw.get("compare_with", []):
            renamed = [new if name == old else name for name in raw["compare_with"]]
            names = [name for name in renamed if name]
            content = with_value(content, (kind_key, index, "compare_with"), names or None)
    return content


class StudyTab(QWidget):
    """Shows one case at a time. It has one editor for each kind of study, and builds it at first use."""

    def __init__(self, tab: Tab, document: Document, runner: Runner) -> None:
        super().__init__()
        self._tab, self._document = tab, document
        self.kind_keys = tab.kinds
        self.case_id: CaseId | None = None
        """The case in view. It is None if the tab has no case or shows the named values."""
        self._wanted_case_id: CaseId | None = None
        """The case to show when the tab next shows a case. If it has been deleted, a neighbour is shown."""
        self._last_case_count = 0
        """The number of cases at the last refresh. If it has changed, the same position may hold another case."""
        self._editors: dict[str, BaseEditor] = {}
        self._case_ids: list[CaseId] = []
        """The case of each entry in `case_list`."""

        self.case_list = QComboBox()
        self.case_list.setAccessibleName("Case")
        self.case_list.setToolTip(tooltip("The cases of this tab. Duplicate one to try a change beside the original."))
        self.case_list.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.case_list.setMinimumWidth(100)
        self.case_list.activated.connect(lambda position: self.show_case(*self._case_ids[position]))
        self.case_menu = self._case_menu()
        self._editor_stack = QStackedWidget()
        self.results = ResultsPanel(runner)
        self.notes = Notes()
        self._bar = self._case_bar()
        inputs = column(self._bar, self._editor_stack, self.notes, margin=6, spacing=4)
        inputs.setStretch(1, 1)
        self.inputs = panel(inputs)
        share = editor_class(tab.kinds[0]).width_share
        self._splitter = Splitter(
            tab.kinds[0], Qt.Orientation.Horizontal, [self.inputs, self.results], [share, 100 - share]
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(self._splitter)
        self._empty_layout = column()
        self._empty_holder = panel(self._empty_layout)
        self._stack.addWidget(self._empty_holder)
        self.pages = QTabBar(expanding=False, documentMode=True)
        self.pages.hide()
        self.values: ValuesPage | None = None
        self.setLayout(column(self.pages, self._stack, spacing=0))
        if tab.has_named_values:
            from reliagui.gui.editors import named_values

            self.values = named_values.ValuesPage(document, runner)
            self._stack.addWidget(self.values)
            for title in ("Logs and records", "Named values"):
                self.pages.addTab(title)
            self.pages.currentChanged.connect(self._on_page_change)
            self.pages.show()
        document.changed.connect(self._refresh)
        document.replaced.connect(self._forget_case)
        self._refresh()

    @property
    def editor(self) -> BaseEditor:
        assert self.case_id
        return self._editors[self.case_id.kind]

    @property
    def shows_values(self) -> bool:
        return self.pages.currentIndex() == _VALUES_PAGE

    def show_case(self, kind_key: str, index: int) -> None:
        """Show the case at this position among those of its kind, or the named values if `kind_key` is `VALUES`."""
        if kind_key != VALUES:
            self._wanted_case_id = CaseId(kind_key, index)
        self.pages.setCurrentIndex(_VALUES_PAGE if kind_key == VALUES else _CASES_PAGE)
        self._refresh()

    def add_blank(self, kind_key: str) -> None:
        self._add_case(kind_key, kind_named(kind_key).blank)

    def duplicate(self) -> None:
        if self.case_id:
            # `compare` leaves out an unedited starter, unless it has been copied.
            if self.editor.case.raw is self._document.starters.get(self.case_id.kind):
                self._document.duplicated_starters.add(self.case_id.kind)
            raw = with_value(self.editor.case.raw, ("compare_with",), None)
            self._document.add_cases(
                self.case_id.kind, [{**raw, "name": f"{raw.get('name', NEW_CASE_NAME)} copy"}], "duplicate case"
            )

    def rename(self) -> None:
        if self.case_id:
            case = self.editor.case
            name, accepted = QInputDialog.getText(self, "Rename case", "Name", text=case.raw.get("name", ""))
            if accepted and name.strip() and name.strip() != case.raw.get("name"):
                old, new = case.raw.get("name", ""), unused_name(name.strip(), self._names())
                content = with_value(self._document.content, (*self.case_id, "name"), new)
                self._document.edit(
                    "rename case", _with_comparisons_updated(content, case.kind.key, old, new), self.case_id
                )

    def delete(self) -> None:
        if self.case_id:
            content = with_value(self._document.content, self.case_id, None)
            self._document.edit(
                "delete case",
                _with_comparisons_updated(content, self.case_id.kind, self.editor.case.raw.get("name", "")),
                self.case_id,
            )

    def compare(self) -> None:
        """Show the comparison.

        If the case is not yet compared with any case, it is compared with the others of its kind.
        """
        from reliagui.report.comparison import KEY_FIGURES_COMPARED

        if self.case_id:
            case = self.editor.case
            if not case.get(("compare_with",)):
                # Leave out the example shown at the start (see `Document.starters`), unless the user has edited
                # or copied it. A comparison with it would cause it to be saved in the user's file.
                is_copied = case.kind.key in self._document.duplicated_starters
                starter = None if is_copied else self._document.starters.get(case.kind.key)
                unused = [raw["name"] for raw in self._document.cases(case.kind.key) if raw is starter]
                names = [name for name in case.other_names() if name not in unused]
                case.set(("compare_with",), names[:_MAX_COMPARED] or None, "compare")
            self.results.picker.choose(KEY_FIGURES_COMPARED)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()  # Undo shows this tab before it emits `changed`, so `case_id` may name a deleted case.
        self.results.set_active(not self.shows_values)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.results.set_active(False)

    def _case_bar(self) -> QWidget:
        menu = menu_button(self.case_menu, "Case", Icon.CASE)
        menu.setToolTip(tooltip("Start, duplicate, rename or delete a case"))
        menu.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        compare = action(self, "Compare", self.compare, None, "Put this case beside the others", icon=Icon.COMPARE)
        bar = row(menu, self.case_list, button(compare), spacing=4)
        bar.setStretch(1, 1)
        return panel(bar)

    def _case_menu(self) -> QMenu:
        menu = QMenu(self)
        offered = [*self.kind_keys, *self._tab.also_new]
        if len(offered) == 1:
            add_blank = partial(self.add_blank, offered[0])
            menu.addAction(action(self, "New case", add_blank, None, "Start an empty case", icon=Icon.ADD))
        else:
            starts = menu.addMenu("New case")
            starts.setObjectName("new_case")
            give_icon(starts.menuAction(), Icon.ADD)
            for kind in map(kind_named, offered):
                for title, start in (kind.starts or {kind.title: kind.blank}).items():
                    starts.addAction(action(self, title, partial(self._add_case, kind.key, start)))
        for text, run, help_text, icon in (
            ("Duplicate case", self.duplicate, "Copy this case, to try a change", Icon.COPY),
            ("Rename case…", self.rename, "Rename this case", Icon.RENAME),
            ("Delete case", self.delete, "Delete this case. Undo brings it back", Icon.DELETE),
        ):
            menu.addAction(action(self, text, run, None, help_text, icon=icon))
        return menu

    def _add_case(self, kind_key: str, start: AsTyped) -> None:
        name = unused_name(NEW_CASE_NAME, self._names(), numbered=True)
        self._document.add_cases(kind_key, [{"name": name, **start}], "new case")

    def _names(self) -> list[str]:
        return [raw.get("name", "") for key in self.kind_keys for raw in self._document.cases(key)]

    def _on_page_change(self) -> None:
        self.results.set_active(self.isVisible() and not self.shows_values)
        self._refresh()

    def _forget_case(self) -> None:
        self.case_id = self._wanted_case_id = None

    def _list_cases(self) -> None:
        self._case_ids, labels = [], []
        for key in self.kind_keys:
            needs_kind = len(self.kind_keys) > 1 and key != self._tab.main_kind
            for index, raw in enumerate(self._document.cases(key)):
                name = raw.get("name", "")
                self._case_ids.append(CaseId(key, index))
                labels.append(f"{kind_named(key).title}: {name}" if needs_kind else name)
        if labels != [self.case_list.itemText(position) for position in range(self.case_list.count())]:
            self.case_list.clear()
            self.case_list.addItems(labels)

    def _refresh(self) -> None:
        """Update the list of cases, and show the wanted case, the named values, or the page for an empty tab."""
        self._list_cases()
        if self.shows_values or not self._case_ids:
            self.case_id = None
            self.results.follow(None)
            if not (self.shows_values or self._empty_layout.count()):
                self._empty_layout.addWidget(self._empty_page())
            self._stack.setCurrentWidget(self.values if self.values and self.shows_values else self._empty_holder)
            return
        self._stack.setCurrentWidget(self._splitter)
        wanted = self._wanted_case_id or self._case_ids[0]
        if wanted not in self._case_ids:
            # It was deleted. Show the last case of its kind, or else the first case of the tab.
            wanted = next((other for other in reversed(self._case_ids) if other.kind == wanted.kind), self._case_ids[0])
        is_another_case = wanted != self.case_id or len(self._case_ids) != self._last_case_count
        self.case_id, self._wanted_case_id, self._last_case_count = wanted, wanted, len(self._case_ids)
        self.case_list.setCurrentIndex(self._case_ids.index(wanted))
        if wanted.kind not in self._editors:
            case = Case(self._document, kind_named(wanted.kind), self)
            self._editors[wanted.kind] = editor_class(wanted.kind)(case)
            self._editor_stack.addWidget(self.editor)
            tab_through(self._bar, *self._editors.values(), self.notes)
        self._editor_stack.setCurrentWidget(self.editor)
        self._splitter.switch_to(wanted.kind, [self.editor.width_share, 100 - self.editor.width_share])
        self.results.follow(self.editor.case)
        self.editor.case.load(wanted.position, is_another_case)
        self.notes.show_case(self.editor.case)

    def _empty_page(self) -> QWidget:
        """Return the page for a tab without cases, which offers an empty case and the examples."""
        starts = [QPushButton(f"Start an empty case: {kind_named(key).title.lower()}") for key in self.kind_keys]
        for start, key in zip(starts, self.kind_keys, strict=True):
            start.clicked.connect(partial(self.add_blank, key))
        examples = QuestionCards(self.kind_keys, columns=1)
        examples.chosen.connect(self._add_example)
        examples.setMinimumWidth(_CARD_WIDTH)
        heading = Label("This file has no case of this kind yet.", scale=1.2)
        choices = heading, *starts, Label("Or add an example and change it:", "muted"), examples
        # Each None is a stretch. They centre the choices, a little above the middle.
        return panel(row(None, column(None, *choices, None, None), None))

    def _add_example(self, question: ExampleQuestion) -> None:
        self._document.add_from(question.example.content(), question.kind_key, "add example")
        self.results.picker.choose(question.page)
