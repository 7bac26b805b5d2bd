import pytest

from reliagui.report.excel.charts import chart_cells
from reliagui.report.model import Axis, Chart, Mark, Series


@pytest.mark.parametrize(("is_log", "lines_at"), [(False, [0, 2, 3]), (True, [2, 3])])
def test_a_mark_at_zero_is_drawn_unless_the_axis_is_logarithmic(is_log, lines_at):
    chart = Chart(
        "Title", Axis("x", log=is_log), Axis("y"), [Series("y", [1, 3], [4, 5])], [Mark("Band", 0, 2), Mark("Line", 3)]
    )
    assert list(chart_cells(chart).table.rows[0][2::2]) == lines_at
