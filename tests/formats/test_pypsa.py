"""PyPSA networks, written here as PyPSA exports them. The answers are worked by hand."""

from math import radians

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from formats.outcomes import first, total
from pytest import approx

import festivpy
from festivpy.errors import InputError, InputWarning
from festivpy.formats import read_dataset

pytestmark = pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
HOURS = pd.date_range("2011-03-01", periods=24, freq="h")
HALVES = np.repeat([1.0, 0.0], 12)
COAL = {"name": "coal", "bus": "a", "p_nom": 200, "marginal_cost": 10}
GAS = {"name": "gas", "bus": "b", "p_nom": 200, "marginal_cost": 50}
LINE = {"name": "1", "bus0": "a", "bus1": "b", "x": 10, "s_nom": 500}
NETWORK = {
    "buses": [{"name": "a", "v_nom": 100, "x": 9.5, "y": 52}, {"name": "b", "v_nom": 100}],
    "loads": [{"name": "town", "bus": "b", "p_set": 100}],
    "generators": [COAL, GAS],
    "lines": [LINE],
}


@pytest.fixture(params=["folder", "netcdf"])
def export(request, tmp_path):
    """Takes lists of rows by component, and series under keys such as `loads__p_set`."""

    def write(times=HOURS, **tables):
        data = xr.Dataset({"snapshots_snapshot": ("snapshots", times)})
        data = data.assign_coords(snapshots=range(len(times)))
        pd.DataFrame({"snapshot": times}).to_csv(tmp_path / "snapshots.csv")
        for key, rows in (NETWORK | tables).items():
            kind, _, attribute = key.partition("__")
            if attribute:
                frame, name = pd.DataFrame(rows), f"{kind}_t_{attribute}"
                frame.to_csv(tmp_path / f"{kind}-{attribute}.csv")
                data[name] = ("snapshots", f"{name}_i"), frame.to_numpy()
                data.coords[f"{name}_i"] = list(frame.columns)
            elif rows:
                frame = pd.DataFrame(rows).set_index("name")
                frame.to_csv(tmp_path / f"{kind}.csv")
                data.coords[f"{kind}_i"] = list(frame.index)
                for column, cells in frame.items():
                    is_text = pd.api.types.is_string_dtype(cells.dropna())
                    values = list(cells.fillna("")) if is_text else cells.astype(float).to_numpy()
                    data[f"{kind}_{column}"] = f"{kind}_i", values
        if request.param == "folder":
            return tmp_path
        data.to_netcdf(tmp_path / "network.nc", engine="h5netcdf")
        return tmp_path / "network.nc"

    return write


def run(path):
    results = festivpy.simulate(festivpy.load_scenario(path, overrides={"solver.gap": 0}))
    assert results.check().ok
    return results


def test_series_of_load_availability_cost_and_limits(export):
    wind = {"name": "wind", "bus": "b", "p_nom": 80, "carrier": "Wind"}
    path = export(
        generators=[COAL, GAS, wind],
        loads__p_set={"town": 100 + 20 * HALVES},
        generators__p_max_pu={"wind": HALVES / 2},
        generators__marginal_cost={"gas": 50 + 10 * HALVES},
        lines__s_max_pu={"1": 0.1 + 0.02 * HALVES},
    )
    assert total(run(path)) == approx(12 * (60 * 10 + 20 * 60) + 12 * (50 * 10 + 50 * 50))


def test_impedances_types_and_a_phase_shift(export):
    typed = LINE | {"name": "2", "type": "Al/St 240/40 4-bundle 380.0", "length": 100}
    shifter = {"name": "1", "bus0": "a", "bus1": "b", "x": 0.2, "s_nom": 200, "phase_shift": 2}
    path = export(lines=[LINE, typed | {"num_parallel": 2}], transformers=[shifter])
    system = read_dataset(path).system
    reactances = {line.name: line.reactance for line in system.lines}
    assert reactances == approx({"1": 0.1, "2": 0.123, "transformer 1": 0.1})
    assert (system.buses[0].latitude, system.buses[1].latitude) == (52, None)
    flow_mw = first(run(path), "flow")
    assert flow_mw[0] - flow_mw[2] == approx(100 * radians(2) / 0.1)


def test_a_committable_unit_in_steps_of_three_hours(export):
    coal = COAL | {"committable": True, "p_min_pu": 0.4, "up_time_before": 0, "min_down_time": 3}
    coal |= {"down_time_before": 1, "start_up_cost": 700, "stand_by_cost": 20, "ramp_limit_up": 0.9}
    path = export(HOURS[::3], generators=[coal, GAS])
    assert read_dataset(path).system.units[0].ramp_up_mw_per_min == approx(1)
    assert total(run(path)) == approx(6 * 5000 + 700 + 18 * 1020)


def test_storage_loses_on_both_ways_and_takes_inflow(export):
    store = {"name": "gas", "bus": "b", "p_nom": 10, "max_hours": 5}
    store |= {"efficiency_store": 0.5, "efficiency_dispatch": 0.8, "inflow": 1}
    path = export(storage_units=[store], generators__p_max_pu={"coal": HALVES})
    # It fills its 50 MWh with 12 of inflow and 76 bought, and delivers 0.8 of that and 12 more.
    assert total(run(path)) == approx(12 * 1000 + 76 * 10 + (1200 - 0.8 * 62) * 50)


@pytest.mark.parametrize(
    ("link", "hourly"),
    [
        ({"bus0": "a", "bus1": "b", "efficiency": 0.9, "marginal_cost": 2}, 60 * 12 + 46 * 50),
        ({"bus0": "b", "bus1": "a"}, 5000),
        ({"bus0": "b", "bus1": "a", "p_min_pu": -1}, 60 * 10 + 40 * 50),
        (None, 5000),
    ],
)
def test_a_link_is_one_way_unless_it_says_otherwise(export, link, hourly):
    links = [{"name": "link", "p_nom": 60} | link] if link else []
    assert total(run(export(lines=[], links=links))) == approx(24 * hourly)


def test_a_least_output_and_a_load_that_bids(export):
    hydro = {"name": "hydro", "bus": "a", "p_nom": 40, "marginal_cost": 99}
    pump = {"name": "pump", "bus": "a", "p_nom": 30, "marginal_cost": 25}
    rows = [COAL, GAS, hydro, pump | {"p_min_pu": -1, "p_max_pu": 0}]
    results = run(export(generators=rows, generators__p_min_pu={"hydro": HALVES / 2}))
    assert first(results, "power") == approx([110, 0, 0, 20, -30])


def test_what_has_no_equivalent_is_named_in_one_line(export):
    rows = [COAL | {"p_nom_extendable": True, "capital_cost": 9}, GAS | {"active": False}]
    path = export(generators=rows, stores=[{"name": "tank", "bus": "a", "e_nom": 400}])
    with pytest.warns(InputWarning) as caught:
        assert len(read_dataset(path).system.units) == 1
    (line,) = (str(warning.message) for warning in caught)
    for text in ("size [coal] (200 MW)", "[gas] (200 MW)", "[capital_cost]", "400 MWh [tank]"):
        assert text in line


def test_bad_networks_are_refused_with_the_cause(export):
    with pytest.raises(InputError, match="one step, and 2011-03-01 03:00:00 does not"):
        read_dataset(export(HOURS.delete(2)))
    with pytest.raises(InputError, match="lines row 1, '1': type 'rope' is not among"):
        read_dataset(export(lines=[LINE | {"type": "rope", "length": 1}]))
    with pytest.raises(InputError, match=r"generators\.p_nom, row 1: 'big' is not a number"):
        read_dataset(export(generators=[COAL | {"p_nom": "big"}]))
