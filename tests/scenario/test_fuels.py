"""Reading fuel prices, heat rates and added units, and refusing bad ones before any solve."""

import pytest
from pytest import approx
from toy import START, unit, write

import festivpy
from festivpy.errors import InputError
from festivpy.formats import UnitRule, read_dataset
from festivpy.formats.heat import with_heat_price
from festivpy.scenario.loading import build_case
from festivpy.system.clock import DAY, to_seconds

GAS = unit("g", 100, fuel="gas", heat_rate=8)
STORE = unit("dam", 10, kind="storage", energy_mwh=100)
BATTERY = {"name": "battery", "bus": "a", "kind": "storage", "p_max_mw": 20, "energy_mwh": 80}


def case_of(folder, units=(GAS, STORE), load=50, file="", **keys):
    write(folder, units, load, **keys)
    if file:
        (folder / "price.csv").write_text(file)
    return build_case(festivpy.load_scenario(folder))


@pytest.fixture(scope="module")
def rts():
    return {unit.name: unit for unit in read_dataset(None, "rts-gmlc").system.units}


def at_minimum(unit):
    return unit.no_load_cost + unit.marginal_cost * unit.p_min_mw


def test_rts_gmlc_keeps_its_heat_prices_and_emission_rates(rts):
    # gen.csv: 13,114 Btu/kWh at 8 MW, then 9,456; $10.3494/MMBtu; 160 lb of CO2; 5 MMBtu a start
    ct = rts["101_CT_1"]
    assert ct.heat.no_load + 8 * ct.heat.rate == approx(8 * 13.114)
    assert (ct.heat.price, ct.heat.start(0)) == approx((10.3494, 5))
    assert ct.emission_rates["co2"] == approx(160 / 2204.62262)
    assert "so2" not in ct.emission_rates  # the data gives none for its coal units
    dearer = with_heat_price(ct, 12)
    assert (at_minimum(dearer), dearer.curve[0].price) == approx((12 * 8 * 13.114, 12 * 9.456))
    assert dearer.start_cost(0) == approx(60)


def test_price_scale_reaches_only_the_fuel_that_it_names(rts):
    system = build_case(festivpy.load_scenario("rts-what-if", variant="dear_gas")).system
    for scaled in system.units:
        own, factor = rts[scaled.name], 1.2 if scaled.fuel == "NG" else 1
        assert at_minimum(scaled) == approx(factor * at_minimum(own))
        assert scaled.curve[-1].price == approx(factor * own.curve[-1].price)
        assert scaled.start_cost(DAY) == approx(factor * own.start_cost(DAY))


def test_heat_follows_the_unit_rules():
    rules = [
        UnitRule({"name": "101_CT_1"}, {"scale": 2, "p_min_mw": 20}),
        UnitRule({"name": "101_CT_2"}, {"heat_rate": 10, "no_load_heat": 0}),
    ]
    larger, flat = read_dataset(None, "rts-gmlc", unit_rules=rules).system.units[:2]
    assert at_minimum(with_heat_price(larger, 1)) == approx(16 * 13.114 + 4 * 9.456)
    assert [at_minimum(flat), *(s.price for s in flat.curve)] == approx([827.952] + [103.494] * 3)


def test_heat_columns_stay_in_extra(tmp_path):
    gas = case_of(tmp_path, [GAS | {"co2_t_per_mmbtu": 0.05}], fuels={"gas": {"price": 2}})
    assert gas.system.units[0].extra == {"heat_rate": 8, "co2_t_per_mmbtu": 0.05}


@pytest.mark.parametrize(
    "file",
    [
        "time,price\n2024-01-01,2\n2024-02-01,3\n",
        "Month;Price ($/MMBtu);Source\nFeb 2024;3,0;futures\nJan 2024;2,0;spot\n",
        "year,month,Henry Hub\n2024,1,2\n2024,2,3\n",
        "date,coal,gas\n2023-12-31,1,2\n2024-02-01,1,3\n",
        "time,price\n2024-01-01T06:00Z,2\n2024-02-01T06:00Z,3\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*not used")
def test_monthly_prices_as_people_write_them(tmp_path, file):
    keys = {"fuels": {"gas": {"price": "price.csv"}}, "timezone": "America/Chicago"}
    prices = case_of(tmp_path, file=file, **keys).system.schedules.heat_prices
    assert prices.means(to_seconds(START) + 31 * DAY - 3600, 3600, 2)[0].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("time,price\n2024-01-01,2\n2024-02-01,-3\n", "row 3, column price: -3 is negative"),
        ("time,price\n2024-01-01,2\n2024-02-01,\n", "row 3, column price: the cell is blank"),
        ("time,price\n2024-01-01,2\n2024-01-01,3\n", "row 3, .* is also in row 2"),
        ("time,price\n2024-01-02,2\n", "row 2: begins at 2024-01-02"),
        ("time,price\n2024-01-01,2\nsoon,3\n", "row 3, column time: 'soon' is not a date"),
        ("time,bid,ask\n2024-01-01,2,3\n", "needs one column 'price'"),
    ],
)
def test_a_bad_price_file_is_refused(tmp_path, file, message):
    with pytest.raises(InputError, match=f"price.csv.*{message}"):
        case_of(tmp_path, file=file, fuels={"gas": {"price": "price.csv"}})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fuels": {"gaz": {"price": 3}}}, "fuels.gaz: no unit has this fuel .*'gas'"),
        ({"fuels": {"gas": {"price": -1}}}, "fuels.gas.price: must be a number of 0 or more"),
        ({"fuels": {"gas": {"prise": 1}}}, "unknown key 'prise' .*'price'"),
        ({"fuels": {"gas": {"price_scale": 2}}}, "fuels.gas.price: is needed"),
        ({"emissions": {"co2": {"price": 50}}}, "no unit has both a heat_rate and co2_t_per_mmbtu"),
        ({"storage": {"g": {"water_value": 5}}}, "storage.g: no storage unit"),
        ({"storage": {"dam": {"target_mwh": 101}}}, "is above the store's 100 MWh"),
        ({"units": [GAS | {"heat_rate": -8}]}, "row 2, unit 'g': heat_rate is negative"),
        ({"units": [GAS | {"heat_rate": 8000}], "fuels": {"gas": {"price": 3}}}, "Btu/kWh"),
        ({"units": [GAS, unit("d", 5, kind="demand")]}, "row 3, unit 'd': demand needs bid_price"),
        ({"load": {"system": 5, "offer:gg": 1}}, "actual.csv, .* no unit 'gg' .*'g'"),
        ({"load": {"system": 5, "inflow:g": 1}}, "actual.csv, .* no storage unit 'g'"),
        ({"load": {"system": 5, "inflow:dam": [1, -1]}}, "actual.csv.*inflow:dam"),
        ({"system": {"path": ".", "add": [{"name": "b"}]}}, r"system.add\[1\]: bus is missing"),
        ({"system": {"path": ".", "add": [BATTERY | {"bus": "z"}]}}, "bus 'z' is not a bus"),
        ({"system": {"path": ".", "add": [BATTERY | {"name": "G"}]}}, "a duplicate of the name"),
        ({"system": {"path": ".", "add": [BATTERY | {"eficiency": 1}]}}, "mean 'efficiency'"),
    ],
)
@pytest.mark.filterwarnings("ignore::festivpy.errors.InputWarning")
def test_bad_values_are_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        case_of(tmp_path, **keys)


def test_only_a_rule_that_names_an_added_unit_reaches_it(tmp_path):
    rules = [
        {"where": {"kind": "storage"}, "set": {"drop": True}},
        {"where": {"name": "battery"}, "set": {"scale": 2}},
    ]
    keys = {"system": {"path": ".", "add": [BATTERY], "units": rules}}
    _, battery = case_of(tmp_path, fuels={"gas": {"price": 2}}, **keys).system.units
    assert (battery.name, battery.charge_mw, battery.initial_mwh) == ("battery", 40, 80)
