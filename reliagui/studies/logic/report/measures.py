"""The key figures of a repaired case, and the paragraphs of the method on tests and ages."""

from typing import Any

from reliagui.core.formatting import listed
from reliagui.report.model import KeyFigure, Style
from reliagui.studies.base import Measure
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.inputs.maintenance import Maintenance

LONG_RUN = (
    Measure("unavailability", "Unavailability", "", Style.PROBABILITY, "The long-run share of time that it is out."),
    Measure(
        "availability", "Availability", "", Style.PROBABILITY, "The long-run share of time that it works, with repair."
    ),
    Measure("minutes_lost_per_yr", "Time lost", "min/yr", help="The minutes a year for which it is out."),
    Measure("outages_per_yr", "Outages", "/yr", help="How often it goes out, in the long run."),
)


def long_run_figures(result: LogicResult[Any]) -> list[KeyFigure]:
    """Return the headline of a case whose leading figure is the long-run one."""
    _, availability, lost, outages = LONG_RUN
    figures = [availability.figure(result, "availability, with repair"), lost.figure(result, "out of service")]
    if result.outages_per_yr is not None:
        figures.append(outages.figure(result, "outages"))
    return figures


def method_of_tests(maintenance: Maintenance) -> list[str]:
    """Return the paragraphs that give the formulas for this case's tested and aged parts."""
    tested, text = maintenance.tested, []
    if any(part.monitoring or part.test_coverage is not None for part in tested):
        text.append(
            "A tested part has q = 1 − (1 − γ)·exp(−λ(1 − m)·(c·age + (1 − c)·t))·(1 − d). Here γ is its failure on "
            "demand, m the share of failures that monitoring announces, d the unavailability while those are repaired, "
            "and c the share of hidden failures that a test finds; the rest stay to the end of the mission."
        )
    elif tested:
        text.append("A tested part has q = 1 − (1 − γ)·exp(−λ·age), where γ is its failure on demand. Tests find all.")
    if tested:
        slow = [part.name for part in tested if part.test_duration]
        length = f"Each test takes {listed(slow)} out of service for its duration." if slow else "Tests take no time."
        text[0] += f" The age restarts just after each test. {length} A failure that a test finds is repaired at once."
    if any(part.age for part in maintenance.in_effect):
        text.append("A part with a present age has the reliability R(age + t)/R(age).")
    return text
