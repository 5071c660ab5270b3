import pytest

from festivpy.solve.search import forms, relaxation

# What makes a small model take the way that a large one would.
ON_DEMAND = [(forms, "_ON_DEMAND_COLUMNS"), (forms, "_SMALL_COLUMNS")]
WAYS = {
    "whole": [],
    "many_buses": [(forms, "_ON_DEMAND_COLUMNS")],
    "narrowed": [(relaxation, "_NARROW_ROWS"), (relaxation, "_LARGE_ROWS"), *ON_DEMAND],
    "by_periods": [(forms, "_DECOMPOSE_COLUMNS"), *ON_DEMAND],
    "by_prices": [
        (forms, "_PRICE_STATUSES"),
        (forms, "_PRICE_BLOCKS"),
        *ON_DEMAND,
        (relaxation, "_NARROW_ROWS"),
        (relaxation, "_LARGE_ROWS"),
    ],
}


@pytest.fixture(params=[*WAYS, "gurobi"])
def backend(request, monkeypatch):
    """The back end's name, with each way to search in force in turn."""
    if request.param == "gurobi":
        pytest.importorskip("gurobipy")
        return "gurobi"
    for module, threshold in WAYS[request.param]:
        monkeypatch.setattr(module, threshold, 1)
    monkeypatch.setattr(forms, "_LINKED_SHARE", 1)
    return "highs"
