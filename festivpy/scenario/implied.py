"""The scenario that another tool's file or folder implies, when it is run with none."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from festivpy.errors import InputError, InputWarning
from festivpy.formats import read_dataset
from festivpy.formats.festiv.book import is_festiv_hdf5
from festivpy.formats.pypsa import pypsa_snapshots
from festivpy.formats.reading import foreign_format
from festivpy.scenario.layers import Layer, written_in
from festivpy.system.clock import format_duration, to_seconds

_ANY_DAY = "2020-01-01"  # for data with no dates
_ALL_TIME = (to_seconds("1900-01-01"), to_seconds("9000-01-01"))


def implies_scenario(path: Path) -> bool:
    if path.suffix.lower() == ".h5":
        return is_festiv_hdf5(path)
    return foreign_format(path) not in (None, "pglib-uc")


def implied_scenario(path: Path) -> Layer:
    """The data's first day, on the timeline nearest to the tool's own."""
    format = foreign_format(path)
    layer: Layer = {"start": _ANY_DAY, "system": {"path": path.resolve().name, "format": format}}
    if format == "festiv":
        layer["timeline"] = "da-rtc-rtd"
    elif format == "matpower":
        layer["timeline"] = _one_stage("snapshot", "1h")
    elif format == "pypsa":
        start_s, step_s, _ = pypsa_snapshots(path)
        layer["timeline"] = _one_stage("actual", format_duration(step_s))
        if start_s is not None:
            layer["start"] = pd.Timestamp(start_s, unit="s").ceil("D").date()
    else:
        layer |= _from_series(path)
    return written_in(layer, (path.resolve().parent,))


def _from_series(path: Path) -> Layer:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they come when the case is built
        series = read_dataset(path).series
    if not series:
        raise InputError(f"{path}: has no series, so it needs a scenario that names some")
    name = "day_ahead" if "day_ahead" in series else "actual"
    start = series[name](*_ALL_TIME)[0].index[0].date()
    return {"timeline": "da-rt" if len(series) > 1 else _one_stage(name, "1h"), "start": start}


def _one_stage(series: str, step: str) -> dict[str, Any]:
    stage = {"name": "da", "every": "24h", "resolution": step, "horizon": "48h"}
    return {"name": "one-stage", "stage": [stage | {"forecast": series, "commits": "all"}]}
