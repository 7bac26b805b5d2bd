"""What the machines are worth: the pages of their capacity credit and of the yearly cost."""

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table
from reliagui.studies.station import credit
from reliagui.studies.station.analysis import StationResult

_BARS = 15


def credit_blocks(result: StationResult) -> list[Block]:
    if (credits := result.capacity_credit_mw) is None:
        return [Note(credit.TOO_LARGE)]
    capacities = [float(result.capacities[bank][0]) for bank in result.bank_of]
    rows: list[list[Cell]] = [
        [name, mw, firm, firm / mw if mw else None]
        for (name, firm), mw in zip(credits.items(), capacities, strict=True)
    ]
    columns = [Column("Machine", Style.TEXT), Column("Capacity", Style.PRECISE, "MW"), Column("Credit", unit="MW")]
    note = "The firm capacity, always available, that could replace the last machine of the row at the same EENS."
    note += " The other overhauls stay where they are." * result.study.has_overhauls
    note += " No load is ever lost here, so it is only what would keep that so." * (not result.eens_mwh)
    table = Table("Capacity credit", [*columns, Column("Share", Style.PERCENT)], rows, note)
    largest = np.argsort(-np.array(capacities), kind="stable")[:_BARS]
    series = [
        Series(label, np.arange(len(largest)), np.array(values)[largest], "bars")
        for label, values in (("Capacity", capacities), ("Credit", list(credits.values())))
    ]
    names = [str(rows[row][0]) for row in largest]
    return [
        Chart("What a machine is worth in firm capacity", Axis("Machine"), Axis("Power", "MW"), series, (), names),
        table,
    ]


def cost_blocks(result: StationResult) -> list[Block]:
    prices, cost = result.study.costs, result.yearly_cost
    assert prices
    assert cost
    not_served = None if result.eens_mwh is None else result.eens_mwh / result.years
    not_made = max(0.0, result.installed_mw - result.expected_output_mw) * HOURS_PER_YEAR
    columns = [Column("Item", Style.TEXT), Column("Energy", unit="MWh/yr"), Column("Price", Style.PRECISE, "per MWh")]
    rows: list[list[Cell]] = [
        ["Lost load", not_served, prices.lost_load, cost.lost_load],
        ["Lost output", not_made, prices.lost_output, cost.lost_output],
        ["Fixed", "", "", cost.fixed],
        ["Total", "", "", sum(cost)],
    ]
    note = "Lost output is the installed capacity less the expected output, whatever the load."
    note += " There is no load, so none is lost." * (not_served is None)
    return [Table("Yearly cost", [*columns, Column("Cost", unit="per year")], rows, note)]
