import pytest

from festivpy.solve.search import solver as search


@pytest.fixture(params=["whole", "decomposed", "gurobi"])
def backend(request, monkeypatch):
    """The back end's name, with each way to search in force in turn."""
    if request.param == "gurobi":
        pytest.importorskip("gurobipy")
        return "gurobi"
    if request.param == "decomposed":
        monkeypatch.setattr(search, "_DECOMPOSE_COLUMNS", 0)
    return "highs"
