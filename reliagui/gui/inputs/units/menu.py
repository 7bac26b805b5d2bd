"""The labels, the painting and the menu of a unit selector. Column headings and single fields share them."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QKeyCombination, QPointF, QRect, Qt
from PySide6.QtGui import QActionGroup, QColor, QFontMetrics, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import QMenu, QWidget

from reliagui.core.quantities import dimension_of
from reliagui.gui.widgets.basic import action
from reliagui.gui.widgets.theme import current_theme
from reliagui.inputs.fields import Numeric, Share, Value
from reliagui.inputs.links import dimensions_for, item_field

UNIT_KEYS = "Ctrl+U"
_MARGIN, _ARROW = 3, 9
_FULL_NAMES = {
    "/yr": "per year",
    "/d": "per day",
    "/h": "per hour",
    "FPMH": "per million hours",
    "FIT": "per 1e9 hours",
    "yr": "years",
    "mo": "months",
    "wk": "weeks",
    "d": "days",
    "h": "hours",
    "min": "minutes",
    "s": "seconds",
    "ms": "milliseconds",
    "h/yr": "hours a year",
    "min/yr": "minutes a year",
    "%": "per cent",
    "MW": "megawatts",
}
_MEANINGS = {"rate": "rate", "time": "mean time", "percent": "outage rate"}


def is_unit_key(event: QKeyEvent) -> bool:
    return QKeySequence(QKeyCombination(event.modifiers(), Qt.Key(event.key()))) == QKeySequence(UNIT_KEYS)


def short_label(field: Value, unit: str) -> str:
    """Return the unit, or the words that stand for no unit."""
    return unit or ("0–1" if _is_share(field) else "no unit")


def unit_label(field: Value, unit: str) -> str:
    """Return the text of a selector. It names the meaning if that is not the usual one, as in "yr (mean time)"."""
    reading = _meaning(field, unit)
    is_usual = dimension_of(unit) == dimension_of((item_field(field) or field).unit)
    return f"{unit} ({reading})" if reading and not is_usual else short_label(field, unit)


def unit_help(field: Value, unit: str) -> str:
    reading, name = _meaning(field, unit), _full_name(field, unit) or unit
    meaning = f"{reading}, {name}" if reading else name
    return f"Unit of a number that is typed alone: {meaning}. Click the unit or press {UNIT_KEYS} to choose another."


def unit_menu(
    parent: QWidget, field: Value, units: Sequence[str], current: str, choose: Callable[[str], None], number: str = ""
) -> QMenu:
    """Return a menu that calls `choose` with a unit. With `number`, each entry shows that number in its unit."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    choices = QActionGroup(menu)
    offered = units if current in units else [*units, current]
    for _, group in groupby(offered, dimension_of):
        members = list(group)
        menu.addSection(_meaning(field, members[0]).capitalize())
        for unit in members:
            text = f"{number} {unit}".strip() or short_label(field, unit)
            choice = choices.addAction(action(menu, f"{text}\t{_full_name(field, unit)}", partial(choose, unit)))
            choice.setData(unit)
            choice.setCheckable(True)
            choice.setChecked(unit == current)
            menu.addAction(choice)
    menu.setActiveAction(choices.checkedAction())
    return menu


def selector_width(metrics: QFontMetrics, label: str, has_choice: bool) -> int:
    return metrics.horizontalAdvance(label) + 2 * _MARGIN + (_ARROW if has_choice else 0)


def paint_selector(painter: QPainter, area: QRect, label: str, has_choice: bool, is_hovered: bool) -> None:
    theme = current_theme()
    colour = QColor(theme.ink if is_hovered and has_choice else theme.muted)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    if has_choice:
        if is_hovered:
            painter.setBrush(QColor(theme.grid))
            painter.drawRoundedRect(area, 3, 3)
        x, y = area.right() - _MARGIN - 2, area.center().y() + 1
        painter.setBrush(colour)
        painter.drawPolygon([QPointF(x - 3, y - 1.5), QPointF(x + 3, y - 1.5), QPointF(x, y + 2)])
    painter.setPen(colour)
    painter.drawText(area.adjusted(_MARGIN, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, label)
    painter.restore()


def _is_share(field: Value) -> bool:
    return isinstance(item_field(field) or field, Share)


def _full_name(field: Value, unit: str) -> str:
    if unit:
        return _FULL_NAMES.get(unit, "")
    return "a fraction" if _is_share(field) else "a plain number"


def _meaning(field: Value, unit: str) -> str:
    """Return what a value in this unit means, such as "mean time". It is "" unless the field takes a rate or a time."""
    field = item_field(field) or field
    is_rate = isinstance(field, Numeric) and dimensions_for(field) == ("rate", "time")
    return _MEANINGS.get(dimension_of(unit), "") if is_rate else ""
