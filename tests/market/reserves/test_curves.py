from statistics import NormalDist

import numpy as np
import pytest
import toy
from market.reserves.markets import firm, lmp, price, product, shrinking
from pytest import approx

import festivpy
from festivpy.errors import InputError
from festivpy.scenario.loading import build_case


def test_steps_by_mw_and_by_share(tmp_path):
    curve = [{"mw": 100, "price": 40}, {"share": 0.25, "price": 300}, {"price": 750}]
    needs = {"spin": product(1000, demand_curve=curve)}
    results = shrinking(tmp_path, [1001, 901, 899, 651, 649], needs)
    assert price(results, "spin")[:5] == approx([0, 40, 300, 300, 750])
    assert toy.series(results, "cost_reserve_shortage")[4] == approx(4000 + 250 * 300 + 750)


def test_a_smooth_curve_is_the_value_of_lost_load_times_its_probability(tmp_path):
    lolp = {"voll": 5000, "mu": 200, "sigma": 450, "steps": 200}
    margins_mw = [-100, 5, 205, 655, 1105, 2500]
    needs = {"spin": product(1000, lolp=lolp)}
    results = shrinking(tmp_path, [1000 + mw for mw in margins_mw], needs)
    expected = [5000 * (1 - NormalDist(200, 450).cdf(mw)) if mw > 0 else 5000 for mw in margins_mw]
    assert price(results, "spin")[:6] == approx(expected, abs=0.1)


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_histogram_gives_the_slope_of_the_expected_penalty(tmp_path, direction):
    """The errors' 97.5th percentile is 350 MW, and the bins' centres 50, 150, 250 and 350 MW."""
    edges_mw, counts = np.array([-100, 0, 100, 200, 300, 400]), [50, 22, 13, 10, 5]
    held_mw = np.array([300, 200, 100, 20])
    if direction == "down":
        edges_mw, counts = -edges_mw[::-1], counts[::-1]
    histogram = {"penalty": 1000, "cap": 300, "edges_mw": edges_mw.tolist(), "counts": counts}
    needs = {"ramp": product(350, histogram=histogram, direction=direction)}
    units = [firm("unit", 10_000, 50, p_min_mw=5000)]
    spare_mw = held_mw if direction == "up" else 5000 - held_mw
    results = shrinking(tmp_path, spare_mw.tolist(), needs, units=units)
    assert price(results, "ramp")[:4] == approx([50, 150, 280, 300])


def test_flexible_ramp_holds_back_a_fast_unit(tmp_path):
    """The slow unit moves 10 MW in ten minutes, so the cheap one keeps 20 MW free."""
    units = [firm("fast", 100, 10), firm("slow", 200, 13, ramp_mw_per_min=1)]
    needs = {"ramp_up": {"requirement": 30}, "ramp_down": {"requirement": 200}}
    results = toy.simulate(tmp_path, units, 150, reserves=needs, market={"scarcity": "miso"})
    # A MW moved to the slow unit costs $3, and also $5 of ramp down: more than ramp up is worth.
    assert toy.series(results, "power", unit="fast") == approx(100)
    needs["ramp_down"]["requirement"] = 30
    results = toy.simulate(tmp_path, units, 150, reserves=needs, market={"scarcity": "miso"})
    assert toy.series(results, "power", unit="fast") == approx(80)
    assert (price(results, "ramp_up")[0], lmp(results)[0]) == approx((3, 13))


def ramp_case(tmp_path, start_day, later_noise=1.0):
    """Load is a flat forecast plus white noise of 10 MW, so its moves have a deviation of 14.1."""
    noise = np.random.default_rng(0).normal(0, 10, 31 * 288)
    noise[30 * 288 - 144 :] *= later_noise  # what follows the day-ahead issue time
    folder = toy.write(
        tmp_path,
        [firm("gas", 5000)],
        (1000 + noise).tolist(),
        day_ahead=1000,
        days=30,
        step_min=5,
        timeline="da-rt",
        market={"scarcity": "caiso"},
        reserves={name: {"requirement": "ramp"} for name in ("ramp_up", "ramp_down")},
    )
    return build_case(festivpy.load_scenario(folder, start=f"2024-01-{start_day:02}", days=1))


def test_ramp_is_sized_and_priced_from_past_errors_alone(tmp_path):
    case, changed = (ramp_case(tmp_path / str(k), 31, k) for k in (1, 5))
    required_mw, changed_mw = (
        np.array([c.feeds["rt"].conditions(c.start_s + h * 3600).requirement_mw for h in range(24)])
        for c in (case, changed)
    )
    moves = NormalDist(0, 200**0.5)
    assert required_mw.mean(axis=(0, 2)) == approx(moves.inv_cdf(0.975), rel=0.05)
    assert (required_mw == changed_mw).all()
    assert case.reserves.requirements == changed.reserves.requirements
    *steps, last = case.reserves.requirements[0].curve
    assert (steps[0].price, last.price) == (approx(25, abs=5), 247)
    to_cap_mw = moves.inv_cdf(0.975) - moves.inv_cdf(1 - 0.247)
    assert sum(step.width_mw for step in steps) == approx(to_cap_mw, rel=0.1)


def test_ramp_sizing_needs_history(tmp_path):
    with pytest.raises(InputError, match=r"ramp_up.*start later"):
        ramp_case(tmp_path, 3)
