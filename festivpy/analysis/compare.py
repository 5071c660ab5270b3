"""Summaries side by side."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from festivpy.errors import InputError, InputWarning
from festivpy.hooks import Hook, gathered

Summary = Mapping[str, Any]
INTERVAL = " ±95%"  # ends the name of a column that holds half-widths

_ROWS = (
    ("Production cost ($)", "cost", "production"),
    ("Fixed cost ($)", "cost", "fixed"),
    ("Reserve offers ($)", "cost", "reserve_offers"),
    ("Load shed ($)", "cost", "load_shed"),
    ("Reserve shortage ($)", "cost", "reserve_shortage"),
    ("Other penalties ($)", "cost", "other_penalties"),
    ("Total cost ($)", "cost", "total"),
)
_FURTHER_ROWS = (
    ("Mean LMP ($/MWh)", "prices", "mean_lmp"),
    ("Load payments ($)", "settlement", "load_payments"),
    ("Uplift ($)", "settlement", "uplift"),
    ("Curtailed (MWh)", "energy_mwh", "curtailed"),
    ("Online units", "commitment", "mean_online_units"),
    ("Online capacity (MW)", "commitment", "mean_online_capacity_mw"),
    ("Offline reserve units", "commitment", "mean_offline_reserve_units"),
    ("Starts", "commitment", "starts"),
    ("Trips", "reliability", "trips"),
    ("Deployments", "reliability", "deployments"),
    ("Unserved energy (MWh)", "reliability", "unserved_mwh"),
    ("Loss of load (h)", "reliability", "loss_of_load_hours"),
    ("Mean time to recover (min)", "reliability", "mean_minutes_to_recover"),
    ("Days", "period", "days"),
)


def compare_summaries(results: Mapping[str, Sequence[Summary]]) -> pd.DataFrame:
    """One column per name. Several seeds give their mean, and a column for its 95% interval."""
    if not results:
        raise InputError("there is nothing to compare")
    columns: dict[str, pd.Series] = {}
    periods: dict[int, str] = {}
    for name, summaries in results.items():
        if not summaries:
            raise InputError(f"{name}: there are no results to compare")
        periods |= {summary["period"]["days"]: name for summary in summaries}
        seeds = pd.DataFrame([dict(_rows(summary)) for summary in summaries], dtype=float)
        columns[name] = seeds.mean()
        if len(seeds) > 1:
            from scipy.special import stdtrit  # slow to import, and seldom needed

            count = seeds.count()
            columns[name + INTERVAL] = stdtrit(count - 1, 0.975) * seeds.std() / np.sqrt(count)
    if len(periods) > 1:
        lengths = ", ".join(f"{name} has {days}" for days, name in periods.items())
        message = f"the results cover different numbers of days ({lengths}), and so do their totals"
        warnings.warn(message, InputWarning, stacklevel=2)
    order = list(dict.fromkeys(row for column in columns.values() for row in column.index))
    order.sort(key=lambda row: not row.startswith(("Solver gap", *(r[0] for r in _ROWS))))
    return pd.DataFrame(columns, index=order).dropna(how="all")


def _rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, float | None]]:
    for label, section, key in _ROWS:
        yield label, summary[section][key]
    gaps = [stage["gap_dollars"] for stage in summary["stages"].values()]
    yield "Solver gap ($)", None if None in gaps else sum(gaps)
    for label, section, key in _FURTHER_ROWS:
        yield label, summary.get(section, {}).get(key)
    yield from gathered(Hook.COMPARISON, summary)
    for name, product in summary["reserves"].items():
        yield f"{name}: requirement (MW)", product["mean_requirement_mw"]
        yield f"{name}: shortage (MW)", product["mean_shortage_mw"]
        yield f"{name}: price ($/MWh)", product["mean_price"]
        coverage = product.get("coverage")
        yield f"{name}: coverage (%)", None if coverage is None else 100 * coverage
