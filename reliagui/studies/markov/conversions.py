"""Converts a test-interval study or a station into a Markov model, as typed, with named parameters."""

from reliagui.core.formatting import plain, whole
from reliagui.core.problems import Refusal, TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.typed import AsTyped
from reliagui.studies.protection.test_interval.analysis import IntervalResult
from reliagui.studies.protection.test_interval.diagram import position
from reliagui.studies.protection.test_interval.model import ABNORMAL, SHARE_SYMBOLS, TEST_SYMBOLS
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.states import StateSpace

MAX_STATION_STATES = 256
_SPREAD = 1.15
"""The states of a line are placed this much further apart than in the diagram of the test-interval study."""


def _rate_text(per_hour: float) -> str:
    """Return a rate as it would be typed: per hour or per year, whichever is shorter."""
    return min(f"{plain(per_hour, 15)} /h", f"{plain(per_hour * HOURS_PER_YEAR, 15)} /yr", key=len)


def from_test_interval(result: IntervalResult) -> AsTyped:
    """Return the chain of a line with random tests, at the interval in use or else at the optimum."""
    study, model = result.study, result.model
    names = [f"{number} {state.short}" for number, state in enumerate(model.states, 1)]
    interval = study.typed.get("interval") or f"{plain(result.optimum_h or HOURS_PER_YEAR, 4)} h"
    parameters = {
        name: value if name in SHARE_SYMBOLS else _rate_text(value) for name, value in model.parameters.items()
    }
    notes = (
        "The states of index IV, a fault that both protections miss, are marked as failed. Tests come at the rate 1/T."
    )
    if model.calendar:
        notes += " A calendar schedule is not a Markov chain, so the results differ from it."
    return {
        "name": f"{study.name} (random tests)" if model.calendar else study.name,
        "notes": notes,
        "initial": names[0],
        "mission_time": "1 yr",
        "parameters": {"T": interval, **parameters},
        "states": [
            {"name": name, "failed": state.counts_in == ABNORMAL, "position": [_SPREAD * xy for xy in position(index)]}
            for index, (name, state) in enumerate(zip(names, model.states, strict=True))
        ],
        "transitions": [
            {"from": names[source], "to": names[target], "rate": "1/T" if symbol in TEST_SYMBOLS else symbol}
            for source, target, symbol in model.transitions
        ],
    }


def from_station(result: StationResult) -> AsTyped:
    """Return the chain of a station's machines. A state is failed if it cannot meet the peak load.

    Without a load, a state is failed if it has no output.
    """
    if not result.study.has_frequencies:
        raise Refusal(f"A Markov model needs rates, and {result.study.without_repair_time}")
    space = StateSpace(result)
    if space.size > MAX_STATION_STATES:
        raise TooLarge(f"The station has {whole(space.size)} states, and the limit for this is {MAX_STATION_STATES}")
    # The last state of the space has every machine working. It is listed first, as the initial state.
    numbers = range(space.size - 1, -1, -1)
    if result.loads is None:
        meaning, failed = "no output", [not space.capacity(number) for number in numbers]
    else:
        peak = float(result.loads.max())
        meaning, failed = f"less than the peak load of {plain(peak)} MW", [space.capacity(n) < peak for n in numbers]
    return {
        "name": result.study.name,
        "notes": f"States with {meaning} are marked as failed. {space.legend()}",
        "initial": space.code(space.size - 1),
        "mission_time": "1 yr",
        "parameters": {symbol: _rate_text(rate) for symbol, rate in space.symbol_rates().items()},
        "states": [{"name": space.code(number), "failed": flag} for number, flag in zip(numbers, failed, strict=True)],
        "transitions": [
            {"from": space.code(source), "to": space.code(target), "rate": symbol}
            for source, target, _, symbol in space.transitions
        ],
    }
