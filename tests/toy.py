"""Small scenario folders, written and simulated as a user would.

    results = simulate(tmp_path, [unit("coal", 200, 10), unit("gas", 100, 30)], load=[150, 250])
    series(results, "power", unit="gas")  # the last stage's binding intervals

Series start at `START`, hold each value for `step_min`, and repeat their last value to the end.
"""

import csv
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

import festivpy

START = datetime(2024, 1, 1)
Row = Mapping[str, Any]
Series = float | Sequence[float] | Mapping[str, Any]  # the load, or values by column


def unit(name: str, p_max_mw: float, marginal_cost: float = 0, **columns: Any) -> dict[str, Any]:
    """A row of `units.csv`: a thermal unit at bus `a` unless the columns say otherwise."""
    row = {"name": name, "bus": "a", "kind": "thermal", "p_max_mw": p_max_mw}
    return row | {"marginal_cost": marginal_cost} | columns


def stage(name: str, every: str, commits: str = "none", **keys: str) -> dict[str, str]:
    """A `[[stage]]`. One named `da` sees `day_ahead`, `ha` sees `hour_ahead`, others `actual`."""
    forecast = {"da": "day_ahead", "ha": "hour_ahead"}.get(name, "actual")
    return {"name": name, "every": every, "commits": commits, "forecast": forecast} | keys


DA = stage("da", "24h", "all", resolution="1h")
DA_HOURLY = [DA, stage("rt", "1h")]  # the cheapest timeline with a hand-over


def write(
    folder: Path,
    units: Sequence[Row],
    load: Series,
    *,
    day_ahead: Series | None = None,
    hour_ahead: Series | None = None,
    buses: Sequence[Row] = ({"name": "a", "load_mw": 1},),
    lines: Sequence[Row] = (),
    timeline: str | Sequence[Row] = (DA,),
    days: int = 1,
    step_min: int = 60,
    start: datetime = START,
    toml: str = "",
    **keys: Any,
) -> Path:
    """Write a scenario and return its folder. Forecasts are perfect unless given.

    `keys` are further top-level keys and tables of the scenario; `toml` is appended as text.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("units", units), ("buses", buses), ("lines", lines)):
        if rows:
            _write_table(folder / f"{name}.csv", rows)
    sources: dict[str, Any] = {}
    for name, values in (("actual", load), ("day_ahead", day_ahead), ("hour_ahead", hour_ahead)):
        sources[name] = {"method": "perfect"} if values is None else f"{name}.csv"
        if values is not None:
            _write_series(folder / f"{name}.csv", values, start, days + 1, step_min)
    scenario = {
        "timeline": timeline if isinstance(timeline, str) else {"stage": list(timeline)},
        "start": start.date(),
        "days": days,
        "system": {"path": "."},
        "series": sources,
        "solver": {"gap": 0},
    }
    (folder / "scenario.toml").write_text(tomli_w.dumps(scenario | keys) + toml, encoding="utf-8")
    return folder


def simulate(folder: Path, units: Sequence[Row], load: Series, **keys: Any) -> festivpy.Results:
    """`write`, then simulate into `folder/run.h5`. The result must pass the audit."""
    write(folder, units, load, **keys)
    results = festivpy.simulate(folder, folder / "run.h5", overwrite=True)
    audit = results.check()
    assert audit.ok, str(audit)
    return results


def series(results: festivpy.Results, name: str, stage: str = "", **labels: str) -> np.ndarray:
    """A variable's binding intervals, in the last stage unless another is named."""
    values = results.binding(stage or results.stages[-1])[name].sel(labels).to_numpy()
    return values.round(9) if values.dtype.kind == "f" else values  # so that approx(0) holds


def _write_series(path: Path, values: Series, start: datetime, days: int, step_min: int) -> None:
    given = values if isinstance(values, Mapping) else {"system": values}
    columns = {name: np.atleast_1d(column).tolist() for name, column in given.items()}
    rows = [
        {"time": start + timedelta(minutes=step_min * t)}
        | {name: column[min(t, len(column) - 1)] for name, column in columns.items()}
        for t in range(days * 1440 // step_min)
    ]
    _write_table(path, rows)


def _write_table(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
