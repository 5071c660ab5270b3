"""FESTIV's inputs, as a workbook and as HDF5. The system and its series are synthetic."""

import h5py
import numpy as np
import openpyxl
import pytest
from formats.outcomes import first, total
from pytest import approx

import festivpy
from festivpy.errors import InputError, InputWarning
from festivpy.formats import read_dataset
from festivpy.scenario.loading import build_case
from festivpy.system.clock import HOUR, MINUTE

pytestmark = pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
GEN = (
    "Generator CAPACITY NO_LOAD_COST MIN_GEN RAMP_RATE GEN_TYPE AGC_QUALIFIED INITIAL_STATUS "
    "INITIAL_HOUR INITIAL_MW VARIABLE_STARTUP MAX_STARTS"
)
RESERVE = "Name RESERVE_ON RESERVE_TIME RESERVE_DIR RESERVE_AGC RESERVE_INCLUSIVE VOIR"
BRANCH = "NAME1 BRANCHBUS NAME2 REACTANCE RESISTANCE LINE_RATING STE_RATING BRANCH_TYPE"
SHEETS = {
    "SYSTEM": ["Property Value", "MVA_PERUNIT 50", "VOLL 7000"],
    "GEN": [
        GEN,
        "Coal 200 100 50 10 1 1 1 24 100 1 3",
        "Gas 100 0 0 10 2 0 0 5 0 0 0",
        "Wind 80 0 0 0 7 0 0 0 0 0 0",
        "Old 300 0 0 1 15 0 0 0 0 0 0",
        "Tie 50 0 0 1 14 0 0 0 0 0 0",
    ],
    "COST": [
        "Generator COST1 MW1 COST2 MW2",
        "Coal 10 40 20 200",
        "Gas 50 100 0 0",
        "Wind 0 80 0 0",
    ],
    "STARTUP": [
        "Generator OFF_HOT COST_HOT OFF_WARM COST_WARM OFF_COLD COST_COLD",
        "Coal 0 200 3 300 6 800",
    ],
    "BUS": ["BUSES", "A", "B"],
    "GENBUS": ["GENBUS SHARE", "B.Coal 0.25", "A.Coal 0.75", "B.Gas 1", "B.Wind 1", "A.Tie 1"],
    "LOAD_DIST": ["BUS LOAD", "B 1"],
    "BRANCHDATA": [BRANCH, "L1 L1.A.B L1 0.1 0.01 500 600 1"],
    "RESERVEPARAM": [
        RESERVE,
        "SPIN 1 10 1 0 0 500",
        "NS 0 30 1 0 1 400",
        "REGULATION 1 5 3 1 0 900",
    ],
    "ASC": ["Generator SPIN NS REGULATION", "Coal 0 0 4"],
}
QUARTERS = np.arange(-1, 96)
SERIES = {
    "ACTUAL_LOAD_REF": ["Time Load", *(f"{k / 2880} 150" for k in range(2880))],
    "ACTUAL_VG_REF": ["Time Wind Old", *(f"{k / 24} 30 5" for k in range(24))],
    "DA_VG_REF": ["DASCUC HOUR Wind", *(f"1 {hour} 20" for hour in range(24))],
    "DA_RESERVE_REF": ["DASCUC HOUR SPIN NS REGULATION", *(f"1 {h} 5 5 10" for h in range(24))],
    "DAC_FIXED_REF": ["DASCUC HOUR Tie", *(f"1 {hour} 20" for hour in range(24))],
    # Each run foresees 40 MW and 1 MW more for each quarter of an hour beyond its first target.
    "RTC_VG_REF": [
        "TIME INTERVAL Wind",
        *(f"{q % 96 / 96} {(q + 1 + k) / 96} {40 + k}" for q in QUARTERS for k in range(8)),
    ],
}


def cells(lines):
    header, *rows = (line.split() for line in lines)
    return header, [[float(c) if c[0] in "-0123456789" else c for c in row] for row in rows]


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, lines in sheets.items():
        sheet, (header, rows) = book.create_sheet(title), cells(lines)
        for row in (header, *rows):
            sheet.append(row)
    book.save(path)


def save_tables(group, sheets):
    for title, lines in sheets.items():
        header, rows = cells(lines)
        kinds = ["S32" if isinstance(cell, str) else "f8" for cell in rows[0]]
        group[title] = np.array(list(map(tuple, rows)), list(zip(header, kinds, strict=True)))


def write(folder, form, days=1, **changes):
    sheets = SHEETS | {title: ["Files", *[f"{title}.xlsx"] * days] for title in SERIES} | changes
    if form == "workbook":
        (folder / "TIMESERIES").mkdir(exist_ok=True)
        for title, lines in SERIES.items():
            save_workbook(folder / "TIMESERIES" / f"{title}.xlsx", {"Sheet1": lines})
        save_workbook(folder / "input.xlsx", sheets)
        return folder / "input.xlsx"
    with h5py.File(folder / "input.h5", "w") as file:
        save_tables(file.create_group("Main Input File"), sheets)
        named = {f"Data/{title}.xlsx": lines for title, lines in SERIES.items()}
        save_tables(file.create_group("Time Series Data"), named)
    return folder / "input.h5"


@pytest.mark.parametrize("form", ["workbook", "hdf5"])
def test_units_products_and_what_is_left_out(tmp_path, form):
    with pytest.warns(InputWarning) as caught:
        dataset = read_dataset(write(tmp_path, form))
    (line,) = (str(warning.message) for warning in caught)
    for text in ("are out [Old] (300 MW)", "[Coal] (50 MW)", "GEN [MAX_STARTS]"):
        assert text in line
    system, products = dataset.system, dataset.reserves
    coal, gas, wind = system.units
    assert (coal.bus, coal.marginal_cost, coal.curve) == ("A", (400 + 200) / 50, ((200, 20),))
    assert [coal.start_cost(hours * HOUR) for hours in (1, 3, 6)] == [200, 300, 800]
    assert (gas.initial_hours, wind.kind, system.base_mva) == (-5, "renewable", 50)
    assert (system.lines[0].resistance, system.lines[0].emergency_mw) == (0.01, 600)
    assert (products["spin"]["counts_toward"], products["ns"]["providers"]) == ("ns", "offline")
    assert products["regulation_down"]["eligible"] == {"name": ["Coal"]}


def test_each_stage_sees_its_own_forecast_from_the_scenarios_start(tmp_path):
    scenario = festivpy.load_scenario(write(tmp_path, "hdf5", days=2), start="2031-05-05", days=2)
    with pytest.warns(InputWarning, match="has no forecast of load, so the actual values"):
        case = build_case(scenario)

    def wind_mw(stage, after_s):
        return case.feeds[stage].conditions(case.start_s + after_s).available_mw[2]

    assert (wind_mw("da", 0)[0], wind_mw("rtd", 0)[0], case.penalties.load_shed) == (20, 30, 7000)
    assert wind_mw("rtc", 0) == approx(20)  # made before the first vintage
    # Made at 01:00, whose targets 02:00 and 02:15 are the middles of their intervals.
    for day in (0, 1):
        seen_mw = wind_mw("rtc", day * 24 * HOUR + 120 * MINUTE)
        assert (seen_mw[0], seen_mw[-1]) == approx((43.5, 20))


def test_a_day_with_agc_on_the_files_own_step(tmp_path):
    scenario = festivpy.load_scenario(write(tmp_path, "hdf5"), overrides={"agc": {}})
    results = festivpy.simulate(scenario)
    assert results.check().ok
    assert first(results, "power") == approx([100, 0, 30])  # and 20 MW over the tie
    assert total(results) == approx(24 * (100 + 40 * 10 + 60 * 20 + 10 * 4))
    assert results.summary()["agc"]["aacee_mwh"] == approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"LOAD_DIST": ["BUS LOAD", "Z 1"]}, "LOAD_DIST row 2, 'Z' is not a bus"),
        ({"GENBUS": ["GENBUS SHARE", "A.Coal 1"]}, "GEN row 3, unit 'Gas': has no row in GENBUS"),
        ({"DA_VG_REF": ["Files", "lost.xlsx"]}, "DA_VG_REF: there is no table 'lost.xlsx'"),
        ({"COST": ["Generator COST1 MW1", "Coal cheap 200"]}, "COST1: 'cheap' is not a number"),
    ],
)
def test_bad_input_is_refused_with_its_sheet_and_row(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_dataset(write(tmp_path, "hdf5", **changes))
