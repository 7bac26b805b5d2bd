"""Lays out a fault tree as it was typed, valid or not. Sizes are in pixels.

A gate is open if its inputs are drawn. It is closed if its row says "collapsed", if the caller passes it as `folded`,
or if it is already open elsewhere. Open gates stand side by side under their parent. Events and closed gates hang in
columns, to save width. The bus of a gate is the horizontal line under its symbol, from which a drop leads to each
column and each open gate.

`outline.branches` has the row of each gate, and `outline.uses` counts the uses of each name. `outline.upwards(names)`
lists those names and everything *below* them. An annotation's `heat` sets how dark its box is shaded.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from reliagui.report.diagrams.diagram import (
    LINE_HEIGHT,
    SMALL_FONT_PIXELS,
    Annotation,
    Connector,
    Diagram,
    Form,
    Shape,
    text_width,
    wrapped,
)
from reliagui.report.palette import BLUE
from reliagui.studies.logic.drawing.markings import TAG_HEIGHT, tag_under, tag_width
from reliagui.studies.logic.inputs.outline import Outline

_DRAWN_WHOLE, _DRAWN_OF_LARGER = 120, 30
"""A tree of up to 120 gate inputs is drawn whole. A larger one would be far too wide, so about 30 are drawn."""
_DRAWN_BY_CHOICE = 2000
"""About how many gate inputs are drawn at most when the user chooses which gates are open."""
_DEEPEST_OPEN_GATE = 130
_GAP, _SYMBOL_HEIGHT, _DROP_LENGTH, _CIRCLE_SIZE = 10, 28, 9, 14
_SMALL_LINE_HEIGHT = 13
_INDENT = 2 * _CIRCLE_SIZE
_SHORT_COLUMN = 9
"""Up to this many events always hang in one column."""
_FORMS: dict[object, Form] = {"and": "and", "or": "or", "vote": "vote", "not": "not", "xor": "xor"}
_NO_RESULT = Annotation()


@dataclass
class _Item:
    """One occurrence of a gate or event, with the size of its box."""

    name: str
    place: tuple[str, int] | None
    """The name of its parent and its position there. None for the root."""
    text: str
    label: str
    width: float
    height: float
    is_open: bool = False
    depth: int = 0
    members: list["_Item"] = field(default_factory=list)
    span: float = 0
    """The width that it needs with all that is drawn under it."""

    @property
    def gates(self) -> list["_Item"]:
        return [member for member in self.members if member.is_open]

    @property
    def columns(self) -> list[list["_Item"]]:
        """The events and closed gates under it. Many take several columns, to have about the shape of a window."""
        hanging = [member for member in self.members if not member.is_open]
        count = math.ceil(len(hanging) / max(_SHORT_COLUMN, math.sqrt(2.5 * len(hanging))))
        length = math.ceil(len(hanging) / count) if count else 1
        return [hanging[start : start + length] for start in range(0, len(hanging), length)]


def _column_width(column: list[_Item]) -> float:
    return _INDENT + max(member.width for member in column)


def gates_to_fold(outline: Outline, root: str, width: float) -> set[str]:
    """Return the gates to leave closed so that the picture is no wider than `width`. The root is always open."""
    layout = _Layout(outline, {}, {})
    whole = layout.measure(root, ())
    level_by_level = [whole]
    for item in level_by_level:
        level_by_level += item.gates
    if whole.span <= width and layout.size(root) <= _DRAWN_WHOLE:
        return set()
    folded = set(outline.branches) - {root}
    for item in level_by_level[1:]:
        is_in_view = item.place is not None and item.place[0] not in folded
        if is_in_view and layout.measure(root, folded - {item.name}).span <= width:
            folded.remove(item.name)
    return folded


def fault_tree(
    outline: Outline,
    root: str = "",
    annotations: Mapping[str, Annotation] | None = None,
    problems: Mapping[str, str] | None = None,
    folded: Collection[str] = (),
) -> Diagram:
    """Return the picture from `root`, or from the top, with the `folded` gates closed.

    `annotations` has the results to write on the boxes, and `problems` has the text of each problem in the inputs.
    Both are by the name of the gate or event.
    """
    root = root or outline.top
    if not root:
        return Diagram("Fault tree", [])
    layout = _Layout(outline, annotations or {}, problems or {})
    layout.place(layout.measure(root, folded), 0, 0)
    note = "A double outline marks a repeat."
    if outline.causes:
        note += " An event occurs by itself, or by the common cause on its tag."
    return Diagram("Fault tree", layout.shapes, layout.links, note)


class _Layout:
    """Builds one picture in two passes: `measure` finds the widths, and `place` adds the shapes and lines."""

    def __init__(self, outline: Outline, annotations: Mapping[str, Annotation], problems: Mapping[str, str]) -> None:
        self._outline, self._annotations, self._problems = outline, annotations, problems
        self.shapes: list[Shape] = []
        self.links: list[Connector] = []

    def size(self, root: str) -> int:
        """Return the number of gate inputs under the root."""
        return sum(len(self._outline.members.get(name, ())) for name in self._outline.upwards([root]))

    def measure(self, root: str, folded: Collection[str]) -> _Item:
        """Return the tree of items. It is built breadth first, so a gate that is used twice opens nearest the top."""
        # With gates folded, the user decides which are open, and the limit only keeps the picture quick to draw.
        if folded:
            item_limit = _DRAWN_BY_CHOICE
        else:
            item_limit = _DRAWN_WHOLE if self.size(root) <= _DRAWN_WHOLE else _DRAWN_OF_LARGER
        queue, opened = [self._item(root, None)], set()
        for item in queue:
            gate = self._outline.branches.get(item.name)
            is_closed = gate is None or gate.get("collapsed") is True or item.name in folded
            if is_closed or item.name in opened or len(queue) > item_limit or item.depth > _DEEPEST_OPEN_GATE:
                continue
            item.is_open = True
            opened.add(item.name)
            for position, name in enumerate(self._outline.members[item.name]):
                item.members.append(replace(self._item(name, (item.name, position)), depth=item.depth + 1))
            queue += item.members
        for item in reversed(queue):
            item.span = max(item.width, self._members_width(item))
        return queue[0]

    def place(self, item: _Item, left: float, top: float) -> float:
        """Draw an item and all that is under it, and return the x at which the line from its parent arrives."""
        x = left + (item.span - self._members_width(item)) / 2
        symbol_top = top + item.height + 5
        bus, drops = symbol_top + _SYMBOL_HEIGHT + _DROP_LENGTH, []
        for column in item.columns:
            drops.append(x + 2)
            self._add_column(column, x + 2, bus)
            x += _column_width(column) + _GAP
        for gate in item.gates:
            drops.append(self.place(gate, x, bus + _DROP_LENGTH))
            self.links.append(Connector([(drops[-1], bus), (drops[-1], bus + _DROP_LENGTH)]))
            x += gate.span + _GAP
        middle = (drops[0] + drops[-1]) / 2 if drops else left
        middle = min(max(middle, left + item.width / 2), left + item.span - item.width / 2)
        self._add_box(item, middle - item.width / 2, top)
        if gate_row := self._outline.branches.get(item.name):
            form = _FORMS.get(gate_row.get("kind"), "circle") if item.is_open else "transfer"
            vote = f"≥{gate_row.get('needed', '?')}" if form == "vote" else ""
            kind = str(gate_row.get("kind", "?")).upper()
            tooltip = f"{kind} gate" if item.is_open else f"{kind} gate, not opened here"
            symbol = Shape(form, middle - 15, symbol_top, 30, _SYMBOL_HEIGHT, detail=vote, key=item.name)
            self.shapes.append(replace(symbol, place=item.place, tooltip=tooltip))
            self.links.append(Connector([(middle, top + item.height), (middle, bus if drops else symbol_top)]))
        if drops:
            self.links.append(Connector([(min(drops[0], middle), bus), (max(drops[-1], middle), bus)]))
        return middle

    @staticmethod
    def _members_width(item: _Item) -> float:
        widths = [*map(_column_width, item.columns), *(gate.span for gate in item.gates)]
        return sum(widths) + _GAP * max(0, len(widths) - 1)

    def _add_column(self, events: list[_Item], x: float, bus: float) -> None:
        """Draw one column of events and closed gates, on a line that drops at x from the height `bus`."""
        top, level = bus + _DROP_LENGTH, bus
        width = max(event.width for event in events)
        for event in events:
            level, event.width = top + event.height / 2, width
            form: Form = "house" if "house" in self._outline.row(event.name) else "circle"
            self.links.append(Connector([(x, level), (x + _INDENT - 2, level)]))
            symbol = Shape(form, x + 7, level - _CIRCLE_SIZE / 2, _CIRCLE_SIZE, _CIRCLE_SIZE)
            if event.name in self._outline.branches:
                tooltip = f"{self._outline.kind_of(event.name).upper()} gate, not opened here"
                symbol = replace(symbol, form="transfer", key=event.name, place=event.place, tooltip=tooltip)
            self.shapes.append(symbol)
            self._add_box(event, x + _INDENT - 2, top)
            top += event.height + 4
            if event.name in self._outline.cause_of:
                self.shapes.append(tag_under(self.shapes[-1], self._outline, self._annotations, self._problems))
                top += TAG_HEIGHT
        self.links.append(Connector([(x, bus), (x, level)]))

    def _item(self, name: str, place: tuple[str, int] | None) -> _Item:
        """Return an item with the size of its box. That has room for a probability, whether or not one is shown."""
        row = self._outline.row(name)
        text, label = wrapped(name, 120), wrapped(row.get("label", "") if row else "unknown", 165)
        label_lines = label.count("\n") + 1 if label else 0
        if name in self._outline.branches:
            width = max(text_width(text), text_width(label, SMALL_FONT_PIXELS), 72)
            small_lines = label_lines + 1  # The probability has a line of its own.
        else:
            width = max(text_width(text) + 66, text_width(label, SMALL_FONT_PIXELS))
            width = max(width, tag_width(self._outline, name) - 10)
            small_lines = label_lines
        text_height = LINE_HEIGHT * (text.count("\n") + 1) + _SMALL_LINE_HEIGHT * small_lines
        return _Item(name, place, text, label, width + 10, text_height + 7)

    def _add_box(self, item: _Item, x: float, y: float) -> None:
        name, outline = item.name, self._outline
        row, result, repeated = outline.row(name), self._annotations.get(name, _NO_RESULT), outline.uses[name] > 1
        if name in outline.branches and not item.is_open:
            # A closed gate is as dark as the darkest event that it hides.
            heats = (self._annotations.get(inner, _NO_RESULT).heat for inner in outline.upwards([name]))
            result = result._replace(heat=max((heat for heat in heats if heat is not None), default=None))
        if name in outline.branches:
            text, detail = item.text, "\n".join(filter(None, [item.label, result.text or " "]))
        else:
            text, detail = f"{item.text}  {result.text}".rstrip(), item.label
        lines = [f"{name}: {row['label']}" if row.get("label") else name, self._problems.get(name, ""), result.tooltip]
        self.shapes.append(
            Shape(
                "box", x, y, item.width, item.height, text, detail, name, item.place, "\n".join(filter(None, lines)),
                tone=BLUE if name in outline.branches else None, heat=result.heat, doubled=repeated,
                faulty=name in self._problems or not row,
            )
        )  # fmt: skip
