"""The audit notices a cube whose fuel, offers, water or ratings do not fit its results."""

import shutil

import h5py
import pandas as pd
import pytest
from pytest import approx
from toy import DA_HOURLY, simulate, unit

import festivpy
from festivpy.report.export.build import write_export


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("varying")
    (folder / "gas.csv").write_text("time,price\n2024-01-01 00:00,2\n2024-01-01 12:00,3\n")
    gas = unit("gas", 200, bus="b", fuel="gas", heat_rate=10, start_heat=50, initial_hours=-5)
    dam = unit("dam", 20, kind="storage", energy_mwh=50, charge_mw=5, efficiency=0.8)
    units = [gas, unit("coal", 50, 5), dam, unit("mill", 10, bus="b", kind="demand", bid_price=99)]
    simulate(
        folder,
        units,
        {"system": 100, "offer:coal": 1, "inflow:dam": 10, "limit:ab": 40},
        buses=[{"name": "a", "load_mw": 0}, {"name": "b", "load_mw": 1}],
        lines=[{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1}],
        timeline=DA_HOURLY,
        fuels={"gas": {"price": "gas.csv", "co2_t_per_mmbtu": 0.05}},
    ).close()
    return folder


@pytest.mark.parametrize(
    ("name", "at", "change", "rule"),
    [
        ("heat_price", (5, 0, 0), 0.1, "cost differs"),
        ("heat_price", (0, 0, 0), 0.1, "booked too low"),
        ("energy_offer", (5, 0, 1), 0.1, "cost differs"),
        ("fuel_use", (5, 0, 0), 1, "fuel differs"),
        ("emissions", (5, 0, 0), 1, "emissions differ"),
        ("inflow", (5, 0, 2), 1, "energy does not follow"),
        ("spill", (5, 0, 2), 11, "spill outside"),
        ("charge", (5, 0, 2), 1, "charges and discharges at once"),
        ("available", (5, 0, 3), -1, "output below minimum"),
        ("rating", (5, 0, 0), -1, "flow over the limit"),
    ],
)
def test_a_changed_number_is_found(folder, tmp_path, name, at, change, rule):
    with h5py.File(shutil.copy(folder / "run.h5", tmp_path), "r+") as cube:
        cube["rt"][name][at] += change
    with festivpy.open_results(tmp_path / "run.h5") as results:
        assert any(rule in violation.rule for violation in results.check().violations)


def test_the_export_has_fuel_and_emissions_by_unit(folder, tmp_path):
    with festivpy.open_results(folder / "run.h5") as results:
        write_export(results, tmp_path / "export")
    gas = pd.read_csv(tmp_path / "export" / "fuel.csv", index_col="unit").loc["gas"]
    mmbtu = 24 * 70 * 10 + 50
    assert (gas["fuel"], gas["fuel_mmbtu"], gas["co2_t"]) == ("gas", mmbtu, approx(0.05 * mmbtu))
