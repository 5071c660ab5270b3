"""The CSV folder, the checks on every system, and the rules that change one."""

from math import inf

import pytest

from festivpy.errors import InputError, InputWarning
from festivpy.formats import UnitRule, read_dataset

BUSES = "name,area,load_mw,base_kv\nNorth,west,0,345\nb,East,0,345\nc,east,150,138\n"
LINES = (
    "name,from_bus,to_bus,reactance,limit_mw,emergency_mw,kind\n"
    "ab,north,b,0.1,500,600,\nbc,b,c,0.2,80,,AC\nca,c,north,0.2,,,\nlink,north,c,,50,,dc\n"
)
UNITS = (
    "name,bus,kind,fuel,p_min_mw,p_max_mw,no_load_cost,segment_1_mw,segment_1_price,"
    "segment_2_mw,segment_2_price,start_cost,cold_start_cost,cold_after_h,energy_mwh,efficiency,"
    "offer_Spin,CO2\n"
    "coal,NORTH,Thermal,coal,40,200,100,100,10,200,12,500,900,8,,,2.5,0.9\n"
    "gas,b,thermal,gas,10,50,,,,,,,,,,,,\n"
    "battery,c,storage,,,20,,,,,,,,,80,85%,,\n"
)


@pytest.fixture
def read(tmp_path):
    def read(units=UNITS, buses=BUSES, lines=LINES, rules=(), **options):
        for name, text in (("Units.CSV", units), ("buses.csv", buses), ("lines.csv", lines)):
            (tmp_path / name).write_text(text)
        rules = [UnitRule(*rule) for rule in rules]
        return read_dataset(tmp_path, None, unit_rules=rules, reader_options=options).system

    return read


@pytest.mark.filterwarnings("error")
def test_columns_reach_their_fields(read):
    with pytest.warns(InputWarning, match="Units.CSV: not used: CO2$"):
        system = read()
    coal, gas, battery = system.units
    assert (coal.bus, coal.marginal_cost, coal.segments) == ("North", 10, ((100, 10), (200, 12)))
    assert coal.start_costs == ((0, 500), (8 * 3600, 900))
    assert (coal.offers, coal.extra) == ({"spin": 2.5}, {"CO2": 0.9})
    assert (gas.ramp_up_mw_per_min, gas.initial_mw, gas.start_costs) == (inf, None, ())
    assert (battery.charge_mw, battery.initial_mwh, battery.efficiency) == (20, 40, 0.85)
    assert [bus.area for bus in system.buses] == ["west", "East", "East"]
    assert [line.limit_mw for line in system.lines] == [500, 80, inf, 50]
    assert [line.dc for line in system.lines] == [False, False, False, True]


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("initial_mw,initial_hours", "120,5", r"initial_mw \(120\) is above p_max_mw \(100\)"),
        ("p_min_mw", "150", r"p_min_mw \(150\) is above p_max_mw"),
        ("p_min_mw,initial_mw,initial_hours", "40,0,5", "it is on, but initial_mw"),
        ("initial_mw,initial_hours", "50,-5", "initial_mw is 50, but initial_hours"),
        (
            "segment_1_mw,segment_1_price,segment_2_mw,segment_2_price",
            "50,20,100,10",
            "the cost curve falls from 20 to 10",
        ),
        ("segment_1_mw,segment_1_price", "50,20", "the segments end at 50 MW"),
        ("start_cost,warm_start_cost,warm_after_h", "9,5,4", "the start cost falls from 9 to 5"),
        ("cold_start_cost", "9", "cold_start_cost and cold_after_h go together"),
        ("min_up_h", "-1", "min_up_h is negative"),
        ("ramp_mw_per_min", "0", "a ramp of 0"),
        ("forced_outage_rate", "5", "forced_outage_rate"),
    ],
)
def test_a_bad_unit_is_named_with_its_file_and_row(read, columns, cells, cause):
    with pytest.raises(InputError, match=f"Units.CSV, row 2, unit 'coal': {cause}"):
        read(f"name,bus,kind,p_max_mw,{columns}\ncoal,b,thermal,100,{cells}\n")


def test_every_problem_comes_at_once_and_only_once(read):
    with pytest.raises(InputError) as caught:
        read(
            "name,bus,kind,p_max_mw,min_up_h\ncoal,nort,thermal,9,\nCOAL,b,thermal,big,NaN\n",
            BUSES + "Total,east,150,\n",
            LINES.replace("0.1", "0"),
        )
    causes = ("did you mean 'North'", "duplicate", "'big'", "'NaN'", "totals", "reactance is 0")
    assert len(caught.value.problems) == len(causes)
    assert all(cause in str(caught.value) for cause in causes)


def test_a_must_run_unit_may_start_off(read):
    system = read("name,bus,kind,p_max_mw,must_run,initial_hours\ncoal,b,thermal,9,yes,-4\n")
    assert system.units[0].must_run


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"buses": BUSES + "d,east,5,138\n"}, "bus 'd'.*each island balances"),
        ({"units": UNITS.replace("no_load_cost", "no_laod_cost")}, "did you mean 'no_load_cost'"),
        ({"units": UNITS.replace("10,50,", "10,50000,")}, "row 3, unit 'gas'.*in kW"),
    ],
)
def test_likely_slips_warn(read, files, message):
    with pytest.warns(InputWarning, match=message):
        read(**files)


def test_later_rules_win_and_sizes_select(read):
    coal, gas = read(
        rules=[
            ({"kind": "thermal"}, {"start_cost_per_mw": 2, "ramp_share_per_hour": 0.6}),
            ({"fuel": ["G*"], "up_to_mw": 50}, {"start_time_min": 15, "start_cost": 7}),
            ({"below_mw": 50}, {"drop": True}),
        ]
    ).units
    assert (coal.start_costs, coal.ramp_down_mw_per_min, coal.start_time_s) == (((0, 400),), 2, 0)
    assert (gas.start_costs, gas.start_time_s) == (((0, 7),), 900)


def test_a_new_size_keeps_the_cost_curve(read):
    coal = read(rules=[({"name": "coal"}, {"scale": 2, "p_min_share": 0.75})]).units[0]
    assert (coal.p_min_mw, coal.segments) == (300, ((400, 12),))
    assert coal.no_load_cost + 300 * coal.marginal_cost == pytest.approx(200 + 2000 + 1200)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (({"fuel": "cole"}, {}), "no unit has fuel 'cole' .did you mean 'coal'"),
        (({"fule": "coal"}, {}), "unknown condition 'fule'"),
        (({}, {"min_up": 1}), "unknown key 'min_up' .did you mean 'min_up_h'"),
        (({}, {"min_up_h": "4h"}), "min_up_h must be a number"),
        (({"name": "gas"}, {"p_min_mw": 60}), "unit 'gas': p_min_mw"),
    ],
)
def test_a_bad_rule_is_refused(read, rule, message):
    with pytest.raises(InputError, match=f"unit rule 1.*{message}"):
        read(rules=[rule])


def test_line_options(read):
    lines = read(min_line_kv=230, line_limit_scale=0.5, line_limits={"CA": 70}).lines
    assert [line.limit_mw for line in lines] == [250, inf, 70, 25]
    assert lines[0].emergency_mw == 300
    assert read(copper_plate=True).lines == ()
    with pytest.raises(InputError, match="no line is 'lnk'"):
        read(line_limits={"lnk": 1})
