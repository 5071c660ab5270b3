"""Summaries side by side."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from festivpy.analysis.caveats import Summary, caveats
from festivpy.errors import InputError, warn
from festivpy.hooks import Hook, gathered

Runs = Mapping[str, Sequence[Summary]]  # by variant, one summary for each draw
INTERVAL = " ±95%"  # ends the name of a column that holds half-widths

OPERATING, UNSERVED, PENALTIES = "Operating cost ($)", "Unserved energy (MWh)", "Penalties ($)"
TOTAL, GAP = "Total cost ($)", "Solver gap ($)"
MEAN_LMP, LOAD_PAYMENTS = "Mean LMP ($/MWh)", "Load payments ($)"
OPERATING_PARTS = {
    "production": "Production cost ($)",
    "fixed": "Fixed cost ($)",
    "reserve_offers": "Reserve offers ($)",
}
PENALTY_PARTS = {
    "load_shed": "Load shed ($)",
    "reserve_shortage": "Reserve shortage ($)",
    "other_penalties": "Other penalties ($)",
}
_FURTHER_ROWS = (
    (MEAN_LMP, "prices", "mean_lmp"),
    (LOAD_PAYMENTS, "settlement", "load_payments"),
    ("Uplift ($)", "settlement", "uplift"),
    ("Lost opportunity ($)", "settlement", "lost_opportunity"),
    ("Curtailed (MWh)", "energy_mwh", "curtailed"),
    ("Losses (MWh)", "energy_mwh", "losses"),
    ("Spilled (MWh)", "energy_mwh", "spill"),
    ("Demand bids: served (MWh)", "demand", "served_mwh"),
    ("Demand bids: value ($)", "demand", "value"),
    ("Demand bids: payments ($)", "demand", "payments"),
    ("Online units", "commitment", "mean_online_units"),
    ("Online capacity (MW)", "commitment", "mean_online_capacity_mw"),
    ("Offline reserve units", "commitment", "mean_offline_reserve_units"),
    ("Starts", "commitment", "starts"),
    ("Trips", "reliability", "trips"),
    ("Deployments", "reliability", "deployments"),
    ("Loss of load (h)", "reliability", "loss_of_load_hours"),
    ("Mean time to restore load (min)", "reliability", "mean_minutes_to_restore_load"),
    ("Mean time to restore reserve (min)", "reliability", "mean_minutes_to_restore_reserve"),
    ("Mean time to recover (min)", "reliability", "mean_minutes_to_recover"),
    ("Days", "period", "days"),
)


def compare_summaries(results: Runs) -> pd.DataFrame:
    """One column per name. Several draws give their mean, and a column for its 95% interval."""
    if not results:
        raise InputError("there is nothing to compare")
    columns: dict[str, pd.Series] = {}
    for name, summaries in results.items():
        if not summaries:
            raise InputError(f"{name}: there are no results to compare")
        draws = measures(summaries)
        columns[name] = draws.mean()
        if len(draws) > 1:
            columns[name + INTERVAL] = half_widths(draws)
    for text in caveats(results):
        warn(text)
    order = list(dict.fromkeys(row for column in columns.values() for row in column.index))
    return pd.DataFrame(columns, index=order).dropna(how="all")


def measures(summaries: Sequence[Summary]) -> pd.DataFrame:
    """A row for each summary, and a column for each row of the comparison."""
    return pd.DataFrame([dict(_rows(summary)) for summary in summaries], dtype=float)


def half_widths(draws: pd.DataFrame) -> pd.Series:
    """Half the 95% confidence interval of each column's mean. NaN with fewer than two values."""
    from scipy.special import stdtrit  # slow to import, and seldom needed

    count = draws.count()
    return stdtrit(count - 1, 0.975) * draws.std() / np.sqrt(count)


def _rows(summary: Summary) -> Iterator[tuple[str, float | None]]:
    cost = summary["cost"]
    yield OPERATING, sum(cost[part] for part in OPERATING_PARTS)
    yield UNSERVED, summary.get("reliability", {}).get("unserved_mwh")
    yield PENALTIES, sum(cost[part] for part in PENALTY_PARTS)
    yield TOTAL, cost["total"]
    for label, key in ((GAP, "gap_dollars"), ("Runs that missed their gap", "runs_over_gap")):
        by_stage = [stage.get(key) for stage in summary["stages"].values()]
        yield label, None if None in by_stage else sum(by_stage)
    for part, label in (OPERATING_PARTS | PENALTY_PARTS).items():
        yield label, cost[part]
    for label, section, key in _FURTHER_ROWS:
        yield label, summary.get(section, {}).get(key)
    for pollutant, tonnes in summary.get("emissions_t", {}).items():
        yield f"{pollutant.upper()} emissions (t)", tonnes
    for fuel, mmbtu in summary.get("fuel_mmbtu", {}).items():
        yield f"{fuel}: fuel (MMBtu)", mmbtu
    yield from gathered(Hook.COMPARISON, summary)
    for name, product in summary["reserves"].items():
        yield f"{name}: requirement (MW)", product["mean_requirement_mw"]
        yield f"{name}: shortage (MW)", product["mean_shortage_mw"]
        yield f"{name}: deployed (MW)", product.get("deployed_mw")
        yield f"{name}: price ($/MWh)", product["mean_price"]
        coverage = product.get("coverage")
        yield f"{name}: coverage (%)", None if coverage is None else 100 * coverage
