"""Edits to a typed Markov model that keep its states, transitions and parameters consistent.

Each takes the case as it was typed, `raw`, which may be invalid, and returns a changed copy.
"""

import re
from collections.abc import Collection, Mapping

from reliagui.inputs.typed import AsTyped, unused_name, value_at, with_value
from reliagui.inputs.variables import row_name, with_row_renamed
from reliagui.report.diagrams.diagram import Point
from reliagui.studies.markov.expressions import NAME, with_names_changed
from reliagui.studies.markov.inputs import is_quantity


def with_positions(raw: AsTyped, centres: Mapping[str, Point]) -> AsTyped:
    def with_position(state: AsTyped) -> AsTyped:
        centre = centres.get(state.get("name", ""))
        return {**state, "position": [round(centre[0]), round(centre[1])]} if centre else state

    return {**raw, "states": [with_position(state) for state in raw.get("states", [])]}


def without_positions(raw: AsTyped) -> AsTyped:
    return {**raw, "states": [with_value(state, ("position",), None) for state in raw.get("states", [])]}


def with_new_state(raw: AsTyped) -> tuple[AsTyped, str]:
    """Return the case with one more state, and the name of that state."""
    states = raw.get("states", [])
    name = unused_name("State", {state.get("name") for state in states}, numbered=True)
    # The new state becomes the initial one only if `raw` has none.
    return {"initial": name, **raw, "states": [*states, {"name": name}]}, name


def following_states(raw: AsTyped, names: Mapping[str, str]) -> AsTyped:
    """Return the case with every reference to a renamed state brought up to date. `names` maps old to new."""
    if not names:
        return raw
    before = raw.get("transitions", [])
    after = [{**row, **{key: names[row[key]] for key in ("from", "to") if row.get(key) in names}} for row in before]
    raw = {**raw, "transitions": after}
    # The settings of the tools refer to a transition by the names of its ends, and to a figure by its state.
    for index, (old, new) in enumerate(zip(before, after, strict=True)):
        if old != new:
            raw = with_row_renamed(raw, "transitions", row_name(old, index), row_name(new, index))
    figure = value_at(raw, ("what_if", "figure"), "").removeprefix("long_run.")
    if figure in names:
        raw = with_value(raw, ("what_if", "figure"), f"long_run.{names[figure]}")
    return {**raw, "initial": names[raw["initial"]]} if raw.get("initial") in names else raw


def without_states(raw: AsTyped, names: Collection[str]) -> AsTyped:
    """Return the case without these states and their transitions."""
    states = [state for state in raw.get("states", []) if state.get("name") not in names]
    transitions = [
        row for row in raw.get("transitions", []) if row.get("from") not in names and row.get("to") not in names
    ]
    raw = {**raw, "states": states, "transitions": transitions}
    changed: AsTyped = with_value(raw, ("initial",), None) if raw.get("initial") in names else raw
    return changed


def parameter_name(wanted: str, taken: Collection[str]) -> str:
    """Return an unused name like `wanted` that a formula reads as one name, so that formulas can follow a renaming."""
    stem = re.sub(r"\W", "_", wanted)
    name = stem = stem if NAME.fullmatch(stem) else f"p{stem}"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def units_in_rates(raw: AsTyped) -> set[str]:
    """Return the units that the rates use. A parameter of such a name would turn "2 /yr" into a division."""
    rates = {row["rate"] for row in raw.get("transitions", []) if isinstance(row.get("rate"), str)}
    return {word for rate in rates if is_quantity(rate, raw.get("parameters", {})) for word in NAME.findall(rate)[-1:]}


def following_parameters(raw: AsTyped, names: Mapping[str, str]) -> AsTyped:
    """Return the case with renamed parameters replaced in every formula. `names` maps old to new."""

    def with_formula_updated(row: AsTyped) -> AsTyped:
        rate = row.get("rate")
        is_formula = isinstance(rate, str) and not is_quantity(rate, names)
        return {**row, "rate": with_names_changed(row["rate"], names)} if is_formula else row

    return {**raw, "transitions": [with_formula_updated(row) for row in raw.get("transitions", [])]} if names else raw
