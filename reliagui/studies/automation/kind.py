from reliagui.studies.automation.analysis import SchemeResult
from reliagui.studies.automation.draws import TreeSampler
from reliagui.studies.automation.inputs import Automation
from reliagui.studies.automation.report import measures, report
from reliagui.studies.base import Kind
from reliagui.studies.logic.building import STARTING_RATE

_BLANK = {
    "mission_time": "1 yr",
    "top": "Scheme fails",
    "gates": [{"name": "Scheme fails", "kind": "or", "members": ["E1"]}],
    "events": [{"name": "E1", "failure": STARTING_RATE}],
}
KIND = Kind("Fault tree", Automation, SchemeResult, measures, report, _BLANK, sampler=TreeSampler)
