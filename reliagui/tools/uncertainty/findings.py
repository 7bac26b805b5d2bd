"""The findings and sentences that report what the draws of the uncertain inputs show."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliagui.core.formatting import counted, listed, number, whole, whole_percent
from reliagui.core.problems import quoted
from reliagui.core.rounding import rounded
from reliagui.report.model import AT_THE_MEDIANS, KeyFigure, Note
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure
from reliagui.studies.draws import in_draws
from reliagui.tools.uncertainty.bands import percentiles
from reliagui.tools.uncertainty.simulation import DRAWS

METHOD = (
    "A range gives the 5th and 95th percentiles of a lognormal value, or of a logit-normal fraction. The ordinary "
    "results take its median, and a record's own estimate. The 90 % bands are the 5th to 95th percentiles of "
    f"{whole(DRAWS)} draws (scrambled Sobol points with a fixed seed). Each range is drawn independently, and all "
    "the uses of a named value move together. A plan is made once, at the medians. The bands cover only what the "
    "ranges and linked records say: not a wrong model, and not the luck of any one year."
)
_SURE_SHARE = 0.85
"""A pass is sure if this share of the draws meets the target. It is the least share that rounds to "9 of 10"."""
_TIE_MARGIN = 0.03
"""Two inputs tie if their shares of the spread differ by less than this, which is within the sampling error."""
_JUST_MEET_THE_TARGET = ("target_margin", "target_remedy")
"""The keys of the findings that are worked out so that the target is only just met."""


def so_far(count: int) -> str:
    """Return the draws that are done as a phrase, such as "the first 64 of 1,024 draws"."""
    return counted(count, "draw") if count == DRAWS else f"the first {whole(count)} of {whole(DRAWS)} draws"


def with_progress(note: Note, count: int) -> Note:
    """Return the note with a sentence on how many draws are done, unless all are."""
    return note.followed_by(f"{whole(count)} of the {whole(DRAWS)} draws are done.") if count < DRAWS else note


def is_sure(met: Floats) -> bool:
    """Return whether the target is met in enough draws. `met` is 1, 0 or NaN for each draw."""
    return bool((met == 1).sum() >= _SURE_SHARE * len(met))


def add_confidence(verdict: Note, met: Floats) -> Note:
    """Return the verdict on a target with a sentence that says in how many draws the target is met.

    `met` is 1 for a draw that meets the target, 0 for one that misses it, and NaN for one without a result.
    """
    hits = int((met == 1).sum())
    is_unsure = bool(verdict.passed) and not is_sure(met)
    is_contradicted = is_unsure if verdict.passed else 2 * hits > len(met)
    share = in_draws(hits, len(met)) if len(met) == DRAWS else f"{in_draws(hits, len(met))} so far"
    sentence = f"However, the target is met in {share}." if is_contradicted else f"The target is met in {share}."
    values = {**verdict.values, "draws": len(met), "draws_that_meet_target": hits}
    return replace(verdict.followed_by(sentence), is_unsure=is_unsure, values=values)


def with_cautions_on_verdict(findings: Sequence[Note], met: Floats) -> list[Note]:
    """Return the findings with what a reader must know about the draws behind the verdict on a target."""
    cautions = []
    if len(met) < DRAWS:
        text = f"{whole(len(met))} of the {whole(DRAWS)} draws are done."
        cautions.append(Note(text, key="draws_done", values={"draws": len(met)}))
    if unknown := int(np.isnan(met).sum()):
        text = f"The target counts as missed in {counted(unknown, 'draw')} without a result."
        cautions.append(Note(text, key="draws_without_result", values={"draws": unknown}))
    notes = [*cautions, *findings]
    # A margin or a remedy is worked out to just meet the target, so about half the draws may miss it.
    if places := [place for place, note in enumerate(notes) if note.key in _JUST_MEET_THE_TARGET]:
        caution = Note("That is at the medians, with no margin for the uncertainty.", key=AT_THE_MEDIANS)
        notes.insert(places[-1] + 1, caution)
    return notes


def not_finite(measure: Measure, values: Floats, reason: str) -> list[Note]:
    """Return a warning if the figure is infinite or missing in some draws. `reason` is why the first one is missing."""
    infinite, missing = int(np.isinf(values).sum()), int(np.isnan(values).sum())
    draws = counted(len(values), "draw")
    if infinite and missing:
        text = f"{measure.label} is infinite in {whole(infinite)} and has no value in {whole(missing)} of {draws}."
    elif infinite:
        text = f"{measure.label} is infinite in {whole(infinite)} of {draws}."
    elif missing:
        text = f"{measure.label} has no value in {whole(missing)} of {draws}."
    else:
        return []
    counts = {"figure": measure.key, "infinite": infinite, "missing": missing, "draws": len(values)}
    note = Note(f"{text} Such draws rank above the rest.", warning=True, key="draws_not_finite", values=counts)
    return [note.followed_by(f"The first reason: {reason}.") if missing and reason else note]


def spanned(measure: Measure, low: float | None, high: float | None, count: int) -> str:
    """Return the sentence that gives the 90 % band of a figure, from `count` draws."""
    draws, unit = so_far(count), f" {measure.unit}".rstrip()
    figure = KeyFigure(measure.label, None, style=measure.style, band=(low, high))
    if low is None or math.isinf(low):
        return f"{measure.label} has no band, as it has no finite value in at least 95 % of {draws}."
    if high is None or math.isinf(high):
        start = figure.band_end(low)
        return f"In {draws}, the 90 % band of {measure.label} starts at {start}{unit}, and has no upper end."
    return f"In 90 % of {draws}, {measure.label} is {figure.band_text}{unit}."


def what_to_measure(measure: Measure, ranked: Sequence[tuple[str, float]]) -> Note:
    """Return the finding on which input causes most of the spread. `ranked` has the inputs by falling share."""
    most = ranked[0][1]
    leaders = [label for label, share in ranked if share >= most - _TIE_MARGIN]
    share = whole_percent(most)
    if len(ranked) == 1:
        text = f"All the spread of {measure.label} comes from {leaders[0]}."
    elif most < 0.1:
        text, leaders = f"No single input causes even a tenth of the spread of {measure.label}.", []
    elif len(leaders) == 1:
        text = f"Measure next: {leaders[0]}. It causes {share} of the spread of {measure.label}."
    else:
        text = f"Measure next: {listed(leaders, 3)}. Each causes about {share} of the spread of {measure.label}."
    return Note(text, key="measure_next", values={"inputs": leaders, "share": most})


def contest(measure: Measure, names: tuple[str, str], wins: tuple[int, int], ties: int, total: int) -> Note:
    """Return the finding on how often one case beats another.

    `wins` counts the draws that each case wins. A draw in which either case has no result belongs to neither.
    """
    values = {"cases": names, "wins": wins, "ties": ties, "draws": total}
    names = quoted(names[0]), quoted(names[1])
    if ties == total:
        text = f"{names[0]} and {names[1]} have the same {measure.label} in {in_draws(total, total)}."
        return Note(text, key="contest", values=values)
    winner = int(wins[1] >= wins[0])
    sentences = [f"{names[winner]} beats {names[1 - winner]} on {measure.label} in {in_draws(wins[winner], total)}."]
    if ties:
        sentences.append(f"They tie in {in_draws(ties, total)}.")
    if unknown := total - sum(wins) - ties:
        sentences.append(f"One of them has no value in {counted(unknown, 'draw')}.")
    return Note(" ".join(sentences), key="contest", values=values)


def saving(names: tuple[str, str], savings: Floats) -> Note:
    """Return the finding on how often the second case is the cheaper. `savings` is its yearly saving in each draw."""
    cheaper, dearer = int((savings > 0).sum()), int((savings < 0).sum())
    first, second = map(quoted, names)
    if cheaper >= dearer:
        text = f"{second} costs less than {first} in {in_draws(cheaper, len(savings))}."
    else:
        text = f"{second} costs more than {first} in {in_draws(dearer, len(savings))}."
    values = {"cases": names, "cheaper": cheaper, "dearer": dearer, "draws": len(savings)}
    note = Note(text, key="saving_in_draws", values=values)
    if unknown := int(np.isnan(savings).sum()):
        return note.followed_by(f"One of them has no cost in {counted(unknown, 'draw')}.")
    ends = percentiles(savings, 0.95, 0.05).tolist()
    best, worst = (f"{number(rounded(abs(end), 3))} {'less' if end > 0 else 'more'}" for end in ends)
    return note.followed_by(f"The 90 % band is from {best} to {worst} a year.") if best != worst else note
