"""An event is the loss of a unit that is running, and no unit replaces itself."""

import pytest
import toy
from designs.security.grids import bus, clear, first, line, product, unit
from pytest import approx

BUSES, LINES = [bus("a", 80), bus("b", 40)], [line("ab", 100)]
FLEET = [
    unit("base", "a", 100, 10),
    unit("r1", "a", 90, 30),
    unit("r2", "a", 90, 31),
    unit("local", "b", 50, 200),
]
KEYS = {
    "reserves": {"str": product(0, ["r1", "r2"], offer=1)},
    "security": {"short_term_reserve": "str"},
}


def large(cost, **columns):
    return toy.unit("large", 400, cost, bus="b", p_min_mw=100, **columns)


def test_an_idle_unit_is_no_event(tmp_path):
    units = [*FLEET, large(500, start_cost=100_000, initial_hours=-100, initial_mw=0)]
    results = clear(tmp_path, units, BUSES, LINES, timeline=toy.DA_HOURLY, **KEYS)
    for stage in ("da", "rt"):
        assert toy.series(results, "event", stage)[0] == approx([100, 0, 0, 0, 0])
        assert toy.series(results, "lmp", stage) == approx(30)
    assert results.summary()["settlement"]["load_payments"] == approx(88_800)


def test_an_idle_unit_changes_no_commitment(tmp_path):
    """`spare` is worth running only against the loss of 400 MW."""
    spare = toy.unit("spare", 90, 40, bus="a", p_min_mw=5, no_load_cost=500)
    keys = KEYS | {"reserves": {"str": product(0, ["r1", "r2", "spare"], offer=1)}}
    units = [*FLEET, spare, large(500)]
    results = clear(tmp_path, units, BUSES, [line("ab", 1000)], **keys)
    assert first(results, "power") == approx([100, 20, 0, 0, 0, 0])


@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
def test_a_unit_is_the_event_in_the_hours_that_it_runs(tmp_path):
    units, keys = [*FLEET, large(100)], KEYS | {"timeline": [toy.DA], "load": [120, 500, 120]}
    results = clear(tmp_path, units, BUSES, [line("ab", 1000)], **keys)
    assert toy.series(results, "event").sum(axis=1)[:3] == approx([100, 400, 100])


def test_a_tripped_unit_does_not_rescue_itself(tmp_path):
    """`near` makes all 80 MW at `b` and holds 80 more. Its trip leaves only `far`'s award."""
    units = [unit("near", "b", 200, 10), unit("far", "a", 80, 50)]
    reserves = {"str": product(160, ["near", "far"], hard=True, offer=1)}
    del reserves["str"]["shortage_price"]
    keys = {"reserves": reserves, "security": {"analysis": "str"}}
    results = clear(tmp_path, units, [bus("a"), bus("b", 80)], [line("ab", 10)], **keys)
    far_mw = first(results, "reserve", unit="far")[0]
    assert far_mw >= 40
    assert first(results, "violation") == approx(far_mw - 10)
