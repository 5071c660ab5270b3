"""Each test spoils a cube's prices or awards in one way, and the right rule must notice."""

import shutil

import h5py
import pytest
import toy
from market.reserves.markets import firm, product

import festivpy

SLOW, CURVED, WIND = range(3)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """`curved` is marginal in its first segment, then at its breakpoint; then wind is curtailed."""
    curve = {"segment_1_mw": 50, "segment_1_price": 30, "segment_2_mw": 99, "segment_2_price": 40}
    units = [
        firm("slow", 200, 35, p_min_mw=20, ramp_mw_per_min=1),
        firm("curved", 99, 30, **curve),
        toy.unit("wind", 100, 2, kind="renewable"),
    ]
    reserves = {
        name: product(4, shortage_price=900, price_cap=800, eligible={"name": "slow"}, offer=1)
        for name in ("spin", "other")
    }
    folder, series = (
        tmp_path_factory.mktemp("prices"),
        {"system": [43, 91.5, 60], "wind": [0, 0, 90]},
    )
    toy.simulate(folder, units, series, reserves=reserves, market={"price_cap": 500}).close()
    return folder / "run.h5"


def broken_rules(sound, folder, change):
    with h5py.File(path := shutil.copy(sound, folder), "r+") as cube:
        change(cube)
    with festivpy.open_results(path) as results:
        return {(found.rule, found.name) for found in results.check().violations}


def set_price(step, dollars):
    def change(cube):
        cube["da/lmp"][0, step] = cube["da/lmp_energy"][0, step] = dollars

    return change


@pytest.mark.parametrize(
    ("step", "dollars", "units"),
    [(0, 30.1, {"curved"}), (1, 39, {"slow"}), (1, 41, {"slow", "curved"}), (2, 0, {"wind"})],
)
def test_a_marginal_unit_sees_its_offer(sound, tmp_path, step, dollars, units):
    rule = "a unit inside its limits has a price other than its offer ($/MWh)"
    assert broken_rules(sound, tmp_path, set_price(step, dollars)) == {(rule, u) for u in units}


def test_price_cap(sound, tmp_path):
    assert ("price above the cap ($/MWh)", "a") in broken_rules(sound, tmp_path, set_price(0, 501))


def test_reserve_price_cap(sound, tmp_path):
    def change(cube):
        cube["da/reserve_price"][0, 0, 0] = 801

    rule = "reserve price above its cap ($/MWh)"
    assert broken_rules(sound, tmp_path, change) == {(rule, "spin in system")}


@pytest.mark.parametrize("in_force", [True, False])
def test_joint_ramp(sound, tmp_path, in_force):
    def change(cube):
        cube["da/reserve"][0, 0, 0, SLOW] = 7
        if not in_force:  # as in a cube from before the rule
            del cube["system/joint_ramp"]

    found = broken_rules(sound, tmp_path, change)
    assert (("up awards together exceed the ramp (MW)", "slow") in found) == in_force
