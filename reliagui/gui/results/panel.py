"""The results of the case in view. They follow the typing, and grey out when they are out of date.

An edit starts `_typing_delay`, and `_start` then runs `_work` as a background job. `_work` never changes a widget
itself: it yields functions, which the runner calls on the GUI thread. `_on_job_end` is called when the job ends. The
next edit drops a job that is still running.

"Draws" are the Monte Carlo samples of uncertain inputs, which give the key figures their bands. The attribute `band` is
something else: the `VerdictPanel` across the top.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QWidget

from reliagui.core.problems import Problem, Refusal, Remedy
from reliagui.core.progress import Cancelled
from reliagui.gui.document.case import Case
from reliagui.gui.document.linked_values import link_values_of
from reliagui.gui.document.runner import Job, Runner
from reliagui.gui.inputs.typed_text import as_shown
from reliagui.gui.results.page_picker import PagePicker
from reliagui.gui.results.page_view import PageView
from reliagui.gui.results.solving import FINDINGS_PAGE, Solved, solve
from reliagui.gui.results.tool_controls import (
    CaseControls,
    CompareControls,
    TornadoControls,
    UncertaintyControls,
    WhatIfControls,
)
from reliagui.gui.results.verdict_panel import NO_CONCLUSION, VerdictPanel
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import DimmingOverlay, ElidedLabel, column, panel, row
from reliagui.inputs.schema import place_of
from reliagui.inputs.typed import AsTyped
from reliagui.project.project import CaseId, Project
from reliagui.report.diagrams.diagram import Annotation
from reliagui.report.model import (
    ALL_BANDS_PAGE,
    UNCERTAINTY_PAGE,
    WHAT_IF_PAGE,
    WHAT_MATTERS_PAGE,
    Conclusion,
    Page,
    Role,
)

TYPING_DELAY_MS = 150
_PROGRESS_DELAY_MS = 350
"""A job that takes longer than this shows its progress, and greys the old results."""
_LEAST_WIDTH = 380
_CONTROLS: dict[str, type[CaseControls]] = {
    WHAT_IF_PAGE: WhatIfControls,
    WHAT_MATTERS_PAGE: TornadoControls,
    UNCERTAINTY_PAGE: UncertaintyControls,
    ALL_BANDS_PAGE: UncertaintyControls,
}
"""The controls that stand over the page of a tool, by the key of the page."""


def _controls_of(page: Page) -> type[CaseControls] | None:
    return CompareControls if page.role is Role.COMPARISON else _CONTROLS.get(page.key)


class ResultsPanel(QWidget):
    """Solves the case in the background whenever it changes, and shows its verdict and the chosen page."""

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner = runner
        self._case: Case | None = None
        self._active = False
        self._main_page_title = ""
        self._is_solving_draws = False
        self._refused_project: Project | None = None
        """The file as it was when the problems on show were found."""
        self._job: Job | None = None
        self.solved: Solved | None = None
        self._controls: dict[tuple[str, type[CaseControls] | None], CaseControls] = {}
        """The controls that have been built, by the kind of case and their class."""
        self._stale: set[QWidget] = set()
        """The parts that show results from before the last edit."""

        self.band, self.page = VerdictPanel(), PageView()
        self.headline, self.findings, self.problems = self.band.headline, self.band.findings, self.band.problems
        self._activity, self.progress = ElidedLabel(tone="muted"), QProgressBar()
        self.progress.setTextVisible(False)
        self.cancel, self.again = QPushButton("Cancel"), self.band.again
        self._progress_row = panel(row(self._activity, self.progress, self.cancel))
        # It lies over the foot of the page. A line of its own would have every chart drawn again as it came and went.
        self._progress_row.setParent(self)
        self._progress_row.setAutoFillBackground(True)
        self.band_note, self.go_on = ElidedLabel(tone="muted"), QPushButton("Go on with the draws")
        foot = row(self.band_note, self.go_on)
        foot.setStretch(0, 1)
        self._control_holder = column()
        self.picker = PagePicker(panel(column(self._control_holder, self.page)))
        self._overlays: dict[QWidget, DimmingOverlay] = {
            part: DimmingOverlay(part, on_paper=part is not self.page)
            for part in (self.headline, self.findings, self.page)
        }
        layout = column(self.band, self.picker, None, foot, margin=6)
        layout.setStretch(1, 1000)
        self.setLayout(layout)
        self.setMinimumWidth(_LEAST_WIDTH)
        for widget in (self._progress_row, self.picker, self.band_note, self.go_on):
            widget.hide()

        self._typing_delay = QTimer(self, singleShot=True, interval=TYPING_DELAY_MS)
        self._typing_delay.timeout.connect(self._start)
        self._progress_timer = QTimer(self, interval=_PROGRESS_DELAY_MS)
        """Runs from the start of a job until `_stop`. After its first timeout it fires every 100 ms."""
        self._progress_timer.timeout.connect(self._show_progress)
        self.cancel.clicked.connect(runner.cancel)
        self.again.clicked.connect(self._start)
        self.go_on.clicked.connect(self._start)
        self.picker.picked.connect(self._turn_page)
        self.findings.more.clicked.connect(lambda: self.picker.choose(FINDINGS_PAGE))
        self.page.picked.connect(self._pick)
        self.page.edited.connect(self._edit)
        for source in (self.problems, self.findings, self.page.messages):
            source.remedied.connect(self._apply)

    @property
    def is_busy(self) -> bool:
        return self._typing_delay.isActive() or self._job is not None

    @property
    def is_greyed(self) -> bool:
        return not self._overlays[self.headline].isHidden()

    def follow(self, case: Case | None) -> None:
        """Show the results of this case from now on."""
        if case is self._case:
            return
        if self._case:
            self._case.changed.disconnect(self._on_change)
            self._case.switched.disconnect(self._on_switch)
            self._case.selected.disconnect(self.page.select)
        self._case = case
        self._stop()
        if case:
            case.changed.connect(self._on_change)
            case.switched.connect(self._on_switch)
            case.selected.connect(self.page.select)

    def set_active(self, active: bool) -> None:
        """Start or stop solving. Only the panel of the tab in view is active."""
        self._active = active
        if active:
            self._start()
        else:
            self._stop()

    def _on_switch(self) -> None:
        """Forget the results, because the `Case` now stands for another case of the file."""
        self.solved = None
        self.band.show_problems([])

    def _on_change(self) -> None:
        self._stop()
        self._stale = {self.headline, self.findings, self.page}
        if self._active:
            self._typing_delay.start(TYPING_DELAY_MS if self.solved or self.problems.messages else 0)
        else:
            self._grey()

    def _turn_page(self) -> None:
        self._stale.add(self.page)
        self._start()

    def _stop(self) -> None:
        """Drop this panel's job, if it has one, and stop both timers."""
        if self._job and self._runner.job is self._job:
            self._runner.drop()
        self._job = None
        self._typing_delay.stop()
        self._progress_timer.stop()
        self._progress_row.hide()

    def _start(self) -> None:
        """Start solving again. It does nothing more than `_stop` while the panel is not active."""
        self._stop()
        if self._case and self._active:
            self.again.hide()
            self.go_on.hide()
            self._is_solving_draws = False
            project = self._case.document.project
            self._job = Job(
                partial(self._work, self._case, project, self._case.id, self.picker.title), self._on_job_end
            )
            self._runner.start(self._job)
            self._progress_timer.start(_PROGRESS_DELAY_MS)

    def _work(self, case: Case, project: Project, case_id: CaseId, title: str) -> Iterator[Callable[[], None]]:
        """Solve the case in the background, and yield each update for the GUI thread to make.

        The key figures come first, and wait for nothing else.
        """
        if found := link_values_of(project, case_id):
            yield partial(case.document.linked.learn, project.graph, found)
        solved = self.solved
        if not (solved and solved.project is project and solved.case == case_id):
            try:
                solved = solve(project, case_id)
            except Refusal as refusal:
                yield partial(self._show_refusal, refusal)
                if solved:
                    yield from self._last_valid_page(solved, title)
                return
        # The main page is the report's first. A user who is on it stays on the first page, even if that is now another.
        page = solved.page("" if title == self._main_page_title else title)
        yield partial(self._show_headline, solved, page.title)
        if page is not solved.report.pages[0]:
            # The main page is quick, but the verdict must not wait for one such as What if.
            yield partial(self._show_conclusion, solved.conclusion)
        solved.build(page.title)
        yield partial(self._show_page, solved, page.title)
        if solved.report.annotations and not case.annotations:
            yield partial(self._annotate, case, solved.report.annotations())
        yield partial(self._show_conclusion, solved.conclusion)
        if solved.report.draws or page.draws:
            yield partial(setattr, self, "_is_solving_draws", True)
            yield from (partial(self._show_draws, solved, page.title) for _ in solved.drawing(page))

    def _show_draws(self, solved: Solved, title: str) -> None:
        self._show_bands(solved)
        self._show_conclusion(solved.conclusion)
        self._show_page(solved, title)

    def _show_bands(self, solved: Solved) -> None:
        """Show the bands under the key figures. Their line is kept while they are to come, so that nothing jumps."""
        figures, note = solved.banded or (solved.report.figures, "")
        waiting = "…" if solved.report.draws and not note else ""
        self.headline.show_ranges([figure.band_text or waiting for figure in figures])
        self.band_note.say(note and f"Under the key figures: {note}")
        self.band_note.setVisible(solved.report.draws is not None)

    def _last_valid_page(self, solved: Solved, title: str) -> Iterator[Callable[[], None]]:
        """While an input is refused, yield the updates that show this page of the last valid result."""
        title = solved.page(title).title
        if solved.pages.get(title) is not self.page.blocks:
            solved.build(title)
            yield partial(self._show_controls, solved, title)
            yield partial(self.page.show_blocks, solved.pages[title])

    def _clear_problems(self) -> None:
        assert self._case
        self._refused_project = None
        self._case.mark([])
        self.band.show_problems([])

    def _show_headline(self, solved: Solved, title: str) -> None:
        self.solved, self._main_page_title = solved, solved.report.pages[0].title
        self._clear_problems()
        self.headline.show_figures(solved.report.figures)
        self._show_bands(solved)
        self.picker.offer(solved.listed_pages, title)
        self._show_controls(solved, title)
        self.picker.show()
        self.headline.show()
        self._mark_up_to_date(self.headline)

    def _show_controls(self, solved: Solved, title: str) -> None:
        assert self._case
        wanted = _controls_of(solved.page(title))
        key = (self._case.kind.key, wanted)
        if wanted and key not in self._controls:
            self._controls[key] = wanted(self._case)
            self._control_holder.addWidget(self._controls[key])
        for other, controls in self._controls.items():
            controls.setVisible(other == key)
        if key in self._controls:
            self._controls[key].solved = solved
            self._controls[key].base = solved.project.base_case(solved.case)
            self._controls[key].refresh(solved.result.study)

    def _show_page(self, solved: Solved, title: str) -> None:
        assert self._case
        blocks = solved.pages[title]
        self._case.mark(
            [
                as_shown(block)
                for block in blocks
                if isinstance(block, Problem) and block.location[:1] in (("what_if",), ("what_matters",))
            ]
        )
        if blocks is not self.page.blocks:
            self.page.show_blocks(blocks)
            self.page.select(self._case.selection)
        self._mark_up_to_date(self.page)

    @staticmethod
    def _annotate(case: Case, annotations: Mapping[str, Annotation]) -> None:
        case.annotations = annotations
        case.annotated.emit()

    def _show_conclusion(self, conclusion: Conclusion) -> None:
        self.band.show_conclusion(conclusion)
        self._mark_up_to_date(self.findings)

    def _on_job_end(self, outcome: BaseException | None) -> None:
        """Handle the end of the job. `outcome` is what it raised, or None."""
        self._stop()
        if outcome is None or not self._case:
            return
        if isinstance(outcome, Refusal):
            self._show_refusal(outcome)
            return
        if self._is_solving_draws and isinstance(outcome, Cancelled):
            # Only the draws were cancelled. The results stay valid, and their note gives the number of draws.
            self.go_on.show()
            return
        self._grey()
        self.again.show()
        if isinstance(outcome, Cancelled):
            self.band.show_problems([Problem("The calculation was cancelled.")], self._lack_of_results)
        else:
            self.band.show_problems([Problem("The calculation failed unexpectedly.")], self._lack_of_results)
            dialogs.show_unexpected(outcome)

    def _show_refusal(self, refusal: Refusal) -> None:
        case = self._case
        assert case
        self._refused_project = case.document.project
        self._grey()
        problems = [as_shown(problem) for problem in refusal.problems]
        case.mark(problems)
        places = (place_of(case.kind.model, case.raw, problem.location, labels=True) for problem in problems[:500])
        placed = [replace(problem, place=place) for problem, place in zip(problems, places, strict=False)]
        self.band.show_problems(placed, self._lack_of_results)

    @property
    def _lack_of_results(self) -> str:
        if self.solved is None:
            return "No results yet."
        return "The greyed results are out of date." if self.is_greyed else "Some results are missing."

    def _show_progress(self) -> None:
        if self._job:
            self._progress_timer.setInterval(100)
            if self._case and self._refused_project not in (None, self._case.document.project):
                # The problems on show are from before the last edit. Do not leave them up during a long calculation.
                self._clear_problems()
            self._grey()
            self._activity.say(f"{self._job.activity or 'Calculating'}…")
            self.progress.setRange(0, 0 if self._job.fraction is None else 100)
            self.progress.setValue(round(100 * (self._job.fraction or 0)))
            self._place_progress()
            self._progress_row.show()

    def _place_progress(self) -> None:
        height = self._progress_row.sizeHint().height()
        self._progress_row.setGeometry(6, self.height() - height - 4, self.width() - 12, height)
        self._progress_row.raise_()

    def _grey(self) -> None:
        """Grey what is out of date, and hide what belongs to another case."""
        if self.solved is None:
            # What is on show belongs to another case.
            self.picker.hide()
            self.band_note.hide()
            self.headline.hide()
            self.band.show_conclusion(NO_CONCLUSION)
        if self.findings in self._stale:
            self.band.grey_verdict()
        for widget in self._stale:
            self._overlays[widget].raise_()
            self._overlays[widget].show()

    def _mark_up_to_date(self, widget: QWidget) -> None:
        self._stale.discard(widget)
        self._overlays[widget].hide()

    def _pick(self, key: str) -> None:
        if self._case:
            self._case.select(key)

    def _edit(self, label: str, edit: Callable[[AsTyped], AsTyped]) -> None:
        if self._case:
            self._case.replace(edit(self._case.raw), label)

    def _apply(self, remedy: Remedy) -> None:
        if self._case:
            self._case.apply(remedy)
