"""The Markov model as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.markov.analysis import MarkovResult
from reliagui.studies.markov.draws import MarkovSampler
from reliagui.studies.markov.inputs import MarkovStudy
from reliagui.studies.markov.report import measures, report

_BLANK = {"initial": "State 1", "mission_time": "1 yr", "states": [{"name": "State 1"}], "transitions": []}
KIND = Kind("Markov model", MarkovStudy, MarkovResult, measures, report, _BLANK, sampler=MarkovSampler)
