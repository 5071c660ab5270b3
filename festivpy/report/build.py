"""From cubes to a report on disk."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from festivpy.analysis.repeats import by_variant
from festivpy.cube.files import replacing
from festivpy.errors import InputError
from festivpy.report import commitment_charts
from festivpy.report.blocks import Section
from festivpy.report.comparison_view import Outcome, comparison_view
from festivpy.report.page import render
from festivpy.report.run_data import RunData
from festivpy.report.run_view import run_view
from festivpy.results import open_results


def write_report(cubes: Mapping[str, Path], out: Path, *, overwrite: bool = False) -> None:
    """A view of each named cube and, if there are several, one that compares them."""
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"{out}: a report is a file whose name ends in .html")
    if out.exists() and not overwrite:
        raise InputError(f"{out}: exists already; replace it with --overwrite")
    for path in cubes.values():
        open_results(path).close()  # find a wrong name before spending a minute on the others
    views, outcomes, online = [], {}, {}
    drawn = {names[0] for names in by_variant(cubes).values()}  # of repeats, only the first
    for name, path in cubes.items():
        with open_results(path) as results, results._reading() as store:
            run = RunData(store)
            if name in drawn:
                views.append(run_view(name if len(cubes) > 1 else run.summary["scenario"], run))
                online[name] = run.traces["online"]
            outcomes[name] = Outcome(run.summary, run.traces["lmp"][store.last.name], store.attrs)
    if len(cubes) > 1:
        view = comparison_view(outcomes)
        commitment = Section("Commitment", [commitment_charts.online(online)])
        *charts, other_figures = view.sections
        views.insert(0, replace(view, sections=[*charts, commitment, other_figures]))
    with replacing(out) as stream:
        stream.write(render(views[0].title, views).encode("utf-8", "backslashreplace"))
