"""Which columns reach which buses and units. One test reads ../shared, and skips without it."""

from pathlib import Path

import numpy as np
import pytest
import toy
from forecasts.workshop import SUN, WIND, Workshop, seen, table

from festivpy.errors import InputError, InputWarning
from festivpy.system.clock import format_time

ERCOT = Path(__file__).resolve().parents[3] / "shared" / "data" / "ercot-2018"
NO_RENEWABLES = {"farm": None, "panels": None}
CONSTANT = {"constant": 0.5, "units": {"kind": "renewable"}}


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


@pytest.mark.parametrize(
    ("columns", "keys", "load_mw"),
    [
        ({" WEST ": 10, "East": 40}, {}, [10, 10, 30]),
        ({"west": 10, "b": 5, "c": 6}, {"scale": 2}, [20, 10, 12]),
        ({"system": 50}, {}, [10, 10, 30]),
        ({"x": 50}, {"columns": {"x": ["west", "east"]}}, [10, 10, 30]),
        (
            {"west": 10, "x": 15, "y": 25, "note": "text"},
            {"columns": {"x": "east", "y": "east", "note": ""}},
            [10, 10, 30],
        ),
    ],
)
def test_load_reaches_its_buses(shop, columns, keys, load_mw):
    shop.write(actual=table(**{"west": None, "east": None, **NO_RENEWABLES, **columns}))
    run = seen(shop.case(series={"actual": [{"file": "actual.csv", **keys}, CONSTANT]}), "rted")
    assert run.load_mw[:, 0] == pytest.approx(load_mw)
    assert run.available_mw[:, 0].tolist() == [600, 400, 100, 100, 50]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"west": None}, "no load for area 'west'"),
        ({"farm": None}, "no column for renewable farm"),
        ({"b": 1}, "give the load of bus b"),
        ({"fram": 1}, r"actual\.csv, column 'fram'.*did you mean 'farm'"),
    ],
)
def test_nothing_is_guessed(shop, columns, message):
    shop.write(actual=table(**columns))
    with pytest.raises(InputError, match=message):
        shop.case()


def test_two_plain_sources_may_not_share_a_column(shop):
    with pytest.raises(InputError, match="more than one source has unit 'farm'"):
        shop.case(series={"actual": ["actual.csv", CONSTANT]})
    sources = [{"file": "actual.csv", "skip": ["wind", "pan*"]}, CONSTANT]
    assert seen(shop.case(series={"actual": sources}), "rted").available_mw[WIND, 0] == 100


def test_availability_above_capacity_is_cut_with_a_warning(shop):
    shop.write(actual=table(farm=250))
    with pytest.warns(InputWarning, match="farm has 250"):
        assert seen(shop.case(), "rted").available_mw[WIND, 0] == 200


def test_hold_keeps_the_steps(shop):
    shop.write(actual=table(west=100 + 12 * np.arange(48)))
    at, held = "2024-03-01T02:00", shop.case(**{"series.actual.resample": "hold"})
    assert seen(held, "hruc", at).load_mw[0] == pytest.approx(124)
    assert seen(shop.case(), "hruc", at).load_mw[0] == pytest.approx(118.5 + np.arange(12))


def test_one_column_of_another_year_is_spread_by_capacity(shop):
    shop.write(
        actual=table(**NO_RENEWABLES),
        shape=table("2019-02-28", 72, total=np.repeat([100, 200, 300], 24)),
    )
    shape = {"file": "shape.csv", "column": "total", "units": {"kind": "renewable"}, "year": 2019}
    case = shop.case(series={"actual": ["actual.csv", shape | {"capacity_mw": 1000}]})
    assert seen(case, "druc").available_mw[[WIND, SUN]][:, [0, 24]].tolist() == [[40, 60], [20, 30]]


def test_shapes_are_borrowed_from_rts_gmlc(shop):
    shop.write(actual=table(**NO_RENEWABLES))
    borrowed = [
        {"borrow": "rts-gmlc", "profiles": fuel, "units": {"fuel": fuel}}
        for fuel in ("wind", "solar")
    ]
    available_mw = seen(
        shop.case(series={"actual": ["actual.csv", *borrowed]}), "druc"
    ).available_mw
    assert available_mw[SUN, 0] == 0 and 10 < available_mw[SUN, 12] <= 100
    assert available_mw[WIND].std() > 0 and available_mw[WIND].max() <= 200


@pytest.mark.skipif(not ERCOT.is_dir(), reason="needs ../shared/data/ercot-2018")
def test_real_vintages_are_read_as_they_are(shop):
    zones = ["Coast", "East", "Far_West", "North", "North_Central", "South_Central", "Southern"]
    columns = dict.fromkeys([*zones, "West"], "system")
    times = {"Issue_time": "issued", "Forecast_time": "time"}

    def entry(name, roles):
        file = {"file": ERCOT / name, "stamped_in": "UTC", "scale": 0.01}
        return [file | {"columns": columns | roles}, CONSTANT]

    series = {
        "actual": entry("load_actual.csv", {}),
        "day_ahead": entry("load_day_ahead.csv", times),
    }
    case = shop.case(start="2018-01-02", timezone="America/Chicago", series=series)
    assert format_time(seen(case, "druc", "2018-01-02").issued_s) == "2018-01-01 12:00"
    assert seen(case, "hruc", "2018-01-02").load_mw.sum(axis=0) == pytest.approx(540, rel=0.1)


def test_a_name_with_square_brackets_can_be_selected(tmp_path):
    units = [toy.unit("gas", 200, 30), toy.unit("Wind [A]", 100, kind="renewable")]
    scaled = {"file": "actual.csv", "scale": {"Wind [A]": 2}}
    series = {"actual": scaled, "day_ahead": scaled}
    results = toy.simulate(tmp_path, units, {"system": 150, "Wind [A]": 20}, series=series)
    assert toy.series(results, "available", unit="Wind [A]") == pytest.approx(40)
