"""Paired differences, by hand, and what may be claimed of them."""

import pytest
from pytest import approx

import festivpy
from festivpy.analysis.differences import Evidence, differences, differences_by_key
from festivpy.analysis.repeats import by_variant
from festivpy.report.verdict import conclusion, verdict

OPERATING, LMP = "Operating cost ($)", "Mean LMP ($/MWh)"
T_2 = 4.302653  # Student's t at 97.5%, with two degrees of freedom


def summary(production=1000, lmp=20, gap=0, shed=0, **reliability):
    cost = dict.fromkeys(("fixed", "reserve_offers", "reserve_shortage", "other_penalties"), 0)
    return {
        "period": {"days": 1},
        "cost": cost | {"production": production, "load_shed": shed, "total": production + shed},
        "prices": {"mean_lmp": lmp},
        "stages": {"da": {"gap_dollars": gap}},
        "reliability": reliability,
        "reserves": {},
    }


def test_pairing_cancels_the_luck_that_variants_share():
    runs = {
        "a": [summary(cost) for cost in (1000, 5000, 9000)],
        "b": [summary(cost) for cost in (1090, 5100, 9110)],
    }
    half_width = T_2 * 10 / 3**0.5
    assert differences_by_key(runs)["b"]["cost.total"] == approx(
        {"mean": 100, "low": 100 - half_width, "high": 100 + half_width}
    )
    table = festivpy.compare(runs, paired=True)
    assert table.loc[OPERATING, ["b - a", "b - a ±95%"]].tolist() == approx([100, half_width])
    assert table.loc[OPERATING, "a ±95%"] > 9000
    assert "Distinguishable from noise: operating cost $100 higher" in table.attrs["verdict"]
    assert list(festivpy.compare(runs)) == ["a", "a ±95%", "b", "b ±95%"]


@pytest.mark.parametrize(
    ("changes", "gap", "of_cost", "of_price"),
    [
        ((-9, -10, -11), 0, Evidence.CLEAR, Evidence.CLEAR),
        ((9, 10, 11), 9, Evidence.CLEAR, Evidence.CLEAR),
        ((9, 10, 11), 12, Evidence.WITHIN_GAP, Evidence.CLEAR),
        ((9, 10, 11), None, Evidence.WITHIN_GAP, Evidence.CLEAR),  # no bound was proven
        ((1, 10, 19), 0, Evidence.NOISE, Evidence.NOISE),
        ((-5, 0, 5), 0, Evidence.NOISE, Evidence.NOISE),
        ((10, 10, 10), 0, Evidence.CLEAR, Evidence.CLEAR),
        ((10, 10, 10), 5, Evidence.CLEAR, Evidence.CONSTANT),
        ((10, 10, 10), 12, Evidence.WITHIN_GAP, Evidence.CONSTANT),
        ((1e-9, 1e-9, 1e-9), 0, Evidence.EQUAL, Evidence.EQUAL),
        ((10,), 5, Evidence.ONE_DRAW, Evidence.ONE_DRAW),
        ((10,), 12, Evidence.WITHIN_GAP, Evidence.ONE_DRAW),
    ],
)
def test_evidence(changes, gap, of_cost, of_price):
    changed = [summary(1000 + change, 20 + change, gap) for change in changes]
    for runs in (
        {"a": [summary()] * len(changes), "b": changed},
        {"a": changed, "b": [summary()] * len(changes)},
    ):
        rows = differences(runs)["b"]
        assert (rows[OPERATING].evidence, rows[LMP].evidence) == (of_cost, of_price)


def test_the_gap_does_not_bound_a_part_of_cost():
    rows = differences({"a": [summary(gap=5)] * 3, "b": [summary(900, gap=5, shed=200)] * 3})["b"]
    assert rows["Total cost ($)"].evidence is Evidence.CLEAR
    assert rows[OPERATING].evidence is rows["Load shed ($)"].evidence is Evidence.CONSTANT


def test_words_keep_penalties_apart_from_operating_cost():
    rows = differences(
        {
            "a": [summary(gap=50, shed=9000)] * 3,
            "b": [summary(1019 + k, gap=50, shed=10 * k) for k in range(3)],
        }
    )["b"]
    assert conclusion(rows) == (
        "It lowers penalties and total cost, by more than the noise. "
        "Its effect on operating cost is not distinguishable from noise."
    )
    assert dict(verdict(rows))[
        "Not distinguishable from noise, being within the solver gap of $50.00"
    ] == ("operating cost $20.00 higher (2.0%, ±$2.48).")


def test_a_draw_without_a_measure_is_left_out_of_it():
    def runs(*minutes):
        return [summary(mean_minutes_to_recover=each) for each in minutes]

    key = "reliability.mean_minutes_to_recover"
    found = differences_by_key(
        {"a": runs(10, None, 30), "b": runs(15, 99, 37), "c": runs(5, 5, None)}
    )
    assert found["b"][key]["mean"] == 6
    assert key not in found["c"]


def test_unequal_numbers_of_runs_cannot_be_paired():
    with pytest.raises(festivpy.InputError, match="a has 2, b has 3"):
        festivpy.compare({"a": [summary()] * 2, "b": [summary()] * 3}, paired=True)


def test_files_pair_up_by_their_numbers_or_not_at_all():
    names = ["b-repeat10", "b-repeat2", "a-repeat2", "a-repeat10"]
    assert list(by_variant(names).items()) == [
        ("b", ["b-repeat2", "b-repeat10"]),
        ("a", ["a-repeat2", "a-repeat10"]),
    ]
    assert list(by_variant(names[:3])) == names[:3]
