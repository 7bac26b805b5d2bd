"""Kinds of input field. A field's label, unit, range and help are declared once, for forms and messages."""

from reliagui.inputs.fields.base import Described, ListLimit, Value, by_default, try_to
from reliagui.inputs.fields.numeric import Count, LossOfLoadTime, Number, Numeric, Rate, Share, Time, YearlyTime
from reliagui.inputs.fields.words import Choice, Flag, Names, NumbersAsText, Text

__all__ = [
    "Choice",
    "Count",
    "Described",
    "Flag",
    "ListLimit",
    "LossOfLoadTime",
    "Names",
    "Number",
    "NumbersAsText",
    "Numeric",
    "Rate",
    "Share",
    "Text",
    "Time",
    "Value",
    "YearlyTime",
    "by_default",
    "try_to",
]
