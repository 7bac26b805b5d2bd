"""A station's verdict against its LOLE target, with the margin that it has or the change that would meet it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from reliagui.core.formatting import as_given, number, percent, whole
from reliagui.core.rounding import AgainstTarget, rounded_down, rounded_up
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.load_years import LoadYears, years_text


def verdict(result: StationResult) -> Note:
    """Return whether the target is met. A station without a load has its mean availability instead."""
    if result.indices is None:
        return _availability(result)
    years, is_met = result.load_years, bool(result.meets_target_every_year)
    lole, target = judged_lole(result), f"the target of {number(mean_lole(result).target)} h a year"
    if years and years.missed:
        missed, highest = years_text(years.missed, years.is_dated), number(_worst_lole(result, years))
        if len(years.missed) == 1:
            text = f"Misses {target} in {missed}, with {highest} h."
        else:
            worst_year = years_text([years.worst.year], years.is_dated)
            text = f"Misses {target} in {missed}, with up to {highest} h in {worst_year}."
    elif not is_met:  # Years that the load covers only in part can each stay within a target that the mean misses.
        text = f"Misses {target}, with {number(mean_lole(result))} h."
    elif years:
        highest = number(_worst_lole(result, years))
        text = f"Meets {target} in each of the {whole(len(years.results))} years, with at most {highest} h."
    else:
        text = f"Meets {target}, with {number(lole)} h."
    values = {"lole_h": lole, "target_h": result.study.lole_target, "missed_years": years.missed if years else []}
    return Note(text, passed=is_met, key="target", values=values)


def target_findings(result: StationResult) -> Iterator[Note]:
    """Yield what follows from the verdict on a load: the mean of its years, and the margin or the remedy."""
    years, mean = result.load_years, mean_lole(result)
    if years and (years.missed or result.meets_target):
        if years.missed and result.meets_target:
            text = f"The mean of all the years, {number(mean)} h a year, hides this."
        else:
            text = f"The mean of all the years is {number(mean)} h a year."
        yield Note(text, key="mean_of_years", values={"lole_h": mean})
    advice = _margin(result) if result.meets_target_every_year else _remedy(result)
    if advice:
        if not all(overhaul.is_pinned for overhaul in result.overhauls):
            advice = replace(advice, text=f"{advice.text} This holds for the same overhaul weeks.")
        yield advice


def mean_lole(result: StationResult) -> AgainstTarget:
    """Return the LOLE in hours a year, over the whole load."""
    return AgainstTarget((result.lole_h or 0) / result.years, result.study.lole_target, result.meets_target)


def judged_lole(result: StationResult) -> AgainstTarget:
    """Return the LOLE that decides the verdict: the mean, or that of the worst year if it is higher."""
    lole = max(float(mean_lole(result)), result.worst_year_lole_h or 0)
    return AgainstTarget(lole, result.study.lole_target, result.meets_target_every_year)


def passing_peak_mw(result: StationResult) -> float | None:
    """Return the largest peak that meets the target in every year, rounded down."""
    peak = result.largest_peak_every_year_mw
    return _on_safe_side(peak, rounded_down) if peak else peak


def passing_firm_mw(result: StationResult) -> float:
    """Return the firm capacity that meets the target in every year, rounded up."""
    firm = _on_safe_side(result.firm_mw_lacking_every_year or 0, rounded_up)
    if size := Fraction(repr(result.study.capacity_step or 0)):
        # The advice must be a multiple of `capacity_step`, or the case could round it down when it is entered.
        return float(math.ceil(Fraction(repr(firm)) / size) * size)
    return firm


def _on_safe_side(mw: float, rounding: Callable[[float], float]) -> float:
    """Round an amount of advice, unless it is 0, infinite or too small to have digits."""
    return rounding(mw) if 1e-290 <= mw < math.inf else mw


def _worst_lole(result: StationResult, years: LoadYears) -> AgainstTarget:
    return AgainstTarget(years.worst.lole_h, result.study.lole_target, years.worst.meets_target)


def _availability(result: StationResult) -> Note:
    if not result.installed_mw:
        return Note("No capacity is installed.", key="no_capacity")
    share = result.expected_output_mw / result.installed_mw
    text = f"On average {percent(share)} of the installed {as_given(result.installed_mw)} MW is available."
    return Note(text, key="availability", values={"share": share, "installed_mw": result.installed_mw})


def _is_net_load(result: StationResult) -> bool:
    """Return whether the load is ever negative or never positive. Advice then adds MW to it, and does not scale it.

    Scaling would leave 0 at 0, and would enlarge an export.
    """
    return result.loads is not None and (result.peak_mw <= 0 or bool(result.loads.min() < 0))


def _margin(result: StationResult) -> Note | None:
    """Return how much more load would still meet the target, or None if that is nothing or has no limit."""
    if _is_net_load(result):
        if not math.isfinite(result.spare_mw) or not (more := _on_safe_side(result.spare_mw, rounded_down)):
            return None
        text = f"The target is still met with {number(more)} MW more load in every hour."
        return Note(text, key="target_margin", values={"more_load_mw": more})
    peak = passing_peak_mw(result) or 0
    if not result.peak_mw < peak < math.inf:
        return None
    if result.constant_load is not None:
        text = f"The target is met for loads up to {number(peak)} MW."
    else:
        text = f"The target is met for peak loads up to {number(peak)} MW, if the whole load grows in proportion."
    return Note(text, key="target_margin", values={"peak_mw": peak})


def _remedy(result: StationResult) -> Note:
    target = "the target in every year" if result.load_years else "the target"
    values = {"firm_mw": passing_firm_mw(result)}
    firm = f"{as_given(values['firm_mw'])} MW of firm capacity"
    if _is_net_load(result):
        text = f"To meet {target}, add {firm}."
    elif not (peak := passing_peak_mw(result)):
        text = f"To meet {target}, add {firm}. No load above 0 MW would meet the target."
    else:
        values["peak_mw"] = peak
        if result.constant_load is not None:
            text = f"To meet {target}, reduce the load to {number(peak)} MW or add {firm}."
        else:
            text = f"To meet {target}, scale the whole load down to a peak of {number(peak)} MW or add {firm}."
    return Note(text, key="target_remedy", values=values)
