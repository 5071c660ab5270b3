"""A unit commitment instance of the IEEE PES Power Grid Library (pglib-uc), in JSON."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from festivpy.errors import InputError
from festivpy.formats.costs import start_categories, with_points
from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located
from festivpy.formats.frames import regular_frame, whole_days
from festivpy.formats.unused import Unused
from festivpy.system.clock import HOUR, to_seconds
from festivpy.system.grid import Bus
from festivpy.system.units import Unit
from festivpy.tables.encodings import decode
from festivpy.tables.files import read_bytes

_SPIN = {
    "direction": "up",
    "response": "1h",
    "providers": "online",
    "eligible": {"kind": ["thermal"]},
    "ramp": "shared",
    "requirement": "series",
    "hard": True,
}
_KEYS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
_UNIT_KEYS = (
    *("name", "power_output_minimum", "power_output_maximum", "power_output_t0", "must_run"),
    *("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"),
    *("time_up_minimum", "time_down_minimum", "time_up_t0", "time_down_t0", "unit_on_t0"),
    *("startup", "piecewise_production"),
)


def read_pglib_uc(path: Path) -> Draft:
    try:
        data = json.loads(decode(path, read_bytes(path), None))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    draft = Draft(path, files=[path], reserves={"spin": _SPIN})
    with _noting(draft, f"{path}, as a pglib-uc instance"):
        hours = int(_number(data, "time_periods"))
        series = {WHOLE_SYSTEM: _hourly(data, "demand", hours)}
        series["spin"] = _hourly(data, "reserves", hours)
        thermal = dict(data["thermal_generators"])
        renewable = dict(data.get("renewable_generators", {}))
        peak_mw = float(series[WHOLE_SYSTEM].max())
    draft.problems.raise_if_any()
    draft.buses = [Located(Bus(WHOLE_SYSTEM, WHOLE_SYSTEM, peak_mw), str(path))]
    for name, record in thermal.items():
        with _noting(draft, f"{path}, unit {name!r}"):
            draft.units.append(Located(_thermal(name, record), str(path)))
    for name, record in renewable.items():
        with _noting(draft, f"{path}, unit {name!r}"):
            for unit, available_mw in _renewables(name, record, hours):
                draft.units.append(Located(unit, str(path)))
                series[unit.name] = available_mw
    draft.series["actual"] = partial(whole_days, regular_frame(path, _start_s(path), HOUR, series))
    unused = Unused()
    for key in (key for key in data if key not in _KEYS):
        unused.other(key)
    for records, keys in ((thermal, _UNIT_KEYS), (renewable, _UNIT_KEYS[:3])):
        for name, record in records.items() if not draft.problems else ():
            for key in (key for key in record if key not in keys):
                unused.part(key, name)
    unused.warn(path)
    return draft


@contextmanager
def _noting(draft: Draft, where: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        draft.problems.add(f"{where}: {error} is missing")
    except (TypeError, ValueError, IndexError, OverflowError) as error:
        draft.problems.add(f"{where}: {error}")


def _start_s(path: Path) -> int:
    if match := re.search(r"\d{4}-\d\d-\d\d", path.name):
        with suppress(ValueError):
            return to_seconds(match.group())
    return to_seconds("2020-01-01")


def _number(record: Mapping[str, Any], key: str) -> float:
    if not isinstance(record[key], int | float) or not isfinite(record[key]):
        raise ValueError(f"{key} is {record[key]!r}, not a number")
    return float(record[key])


def _hourly(record: Mapping[str, Any], key: str, hours: int) -> np.ndarray:
    values = np.array(record[key], dtype=float)
    if values.shape != (hours,) or not np.isfinite(values).all():
        raise ValueError(f"{key} must hold {hours} numbers, one for each of time_periods")
    return values


def _thermal(name: str, record: Mapping[str, Any]) -> Unit:
    number = partial(_number, record)
    on = bool(number("unit_on_t0"))
    starts = sorted((_number(s, "lag") * HOUR, _number(s, "cost")) for s in record["startup"])
    points = [(_number(p, "mw"), _number(p, "cost")) for p in record["piecewise_production"]]
    if not points:
        raise ValueError("piecewise_production is empty")
    unit = Unit(
        name,
        WHOLE_SYSTEM,
        "thermal",
        p_max_mw=number("power_output_maximum"),
        p_min_mw=number("power_output_minimum"),
        start_costs=start_categories(starts),
        ramp_up_mw_per_min=number("ramp_up_limit") / 60,
        ramp_down_mw_per_min=number("ramp_down_limit") / 60,
        min_up_s=round(number("time_up_minimum") * HOUR),
        min_down_s=round(number("time_down_minimum") * HOUR),
        start_limit_mw=number("ramp_startup_limit"),
        stop_limit_mw=number("ramp_shutdown_limit"),
        must_run=bool(number("must_run")),
        initial_mw=number("power_output_t0"),
        initial_hours=number("time_up_t0") if on else -number("time_down_t0"),
    )
    return with_points(unit, sorted(points))


def _renewables(name: str, record: Mapping[str, Any], hours: int) -> list[tuple[Unit, np.ndarray]]:
    """A minimum between 0 and the maximum becomes a must-take unit beside a curtailable one."""
    low_mw = _hourly(record, "power_output_minimum", hours)
    high_mw = _hourly(record, "power_output_maximum", hours)
    if (low_mw < 0).any() or (low_mw > high_mw).any():
        raise ValueError("power_output_minimum must lie between 0 and power_output_maximum")
    if not low_mw.any() or (low_mw == high_mw).all():
        parts = [(name, high_mw, bool(low_mw.any()))]
    else:
        parts = [(name, high_mw - low_mw, False), (f"{name}_must_take", low_mw, True)]
    return [
        (Unit(part, WHOLE_SYSTEM, "renewable", float(mw.max()), must_take=must_take), mw)
        for part, mw, must_take in parts
    ]
