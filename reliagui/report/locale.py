"""The reader's marks for decimals and thousands."""

from PySide6.QtCore import QLocale

from reliagui.core import formatting


def follow_locale() -> None:
    """Digits stay Western, so the marks that belong to other digits are not taken."""
    decimal, thousands = QLocale().decimalPoint(), QLocale().groupSeparator()
    formatting.use_marks(*((decimal, thousands) if decimal in (".", ",") and thousands else ()))
