from itertools import pairwise

import pytest

from reliagui.files import exports
from reliagui.project.project import Project
from reliagui.report.diagrams.diagram import Diagram, Shape
from reliagui.report.diagrams.tiles import tiles_of
from reliagui.report.dossier import Contents, Section
from tests.files.test_exports import pdf_text


def grid(columns, rows):
    places = ((90 * x + 37 * (y % 2), 70 * y) for x in range(columns) for y in range(rows))
    return Diagram("", [Shape("state", x, y, 80, 40) for x, y in places])


@pytest.mark.parametrize(("columns", "rows"), [(3, 3), (30, 1), (30, 2), (2, 40), (16, 16)])
def test_every_box_is_whole_on_some_piece_that_fits_the_page(columns, rows):
    diagram = grid(columns, rows)
    tiles = tiles_of(diagram, 700, 900)
    assert all(tile.width <= 700 and tile.height <= 900 for tile in tiles)
    for box in diagram.shapes:
        assert any(
            tile.left <= box.x <= tile.left + tile.width - 80 and tile.top <= box.y <= tile.top + tile.height - 40
            for tile in tiles
        )


def test_a_diagram_is_turned_to_stay_whole_and_left_out_if_it_is_huge():
    assert [tile.is_turned for tile in tiles_of(grid(9, 2), 700, 900)] == [True]
    assert tiles_of(grid(40, 40), 700, 900) == []


@pytest.mark.parametrize("count", [6, 24])
def test_a_long_chain_is_printed_in_at_least_7_points(qapp, count):
    names = [f"S{number}x" for number in range(count)]
    case = {"name": "A", "initial": names[0], "mission_time": "1 yr", "states": [{"name": name} for name in names]}
    case["transitions"] = [{"from": a, "to": b, "rate": "2 /yr"} for a, b in pairwise(names)]
    content = {"markov": [case]}
    data = exports.pdf_of(content, Project(content).reports(), "A4", Contents(True, frozenset({Section.DIAGRAM})))
    assert [name for name in names if name not in pdf_text(data)] == []
    with pytest.importorskip("pypdfium2").PdfDocument(data) as pages:
        texts = [page.get_textpage() for page in pages]
        slashes = [(text, found[0]) for text in texts for found in iter(text.search("/yr").get_next, None)]
        boxes = [text.get_charbox(index, loose=True) for text, index in slashes]
    # A line of DejaVu Sans is 1.164 times as high as its type, and a slash is narrower than that.
    assert min(max(right - left, top - bottom) for left, bottom, right, top in boxes) >= 7 * 1.16
