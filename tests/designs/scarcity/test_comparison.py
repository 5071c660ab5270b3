"""The script that repeats the scarcity paper's section 4."""

import runpy
from pathlib import Path

import pandas as pd
from pytest import approx

SCRIPT = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "scarcity_curves.py"))


def test_a_cleared_curve_has_the_area_of_the_published_steps(tmp_path):
    premium = SCRIPT["premium"](SCRIPT["write_system"](tmp_path).variant("caiso"))
    non_spin = 70 * 500 + 140 * 600 + 2790 * 700
    # With regulation short too, the $1,000 cap leaves 150 of its 200 on top of a $50 offer.
    dollars = non_spin + 1500 * 100 + 500 * 150 + 1000 * 247 / 2
    assert SCRIPT["areas"](premium) * 1e6 == approx(dollars, rel=0.002)


def test_the_index_is_the_mean_distance_from_the_mean_area():
    curves = pd.DataFrame({"a": [100] * 500, "b": [200] * 500, "c": [600] * 500})  # over 10 GW
    assert SCRIPT["similarity_index"](curves) == approx((2 + 1 + 3) / 3)
