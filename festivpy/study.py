"""Studies beyond one simulation. The functions of this module are public."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from festivpy.results import Results
from festivpy.scenario.loading import Scenario
from festivpy.studies.weeks import plan_weeks, run_weeks

__all__ = ["characteristic_weeks", "replay", "simulate_weeks"]


def characteristic_weeks(scenario: Scenario, *, count: int = 12) -> pd.DataFrame:
    """The weeks that best stand for the scenario's period, and for how many `days` each does."""
    return plan_weeks(scenario, count)[1]


def simulate_weeks(
    scenario: Scenario,
    out: str | PathLike[str],
    *,
    count: int = 12,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Simulate those weeks into the folder `out`; returns the whole period's summary."""
    return run_weeks(
        scenario,
        Path(out),
        count,
        jobs=jobs,
        scheduler=scheduler,
        resume=resume,
        overwrite=overwrite,
        progress=progress,
    )


def replay(
    results: Mapping[str, Results | str | PathLike[str]],
    *,
    scenarios: int = 5000,
    seed: int = 0,
    autocorrelation: float = 0.9,
    shortage_price: float | None = None,
    surplus_price: float | None = None,
) -> pd.DataFrame:
    """Expected cost of day-ahead flexibility awards over seeded scenarios, a column per result.

    A result is a cube or a folder of `simulate_weeks`. Differences are from the first one.
    """
    from festivpy.designs.flexibility.replay import Draws, replay_table

    draws = Draws(scenarios, seed, autocorrelation)
    return replay_table(results, draws, shortage_price, surplus_price)
