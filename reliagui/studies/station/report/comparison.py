"""Several cases of a station side by side: which of them meet the target, and what each costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reliagui.core.formatting import as_given, listed, number
from reliagui.core.problems import quoted
from reliagui.core.ties import are_tied
from reliagui.report.model import CASES_COMPARED, Block, Cell, Column, Note, Style, Table
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.report.verdict import judged_lole, mean_lole


def compared(results: Sequence[StationResult]) -> list[Block]:
    """Return the verdict on the cases, the findings, and a table. Costs are measured from the first case."""
    if not (table := _table(results)):
        return []
    notes = list(_target_notes(results)) if all(result.indices for result in results) else []
    notes += [*_cost_differences(results), *_break_even(results)]
    if notes:
        # Where some case has no load, the first difference in cost is the verdict.
        notes[0] = replace(notes[0], key="comparison_verdict")
    return [*notes, table]


def _target_notes(results: Sequence[StationResult]) -> Iterator[Note]:
    names = [result.study.name for result in results if result.meets_target_every_year]
    passing, values = listed([quoted(name) for name in names]), {"passing": names}
    is_one_target = len({result.study.lole_target for result in results}) == 1
    target = "the target" if is_one_target else "its own target"
    if len(names) == len(results):
        yield Note(f"Every case meets {target}.", passed=True, values=values)
    elif not names:
        yield Note(f"No case meets {target}.", passed=False, values=values)
        if is_one_target:
            yield from _closest_to_target(results)
    elif len(names) == 1:
        yield Note(f"Only {passing} meets {target}.", values=values)
    elif is_one_target:
        yield Note(f"Only {passing} meet the target.", values=values)
    else:
        yield Note(f"Only {passing} meet their own target.", values=values)


def _closest_to_target(results: Sequence[StationResult]) -> Iterator[Note]:
    """Yield which of the cases that all miss one target have the lowest LOLE, unless they all miss it alike."""
    loles = [judged_lole(result) for result in results]
    least = min(loles)
    names = [result.study.name for result, lole in zip(results, loles, strict=True) if are_tied(lole, least)]
    if len(names) == len(results):
        return
    unit = "h in the worst year" if results[loles.index(least)].worst_year_lole_h == least else "h a year"
    if len(names) == 1:
        text = f"{quoted(names[0])} comes closest, with {number(least)} {unit}."
    else:
        text = f"{listed([quoted(name) for name in names])} come closest, with {number(least)} {unit}."
    yield Note(text, key="closest_case", values={"names": names, "lole_h": least})


def _cost_differences(results: Sequence[StationResult]) -> Iterator[Note]:
    first = results[0]
    for other in results[1:]:
        if first.cost_per_yr is None or other.cost_per_yr is None:
            continue
        name, first_name = quoted(other.study.name), quoted(first.study.name)
        saving = first.cost_per_yr - other.cost_per_yr
        if are_tied(first.cost_per_yr, other.cost_per_yr):
            text = f"{name} costs the same as {first_name}."
        elif saving > 0:
            text = f"{name} costs {number(saving)} a year less than {first_name}."
        else:
            text = f"{name} costs {number(-saving)} a year more than {first_name}."
        yield Note(text, key="cost_difference", values={"name": other.study.name, "saving_per_yr": saving})
        prices, other_prices = first.study.costs, other.study.costs
        if prices and other_prices and prices.fixed == other_prices.fixed and other.installed_mw > first.installed_mw:
            text = "The extra capacity has no price here: the fixed costs are the same."
            yield Note(text, key="capacity_not_priced", values={"name": other.study.name})


def _break_even(results: Sequence[StationResult]) -> Iterator[Note]:
    """Yield the price of lost load at which two cases cost the same. It is the least certain input of the choice.

    The note needs exactly two cases with the same price, of which the safer one has the higher other costs.
    """
    priced = [(r, r.study.costs, r.yearly_cost) for r in results if r.indices and r.study.costs and r.yearly_cost]
    if len(results) != 2 or len(priced) != 2:
        return
    # Each entry is (result, prices, yearly cost). The safer case has the lower cost of lost load.
    (safer, prices, safer_cost), (_, other_prices, other_cost) = sorted(priced, key=lambda case: case[2].lost_load)
    extra_cost = safer_cost.fixed + safer_cost.lost_output - other_cost.fixed - other_cost.lost_output
    if (
        prices.lost_load != other_prices.lost_load
        or are_tied(safer_cost.lost_load, other_cost.lost_load)
        or extra_cost <= 0
    ):
        return
    price = prices.lost_load * extra_cost / (other_cost.lost_load - safer_cost.lost_load)
    text = (
        f"{quoted(safer.study.name)} pays for itself if lost load is worth over {number(price)} per MWh. "
        f"It is priced at {as_given(prices.lost_load, price)}."
    )
    yield Note(text, key="break_even", values={"name": safer.study.name, "price_per_mwh": price})


def _table(results: Sequence[StationResult]) -> Table | None:
    """Return the table of the cases, or None if no case has a load or a cost."""
    columns: dict[Column, list[Cell]] = {}
    if any(result.indices for result in results):
        columns[Column("LOLE", unit="h/yr")] = [mean_lole(r) if r.indices else None for r in results]
        if any(result.load_years for result in results):
            worst = [r.against_target("worst_year_lole_h", r.worst_year_lole_h or 0) for r in results]
            columns[Column("LOLE in the worst year", unit="h")] = [
                lole if r.load_years else None for r, lole in zip(results, worst, strict=True)
            ]
        columns[Column("Target", Style.TEXT)] = [
            f"{number(judged_lole(r).target)} h: {'met' if r.meets_target_every_year else 'missed'}"
            if r.indices
            else ""
            for r in results
        ]
    costs = [result.cost_per_yr for result in results]
    if any(cost is not None for cost in costs):
        columns[Column("Cost", unit="per year")] = list(costs)
        differences = [None if cost is None or costs[0] is None else cost - costs[0] for cost in costs[1:]]
        columns[Column("Difference", unit="per year", help="From the first case.")] = ["", *differences]
    if not columns:
        return None
    rows = list(zip([result.study.name for result in results], *columns.values(), strict=True))
    return Table("Cases compared", [Column("Case", Style.TEXT), *columns], rows, key=CASES_COMPARED)
