"""No kind has code for links, so every number of every kind must work as one."""

from pathlib import Path

import pytest

from reliagui.files import study_file
from reliagui.inputs.fields import try_to
from reliagui.inputs.links import VALUES, fields_holding
from reliagui.inputs.named_values import AnyQuantity
from reliagui.inputs.typed import with_values
from reliagui.project.graph import LinkGraph, model_of
from reliagui.project.project import Project
from reliagui.project.reporting import json_results
from reliagui.report.text import as_text

FROZEN = sorted((Path(__file__).parents[1] / "files" / "frozen").glob("*.relia"))


def with_every_number_linked(content):
    graph, values, changes = LinkGraph(content), list(content.get(VALUES, [])), {}
    for node in Project(content).cases:
        for use in fields_holding((str, int, float), model_of(node.kind), graph.typed(node)):
            if try_to(AnyQuantity("").read, use.stored) and use.field.label != "Rate":
                values.append({"name": f"v{len(values)}", "value": use.stored})
                changes[*node, *use.location] = {VALUES: values[-1]["name"]}
    assert changes
    return {**with_values(content, changes), VALUES: values}


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_a_file_gives_the_same_with_every_number_linked(path):
    typed = Project(study_file.parse(path.read_bytes()))
    linked = Project(with_every_number_linked(typed.content))
    study_file.check_editable(linked.content)
    for case in typed.cases:
        assert json_results(linked.result(case)) == json_results(typed.result(case))
        before, after = typed.report(case), linked.report(case)
        assert after.findings() == before.findings()
        assert [table.title for table in after.inputs()][-1:] == ["Linked inputs"] or not linked.graph.uses(case)
        assert "{'value'" not in as_text(after)
