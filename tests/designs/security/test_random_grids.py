"""Lazy rows against a fully enumerated model, with every kind of limit at once."""

import numpy as np
import pytest
from designs.security.enumerated import hourly_cost
from designs.security.grids import bus, clear, first, line, product, unit
from pytest import approx
from scipy.optimize import linprog

NAMES, STEP_MW = "abcdef", 0.01
DESIGNS = [(form, penalty) for form in ("zonal", "nodal") for penalty in ("worst", "summed")]


def random_grid(seed):
    rng = np.random.default_rng(seed)
    buses = [bus(b, rng.uniform(20, 70), "xyz"[i // 2]) for i, b in enumerate(NAMES)]
    ring = [NAMES[i - 1] + b for i, b in enumerate(NAMES)]
    lines = [
        line(name, mw, emergency_mw=1.2 * mw, reactance=rng.uniform(0.05, 0.3))
        for name, mw in zip([*ring, "ad", "be"], rng.uniform(35, 110, 8), strict=True)
    ]
    units = []
    for g, b in enumerate([*"ace", *rng.choice(list(NAMES), 6).tolist()]):
        offers = {f"offer_{name}": rng.uniform(1, 15) for name in ("reg", "spin", "str")}
        units.append(unit(f"unit{g}", b, rng.uniform(40, 110), rng.uniform(10, 70), **offers))
    return units, buses, lines, {"reg": 30, "spin": rng.uniform(70, 150), "str": 60}


def cleared(folder, grid, form, penalty, **keys):
    everyone = [row["name"] for row in grid[0]]
    reserves = {name: product(mw, everyone) for name, mw in grid[3].items()}
    reserves["str"]["shares_capacity_with"] = "spin"
    security = {
        "contingencies": "all",
        "contingency_overload_price": 40,
        "regulation": "reg",
        "contingency_reserve": "spin",
        "short_term_reserve": "str",
        "short_term_form": form,
        "event_rating": "emergency",
        "event_penalty": penalty,
        "analysis": "str",
    }
    return clear(folder, *grid[:3], reserves=reserves, security=security, **keys)


@pytest.mark.parametrize("seed", range(12))
def test_cost_and_prices_match_the_enumerated_model(tmp_path, seed):
    grid, design = random_grid(seed), DESIGNS[seed % 4]
    results, cost = cleared(tmp_path, grid, *design), hourly_cost(grid, *design)
    assert results.summary()["cost"]["total"] == approx(24 * cost, rel=1e-7)
    assert float(results.runs("da").objective[0]) == approx(24 * cost, rel=1e-7)

    def slope(change, b, mw):
        return (hourly_cost(grid, *design, **{change: [(b, mw)]}) - cost) / mw

    # A dual lies between the slopes on either side.
    parts = ("lines", "regulation", "contingency_reserve", "short_term_reserve")
    lmp = first(results, "lmp_energy") + sum(first(results, f"lmp_congestion_{p}") for p in parts)
    parts = ("requirement", "balance", "congestion")
    price = sum(first(results, f"short_term_price_{part}") for part in parts)
    providers = {row["bus"] for row in grid[0]}
    for i, b in enumerate(NAMES):
        assert (
            slope("more_load", b, -STEP_MW) - 1e-3 < lmp[i] < slope("more_load", b, STEP_MW) + 1e-3
        )
        if b in providers:
            least, most = (-slope("free_reserve", b, mw) for mw in (STEP_MW, -STEP_MW))
            assert least - 1e-3 < price[i] < most + 1e-3
    if design[1] == "worst":
        assert first(results, "short_term_reserve_shadow_price").max() < 300 + 1e-6
        assert abs(first(results, "short_term_price_balance")).max() < 500 + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_analysis_matches_one_program_per_trip(tmp_path, seed):
    grid = units, buses, lines, _ = random_grid(seed)
    results = cleared(tmp_path, grid, "none", "worst")
    incidence = np.array(
        [[(b == r["from_bus"]) - (b == r["to_bus"]) for b in NAMES] for r in lines]
    )
    on_angles = incidence / np.array([[row["reactance"]] for row in lines])
    factors = on_angles @ np.linalg.pinv(incidence.T @ on_angles)
    load_mw = np.array([row["load_mw"] for row in buses])
    factors -= (factors @ load_mw / load_mw.sum())[:, None]
    factors = factors[:, [NAMES.index(row["bus"]) for row in units]]
    limit_mw, slack = np.array([row["emergency_mw"] for row in lines]), np.eye(len(lines))
    power_mw, overloads_mw = first(results, "power"), []
    for g in np.flatnonzero(power_mw > 1e-4):
        award_mw = first(results, "reserve", product="str") * (np.arange(len(units)) != g)
        flow_mw = first(results, "flow") - power_mw[g] * factors[:, g]
        is_slack = np.repeat([0, 1], [len(units), len(lines)])
        best = linprog(
            is_slack,
            np.block([[factors, -slack], [-factors, -slack]]),
            np.append(limit_mw - flow_mw, limit_mw + flow_mw),
            [1 - is_slack],
            [min(power_mw[g], award_mw.sum())],
            [(0, mw) for mw in award_mw] + [(0, None)] * len(lines),
        )
        overloads_mw.append(best.fun)
    assert first(results, "violation") == approx(np.mean(overloads_mw), abs=1e-5)
