"""A record's own uncertainty: k of n is Beta(k + ½, n − k + ½), and n events in a time T are Gamma(n + ½)/T."""

from functools import partial

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import drawn_count, drawn_share
from reliagui.studies.draws import Sampler, SamplingDistribution
from reliagui.studies.records.field_record.analysis import FieldRecordResult

_ALL = ("correct", "false", "refused")
_SHARES = {
    "refusal_probability": ("refusals", ("refused",), ("correct", "refused"), False),
    "dependability": ("refusals", ("refused",), ("correct", "refused"), True),
    "security": ("false operations", ("false",), ("correct", "false"), True),
    "misoperation_rate": ("incorrect operations", ("false", "refused"), _ALL, False),
    "correct_share": ("incorrect operations", ("false", "refused"), _ALL, True),
    "false_share": ("false operations", ("false",), _ALL, False),
    "refused_share": ("refusals", ("refused",), _ALL, False),
}
"""For each share: the name of its events, the counts that add up to those events, the counts that add up to the trials,
and whether the figure is the complement, 1 minus the share of those events."""
_COUNTS = {"refusals": ("refused",), "false_operations": ("false",), "incorrect_operations": ("false", "refused")}
"""For each intensity, the counts that add up to its events."""


class FieldRecordSampler(Sampler[FieldRecordResult]):
    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        """A share and a rate of the same events move together."""
        device = next((device for device in self.base.study.devices if device.name == row), None)
        stem = key.removesuffix("_per_yr").removesuffix("_per_device")
        if device is None or (key not in _SHARES and stem not in _COUNTS):
            return None

        def total(counts: tuple[str, ...]) -> int:
            return sum(getattr(device, count) for count in counts)

        if key in _SHARES:
            events, hits, trials, is_complement = _SHARES[key]
            figure = partial(_share, total(hits), total(trials), is_complement)
        else:
            events, devices = stem.replace("_", " "), device.in_service if "_per_device" in key else 1
            figure = partial(_intensity, total(_COUNTS[stem]), devices or 1)
        return SamplingDistribution({(device.name, events): f"{device.name} ({events})"}, figure)


def _share(hits: int, trials: int, is_complement: bool, _: FieldRecordResult, point: float) -> float:
    return drawn_share(trials - hits, trials, 1 - point) if is_complement else drawn_share(hits, trials, point)


def _intensity(events: int, devices: int, result: FieldRecordResult, point: float) -> float:
    return drawn_count(events + 0.5, point) * HOURS_PER_YEAR / result.study.period / devices
