"""Solves every study in some files, as `reliagui run` does.

A *model* is the files that are read together: one study file or table, or all the Open-PSA files. Each model is a
project of its own, so a case has two ids: one in that project, and one in `Batch.content`, where the cases of each kind
follow those of the earlier models. A *stale credit* is an example's note on a case whose inputs are not the example's.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.credits import has_stale_credit, without_stale_credit
from reliagui.files.opening import TableOptions, is_table, load_from, models_in, naming_file, open_paths
from reliagui.inputs.doubts import warnings_of
from reliagui.inputs.schema import unknown
from reliagui.inputs.typed import AsTyped
from reliagui.project.merge import joined, with_only
from reliagui.project.project import CaseId, Project
from reliagui.project.reporting import json_results
from reliagui.report.model import Report
from reliagui.report.text import as_text
from reliagui.studies.base import Result
from reliagui.studies.dependence import dependences_in
from reliagui.studies.kinds import KIND_KEYS
from reliagui.studies.station.inputs.load_fields import with_load
from reliagui.tools.uncertainty.bands import uncertainty_keys

_Output = TypeVar("_Output")


class Batch:
    """The cases of one `reliagui run`. Making it reads the files and validates the cases, or refuses them."""

    def __init__(self, paths: Sequence[Path], tables: TableOptions, load: Path | None, cases: Sequence[str]) -> None:
        self.content: AsTyped = {}
        """All the files as one, with the load in place."""
        self._solved: list[tuple[Path, Project, CaseId]] = []
        """For each solved case: its file, the project of that file alone, and its id in that project."""
        self._wanted: list[CaseId] = []
        """The solved cases by their places in `content`."""
        self._warnings: list[str] = []
        self._cases = cases
        """The names that were given with --case. Without any, all the cases are solved."""
        self._load = load_from(load, tables) if load else None
        self._load_name = load.name if load else ""
        if self._load:
            self._warnings += (f"{load}: {note}" for note in (self._load.description, *self._load.notes))
        problems: list[Problem] = []
        for model in models_in(paths):
            try:
                self._add(model, tables)
            except Refusal as refusal:
                problems += refusal.problems
        problems += tables.unused_answers(is_all_read=not problems)
        if problems:
            raise Refusal(*problems)
        if len(models_in(paths)) > 1:
            self.content.pop("title", None)
        if load and not self.content.get("station"):
            raise Refusal("--load: there is no station to give the load to")
        names = [raw.get("name", "") for key in KIND_KEYS for raw in self.content.get(key, [])]
        if wrong := [name for name in cases if name not in names]:
            raise Refusal(
                *(Problem(unknown(name, names, "is not the name of a case"), place="--case") for name in wrong)
            )

    @property
    def results(self) -> list[Result[Any]]:
        return [project.result(case) for _, project, case in self._solved]

    def reports(self) -> list[Report]:
        return self._render_each(Project.report)

    def chosen(self, content: AsTyped) -> AsTyped:
        """Return the content with only the cases that were asked for, and what they link to."""
        return with_only(content, self._wanted) if self._cases else content

    def warnings(self) -> Iterator[str]:
        """Yield the warnings so far. Reading a result can add to them, so call this last."""
        yield from self._warnings
        for path, project, solved in self._solved:
            result = project.result(solved)
            case = f"{result.study.kind} {quoted(result.study.name)}"
            # A workbook spells the same inputs in other units.
            if not is_table(path) and has_stale_credit(solved.kind, project.typed(solved)):
                yield f"{case}: its note is an example's, and its inputs are not. Correct the note."
            yield from (f"{case}: {warning}" for warning in (*warnings_of(result.study), *result.warnings))
            yield from (f"{case}: {found.warning}" for found in dependences_in(result.study))

    def json_studies(self, only: Sequence[str]) -> list[dict[str, Any]]:
        """Return the kind, the name and the results of each case. `only` limits the results to these keys."""
        known = list(dict.fromkeys(key for result in self.results for key in (*result.keys, *uncertainty_keys(result))))
        if wrong := [key for key in only if key not in known]:
            complaint = f"is not a result of these studies, which have {', '.join(known) or 'none'}"
            raise Refusal(*(Problem(unknown(key, known, complaint), place="--only") for key in wrong))

        def as_json(project: Project, case: CaseId) -> dict[str, Any]:
            result = project.result(case)
            return {"kind": case.kind, "name": result.study.name, "results": json_results(result, only)}

        return self._render_each(as_json)

    def text(self, only: Sequence[str]) -> str:
        if not only:
            reports = self._render_each(lambda project, case: as_text(project.report(case)))
            return "\n".join(reports) or "There are no studies to solve."
        lines = []
        for study in self.json_studies(only):
            lines.append(study["name"])
            lines += (f"  {key} = {json.dumps(value, ensure_ascii=False)}" for key, value in study["results"].items())
        return "\n".join(lines)

    def _add(self, paths: list[Path], tables: TableOptions) -> None:
        """Read the files of one model, and add its cases."""
        opened, path = open_paths(paths, tables, self._cases), paths[0]
        self._warnings += (f"{path}: {warning}" for warning in opened.warnings)
        content = opened.content
        if self._load and "station" in content:
            content = {**content, "station": [self._with_new_load(raw) for raw in content["station"]]}
            for index in range(len(content["station"])):
                content = without_stale_credit(opened.content, content, "station", index)
            if any("peak_load" in raw for raw in content["station"]):
                self._warnings.append(f"{path}: where a station has a peak_load, the new load is scaled to it.")
        project = Project(content)
        wanted = [case for case in project.cases if not self._cases or project.typed(case).get("name") in self._cases]
        self._wanted += (CaseId(kind, len(self.content.get(kind, [])) + position) for kind, position in wanted)
        self.content = joined(self.content, content)
        with naming_file(path):
            # This validates the cases, and is called only for its refusal.
            project.studies(wanted if self._cases else None)
            for case in wanted:
                with project.naming(case):
                    project.result(case)
                self._solved.append((path, project, case))

    def _with_new_load(self, station: AsTyped) -> AsTyped:
        """Return a station with the new load.

        If the load's table does not tell its step, the station's own step applies, unless that belongs to another
        listed load.
        """
        assert self._load
        load = self._load.typed() | {"load_source": self._load.source(self._load_name)}
        if self._load.step_is_assumed and "load_step" in station and not isinstance(station.get("load"), list):
            load["load_step"] = station["load_step"]
            step = quoted(station["load_step"])
            self._warnings.append(f"station {quoted(station.get('name', ''))}: its own load_step of {step} applies.")
        return with_load(station, load)

    def _render_each(self, render: Callable[[Project, CaseId], _Output]) -> list[_Output]:
        """Return an output for each case. A refusal names the file and the case."""
        outputs = []
        for path, project, case in self._solved:
            with naming_file(path), project.naming(case):
                outputs.append(render(project, case))
        return outputs
