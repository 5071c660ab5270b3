"""Seeded random scenarios, as the arguments of `toy.write`."""

import random
from datetime import timedelta

from toy import START, stage, unit

RARE_FROM = 100  # these seeds add one feature that few scenarios use


def scenario(seed: int) -> dict:
    draw = random.Random(seed)
    buses = "abc"[: draw.randint(1, 3)]
    units = [_thermal(draw, f"g{k}", buses) for k in range(draw.randint(2, 4))]
    capacity_mw = sum(row["p_max_mw"] for row in units)
    days = draw.choice([1, 1, 2])
    actual = {"system": _walk(draw, days, 0.1 * capacity_mw, 0.9 * capacity_mw)}
    if draw.random() < 0.5:
        must_take = draw.random() < 0.3
        units.append(
            unit("wind", 60, kind="renewable", bus=draw.choice(buses), must_take=must_take)
        )
        actual["wind"] = _walk(draw, days, 0, 50)
    if draw.random() < 0.3:
        store = {"energy_mwh": 60, "efficiency": 0.85, "bus": draw.choice(buses)}
        units.append(unit("store", 20, kind="storage", **store))
    timeline = _timeline(draw)
    keys = {"reserves": _reserves(draw), "solver": {"gap": 0.5}}
    if draw.random() < 0.6:
        keys["outages"] = [_outage(draw, units, days, timeline) for _ in range(draw.randint(1, 3))]
        keys["deployment"] = {"units": draw.choice(["awarded", "any"])}
    if seed >= RARE_FROM:
        _add_a_rarity(draw, units[0], actual, timeline, days)
    return keys | {
        "units": units,
        "load": actual,
        "day_ahead": _blurred(draw, actual, 0.2),
        "hour_ahead": _blurred(draw, actual, 0.05),
        "buses": [{"name": bus, "load_mw": draw.randint(1, 3)} for bus in buses],
        "lines": _lines(draw, buses),
        "timeline": timeline,
        "days": days,
    }


def _add_a_rarity(draw, thermal, actual, timeline, days):
    rarity = draw.choice(["derate", "trapezoid", "cut", "one commitment"])
    if rarity == "derate":
        actual[thermal["name"]] = _walk(draw, days, thermal["p_min_mw"], thermal["p_max_mw"])
    elif rarity == "trapezoid":
        for row in timeline:
            row["balance"] = "trapezoid"
    elif rarity == "cut":
        timeline[-1]["cut_at"] = "1h" if timeline[-1]["name"] != "da" else "24h"
    else:
        timeline[0] |= {"every": f"{24 * days}h", "horizon": f"{24 * days}h"}


def _thermal(draw, name, buses):
    p_max = draw.choice([40, 80, 150])
    p_min = draw.choice([0, 0.2, 0.4, 0.4, 0.6, 1]) * p_max
    price = draw.randint(10, 80)
    row = {
        "bus": draw.choice(buses),
        "p_min_mw": p_min,
        "no_load_cost": draw.choice([0, 100, 400]),
        "start_cost": draw.choice([0, 200, 2000]),
        "stop_cost": draw.choice([0, 50]),
        "ramp_mw_per_min": draw.choice(["", 0.2, 1, 5]),
        "min_up_h": draw.choice([0, 0.5, 1, 2.2, 8]),
        "min_down_h": draw.choice([0, 0.25, 1, 3.5, 8]),
        "start_time_min": draw.choice([0, 5, 10, 15, 22, 30, 60, 90, 300]),
        "stop_time_min": draw.choice([0, 0, 10, 15, 30, 60, 150]),
        "must_run": draw.random() < 0.1,
    }
    if draw.random() < 0.3:
        row |= {"warm_start_cost": 2500, "warm_after_h": 2}
        row |= {"cold_start_cost": 4000, "cold_after_h": 10}
    if draw.random() < 0.3 and p_min < p_max:
        row |= {"segment_1_mw": (p_min + p_max) / 2, "segment_1_price": price}
        row |= {"segment_2_mw": p_max, "segment_2_price": price + 15}
    if draw.random() < 0.2:
        row |= {"start_limit_mw": draw.choice([p_min, p_max]), "stop_limit_mw": p_max}
    if draw.random() < 0.5:
        hours = draw.choice([-30, -0.5, 0.5, 30])
        row |= {"initial_hours": hours, "initial_mw": draw.choice([p_min, p_max]) * (hours > 0)}
    return unit(name, p_max, price, **row)


def _timeline(draw):
    stages = [
        stage(
            "da",
            draw.choice(["24h", "24h", "12h"]),
            "all",
            resolution=draw.choice(["1h", "1h", "2h"]),
            horizon=draw.choice(["24h", "30h"]),
        )
    ]
    step = draw.choice([5, 15, 15, 30, 60])
    if draw.random() < 0.6:
        coarser = [minutes for minutes in (5, 15, 30, 60) if minutes >= step]
        keys = {"resolution": f"{draw.choice(coarser)}min", "horizon": draw.choice(["1h", "2h"])}
        stages.append(stage("ha", "1h", draw.choice(["30min", "1h", "all"]), **keys))
    if draw.random() < 0.9:
        commits = draw.choice(["none", "none", "none", "10min"])
        stages.append(stage("rt", f"{step}min", commits, horizon=f"{step * draw.randint(1, 3)}min"))
    return stages


def _reserves(draw):
    products = {
        "reg_down": {"direction": "down", "response": "5min"},
        "spin": {"response": "10min", "ramp": draw.choice(["separate", "shared"])},
        "nsr": {"response": "30min", "providers": draw.choice(["offline", "any"])},
    }
    return {
        name: {"direction": "up", "requirement": draw.randint(5, 30), "shortage_price": 500} | keys
        for name, keys in products.items()
        if draw.random() < 0.5
    }


def _outage(draw, units, days, timeline):
    last = timeline[-1]
    return {
        "unit": draw.choice(units)["name"],
        "at": START
        + timedelta(minutes=draw.choice([1, 60]) * draw.randrange(1440) % (days * 1440)),
        "duration": draw.choice(["7min", "1h", "5h", "20h"]),
        "planned": last["name"] != "rt" or draw.random() < 0.4,
    }


def _lines(draw, buses):
    pairs = [pair for pair in ("ab", "bc", "ac") if set(pair) <= set(buses)]
    lines = [{"name": p, "from_bus": p[0], "to_bus": p[1], "reactance": 0.1} for p in pairs]
    if len(lines) == 3 and draw.random() < 0.3:
        lines[-1] |= {"kind": "dc"}
    return [line | {"limit_mw": draw.choice([40, 80, 500])} for line in lines]


def _walk(draw, days, low, high):
    values = [draw.uniform(low, high)]
    for _ in range(24 * (days + 1)):
        values.append(min(max(values[-1] + draw.gauss(0, (high - low) / 5), low), high))
    return [round(value, 1) for value in values]


def _blurred(draw, series, error):
    return {
        name: [round(value * draw.uniform(1 - error, 1 + error), 1) for value in values]
        for name, values in series.items()
    }
