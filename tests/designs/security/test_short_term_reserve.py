"""Short-term reserve on grids that can be solved by hand."""

import pytest
import toy
from designs.security.grids import bus, clear, first, line, product, unit
from pytest import approx

HELPERS = [f"helper{i}" for i in range(6)]


def pocket(folder, form, **keys):
    """Free reserve sits at `c`, whose line has 10 MW to spare. It is a tenth of the zone's."""
    units = [
        unit("big", "b", 100, 20),
        unit("cheap", "c", 90, 5),
        unit("stranded", "c", 60, 60),
        *(unit(name, "b", 90, 50, offer_str=10) for name in HELPERS),
    ]
    security = {"short_term_reserve": "str", "short_term_form": form, "analysis": "str"}
    return clear(
        folder,
        units,
        [bus("b", 190), bus("c")],
        [line("cb", 100, emergency_mw=130)],
        reserves={"str": product(100, ["stranded", *HELPERS])},
        security=security | keys.pop("security", {}),
        **keys,
    )


def test_zonal_form_pays_for_reserve_behind_a_constraint(tmp_path):
    results = pocket(tmp_path, "zonal")
    assert first(results, "reserve", unit="stranded") == approx([60])
    assert first(results, "short_term_price") == approx([10, 10])
    assert results.settlement().loc["stranded", "revenue:str"] == approx(60 * 10 * 24)
    # Losing `big` calls all 60 MW, 50 too many for the line. Losing `cheap` frees the line.
    assert first(results, "violation") == approx(50 / 2)
    assert results.summary()["deliverability"]["violation_mwh"] == approx(25 * 24)


def test_nodal_form_prices_that_reserve_at_zero(tmp_path):
    results = pocket(tmp_path, "nodal")
    assert first(results, "short_term_deployment", unit="stranded") == approx([10])
    assert first(results, "reserve", unit=HELPERS).sum() == approx(90)
    assert first(results, "short_term_price") == approx([10, 0])
    assert first(results, "short_term_price_balance") == approx([10, 10])
    assert first(results, "short_term_price_congestion") == approx([0, -10])
    assert first(results, "lmp_congestion_short_term_reserve") == approx([0, -10])
    assert first(results, "lmp_congestion_lines") == approx([0, 0])
    accounts = results.settlement()
    assert accounts.loc["stranded", "revenue:str"] == approx(0)
    assert accounts.loc[HELPERS, "revenue:str"].sum() == approx(90 * 10 * 24)
    assert results.summary()["deliverability"]["violation_mwh"] == approx(0, abs=1e-6)


def test_events_may_use_the_emergency_rating(tmp_path):
    zonal, nodal = (
        pocket(tmp_path / form, form, security={"event_rating": "emergency"})
        for form in ("zonal", "nodal")
    )
    assert first(zonal, "violation") == approx(20 / 2)
    assert first(nodal, "short_term_deployment", unit="stranded") == approx([40])


def test_form_none_only_analyses(tmp_path):
    results = pocket(tmp_path, "none")
    assert "short_term_price" not in results.binding("da")
    assert first(results, "violation") == approx(25)


def test_a_stage_left_out_settles_without_the_limits(tmp_path):
    results = pocket(tmp_path, "nodal", timeline=toy.DA_HOURLY, security={"stages": "rt"})
    assert "short_term_price" not in results.binding("da")
    # Day ahead, 60 MW at $10. Real time buys none of it back at more than $0.
    assert results.settlement().loc["stranded", "revenue:str"] == approx(60 * 10 * 24)
    assert results.summary()["settlement_lines"]["load"]["deliverability"] == approx(50 * 10 * 24)


def test_the_event_moves_to_the_next_unit_after_a_trip(tmp_path):
    trip = {"unit": "big", "at": "2024-01-01T10:00:00", "duration": "4h"}
    results = pocket(tmp_path, "nodal", timeline=toy.DA_HOURLY, outages=[trip])
    assert toy.series(results, "event", "da", unit="big") == approx([100] * 24)
    assert toy.series(results, "event", unit="big")[9:14] == approx([100, 0, 0, 0, 0])
    assert toy.series(results, "event").sum(axis=1)[9:14] == approx([100, 90, 90, 90, 90])


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize(("penalty", "events_charged"), [("worst", 1), ("summed", 3)])
def test_three_events_overload_one_line(tmp_path, penalty, events_charged, solver):
    """All reserve is behind `gx`, and each of three events draws 100 MW over its 40."""
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    results = clear(
        tmp_path,
        [*(unit(name, name, 100, 10) for name in "xyz"), unit("spare", "g", 100, 90)],
        [bus("g", 0, "x"), *(bus(name, 100, name) for name in "xyz")],
        [line("gx", 40), line("xy", 900), line("yz", 900)],
        reserves={"str": product(0, ["spare"], offer=1)},
        security={"short_term_reserve": "str", "event_penalty": penalty},
        solver={"name": solver},
    )
    assert first(results, "short_term_reserve_shadow_price", monitored="gx") == approx(
        300 * events_charged
    )
    assert results.summary()["cost"]["other_penalties"] == approx(60 * 300 * 24 * events_charged)


def test_shares_capacity_with_spin_and_not_with_regulation(tmp_path):
    """Eq. 6: 100 MW of room holds 20 of regulation, 80 of spin and the same 80 again."""
    results = clear(
        tmp_path,
        [unit("base", "a", 150, 10), unit("spare", "a", 100, 50)],
        [bus("a", 150)],
        [],
        reserves={
            "reg": product(20, ["spare"], shortage_price=3000),
            "spin": product(80, ["spare"]),
            "str": product(0, ["spare"], shares_capacity_with="spin"),
        },
        security={"short_term_reserve": "str", "analysis": "str"},
    )
    assert first(results, "reserve", unit="spare") == approx([20, 80, 80])
    assert first(results, "short_term_imbalance") == approx([70])
    assert first(results, "short_term_price_balance") == approx([500])


def test_an_idle_unit_provides_it(tmp_path):
    peaker = toy.unit("peaker", 90, 80, p_min_mw=10, start_time_min=10, initial_hours=-24)
    results = clear(
        tmp_path,
        [unit("base", "a", 100, 10), peaker],
        [bus("a", 100)],
        [],
        timeline=[toy.DA],
        reserves={"str": product(0, ["peaker"], providers="any", offer=2)},
        security={"short_term_reserve": "str"},
    )
    assert first(results, "phase", unit="peaker") == 0
    assert first(results, "short_term_deployment", unit="peaker") == approx([90])
