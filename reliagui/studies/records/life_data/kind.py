"""Life data as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.records.life_data.analysis import LifeDataResult, solve_variant
from reliagui.studies.records.life_data.draws import LifeDataSampler
from reliagui.studies.records.life_data.inputs import LifeData
from reliagui.studies.records.life_data.report import measures, report

KIND = Kind(
    "Life data",
    LifeData,
    LifeDataResult,
    measures,
    report,
    {"items": []},
    sampler=LifeDataSampler,
    solve_variant=solve_variant,
)
