import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from festivpy.forecasts.resample import Grid, resample

P_MAX = np.array([[100.0]])


def finer(values, step_s=900, p_max=P_MAX):
    hours = len(values)
    target = Grid(0, step_s, hours * 3600 // step_s)
    return resample(np.array([values], dtype=float), Grid(0, 3600, hours), target, p_max)[0]


def test_coarser_steps_average():
    values = np.array([[1.0, 2, 3, 6, 10, 10, 20, 20]])
    assert resample(values, Grid(0, 900, 8), Grid(0, 3600, 2)).tolist() == [[3, 15]]


def test_hold_repeats():
    assert finer([10, 30], 1800, None).tolist() == [10, 10, 30, 30]


def test_a_steady_rise_stays_straight():
    assert finer([10, 20, 30, 40])[4:12] == pytest.approx(16.25 + 2.5 * np.arange(8))


def test_plateaus_stay_exactly_flat():
    fine = finer([0, 0, 30, 70.1, 70.1])
    assert set(fine[:8]) == {0} and set(fine[12:]) == {70.1}
    assert (np.diff(fine[7:13]) > 0).all()


def test_grids_that_do_not_nest():
    values = np.array([[30.0, 60, 90]])
    assert resample(values, Grid(0, 600, 3), Grid(0, 900, 2)).tolist() == [[40, 80]]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([0, 100]) | st.floats(0, 100), min_size=1, max_size=8))
def test_energy_and_limits_hold_in_every_interval(values):
    fine = finer(values, 300)
    assert fine.reshape(-1, 12).mean(axis=1) == pytest.approx(values, abs=1e-9)
    assert fine.min() >= 0 and fine.max() <= 100
