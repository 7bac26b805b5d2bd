from reliagui.studies.base import Kind
from reliagui.studies.test_interval.analysis import IntervalResult
from reliagui.studies.test_interval.inputs import IntervalStudy
from reliagui.studies.test_interval.report import measures, report

KIND = Kind("Test interval", IntervalStudy, IntervalResult, measures, report, blank={})
