"""Seeded fleets under prices that change, checked by the audit and against constant prices."""

import numpy as np
import pytest
from pytest import approx
from toy import DA, simulate, stage, unit


def fleet(random):
    units = []
    for g in range(4):
        p_max_mw, rate = random.integers(60, 120), random.uniform(6, 11)
        columns = {
            "p_min_mw": p_max_mw // 3,
            "segment_1_mw": 2 * p_max_mw // 3,
            "segment_2_mw": p_max_mw,
            "segment_1_heat_rate": rate,
            "segment_2_heat_rate": rate + 2,
            "no_load_heat": random.integers(100),
            "start_heat": random.integers(200),
            "start_cost": 50,
            "cold_start_cost": 300,
            "cold_after_h": 5,
            "stop_cost": random.choice([0, 40]),
            "start_time_min": random.choice([0, 10, 30, 60, 150]),
            "stop_time_min": random.choice([0, 30, 120]),
            "min_down_h": random.integers(3),
        }
        units.append(unit(f"g{g}", p_max_mw, 1, fuel="gas", co2_t_per_mmbtu=0.05, **columns))
    return [*units, unit("coal", 90, 30, must_run=True)]


def load_mw(random):
    return 190 + 110 * np.sin(np.arange(48) / 2.5) + random.uniform(-20, 20, 48)


@pytest.mark.parametrize("seed", [0])
def test_a_day_at_one_price_costs_the_same_whatever_the_next_days_price(tmp_path, seed):
    random = np.random.default_rng(seed)
    units, load = fleet(random), load_mw(random)
    (tmp_path / "gas.csv").write_text("date,price\n2024-01-01,2\n2024-01-02,7\n")
    varying = simulate(tmp_path, units, load, days=2, fuels={"gas": {"price": "gas.csv"}})
    constant = simulate(tmp_path / "constant", units, load, fuels={"gas": {"price": 2}})
    found, expected = (r.runs("da")["objective"][0].item() for r in (varying, constant))
    assert found == approx(expected)


@pytest.mark.parametrize("seed", [0])
@pytest.mark.filterwarnings("ignore:.*is not charged to coal")
def test_the_audit_agrees_through_trips_starts_and_hourly_prices(tmp_path, seed):
    random = np.random.default_rng(seed)
    rows = [f"2024-01-01 {hour:02}:00,{random.uniform(1, 6):.2f}\n" for hour in range(24)]
    (tmp_path / "gas.csv").write_text("".join(["time,price\n", *rows]))
    store = unit("ps", 30, kind="storage", energy_mwh=60, efficiency=0.8)
    load = {"system": load_mw(random), "inflow:ps": 5}
    load |= {f"offer:{name}": random.uniform(-40, 10, 48) for name in ("g0", "ps")}
    results = simulate(
        tmp_path,
        [*fleet(random), store],
        load,
        timeline=[
            DA,
            stage("ha", "2h", "1h", resolution="30min", horizon="3h"),
            stage("rt", "30min"),
        ],
        fuels={"gas": {"price": "gas.csv"}},
        emissions={"co2": {"price": 20}},
        outages=[{"unit": "g1", "at": "2024-01-01T03:30", "duration": "2h"}],
        deployment={"units": "any"},
        solver={"gap": 0.01},
    )
    burnt = results.binding("rt")["fuel_use"].sum().item()
    assert results.summary()["fuel_mmbtu"]["gas"] == approx(burnt)
