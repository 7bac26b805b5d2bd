"""Which column of a table stands for what, and what has to be asked about that."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, permutations, product

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.core.quantities import read_quantity, split_number, split_range
from reliagui.files.importers.rows.columns import RATE_NAMES, RATES, TIME_NAMES, TIMES, Role, recognised
from reliagui.files.tables.cells import Row, cell_at, is_blank, looks_like_value, looks_numeric, text_of
from reliagui.files.tables.headings import Heading, columns_called, split_scale, unit_in
from reliagui.files.tables.reading import Choices, Reading
from reliagui.inputs.fields import Rate, Share, Time, try_to
from reliagui.inputs.schema import unknown

OUTAGE_KEYS = ("failure", "repair", "forced_outage_rate")
UNDECIDED = "?"
"""The meaning of a column that the user has to decide on."""
WAY_THROUGH = "--column KEY=HEADING names a column, --column KEY= leaves one out, and --unit HEADING=UNIT gives a unit"
_SAMPLE_ROWS = 5000
_MAYBE_COUNT = re.compile(
    r"no|nr|nos|num|nb|#|anzahl|nombre|cantidad|antal|aantal"
    r"|(?!.*\b(starts?|outages?|failures?|faults?|bus(es)?|max|min|built|out)\b)"
    r"(.*\b(count|quantity|qty|n?units|machines|generators|turbines|(gen ?)?sets|engines)\b.*|(number|no) of .*)"
)
_MAYBE_OVERHAUL = re.compile(
    r"(?!.*\b(interval|between|since|every|cycle)\b)"
    r".*\b(maint(enance)?|overhauls?|(planned|scheduled) outages?)\b"
)
_TIME_A_YEAR = re.compile(r"([a-z]+) ?(?:/| per | a ) ?(?:yr|year|y|a|annum)\b")
"""An overhaul comes once a year, so weeks a year are weeks."""
_STATUS = re.compile(r"(gen |unit |operating )?(status|active|enabled|in service|retired|online|mothballed)")


class Columns:
    def __init__(
        self,
        headings: Sequence[Heading],
        body: Sequence[Row],
        roles: Sequence[Role],
        choices: Choices,
        reading: Reading,
    ) -> None:
        self._headings, self._sample, self._reading = headings, body[:_SAMPLE_ROWS], reading
        self._roles = {role.key: role for role in roles}
        self.is_machines = "forced_outage_rate" in self._roles
        self.roles = {column: role for column, role in enumerate(recognised(headings, roles)) if role}
        self._units = choices.units_for(reading.headings)
        self._chosen: set[int] = set(choices.meanings)
        self._named_keys: set[str] = set()
        if self.is_machines:
            self._refine_outage_columns()
            self._refine_overhaul_columns()
            self._leave_out_row_totals()
        self._take_named(choices.named_columns)
        self._take_first_as_name()
        by_label = {role.field.label: role for role in roles}
        for column, label in choices.meanings.items():
            self.roles.pop(column, None)
            self.roles |= {column: by_label[label]} if label in by_label and column < len(headings) else {}
        names = self.with_key("name")
        self.roles = {column: self.roles[column] for column in sorted(self.roles) if column not in names[1:]}
        for column in range(len(headings)):
            role = self.roles.get(column)
            reading.meanings.append(role.field.label if role else "")
            reading.units.append(self._unit(column) if role and role.units else "")

    def with_key(self, *keys: str) -> list[int]:
        return sorted(column for column, role in self.roles.items() if role.key in keys)

    def check(self) -> None:
        reading = self._reading
        if self.is_machines:
            missing = [] if self.with_key("capacity") else ["capacity"]
            if not self.with_key("forced_outage_rate", "availability"):
                missing += [] if self.with_key("failure") else ["failure rate, MTTF or FOR"]
                missing += ["repair time (MTTR) or rate"] * bool(
                    self.with_key("failure") and not self.with_key("repair")
                )
        else:
            needed = [role for key, role in self._roles.items() if role.required and key != "name"]
            missing = [role.field.label.lower() for role in needed if not self.with_key(role.key)]
        if missing or not self.roles:
            seen = listed([quoted(text) for text in reading.headings if text], 40) or "missing, so go by their numbers"
            reading.ask(
                f"no column is recognised as {listed(missing) or 'an input'}; say which it is. The headings are {seen}",
                flags=f"{WAY_THROUGH}; the keys include capacity, count, {', '.join(OUTAGE_KEYS)}",
            )
        for column, role in self.roles.items():
            if cause := self._unit_doubt(column, role):
                heading = reading.headings[column] or column + 1
                reading.ask(
                    cause, column, f'--unit "{heading}=UNIT", or --column {role.key}=HEADING for another column'
                )
        for column in self._doubtful_counts():
            reading.meanings[column] = UNDECIDED
            flags = f'--column "count={reading.headings[column]}", or --column count= if it is none'
            reading.ask("it could be a count or a running number; say whether it is the count", column, flags)

    def notes(self) -> list[str]:
        unused = [column for column, heading in enumerate(self._headings) if heading.text and column not in self.roles]
        notes = self._machine_notes(unused) if self.is_machines else []
        if unused:
            notes.append(f"Columns that are not used: {self._listed(unused)}.")
        return notes

    def _machine_notes(self, unused: Sequence[int]) -> list[str]:
        place, headings = self._reading.column_place, self._headings
        taken = [f"{role.field.label.lower()} from {place(column)}" for column, role in self.roles.items()]
        notes = [f"Taken: {listed(taken, 12)}."] if unused else []
        if partial := [column for column in unused if re.search("partial|derat", headings[column].whole)]:
            notes.append(f"Partial outages are left out ({self._listed(partial)}), so the risk may be understated.")
        planned = [c for c in unused if _MAYBE_OVERHAUL.match(headings[c].name) and headings[c].unit in TIMES]
        if planned and not self.with_key("overhaul"):
            notes.append(
                f"No overhauls are taken, so the risk may be understated. If {self._listed(planned[:1])} is each "
                "machine's planned outage a year, choose it as the overhaul."
            )
        for column in unused:
            if _STATUS.fullmatch(headings[column].name) and len(set(self._texts(column))) > 1:
                notes.append(f"Every row is taken as in service, whatever its {quoted(headings[column].text)}.")
        for column in self.with_key("availability"):
            notes.append(
                f"The forced outage rate is 1 less {place(column)}, with any planned outages that it includes."
            )
        for column in self.with_key("forced_outage_rate"):
            if headings[column].name == "outage rate" and not self._unit(column) and column not in self._chosen:
                notes.append(f"With no repair time beside it, {place(column)} is taken as a share of the time.")
            if not self._unit(column) and max(self._amounts(column), default=0) >= 0.5:
                notes.append(f"In {place(column)}, 0.5 means 50 %; give it the unit % if that is not meant.")
        for column in self.with_key("count"):
            sized = (
                row for row in self._sample if any(looks_like_value(cell_at(row, c)) for c in self.with_key("capacity"))
            )
            if any(cell_at(row, column) == "" for row in sized):
                notes.append(f"An empty cell in {place(column)} counts as one machine.")
        has_several = any(amount > 1 for column in self.with_key("count") for amount in self._amounts(column))
        for column in self.with_key("capacity") if has_several else ():
            if re.search(r"\b(installed|plant|station|existing)\b", headings[column].name):
                notes.append(f"The capacity in {place(column)} is taken as that of each machine, not of the whole row.")
        return notes

    def _listed(self, columns: Sequence[int]) -> str:
        return listed([quoted(self._headings[column].text) for column in columns], 12)

    def _unit(self, column: int) -> str:
        heading = self._headings[column]
        if column in self.with_key("overhaul") and (yearly := _TIME_A_YEAR.search(heading.text.lower())):
            return self._units.get(column, unit_in(yearly[1]) or heading.unit)
        return self._units.get(column, heading.unit)

    def _texts(self, column: int) -> list[str]:
        return [text_of(cell) for row in self._sample if (cell := cell_at(row, column)) != ""]

    def _singly(self, column: int) -> list[str]:
        """Its texts, with the two ends of a range in the place of that."""
        return [end for text in self._texts(column) for end in split_range(text) or [text]]

    def _amounts(self, column: int) -> list[float]:
        """The numbers that have no unit of their own, near enough to judge the column by."""
        found = (try_to(read_quantity, text.replace(",", ".")) for text in self._singly(column))
        return [float(quantity.amount) for quantity in found if quantity and not quantity.unit]

    def _refine_outage_columns(self) -> None:
        for column in self.with_key("failure", "forced_outage_rate"):
            # An "outage rate" is a share of the time to some, and a frequency to others. Its unit tells.
            unit = split_scale(self._unit(column))[1]
            if "outage" in self._headings[column].name and unit in ("%", "p.u.", *RATES):
                self.roles[column] = self._roles["failure" if unit in RATES else "forced_outage_rate"]
            elif self._is_bare_outage_rate(column) and not self.with_key("repair", "forced_outage_rate"):
                self.roles[column] = self._roles["forced_outage_rate"]
        has_up_time = any(re.search(r"\bup ?time", heading.name) for heading in self._headings)
        for column in self.with_key("repair"):
            # To those who schedule machines, a bare "down time" is the least rest between two runs.
            is_bare = re.fullmatch("down ?time", self._headings[column].name)
            if is_bare and (has_up_time or self.with_key("forced_outage_rate") or not self.with_key("failure")):
                del self.roles[column]
        if self.with_key("forced_outage_rate") or (self.with_key("failure") and self.with_key("repair")):
            self._leave_out("availability")

    def _is_bare_outage_rate(self, column: int) -> bool:
        """Fractions or percentages under "Outage rate". Without a repair time they can only be shares of the time."""
        is_bare = self._headings[column].name == "outage rate" and not self._unit(column)
        has_units = any((part := split_number(text)) and part[1] not in ("", "%") for text in self._texts(column))
        has_times = any(heading.unit in TIMES for heading in self._headings)
        return is_bare and not (has_units or has_times) and max(self._amounts(column), default=0) < 0.5

    def _leave_out_row_totals(self) -> None:
        """Beside the size of one machine, an installed capacity may be that of the whole row."""
        for count, (size, total) in product(self.with_key("count"), permutations(self.with_key("capacity"), 2)):
            counts, sizes, totals = map(self._amounts, (count, size, total))
            if len(counts) == len(sizes) == len(totals) and sizes != totals:
                products = (machines * each for machines, each in zip(counts, sizes, strict=True))
                if all(math.isclose(own, whole, rel_tol=0.01) for own, whole in zip(products, totals, strict=True)):
                    self.roles.pop(total, None)

    def _refine_overhaul_columns(self) -> None:
        """Alone, "overhaul weeks" is how long it takes. Beside that, it is when it starts, as in a study file."""
        lengths = self.with_key("overhaul")
        for column in lengths if len(lengths) > 1 else ():
            if self._headings[column].whole == "overhaul weeks" and "(" not in self._headings[column].text:
                self.roles[column] = self._roles["overhaul_weeks"]

    def _leave_out(self, *keys: str) -> None:
        for column in set(self.with_key(*keys)) - self._chosen:
            del self.roles[column]

    def _take_named(self, pairs: Sequence[tuple[str, str]]) -> None:
        reading = self._reading
        for key, heading in pairs:
            key = key.lower().replace(" ", "_").replace("-", "_")
            columns = columns_called(heading, reading.headings)
            if key not in self._roles:
                reading.ask(unknown(key, list(self._roles), f"is not one of the keys {', '.join(self._roles)}"))
            elif heading and not columns:
                seen = listed([quoted(text) for text in reading.headings if text], 40)
                reading.ask(f"there is no column {quoted(heading)}; the headings are {seen}", flags="--column")
            elif len(columns) > 1:
                numbers = listed([str(column + 1) for column in columns])
                reading.ask(f"the columns {numbers} are all {quoted(heading)}; give a number", flags="--column")
            elif self._chosen.intersection(columns):
                reading.ask("it is named twice", columns[0], "--column")
            else:
                self._leave_out(key)
                self.roles |= dict.fromkeys(columns, self._roles[key])
                self._chosen.update(columns)
                self._named_keys.add(key)
        named = {self.roles[column].key for column in self._chosen & self.roles.keys()} & self._named_keys
        if named & {"forced_outage_rate", "availability"}:
            # What was asked for goes before what was only recognised. Two of the three give the third.
            self._leave_out("forced_outage_rate", "availability", *["failure"] * bool(self.with_key("repair")))
        elif "failure" in named and self.with_key("repair"):
            self._leave_out("forced_outage_rate", "availability")

    def _take_first_as_name(self) -> None:
        if "name" not in self._roles or "name" in self._named_keys or self.with_key("name") or 0 in self.roles:
            return
        first_cells = [cell_at(row, 0) for row in self._sample[:20] if not is_blank(row)]
        if self._headings and not any(map(looks_numeric, first_cells)):
            self.roles[0] = self._roles["name"]

    def _doubtful_counts(self) -> list[int]:
        """A count that is missed, or a running number that is taken for one, changes every result."""
        if "count" not in self._roles or "count" in self._named_keys:
            return []
        doubtful, counts = [], self.with_key("count")
        for column, heading in enumerate(self._headings):
            is_vague = column in counts and heading.name in ("number", "n")
            is_missed = self.is_machines and not counts and column not in self.roles
            if column in self._chosen or not (is_vague or (is_missed and _MAYBE_COUNT.fullmatch(heading.name))):
                continue
            amounts = self._amounts(column)
            rises = len(amounts) > 1 and all(low < high for low, high in pairwise(amounts))
            if is_vague and rises and (len(amounts) > 3 or amounts == [1, 2, 3][: len(amounts)]):
                doubtful.append(column)
            could_count = all(amount.is_integer() for amount in amounts) and 1 < max(amounts, default=0) <= 2000
            if is_missed and could_count and not (rises and len(heading.name) < 4):
                doubtful.append(column)
        return doubtful

    def _unit_doubt(self, column: int, role: Role) -> str:
        name, written = self._headings[column].name, self._reading.units[column]
        unit = split_scale(written)[1]
        if unit and unit not in role.units:
            return f"the unit {quoted(written)} is not one of {', '.join(role.units)}"
        if isinstance(role.field, Share) and not unit and 1 < (most := max(self._amounts(column), default=0)) <= 100:
            return (
                f'it has no unit, and {most:g} is too much for a fraction; if "{most:g} %" is meant, give it the unit %'
            )
        if not isinstance(role.field, Rate | Time):
            return ""
        parts = map(split_number, self._singly(column))
        if not unit and any(part and not part[1] and part[0].strip("0.,") for part in parts):
            is_time = re.fullmatch(TIME_NAMES, name) or isinstance(role.field, Time) or role.key == "repair"
            example = "h or yr" if is_time and not re.fullmatch(RATE_NAMES, name) else "/yr or /h"
            return f"it has no unit; give it one, such as {example}" + ", or p.u. for a fraction" * (
                name == "outage rate"
            )
        contradictory = (unit in TIMES and re.fullmatch(RATE_NAMES, name)) or (
            unit in RATES and re.fullmatch(TIME_NAMES, name)
        )
        if contradictory and column not in self._units:
            return (
                f"the unit {quoted(unit)} does not fit the name, so it could be a rate or a time; say which unit it has"
            )
        return ""
