"""`simulate` and `compare`."""

import shutil
import weakref
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from festivpy.errors import InputError
from festivpy.results import Results, comparison_table, open_results
from festivpy.scenario.loading import Scenario, load_scenario
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare
from festivpy.studies.scratch import scratch_folder

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    scenario: Scenario | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> Results:
    """Simulate a scenario into the cube `out`, or into a file that lasts as long as the results.

    `jobs` cuts the days into that many partitions, run on local processes or on the workers of the
    dask `scheduler`.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(Path(scenario) if isinstance(scenario, PathLike) else scenario)
    if resume and out is None:
        raise InputError("resume needs the `out` of the run to go on with")
    case = prepare(scenario)
    with scratch_folder() if out is None else nullcontext(Path()) as folder:
        path = folder / ("run.h5" if out is None else out)
        simulate_cases(
            {path: case},
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            overwrite=overwrite,
            progress=progress,
        )
    results = open_results(path)
    if out is None:
        weakref.finalize(results, shutil.rmtree, path.parent, ignore_errors=True)
    return results


def compare(results: Mapping[str, Results | str | Path | Sequence[Any]]) -> "pd.DataFrame":
    """Runs side by side, a column each. A list of runs, such as seeds, gives mean and interval."""
    if not results:
        raise InputError("compare needs at least one result")
    return comparison_table(results)
