"""Exact reliability studies. `load`, `build` and `solve` are the public API; every other module is internal."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from reliagui.version import __version__ as __version__

if TYPE_CHECKING:
    from collections.abc import Mapping
    from os import PathLike

    from reliagui.studies.base import Study

__all__ = ["build", "load", "solve"]


def load(path: str | PathLike[str]) -> list[Study]:
    """Return the studies in a file, with their links followed.

    Bad input raises ValueError, with one line for each problem.
    """
    import warnings
    from pathlib import Path

    from reliagui.files.opening import open_paths
    from reliagui.project.project import Project

    opened = open_paths([Path(path)], to_solve=())
    for note in opened.warnings:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return Project(opened.content).studies()


def build(content: Mapping[str, Any]) -> list[Study]:
    """Return the studies of a dict that is shaped like a study file, as `load` does. `format` may be left out."""
    from reliagui.files.study_file import built
    from reliagui.project.project import Project

    return Project(built(content)).studies()


def solve(study: Study) -> Any:
    """Return the results of a study: an object with one attribute for each JSON key, computed when first read."""
    from reliagui.studies.dependence import dependences_in
    from reliagui.studies.kinds import kind_of
    from reliagui.tools.uncertainty.bands import Uncertainty

    result = kind_of(study).solve(study)
    result.uncertainty = Uncertainty
    result.warnings += [found.warning for found in dependences_in(study)]
    return result
