"""The list that opens when = is typed in a numeric field. It offers the named values and results that fit the field."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from reliagui.core.formatting import listed, whole
from reliagui.core.problems import Refusal, quoted
from reliagui.gui.document.document import Document
from reliagui.gui.document.runner import Job
from reliagui.gui.widgets.basic import Label, action, button, column, row, sentence, tooltip
from reliagui.inputs.fields import Numeric
from reliagui.inputs.links import VALUES, Link, Resolved
from reliagui.project.link_candidates import offers_of, sources_for
from reliagui.project.link_terms import figure_words, noun_of
from reliagui.project.project import CaseId, Project

_MAX_SHOWN = 500
_MOVING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class LinkPicker(QFrame):
    """A pop-up with a search box and a list. A background job fills the list, one case at a time."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        user: CaseId | None,
        fields: Sequence[Numeric],
        take: Callable[[Link], None],
        name_it: Callable[[], None] | None = None,
    ) -> None:
        """`user` is the case that gets the link, and `take` is called with the link that is chosen in the list.

        A value is offered if it fits one of the `fields`. There are several for a column that edits several inputs.

        If `name_it` is given, a button calls it to turn the field's present value into a named value.
        """
        super().__init__(parent, Qt.WindowType.Popup)
        self._document, self._fields, self._take, self._name_it = document, fields, take, name_it
        # A project with its own results, so that the job does not share them with the results panel.
        self._project = document.linked.side_project()
        self._groups: dict[str, list[Resolved]] = {}
        """The values found so far, by the title of their group. An *offer* is one such value with its link."""
        self._offer_of_item: dict[QTreeWidgetItem, Resolved] = {}
        self._current_link: Link | None = None
        self._unsolved: list[str] = []
        """The names of the cases that are left out because they have problems."""
        self._is_searching = True
        """True until the background job has ended."""
        self._is_enter_pending = False
        """True if Enter was pressed before the job found a match. The first match is then chosen when it arrives."""
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)

        self.search = QLineEdit(placeholderText=f"Link {fields[0].label} to…  Type to search")
        self.search.setAccessibleName("Search the sources")
        self.search.installEventFilter(self)
        self.search.textChanged.connect(self._fill_list)
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setAccessibleName("Sources")
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.tree.itemClicked.connect(self._choose)
        self.note = Label(tone="muted", wrap=True)
        footer = row(self.note)
        footer.setStretch(0, 1)
        if name_it:
            help_text = "Make this field's value a named value, which other fields can link to"
            footer.addWidget(button(action(self, "&Name this value…", self._make_named_value, None, help_text)))
        self.setLayout(column(self.search, self.tree, footer, margin=6))

        self._job = Job(partial(self._find_sources, self._project, sources_for(self._project.graph, user)), self._end)
        document.linked.runner.start(self._job)
        self._fill_list()

    @property
    def is_busy(self) -> bool:
        return self._is_searching

    def open_at(self, field: QRect, current_link: Link | None) -> None:
        """Show the list under the field, or above it if there is no room, with `current_link` selected."""
        self._current_link = current_link
        room, line = self.screen().availableGeometry(), self.fontMetrics().height()
        self.resize(min(32 * line, room.width()), min(21 * line, room.height()))
        top = field.bottom() + 1 if field.bottom() + self.height() <= room.bottom() else field.top() - self.height()
        self.move(QPoint(max(room.left(), min(field.left(), room.right() - self.width())), max(room.top(), top)))
        self.show()
        self.search.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        elif not self._handle_navigation_key(event):
            self.search.keyPressEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return (
            isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._handle_navigation_key(event)
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._document.linked.runner.job is self._job:
            self._document.linked.runner.cancel()
        super().closeEvent(event)

    def _handle_navigation_key(self, event: QKeyEvent) -> bool:
        """Move in the list or choose from it, and return whether the key was one for that."""
        if event.key() in _MOVING_KEYS:
            self._current_link = None
            # Do not use `sendEvent`: a key that the list ignores would propagate back here, in endless recursion.
            self.tree.keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
            self._is_enter_pending = self._is_searching and bool(self.search.text().strip())
            self._choose(self.tree.currentItem())
        else:
            return False
        event.accept()  # Otherwise a key that the list has ignored would go on from the search box to this frame.
        return True

    def _find_sources(self, project: Project, sources: list[CaseId]) -> Iterator[Callable[[], None]]:
        """Find the values that fit. This runs in the background, and yields the calls that add them to the list."""
        named = [source for source in sources if source.kind == VALUES]
        values = [offer for source in named for offer in offers_of(project, source, self._fields)]
        yield partial(self._add, "Named values", values)
        # `sources` has the named values first, and then the cases.
        for source in sources[len(named) :]:
            name = str(project.typed(source).get("name", ""))
            try:
                yield partial(self._add, f"{noun_of(source.kind)}: {name}", offers_of(project, source, self._fields))
            except Refusal:
                yield partial(self._unsolved.append, f"{noun_of(source.kind).lower()} {quoted(name)}")

    def _add(self, title: str, offers: list[Resolved]) -> None:
        if offers:
            self._groups[title] = offers
            self._fill_list(keep_place=True)
            if self._is_enter_pending:
                self._choose(self.tree.currentItem())

    def _end(self, outcome: BaseException | None) -> None:
        self._is_searching = False
        self._fill_list(keep_place=True)
        if isinstance(outcome, Exception):
            self.note.say(f"The list is not complete: {outcome}", "error")

    def _fill_list(self, _: str = "", keep_place: bool = False) -> None:
        """List the values that match the search. With `keep_place`, the selected value stays selected."""
        chosen = self.tree.currentItem()
        current = self._offer_of_item.get(chosen) if chosen and keep_place else None
        if not keep_place:
            self._is_enter_pending, self._current_link = False, None
        wanted = self._current_link or (current.link if current is not None else None)
        words, found = self.search.text().casefold().lstrip("=").split(), 0
        self._offer_of_item = {}
        self.tree.clear()
        for title, offers in self._groups.items():
            fitting = [offer for offer in offers if all(word in _search_text(title, offer) for word in words)]
            # A name that is typed in full comes before longer ones that contain it.
            fitting.sort(key=lambda offer: _label(offer).casefold().split() != words)
            if shown := fitting[: max(0, _MAX_SHOWN - found)]:
                self._add_group(title, shown)
            found += len(fitting)
        if self._offer_of_item:
            first = next(iter(self._offer_of_item))
            self.tree.setCurrentItem(
                next((item for item, offer in self._offer_of_item.items() if offer.link == wanted), first)
            )
        self.note.say(self._status_text(found))

    def _add_group(self, title: str, offers: list[Resolved]) -> None:
        group = QTreeWidgetItem(self.tree, [title])
        group.setFlags(Qt.ItemFlag.NoItemFlags)
        group.setFirstColumnSpanned(True)
        font = group.font(0)
        font.setBold(True)
        group.setFont(0, font)
        group.setForeground(0, self.palette().text())
        for offer in offers:
            item = QTreeWidgetItem(self.tree, [f"    {_label(offer)}", offer.shown])
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setToolTip(0, tooltip(f"{offer.source}\n{offer.notes}".strip()))
            self._offer_of_item[item] = offer

    def _status_text(self, found: int) -> str:
        if self._is_searching:
            return "Looking through the cases…"
        if found > _MAX_SHOWN:
            return f"The first {_MAX_SHOWN} of {whole(found)}. Type to narrow them down."
        if found:
            status = "Enter makes the link."
        elif self._groups:
            status = "Nothing that fits has these words."
        else:
            status = "Nothing in this file fits yet. Named values and records are in the Records tab."
        if self._unsolved:
            return f"{status} Left out, as they have problems: {listed(self._unsolved, 3)}."
        return status

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item in self._offer_of_item:
            offer = self._offer_of_item[item]
            self._is_enter_pending = False
            self.close()
            # Hand the solved value to the document, so that the field can show it at once.
            self._document.linked.learn(self._project.graph, {offer.link: offer})
            self._take(offer.link)

    def _make_named_value(self) -> None:
        self.close()
        if self._name_it:
            self._name_it()


def _label(offer: Resolved) -> str:
    if offer.link.kind == VALUES:
        return offer.link.name
    words = figure_words(offer.link)
    return words if offer.link.row else sentence(words)


def _search_text(title: str, offer: Resolved) -> str:
    return f"{'' if offer.link.kind == VALUES else title} {_label(offer)} {offer.link.result} {offer.notes}".casefold()
