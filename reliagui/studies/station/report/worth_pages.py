"""The pages on what the machines cost and are worth: their ranking, their capacity credit and the yearly cost.

A *row* is one row of the table of machines, and a *group* is the rows of identical machines that are solved together.
EENS is the expected energy not served, over the whole length of the load. *Lost output* is the energy that is not
available, whether or not the load needs it.
"""

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table, rows_of
from reliagui.solvers.adequacy.machines import RUNNING
from reliagui.studies.station.analysis import CREDIT_LEFT_OUT, StationResult
from reliagui.studies.station.ranking import Ranking
from reliagui.studies.station.report.capacity_pages import title_without_overhauls
from reliagui.studies.station.report.measures import per_load

_MAX_BARS = 15


def ranking_blocks(result: StationResult) -> list[Block]:
    """Return a chart and a table with an item for each entry of the ranking, the most costly first.

    An entry is one row, or several rows whose machines have the same figures. They are ranked by the EENS that one
    machine causes. Without a load, or if that EENS would take too long, they are ranked by the output that it loses.
    """
    ranking = Ranking(result)
    failed_share, lost_output = ranking.outages(ranking.entries).T
    not_served = None if result.loads is None else ranking.energy_not_served_mwh()
    ranked_mwh, unit = (
        (lost_output, "MWh/yr") if not_served is None else (not_served, f"MWh{per_load(result.system_load)}")
    )
    order = np.argsort(-ranked_mwh, kind="stable")
    names = [listed(ranking.names(ranking.entries[entry]), 3) for entry in order]
    columns = [Column("Machine", Style.TEXT), Column("Failed", Style.PERCENT), Column("Output lost", unit="MWh/yr")]
    values = [names, failed_share[order], lost_output[order]]
    if ranking.by_priority:
        note = "For one machine of each row, on average. Later machines wait longer for a crew."
    else:
        note = "For one machine of each row."
    if not_served is not None:
        columns.append(Column("EENS caused", unit=unit))
        values.append(ranked_mwh[order])
        note += " EENS caused is what its missing capacity would have served, with the other machines as they are."
    elif result.loads is not None:
        note += " EENS caused is left out: it would take too long with this many rows."
    if result.study.has_overhauls:
        note += " These are forced outages only, with all machines present."
    axis = Axis(columns[-1].label, unit)
    bars = Series(axis.label, np.arange(len(names))[:_MAX_BARS], ranked_mwh[order][:_MAX_BARS], "bars")
    title = title_without_overhauls("Energy that each machine's outages cost", result)
    return [
        Chart(title, Axis("Machine"), axis, [bars], categories=names[:_MAX_BARS]),
        Table("Cost by machine", columns, rows_of(*values), note),
    ]


def credit_blocks(result: StationResult) -> list[Block]:
    """Return a chart of the credits of the largest machines, and a table of the credits of all rows."""
    if (credits := result.capacity_credit_mw) is None:
        return [Note(CREDIT_LEFT_OUT)]
    capacities = [float(result.model.capacities_mw[group][RUNNING]) for group in result.model.group_of_row]
    rows: list[list[Cell]] = [
        [name, mw, firm, firm / mw if mw else None]
        for (name, firm), mw in zip(credits.items(), capacities, strict=True)
    ]
    columns = [Column("Machine", Style.TEXT), Column("Capacity", Style.PRECISE, "MW"), Column("Credit", unit="MW")]
    note = "The firm capacity, always available, that could replace the last machine of the row at the same EENS."
    if result.study.has_overhauls:
        note += " The other overhauls stay where they are."
    if not result.eens_mwh:
        note += " No load is ever lost here, so it is only what would keep that so."
    table = Table("Capacity credit", [*columns, Column("Share", Style.PERCENT)], rows, note)
    largest = np.argsort(-np.array(capacities), kind="stable")[:_MAX_BARS]
    series = [
        Series(label, np.arange(len(largest)), np.array(values)[largest], "bars")
        for label, values in (("Capacity", capacities), ("Credit", list(credits.values())))
    ]
    names = [str(rows[row][0]) for row in largest]
    return [
        Chart(
            "What a machine is worth in firm capacity", Axis("Machine"), Axis("Power", "MW"), series, categories=names
        ),
        table,
    ]


def cost_blocks(result: StationResult) -> list[Block]:
    """Return the table of the yearly cost. The study must have costs."""
    prices, cost = result.study.costs, result.yearly_cost
    assert prices
    assert cost
    not_served = None if result.eens_mwh is None else result.eens_mwh / result.years
    lost_output_mwh = max(0.0, result.installed_mw - result.expected_output_mw) * HOURS_PER_YEAR
    columns = [Column("Item", Style.TEXT), Column("Energy", unit="MWh/yr"), Column("Price", Style.PRECISE, "per MWh")]
    rows: list[list[Cell]] = [
        ["Lost load", not_served, prices.lost_load, cost.lost_load],
        ["Lost output", lost_output_mwh, prices.lost_output, cost.lost_output],
        ["Fixed", "", "", cost.fixed],
        ["Total", "", "", sum(cost)],
    ]
    note = "Lost output is the installed capacity less the expected output, whatever the load."
    if not_served is None:
        note += " There is no load, so none is lost."
    return [Table("Yearly cost", [*columns, Column("Cost", unit="per year")], rows, note)]
