from reliagui.studies.base import Kind
from reliagui.studies.logic.building import STARTING_RATE
from reliagui.studies.teleprotection.analysis import LinkResult
from reliagui.studies.teleprotection.draws import LinkSampler
from reliagui.studies.teleprotection.inputs import Teleprotection
from reliagui.studies.teleprotection.report import measures, report

_BLANK = {"mission_time": "1 yr", "top": "x1", "components": [{"name": "x1", "failure": STARTING_RATE}]}
KIND = Kind("Teleprotection", Teleprotection, LinkResult, measures, report, _BLANK, sampler=LinkSampler)
