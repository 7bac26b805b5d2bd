from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from reliagui.project.reporting import report_of
from reliagui.report.charts.figure import ChartDrawing
from reliagui.report.palette import LIGHT
from reliagui.studies.protection.test_plan.faults import solve_batch
from reliagui.studies.protection.test_plan.schedule import after
from tests.benchmarks.measuring import seconds, within
from tests.fleets import distinct_lines, planned
from tests.helpers import page


def _whole_report(count):
    """From the typed case to every row of every page, for lines that all differ."""
    lines = [
        row | {"last_tested": f"{2021 + n % 5}-{1 + n % 12:02}-{1 + n % 28:02}"}
        for n, row in enumerate(distinct_lines(count, interval="4 yr"))
    ]

    def work():
        solve_batch.cache_clear()
        after.cache_clear()
        report = report_of(planned(lines, 0.6137 * count, as_of="2026-01-01"))
        blocks = [block for item in report.pages for block in item.blocks()]
        return report.conclusion(), [list(getattr(block, "rows", ())) for block in blocks]

    return work


def plans():
    chart = page(planned(distinct_lines(40), 25), "Risk against budget")[0]
    drawing = ChartDrawing(FigureCanvasAgg(Figure((7, 4.5), 100)).figure)
    redraw = seconds(lambda: (drawing.show(chart, LIGHT), drawing.figure.canvas.draw()), 9)
    yield within("40 lines, every page, s against one redraw", seconds(_whole_report(40), 5), redraw, 10)
    yield within("2,000 lines against 200, s", seconds(_whole_report(2000)), seconds(_whole_report(200)), 15)
