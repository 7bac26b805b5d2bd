"""The test interval of one line as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.protection.test_interval.analysis import IntervalResult
from reliagui.studies.protection.test_interval.draws import IntervalSampler, solve_variant
from reliagui.studies.protection.test_interval.inputs import MY_LINE, IntervalStudy
from reliagui.studies.protection.test_interval.report import measures, report

_STARTS = {"My line": MY_LINE, "Published base case": {}}
KIND = Kind(
    "Test interval",
    IntervalStudy,
    IntervalResult,
    measures,
    report,
    blank=MY_LINE,
    starts=_STARTS,
    sampler=IntervalSampler,
    solve_variant=solve_variant,
)
