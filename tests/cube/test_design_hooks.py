"""A made-up market design adds to the cube, the summary, the settlement and the audit."""

import sys
from types import SimpleNamespace

from cube.handmade import steady_day, steady_run, three_bus, write_cube

from festivpy import hooks
from festivpy.analysis.settlement.lines import Line
from festivpy.analysis.summary.section import Section
from festivpy.audit.view import Check
from festivpy.cube.catalogue import Variable
from festivpy.cube.variables import stage_variables
from festivpy.results import open_results


class Tiers(Section):
    def add(self, day):
        self.sums["mwh"] += day.binding(self.store.first, "option").sum()

    def result(self):
        return {"options": self.sums}


DESIGN = {
    "variables": {
        "VARIABLES": (Variable("option", ("step", "tier"), "MW", "options bought"),),
        "dimensions": lambda case: {"tier": ["low", "high"]},
        "system_fields": lambda case: [
            (Variable("strike", ("tier",), "$/MWh", "strike"), [20, 40])
        ],
    },
    "summary": {"sections": lambda store: [Tiers(store)]},
    "settlement": {
        "lines": lambda day: [Line("load", "options", 7.0), Line("operator", "options", 7.0)]
    },
    "audit": {
        "checks": lambda store: [
            Check("options", lambda v: v.flag("over 1 MW", v["option"] - 1, names=v.system.tier))
        ]
    },
}


def test_a_market_design_extends_the_results(tmp_path, monkeypatch, request):
    monkeypatch.setattr("festivpy.designs.DESIGNS", ("options",))
    monkeypatch.setattr(hooks, "find_spec", sys.modules.get)
    for file, names in DESIGN.items():
        monkeypatch.setitem(
            sys.modules, f"festivpy.designs.options.{file}", SimpleNamespace(**names)
        )
    for cached in (hooks.provided, stage_variables):
        cached.cache_clear()
        request.addfinalizer(cached.cache_clear)
    case = three_bus()
    record = steady_day(case, make_run=lambda stage, _: steady_run(stage, option=[1, 2]))
    results = open_results(write_cube(tmp_path / "out.h5", case, [record]))
    assert results.system.strike.sel(tier="high") == 40
    assert results.binding("da").option.sel(tier="high").sum() == 48
    assert results.summary()["options"] == {"mwh": 72}
    assert results.summary()["settlement"]["operator_flexibility_balance"] == 7
    assert {(v.check, v.name) for v in results.check().violations} == {("options", "high")}
