"""The outage data of one machine. Any two of failure, repair and forced outage rate give the third.

With the failure rate λ and the repair rate μ, the forced outage rate is λ/(λ + μ). Here it is called `share`.

Each of the three is a `WrittenValue`, or None if the row does not give it. Its `quantity` is the number and the unit as
they are written, and `stored` is what goes into the case. Its `rate` is per hour even where a mean time is written, and
for a share it is the fraction. Its `span` is the lowest and the highest `rate` that its range or its digits allow.
"""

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
        """Return 1 − availability, as it is stored and as a quantity. A range of 90 to 95 % gives 5 to 10 %."""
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
    """Return the keys and stored values for the machine's row in the case. A contradiction goes to `complain`.

    A case takes either a failure or a forced outage rate, each with a repair. If all three are given, they must agree.
    A failure of 1000 h with a share of 20 % gives {"failure": "1000 h", "repair": "250 h"}.
    """
    failure, repair = (None if _is_zero_for_no_data(entry, share) else entry for entry in (failure, repair))
    # The machine never fails if the failure or the share is given, and each one that is given is 0.
    if (failure or share) and not _is_nonzero(failure) and not _is_nonzero(share):
        return {"failure": 0, "repair": repair.stored if repair and _is_nonzero(repair) else 0}
    if failure and repair and share and failure.rate > 0 and repair.rate > 0:
        (failure_low, failure_high), (repair_low, repair_high) = failure.span, repair.span
        implied_span = failure_low / (failure_low + repair_high), failure_high / (failure_high + repair_low)
        if not overlap(implied_span, share.span):
            implied = percent(failure.rate / (failure.rate + repair.rate))
            complain(f"{share} contradicts {failure} and {repair}, which give {implied}")
            return {"repair": repair.stored}
    if failure and share and not failure.rate:
        complain(f"{share} contradicts {failure}")
        return {}
    if failure and share and share.is_range and failure.rate > 0:
        return _with_range_of_share(failure, repair, share, complain)
    if failure and share and not repair and failure.rate > 0 and 0 < share.rate < 1:
        repair_hours = share.rate / (1 - share.rate) / failure.rate
        return {
            "failure": failure.stored,
            "repair": f"{plain(repair_hours, 15)} h" if math.isfinite(repair_hours) else "",
        }
    # Nothing has to be derived. A share beside a failure is left out.
    keys = {"failure": failure} if failure else {"forced_outage_rate": share}
    return {key: entry.stored for key, entry in {**keys, "repair": repair}.items() if entry}


def _is_nonzero(entry: WrittenValue | None) -> bool:
    """Return whether a value is given and is not 0."""
    return entry is not None and entry.quantity.amount != 0


def _is_zero_for_no_data(entry: WrittenValue | None, share: WrittenValue | None) -> bool:
    """Return whether a failure or a repair is a 0 that a published list has put where it has no data.

    A mean time of 0 is always such a 0. So is a 0 without a unit, if the forced outage rate is not 0.
    """
    if entry is None:
        return False
    if entry.quantity.dimension == "time" and entry.quantity.amount == 0:
        return True
    return _is_nonzero(share) and entry.rate == 0 and not entry.quantity.unit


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
