"""Solves every study in some files, as `reliagui run` does."""

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from reliagui.files.opening import models_in, naming_file, open_paths
from reliagui.problems import Problem, Refusal, quoted
from reliagui.report.text import as_text
from reliagui.studies.base import Result
from reliagui.studies.kinds import kind_of, naming_case, studies_in
from reliagui.studies.reporting import json_results, report_of
from reliagui.studies.schema import unknown

_Output = TypeVar("_Output")


class Batch:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._solved: list[tuple[Path, Result[Any]]] = []
        self._warnings: list[str] = []
        problems: list[Problem] = []
        for path, *companions in models_in(paths):
            try:
                opened = open_paths([path, *companions])
                self._warnings += (f"{path}: {warning}" for warning in opened.warnings)
                with naming_file(path):
                    self._solved += ((path, kind_of(study).solve(study)) for study in studies_in(opened.content))
            except Refusal as refusal:
                problems += refusal.problems
        if problems:
            raise Refusal(*problems)

    def warnings(self) -> Iterator[str]:
        yield from self._warnings
        for _, result in self._solved:
            yield from (f"{result.study.kind} {quoted(result.study.name)}: {warning}" for warning in result.warnings)

    def results(self, only: Sequence[str]) -> list[dict[str, Any]]:
        known = list(dict.fromkeys(key for _, result in self._solved for key in result.keys))
        if wrong := [key for key in only if key not in known]:
            complaint = f"is not a result of these studies, which have {', '.join(known) or 'none'}"
            raise Refusal(*(Problem(unknown(key, known, complaint), place="--only") for key in wrong))
        return self._each(lambda r: {"kind": r.study.kind, "name": r.study.name, "results": json_results(r, only)})

    def text(self, only: Sequence[str]) -> str:
        if not only:
            return "\n".join(self._each(lambda result: as_text(report_of(result)))) or "There are no studies to solve."
        lines = []
        for study in self.results(only):
            lines.append(study["name"])
            lines += (f"  {key} = {json.dumps(value, ensure_ascii=False)}" for key, value in study["results"].items())
        return "\n".join(lines)

    def _each(self, render: Callable[[Result[Any]], _Output]) -> list[_Output]:
        outputs = []
        for path, result in self._solved:
            with naming_file(path), naming_case(kind_of(result.study), result.study.typed):
                outputs.append(render(result))
        return outputs
