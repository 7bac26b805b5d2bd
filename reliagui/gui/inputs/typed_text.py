from PySide6.QtCore import QLocale

from reliagui.inputs.fields import Numeric, Value
from reliagui.quantities import has_two_readings, split_number


def stored_for(field: Value, text: str, unit: str) -> object:
    """What to store for typed text: None for an empty field, and a bare number with the unit that was showing."""
    text = text.strip()
    parts = split_number(text) if isinstance(field, Numeric) else None
    if parts and has_two_readings(parts[0]) and QLocale().decimalPoint() == ",":
        # To this user 1.000 may be a thousand. With a comma it is asked about, wherever the file is opened.
        text = text.replace(".", ",", 1)
    return field.from_typing(text, unit) if text else None
