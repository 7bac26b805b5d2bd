"""A station's verdict against its LOLE target, with the margin that it has or the change that would meet it."""

import math
from collections.abc import Callable
from fractions import Fraction

from reliagui.core.formatting import AgainstTarget, as_given, number, whole
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.load_years import LoadYears, years_text


def verdict(result: StationResult) -> Note:
    is_met = bool(result.meets_target_every_year)
    judgement = _judgement_by_year(result, result.load_years) if result.load_years else _judgement(result)
    advice = _margin(result) if is_met else _remedy(result)
    if advice and not all(overhaul.is_pinned for overhaul in result.overhauls):
        advice = f"{advice} This holds for the same overhaul weeks."
    return Note(f"{judgement} {advice}".strip(), passed=is_met)


def mean_lole(result: StationResult) -> AgainstTarget:
    """Return the LOLE in hours a year, over the whole load."""
    return AgainstTarget((result.lole_h or 0) / result.years, result.study.lole_target, result.meets_target)


def judged_lole(result: StationResult) -> AgainstTarget:
    """Return the LOLE that decides the verdict: the mean, or that of the worst year if it is higher."""
    lole = max(float(mean_lole(result)), result.worst_year_lole_h or 0)
    return AgainstTarget(lole, result.study.lole_target, result.meets_target_every_year)


def passing_peak_mw(result: StationResult) -> float | None:
    peak = result.largest_peak_every_year_mw
    return _rounded(peak, math.floor) if peak and math.isfinite(peak) else peak


def passing_firm_mw(result: StationResult) -> float:
    firm = _rounded(result.firm_mw_lacking_every_year or 0, math.ceil)
    if size := Fraction(repr(result.study.capacity_step or 0)):
        # The case rounds every capacity, and could round any other amount down.
        return float(math.ceil(Fraction(repr(firm)) / size) * size)
    return firm


def _judgement(result: StationResult) -> str:
    lole = mean_lole(result)
    if result.meets_target:
        return f"Meets the target of {number(lole.target)} h a year, with {number(lole)} h."
    return f"Misses the target of {number(lole.target)} h a year, with {number(lole)} h."


def _judgement_by_year(result: StationResult, years: LoadYears) -> str:
    mean, worst = mean_lole(result), years.worst
    target = f"the target of {number(mean.target)} h a year"
    highest = number(AgainstTarget(worst.lole_h, result.study.lole_target, worst.meets_target))
    worst_year = years_text([worst.year], years.is_dated)
    if years.missed:
        missed = years_text(years.missed, years.is_dated)
        if len(years.missed) == 1:
            first = f"Misses {target} in {missed}, with {highest} h."
        else:
            first = f"Misses {target} in {missed}, with up to {highest} h in {worst_year}."
        if result.meets_target:
            return f"{first} The mean of all the years, {number(mean)} h a year, hides this."
        return f"{first} The mean of all the years is {number(mean)} h a year."
    if not result.meets_target:  # Years that the load covers only in part can each stay within the target.
        return _judgement(result)
    return (
        f"Meets {target} in each of the {whole(len(years.results))} years, with at most {highest} h. "
        f"The mean of all the years is {number(mean)} h a year."
    )


def _is_net_load(result: StationResult) -> bool:
    """Whether scaling would misrepresent a change of this load: it leaves 0 at 0, and makes an export larger."""
    return result.loads is not None and (result.peak_mw <= 0 or bool(result.loads.min() < 0))


def _margin(result: StationResult) -> str:
    if _is_net_load(result):
        more = _rounded(result.spare_mw, math.floor) if math.isfinite(result.spare_mw) else 0
        return f"The target is still met with {number(more)} MW more load in every hour." if more else ""
    peak = passing_peak_mw(result) or 0
    if not result.peak_mw < peak < math.inf:
        return ""
    if result.constant_load is not None:
        return f"The target is met for loads up to {number(peak)} MW."
    return f"The target is met for peak loads up to {number(peak)} MW, if the whole load grows in proportion."


def _remedy(result: StationResult) -> str:
    aim = "To meet the target in every year" if result.load_years else "To meet the target"
    firm = f"add {as_given(passing_firm_mw(result))} MW of firm capacity"
    if _is_net_load(result):
        return f"{aim}, {firm}."
    if not (peak := passing_peak_mw(result)):
        return f"{aim}, {firm}. No load above 0 MW would meet the target."
    if result.constant_load is not None:
        return f"{aim}, reduce the load to {number(peak)} MW or {firm}."
    return f"{aim}, scale the whole load down to a peak of {number(peak)} MW or {firm}."


def _rounded(value: float, towards: Callable[[float], int]) -> float:
    """Round to four digits, on the side that passes."""
    if value < 1e-290:
        return value
    exponent = min(0, math.floor(math.log10(value)) - 3) if value < 1e9 else math.floor(math.log10(value)) - 3
    return float(f"{towards(float(f'{value / 10.0**exponent:.13g}'))}e{exponent}")
