"""The outage data of one machine. Any two of failure, repair and forced outage rate give the third."""

import math
from collections.abc import Callable

from reliagui.core.formatting import percent, plain
from reliagui.core.quantities import Quantity, read_quantity, read_range, split_range, unit_of
from reliagui.files.importers.rows.columns import FieldColumn
from reliagui.files.importers.rows.values import OUTAGE_KEYS, ParsedRow, RowParser, WrittenValue, overlap, range_text
from reliagui.files.tables.cells import RawCell, text_of


class MachineParser(RowParser):
    """Adds to `RowParser` availabilities, counts of 0, and the rules that tie the three kinds of outage data."""

    def spec_of_cell(self, cell: RawCell, spec: FieldColumn) -> FieldColumn:
        # A percentage under "Failure" is a forced outage rate, as it is in the window's own Failure column.
        if spec.key == "availability" or (spec.key == "failure" and unit_of(text_of(cell)) == "%"):
            return self.specs["forced_outage_rate"]
        return spec

    def parse_cell(
        self, parsed: ParsedRow, cell: RawCell, column: int, spec: FieldColumn
    ) -> tuple[object, Quantity | None]:
        stored, quantity = super().parse_cell(parsed, cell, column, spec)
        if spec.key == "count" and stored == 0:
            parsed.is_absent = True
        if quantity and self.table.reading.column_keys[column] == "availability":
            return self._unavailability(stored, quantity)
        return stored, quantity

    def _unavailability(self, stored: object, availability: Quantity) -> tuple[object, Quantity]:
        """Return 1 less an availability or its range, as it is stored and as a quantity."""
        if split_range(stored):
            spread = read_range(stored)
            ends = (f"{(100 if spread.unit else 1) - end:f} {spread.unit}" for end in (spread.high, spread.low))
            text = range_text(*ends)
            return text, read_quantity(text)
        self.specs["availability"].field.read(stored)  # Only to refuse a value that is no share.
        share = Quantity((100 if availability.unit else 1) - availability.amount, availability.unit)
        return self.specs["forced_outage_rate"].field.from_typing(plain(float(share.amount), 15), share.unit), share

    def is_lookup_failure(self, cell: RawCell, spec: FieldColumn) -> bool:
        return cell == "#N/A" and spec.key in OUTAGE_KEYS

    def take_outages(
        self, parsed: ParsedRow, failure: WrittenValue | None, repair: WrittenValue | None, share: WrittenValue | None
    ) -> None:
        if parsed.problems:
            super().take_outages(parsed, failure, repair, share)
            return
        parsed.typed |= _outage_keys(failure, repair, share, parsed.contradicts)
        if not parsed.problems and not parsed.typed.keys() & {"failure", "forced_outage_rate"}:
            parsed.lacks("it has no outage data; give its failure and repair, or a forced outage rate")

    def is_required(self, parsed: ParsedRow, spec: FieldColumn) -> bool:
        return spec.required or (spec.key == "repair" and "failure" in parsed.typed)


def _outage_keys(
    failure: WrittenValue | None,
    repair: WrittenValue | None,
    share: WrittenValue | None,
    complain: Callable[[str], None],
) -> dict[str, object]:
    """Return the keys of a machine for its failure, its repair and its forced outage rate (`share`).

    A failure of 0 means that the machine never fails. If all three are given, they must agree.
    """
    # Published lists put a mean time of 0 where they have no data.
    failure, repair = (
        None if entry and entry.quantity.dimension == "time" and not entry.quantity.amount else entry
        for entry in (failure, repair)
    )
    # Beside a forced outage rate above 0, a bare 0 without a unit also means that there are no data.
    if share and share.quantity.amount:
        failure, repair = (
            entry if entry and (entry.rate or entry.quantity.unit) else None for entry in (failure, repair)
        )
    if share and not share.quantity.amount and not (failure and failure.quantity.amount):
        return {"failure": 0, "repair": repair.stored if repair and repair.quantity.amount else 0}
    if failure and not failure.quantity.amount and not share:
        return {"failure": 0, "repair": repair.stored if repair and repair.quantity.amount else 0}
    if failure and repair and share and failure.rate > 0 and repair.rate > 0:
        (least, most), (slowest, fastest) = failure.span, repair.span
        if not overlap((least / (least + fastest), most / (most + slowest)), share.span):
            implied = percent(failure.rate / (failure.rate + repair.rate))
            complain(f"{share} contradicts {failure} and {repair}, which give {implied}")
            return {"repair": repair.stored}
    if failure and share and not failure.rate:
        complain(f"{share} contradicts {failure}")
        return {}
    if failure and share and share.is_range and failure.rate > 0:
        return _with_range_of_share(failure, repair, share, complain)
    if failure and share and not repair and failure.rate > 0 and 0 < share.rate < 1:
        hours = share.rate / (1 - share.rate) / failure.rate
        return {"failure": failure.stored, "repair": f"{plain(hours, 15)} h" if math.isfinite(hours) else ""}
    keys = {"failure": failure} if failure else {"forced_outage_rate": share}
    return {key: entry.stored for key, entry in {**keys, "repair": repair}.items() if entry}


def _with_range_of_share(
    failure: WrittenValue, repair: WrittenValue | None, share: WrittenValue, complain: Callable[[str], None]
) -> dict[str, object]:
    """Return two keys of a machine that keep the range of its forced outage rate."""
    if repair and (failure.is_range or repair.is_range):
        return {"failure": failure.stored, "repair": repair.stored}
    if repair:
        return {"forced_outage_rate": share.stored, "repair": repair.stored}
    if failure.is_range:
        complain(f"{share} and {failure} are both ranges, which leaves that of the repair time open")
        return {}
    # The odds of a logit-normal share are lognormal, so this range is exact.
    low, high = (plain(end / (1 - end) / failure.rate, 15) for end in share.span)
    return {"failure": failure.stored, "repair": f"{low} to {high} h"}
