"""The compiled loop against hand-worked steps and against the plain one."""

import numpy as np
import pytest
from designs.agc import reference
from pytest import approx

from festivpy.designs.agc.control import loop
from festivpy.designs.agc.control.interval import Interval, Position
from festivpy.designs.agc.data import ControlLaw

RAW, SMOOTHED = ControlLaw(6, 1.0, 0.0, 30, 5.0), ControlLaw(6, 1.0, 2.0, 30, 5.0)


def two_units():
    """At 100 MW and 60 MW/min, with awards of 20 and 10, against 218 MW."""
    each, awards = np.ones(2), np.array([20.0, 10.0])
    interval = Interval(
        base_mw=np.full((51, 2), 100.0),
        ceiling_mw=np.full((51, 2), 200.0),
        floor_mw=0 * each,
        demand_mw=np.full(50, 218.0),
        up_mw=awards,
        down_mw=awards,
        spinning_mw=0 * each,
        after_trip=np.zeros(50, dtype=bool),
        rise_mw=6 * each,
        fall_mw=6 * each,
        trip_step=np.full(2, 50),
        capacity_mwh=np.inf * each,
        efficiency=each,
        inflow_mw=0 * each,
    )
    return interval, Position(100 * each, 0 * each, 0 * each, np.zeros(0))


@pytest.mark.parametrize("control", [loop.control, reference.control])
def test_hand_worked_steps(control):
    raw = control(RAW, *two_units())
    outputs_mw = [[100, 100], [106, 106], [110, 108], [109.792, 107.833]]
    assert raw.output_mw[:4] == approx(np.array(outputs_mw), abs=1e-3)
    assert raw.ace_mw[:4] == approx([-18, -6, 0, -0.375])
    assert control(SMOOTHED, *two_units()).ace_mw[:4] == approx([-18, -6, 4, 10])


def random_interval(seed, units=9, steps=50):
    rng = np.random.default_rng(seed)

    def some(most):
        return rng.uniform(0, most, units) * (rng.random(units) < 0.6)

    is_store, ramp_mw = np.arange(units) < 3, rng.uniform(0.1, 3, units)
    first_mw = np.where(is_store, rng.uniform(-20, 20, units), rng.uniform(60, 100, units))
    base_mw = np.linspace(first_mw, first_mw + rng.uniform(-4, 4, units), steps + 1)
    capacity_mwh = np.where(is_store, rng.uniform(0.1, 1, units), np.inf)
    interval = Interval(
        base_mw=base_mw,
        ceiling_mw=base_mw.clip(0) + rng.uniform(0, 30, units),
        floor_mw=np.where(is_store, -30.0, 50.0),
        demand_mw=base_mw[:-1].sum(axis=1) + rng.normal(0, 8, steps).cumsum(),
        up_mw=some(10),
        down_mw=some(10),
        spinning_mw=some(20),
        after_trip=np.arange(steps) > rng.integers(2 * steps),
        rise_mw=ramp_mw,
        fall_mw=ramp_mw * 1.5,
        trip_step=rng.integers(12 * steps, size=units),
        capacity_mwh=capacity_mwh,
        efficiency=np.full(units, 0.8),
        inflow_mw=some(5) * is_store,
    )
    energy_mwh = np.where(is_store, capacity_mwh / 2, 0.0)
    return interval, Position(first_mw, energy_mwh, some(2), rng.normal(0, 5, seed % 31))


@pytest.mark.parametrize("law", [RAW, SMOOTHED])
def test_the_compiled_loop_is_the_plain_one(law):
    for seed in range(25):
        interval, start = random_interval(seed)
        found, expected = (
            loop.control(law, interval, start),
            reference.control(law, interval, start),
        )
        for got, wanted in zip(
            [*found[:4], *found.end], [*expected[:4], *expected.end], strict=True
        ):
            np.testing.assert_allclose(got, wanted, atol=1e-7, err_msg=f"seed {seed}")


def test_energy_balances_in_every_step_and_units_end_within_their_awards():
    for seed in range(50):
        interval, start = random_interval(seed)
        interval = interval._replace(inflow_mw=0 * interval.inflow_mw)
        output_mw, ace_mw, _, _, end = loop.control(SMOOTHED, interval, start)
        assert output_mw.sum(axis=1) == approx(interval.demand_mw + ace_mw)
        gained_mwh = (0.8 * (-output_mw).clip(0) - output_mw.clip(0)).sum(axis=0) / 600
        assert (end.energy_mwh - start.energy_mwh)[:3] == approx(gained_mwh[:3])
        thermal = np.isinf(interval.capacity_mwh) & (interval.trip_step >= 50)
        rise_mw, off_mw = np.diff(output_mw, axis=0), end.output_mw - interval.base_mw[-1]
        for excess_mw in (
            rise_mw.max(axis=0) - interval.rise_mw,
            -rise_mw.min(axis=0) - interval.fall_mw,
            off_mw - interval.up_mw - interval.spinning_mw,
            -off_mw - interval.down_mw,
        ):
            assert excess_mw[thermal].max() < 1e-9
