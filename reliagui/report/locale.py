"""Takes the decimal mark and the thousands separator from the system's locale, through Qt."""

from PySide6.QtCore import QLocale

from reliagui.core import formatting


def follow_locale() -> None:
    """Write numbers with the marks of the system's locale from now on.

    Digits stay Western, so the marks that belong to other scripts of digits are not taken.
    """
    decimal, thousands = QLocale().decimalPoint(), QLocale().groupSeparator()
    if decimal in (".", ",") and thousands:
        formatting.use_marks(decimal, thousands)
    else:
        formatting.use_marks()
