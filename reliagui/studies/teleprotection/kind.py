from reliagui.studies.base import Kind
from reliagui.studies.teleprotection.analysis import LinkResult
from reliagui.studies.teleprotection.inputs import Teleprotection
from reliagui.studies.teleprotection.report import measures, report

_BLANK = {"mission_time": "1 yr", "top": "x1", "components": [{"name": "x1"}]}
KIND = Kind("Teleprotection", Teleprotection, LinkResult, measures, report, _BLANK)
