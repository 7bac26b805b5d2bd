import pytest

import reliagui
from reliagui.cli import main
from reliagui.core.problems import Problem, Refusal
from reliagui.files.examples import examples_of
from reliagui.project.project import Project
from reliagui.project.reporting import report_of
from reliagui.report.model import Report
from reliagui.studies.kinds import kind_named, study_from


def study(kind, /, **raw):
    return study_from(kind_named(kind), {"name": "case", **raw})


def solved(kind, /, **raw):
    return reliagui.solve(study(kind, **raw))


def refusal(kind, /, **raw):
    with pytest.raises(Refusal) as caught:
        Project({kind: [{"name": "case", **raw}]}).studies()
    return str(caught.value)


def example(kind, title):
    return next(item for item in examples_of(kind) if title in item.title)


def example_case(kind, title, index=0):
    return example(kind, title).content()[kind][index]


def page(result, title):
    return next(item for item in report_of(result).pages if item.title == title).blocks()


def notes(source):
    """The verdict and the findings of a result or of a report."""
    report = source if isinstance(source, Report) else report_of(source)
    return report.conclusion().notes


def finding_keys(source):
    return [note.key for note in notes(source)]


def finding(source, key):
    """The values of the one finding that has this identifier."""
    [values] = [note.values for note in notes(source) if note.key == key]
    return values


def findings(result):
    """All the text, for a test of the wording."""
    return " ".join(note.text for note in notes(result))


def every_block(source):
    """Of one result, or of every case in the content of a file."""
    reports = Project(source).reports() if isinstance(source, dict) else [report_of(source)]
    blocks = [block for report in reports for item in report.pages for block in item.blocks()]
    assert not [block for block in blocks if isinstance(block, Problem)]
    return blocks


def exactly(expected, rel=1e-12):
    """Relative only, so that a tiny probability cannot pass as 0."""
    return pytest.approx(expected, rel=rel, abs=1e-300)


def machine(name="G", capacity=60, failure="1000 h", repair="10 h", **more):
    return {"name": name, "capacity": capacity, "failure": failure, "repair": repair, **more}


def run(capsys, *arguments):
    status = main(["run", *map(str, arguments)])
    return status, *capsys.readouterr()


def overlapping(diagram):
    shapes = [shape for shape in diagram.shapes if shape.form != "frame"]
    return [
        (a.text, b.text)
        for i, a in enumerate(shapes)
        for b in shapes[:i]
        if a.x < b.x + b.width and b.x < a.x + a.width and a.y < b.y + b.height and b.y < a.y + a.height
    ]
