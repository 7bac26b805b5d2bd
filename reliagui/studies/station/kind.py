"""The station as a kind of study."""

from reliagui.studies.kind import Kind
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.draws.sampler import StationSampler
from reliagui.studies.station.inputs.station import Station
from reliagui.studies.station.report.comparison import compared
from reliagui.studies.station.report.measures import measures
from reliagui.studies.station.report.pages import report
from reliagui.studies.station.variants import solve_variant

KIND = Kind(
    "Station",
    Station,
    StationResult,
    measures,
    report,
    blank={"machines": []},
    compared=compared,
    sampler=StationSampler,
    solve_variant=solve_variant,
)
