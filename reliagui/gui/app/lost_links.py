"""Asks the user what to do when an edit deletes a case or a value that other inputs link to."""

from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import Refusal
from reliagui.gui.document.document import Document
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.links import Link, Resolved
from reliagui.inputs.schema import place_of
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.project.graph import model_of
from reliagui.project.link_terms import noun_of
from reliagui.project.link_updates import LostLink, with_numbers_kept
from reliagui.project.project import Project

ANSWERS = {"keep": "Delete, and keep the numbers", "break": "Delete, and break the links", "cancel": "Cancel"}
_MAX_LISTED = 6


def ask_about_lost_links(window: QWidget, document: Document, content: AsTyped, lost: list[LostLink]) -> AsTyped | None:
    """Return the content that the edit should give, or None if the user cancels the edit."""
    answer = dialogs.ask(window, _question(content, lost), ANSWERS)
    if answer != "keep":
        return content if answer == "break" else None
    # A separate Project, because a background job may be solving the document's Project.
    before = Project(document.content)

    def numbers() -> dict[Link, Resolved]:
        values = {}
        for link in dict.fromkeys(item.link for item in lost):
            try:
                values[link] = before.value_of(link)
            except Refusal as refusal:
                raise Refusal(f"{_source_text(link)} gives no number to keep: {refusal}") from None
        return values

    values = wait_for(window, "Working out the numbers", numbers, "Nothing was deleted.")
    return with_numbers_kept(content, lost, values) if values else None


def _source_text(link: Link) -> str:
    case = f"{noun_of(link.kind)} “{link.name}”"
    return f"{case}, {link.row}" if link.row else case


def _question(content: AsTyped, lost: list[LostLink]) -> str:
    lines = []
    for node, location, _ in lost[:_MAX_LISTED]:
        typed = value_at(content, node)
        lines.append(f"•  {typed.get('name', '')}: {place_of(model_of(node.kind), typed, location, labels=True)}")
    if len(lost) > _MAX_LISTED:
        lines.append(f"•  and {len(lost) - _MAX_LISTED} more")
    sources = listed(list(dict.fromkeys(_source_text(item.link) for item in lost)), 3)
    heading = f"{counted(len(lost), 'input links', 'inputs link')} to what is being deleted ({sources}):"
    return "\n\n".join([heading, "\n".join(lines), "A number that is kept stays as it is now, and follows nothing."])
