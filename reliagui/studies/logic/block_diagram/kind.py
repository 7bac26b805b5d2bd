"""The block diagram as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.logic.block_diagram.analysis import BlockDiagramResult
from reliagui.studies.logic.block_diagram.draws import BlockDiagramSampler
from reliagui.studies.logic.block_diagram.inputs import Teleprotection
from reliagui.studies.logic.block_diagram.report import measures, report
from reliagui.studies.logic.edits.operations import STARTING_RATE

_BLANK = {"mission_time": "1 yr", "top": "x1", "components": [{"name": "x1", "failure": STARTING_RATE}]}
KIND = Kind("Teleprotection", Teleprotection, BlockDiagramResult, measures, report, _BLANK, sampler=BlockDiagramSampler)
