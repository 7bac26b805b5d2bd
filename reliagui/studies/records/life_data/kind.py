"""Life data as a kind of study."""

from reliagui.studies.base import Kind
from reliagui.studies.records.life_data.analysis import LifeResult
from reliagui.studies.records.life_data.draws import LifeSampler
from reliagui.studies.records.life_data.inputs import LifeData
from reliagui.studies.records.life_data.report import measures, report

KIND = Kind("Life data", LifeData, LifeResult, measures, report, {"items": []}, sampler=LifeSampler)
