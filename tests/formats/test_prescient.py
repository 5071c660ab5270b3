"""Prescient's dialect of the RTS-GMLC format."""

import pytest
from formats.outcomes import first, simulate, total
from pytest import approx

import festivpy
from festivpy.errors import InputError, InputWarning
from festivpy.formats import read_dataset

pytestmark = pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
GEN = (
    "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Fuel Price $/MMBTU,HR_avg_0,"
    "Non Fuel Start Cost $\ncoal,1,STEAM,200,0,12,1,10000,5000\ngas,1,CT,200,0,0,5,10000,0\n"
)


def write(folder, *pointers, gen=GEN, **files):
    """100 MW of load. Each further pointer is (object, parameter, its constant MW)."""
    rows = ["Simulation,Category,Object,Parameter,Data File"]
    for k, (name, parameter, mw) in enumerate([("town", "MW Load", 100), *pointers]):
        hours = (f"2024,1,1,{hour},{mw}" for hour in range(1, 25))
        files[f"s{k}"] = "\n".join([f"Year,Month,Day,Period,{name}", *hours])
        rows += [f"{run},,{name},{parameter},s{k}.csv" for run in ("DAY_AHEAD", "REAL_TIME")]
    files |= {
        "bus": "Bus ID,Area,MW Load,lat,lng\n1,town,1,33.5,-113\n2,town,0,,",
        "branch": "UID,From Bus,To Bus,R,X,Cont Rating\nl,1,2,0.01,0.1,500",
        "gen": gen,
        "timeseries_pointers": "\n".join(rows),
    }
    for stem, text in files.items():
        (folder / f"{stem}.csv").write_text(text + "\n")
    return folder


def test_the_initial_status_holds_a_unit_off(tmp_path):
    write(tmp_path, initial_status="coal,gas\n-2,24,\n0,100")
    assert total(simulate(tmp_path, {"path": "."})) == approx(10 * 5000 + 14 * 1000 + 5000)


def test_a_reserves_file_with_no_rows(tmp_path):
    write(tmp_path, reserves="Reserve Product,Requirement (MW)")
    assert total(simulate(tmp_path, {"path": "."})) == approx(24_000)


def test_a_products_name_gives_its_direction_and_zone(tmp_path):
    stated = "Reserve Product,Requirement (MW)\nSpin_Up_Rtown,15"
    products = read_dataset(
        write(tmp_path, ("Reg_Down", "Requirement", 5), reserves=stated)
    ).reserves
    keys = ("direction", "response", "zone", "requirement")
    assert {name: [product[key] for key in keys] for name, product in products.items()} == {
        "spin_up_rtown": ["up", "10min", "town", 15],
        "reg_down": ["down", "5min", "system", "series"],
    }


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("least_mw", "output_mw"), [(0, 100), (30, 100), (120, 120), (150, 150)])
def test_a_renewable_stays_between_its_two_series(tmp_path, order, least_mw, output_mw):
    pointers = [("wind", "PMin MW", least_mw), ("wind", "PMax MW", 150)][::order]
    results = simulate(write(tmp_path, *pointers, gen=GEN + "wind,2,WIND,200,0,,,,"), {"path": "."})
    assert first(results, "power")[2:].sum() == approx(output_mw)
    assert first(results, "available")[2:].sum() == approx(150)


def test_series_that_contradict_each_other_are_refused(tmp_path):
    gen = GEN + "wind,2,WIND,200,0,,,,"
    write(tmp_path, ("wind", "PMin MW", 60), ("wind", "PMax MW", 50), gen=gen)
    with pytest.raises(InputError, match="wind: PMin MW is above PMax MW at 2024-01-01"):
        simulate(tmp_path, {"path": "."})
    write(tmp_path, ("wind", "PMax MW", 60), ("wind", "PMax MW", 50), gen=gen)
    with pytest.raises(InputError, match="row 6, column Data File: row 4 names another file"):
        read_dataset(tmp_path)


def test_all_that_is_unused_is_named_in_one_line(tmp_path):
    gen = GEN.replace("Cost $", "Cost $,Owner").replace("5000", "5000,us")
    write(tmp_path, ("coal", "PMin MW", 50), gen=gen, simulation_objects="a,b")
    with pytest.warns(InputWarning) as caught:
        system = read_dataset(tmp_path).system
    (line,) = (str(warning.message) for warning in caught)
    assert all(name in line for name in ("PMin MW of 'coal'", "simulation_objects.csv", "[Owner]"))
    assert (system.lines[0].resistance, system.buses[0].longitude) == (0.01, -113)


def test_blank_start_states_and_a_first_point_above_minimum(tmp_path):
    gen = (
        "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,"
        "HR_avg_0,HR_incr_1,Start Heat Hot MBTU,Start Heat Warm MBTU,Start Time Warm Hr\n"
        "gas,1,CC,200,10,2,0.25,1,12000,8000,300,,"
    )
    results = festivpy.simulate(write(tmp_path, gen=gen, initial_status="gas\n-9"))  # no scenario
    assert results.stages == ("da", "rt")
    assert total(results) == approx(2 * 300 + 24 * 2 * (50 * 12 + 50 * 8))


def test_a_product_that_no_scenario_buys_is_named(tmp_path):
    write(tmp_path, reserves="Reserve Product,Requirement (MW)\nSpin_Up,15")
    with pytest.warns(InputWarning, match=r"not used: reserve spin_up \(15 MW\)"):
        simulate(tmp_path, {"path": "."})
