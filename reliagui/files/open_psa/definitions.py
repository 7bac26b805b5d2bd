"""Collects what the files of one model define, and finds what a name refers to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.formats import WHAT_OPENS

EVENT_KINDS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINED = (*EVENT_KINDS, "parameter", "CCF-group")
_ROOTS = ("opsa-mef", "open-psa")
_EVENT_TREE_PARTS = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
MISSION_ATTRIBUTE = "reliagui-mission-time-h"
_MISSION_LABEL = re.compile(r".*\. Mission time ([\d.e+-]+) h\.")
"""The label of an exported fault tree. The mission time is read from it if the attribute is missing."""
_REMARKS = ("label", "attributes")


@dataclass(eq=False)
class Definition:
    """One named gate, event, parameter or common-cause group. `scope` names the containers around it."""

    kind: str
    """Its tag without "define-", such as "gate" or "basic-event"."""
    name: str
    """The name itself if it is public, and with the path of its containers if it is private."""
    element: Element
    scope: tuple[str, ...]

    @property
    def place(self) -> str:
        """How a message names it."""
        return f"{self.kind} {quoted(self.name)}"

    @property
    def label(self) -> str:
        return " ".join((self.element.findtext("label") or "").split())

    def refusal(self, cause: str) -> Refusal:
        return Refusal(Problem(cause, place=self.place))


def contents(element: Element) -> list[Element]:
    """Return the children of an element, without labels and attributes, which carry no mathematics."""
    return [child for child in element if child.tag not in _REMARKS]


def parsed(data: bytes) -> Element:
    """Return the root of an Open-PSA file, with namespaces removed from the tags. Any other file is refused."""
    try:
        # The parser itself knows no multi-byte code page such as Shift JIS.
        declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", data)
        root: Element = fromstring(data.decode(declared[1].decode()) if declared else data)
    except DefusedXmlException:
        raise Refusal("it declares XML entities or external references, which are never expanded") from None
    except (ParseError, ValueError, LookupError) as error:
        raise Refusal(f"it is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in _ROOTS:
        raise Refusal(
            f'it is not an Open-PSA model: it starts with {quoted(root.tag)} instead of "opsa-mef". {WHAT_OPENS}'
        )
    return root


@dataclass
class Definitions:
    """All that the files of one model define."""

    title: str = ""
    """The name of the first container."""
    in_order: list[Definition] = field(default_factory=list)
    members: dict[Definition, list[Definition]] = field(default_factory=dict)
    """The basic events that each common-cause group defines."""
    event_trees: list[str] = field(default_factory=list)
    """The names of event trees and of what serves only them. None of it is read."""
    mission_hours: dict[str, float] = field(default_factory=dict)
    """The mission time of each fault tree that ReliaGUI exported, by its name."""
    shadowed: dict[str, str] = field(default_factory=dict)
    """Names that were taken as public, each with the private name of an enclosing container that is spelt the same."""
    _known: dict[tuple[str, str], Definition] = field(default_factory=dict)
    """Each definition by its kind and full path, such as ("gate", "tree.part.G1"), and a public one also by name."""

    def read(self, root: Element) -> None:
        """Add the definitions of one file."""
        # Each entry is an element, the names of the containers around it, and whether they make it private.
        stack: list[tuple[Element, tuple[str, ...], bool]] = [(child, (), False) for child in reversed(contents(root))]
        while stack:
            checkpoint()
            element, scope, private = stack.pop()
            private = {"private": True, "public": False}.get(element.get("role", ""), private)
            if element.tag in _CONTAINERS:
                inner_scope = scope if element.tag == "model-data" else (*scope, _name_of(element))
                if inner_scope and not self.title:
                    self.title = inner_scope[0]
                if len(inner_scope) == 1 and (hours := _mission_hours(element)) is not None:
                    self.mission_hours[inner_scope[0]] = hours
                stack += [(child, inner_scope, private) for child in reversed(contents(element))]
            elif element.tag.startswith("define-") and (kind := element.tag.removeprefix("define-")) in _DEFINED:
                definition = self._define(kind, element, scope, private)
                if kind == "CCF-group":
                    listed = element.iterfind("members/*")
                    self.members[definition] = [self._define("basic-event", item, scope, private) for item in listed]
            elif element.tag in _EVENT_TREE_PARTS:
                self.event_trees.append(_name_of(element))
            else:
                raise Refusal(f"the element {quoted(element.tag)} is not supported")

    def of_kind(self, kind: str) -> Iterator[Definition]:
        return (definition for definition in self.in_order if definition.kind == kind)

    def find(self, kinds: Sequence[str], reference: Element, referrer: Definition) -> Definition:
        """Return the definition that a reference inside `referrer` means.

        A name of the referrer's own container comes first, and then a public name or a full path. A private name of an
        enclosing container is never meant.
        """
        name = reference.get("name", "")

        def defined_in(scope: tuple[str, ...]) -> Definition | None:
            path = ".".join((*scope, name))
            return next((self._known[kind, path] for kind in kinds if (kind, path) in self._known), None)

        if own := defined_in(referrer.scope):
            return own
        public = defined_in(())
        enclosing = (defined_in(referrer.scope[:depth]) for depth in range(len(referrer.scope) - 1, 0, -1))
        nearer = next(filter(None, enclosing), None)
        if public is None:
            cause = f"it refers to the {kinds[0] if len(kinds) == 1 else 'event'} {quoted(name)}, which is not defined"
            raise referrer.refusal(f"{cause} there; {quoted(nearer.name)} needs its full name" if nearer else cause)
        if nearer and nearer is not public:
            self.shadowed[name] = nearer.name
        return public

    def _define(self, kind: str, element: Element, scope: tuple[str, ...], private: bool) -> Definition:
        name = _name_of(element)
        path = ".".join((*scope, name))
        definition = Definition(kind, path if private else name, element, scope)
        for key in {path, definition.name}:
            if any((other, key) in self._known for other in (EVENT_KINDS if kind in EVENT_KINDS else (kind,))):
                raise definition.refusal("it is defined twice")
            self._known[kind, key] = definition
        self.in_order.append(definition)
        return definition


def _mission_hours(tree: Element) -> float | None:
    """Return the mission time that an exported fault tree states, or None."""
    attribute = tree.find(f"attributes/attribute[@name='{MISSION_ATTRIBUTE}']")
    label = _MISSION_LABEL.fullmatch(tree.findtext("label") or "")
    if attribute is not None:
        text = attribute.get("value", "")
    elif label:
        text = label[1]
    else:
        return None
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise Refusal(f"the mission time {quoted(text)} of {quoted(_name_of(tree))} is not a number of hours")


def _name_of(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise Refusal(f"an element {quoted(element.tag)} has no name")
    return name
