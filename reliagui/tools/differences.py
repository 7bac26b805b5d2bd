"""Finds the inputs in which cases differ. Values are compared by meaning, so 4 % is 0.04 and 1 d is 24 h.

A *line* is one difference in the result: a label and then a text for each case, such as ["G1: Repair", "50 h", "2 d"].
A *row* is a row of a table of inputs, such as one machine. The *source* of an input is what it is linked to.
"""

from collections.abc import Iterator, Sequence

from reliagui.core.quantities import read_range
from reliagui.inputs.fields import Numeric, Value
from reliagui.inputs.listing import NOT_INPUTS, SETTINGS_KEY, input_tables, linked_inputs
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Style
from reliagui.studies.base import Study

_PRESENT = "yes"
"""The text of a row's own label in a case that has this row. See `_flattened`."""


def differing_inputs(studies: Sequence[Study]) -> list[list[str]]:
    """Return a line for each input that differs: its label, and then its text in each case."""
    # For each case, the inputs by label: as they were typed, and in the standard form in which they are compared.
    texts = [dict(_flattened(study)) for study in studies]
    meanings = [dict(_flattened(_normalised(study))) for study in studies]
    differing = []
    for label in dict.fromkeys(label for by_label in meanings for label in by_label):
        has_several_meanings = len({by_label.get(label) for by_label in meanings}) > 1
        if has_several_meanings and any(label in by_label for by_label in texts):
            # A case that leaves the input out shows its default, or a dash if there is none.
            cells = [text.get(label) or meaning.get(label, "–") for text, meaning in zip(texts, meanings, strict=True)]
            differing.append([label, *cells])
    differing = _with_added_rows_in_one_line(differing, studies)
    return [
        *differing,
        *_differing_orders(studies),
        *_differing_sources(studies),
        *_differing_loads(studies, differing),
    ]


def _differing_sources(studies: Sequence[Study]) -> Iterator[list[str]]:
    """Yield a line for each input that the cases do not all take from the same source."""
    sources = [{label: value.source for label, value in linked_inputs(study)} for study in studies]
    for label in dict.fromkeys(label for found in sources for label in found):
        if len({found.get(label) for found in sources}) > 1:
            yield [f"{label}: source", *(found.get(label, "not linked") for found in sources)]


def _differing_loads(studies: Sequence[Study], differing: Sequence[Sequence[str]]) -> Iterator[list[str]]:
    """Yield lines on load series that differ although their summaries are the same, and so are not in `differing`."""
    if not isinstance(studies[0].typed.get("load"), list):
        return
    label = fields_of(type(studies[0]))["load"].field.label
    if any(line[0] == label for line in differing):
        return
    for key, text in (("load", "values differ"), ("load_clock", "gaps or changes of the clocks differ")):
        if any(study.typed.get(key) != studies[0].typed.get(key) for study in studies):
            yield [label, *[text] * len(studies)]


def _with_added_rows_in_one_line(differing: list[list[str]], studies: Sequence[Study]) -> list[list[str]]:
    """Return the differences with one line for a row that only one case has, however many values the row has."""
    lines = {label: cells for label, *cells in differing}
    for study in studies:
        for row, values in _rows(study):
            if lines.get(row, []).count(_PRESENT) != 1:
                continue
            # The lines of the row's values are removed, and their texts take the place of its "yes".
            texts = []
            for label, heading, cell in values:
                if label in lines:
                    del lines[label]
                    texts.append(f"{heading}: {cell}")
            if texts:
                lines[row] = ["; ".join(texts) if cell == _PRESENT else cell for cell in lines[row]]
    return [[label, *cells] for label, cells in lines.items()]


def _differing_orders(studies: Sequence[Study]) -> list[list[str]]:
    """Return a line on the order of the machines, if that differs and repair crews serve the machines in order."""
    typed = [study.typed for study in studies]
    if not any(raw.get("repair_crews") and raw.get("crew_rule") != "shared" for raw in typed):
        return []
    orders = [[row["name"] for row in raw["machines"]] for raw in typed]
    if all(order == orders[0] for order in orders):
        return []
    return [["Order of the machines", *(", ".join(order) for order in orders)]]


def _normalised(study: Study) -> Study:
    """Return a copy of the study in which values that mean the same are also typed the same."""
    copy = study.model_copy()
    copy._typed = _meanings(type(study), study.typed)
    return copy


def _meanings(model: type[Inputs], typed: AsTyped) -> AsTyped:
    """Return the inputs with each value in its standard form, and with the defaults written out."""
    meant = dict(typed)
    for key, declared in fields_of(model).items():
        stored = typed.get(key, declared.default)
        if stored is None or stored == () or key in NOT_INPUTS:
            continue
        # `inner` is the model of a nested section or, with `many`, of each row of a table.
        if declared.inner and declared.many:
            meant[key] = [_meanings(declared.inner, row) for row in stored]
        elif declared.inner:
            meant[key] = _meanings(declared.inner, stored)
        elif isinstance(declared.field, Numeric) and isinstance(stored, dict):
            meant[key] = {name: _meaning(declared.field, value) for name, value in stored.items()}
        elif isinstance(declared.field, Value):
            meant[key] = _meaning(declared.field, stored)
    return meant


def _meaning(field: Value, stored: object) -> object:
    """Return one value in its standard form: in the model's unit, and with 12 digits so that rounding errors vanish."""
    if isinstance(field, Numeric) and isinstance(stored, list):
        return stored
    if isinstance(field, Numeric) and is_spread(stored):
        return read_range(stored).meaning
    value = field.read(stored)
    if isinstance(field, Numeric) and isinstance(value, str):  # A formula, which may be a single quantity.
        value = field.amount_in(stored, field.unit) if field.can_vary(stored) else "".join(value.split())
    if isinstance(value, tuple) and all(isinstance(item, int | float) for item in value):
        return " ".join(f"{item:.12g}" for item in value)
    if isinstance(value, float):
        return float(f"{value:.12g}")
    return value if isinstance(field, Numeric) else stored


def _flattened(study: Study) -> Iterator[tuple[str, str]]:
    """Yield the label and the text of every input. The label is the same from case to case.

    A row of a table gives one pair for itself, such as ("Machines: G1", "yes"), and one for each of its values, such
    as ("G1: Repair", "50 h").
    """
    for row, values in _rows(study):
        if row:
            yield row, _PRESENT
        yield from ((label, cell) for label, _, cell in values)


def _rows(study: Study) -> Iterator[tuple[str, list[tuple[str, str, str]]]]:
    """Yield the label of each row of inputs, with the label, the column heading and the text of each of its values.

    The single settings come as one row without a label.
    """
    for table in input_tables(study):
        if table.key == SETTINGS_KEY:
            yield "", [(str(label), "", Style.TEXT.show(text)) for label, text in table.rows]
            continue
        # A transition or a link has no name, and is known by its two ends.
        name_columns = 2 if table.columns[0].key == "from" else 1
        seen: dict[str, int] = {}
        for number in range(len(table.rows)):
            cells = [Style.TEXT.show(cell) for cell in table.rows[number]]
            name = " → ".join(cells[:name_columns])
            seen[name] = seen.get(name, 0) + 1
            if seen[name] > 1:
                name = f"{name} ({seen[name]})"
            values = zip(table.columns[name_columns:], cells[name_columns:], strict=True)
            yield f"{table.title}: {name}", [(f"{name}: {c.heading}", c.heading, cell) for c, cell in values if cell]
