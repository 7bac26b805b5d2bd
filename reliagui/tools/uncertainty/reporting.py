"""Adds the results of the uncertainty analysis to a report: the bands, two pages, and findings.

Nothing is solved here at once. A report or a page gets a function `draws`, which returns an iterator. Each step of it
solves some more draws. The verdict, the findings and the pages use the draws that are done so far, so the window shows
them again as the steps go on. An exported document uses `completed`, which runs all the steps first.

An `Uncertainty` is false if no input of the case is uncertain. A *record* is a case of observed data, such as an outage
log. The *sampler* holds what the kind of study adds to the analysis.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from reliagui.report.model import (
    ALL_BANDS_PAGE,
    UNCERTAINTY_PAGE,
    Block,
    Deferred,
    KeyFigure,
    Note,
    Page,
    Report,
    Role,
    Style,
)
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, Result
from reliagui.tools.uncertainty import findings, pages
from reliagui.tools.uncertainty.bands import FEWEST_DRAWS, Band, Uncertainty, finish, has_spread
from reliagui.tools.uncertainty.common_causes import unshared_range_warnings
from reliagui.tools.uncertainty.curves import BandedPage
from reliagui.tools.uncertainty.display_units import as_in_headline
from reliagui.tools.uncertainty.simulation import Simulation

TITLE = "Uncertainty"


def with_uncertainty(report: Report, result: Result[Any], invites: bool) -> Report:
    """Return the report with the bands, the pages and the findings that come from the draws.

    With `invites`, a case in which nothing is uncertain gets a page that says how to enter a range.
    """
    uncertainty = Uncertainty(result)
    if not uncertainty:
        if not invites or uncertainty.is_record:
            return report
        invitation = Page(TITLE, TITLE, lambda: [pages.INVITATION], key=UNCERTAINTY_PAGE)
        return replace(report, pages=_inserted(report.pages, [invitation]))
    simulation, headline = uncertainty.simulation, _Headline(uncertainty, report)
    chosen_figure, all_figures = [pages.chosen_measure(uncertainty)], list(uncertainty.key_figures.values())
    kind_pages = [_with_bands(page, simulation) if _is_main(page, report) else page for page in report.pages]
    tool_pages = [
        Page(
            TITLE,
            TITLE,
            partial(pages.distribution_blocks, uncertainty, report.figures),
            role=Role.TOOL,
            draws=partial(simulation.run, chosen_figure),
            key=UNCERTAINTY_PAGE,
        ),
        Page(
            TITLE,
            "All bands",
            partial(pages.band_blocks, uncertainty, report.figures),
            draws=partial(simulation.run, all_figures),
            key=ALL_BANDS_PAGE,
        ),
    ]
    return replace(
        report,
        pages=_inserted(kind_pages, tool_pages),
        verdict=headline.verdict,
        findings=headline.findings,
        draws=headline.draws,
        banded=headline.figures,
        method=[*report.method, findings.METHOD],
    )


def _with_bands(page: Page, simulation: Simulation) -> Page:
    banded = BandedPage(page, simulation)
    return replace(page, build=banded.blocks, draws=banded.draws, unbanded=page)


def _is_main(page: Page, report: Report) -> bool:
    """Return whether a page is important enough that its curves get bands, which are costly."""
    return page.overlay or Role.WHY in page.role or page is report.pages[0]


def _inserted(kind_pages: Sequence[Page], tool_pages: Sequence[Page]) -> list[Page]:
    """Return the kind's pages with the tool's pages placed after their first group."""
    place = next(
        (number for number, page in enumerate(kind_pages) if page.group != kind_pages[0].group), len(kind_pages)
    )
    return [*kind_pages[:place], *tool_pages, *kind_pages[place:]]


def completed(report: Report) -> Report:
    """Return the report for a document: the key figures' draws are solved now, and a page's when it is built."""
    if report.draws and report.banded:
        finish(report.draws())
        figures, note = report.banded()
        report = replace(report, figures=figures, band_note=note)
    return replace(report, pages=[replace(p, build=partial(_finished, p)) if p.draws else p for p in report.pages])


def _finished(page: Page) -> Sequence[Block | Deferred]:
    if page.draws:
        finish(page.draws())
    return page.build()


class _Headline:
    """Gives the verdict, the key figures and the findings of a report, each with the draws that are done so far."""

    def __init__(self, uncertainty: Uncertainty, report: Report) -> None:
        self._uncertainty, self._simulation = uncertainty, uncertainty.simulation
        self._figures, self._verdict, self._findings = report.figures, cache(report.verdict), cache(report.findings)

    def draws(self) -> Iterator[None]:
        """Return the steps that solve every figure which the other methods read. Each figure is asked for once."""
        uncertainty = self._uncertainty
        wanted = [
            *self._headline_measures,
            uncertainty.measures[uncertainty.judged.key],
            *uncertainty.verdict,
            *self._further_measures,
        ]
        return self._simulation.run(list({measure.key: measure for measure in wanted}.values()))

    def figures(self) -> tuple[list[KeyFigure], str]:
        """Return the key figures with their bands, and a caption that says how many draws the bands come from."""
        figures, counts = [], []
        for figure in self._figures:
            band = self._uncertainty.band(figure.key)
            if band:
                counts.append(band.draws)
            if band and has_spread(self._simulation.so_far(figure.key)):
                figures.append(replace(figure, band=self._band_ends(figure, band)))
            else:
                figures.append(figure)
        return figures, f"90 % bands from {findings.so_far(min(counts))}" if counts else ""

    def verdict(self) -> Note | None:
        verdict, met = self._verdict(), self._target_met()
        return findings.add_confidence(verdict, met) if verdict and len(met) else verdict

    def findings(self) -> list[Note]:
        simulation, notes = self._simulation, list(self._findings())
        if len(met := self._target_met()):
            notes = findings.with_cautions_on_verdict(notes, met)
        notes = [*self._findings_of_the_kind(), *notes]
        for measure in self._headline_measures:
            values, ordinary = simulation.so_far(measure.key), measure.of(self._uncertainty.result)
            # A figure that is never finite, with or without draws, needs no warning.
            if np.isfinite(np.append(values, np.array(ordinary, float))).any():
                notes += findings.not_finite(measure, values, simulation.refusal)
        sources = self._uncertainty.sources
        return [*notes, *sources.sampler.cautions(), *unshared_range_warnings(sources), *self._what_to_measure()]

    def _target_met(self) -> Floats:
        """Return for each draw so far whether it meets the target. Without a verdict on a target there are none."""
        verdict = self._verdict()
        if verdict is None or verdict.passed is None:
            return np.empty(0)
        return self._simulation.so_far(self._uncertainty.verdict_key)

    def _findings_of_the_kind(self) -> list[Note]:
        """Return what the kind itself concludes from the draws, such as how well its advice holds in them."""
        further = {measure.key: self._simulation.so_far(measure.key) for measure in self._further_measures}
        done = min(map(len, further.values()), default=0)
        notes = self._uncertainty.sources.sampler.findings(further) if done else []
        # Only the last finding says how many draws are done.
        return [*notes[:-1], findings.with_progress(notes[-1], done)] if notes else []

    def _band_ends(self, figure: KeyFigure, band: Band) -> tuple[float | None, float | None]:
        """Return the ends of the band in the unit of the figure's value. A duration is in hours, as its draws are."""
        if figure.style is Style.DURATION:
            return band.p05, band.p95
        shown = as_in_headline(self._uncertainty.measures[figure.key], [figure], self._uncertainty.result)
        return shown.value(band.p05), shown.value(band.p95)

    def _what_to_measure(self) -> list[Note]:
        uncertainty = self._uncertainty
        if uncertainty.is_record:
            text = "The bands cover only the ranges that were typed. The record's own uncertainty is in its bounds."
            return [Note(text, key="bands_of_record")]
        measure = uncertainty.measures[uncertainty.judged.key]
        values = self._simulation.so_far(measure.key)
        if len(values) < FEWEST_DRAWS or not has_spread(values):
            return []
        return [pages.advice(measure, pages.ranked_inputs(uncertainty, values))]

    @property
    def _headline_measures(self) -> list[Measure]:
        measures = self._uncertainty.measures
        return [measures[figure.key] for figure in self._figures if figure.key in measures]

    @property
    def _further_measures(self) -> Sequence[Measure]:
        return self._uncertainty.sources.sampler.further_measures
