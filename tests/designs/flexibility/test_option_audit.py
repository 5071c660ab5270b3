"""The audit finds options that were tampered with."""

import shutil

import h5py
import pytest
from designs.flexibility.fleets import OPTIONS, fleet, simulate

import festivpy


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    return simulate(folder, fleet((10, 10, 10, 8, 6)), OPTIONS, wind=131).path


@pytest.mark.parametrize(
    ("name", "at", "mw", "rule"),
    [
        ("option_sold", (0, 3, 0, 0, 4), 7, "up options beyond the ramp"),
        ("option_sold", (0, 3, 1, 3, 4), 3, "down options exceed footroom"),
        ("option_sold", (0, 3, 0, 0, 3), 1, "sold differ from those bought"),
        ("self_hedged", (0, 3, 0, 0, 0), 5, "do not fill the tier"),
        ("option_bought", (0, 3, 0, 0, 0), 0, "the operator is not left even"),
    ],
)
def test_tampering_is_found(cube, tmp_path, name, at, mw, rule):
    copy = shutil.copy(cube, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["da"][name][at] = mw
    with festivpy.open_results(copy) as results:
        audit = results.check()
    assert not audit.ok and rule in str(audit)
