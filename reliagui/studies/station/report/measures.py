"""The key figures of a station, with their units and definitions."""

from dataclasses import replace

import numpy as np

from reliagui.core.formatting import number
from reliagui.report.model import (
    Style,
)
from reliagui.studies.base import Measure
from reliagui.studies.station.analysis import FIRM_EVERY_YEAR, FIRST_LOSS_STATES, PEAK_EVERY_YEAR
from reliagui.studies.station.inputs.load import LoadSeries, hours_text
from reliagui.studies.station.inputs.station import Station


def measures(study: Station) -> list[Measure]:
    figures = [
        Measure("expected_output_mw", "Expected output", "MW", help="The long-run mean of the available capacity."),
        Measure("all_working", "All working", "", Style.PERCENT, "The share of time with none failed or on overhaul."),
        *load_measures(study),
    ]
    if study.costs:
        cost_help = "Lost load, lost output and fixed costs, in your own currency."
        figures.append(Measure("cost_per_yr", "Yearly cost", help=cost_help))
    return figures


def per_load(series: LoadSeries) -> str:
    """Return the end of the unit of a figure that covers the whole load, such as "/yr" or " per 168 h"."""
    return "/yr" if series.is_year else f" per {hours_text(series.hours)} h"


def load_measures(study: Station) -> list[Measure]:
    """Return the key figures that need a load."""
    if (series := study.covered_series) is None:
        return []
    unit_suffix = per_load(series)
    figures = [
        Measure("lole_h", "LOLE", f"h{unit_suffix}", help="Loss of load expectation: hours with load above capacity."),
        Measure("eens_mwh", "EENS", f"MWh{unit_suffix}", help="Expected energy not served."),
        Measure("lolp", "LOLP", "", Style.PROBABILITY, "Loss of load probability, over the whole load."),
    ]
    if study.has_frequencies:
        figures.append(
            Measure("lolf", "LOLF", unit_suffix.strip(), help="Loss of load frequency: how many separate losses.")
        )
    if study.has_days:
        figures.append(
            Measure("lole_d", "LOLE on daily peaks", f"d{unit_suffix}", help="Days whose peak is above capacity.")
        )
    peak_help = f"The highest peak of this load's shape with LOLE at most {number(study.lole_target)} h a year."
    firm_help = "The least capacity that would meet the LOLE target if it were always available."
    peak_and_firm = [
        Measure("largest_peak_mw", "Largest peak within the LOLE target", "MW", Style.PRECISE, peak_help),
        Measure("firm_mw_lacking", "Firm capacity lacking", "MW", Style.PRECISE, firm_help),
    ]
    if series.covers_several_years:
        figures.append(
            Measure("worst_year_lole_h", "LOLE in the worst year", "h", help="The highest LOLE of any year.")
        )
        figures += [
            replace(measure, key=key, label=f"{measure.label}, in every year")
            for measure, key in zip(peak_and_firm, (PEAK_EVERY_YEAR, FIRM_EVERY_YEAR), strict=True)
        ]
        figures += [replace(measure, label=f"{measure.label}, for the mean of the years") for measure in peak_and_firm]
    else:
        figures += peak_and_firm
    is_steady = not study.has_overhauls and np.ptp(series.mw) == 0
    if study.has_frequencies and is_steady and study.plant_model().state_count <= FIRST_LOSS_STATES:
        figures.append(Measure("mean_time_to_first_loss_h", "Mean time to first loss", "h", help="From all running."))
    return figures
