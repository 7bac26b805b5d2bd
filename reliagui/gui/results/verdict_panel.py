"""The top of the results: the verdict, the key figures and the findings, in a height that no result changes."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QSizePolicy, QWidget

from reliagui.core.formatting import counted
from reliagui.core.problems import Problem, Remedy
from reliagui.gui.results.headline import Headline
from reliagui.gui.results.page_view import Messages
from reliagui.gui.widgets.basic import DimmingOverlay, Tone, column, menu_text, panel, row, tooltip
from reliagui.gui.widgets.icons import picture
from reliagui.gui.widgets.paragraph import Paragraph
from reliagui.gui.widgets.theme import current_theme
from reliagui.report.model import Conclusion, Note, as_paragraph
from reliagui.report.palette import BLUE, GREEN, ORANGE

_NARROW_WIDTH = 560
_LINES, _LINES_IF_NARROW = 10.6, 13.6
"""The fixed height of the panel, in lines of text."""
_ICON_PIXELS = 20
_MARGIN = 10
NO_CONCLUSION = Conclusion(None, ())


class Findings(QWidget):
    """Shows as much of the findings as fits, over a line for the warnings and a button that leads to all of them."""

    remedied = Signal(object)
    """Carries the `Remedy` whose button the user has clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[Note] = []
        self._remedy: Remedy | None = None
        self._sentences, self.warning = Paragraph(), Paragraph(most_lines=2, tone="warning")
        self.fix, self.more = QPushButton(), QPushButton()
        self.fix.clicked.connect(lambda: self.remedied.emit(self._remedy))
        self.fix.setMinimumWidth(80)
        self.more.setToolTip(tooltip("Show every finding and warning in full"))
        self.more.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        footer = row(self.warning, self.fix, self.more)
        footer.setStretch(0, 1)
        layout = column(self._sentences, footer, spacing=2)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.show_conclusion(NO_CONCLUSION)

    @property
    def text(self) -> str:
        return "\n".join(note.text for note in self.messages)

    def show_conclusion(self, conclusion: Conclusion) -> None:
        """Show the findings. The verdict stands elsewhere, but its warning and its remedy count here."""
        self.messages = conclusion.notes
        self._sentences.say(as_paragraph(note for note in conclusion.findings if not note.warning))
        # A warning with a remedy comes first, since the button belongs to it and the others may be cut off.
        warnings = sorted((note for note in conclusion.findings if note.warning), key=lambda note: not note.remedy)
        self.warning.most_lines = 2 if self._sentences.text() else 4
        self.warning.say(" ".join(f"⚠ {note.text}" for note in warnings))
        self._remedy = next((note.remedy for note in self.messages if note.remedy), None)
        self.fix.setVisible(self._remedy is not None)
        self.fix.setText(menu_text(self._remedy.label) if self._remedy else "")
        count = sum(note.warning for note in self.messages)
        self.more.setText(f"⚠ {counted(count, 'warning')}" if count else "All findings")
        self.more.setVisible(bool(self.messages))


class VerdictPanel(QWidget):
    """Shows the verdict, the key figures and the findings. While an input is refused, it shows the problems."""

    def __init__(self) -> None:
        super().__init__()
        self._verdict: Note | None = None
        self.verdict = Paragraph(most_lines=3, scale=1.2, bold=True)
        self.verdict.setContentsMargins(_ICON_PIXELS + 6, 0, 0, 0)
        self.headline, self.findings, self.problems = Headline(), Findings(), Messages()
        self.again = QPushButton("Calculate again")
        self._problem_area = QScrollArea(widgetResizable=True)
        self._problem_area.setFrameShape(QFrame.Shape.NoFrame)
        self._problem_area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._problem_area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._problem_area.setWidget(inside := panel(column(self.problems, row(self.again, None), None)))
        for widget in (inside, self._problem_area.viewport()):
            widget.setAutoFillBackground(False)
        self._verdict_overlay = DimmingOverlay(self.verdict, on_paper=True)
        layout = column(self.verdict, self.headline, self.findings, self._problem_area, margin=_MARGIN, spacing=5)
        layout.setContentsMargins(_MARGIN + 4, 8, _MARGIN, 8)
        for stretching in (2, 3):  # The findings and the problem area. Only one of them is visible at a time.
            layout.setStretch(stretching, 1)
        self.setLayout(layout)
        for widget in (self._problem_area, self.again, self.headline):
            widget.hide()
        self._fix_height()

    def show_conclusion(self, conclusion: Conclusion) -> None:
        self.findings.show_conclusion(conclusion)
        self._verdict_overlay.hide()
        if not self.problems.messages:
            self._set_verdict(conclusion.verdict)

    def show_problems(self, problems: Sequence[Problem], lead: str = "") -> None:
        """Show problems under the sentence `lead`, in place of the findings. With none, hide them."""
        had_problems = bool(self.problems.messages)
        self.problems.show_messages(problems)
        self._problem_area.setVisible(bool(problems))
        self.findings.setVisible(not problems)
        if problems:
            self.show_conclusion(NO_CONCLUSION)
            self._set_verdict(Note(lead, warning=True))
        elif had_problems:
            self._set_verdict(None)

    def grey_verdict(self) -> None:
        """Dim the verdict as out of date, until the next `show_conclusion`. The lead of problems is not dimmed."""
        self._verdict_overlay.setVisible(not self.problems.messages)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fix_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, (mark, colour) = current_theme(), self._icon()
        outline = QPainterPath()
        outline.addRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme.grid))
            painter.setBrush(QColor(theme.paper))
            painter.drawPath(outline)
            if self._verdict:
                painter.setClipPath(outline)
                painter.fillRect(0, 0, 4, self.height(), QColor(colour))
                top = self.verdict.y() + (self.verdict.fontMetrics().height() - _ICON_PIXELS) // 2
                painter.drawPixmap(self.verdict.x(), top, picture(mark, colour, _ICON_PIXELS, self.devicePixelRatioF()))

    def _icon(self) -> tuple[str, str]:
        """Return the name and the colour of the icon beside the verdict. A missing or dimmed verdict has a clock."""
        theme, verdict = current_theme(), self._verdict
        if verdict is None or not self._verdict_overlay.isHidden():
            return "time-line", theme.muted
        if verdict.is_unsure:
            return "alert-fill", theme.tone(ORANGE)
        if verdict.passed is not None:
            return ("checkbox-circle-fill", theme.tone(GREEN)) if verdict.passed else ("close-circle-fill", theme.error)
        return ("alert-fill", theme.tone(ORANGE)) if verdict.warning else ("information-fill", theme.tone(BLUE))

    def _set_verdict(self, verdict: Note | None) -> None:
        self._verdict = verdict
        tone: Tone = "error" if verdict and verdict.passed is False else "ink"
        self.verdict.say(verdict.text if verdict else "", tone)
        self.update()

    def _fix_height(self) -> None:
        lines = _LINES_IF_NARROW if self.width() < _NARROW_WIDTH else _LINES
        self.setFixedHeight(round(lines * self.fontMetrics().lineSpacing()) + 16)
