"""Fuel and emission prices, against hand calculations."""

import pytest
from pytest import approx
from toy import DA, DA_HOURLY, series, simulate, stage, unit


def burner(name, p_max_mw, heat_rate, fuel="gas", **columns):
    return unit(name, p_max_mw, fuel=fuel, heat_rate=heat_rate, **columns)


def dated(folder, text, name="gas.csv"):
    (folder / name).write_text(text)
    return name


def test_fuel_reaches_no_load_energy_and_start_costs(tmp_path):
    gas = burner("g", 200, 8, marginal_cost=2, no_load_heat=50, start_heat=300, start_cost=100)
    gas |= {"no_load_cost": 10, "initial_hours": -9, "p_min_mw": 20}
    fuels = {"GAS": {"price": 2.5, "price_scale": 1.2, "co2_t_per_mmbtu": 0.05}}
    results = simulate(tmp_path, [gas], 100, fuels=fuels, emissions={"co2": {"price": 20}})
    summary, mmbtu = results.summary(), 24 * (50 + 8 * 100)  # at 2.5 × 1.2 + 0.05 × 20 = $4
    assert summary["cost"]["production"] == approx(4 * mmbtu + 24 * (10 + 2 * 100))
    assert summary["cost"]["fixed"] == approx(100 + 4 * 300)
    assert summary["fuel_mmbtu"] == {"gas": approx(mmbtu + 300)}
    assert summary["emissions_t"] == {"co2": approx(0.05 * (mmbtu + 300))}
    assert series(results, "lmp") == approx(2 + 4 * 8)
    assert series(results, "emissions", pollutant="co2")[:2] == approx([57.5, 42.5])


@pytest.mark.parametrize("timeline", [[DA], DA_HOURLY])
def test_a_price_that_rises_at_noon_switches_fuel_and_is_settled(tmp_path, timeline):
    price = dated(
        tmp_path, "time,price\n2023-12-01 00:00,2\n2024-01-01 12:00,5\n2024-02-01 00:00,9\n"
    )
    units = [burner("g", 100, 8, no_load_heat=10), unit("coal", 100, 25)]
    results = simulate(tmp_path, units, 120, fuels={"gas": {"price": price}}, timeline=timeline)
    assert series(results, "power", unit="g") == approx([100] * 12 + [20] * 12)
    assert series(results, "lmp", bus="a") == approx([25] * 12 + [40] * 12)
    gas_cost = 12 * 2 * 810 + 12 * 5 * 170
    assert results.summary()["cost"]["total"] == approx(gas_cost + 12 * 25 * 120)
    assert results.settlement().loc["g", "production_cost"] == approx(gas_cost)
    assert series(results, "cost_production", "da").sum() == approx(gas_cost + 12 * 25 * 120)


def test_a_start_moves_to_the_hour_before_its_fuel_gets_dear(tmp_path):
    # Starting at 05:00 costs 1,000 + 10 of no-load heat, and at 06:00 3,000.
    price = dated(
        tmp_path, "time,price\n2024-01-01 00:00,1\n2024-01-01 06:00,3\n2024-01-03 00:00,3\n"
    )
    peaker = burner("g", 100, 20, no_load_heat=10, start_heat=1000, initial_hours=-9)
    load = [50] * 6 + [150]
    keys = {"fuels": {"gas": {"price": price}}, "timeline": DA_HOURLY}
    results = simulate(tmp_path, [peaker, unit("coal", 100, 5)], load, **keys)
    assert series(results, "fixed_cost", unit="g")[4:7] == approx([0, 1000, 0])
    assert results.summary()["fuel_mmbtu"]["gas"] == approx(1000 + 19 * 10 + 18 * 50 * 20)


def test_segments_trajectories_and_a_change_inside_a_step(tmp_path):
    price = dated(
        tmp_path, "time,price\n2024-01-01 00:00,2\n2024-01-01 10:30,4\n2024-01-03 00:00,4\n"
    )
    curve = {"segment_1_mw": 60, "segment_1_heat_rate": 7, "segment_2_mw": 100}
    gas = burner("g", 100, 10, segment_2_heat_rate=9, p_min_mw=40, **curve)
    gas |= {"start_time_min": 120, "initial_hours": -9, "no_load_heat": 5}
    timeline = [DA, stage("rt", "30min")]
    keys = {"fuels": {"gas": {"price": price}}, "timeline": timeline}
    results = simulate(tmp_path, [gas, unit("oil", 100, 90)], 80, **keys)
    assert series(results, "lmp", "da", bus="a")[9:12] == approx([18, 27, 36])
    hourly = 5 + 10 * 40 + 7 * 20 + 9 * 20
    assert series(results, "fuel_use", unit="g")[[0, 20]] == approx([(5 + 100) / 2, hourly / 2])
    assert series(results, "cost_production")[20:22] == approx([hourly, 2 * hourly])


def test_prices_by_unit(tmp_path):
    price = dated(tmp_path, "month,price,far\n2024-01,3,5\n2024-02,9,9\n")
    units = [burner(name, 10, 10) for name in ("near", "far")]
    units.append(burner("contract", 10, 10, fuel_price_per_mmbtu=1))
    results = simulate(tmp_path, units, 25, fuels={"gas": {"price": price, "price_scale": 2}})
    assert series(results, "heat_price")[0] == approx([6, 10, 2])
    assert series(results, "cost_production") == approx(10 * 60 + 5 * 100 + 10 * 20)


def test_a_carbon_price_puts_gas_before_coal(tmp_path):
    # Coal costs 20 + 1.0 p and gas 32 + 0.4 p, so they cross at $20/t.
    carbon = dated(tmp_path, "date,price\n2024-01-01,19\n2024-01-02,21\n", "co2.csv")
    units = [burner("c", 100, 10, "coal", co2_t_per_mmbtu=0.1, so2_t_per_mmbtu=0.001)]
    units.append(burner("g", 100, 8))
    fuels = {"coal": {"price": 2}, "gas": {"price": 4, "co2_t_per_mmbtu": 0.05}}
    results = simulate(
        tmp_path, units, 50, days=2, fuels=fuels, emissions={"CO2": {"price": carbon}}
    )
    assert series(results, "lmp", bus="a")[23:25] == approx([39, 40.4])
    assert results.summary()["emissions_t"] == approx({"co2": 1200 * 1.4, "so2": 12})


def test_heat_rates_without_a_price_change_no_cost(tmp_path):
    results = simulate(tmp_path, [burner("g", 100, 8, marginal_cost=30)], 50)
    assert results.summary()["cost"]["total"] == approx(24 * 50 * 30)
    assert results.summary()["fuel_mmbtu"] == {"gas": approx(24 * 50 * 8)}
