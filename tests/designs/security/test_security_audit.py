"""The audit notices a cube whose security results were changed."""

import shutil

import h5py
import pytest
from designs.security.test_random_grids import cleared, random_grid

import festivpy


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return cleared(tmp_path_factory.mktemp("cube"), random_grid(2), "nodal", "worst").path


@pytest.mark.parametrize(
    ("variable", "change", "check"),
    [
        ("contingency_overload", 1, "security"),
        ("regulation_overload", 1, "security"),
        ("contingency_reserve_overload", 1, "security"),
        ("short_term_reserve_overload", 1, "security"),
        ("cost_security", 10, "security"),
        ("cost_security", 10, "penalties"),
        ("zonal_share", 500, "deployment"),
        ("short_term_deployment", 500, "deployment"),
        ("short_term_imbalance", 1, "deployment"),
        ("lmp_congestion_regulation", 1, "security_prices"),
        ("short_term_price", 1, "security_prices"),
        ("deliverability_price", -5000, "security_prices"),
    ],
)
def test_changed_variable(cube, tmp_path, variable, change, check):
    copy = shutil.copy(cube, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["da"][variable][...] += change
    with festivpy.open_results(copy) as results:
        assert check in {violation.check for violation in results.check().violations}
