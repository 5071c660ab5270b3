"""Reservoirs, and stores that go one way at a time, against hand calculations."""

import numpy as np
from pytest import approx
from toy import DA_HOURLY, series, simulate, unit

THERMAL = [unit("coal", 100, 20, must_run=True), unit("oil", 100, 90, must_run=True)]
PEAKED = [80] * 17 + [160] * 4 + [80]


def reservoir(energy_mwh, initial_mwh, **columns):
    sizes = {"energy_mwh": energy_mwh, "initial_mwh": initial_mwh, "charge_mw": 0}
    return unit("dam", 60, kind="storage", **sizes, **columns)


def test_a_days_water_goes_to_its_peak(tmp_path):
    load = {"system": PEAKED, "inflow:dam": 10}
    results = simulate(tmp_path, [*THERMAL, reservoir(500, 100)], load, timeline=DA_HOURLY)
    assert series(results, "power", unit="dam") == approx([0] * 17 + [60] * 4 + [0] * 3)
    assert results.summary()["cost"]["total"] == approx(20 * (20 * 80 + 4 * 100))


def test_a_full_reservoir_spills_what_its_turbine_cannot_take(tmp_path):
    dam = reservoir(100, 100, series_is_inflow=True)
    results = simulate(tmp_path, [*THERMAL, dam], {"system": 80, "dam": 75}, timeline=DA_HOURLY)
    assert series(results, "power", unit="dam") == approx(60)
    energy = results.summary()["energy_mwh"]
    assert (energy["inflow"], energy["spill"]) == approx((24 * 75, 24 * 15))


def test_water_is_used_where_the_price_is_above_its_value(tmp_path):
    load = [80] * 17 + [130] * 4 + [80]
    keys = {"storage": {"dam": {"water_value": 45}}, "timeline": DA_HOURLY}
    results = simulate(tmp_path, [*THERMAL, reservoir(5000, 1000)], load, **keys)
    assert series(results, "power", unit="dam") == approx([0] * 17 + [30] * 4 + [0] * 3)
    assert series(results, "lmp", "da", bus="a")[16:18] == approx([20, 45])
    assert results.summary()["cost"]["total"] == approx(20 * (20 * 80 + 4 * 100))


def test_real_time_offers_water_at_its_value(tmp_path):
    keys = {"storage": {"dam": {"water_value": 45}}, "timeline": DA_HOURLY, "day_ahead": 130}
    results = simulate(tmp_path, [*THERMAL, reservoir(5000, 4000)], [110, 150, 170, 130], **keys)
    assert series(results, "power", unit="dam")[:4] == approx([10, 50, 60, 30])
    assert series(results, "lmp", bus="a")[:3] == approx([45, 45, 90], abs=1e-3)


def test_water_that_real_time_does_not_need_is_kept(tmp_path):
    # Day-ahead, oil runs all day, so water is worth $90. It does not displace $20 coal.
    forecast, actual = ({"system": mw, "inflow:dam": 10} for mw in (130, [90, 130]))
    keys = {"timeline": DA_HOURLY, "day_ahead": forecast}
    results = simulate(tmp_path, [*THERMAL, reservoir(500, 0)], actual, **keys)
    assert series(results, "water_value", "da", unit="dam") == approx(90)
    assert series(results, "power", unit="dam")[0] == approx(0)
    assert series(results, "power", unit="dam").sum() == approx(240)


def test_a_reservoir_follows_its_seasonal_target(tmp_path):
    rows = "date,target_mwh\n2024-01-01,1000\n2024-01-03,1200\n2024-01-13,200\n"
    (tmp_path / "target.csv").write_text(rows)
    keys = {"storage": {"dam": {"target_mwh": "target.csv"}}, "days": 4}
    load = {"system": 80, "inflow:dam": 10}
    results = simulate(tmp_path, [*THERMAL, reservoir(5000, 1000)], load, **keys)
    assert series(results, "energy", unit="dam")[23::24] == approx([1100, 1200, 1100, 1000])


def test_dear_fuel_does_not_drain_a_store(tmp_path):
    (tmp_path / "gas.csv").write_text("date,price\n2024-01-01,1\n2024-01-04,40\n")
    units = [unit("g", 100, fuel="gas", heat_rate=10), reservoir(500, 300)]
    results = simulate(tmp_path, units, 80, days=4, fuels={"gas": {"price": "gas.csv"}})
    assert series(results, "energy", unit="dam")[-1] == approx(300)


def test_a_full_store_does_not_hide_oversupply(tmp_path):
    store = unit("ps", 100, kind="storage", energy_mwh=100, initial_mwh=100, efficiency=0.75)
    units = [unit("w", 300, kind="renewable", must_take=True), store, unit("bk", 500, 100)]
    results = simulate(tmp_path, units, {"system": 100, "w": 110}, timeline="da-rt")
    for name in results.stages:
        charge_mw, power_mw = (series(results, v, name, unit="ps") for v in ("charge", "power"))
        assert np.minimum(charge_mw, power_mw + charge_mw) == approx(0)
    assert results.summary()["energy_mwh"]["surplus"] == approx(240)
    assert series(results, "lmp").max() < -100


def test_a_store_offers_a_price(tmp_path):
    # Energy bought at 20 costs 25 after losses, and its offer adds 30 or 70. Oil costs 90.
    store = unit("ps", 50, kind="storage", energy_mwh=200, initial_mwh=0, efficiency=0.8)
    load = {"system": [50, 50, 120, 120, 50], "offer:ps": [0, 0, 30, 70]}
    results = simulate(tmp_path, [*THERMAL, store], load)
    assert series(results, "lmp", bus="a")[2:4] == approx([55, 90], abs=1e-3)
    assert results.settlement().loc["ps", "production_cost"] == approx(20 * 30)


def test_a_products_duration_sets_the_energy_behind_an_award(tmp_path):
    nsr = {"direction": "up", "response": "30min", "requirement": 50, "shortage_price": 500}
    nsr |= {"eligible": {"kind": "storage"}, "duration": "4h"}
    store = unit("ps", 50, kind="storage", energy_mwh=100, initial_mwh=100)
    results = simulate(tmp_path, [*THERMAL, store], 80, reserves={"nsr": nsr})
    assert series(results, "reserve", unit="ps") == approx(25)
