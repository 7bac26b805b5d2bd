"""The sampling distributions of the figures of a field record, for the draws of the models that link to it.

A share of k events in n trials is Beta(k + ½, n − k + ½). The intensity of n events in a time T is Gamma(n + ½)/T.
"""

from functools import partial

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import drawn_count, drawn_share
from reliagui.studies.draws import Sampler, SamplingDistribution
from reliagui.studies.records.field_record.analysis import FieldRecordResult

_ALL_ACTIONS = ("correct", "false", "refused")
_SHARES = {
    "refusal_probability": ("refusals", ("refused",), ("correct", "refused"), False),
    "dependability": ("refusals", ("refused",), ("correct", "refused"), True),
    "security": ("false operations", ("false",), ("correct", "false"), True),
    "misoperation_rate": ("incorrect operations", ("false", "refused"), _ALL_ACTIONS, False),
    "correct_share": ("incorrect operations", ("false", "refused"), _ALL_ACTIONS, True),
    "false_share": ("false operations", ("false",), _ALL_ACTIONS, False),
    "refused_share": ("refusals", ("refused",), _ALL_ACTIONS, False),
}
"""For each share: the name of its events, the counts that add up to those events, the counts that add up to the trials,
and whether the figure is the complement, 1 minus the share of those events."""
_COUNTS = {"refusals": ("refused",), "false_operations": ("false",), "incorrect_operations": ("false", "refused")}
"""For each intensity, the counts that add up to its events."""


class FieldRecordSampler(Sampler[FieldRecordResult]):
    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        """Return the distribution of the figure `key` of the type of device named `row`, or None if it has none.

        A share and an intensity of the same events use the same variate, so they rise and fall together in the draws.
        """
        device = next((device for device in self.base.study.devices if device.name == row), None)
        count_name = key.removesuffix("_per_yr").removesuffix("_per_device")
        if device is None or (key not in _SHARES and count_name not in _COUNTS):
            return None

        def total(counts: tuple[str, ...]) -> int:
            return sum(getattr(device, count) for count in counts)

        if key in _SHARES:
            events, hits, trials, is_complement = _SHARES[key]
            figure = partial(_share, total(hits), total(trials), is_complement)
        else:
            events, devices = count_name.replace("_", " "), device.in_service if "_per_device" in key else 1
            figure = partial(_intensity, total(_COUNTS[count_name]), devices or 1)
        return SamplingDistribution({(device.name, events): f"{device.name} ({events})"}, figure)


def _share(hits: int, trials: int, is_complement: bool, _: FieldRecordResult, quantile_level: float) -> float:
    return (
        drawn_share(trials - hits, trials, 1 - quantile_level)
        if is_complement
        else drawn_share(hits, trials, quantile_level)
    )


def _intensity(events: int, devices: int, result: FieldRecordResult, quantile_level: float) -> float:
    return drawn_count(events + 0.5, quantile_level) * HOURS_PER_YEAR / result.study.period / devices
