"""What must hold in any market, on seeded random ones."""

from itertools import product as combinations

import numpy as np
import pytest
import toy
from market.reserves.markets import design, firm, price, product
from pytest import approx

DESIGNS = list(combinations([False, True], repeat=2))  # (share, cascade)
PRODUCTS = ("reg", "spin", "non_spin")
BUSES = [{"name": name, "load_mw": 1} for name in "abc"]
ZONES = {"south": ["b", "c"]}


def lines(random):
    limits_mw = random.uniform(15, 60, 3)
    return [
        {"name": ends, "from_bus": ends[0], "to_bus": ends[1], "reactance": 0.1, "limit_mw": mw}
        for ends, mw in zip(("ab", "bc", "ca"), limits_mw, strict=True)
    ]


def random_unit(random, g, make=firm, **columns):
    offers = {f"offer_{name}": random.uniform(0, 8) for name in PRODUCTS}
    keys = {"bus": "abc"[g % 3], "p_min_mw": 10, "ramp_mw_per_min": random.uniform(2, 5)}
    return make(f"g{g}", random.uniform(70, 110), random.uniform(10, 60), **keys | offers | columns)


def hourly_cost(results):
    binding = results.binding(results.stages[-1])
    return sum(binding[name] for name in binding if name.startswith("cost_")).to_numpy()


@pytest.mark.parametrize("seed", range(8))
def test_prices_lie_between_the_finite_differences_of_cost(tmp_path, seed):
    """Hour 0 is the base. Each later pair of hours has a MW less and a MW more of one thing."""
    random, (share, cascade) = np.random.default_rng(seed), DESIGNS[seed % 4]
    units = [random_unit(random, g) for g in range(6)]
    base = {bus: random.uniform(90, 150) for bus in "abc"}
    base |= {f"{name}.system": random.uniform(20, 70) for name in PRODUCTS}
    base |= {f"{name}.south": random.uniform(10, 50) for name in PRODUCTS}
    moves = {bus: [bus] for bus in "abc"}
    moves |= {(name, "system"): [f"{name}.system"] for name in PRODUCTS}
    moves |= {(name, "south"): [f"{name}.system", f"{name}.south"] for name in PRODUCTS}
    series = {column: np.full(24, mw) for column, mw in base.items()}
    for i, columns in enumerate(moves.values()):
        for column in columns:
            series[column][2 * i + 1 : 2 * i + 3] += [-1, 1]
    curve = [{"mw": 10, "price": 30}, {"mw": 20, "price": 90}, {"price": 400}]
    keys = {"demand_curve": curve, "zones": ["system", "south"], "holds_footroom": seed > 3}
    reserves = design({name: product("series", **keys) for name in PRODUCTS}, share, cascade)
    results = toy.simulate(
        tmp_path, units, series, buses=BUSES, lines=lines(random), zones=ZONES, reserves=reserves
    )

    cost = hourly_cost(results)
    for i, what in enumerate(moves):
        found = price(results, *what) if what not in base else toy.series(results, "lmp", bus=what)
        left, right = cost[0] - cost[2 * i + 1], cost[2 * i + 2] - cost[0]
        assert left - 1e-4 <= found[0] <= right + 1e-4, what
    assert toy.series(results, "reserve_price")[0].max() > 0
    for zone in ("system", "south") if cascade else ():
        assert (np.diff([price(results, name, zone) for name in PRODUCTS], axis=0) <= 1e-6).all()


@pytest.mark.parametrize("seed", range(3))
def test_sharing_and_cascading_never_raise_the_optimum(tmp_path, seed):
    random = np.random.default_rng(seed)
    costs = [{"start_cost": random.uniform(0, 2000), "no_load_cost": 150} for _ in range(7)]
    units = [random_unit(random, g, toy.unit, **own) for g, own in enumerate(costs)]
    load = random.uniform(120, 300, 4).tolist()
    reserves = {
        "reg": product(20, "5min", holds_footroom=True),
        "spin": product(40, holds_footroom=True),
        "non_spin": product(30, providers="offline"),
    }
    keys = {"buses": BUSES, "step_min": 360, "timeline": [toy.DA | {"resolution": "6h"}]}
    optimum = {}
    for share, cascade in DESIGNS:
        tables = design(reserves, share, cascade)
        results = toy.simulate(tmp_path, units, load, reserves=tables, **keys)
        optimum[share, cascade] = results.summary()["cost"]["total"]
        if cascade:
            assert (np.diff([price(results, name) for name in PRODUCTS], axis=0) <= 1e-6).all()
    for other in (False, True):
        assert optimum[True, other] <= optimum[False, other] + 1e-3
        assert optimum[other, True] <= optimum[other, False] + 1e-3
    assert optimum[True, True] < optimum[False, False] - 1


@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
@pytest.mark.parametrize(
    ("seed", "iso"), list(enumerate(["ercot", "miso", "spp", "caiso", "nyiso", "pjm", "iso-ne"]))
)
def test_the_money_adds_up(tmp_path, seed, iso):
    """With congestion, forecast errors, shortages, a trip and make-whole payments."""
    random = np.random.default_rng(seed)
    units = [random_unit(random, g, no_load_cost=40_000 * (g == 5)) for g in range(6)]
    forecast = {bus: random.uniform(70, 150, 24) for bus in "abc"}
    actual = {bus: mw * random.uniform(0.9, 1.15, 24) for bus, mw in forecast.items()}
    zonal = {"zones": {"system": 50, "south": 30}}
    results = toy.simulate(
        tmp_path,
        units,
        actual,
        day_ahead=forecast,
        buses=BUSES,
        lines=lines(random),
        zones=ZONES,
        timeline=toy.DA_HOURLY,
        market={"scarcity": iso, "ordc": {"mu": 10, "sigma": 30, "minimum": 50}},
        reserves={"reg_up": {"requirement": 20}, "spin": zonal, "ramp_up": {"requirement": 15}},
        outages=[{"unit": "g0", "at": toy.START.replace(hour=20), "duration": "2h"}],
    )
    money, accounts = results.summary()["settlement"], results.settlement()
    parts = ("generator_revenue", "uplift", "congestion_rent", "operator_flexibility_balance")
    assert money["load_payments"] == approx(sum(money[part] for part in parts))
    assert money["congestion_rent"] != 0

    da, rt = results.binding("da"), results.binding("rt")
    taken_da, taken_rt = (stage["load"] - stage["shed"] for stage in (da, rt))
    adder = rt.ordc_adder if iso == "ercot" else 0
    energy = (taken_da * da.lmp + (taken_rt - taken_da) * (rt.lmp + adder)).sum().item()
    paid = results.summary()["settlement_lines"]["load"]
    assert paid["energy"] + paid.get("ordc_adder", 0) == approx(energy)
    assert (accounts.profit.drop("g0") > -1e-6).all()
    for by in ("fuel", "zone"):
        assert results.settlement(by).revenue.sum() == approx(money["generator_revenue"])
