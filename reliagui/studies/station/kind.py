from reliagui.studies.base import Kind
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.draws import StationSampler
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.report import measures, report
from reliagui.studies.station.worth_pages import compared

KIND = Kind(
    "Station",
    Station,
    StationResult,
    measures,
    report,
    blank={"machines": []},
    compared=compared,
    sampler=StationSampler,
)
