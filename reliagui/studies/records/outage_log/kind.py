"""The outage log as a kind of study."""

from datetime import date

from reliagui.studies.kind import Kind
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.draws import OutageLogSampler
from reliagui.studies.records.outage_log.inputs import OutageLog
from reliagui.studies.records.outage_log.report import measures, report

_YEAR = date.today().year
_BLANK = {"from": f"{_YEAR - 1}-01-01", "to": f"{_YEAR}-01-01", "units": [], "events": []}

KIND = Kind("Outage log", OutageLog, OutageLogResult, measures, report, _BLANK, sampler=OutageLogSampler)
