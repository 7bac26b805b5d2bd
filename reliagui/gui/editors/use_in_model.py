"""The dialog "Use in a model", which links a row of another case to the results of a record.

A *law* is a failure law or a probability that was estimated from the record. A destination's location begins with the
kind and the position of its case.
"""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import listed
from reliagui.core.problems import Location, Refusal
from reliagui.gui.document.document import Document
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.widgets.basic import Label
from reliagui.gui.widgets.dialogs import FormDialog
from reliagui.inputs.links import link_in
from reliagui.inputs.schema import Inputs, field_at
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.project.graph import CaseId
from reliagui.project.link_terms import source_words
from reliagui.studies.kinds import kind_named
from reliagui.studies.records.use_in_model import (
    Destination,
    MeasuredLaw,
    destinations_in,
    likely_destination,
    with_measured_law,
)


class UseInModelDialog(FormDialog):
    """Asks which law to take and where to put it, and shows what that would overwrite.

    The record's editor brings the `choices`, and `chosen_law` returns the law that they select or raises a Refusal.
    `new_kind` is the kind of case that is offered for a law that belongs to no existing row.
    """

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        choices: Sequence[Picker],
        chosen_law: Callable[[], MeasuredLaw],
        new_kind: str,
    ) -> None:
        explanation = "This links an input of another case to these data. The input then follows every change of them."
        super().__init__(parent, "Use in a model", explanation)
        self._document, self._chosen_law, self._new_kind = document, chosen_law, new_kind
        self._picked_destination: object = None
        self.destination, self.value, self.replaced = Picker("Into"), Label(bold=True, wrap=True), Label(wrap=True)
        self.destination.picked.connect(self._remember)
        for picker in (*choices, self.destination):
            self.form.addRow(picker.accessibleName(), picker)
            picker.picked.connect(self._refresh)
        self.form.addRow("Value now", self.value)
        self.form.addRow("Replaces", self.replaced)
        self._refresh()

    def run_and_link(self) -> None:
        if self.run():
            kind, position = self._selected.location[:2]
            content = with_measured_law(self._document.content, self._selected, self._chosen_law())
            self._document.edit("use in a model", content, CaseId(str(kind), int(position)))

    def check(self) -> None:
        self._chosen_law()

    @property
    def _selected(self) -> Destination:
        destination = self.destination.value
        assert isinstance(destination, Destination)
        return destination

    def _remember(self, destination: object) -> None:
        """Keep the user's choice, so that it stays selected for another law if it can take that law."""
        self._picked_destination = destination

    def _refresh(self) -> None:
        self.error.clear()
        try:
            self._show(self._chosen_law())
        except Refusal as refusal:
            self.error.say(str(refusal))
            self.value.clear()
            self.destination.setEnabled(False)
            self.replaced.clear()
        self.make_room()

    def _show(self, law: MeasuredLaw) -> None:
        content = self._document.content
        offered = destinations_in(content, law.type, self._new_kind)
        current = (
            self._picked_destination
            if self._picked_destination in offered
            else likely_destination(content, offered, law.equipment)
        )
        self.destination.offer([(destination, destination.title) for destination in offered], current)
        self.destination.setEnabled(True)
        self.value.say(law.value_now, "ink")
        changed = with_measured_law(content, self._selected, law)
        self.replaced.setText(_replaced_inputs(content, changed, self._selected.location))


def _replaced_inputs(before: AsTyped, after: AsTyped, row: Location) -> str:
    """Return a list, in words, of the inputs of a row that an edit of the file changes or drops."""
    model, lost = kind_named(str(row[0])).model, []
    for location, stored in _flattened_inputs(value_at(before, row, {}), row):
        if stored != "" and value_at(after, location) != stored:
            value = f"from {source_words(link)}" if (link := link_in(stored)) else stored
            lost.append(f"{_label(model, location[2:])} ({value})")
    return listed(lost, 10) or "nothing"


def _label(model: type[Inputs], location: Location) -> str:
    try:
        return field_at(model, location).field.label
    except KeyError:  # A file that was edited by hand may have a key that is no input.
        return str(location[-1])


def _flattened_inputs(stored: object, location: Location) -> Iterator[tuple[Location, object]]:
    if isinstance(stored, dict) and not link_in(stored):
        for key, inner in stored.items():
            yield from _flattened_inputs(inner, (*location, key))
    else:
        yield location, stored
