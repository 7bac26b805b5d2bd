"""Adds to a report all that its draws say. The window reads it as they come in, and a document waits for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from reliagui.report.model import Block, Deferred, KeyFigure, Note, Page, Report, Role
from reliagui.report.verdict import split_verdict
from reliagui.studies.base import Measure, Result
from reliagui.tools.uncertainty import findings, pages
from reliagui.tools.uncertainty.bands import Band, Uncertainty, finish
from reliagui.tools.uncertainty.common_causes import unshared_range_warnings
from reliagui.tools.uncertainty.curves import BandedPage
from reliagui.tools.uncertainty.sensitivity import FEWEST_DRAWS, has_spread
from reliagui.tools.uncertainty.showing import as_in_headline

TITLE = "Uncertainty"


def with_uncertainty(report: Report, result: Result[Any], invites: bool) -> Report:
    """`invites` offers the page also when nothing is uncertain."""
    uncertainty = Uncertainty(result)
    if not uncertainty:
        invitation = [Page(TITLE, TITLE, lambda: [pages.INVITATION])] * (invites and not uncertainty.is_record)
        return replace(report, pages=_inserted(report.pages, invitation))
    simulation, headline = uncertainty.simulation, _Headline(uncertainty, report)
    chosen, every = [pages.chosen_measure(uncertainty)], list(uncertainty.key_figures.values())
    shown = [
        replace(page, build=banded.blocks, draws=banded.draws, unbanded=page) if _is_main(page, report) else page
        for page in report.pages
        for banded in [BandedPage(page, simulation)]
    ]
    own = [
        Page(
            TITLE,
            TITLE,
            partial(pages.distribution_blocks, uncertainty, report.figures),
            role=Role.TOOL,
            draws=partial(simulation.run, chosen),
        ),
        Page(
            TITLE,
            "All bands",
            partial(pages.band_blocks, uncertainty, report.figures),
            draws=partial(simulation.run, every),
        ),
    ]
    return replace(
        report,
        pages=_inserted(shown, own),
        findings=headline.findings,
        draws=headline.draws,
        banded=headline.figures,
        method=[*report.method, findings.METHOD],
    )


def _is_main(page: Page, report: Report) -> bool:
    return page.overlay or Role.WHY in page.role or page is report.pages[0]


def _inserted(shown: Sequence[Page], own: Sequence[Page]) -> list[Page]:
    """Straight after the main pages."""
    place = next((number for number, page in enumerate(shown) if page.group != shown[0].group), len(shown))
    return [*shown[:place], *own, *shown[place:]]


def completed(report: Report) -> Report:
    """For a document: the headline's draws are solved now, and those of each page when it is built."""
    if report.draws and report.banded:
        finish(report.draws())
        figures, note = report.banded()
        report = replace(report, figures=figures, band_note=note)
    return replace(report, pages=[replace(p, build=partial(_finished, p)) if p.draws else p for p in report.pages])


def _finished(page: Page) -> Sequence[Block | Deferred]:
    finish(page.draws() if page.draws else iter(()))
    return page.build()


class _Headline:
    def __init__(self, uncertainty: Uncertainty, report: Report) -> None:
        self._uncertainty, self._simulation = uncertainty, uncertainty.simulation
        self._figures, self._notes = report.figures, cache(report.findings)

    def draws(self) -> Iterator[None]:
        uncertainty = self._uncertainty
        wanted = [*self._shown, uncertainty.measures[uncertainty.judged.key], *uncertainty.verdict, *self._further]
        return self._simulation.run(list({measure.key: measure for measure in wanted}.values()))

    def figures(self) -> tuple[list[KeyFigure], str]:
        figures, counts = [], []
        for figure in self._figures:
            band = self._uncertainty.band(figure.key)
            counts += [band.draws] if band else []
            if band and has_spread(self._simulation.so_far(figure.key)):
                figures.append(replace(figure, band=self._ends(figure, band)))
            else:
                figures.append(figure)
        return figures, f"90 % bands from {findings.so_far(min(counts))}" if counts else ""

    def findings(self) -> list[Note]:
        simulation, notes = self._simulation, list(self._notes())
        if len(met := simulation.so_far(self._uncertainty.verdict_key)):
            notes = [note if note.passed is None else findings.likely(note, met) for note in notes]
        further = {measure.key: simulation.so_far(measure.key) for measure in self._further}
        if done := min(map(len, further.values()), default=0):
            own = self._uncertainty.sources.sampler.findings(further)
            own = [replace(note, text=note.text + findings.unfinished(done)) for note in own]
            verdict, rest = split_verdict(notes)
            notes = [verdict, *own, *rest] if verdict and own else [*notes, *own]
        for measure in self._shown:
            values, ordinary = simulation.so_far(measure.key), measure.of(self._uncertainty.result)
            # A figure that is never finite, with or without draws, is no news.
            if np.isfinite(np.append(values, np.array(ordinary, float))).any():
                notes += findings.not_finite(measure, values, simulation.refusal)
        sources = self._uncertainty.sources
        return [*notes, *sources.sampler.cautions(), *unshared_range_warnings(sources), *self._what_to_measure()]

    def _ends(self, figure: KeyFigure, band: Band) -> tuple[float | None, float | None]:
        """A figure that is a text takes them in hours, and gives each end the unit that suits it."""
        if isinstance(figure.value, str):
            return band.p05, band.p95
        shown = as_in_headline(self._uncertainty.measures[figure.key], [figure], self._uncertainty.result)
        return shown.value(band.p05), shown.value(band.p95)

    def _what_to_measure(self) -> list[Note]:
        uncertainty = self._uncertainty
        if uncertainty.is_record:
            return [
                Note("The bands cover only the ranges that were typed. The record's own uncertainty is in its bounds.")
            ]
        measure = uncertainty.measures[uncertainty.judged.key]
        values = self._simulation.so_far(measure.key)
        if len(values) < FEWEST_DRAWS or not has_spread(values):
            return []
        return [Note(pages.advice(measure, pages.ranked_inputs(uncertainty, values)))]

    @property
    def _shown(self) -> list[Measure]:
        measures = self._uncertainty.measures
        return [measures[figure.key] for figure in self._figures if figure.key in measures]

    @property
    def _further(self) -> Sequence[Measure]:
        return self._uncertainty.sources.sampler.further_measures
