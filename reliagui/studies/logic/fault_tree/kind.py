"""The fault tree as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.logic.edits.operations import STARTING_RATE
from reliagui.studies.logic.fault_tree.analysis import FaultTreeResult
from reliagui.studies.logic.fault_tree.draws import FaultTreeSampler
from reliagui.studies.logic.fault_tree.inputs import Automation
from reliagui.studies.logic.fault_tree.report import measures, report

_BLANK = {
    "mission_time": "1 yr",
    "top": "Scheme fails",
    "gates": [{"name": "Scheme fails", "kind": "or", "members": ["E1"]}],
    "events": [{"name": "E1", "failure": STARTING_RATE}],
}
KIND = Kind("Fault tree", Automation, FaultTreeResult, measures, report, _BLANK, sampler=FaultTreeSampler)
