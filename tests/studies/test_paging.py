import re
import shutil
from collections import Counter

import pytest

from reliagui.files import exports
from reliagui.project.project import Project
from reliagui.report.diagrams.diagram import SMALL_FONT_PIXELS
from reliagui.report.dossier import Contents
from reliagui.report.pdf.pictures import DIAGRAM_SCALE
from tests.files.test_exports import pdf_text

WIDTH, HEIGHT = 780, 980
WORDS = {
    "automation": ("gates", "events", "and", "or"),
    "teleprotection": ("groups", "components", "parallel", "series"),
}


def structure(kind, count, leaves_each=2, fan=3):
    """Branch n holds the next `fan` that have no parent yet, and the last branch is used twice."""
    branches_key, leaves_key, *kinds = WORDS[kind]
    branches = [{"name": f"G{n}", "kind": kinds[n % 2], "members": []} for n in range(count)]
    for n in range(1, count):
        branches[(n - 1) // fan]["members"].append(f"G{n}")
    if count > 9:
        branches[1]["members"].append(f"G{count - 1}")
        branches[2]["collapsed"] = True
    leaves = [{"name": f"E{n}", "label": "Contact fails", "failure": "0.01 /yr"} for n in range(count * leaves_each)]
    for n, leaf in enumerate(leaves):
        branches[n // leaves_each]["members"].append(leaf["name"])
    return {"name": "Large", "mission_time": "1 yr", "top": "G0", branches_key: branches, leaves_key: leaves}


def parts_of(kind, case):
    return Project({kind: [case]}).reports()[0].parts(WIDTH, HEIGHT)


@pytest.mark.parametrize("kind", WORDS)
@pytest.mark.parametrize(("count", "leaves_each", "fan"), [(36, 2, 3), (150, 2, 4), (70, 1, 1), (1, 260, 1)])
def test_every_leaf_is_drawn_once_in_parts_that_fit_and_every_triangle_leads_to_its_branch(
    kind, count, leaves_each, fan
):
    parts = parts_of(kind, structure(kind, count, leaves_each, fan))
    drawn = Counter(s.key for part in parts for s in part.diagram.shapes if s.form == "box" and s.key.startswith("E"))
    assert drawn == {f"E{n}": 1 for n in range(count * leaves_each)}
    for number, part in enumerate(parts, 1):
        *_, width, height = part.diagram.bounds()
        assert width <= WIDTH + 1
        assert height <= HEIGHT + 6
        boxes = [shape for shape in part.diagram.shapes if shape.form == "box" and shape.key in part.leads_to]
        assert sum(shape.form == "transfer" for shape in part.diagram.shapes) == len(boxes)
        for key, target in part.leads_to.items():
            assert key == "more" or any(shape.key == key for shape in parts[target - 1].diagram.shapes)
            assert number in parts[target - 1].comes_from


def test_a_vote_that_is_broken_is_still_out_of_all_its_members():
    case = structure("teleprotection", 1, 40)
    case["groups"][0] |= {"kind": "vote", "needed": 3}
    parts = parts_of("teleprotection", case)
    assert len(parts) > 1
    assert {shape.text for part in parts for shape in part.diagram.shapes if shape.form == "frame"} == {
        "G0: 3 out of 40"
    }


def test_a_common_cause_is_printed_with_its_model():
    case = structure("automation", 2) | {"common_causes": [{"name": "CC", "members": ["E0", "E1"], "factors": [0.05]}]}
    report = Project({"automation": [case]}).reports()[0]
    assert "Common cause CC of E0 and E1: beta factor 5 %." in report.parts(WIDTH, HEIGHT)[0].diagram.note
    assert "Beta" in next(table for table in report.inputs() if table.title == "Common causes").rows[0]


def test_a_triangle_names_the_page_on_which_its_gate_is_opened(qapp):
    content = {"automation": [structure("automation", 36)]}
    reports = Project(content).reports()
    pages = exports.pages_of(content, reports, "A4", Contents(is_summary=True))
    texts = pdf_text(pages.as_pdf()).split("\f")
    opened_on = {gate: n for n, text in enumerate(texts, 1) for gate in re.findall(r"(G\d+) +from page", text)}
    named = [int(number) for text in texts for number in re.findall(r"(?<!from )page (\d+)", text)]
    assert len(opened_on) > 3
    assert set(named) == set(opened_on.values())
    assert DIAGRAM_SCALE * SMALL_FONT_PIXELS * 72 / 96 >= 7


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="only pdftotext reads a page as it is laid out")
def test_narrow_parts_stand_side_by_side_each_under_its_own_number(qapp):
    content = {"automation": [structure("automation", 13, fan=12)]}
    pages = exports.pages_of(content, Project(content).reports(), "A4", Contents(is_summary=True))
    assert re.search(r"\d+\s+G\d+ +from page \d+ +\d+ +G\d+ +from page", pdf_text(pages.as_pdf()))
