"""Recomputes the published figures in resources/published.toml.

That file has a list `source`, each with a list `case`, each with a list `figures`. A figure has the dotted `key` of a
result, the `printed` text, and its tolerances `within` (absolute) and `relative`. A known misprint also has a
`corrected` value, and `misprint` names its reason in the table `misprints`.
"""

import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Any

from reliagui.bundled import RESOURCES
from reliagui.core.formatting import plain
from reliagui.core.progress import step
from reliagui.files import study_file
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Block, Cell, Column, KeyFigure, Note, Page, Report, Style, Table
from reliagui.studies.kinds import kind_named, study_from
from reliagui.version import __version__


class Agreement(StrEnum):
    """How a computed figure stands to the printed one."""

    AGREES = "agrees"
    MISPRINT = "misprint"
    MISMATCH = "MISMATCH"


@dataclass(frozen=True)
class Check:
    """One published figure, and what this program computes for it."""

    source: str
    case: str
    figure: str
    printed: str
    computed: float | None
    is_mismatch: bool
    misprint: str
    """The reason why the printed value is taken to be wrong, or "" if it is not."""

    @property
    def verdict(self) -> Agreement:
        return Agreement.MISMATCH if self.is_mismatch else Agreement.MISPRINT if self.misprint else Agreement.AGREES


def published() -> AsTyped:
    return tomllib.loads((RESOURCES / "published.toml").read_text(encoding="utf-8"))


def recompute() -> list[Check]:
    """Solve every published case, and return a check for each of its figures."""
    data = published()
    cases = [(source, case) for source in data["source"] for case in source["case"]]
    checks = []
    for done, (source, case) in enumerate(cases):
        with step("Recomputing", done / len(cases)):
            kind = kind_named(source["kind"])
            result = kind.solve(
                study_from(kind, {**_starting_point(source), "name": case["name"], **_inputs(source, case)})
            )
            for figure in case["figures"]:
                computed = _value(result, figure["key"])
                reason = data["misprints"][figure["misprint"]] if "misprint" in figure else ""
                # A misprint is still held to its corrected value, so that it cannot hide a fault.
                wrong = not _agrees(computed, figure.get("corrected", figure["printed"]), figure)
                checks.append(
                    Check(source["title"], case["name"], figure["key"], figure["printed"], computed, wrong, reason)
                )
    return checks


def validation_report(checks: Sequence[Check]) -> Report:
    """Return the checks as a report, with a page for each source and one for the misprints."""
    verdicts = [check.verdict for check in checks]
    counts = {"agree": Agreement.AGREES, "known misprints": Agreement.MISPRINT, "mismatches": Agreement.MISMATCH}
    sources = published()["source"]

    def conclusion() -> Note:
        if Agreement.MISMATCH in verdicts:
            text = "Some figures do not match. Do not rely on this installation until the cause is known."
            return Note(text, warning=True, key="mismatch")
        text = "Every published figure is reproduced on this machine, apart from the known misprints."
        return Note(text, key="reproduced")

    def table(title: str) -> list[Block]:
        return [_table(title, [check for check in checks if check.source == title])]

    def misprints() -> list[Block]:
        found = [check for check in checks if check.misprint]
        reasons = list(dict.fromkeys(check.misprint for check in found))
        listing = _table("Known misprints", found)
        rows = [
            [*row[:-1], str(reasons.index(check.misprint) + 1)] for row, check in zip(listing.rows, found, strict=True)
        ]
        notes = [Note(f"{number}. {reason}") for number, reason in enumerate(reasons, 1)]
        return [Table(listing.title, [*listing.columns[:-1], Column("Reason", Style.TEXT)], rows), *notes]

    return Report(
        [KeyFigure(label, verdicts.count(verdict), style=Style.COUNT) for label, verdict in counts.items()],
        list,  # A function that returns an empty list: this report has no findings.
        [
            *(Page(s["title"], s["title"], partial(table, s["title"])) for s in sources),
            Page("Misprints", "Misprints", misprints),
        ],
        [f"{source['title']}: {source['credit']} {source['tolerance']}" for source in sources],
        title=f"ReliaGUI {__version__}",
        subject="Validation",
        verdict=conclusion,
    )


def manual_figures(checks: Sequence[Check]) -> str:
    """Return the part of the manual's validation page that comes from the data, as Markdown."""
    data, counts = published(), Counter((check.source, check.verdict) for check in checks)
    lines = ["", "| Source | Agree | Misprints | Tolerance |", "|---|---|---|---|"]
    for source in data["source"]:
        title = source["title"]
        agreeing, misprints = counts[title, Agreement.AGREES], counts[title, Agreement.MISPRINT]
        lines.append(f"| {title} | {agreeing} | {misprints} | {source['tolerance']} |")
    lines += ["", "## Known misprints", "", *(f"- {reason}" for reason in data["misprints"].values())]
    lines += ["", "## Sources", "", *(f"- {source['title']}: {source['credit']}" for source in data["source"])]
    return "\n".join(lines) + "\n"


def _table(title: str, checks: Sequence[Check]) -> Table:
    rows: list[list[Cell]] = [
        [
            check.case,
            check.figure,
            check.printed,
            "none" if check.computed is None else plain(check.computed, 9),
            check.verdict.value,
        ]
        for check in checks
    ]
    return Table(
        title, [Column(label, Style.TEXT) for label in ("Case", "Figure", "Printed", "Computed", "Verdict")], rows
    )


def _starting_point(source: AsTyped) -> AsTyped:
    """Return the inputs of the example that a source's cases are changed from, if it names one."""
    if "example" not in source:
        return {}
    raw: AsTyped = study_file.parse((RESOURCES / "examples" / source["kind"] / source["example"]).read_bytes())[
        source["kind"]
    ][0]
    return raw


def _inputs(source: AsTyped, case: AsTyped) -> AsTyped:
    """Return the inputs that a published case changes. Its `law` gives every component of the example the same law."""
    inputs = dict(case.get("inputs", {}))
    if "law" in case:
        inputs["components"] = [{"name": row["name"], **case["law"]} for row in _starting_point(source)["components"]]
    return inputs


def _value(result: Any, key: str) -> float | None:
    """Return the figure of a result that has this dotted key, such as "at_optimum.unavailability"."""
    for part in key.split("."):
        if part.isdigit():
            result = result[int(part)]
        else:
            result = result[part] if isinstance(result, Mapping) else getattr(result, part, None)
    return None if result is None else float(result)


def _agrees(computed: float | None, wanted: str, figure: AsTyped) -> bool:
    """Return whether the computed figure is within the absolute and relative tolerance of the wanted one."""
    if wanted == "none" or computed is None:
        return wanted == "none" and computed is None
    return bool(
        abs(computed - float(wanted)) <= figure.get("within", 0) + figure.get("relative", 0) * abs(float(wanted))
    )
