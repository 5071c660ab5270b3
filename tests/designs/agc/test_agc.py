"""AGC in whole simulations. `toy.simulate` also audits each of them."""

import shutil
import subprocess
import sys
from datetime import timedelta

import h5py
import numpy as np
import pytest
import toy
from pytest import approx
from toy import DA, DA_HOURLY, START, series, stage, unit

import festivpy
from festivpy.report.build import write_report
from festivpy.simulation.scheduler import Scheduler
from festivpy.studies.preparation import prepare

FORECAST_HOURLY = [DA, stage("rt", "1h", forecast="day_ahead")]
GAS = unit("gas", 500, 30, ramp_up_mw_per_min=60, ramp_down_mw_per_min=60)


def product(direction, mw, *names, **keys):
    eligible = {"eligible": {"name": list(names)}} if names else {}
    table = {"direction": direction, "response": "5min", "requirement": mw, "shortage_price": 900}
    return table | {"offer": 1} | eligible | keys


def regulation(mw, *names):
    return {"reg_up": product("up", mw, *names), "reg_down": product("down", mw, *names)}


def simulate(folder, units, load, agc=(), timeline=FORECAST_HOURLY, **keys):
    keys.setdefault("reserves", regulation(10))
    agc = {"mode": "raw", "deadband_mw": 0, "keep_steps": True} | dict(agc)
    return toy.simulate(folder, units, load, agc=agc, timeline=timeline, **keys)


def steps(results, name="ace"):
    return results.group("agc")[name].to_numpy()


def test_hand_worked_steps_from_a_scenario(tmp_path):
    ramps = {"ramp_up_mw_per_min": 60, "ramp_down_mw_per_min": 60, "p_min_mw": 100}
    units = [unit("big", 120, 10, **ramps), unit("small", 110, 20, **ramps)]
    results = simulate(
        tmp_path,
        units,
        218,
        {"deadband_mw": 5},
        day_ahead=200,
        timeline=[DA, stage("rt", "5min", forecast="day_ahead")],
        reserves={"reg_up": product("up", 30)},
    )
    assert steps(results)[:4] == approx([-18, -6, 0, -0.375], abs=1e-3)
    assert steps(results, "power")[3] == approx([109.792, 107.833], abs=1e-3)


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    """The forecast is 18 MW too low for the first six hours, and regulation covers 10."""
    agc = {"l10_mw": 7, "bias_mw_per_hz": 80, "mileage_price": 2}
    folder = tmp_path_factory.mktemp("short")
    return simulate(folder, [GAS], [218] * 6 + [200], agc, day_ahead=200)


def test_control_performance(short):
    ace_mw = np.array([-18, -12] + [-8] * 3598 + [10, 4] + [0] * 10798)
    assert steps(short) == approx(ace_mw)
    agc, minutes_hz = short.summary()["agc"], ace_mw.reshape(-1, 10).mean(axis=1) / 80
    assert agc["aacee_mwh"] == approx(6 * 8 + (10 + 4 + 10 + 4) / 600)
    assert agc["sigma_ace_mw"] == approx(ace_mw.std(ddof=1))
    assert (agc["cps2"], agc["cps2_violations"]) == (0.75, 36)
    assert agc["cps1"] == approx(100 * (2 - np.mean(minutes_hz**2) / 0.03**2))
    assert (agc["baal"], agc["baal_longest_minutes"]) == (0.75, 360)
    assert agc["min_frequency_error_hz"] == approx(-18 / 80)
    assert agc["exhausted"] == approx(3598 / 14400)
    assert agc["mileage_by_unit_mw"] == {"gas": approx(20)}
    assert not agc["synthetic_variability"]


def test_mileage_is_paid_by_load(short):
    lines = short.summary()["settlement_lines"]
    assert lines["suppliers"]["mileage"] == lines["load"]["mileage"] == approx(2 * 20)


def test_results_reach_comparisons_and_the_report(short, tmp_path):
    assert festivpy.compare({"short": short}).loc["CPS2 (%)", "short"] == 75
    write_report({"short": short.path}, tmp_path / "report.html")
    assert "worst hour, from 2024-01-01 00:00" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "change", "check"),
    [
        ("agc/ace", 1, "agc_balance"),
        ("rt/load_deviation", 1, "agc_balance"),
        ("rt/end_deviation", 5, "agc_awards"),
        ("agc/power", 1, "agc_steps"),
    ],
)
def test_the_audit_notices_a_change(short, tmp_path, name, change, check):
    copy = shutil.copy(short.path, tmp_path)
    with h5py.File(copy, "r+") as file:
        file[name][...] += change
    with festivpy.open_results(copy) as results:
        assert check in {violation.check for violation in results.check().violations}


def test_less_regulation_leaves_more_error(tmp_path):
    def aacee_mwh(mw):
        folder, reserves = tmp_path / str(mw), regulation(mw)
        results = simulate(folder, [GAS], 218, day_ahead=200, reserves=reserves)
        return results.summary()["agc"]["aacee_mwh"]

    assert [aacee_mwh(5), aacee_mwh(15)] == approx([24 * 13, 24 * 3], abs=0.1)


def test_the_next_dispatch_starts_from_actual_output(tmp_path):
    """Regulation has taken the slow unit from 100 to 105 MW, and it ramps 60 MW in an hour."""
    slow = unit("slow", 500, 10, ramp_up_mw_per_min=1, ramp_down_mw_per_min=1, initial_mw=100)
    results = simulate(
        tmp_path,
        [slow, unit("peaker", 500, 90)],
        [105, 400],
        day_ahead=[100, 400],
        reserves={"reg_up": product("up", 5, "slow")},
        market={"joint_ramp": False},
    )
    assert series(results, "end_deviation", unit="slow")[0] == approx(5)
    assert series(results, "power", unit="slow")[:2] == approx([100, 165], abs=1e-3)


def test_a_trip_shows_at_once_and_spinning_reserve_answers(tmp_path):
    results = simulate(
        tmp_path,
        [unit("coal", 50, 10), GAS],
        200,
        reserves=regulation(10, "gas") | {"spin": product("up", 40, "gas", response="10min")},
        timeline=[DA, stage("rt", "15min")],
        outages=[{"unit": "coal", "at": START + timedelta(hours=2, minutes=7), "duration": "3h"}],
    )
    ace_mw, trip = steps(results), 1270
    assert not ace_mw[:trip].any()
    assert ace_mw[trip : trip + 10] == approx([-50, -44, -38, -32, -26, -20, -14, -8, -2, 0])
    # Whenever ACE is 0 the unit heads for its base point, and is called back a step later.
    assert ace_mw[trip + 10 : trip + 150].mean() == approx(0, abs=2)
    assert results.summary()["reliability"]["trips"] == 1


def test_a_store_regulates_until_it_is_empty(tmp_path):
    store = unit("store", 20, kind="storage", energy_mwh=4, initial_mwh=2, efficiency=0.8)
    reserves = {"reg_up": product("up", 10, "store")}
    results = simulate(tmp_path, [GAS, store], 210, day_ahead=200, reserves=reserves)
    assert steps(results)[1:121] == approx(0, abs=0.1)  # 2 MWh last twelve minutes
    assert steps(results)[122:600] == approx(-10)
    energy_mwh = series(results, "energy", unit="store")
    assert (energy_mwh + series(results, "energy_deviation", unit="store"))[0] == approx(0)


def test_wind_runs_free_unless_it_is_curtailed(tmp_path):
    wind = unit("wind", 300, kind="renewable", fuel="wind")
    results = simulate(
        tmp_path,
        [GAS, wind],
        {"system": [200] * 12 + [40], "wind": 70},
        {"mode": "none"},
        day_ahead={"system": [200] * 12 + [40], "wind": 50},
        reserves={},
    )
    assert steps(results)[:6000] == approx(20)
    assert steps(results, "power")[-600:, 1] == approx(40)


def test_actuals_of_a_few_seconds_meet_a_dispatch_on_their_means(tmp_path):
    load_mw = np.array([204, 196] * 2880)
    toy.write(tmp_path, [GAS], 200, timeline=DA_HOURLY, agc={"mode": "none"})
    rows = [f"{START + timedelta(seconds=15 * k)},{mw}" for k, mw in enumerate(load_mw)]
    (tmp_path / "actual.csv").write_text("\n".join(["time,system", *rows]))
    results = festivpy.simulate(tmp_path)
    assert steps(results) == approx(200 - load_mw)
    assert results.check().ok


def test_synthetic_variability_keeps_each_intervals_energy(tmp_path):
    wind = unit("wind", 51, kind="renewable", fuel="wind")
    agc = {"mode": "none", "variability": {"load": 0.01, "wind": 0.1, "seed": 3}}
    actual = {"system": 200, "wind": 50}
    results = simulate(tmp_path, [GAS, wind], actual, agc, timeline=[DA, stage("rt", "15min")])
    load_mw, wind_mw = steps(results, "demand"), steps(results, "power")[:, 1]
    assert load_mw.reshape(96, -1).mean(axis=1) == approx(200)
    assert wind_mw.reshape(96, -1).mean(axis=1) == approx(50)
    assert load_mw.std() == approx(2, rel=0.15)
    assert wind_mw.max() == approx(51)
    assert results.summary()["agc"]["synthetic_variability"]


def test_a_resumed_run_is_the_same(tmp_path, monkeypatch):
    """At midnight a unit is off its base point, and spinning reserve is answering a trip."""
    keys = {
        "agc": {"mode": "smoothed", "variability": {"load": 0.02}},
        "days": 2,
        "reserves": regulation(10, "gas") | {"spin": product("up", 40, "gas")},
        "outages": [{"unit": "coal", "at": START + timedelta(minutes=1435), "duration": "3h"}],
    }
    whole = simulate(tmp_path, [unit("coal", 50, 10), GAS], 200, **keys)
    simulate_day = Scheduler.simulate_day

    def first_day_only(self, start_s, state, *rest):
        if state:
            raise KeyboardInterrupt
        return simulate_day(self, start_s, state, *rest)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Scheduler, "simulate_day", first_day_only)
        festivpy.simulate(tmp_path, tmp_path / "cut.h5")
    resumed = festivpy.simulate(tmp_path, tmp_path / "cut.h5", resume=True)
    assert np.array_equal(steps(resumed), steps(whole))
    assert steps(whole, "power")[14400, 1] > 190


def test_a_partition_meets_the_same_actuals(tmp_path):
    agc = {"mode": "none", "variability": {"load": 0.02}}
    whole = simulate(tmp_path, [GAS], 200, agc, days=2)
    case = prepare(festivpy.load_scenario(tmp_path))
    alone = Scheduler(case).simulate_day(case.start_s + 86400, None).groups["agc"]
    assert np.array_equal(next(iter(alone.values.values())), steps(whole)[14400:])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"agc": {"step": "7s"}}, "agc.step: 7s must divide a minute"),
        ({"agc": {"up": "reg"}}, r"agc.up: there is no product 'reg' \(the scenario has reg_up, "),
        ({"agc": {"up": "reg_down"}}, "agc.up: the direction of 'reg_down' is down"),
        ({"agc": {"spinning": "reg_up"}}, "agc.spinning: cannot include the regulation"),
        ({"agc": {"series": "fast"}}, "agc.series: needs 'fast'"),
        ({"reserves": {}}, "agc: there is no product 'reg_up' or 'reg_down'"),
        ({"reserves": {"reg_up": product("up", 5, stages=["da"])}}, "stage rt does not buy"),
        ({"timeline": [DA]}, "agc: stage da binds 24 intervals"),
    ],
)
def test_faults_are_named(tmp_path, keys, message):
    with pytest.raises(festivpy.InputError, match=message):
        simulate(tmp_path, [GAS], 200, **keys)


def test_numba_is_loaded_only_for_agc(tmp_path):
    toy.write(tmp_path, [GAS], 200, timeline=DA_HOURLY)
    code = "import sys, festivpy; festivpy.simulate('.').check(); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, timeout=120).returncode == 0


def test_with_a_reservoir_a_demand_bid_and_losses(tmp_path):
    """The audit follows the water, the bid and the losses through every step."""
    dam = unit("dam", 60, kind="storage", charge_mw=0, energy_mwh=30, initial_mwh=28)
    mill = unit("mill", 30, kind="demand", bid_price=80, bus="b")
    results = simulate(
        tmp_path,
        [GAS, dam, mill],
        {"system": 200, "inflow:dam": 25, "mill": [30, 10] * 12},
        {"variability": {"load": 0.01}},
        timeline=DA_HOURLY,
        reserves=regulation(10, "dam"),
        buses=[{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}],
        lines=[
            {
                "name": "ab",
                "from_bus": "a",
                "to_bus": "b",
                "reactance": 0.1,
                "resistance": 0.01,
                "limit_mw": 999,
            }
        ],
        system={"path": ".", "losses": True},
    )
    assert steps(results, "power")[::600, 2] == approx([-30] + [-30, -10] * 11 + [-30])
    assert results.summary()["agc"]["mileage_by_unit_mw"]["dam"] > 100
