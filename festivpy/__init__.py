"""A fast, open simulator of sequential electricity markets.

The names in `__all__` are the public API. Every other submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from festivpy.errors import FestivError, InputError, InputWarning, SolveError

if TYPE_CHECKING:
    from festivpy import plots, study
    from festivpy.results import Results, open_results
    from festivpy.scenario.loading import Scenario, load_scenario
    from festivpy.studies.api import compare, simulate

__version__ = "0.1.0"
__all__ = [
    "FestivError",
    "InputError",
    "InputWarning",
    "Results",
    "Scenario",
    "SolveError",
    "compare",
    "load_scenario",
    "open_results",
    "plots",
    "simulate",
    "study",
]

# Imported on first use, so that `festivpy --help` need not load a solver.
_HOMES = {
    "Scenario": "scenario.loading",
    "load_scenario": "scenario.loading",
    "Results": "results",
    "open_results": "results",
    "compare": "studies.api",
    "simulate": "studies.api",
}


def __getattr__(name: str) -> Any:
    if name in ("plots", "study"):
        return import_module(f"festivpy.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'festivpy' has no attribute {name!r}")
    return getattr(import_module(f"festivpy.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
