"""Small reserve markets whose answers follow by hand."""

import toy


def firm(name, p_max_mw, marginal_cost=0, **columns):
    return toy.unit(name, p_max_mw, marginal_cost, must_run="yes", **columns)


def product(requirement, response="10min", **keys):
    priced = keys.keys() & {"shortage_price", "demand_curve", "lolp", "histogram"}
    table = {"direction": "up", "response": response, "requirement": requirement}
    return table | ({} if priced else {"hard": True}) | keys


def design(reserves, share, cascade):
    """`reg`, `spin` and `non_spin` under one of the four designs."""
    reserves = {name: dict(table) for name, table in reserves.items()}
    if share:
        reserves["spin"]["shares_capacity_with"] = ["reg"]
    if cascade:
        reserves["reg"]["counts_toward"] = "spin"
        if "non_spin" in reserves:
            reserves["spin"]["counts_toward"] = "non_spin"
    return reserves


def price(results, name, zone="system", stage=""):
    return toy.series(results, "reserve_price", stage, product=name, zone=zone)


def lmp(results, bus="a"):
    return toy.series(results, "lmp", bus=bus)


def shrinking(folder, spare_mw, requirements, scarcity=None, cost=50, **keys):
    """A 10,000 MW unit that has `spare_mw` of headroom, hour by hour."""
    reserves = {
        name: need if isinstance(need, dict) else {"requirement": need}
        for name, need in requirements.items()
    }
    market = keys.pop("market", {}) | ({"scarcity": scarcity} if scarcity else {})
    units = keys.pop("units", [firm("unit", 10_000, cost)])
    load = [10_000 - mw for mw in spare_mw]
    return toy.simulate(folder, units, load, reserves=reserves, market=market, **keys)
