"""Marginal losses against Li and Bo's five-bus system and by hand. Each run is also audited."""

import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest
import toy
from pytest import approx
from toy import DA, DA_HOURLY, series, stage, unit

import festivpy
from festivpy.report.build import write_report
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare

LOSSES = {"path": ".", "losses": True}
REACTANCES = {"ab": 0.0281, "ad": 0.0304, "ae": 0.0064, "bc": 0.0108, "cd": 0.0297, "de": 0.0297}
OFFERS = [("a", 110, 14), ("a", 100, 15), ("c", 520, 30), ("d", 200, 35), ("e", 600, 10)]


def line(name, reactance, resistance, limit_mw=9999, **columns):
    ends = {"name": name, "from_bus": name[0], "to_bus": name[1]}
    return ends | {"reactance": reactance, "resistance": resistance, "limit_mw": limit_mw} | columns


def five_bus(folder, load_mw=300, **keys):
    """The load weights make bus d the reference, and the series put load at b, c and d."""
    return toy.simulate(
        folder,
        [unit(f"g{price}", mw, price, bus=bus) for bus, mw, price in OFFERS],
        dict.fromkeys("bcd", load_mw),
        buses=[{"name": name, "load_mw": int(name == "d")} for name in "abcde"],
        lines=[line(k, x, x / 10, 240 if k == "de" else 9999) for k, x in REACTANCES.items()],
        **{"timeline": DA_HOURLY, "system": LOSSES} | keys,
    )


def two_bus(folder, units=(), load_mw=100, resistance=0.05, **keys):
    return toy.simulate(
        folder,
        [unit("far", 500, 20), *units],
        load_mw,
        buses=[{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}],
        lines=[line("ab", 0.1, resistance)],
        **{"timeline": DA_HOURLY, "system": LOSSES} | keys,
    )


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    return five_bus(tmp_path_factory.mktemp("five"))


@pytest.mark.parametrize("name", ["da", "rt"])
def test_li_and_bo_five_bus(published, name):
    """Their balance buys 8.87 MW, a little more than the 8.859 that their own flows lose."""
    assert series(published, "losses", name) == approx(8.859, abs=0.001)
    for lmp in series(published, "lmp", name):
        assert lmp == approx([15.86, 24.30, 27.32, 35, 10], abs=0.01)


def test_two_buses_by_hand(tmp_path):
    """Half the loss is load at b, so the flow solves F = 100 + 0.0005·F²/2."""
    results, flow_mw = two_bus(tmp_path), (1 - 0.9**0.5) / 0.0005
    loss_mw, price = 0.0005 * flow_mw**2, 20 / (1 - 0.001 * flow_mw)
    assert series(results, "power", unit="far") == approx(100 + loss_mw, abs=1e-3)
    assert series(results, "lmp")[0] == approx([20, price], abs=5e-3)
    assert series(results, "lmp_loss")[0] == approx([20 - price, 0], abs=5e-3)
    summary = results.summary()
    assert summary["energy_mwh"]["losses"] == approx(24 * loss_mw, rel=1e-4)
    assert summary["settlement"]["congestion_rent"] == approx(0, abs=1e-6)
    surplus = 24 * (100 * price - 20 * (100 + loss_mw))
    assert summary["settlement"]["loss_surplus"] == approx(surplus, rel=5e-3)


def test_losses_change_the_merit_order(tmp_path):
    """The far unit's $20 is $21 at the load once the flow reaches 48 MW."""
    results = two_bus(tmp_path, [unit("near", 30, 21, bus="b")])
    assert series(results, "power", unit="near") == approx(30)


def test_linear_losses_stay_close_as_load_moves(tmp_path):
    load_mw = 200 + 120 * np.sin(np.arange(24) / 3)
    timeline = [DA, stage("ha", "6h", "all", resolution="1h"), stage("rt", "1h", horizon="2h")]
    results = five_bus(tmp_path, load_mw, timeline=timeline)
    per_mw = np.array(list(REACTANCES.values())) / 1000
    for name in results.stages:
        true_mw = series(results, "flow", name) ** 2 @ per_mw
        assert series(results, "losses", name) == approx(true_mw, rel=0.01)


def test_each_island_bears_its_own_losses(tmp_path):
    results = toy.simulate(
        tmp_path,
        [unit("west", 500, 20), unit("east", 500, 30, bus="c")],
        200,
        buses=[{"name": name, "load_mw": int(name in "bd")} for name in "abcd"],
        lines=[line("ab", 0.1, 0.05), line("cd", 0.1, 0)],
        system=LOSSES,
    )
    assert series(results, "power")[0] == approx([105.267, 100], abs=2e-3)


def test_a_lossy_link_counts_without_the_key(tmp_path):
    buses = [{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}]
    toy.write(tmp_path, [unit("far", 500, 20)], 98, buses=buses, lines=[line("ab", 0.1, 0)])
    case = prepare(festivpy.load_scenario(tmp_path))
    link = replace(case.system.lines[0], dc=True, min_flow_mw=0, loss_share=0.02)
    case = replace(case, system=replace(case.system, lines=(link,)))
    simulate_cases({tmp_path / "run.h5": case})
    with festivpy.open_results(tmp_path / "run.h5") as results:
        assert results.summary()["energy_mwh"]["losses"] == approx(24 * 2)


def test_resistance_on_another_base(tmp_path):
    results = two_bus(tmp_path, resistance=0.5, system=LOSSES | {"base_mva": 1000})
    assert series(results, "losses") == approx(5.267, abs=1e-3)


def test_with_other_rules(tmp_path):
    """The audit works out prices, flows and money for itself."""
    market = {"pricing": "convex_hull", "price_cap": 33}
    results = five_bus(tmp_path, market=market, security={"contingencies": "ab"})
    assert series(results, "losses").min() > 1


def test_agc_counts_losses(tmp_path):
    results = two_bus(tmp_path, agc={"mode": "none"})
    assert results.summary()["agc"]["max_abs_ace_mw"] == approx(0, abs=1e-3)


def test_off_by_default(tmp_path):
    results = two_bus(tmp_path, system={"path": "."})
    assert series(results, "power", unit="far") == approx(100)
    assert "lmp_loss" not in results.binding("rt")


def test_the_report_has_a_section(published, tmp_path):
    write_report({"five": published.path}, tmp_path / "report.html")
    assert "The lines lost 212.6" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("losses", "losses"),
        ("loss_load", "balance"),
        ("lmp_loss", "loss_prices"),
        ("lmp_loss", "prices"),
    ],
)
def test_the_audit_notices_a_change(published, tmp_path, name, check):
    copy = shutil.copy(published.path, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["rt"][name][...] += 0.1
    with festivpy.open_results(copy) as results:
        assert check in {violation.check for violation in results.check().violations}


def test_faults_are_named(tmp_path):
    with pytest.raises(festivpy.InputError, match=r"system\.losses: no AC line has a `resistance`"):
        two_bus(tmp_path, resistance=0)
    with pytest.raises(festivpy.InputError, match="cannot drop 'flow'"):
        two_bus(tmp_path, output={"drop": ["flow"]})
