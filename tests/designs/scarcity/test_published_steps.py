"""Every step of every preset, from both sides of each breakpoint, through a cleared market.

The figures are those of Mehrtash, Hobbs and Ela, tables 1 to 5. SPP's widths for regulation and its
middle steps are this project's assumptions.
"""

from itertools import accumulate, pairwise

import pytest
import toy
from market.reserves.markets import firm, lmp, price
from pytest import approx

NEED_MW = 1000
# (MW short from which it applies, $/MWh)
NYISO_REGULATION = [(0, 25), (25, 525), (80, 775)]
NYISO_THIRTY = [(0, 40), (200, 100), (325, 175), (380, 225), (435, 300), (490, 375), (545, 500)]
SPP_REGULATION = [(0, 169), (50, 313), (100, 456), (150, 600)]
SPP_RAMP = [(0, 20), (50, 40), (100, 60), (150, 80), (250, 100), (400, 120)]  # sixths of 120
STEPS = {
    "miso": {
        "reg_up": [(0, 100)],
        "reg_down": [(0, 100)],
        "spin": [(0, 65), (100, 98)],
        "non_spin": [(0, 1100), (110, 2100), (960, 3400)],
        "thirty_min": [(0, 100)],
        "ramp_up": [(0, 5)],
        "ramp_down": [(0, 5)],
    },
    "spp": {
        "reg_up": SPP_REGULATION,
        "reg_down": SPP_REGULATION,
        "spin": [(0, 200)],
        "non_spin": [(0, 275), (100, 550), (200, 1100)],
        "ramp_up": SPP_RAMP,
        "ramp_down": SPP_RAMP,
    },
    "caiso": {
        "reg_up": [(0, 200)],
        "reg_down": [(0, 500), (32, 600), (84, 700)],
        "spin": [(0, 100)],
        "non_spin": [(0, 500), (70, 600), (210, 700)],
    },
    "nyiso": {
        "reg_up": NYISO_REGULATION,
        "reg_down": NYISO_REGULATION,
        "spin": [(0, 775)],
        "non_spin": [(0, 750)],
        "thirty_min": [*NYISO_THIRTY, (600, 625), (655, 750)],
    },
    "pjm": {"spin": [(0, 300), (190, 850)], "non_spin": [(0, 300), (190, 850)]},
    "iso-ne": {
        "reg_up": [(0, 100)],
        "reg_down": [(0, 100)],
        "spin": [(0, 50)],
        "non_spin": [(0, 1500)],
        "thirty_min": [(0, 250), (100, 1000)],
    },
}
CASCADES = {
    "miso": ["reg_up", "spin", "non_spin"],
    "spp": ["reg_up", "spin", "non_spin"],
    "caiso": ["reg_up", "spin", "non_spin"],
    "nyiso": ["reg_up", "spin", "non_spin", "thirty_min"],
    "pjm": ["spin", "non_spin"],
    "iso-ne": ["reg_up", "spin", "non_spin", "thirty_min"],
}
RESTING = {"min_down_h": 48, "initial_mw": 0, "initial_hours": -1}
# SPP prices ramp from it: ($600 over 2 h + $100/h) / 10 MW + $80 is $120/MWh.
QUICK = toy.unit("quick", 20, 80, p_min_mw=10, start_cost=600, no_load_cost=100, min_up_h=2)


def clear(folder, iso, room_mw, needs, units=(), **keys):
    """Each product has a provider of its own, with that much room hour by hour. Energy is free."""
    reserves = {name: {"eligible": {"name": f"for_{name}"}} | need for name, need in needs.items()}
    series = {"system": 10_000} | {f"for_{name}": mw for name, mw in room_mw.items()}
    providers = [toy.unit(f"for_{name}", NEED_MW, kind="renewable") for name in needs]
    fleet = [toy.unit("base", 20_000, kind="renewable"), *providers, *units]
    keys |= {"reserves": reserves, "market": {"scarcity": iso, "sliver_mw": 0}}
    return toy.simulate(folder, fleet, series | {"base": 20_000}, **keys)


def probes(steps):
    """(MW short, price) just inside both ends of each step."""
    ends = pairwise([*(mw for mw, _ in steps), NEED_MW])
    return [
        (mw, dollars)
        for (first, last), (_, dollars) in zip(ends, steps, strict=True)
        for mw in (first + 0.5, last - 0.5)
    ]


@pytest.mark.parametrize("iso", STEPS)
def test_each_step(tmp_path, iso):
    points = {name: probes(steps) for name, steps in STEPS[iso].items()}
    room_mw = {name: [NEED_MW - mw for mw, _ in own] for name, own in points.items()}
    needs = {name: {"requirement": NEED_MW, "counts_toward": ""} for name in points}
    results = clear(tmp_path, iso, room_mw, needs, [QUICK | RESTING])
    for name, own in points.items():
        assert price(results, name)[: len(own)] == approx([dollars for _, dollars in own]), name


@pytest.mark.parametrize("iso", STEPS)
def test_with_nothing_held_prices_add_up_along_the_cascade(tmp_path, iso):
    needs = {name: {"requirement": NEED_MW} for name in STEPS[iso]}
    results = clear(tmp_path, iso, dict.fromkeys(needs, 1), needs, [QUICK | RESTING])
    for name in needs:
        served = CASCADES[iso][CASCADES[iso].index(name) :] if name in CASCADES[iso] else [name]
        assert price(results, name) == approx(sum(STEPS[iso][n][-1][1] for n in served)), name


@pytest.mark.parametrize(
    ("iso", "name", "by_zone"),
    [
        ("nyiso", "spin", [775, 40, 40, 25]),
        ("nyiso", "non_spin", [750, 775, 40, 25]),
        ("iso-ne", "thirty_min", [1000, 250, 250, 250]),
    ],
)
def test_regional_prices(tmp_path, iso, name, by_zone):
    zones = dict.fromkeys(["system", "east", "seny", "nyc"], NEED_MW)
    keys = {
        "buses": [{"name": "a", "load_mw": 1}, *({"name": bus} for bus in "bcd")],
        "zones": {"east": ["a", "b", "c"], "seny": ["a", "b"], "nyc": ["a"]},
    }
    results = clear(tmp_path, iso, {name: 500}, {name: {"zones": zones}}, **keys)
    assert [price(results, name, zone)[0] for zone in zones] == approx(list(accumulate(by_zone)))


def test_spp_pays_at_least_ten_dollars_for_ramp_up(tmp_path):
    needs = {name: {"requirement": NEED_MW} for name in ("ramp_up", "ramp_down")}
    cheap = toy.unit("quick", 20, 30, p_min_mw=10, **RESTING)
    results = clear(tmp_path, "spp", dict.fromkeys(needs, (990, 100)), needs, [cheap])
    assert price(results, "ramp_up")[:2] == approx([10, 30])
    assert price(results, "ramp_down")[:2] == approx([5, 30])


def test_caiso_buys_ramp_in_real_time_at_up_to_247(tmp_path):
    needs = {name: {"requirement": NEED_MW} for name in ("ramp_up", "ramp_down")}
    room_mw = dict.fromkeys(needs, (999.5, 1))
    results = clear(tmp_path, "caiso", room_mw, needs, timeline=toy.DA_HOURLY)
    for name in needs:
        assert price(results, name, stage="da") == approx(0)
        # The last MW covers a move that comes about 2.5% of the time, at a penalty of $1,000.
        assert price(results, name)[0] == approx(25)
        assert price(results, name)[1] == approx(247)


@pytest.mark.parametrize(("other", "short_mw"), [("reg_up", 30), ("spin", 0), ("non_spin", 0)])
def test_miso_s_thirty_minute_product_shares_with_contingency_reserve(tmp_path, other, short_mw):
    reserves = {other: {"requirement": 30}, "thirty_min": {"requirement": 50}}
    keys = {"reserves": reserves, "market": {"scarcity": "miso"}}
    results = toy.simulate(tmp_path, [firm("unit", 150, 50)], 100, **keys)
    assert toy.series(results, "shortage")[0].sum() == approx(short_mw)


def test_miso_raises_the_middle_step_by_the_share_of_larger_units(tmp_path):
    """Three of the four units of 100 MW or more are larger than the 500 MW held."""
    units = [firm(f"g{k}", mw, 50) for k, mw in enumerate([99, 100, 600, 700, 800])]
    needs = {"non_spin": {"requirement": NEED_MW}}
    results = clear(tmp_path, "miso", {"non_spin": 500}, needs, units)
    assert price(results, "non_spin") == approx(3500 * 3 / 4)


def test_iso_ne_s_penalties_are_for_real_time(tmp_path):
    reserves = {name: {"requirement": 200} for name in ("spin", "non_spin", "thirty_min")}
    keys = {"reserves": reserves, "market": {"scarcity": "iso-ne"}, "timeline": toy.DA_HOURLY}
    results = toy.simulate(tmp_path, [firm("unit", 1000, 1000)], [450, 550, 900], **keys)
    assert toy.series(results, "lmp", "da") == approx(1000)
    assert lmp(results)[:3] == approx([1250, 2000, 3550])


def test_ercot_holds_its_reserve_in_real_time_and_prices_no_shortage(tmp_path):
    spin = {"requirement": 20, "eligible": {"name": "cheap"}}
    market = {"scarcity": "ercot", "ordc": {"mu": 0, "sigma": 1, "minimum": 0}}
    keys = {"reserves": {"spin": spin}, "market": market, "timeline": toy.DA_HOURLY}
    units = [firm("cheap", 100, 20), firm("costly", 100, 90)]
    results = toy.simulate(tmp_path, units, [95, 190], **keys)
    assert toy.series(results, "power")[:2].ravel() == approx([80, 15, 90, 100])
    for stage in ("da", "rt"):
        assert toy.series(results, "lmp", stage) == approx(90)
        assert toy.series(results, "cost_reserve_shortage", stage)[1] == approx(10 * 5000)


def test_a_scenario_s_own_penalty_sets_prices_under_any_preset(tmp_path):
    reserves = {"spin": {"requirement": 20, "shortage_price": 70}}
    keys = {"reserves": reserves, "market": {"scarcity": "iso-ne"}, "timeline": toy.DA_HOURLY}
    results = toy.simulate(tmp_path, [firm("unit", 100, 30)], 90, **keys)
    assert toy.series(results, "lmp", "da") == approx(100)


def test_response_times_and_providers(tmp_path):
    """An online unit ramps 1 MW/min. One that is off reaches 7 MW in ten minutes."""
    needs = {name: {"requirement": NEED_MW, "counts_toward": ""} for name in STEPS["miso"]}
    idle = toy.unit("idle", 7, 50, p_min_mw=7, start_time_min=10, no_load_cost=10**6)
    keys = {"reserves": needs, "market": {"scarcity": "miso", "joint_ramp": False}}
    results = toy.simulate(tmp_path, [firm("slow", 500, 5, ramp_mw_per_min=1), idle], 200, **keys)
    held_mw = results.binding("da").reserve.isel(time=5).sum("unit").to_series().to_dict()
    expected = {"reg_up": 5, "reg_down": 5, "spin": 10, "non_spin": 17, "thirty_min": 37}
    assert held_mw == approx(expected | {"ramp_up": 10, "ramp_down": 10})
