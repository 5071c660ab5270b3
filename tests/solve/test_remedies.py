"""A linear program on which HiGHS gives no answer is tried in other ways, and then reported."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from festivpy.errors import SolveError
from festivpy.solve.backend import Allowance, Bounds, highs


def solve_after(failures, monkeypatch):
    """The least x + 2y with x + y = 3 and x ≤ 2, where HiGHS does nothing the first few times."""
    run, calls = highs._run, iter(range(10))
    monkeypatch.setattr(highs, "_run", lambda lp: next(calls) < failures or run(lp))
    backend = highs.Highs()
    backend.load(np.array([1.0, 2.0]), sparse.csr_array([[1.0, 1.0]]))
    bounds = Bounds(np.zeros(2), np.array([2.0, 9.0]), np.array([3.0]), np.array([3.0]))
    return backend.solve(bounds, Allowance(60.0, 1e9), np.inf), backend.duals(), backend.work


@pytest.mark.parametrize("failures", [1, 2])
def test_a_remedy_finds_the_optimum_and_its_price(failures, monkeypatch):
    x, duals, _ = solve_after(failures, monkeypatch)
    assert (x, duals) == (approx([2, 1]), approx([2]))


def test_when_none_helps_the_failure_is_reported(monkeypatch):
    with pytest.raises(SolveError, match="HiGHS stopped with"):
        solve_after(3, monkeypatch)


@pytest.mark.parametrize(("error", "accepted"), [(3e-5, True), (1e-2, False)])
def test_an_optimum_that_barely_misses_the_tolerance_stands(error, accepted):
    backend = highs.Highs()
    info = {"max_primal_infeasibility": error, "max_dual_infeasibility": 0, "basis_validity": 1}
    backend._lp = SimpleNamespace(
        getModelStatus=lambda: highs.Status.kUnknown, getInfo=lambda: SimpleNamespace(**info)
    )
    assert (backend._status() == highs.Status.kOptimal) == accepted


def test_a_failed_solve_counts_no_iterations(monkeypatch):
    """HiGHS then reports a warning and any number, which would use up the search's effort."""
    asked = highs.highspy.Highs.getInfoValue

    def any_number(lp, name):
        status, value = asked(lp, name)
        return status, value if status == highs.highspy.HighsStatus.kOk else 10**9

    monkeypatch.setattr(highs.highspy.Highs, "getInfoValue", any_number)
    *_, work = solve_after(1, monkeypatch)
    assert work < 1e6
