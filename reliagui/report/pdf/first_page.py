"""Lays out page 1: the verdict, the key figures, the compared cases, the chart that shows why, and the assumptions.

Each `put_` function draws at the present position of the `Paper`, and moves it down. Lengths and sizes of type are in
pixels. A heading is drawn only when something is put under it, and `forget_headings` drops those that got nothing.

A *chapter* is the part of the document on one case, and its `subject` is the title of its kind. The *leader* is the
case that the document is about. A report's `band_note` is the caption of its uncertainty bands, and is empty if it has
none. The *doubts* on a verdict are the warnings and the findings on the bands.
"""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from reliagui.core.formatting import counted
from reliagui.report.comparison import KEY_FIGURES_COMPARED, SideBySide
from reliagui.report.dossier import VERDICT_SHADES, Chapter, Dossier
from reliagui.report.gantt import Gantt
from reliagui.report.model import AT_THE_MEDIANS, Block, Chart, Cover, KeyFigure, Note, Table, in_paragraphs
from reliagui.report.palette import BLUE, GREEN, LIGHT, ORANGE
from reliagui.report.pdf.paper import BODY, CAPTION, SECTION, SMALL, Paper, broken, height_of, text_width
from reliagui.report.pdf.pictures import heights_of, put_chart
from reliagui.report.pdf.tables import put_table

SIGNATURES_HEIGHT = 92
_ASSUMPTIONS_HEADING = "What the model assumes"
_VERDICT_PIXELS = 15
_MAX_DIFFERENCES, _MAX_COMPARED_CASES = 6, 30
_MAX_DIFFERENCE_COLUMNS = 5
"""The table of the inputs that differ has a column for the input, and one for each case."""
_LONGEST_VERDICT = 600
"""A verdict with more characters is plain text, without a box."""
_FEW_CASES = 3
"""A document with up to this many cases has room on page 1 for the key figures of each."""
_MAX_DOUBTS = 2
_STRETCHES = {(True, True): 1.35, (True, False): 1, (False, True): 1, (False, False): 0.85}
"""A chart's height as a multiple of its best, by whether it has curves and whether page 1 has nothing after it."""


def put_title(paper: Paper, cover: Cover, subtitle: str = "") -> None:
    paper.text(cover.title[:300], 22, bold=True, after=0)
    paper.text("  ·  ".join(filter(None, [subtitle, cover.byline]))[:400], BODY, LIGHT.muted, after=10)


def put_note(paper: Paper, note: Note, pixels: int = BODY) -> None:
    colour = LIGHT.error if note.passed is False else LIGHT.warning if note.warning else LIGHT.ink
    paper.text(note.marked, pixels, colour, bold=note.passed is not None)


def put_conclusion(paper: Paper, chapter: Chapter, most_findings: int) -> None:
    """Put the verdict, the key figures and at most `most_findings` findings of one case."""
    verdict, findings = chapter.conclusion
    if verdict:
        _put_verdict(paper, verdict)
    _put_key_figures(paper, chapter.figures)
    if band_note := chapter.report.band_note:
        paper.text(f"In blue: {band_note}.", SMALL, LIGHT.muted)
    for note in in_paragraphs(findings[:most_findings]):
        put_note(paper, note, BODY + 1)
    if more := findings[most_findings:]:
        warnings = sum(note.warning for note in more)
        paper.text(f"The full report has {len(more)} more findings, {warnings} of them warnings.", colour=LIGHT.warning)


def put_comparison(paper: Paper, dossier: Dossier, comparison: SideBySide, leads: bool, most_figures: int) -> None:
    """Put the conclusion and the leading table of a comparison. If it `leads`, its verdict is the document's."""
    notes = dossier.verdict_on(comparison) if leads else comparison.conclusion
    if leads and notes:
        _put_verdict(paper, notes.pop(0))
    elif not leads:
        paper.heading("Side by side", SECTION)
    for note in (*in_paragraphs(notes), *in_paragraphs(comparison.chances)):
        put_note(paper, note)
    if comparison.leading_table:
        put_table(
            paper, comparison.leading_table, rows_on_first_page(comparison, most_figures), "the full report has all"
        )


def rows_on_first_page(comparison: SideBySide, most_figures: int) -> int:
    """Return how many rows of the leading table page 1 has.

    A long list of figures would crowd out the chart, but a list of the cases is worth that.
    """
    table = comparison.leading_table
    return most_figures if table and table.key == KEY_FIGURES_COMPARED else _MAX_COMPARED_CASES


def put_differences(paper: Paper, comparison: SideBySide) -> None:
    for block in comparison.differing:
        if isinstance(block, Table) and is_on_first_page(block):
            put_table(paper, block, _MAX_DIFFERENCES)
        elif isinstance(block, Table):
            inputs = counted(len(block.rows), "input")
            paper.text(f'The cases differ in {inputs}: see "{block.title}" in the full report.', SMALL, LIGHT.muted)


def is_on_first_page(differences: Block) -> bool:
    """Return whether page 1 lists the inputs that differ. It does if their table is small.

    A few differing inputs are the decision that the reader has to make, so they belong beside the verdict.
    """
    return (
        isinstance(differences, Table)
        and len(differences.rows) <= _MAX_DIFFERENCES
        and len(differences.columns) <= _MAX_DIFFERENCE_COLUMNS
    )


def stretch_of(chart: Chart | Gantt | None, has_page: bool) -> float:
    """Return the `stretch` for `put_chart`. `has_page` says that nothing follows the chart's section on page 1."""
    has_curves = isinstance(chart, Chart) and not chart.categories
    return _STRETCHES[has_curves, has_page]


def put_why(
    paper: Paper, chart: Chart | Gantt | None, assumptions: str, leaving: float, may_turn: bool, stretch: float
) -> bool:
    """Put the chart in the room that is left, and then the assumptions. Return whether the chart was drawn.

    The chart is the one that shows why the verdict is what it is. `leaving` is the height to keep free under the
    assumptions. A chart that does not fit goes on a new page if `may_turn` is true, and is otherwise left out.
    """
    leaving += height_of(assumptions, paper.width, BODY) + 35  # The 35 is for their heading and the gaps.
    is_drawn = False
    if chart is not None:
        least_height, _ = heights_of(chart)
        room_under_title = paper.room - leaving - 3 * CAPTION
        is_drawn = may_turn or room_under_title >= least_height
        if is_drawn:
            put_chart(paper, chart, leaving, stretch)
    if assumptions:
        paper.heading(_ASSUMPTIONS_HEADING)
        paper.text(assumptions)
    return is_drawn


def put_overview(paper: Paper, dossier: Dossier, leaving: float, most_figures: int, is_tight: bool) -> bool:
    """Put the first page of a document of several cases. Return whether the leading chart found room on it.

    `leaving` is the height to keep free at the foot. `most_figures` limits the rows of compared key figures. With
    `is_tight`, the key figures of a case are a line of small text, unless that case leads the document.
    """
    put_title(paper, dossier.cover)
    subjects = dict.fromkeys(chapter.report.subject for chapter in (dossier.leader, *dossier.chapters))
    assumptions: list[str] = []
    for subject in subjects:
        chapters = [chapter for chapter in dossier.chapters if chapter.report.subject == subject]
        texts = [chapter.assumptions for chapter in chapters if chapter.assumptions]
        if len(subjects) > 1:
            paper.heading(subject, SECTION)
            texts = [f"{subject}: {text}" for text in texts]
        assumptions += texts
        _put_cases_of_one_kind(paper, dossier, chapters, most_figures, is_tight)
    for band_note in dict.fromkeys(chapter.report.band_note for chapter in dossier.chapters):
        if band_note:
            paper.text(f"With the figures: {band_note}.", SMALL, LIGHT.muted)
    chart = dossier.leading_chart[0] if dossier.leading_chart else None
    paragraphs = "\n".join(dict.fromkeys(assumptions))
    return put_why(paper, chart, paragraphs, leaving, may_turn=False, stretch=stretch_of(chart, has_page=True))


def _put_cases_of_one_kind(
    paper: Paper, dossier: Dossier, chapters: Sequence[Chapter], most_figures: int, is_tight: bool
) -> None:
    """Put their comparison, then each case in brief, and last the verdict and the warnings that they all share."""
    if comparison := dossier.comparison_of(chapters[0]):
        put_comparison(paper, dossier, comparison, leads=True, most_figures=most_figures)
        put_differences(paper, comparison)
    are_few = len(dossier.chapters) <= _FEW_CASES
    # Each case shows its own key figures if there is no comparison, or if there is room and the comparison lacks them.
    has_figures = not comparison or (are_few and not comparison.leads_with_key_figures)
    # With many cases, a kind's own table of the cases has their verdicts. A case without doubts is then not listed
    # again, which leaves room for the chart.
    are_in_table = comparison and not are_few and not comparison.leads_with_key_figures
    shared_warnings, same_verdict = _shared_warnings(chapters), _shared_verdict(chapters)
    shared_texts = {note.text for note in shared_warnings}
    for chapter in chapters:
        findings = [note for note in chapter.conclusion.findings if note.text not in shared_texts]
        if are_in_table and not chapter.report.band_note and not any(note.warning for note in findings):
            continue
        paper.heading(chapter.report.title)
        verdict = None if same_verdict else chapter.conclusion.verdict
        leads = chapter is dossier.leader and not comparison
        if verdict and leads:
            _put_verdict(paper, verdict)
        elif verdict:
            put_note(paper, verdict)
        _put_case_in_brief(paper, chapter, findings, has_figures, is_roomy=(are_few and not is_tight) or leads)
    paper.heading("In each case")
    if same_verdict:
        put_note(paper, same_verdict)
    _put_doubts(paper, shared_warnings)
    paper.forget_headings()


def _shared_verdict(chapters: Sequence[Chapter]) -> Note | None:
    """Return the verdict if there are several cases and it reads the same in all."""
    first, *others = (chapter.conclusion.verdict for chapter in chapters)
    return first if first and others and all(other and other.marked == first.marked for other in others) else None


def _shared_warnings(chapters: Sequence[Chapter]) -> list[Note]:
    """Return the warnings that read the same in every case, if there are several cases."""
    first, *others = (chapter.conclusion.findings for chapter in chapters)
    texts = [{note.text for note in findings} for findings in others]
    return [note for note in first if note.warning and others and all(note.text in other for other in texts)]


def _put_case_in_brief(
    paper: Paper, chapter: Chapter, findings: Sequence[Note], has_figures: bool, is_roomy: bool
) -> None:
    """Put the key figures of one case among several, with the doubts on its verdict: the bands and the warnings."""
    has_bands = bool(chapter.report.band_note)
    if (has_figures or has_bands) and is_roomy:
        _put_key_figures(paper, chapter.figures, largest=14)
    elif has_figures or has_bands:
        paper.text("  ·  ".join(map(_in_words, chapter.figures)), SMALL, LIGHT.muted)
    on_bands = _findings_on_the_bands(findings) if has_bands else []
    later_warnings = [note for note in findings[len(on_bands) :] if note.warning]
    _put_doubts(paper, in_paragraphs([*on_bands, *later_warnings]))


def _findings_on_the_bands(findings: Sequence[Note]) -> Sequence[Note]:
    """Return the findings on the bands, which stand at the start of the list.

    They end with the caution that a margin or a remedy holds only at the medians of the uncertain inputs. Without that
    caution, only the first finding is taken.
    """
    last = next((place for place, note in enumerate(findings) if note.key == AT_THE_MEDIANS), 0)
    return findings[: last + 1]


def _put_doubts(paper: Paper, doubts: Sequence[Note]) -> None:
    """Put the first few doubts, which are the warnings and the findings on the bands, and say if there are more."""
    for note in doubts[:_MAX_DOUBTS]:
        put_note(paper, note)
    if len(doubts) > _MAX_DOUBTS:
        paper.text("The pages that follow have more warnings.", colour=LIGHT.warning)


def put_signatures(paper: Paper, author: str) -> None:
    box = paper.space(SIGNATURES_HEIGHT)
    columns = (("Name", 80, 230), ("Signature", 325, 215), ("Date", 555, paper.width - 555))  # (label, x, width)
    for role, name, y in (("Prepared", author, box.top() + 36), ("Checked", "", box.top() + 76)):
        paper.put(QRectF(0, y - 16, 80, 16), role, BODY, bold=True)
        paper.put(QRectF(82, y - 17, 228, 16), broken(name, 228, BODY)[0], BODY)
        for label, x, width in columns:
            paper.fill(QRectF(x, y, width, 0.6), LIGHT.muted)
            paper.put(QRectF(x, y + 1, width, 13), label, SMALL, LIGHT.muted)


def _in_words(figure: KeyFigure) -> str:
    return f"{figure.text} {figure.label}{figure.band_aside}"


def _put_verdict(paper: Paper, note: Note) -> None:
    """Put a verdict in a shaded box, which has the colour of its standing."""
    if len(note.text) > _LONGEST_VERDICT:
        put_note(paper, note)
        return
    edges = {"met": LIGHT.tone(GREEN), "unsure": LIGHT.tone(ORANGE), "missed": LIGHT.error, None: LIGHT.tone(BLUE)}
    width = paper.width - 28
    box = paper.space(height_of(note.marked, width, _VERDICT_PIXELS, True) + 20)
    paper.fill(box, VERDICT_SHADES[note.standing])
    paper.fill(QRectF(0, box.top(), 4, box.height()), edges[note.standing])
    paper.lines(16, box.top() + 10, width, note.marked, _VERDICT_PIXELS, bold=True)
    paper.y += 8


def _put_key_figures(paper: Paper, figures: Sequence[KeyFigure], largest: int = 20) -> None:
    """Put the key figures in a row, in the largest type of up to `largest` pixels in which they all fit."""
    if not figures:
        return
    width = paper.width / max(3, len(figures))
    text_room = width - 22
    pixels = next(
        (p for p in range(largest, 9, -1) if all(text_width(f.text, p, True) < text_room for f in figures)), 10
    )
    label_height = max(height_of(figure.label, text_room, SMALL) for figure in figures)
    band_height = max(height_of(figure.band_text, text_room, SMALL) for figure in figures)
    value_height = 1.5 * largest
    box = paper.space(value_height + label_height + band_height + largest / 2)
    for position, figure in enumerate(figures):
        left = position * width
        paper.put(QRectF(left, box.top(), text_room, value_height), figure.text, pixels, bold=True)
        paper.lines(left, box.top() + value_height, text_room, figure.label, SMALL, LIGHT.muted)
        paper.lines(left, box.top() + value_height + label_height, text_room, figure.band_text, SMALL, LIGHT.tone(BLUE))
    paper.fill(QRectF(0, box.bottom() - 1, paper.width, 0.6), LIGHT.grid)
    paper.y += 8
