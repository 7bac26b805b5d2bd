"""The fields for a calendar date and for a date with a time of day. A file holds either as text or as a TOML value.

`read` parses the stored value, or raises `Refusal`. `from_typing` returns what to store for the text of a control. A
text that cannot be parsed is stored as it is, so that `read` reports it and nothing is lost. `other_reading` is the
hint beside the field, such as "= 1 March 2024" for "2024-03-01".
"""

from dataclasses import dataclass
from datetime import date, datetime

from reliagui.core.dates import day_text, moment_text, read_date, read_moment
from reliagui.inputs.fields import Value, try_to

_MONTHS = "January February March April May June July August September October November December"


@dataclass(frozen=True, eq=False)
class Date(Value):
    def read(self, stored: object) -> date:
        return read_date(stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        return try_to(read_date, text) or text

    def other_reading(self, stored: object) -> str:
        day = self.read(stored)
        return f"= {day.day} {_MONTHS.split()[day.month - 1]} {day.year}"


@dataclass(frozen=True, eq=False)
class Moment(Value):
    def read(self, stored: object) -> datetime:
        return read_moment(stored)

    def from_typing(self, text: str, unit: str = "") -> object:
        if (moment := try_to(read_moment, text)) is None:
            return text
        return moment_text(moment) if ":" in text else day_text(moment)

    def other_reading(self, stored: object) -> str:
        moment = self.read(stored)
        return f"= {moment.day} {moment:%b %Y, %H:%M}"
