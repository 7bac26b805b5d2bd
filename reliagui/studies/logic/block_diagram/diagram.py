"""Lays out a block diagram as it was typed, valid or not. Sizes are in pixels.

The members of a series group stand side by side, and those of other groups one above the other.

A *block* is the box of a part or of a closed group. An open group is a *frame* around its members. A *wire* is a drawn
line, which is a `Connector`. A *link* is an edge of a network group, and has one block on it. `link_in` is about
something else: an input that takes its value from another case.

A *fault* is a problem with the inputs of a row, and never a failure of equipment. In the `Outline`, `branches` has the
row of each group, `members` the names in each group, `uses` the number of places in which each name is used, and
`cause_of` the common cause of each part that has one. All four are by name.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from reliagui.inputs.links import Resolved, link_in
from reliagui.inputs.typed import AsTyped
from reliagui.report.diagrams.diagram import (
    LINE_HEIGHT,
    SMALL_FONT_PIXELS,
    Annotation,
    Connector,
    Diagram,
    Shape,
    text_width,
    wrapped,
)
from reliagui.report.palette import BLUE, PURPLE, SKY
from reliagui.studies.logic.block_diagram.network_layout import network_layout
from reliagui.studies.logic.drawing.markings import TAG_HEIGHT, tag_under, tag_width
from reliagui.studies.logic.inputs.outline import Outline

_Place = tuple[str, int] | None
"""The name of a block's parent and its position there. None for the root."""
_GAP, _PAD, _CAPTION_HEIGHT = 12, 7, 17
"""The wire between pieces in series, the space inside a frame and between stacked pieces, and a frame's caption."""
_WIDEST_SHARED_LINE = 130
"""If the values on a block are wider than this in one line, the repair time gets a line of its own."""
_WIDEST_VALUE = 220
_DEEPEST_OPEN_GROUP = 60
_MAX_LINKS = 200


@dataclass
class _Piece:
    """A part of the drawing with its own origin. The wire enters and leaves it at height `wire`."""

    width: float
    height: float
    wire: float
    shapes: list[Shape] = field(default_factory=list)
    connectors: list[Connector] = field(default_factory=list)
    pieces: list[tuple["_Piece", float, float]] = field(default_factory=list)
    """The pieces inside it, each with the x and y of its origin."""

    def placed(self, x: float, y: float) -> Iterator[Shape | Connector]:
        """Yield its shapes and wires and those of the pieces inside it, with its origin at (x, y)."""
        yield from (replace(shape, x=shape.x + x, y=shape.y + y) for shape in self.shapes)
        yield from (replace(line, points=[(a + x, b + y) for a, b in line.points]) for line in self.connectors)
        for child, across, down in self.pieces:
            yield from child.placed(x + across, y + down)


def block_diagram(
    outline: Outline,
    root: str = "",
    annotations: Mapping[str, Annotation] | None = None,
    faults: Mapping[str, str] | None = None,
) -> Diagram:
    """Return the picture from `root`, or from the top. `faults` has the text of each row's problem, by name."""
    root = root or outline.top
    if not root:
        return Diagram("Block diagram", [])
    piece = _Layout(outline, annotations or {}, faults or {}).piece(root, place=None, depth=0)
    items = list(piece.placed(0, 0))
    ends = [Shape("dot", x - 3, piece.wire - 3, 6, 6) for x in (-10, piece.width + 10)]
    lead_wires = [
        Connector([(-10, piece.wire), (0, piece.wire)]),
        Connector([(piece.width, piece.wire), (piece.width + 10, piece.wire)]),
    ]
    shapes = [item for item in items if isinstance(item, Shape)]
    connectors = [item for item in items if isinstance(item, Connector)]
    note = "A double outline marks one part that is drawn in several places."
    if outline.causes:
        note += " A tag names a common cause, which acts in series with each of its members."
    return Diagram("Block diagram", [*shapes, *ends], [*connectors, *lead_wires], note)


def _kind_in_words(group: AsTyped, members: int) -> str:
    if group.get("kind") == "vote":
        return f"{group.get('needed', '?')} out of {members}"
    return str(group.get("kind", "?"))


def _value_text(value: object) -> str:
    """Return an input as a block shows it. A linked input whose value is not known yet is an ellipsis."""
    if isinstance(value, Resolved):
        return value.shown
    return "…" if link_in(value) else str(value)


def _main_values(component: AsTyped) -> str:
    """Return the values to show on a block without a description, so that a copied value is in plain sight."""
    texts = {
        key: _value_text(value)
        for key in ("failure", "probability", "repair", "test_interval")
        if (value := component.get(key, "")) != ""
    }
    lines = [f"tests: {texts.pop('test_interval')}"] if "test_interval" in texts else []
    if "repair" in texts and text_width(", ".join(texts.values())) > _WIDEST_SHARED_LINE:
        lines.insert(0, f"repair: {texts.pop('repair')}")
    return "\n".join(wrapped(line, _WIDEST_VALUE, 1) for line in [", ".join(texts.values()), *lines])


class _Layout:
    """Builds the pieces of one picture, from the root down."""

    def __init__(self, outline: Outline, annotations: Mapping[str, Annotation], faults: Mapping[str, str]) -> None:
        self._outline, self._annotations, self._problems = outline, annotations, faults
        self._opened: set[str] = set()
        """The groups that have been drawn open. Any further occurrence of one is drawn closed."""
        self._cause_of = outline.cause_of

    def piece(self, name: str, place: _Place, depth: int) -> _Piece:
        """Return a part or a closed group as one block, or an open group as a frame around its members."""
        group, members = self._outline.branches.get(name), self._outline.members.get(name)
        # A group is opened once: that ends cycles, and keeps groups that share groups from multiplying.
        if (
            group is None
            or not members
            or group.get("collapsed") is True
            or name in self._opened
            or depth > _DEEPEST_OPEN_GROUP
        ):
            shape = self._block(name, place)
            if name not in self._cause_of:
                return _Piece(shape.width, shape.height, shape.height / 2, [shape])
            shape = replace(shape, width=max(shape.width, tag_width(self._outline, name)))
            tag = tag_under(shape, self._outline, self._annotations, self._problems)
            return _Piece(shape.width, shape.height + TAG_HEIGHT, shape.height / 2, [shape, tag])
        self._opened.add(name)
        kind = group.get("kind")
        if kind == "network":
            inner = self._network(name, group)
        else:
            pieces = [self.piece(member, (name, position), depth + 1) for position, member in enumerate(members)]
            inner = _side_by_side(pieces) if kind == "series" else _stacked(pieces, switched=kind == "standby")
        caption = wrapped(name, 200, 1)
        if kind not in ("series", "parallel"):
            caption += f": {_kind_in_words(group, self._outline.member_count(name))}"
        width = max(inner.width + 2 * _PAD, text_width(caption, SMALL_FONT_PIXELS) + 12)
        left, wire, height = (
            (width - inner.width) / 2,
            _CAPTION_HEIGHT + inner.wire,
            _CAPTION_HEIGHT + inner.height + _PAD,
        )
        frame = Shape(
            "frame", 0, 0, width, height, caption,
            key=name, place=place, tooltip=self._tooltip(name), faulty=name in self._problems,
        )  # fmt: skip
        lead_wires = [Connector([(0, wire), (left, wire)]), Connector([(width - left, wire), (width, wire)])]
        return _Piece(width, height, wire, [frame], lead_wires, [(inner, left, _CAPTION_HEIGHT)])

    def _block(self, name: str, place: _Place, compact: bool = False) -> Shape:
        """Return the box of a part or a closed group. A `compact` one, on a network's link, has only the name."""
        outline, row = self._outline, self._outline.row(name)
        is_group, shared = name in outline.branches, outline.uses[name] > 1
        label = f"{_kind_in_words(row, outline.member_count(name))} group" if is_group else row.get("label", "")
        text, detail = wrapped(f"+ {name}" if is_group else name, 110), ""
        if not compact:
            detail = wrapped(label if row else "unknown", 92) or _main_values(row)
        width = max(text_width(text), text_width(detail, SMALL_FONT_PIXELS), 20 if compact else 40) + 10
        # The padding and one line of detail take 20, and each further line 14. A description always gets two lines.
        detail_height = 20 + 14 * max(detail.count("\n"), bool(label))
        height = LINE_HEIGHT * (text.count("\n") + 1) + (8 if compact else detail_height)
        return Shape(
            "box", 0, 0, width, height, text, detail,
            key=name, place=place, tooltip=self._tooltip(name), tone=self._tone(name),
            heat=self._annotations.get(name, Annotation()).heat, doubled=shared,
            faulty=name in self._problems or not row,
        )  # fmt: skip

    def _tone(self, name: str) -> int | None:
        """Return the colour that marks a block as used in several places, as having a common cause, or as a group."""
        if self._outline.uses[name] > 1:
            return BLUE
        if name in self._cause_of:
            return PURPLE
        return SKY if name in self._outline.branches else None

    def _tooltip(self, name: str) -> str:
        row, uses = self._outline.row(name), self._outline.uses[name]
        lines = [
            f"{name}: {row['label']}" if row.get("label") else name,
            self._problems.get(name, ""),
            f"One and the same in {uses} places" if uses > 1 else "",
            f"Shares the common cause {self._cause_of[name]}" if name in self._cause_of else "",
            self._annotations.get(name, Annotation()).tooltip,
        ]
        return "\n".join(filter(None, lines))

    def _network(self, name: str, group: AsTyped) -> _Piece:
        """Return the drawing of a network's nodes and links, or only their number if there are too many."""
        rows = [(row, link) for row, link in enumerate(group["links"]) if len(link.get("ends", [])) == 2]
        if not rows or len(rows) > _MAX_LINKS:
            count = len(group["links"])
            text = f"{count} links, too many to draw" if rows else f"{count} links"
            return _Piece(190, 30, 15, [Shape("label", 0, 0, 190, 30, text)])
        blocks = [self._block(link.get("member", ""), (name, row), compact=True) for row, link in rows]
        source, target = group.get("from", ""), group.get("to", "")
        pairs = tuple((link["ends"][0], link["ends"][1]) for _, link in rows)
        graph = network_layout(pairs, tuple((block.width, block.height) for block in blocks), source, target)
        # A node has its name as its key. That is cleared, so that a click on a node selects nothing.
        shapes = [replace(shape, key="") for shape in graph.nodes]
        for block, (x, y) in zip(blocks, graph.centres, strict=True):
            shapes.append(replace(block, x=x - block.width / 2, y=y - block.height / 2))
        connectors = [Connector(points) for points in graph.wires]
        left, top, width, height = Diagram("", shapes, connectors).bounds(4)
        nodes = {shape.key: shape for shape in graph.nodes}
        has_two_terminals = source in nodes and target in nodes and source != target
        has_loop_at_target = (target, target) in pairs
        if has_two_terminals and not has_loop_at_target:
            # Draw the wires from the left edge to the source, and from the target to the right edge.
            wire = nodes[source].centre[1]
            connectors += [
                Connector([(left, wire), (nodes[source].x, wire)]),
                Connector([(nodes[target].x + nodes[target].width, wire), (left + width, wire)]),
            ]
        else:
            wire = top + height / 2
        # The network's coordinates start at (left, top), so it is nested in a piece that shifts it to the origin.
        return _Piece(width, height, wire - top, pieces=[(_Piece(width, height, 0, shapes, connectors), -left, -top)])


def _side_by_side(pieces: list[_Piece]) -> _Piece:
    """Join pieces in series, on one wire."""
    wire = max(child.wire for child in pieces)
    # Each child adds a gap before itself. The width starts at minus one gap, so that the first child is at x = 0.
    piece = _Piece(-_GAP, max(wire - child.wire + child.height for child in pieces), wire)
    for child in pieces:
        if piece.pieces:
            piece.connectors.append(Connector([(piece.width, wire), (piece.width + _GAP, wire)]))
        piece.pieces.append((child, piece.width + _GAP, wire - child.wire))
        piece.width += _GAP + child.width
    return piece


def _stacked(pieces: list[_Piece], switched: bool) -> _Piece:
    """Join pieces in parallel. With `switched`, each piece after the first is a spare behind an open contact."""
    contact = 20 if switched else 0
    width = max(child.width for child in pieces) + 2 * _PAD + contact
    # The height starts at minus one padding, so that the first child is at y = 0.
    piece, wire_heights = _Piece(width, -_PAD, 0), []
    for position, child in enumerate(pieces):
        left, top = (width + contact - child.width) / 2, piece.height + _PAD
        wire = top + child.wire
        if switched and position > 0:
            # The open contact is a blade that slants up and stops short of the wire.
            piece.connectors += [
                Connector([(0, wire), (6, wire), (19, wire - 8)]),
                Connector([(20, wire), (left, wire)]),
            ]
        else:
            piece.connectors.append(Connector([(0, wire), (left, wire)]))
        piece.connectors.append(Connector([(left + child.width, wire), (width, wire)]))
        piece.pieces.append((child, left, top))
        piece.height = top + child.height
        wire_heights.append(wire)
    piece.connectors += [Connector([(x, wire_heights[0]), (x, wire_heights[-1])]) for x in (0, width)]
    piece.wire = (wire_heights[0] + wire_heights[-1]) / 2
    return piece
