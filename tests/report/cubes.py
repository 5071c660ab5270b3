"""Small runs that the tests of reports, exports and plots share. Each is simulated once."""

import atexit
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from unittest.mock import patch

import toy
from designs.flexibility import fleets

from festivpy.cli import main

MARKUP = '</script><b id="made">$x$ %{y}</b>'
FORMULA = "=1+1"
SPIN = {"direction": "up", "response": "10min", "requirement": 20, "shortage_price": 500}


@cache
def _folder() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="festivpy-tests-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _cube(name, units, load, **keys) -> Path:
    keys.setdefault("timeline", toy.DA_HOURLY)
    with toy.simulate(_folder() / name, units, load, **keys) as results:
        return results.path


def _two_buses(name, *, coal="coal", gas="gas", east="east", line="tie", spin="spin", **keys):
    units = [
        toy.unit(coal, 200, 10, bus="west", fuel=coal, must_run=True),
        toy.unit(gas, 100, 30, bus=east, fuel=gas, must_run=True),
    ]
    return _cube(
        name,
        units,
        [80] * 12 + [150],
        day_ahead=[80] * 12 + [140],
        buses=[
            {"name": "west", "load_mw": 0, "area": "W", "latitude": 30, "longitude": -100},
            {"name": east, "load_mw": 1, "area": "E", "latitude": 31, "longitude": -95},
        ],
        lines=[{"name": line, "from_bus": "west", "to_bus": east, "reactance": 1, "limit_mw": 100}],
        reserves={spin: SPIN},
        **keys,
    )


@cache
def plain() -> Path:
    """Coal at $10 serves 80 MW until noon. Then load is 150 MW, forecast as 140, and a 100 MW
    line leaves 50 MW to gas at $30. Cost: 12 × 800 + 12 × (1,000 + 1,500) = $39,600."""
    return _two_buses("plain")


@cache
def odd_names() -> Path:
    return _two_buses("odd", coal=MARKUP, gas=FORMULA, east="@east;-2", line="+Süd\tline")


@cache
def tripped() -> Path:
    """As `plain`, but gas is out from 14:00 to 16:00, and 50 MW are shed."""
    outage = {"unit": "gas", "at": toy.START.replace(hour=14), "duration": "2h"}
    return _two_buses("tripped", outages=[outage], penalties={"line_overload": 20_000})


@cache
def false_alarm() -> Path:
    """Load is 80 MW, but the hour-ahead stage expects 200 at noon, and starts the peaker."""
    peaker = toy.unit("peaker", 50, 80, p_min_mw=10, no_load_cost=5, initial_hours=-24)
    slow = toy.unit("slow", 100, 90, p_min_mw=10, start_time_min=360, initial_hours=-24)
    return _cube(
        "alarm",
        [toy.unit("coal", 100, 10, must_run=True), peaker, slow],
        80,
        hour_ahead=[80] * 12 + [200, 80],
        timeline=[toy.DA, toy.stage("ha", "1h", "1h"), toy.stage("rt", "1h")],
        reserves={"unused": SPIN | {"requirement": 0}},
    )


@cache
def one_stage() -> Path:
    return _cube("one", [toy.unit("coal", 200, 10)], 100, timeline=[toy.DA])


@cache
def long() -> Path:
    """Nine days of 5-minute steps. Load is 100 MW, but for 190 MW in one step of 6 January."""
    load = [100] * (5 * 288 + 144) + [190, 100]
    units = [toy.unit("coal", 150, 10, must_run=True), toy.unit("gas", 50, 30, must_run=True)]
    timeline = [toy.DA, toy.stage("rt", "24h", resolution="5min")]
    return _cube("long", units, load, days=9, step_min=5, timeline=timeline)


@cache
def stepped_shortage() -> Path:
    """From noon, 200 MW of capacity and 190 MW of load leave spin 10 MW short of 20."""
    curve = [{"share": 0.25, "price": 100}, {"price": 400}]
    spin = {key: SPIN[key] for key in ("direction", "response", "requirement")}
    units = [toy.unit("coal", 200, 10, must_run=True)]
    return _cube(
        "short", units, [80] * 12 + [190], reserves={"spin": spin | {"demand_curve": curve}}
    )


@cache
def with_adder() -> Path:
    """From noon, spare capacity is below the minimum, so LMP plus adder is the $5,000 VOLL."""
    market = {"scarcity": "ercot", "ordc": {"mu": 0, "sigma": 5, "minimum": 20}}
    units = [toy.unit("coal", 200, 10, must_run=True)]
    return _cube("adder", units, [80] * 12 + [190], market=market)


@cache
def stranded_reserve() -> Path:
    """The only reserve is behind a line with 10 MW to spare."""
    units = [
        toy.unit("big", 100, 20, bus="b", must_run=True),
        toy.unit("cheap", 90, 5, bus="c", must_run=True),
        toy.unit("stranded", 100, 60, bus="c", must_run=True),
    ]
    return _cube(
        "stranded",
        units,
        190,
        buses=[{"name": "b", "load_mw": 1}, {"name": "c", "load_mw": 0}],
        lines=[{"name": "cb", "from_bus": "c", "to_bus": "b", "reactance": 1, "limit_mw": 100}],
        reserves={"spin": SPIN | {"requirement": 100}},
        security={"analysis": "spin"},
    )


@cache
def flexible(product: str) -> Path:
    table = {"options": fleets.OPTIONS, "imbalance_reserves": fleets.RESERVES}
    wind, folder = list(fleets.LEVELS_MW) * 5, _folder() / product
    design = table.get(product, {"product": product})
    with fleets.simulate(folder, fleets.fleet(), design, wind=wind) as results:
        return results.path


def command(*arguments) -> int:
    """Run `festivpy ...` in this process and return its exit status."""
    with patch.object(sys, "argv", ["festivpy", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0
