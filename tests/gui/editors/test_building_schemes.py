"""Two real schemes, built from an empty case through the window, with every action counted."""

import math

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.gui.editors.test_logic_tabs import make, select, select_too, tool
from tests.gui.user import LEFT
from tests.helpers import exactly

NO_KEY, CTRL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
_EDGES = {"left": (0, 0.5), "right": (1, 0.5), "top": (0.5, 0), "bottom": (0.5, 1), "middle": (0.5, 0.5)}


def drag(user, name, onto, edge="middle", keys=NO_KEY, let_go=True):
    """Returns what the mark said just before the button was let go."""
    canvas = user.editor.canvas
    canvas.setFocus()
    QTest.mousePress(canvas.viewport(), LEFT, keys, user.point_at(canvas, name))
    shape, (across, down) = canvas.shape_of(onto), _EDGES[edge]
    spot = QPointF(shape.x + 1 + (shape.width - 2) * across, shape.y + 1 + (shape.height - 2) * down)
    canvas.ensureVisible(spot.x(), spot.y(), 1, 1, 20, 20)
    end = canvas.mapFromScene(spot)
    QTest.mouseEvent(QTest.MouseAction.MouseMove, canvas.viewport(), Qt.MouseButton.NoButton, keys, end)
    said = canvas.drop and (canvas.drop.refusal or canvas.drop.caption)
    if let_go:
        QTest.mouseRelease(canvas.viewport(), LEFT, keys, end)
    user.wait()
    return said


class Builder:
    """A click is a click, a drag or a shortcut. An entry is one value, with the Tab or Enter that ends it."""

    def __init__(self, user):
        self.user, self.clicks, self.entries = user, 0, 0

    def do(self, gesture, *arguments, clicks=1):
        self.clicks += clicks
        gesture(self.user, *arguments)

    def press(self, keys):
        self.do(lambda user: user.press(keys))

    def enter(self, *values):
        self.entries += len(values)
        self.user.type("\t".join(values) + "\n")
        self.user.wait()

    def add(self, button, *values):
        self.do(tool, button)
        self.enter(*values)


def down(life_yr, repair_h):
    return repair_h / (life_yr * 8760 + repair_h)


def either(*chances):
    return -math.expm1(sum(math.log1p(-chance) for chance in chances))


def test_a_line_differential_scheme(user):
    user.open_tab("Teleprotection")
    build = Builder(user)
    build.do(lambda user: user.click("New"))
    build.enter("DC A", "100 yr", "8")
    build.add("+ Series", "Main 1 A", "50 yr", "24")
    build.add("+ Parallel", "Main 2 A", "60 yr")
    build.add("+ Series", "Mux A", "20 yr", "12")
    build.add("+ Series", "Ring east", "2 yr")
    build.add("+ Parallel", "Ring west")
    build.do(drag, "Mux A", "parallel 2", "right", CTRL)
    build.do(drag, "Main 2 A", "Mux B", "right", CTRL)
    build.do(select, "Main 1 A")
    build.add("+ Series", "Fibre", "5 yr", "48")
    build.do(drag, "Main 1 A", "Fibre", "right", CTRL)
    build.do(drag, "DC A", "series 1", "right", CTRL)

    assert user.editor.outline.members["series 1"] == ["DC A", "parallel 1", "DC B"]
    main_1 = either(down(50, 24), down(5, 48), down(50, 24))
    main_2 = either(*[down(60, 24), down(20, 12)] * 2, down(2, 12) ** 2)
    assert user.figures()
    assert user.results.solved.result.unavailability == exactly(either(down(100, 8), down(100, 8), main_1 * main_2))
    assert (len(user.raw["components"]), build.clicks, build.entries) == (11, 12, 17)


def test_a_breaker_failure_tree(user):
    user.open_tab("Automation")
    build = Builder(user)
    build.press("Ctrl+T")
    build.enter("Mechanism", "500 yr")
    build.add("+ Event", "BF timer", "400 yr")
    build.add("+ Event", "Pole A", "80 yr")
    build.do(make, "Vote", clicks=2)
    build.enter("Two poles stuck")

    build.do(select, "Mechanism")
    build.add("+ Gate", "No trip")
    build.do(select, "E1")
    build.enter("DC A", "100 yr")
    build.do(make, "OR", clicks=2)
    build.enter("Trip path A")
    build.do(select, "DC B")
    build.enter("Coil A", "120 yr")
    build.do(select, "Trip path A")
    build.do(tool, "Duplicate")

    build.do(select, "Mechanism")
    build.add("+ Gate", "No detection")
    build.do(select, "E1")
    build.enter("CT A", "300 yr")
    build.do(make, "OR", clicks=2)
    build.enter("Channel A")
    build.do(select, "CT B")
    build.enter("VT A", "200 yr")
    build.add("+ Event", "Relay A", "60 yr")
    build.do(lambda user: user.choose("law", "Tested"), clicks=2)
    build.enter("6")
    build.do(select, "Channel A")
    build.do(tool, "Duplicate")
    build.do(select, "Relay A")
    build.do(select_too, "Relay B")
    build.do(tool, "Common cause")
    build.enter("3")
    build.do(lambda user: user.fill("mission_time", "6 yr"))
    build.entries += 1

    def failed(life_yr):
        return 1 - math.exp(-6 / life_yr)

    pole, common = failed(80), 0.03 * failed(60)
    channel = either(failed(300), failed(200), 0.97 * failed(60))
    trip, poles = either(failed(100), failed(120)) ** 2, 3 * pole**2 - 2 * pole**3
    assert user.figures()
    assert user.results.solved.result.probability == exactly(
        either(failed(500), failed(400), poles, trip, common, channel**2)
    )
    assert (len(user.raw["events"]), build.clicks, build.entries) == (15, 28, 24)
