"""A commitment that is searched period by period meets the same limits at the same cost."""

import pytest
import toy
from designs.security.test_random_grids import DESIGNS, cleared, random_grid
from pytest import approx

from festivpy.solve.search import forms, tree


def committed(folder, seed):
    units, buses, lines, needs_mw = random_grid(seed)
    for row in units[3:7]:
        row |= {"must_run": False, "p_min_mw": 15, "no_load_cost": 900, "start_cost": 2000}
    for row in lines:
        row |= {rating: 0.4 * row[rating] for rating in ("limit_mw", "emergency_mw")}
    load_mw = sum(row["load_mw"] for row in buses)
    return cleared(
        folder,
        (units, buses, lines, needs_mw),
        *DESIGNS[seed],
        load=[share * load_mw for share in (0.5, 1.3, 0.9)],
        step_min=480,
        solver={"gap": 1e-7},
        timeline=[toy.stage("da", "24h", "all", resolution="8h")],
    )


@pytest.mark.parametrize("seed", range(len(DESIGNS)))
def test_decomposed_search_matches_the_whole_model(tmp_path, monkeypatch, seed):
    whole = committed(tmp_path / "whole", seed)
    bounds, plain_search = [], tree.Tree.search

    def recorded(found, relaxation, *effort):
        plain_search(found, relaxation, *effort)
        bounds.append((type(relaxation).__name__, found.bound / found.best.cost))

    monkeypatch.setattr(forms, "_DECOMPOSE_COLUMNS", 0)
    monkeypatch.setattr(tree.Tree, "search", recorded)
    by_period = committed(tmp_path / "by_period", seed)
    # The cuts alone prove the optimum: they neither miss a penalty nor count one twice.
    assert bounds[0] == ("Master", approx(1, abs=1e-6))
    assert whole.summary()["security"]["overload_mwh"]["contingency_reserve"] > 1
    assert whole.summary()["security"]["overload_mwh"]["short_term_reserve"] > 1
    assert by_period.summary()["cost"]["total"] == approx(whole.summary()["cost"]["total"])
    assert (toy.series(by_period, "phase") == toy.series(whole, "phase")).all()
