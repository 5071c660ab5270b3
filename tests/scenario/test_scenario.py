import json
import shutil
from pathlib import Path

import cloudpickle
import pytest
from forecasts.workshop import SPIN, UNITS, Workshop, seen, table
from threadpoolctl import threadpool_info

from festivpy.errors import InputError, InputWarning
from festivpy.scenario.loading import build_case, load_scenario, parse_override
from festivpy.scenario.scaffold import write_scenario_folder


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path / "shop")


def requirements(scenario):
    return seen(build_case(scenario), "rted", "2024-01-01").requirement_mw[:, 0].tolist()


def test_overrides_beat_the_variant():
    scenario = load_scenario("three-bus")
    assert (scenario.name, scenario.variants) == ("three-bus", ("with_nsr", "without_nsr"))
    assert requirements(scenario.variant("without_nsr")) == [3, 0]
    overridden = load_scenario("three-bus", overrides={"reserves.nsr.requirement": 7})
    assert requirements(overridden.variant("without_nsr")) == [3, 7]
    assert requirements(scenario.with_overrides({"reserves.nsr": None})) == [3]


def test_another_method_replaces_a_requirement_and_a_parameter_adjusts_it():
    def reg_up(key, value):
        overrides = {f"reserves.reg_up.requirement.{key}": value}
        return requirements(load_scenario("three-bus", overrides=overrides))[0]

    assert reg_up("method", "largest_unit") == 200
    assert (reg_up("floor_mw", 1), reg_up("floor_mw", 5)) == (3, 5)


@pytest.mark.parametrize(
    ("text", "parsed"),
    [
        ("a.b=3", ("a.b", 3)),
        ("stages.druc.lead = 3h", ("stages.druc.lead", "3h")),
        ("a={ b = [true] }", ("a", {"b": [True]})),
    ],
)
def test_parse_override(text, parsed):
    assert parse_override(text) == parsed


def test_extends_keeps_paths_with_their_file_and_adds_unit_rules(shop, tmp_path):
    rule = '[[system.units]]\nwhere.name = "{}"\nset.p_max_mw = {}\n'
    (tmp_path / "one.toml").write_text('extends = "shop"\n' + rule.format("coal", 700))
    (tmp_path / "two.toml").write_text('extends = "one.toml"\ndays = 2\n' + rule.format("gas", 9))
    case = build_case(load_scenario(tmp_path / "two.toml"))
    assert (case.days, case.system.unit_array("p_max_mw")[:2].tolist()) == (2, [700, 9])
    (tmp_path / "one.toml").write_text('extends = "two.toml"')
    with pytest.raises(InputError, match="extending itself"):
        load_scenario(tmp_path / "two.toml")


def test_every_problem_is_listed_at_once(shop):
    shop.write(actual=table(easst=1))
    with pytest.raises(InputError) as caught:
        shop.case(
            solvr={},
            penalties={"loadshed": 1},
            series={"day_ahead": [{"method": "perfect", "onyl": "load"}]},
            reserves={"spin": SPIN | {"zone": "wesst"}},
            outages=[{"unit": "cole", "at": "2024-03-01", "duration": "1h"}],
        )
    hints = ("solver", "load_shed", "only", "west", "east", "coal")
    assert len(caught.value.problems) == len(hints)
    assert all(f"did you mean {hint!r}" in str(caught.value) for hint in hints)
    assert all(str(shop.folder) in problem for problem in caught.value.problems)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"days": 0}, "days: must be greater"),
        ({"days": 10**6}, "days: must be less"),
        ({"days": True}, "days: must be a whole number"),
        ({"start": "03/04/2024"}, "start: '03/04/2024' is not a date"),
        ({"days": 3}, "no data for area 'west' at 2024-03-03 00:00"),
        ({"start": "2023-01-01"}, "covers 2024-03-01 00:00 to 2024-03-03 00:00"),
        ({"solver.name": "hihgs"}, "did you mean 'highs'"),
        ({"solver.time_limit": 5}, "solver.time_limit: 5 is not a duration"),
        ({"penalties.load_shed": float("nan")}, "penalties.load_shed"),
        ({"timezone": "America/Chicgo"}, "did you mean 'America/Chicago'"),
        ({"timeline": "ercott"}, "did you mean 'ercot'"),
        ({"series.hour_ahead": None}, "needs 'hour_ahead'"),
        ({"series.actual": {"method": "perfect"}}, "made from itself"),
        ({"series.day_ahead.seed": 1}, "seed cannot go with 'perfect'"),
        ({"stages.rtd.lead": "1h"}, "no such stage"),
        ({"stages.hruc.horizon": "30min"}, "shorter than every"),
        ({"stages.rted.horizon": "7min"}, "not a multiple of resolution"),
        ({"stages.druc.commits": "none"}, "first stage must"),
        ({"stages.druc.every": "5h"}, "must divide a day"),
        ({"stages.hruc.resolution": "2min"}, r"resolution \(5min\) must divide"),
        ({"market.blocks": ["a.py"]}, r"file\.py:function"),
    ],
)
def test_bad_settings_are_refused(shop, overrides, message):
    with pytest.raises(InputError, match=message):
        shop.case(**overrides)


@pytest.mark.parametrize("name", ["system", "days", "events", "a/b"])
def test_a_stage_name_must_suit_the_cube(shop, name):
    (shop.folder / "own.toml").write_text(
        f'[[stage]]\nname = "{name}"\nevery = "1h"\nforecast = "actual"\ncommits = "all"'
    )
    with pytest.raises(InputError, match=r"own\.toml: stage"):
        shop.case(timeline="own.toml")


@pytest.mark.parametrize(
    ("east", "message"), [(1200, "above the available capacity"), (4e5, "in kW"), (0.4, "in GW")]
)
def test_odd_load_is_warned_of(shop, east, message):
    shop.write(actual=table(west=0, east=east))
    with pytest.warns(InputWarning, match=message):
        shop.case()


def test_a_case_needs_no_files_and_records_no_folder(shop, tmp_path):
    (shop.folder / "cap.py").write_text("LIMIT = 4\ndef cap(m):\n    return m * LIMIT\n")
    keys = {"market.blocks": ["cap.py:cap"], "reserves.spin": SPIN}
    case = shop.case(**keys)
    moved = Path(shutil.move(shop.folder, tmp_path / "moved"))
    again = build_case(load_scenario(moved, overrides=keys))
    assert (again.settings, again.checksums) == (case.settings, case.checksums)
    assert set(case.checksums) == {"buses.csv", "units.csv", "actual.csv", "cap.py"}
    assert str(tmp_path) not in json.dumps(case.settings)
    assert case.settings["timeline"]["stage"][0]["lead"] == "12h"
    (moved / "units.csv").write_text(UNITS.replace("600", "601"))
    assert build_case(load_scenario(moved, overrides=keys)).checksums != case.checksums
    shutil.rmtree(moved)
    copy = cloudpickle.loads(cloudpickle.dumps(case))
    assert copy.blocks[0](2) == 8 and seen(copy, "rted").load_mw[:, 0].tolist() == [100, 100, 300]


def test_init_writes_a_working_folder_and_spares_a_full_one(tmp_path):
    write_scenario_folder(tmp_path / "new")
    assert requirements(load_scenario(tmp_path / "new")) == [3, 25]
    with pytest.raises(InputError, match="not an empty folder"):
        write_scenario_folder(tmp_path / "new")
    write_scenario_folder(tmp_path / "rts", "rts-gmlc")
    assert load_scenario(tmp_path / "rts").name == "rts"


def test_a_case_is_built_on_one_thread(monkeypatch):
    def threads(*_):
        return {pool["num_threads"] for pool in threadpool_info()}

    monkeypatch.setattr("festivpy.scenario.loading.assemble", threads)
    assert build_case(load_scenario("three-bus")) <= {1}
