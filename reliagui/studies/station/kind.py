from reliagui.studies.base import Kind
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.report import measures, report

KIND = Kind("Station", Station, StationResult, measures, report, blank={"machines": []})
