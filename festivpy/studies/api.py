"""`simulate` and `compare`."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from festivpy.errors import InputError
from festivpy.results import Results, open_results
from festivpy.scenario.loading import Scenario, load_scenario
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare
from festivpy.studies.scratch import remove_with, scratch_folder
from festivpy.studies.variants import simulate_variants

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
        remove_with(results, path.parent)
    return results


def compare(
    results: Mapping[str, Results | str | Path | Sequence[Any]] | Scenario | str | PathLike[str],
    *,
    paired: bool = False,
    repeats: int | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = False,
) -> "pd.DataFrame":
    """Results side by side, a column each; or the variants of a scenario, which it simulates.

    A list of runs under a name gives their mean and its 95% interval. With `repeats`, or if the
    lists are `paired` draw by draw, further columns hold each difference from the first name and
    its interval, and `attrs["verdict"]` says which are distinguishable from noise.
    """
    if isinstance(results, str | PathLike):
        results = load_scenario(Path(results) if isinstance(results, PathLike) else results)
    if not isinstance(results, Scenario):
        if repeats is not None or out or scheduler or resume or overwrite or jobs != 1:
            raise InputError("existing results are compared as they are: only `paired` applies")
        if not results:
            raise InputError("compare needs at least one result")
        return _side_by_side(results, paired)
    if resume and out is None:
        raise InputError("resume needs the `out` folder of the comparison to go on with")
    with scratch_folder() if out is None else nullcontext(Path(out)) as folder:
        cubes = simulate_variants(
            results,
            folder,
            repeats=repeats,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            overwrite=overwrite,
            progress=progress,
        )
        table = _side_by_side(cubes, paired or repeats is not None)
    if out is None:
        shutil.rmtree(folder)
    return table


def _side_by_side(results: Mapping[str, Any], paired: bool) -> "pd.DataFrame":
    from festivpy.analysis.compare import compare_summaries
    from festivpy.analysis.differences import difference_columns
    from festivpy.report.comparison_text import format_verdicts

    runs = summaries_of(results)
    table = compare_summaries(runs)
    if paired:
        table = table.join(difference_columns(runs))
        table.attrs["verdict"] = format_verdicts(runs)
    return table


def summaries_of(results: Mapping[str, Any]) -> dict[str, list[Mapping[str, Any]]]:
    """Each name has one source or several. A source is results, their path or their summary."""

    def summary(source: Any) -> Mapping[str, Any]:
        if isinstance(source, Mapping):
            return source
        with nullcontext(source) if isinstance(source, Results) else open_results(source) as run:
            return run.summary()

    one = Results | str | PathLike | Mapping
    return {
        name: [summary(source) for source in ([given] if isinstance(given, one) else given)]
        for name, given in results.items()
    }
