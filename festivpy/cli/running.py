"""Commands that simulate."""

import json
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from festivpy.analysis.repeats import by_variant, drawn
from festivpy.cli import options as o
from festivpy.cli.reading import print_summary
from festivpy.cli.startup import quick_imports
from festivpy.errors import InputError


def run(
    source: o.Source,
    out: Annotated[
        Path | None, Option(metavar="FILE.h5", help="The cube. Default: the scenario's name.")
    ] = None,
    start: o.Start = None,
    days: o.Days = None,
    timeline: o.TimelineName = None,
    variant: o.Variant = None,
    settings: o.Settings = None,
    solver: o.Solver = None,
    jobs: o.Jobs = 1,
    scheduler: o.Address = None,
    resume: o.Resume = False,
    overwrite: o.Overwrite = False,
    as_json: o.AsJson = False,
) -> None:
    """Simulate a scenario into an HDF5 cube, and print its summary."""
    with quick_imports():
        from festivpy.studies.api import simulate

    scenario = o.scenario_from(source, start, days, timeline, variant, settings, solver)
    out = out or Path(scenario.name.replace(f" ({variant})", f"-{variant}") + ".h5")
    with interruptible():
        results = simulate(
            scenario,
            out,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            overwrite=overwrite,
            progress=True,
        )
    with results:
        print_summary(results.summary(), as_json)
    print(f"\nResults are in {out}", file=sys.stderr)


def compare(
    sources: Annotated[
        list[str],
        Argument(metavar="SCENARIO | A.h5 B.h5 ...", help="A scenario with variants, or results."),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep each variant's cube in this folder.")
    ] = None,
    start: o.Start = None,
    days: o.Days = None,
    timeline: o.TimelineName = None,
    variant: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this variant. May be repeated.")
    ] = None,
    settings: o.Settings = None,
    solver: o.Solver = None,
    repeats: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Give every variant the same N draws of outages, synthetic forecast errors and "
            "tie-breaking, and say which differences are distinguishable from noise.",
        ),
    ] = None,
    seeds: Annotated[
        int | None, Option(help="Repeat each variant under this many seeds of forced outages only.")
    ] = None,
    jobs: o.Jobs = 1,
    scheduler: o.Address = None,
    resume: o.Resume = False,
    overwrite: o.Overwrite = False,
    as_json: o.AsJson = False,
) -> None:
    """Run every variant of a scenario, or open results, and print them side by side."""
    if len(sources) > 1 or sources[0].lower().endswith((".h5", ".hdf5")):
        changes = (start, days, timeline, variant, settings, solver, seeds, repeats, out, scheduler)
        if any(c is not None for c in changes) or resume or overwrite or jobs != 1:
            raise InputError("existing results are compared as they are: only --json applies")
        named = o.by_name([Path(source) for source in sources])
        groups = {name: [name] for name in named} if as_json else by_variant(named)
        cubes = {group: [named[name] for name in names] for group, names in groups.items()}
        return _print_comparison(cubes, as_json)
    with quick_imports():
        from festivpy.studies.scratch import scratch_folder
        from festivpy.studies.variants import simulate_variants

    if resume and out is None:
        raise InputError("--resume needs the --out folder of the comparison to go on with")
    scenario = o.scenario_from(sources[0], start, days, timeline, None, settings, solver)
    with nullcontext(out) if out else scratch_folder() as folder:
        with interruptible() if out else nullcontext():
            cubes = simulate_variants(
                scenario,
                folder,
                variant,
                seeds,
                repeats,
                jobs=jobs,
                scheduler=scheduler,
                resume=resume,
                overwrite=overwrite,
                progress=True,
            )
        _print_comparison(cubes, as_json, seeds is not None)
    if out is None:
        shutil.rmtree(folder)


def _print_comparison(
    cubes: Mapping[str, Sequence[Path]], as_json: bool, seeded: bool = False
) -> None:
    from festivpy.analysis.compare import compare_summaries
    from festivpy.analysis.differences import differences_by_key
    from festivpy.report.comparison_text import format_differences, format_verdicts
    from festivpy.report.text import format_comparison
    from festivpy.results import open_results

    runs: dict[str, list[Mapping[str, Any]]] = {name: [] for name in cubes}
    by_file, scenarios = {}, []
    for name, paths in cubes.items():
        for path in paths:
            with open_results(path) as results:
                runs[name].append(results.summary())
                scenarios.append(json.loads(results._store.attrs["scenario"]))
            by_file[path.stem if seeded or len(paths) > 1 else name] = runs[name][-1]
    table = compare_summaries(runs)  # also gives the warnings
    repeated = not seeded and len(by_file) > len(runs)
    if as_json and repeated:
        print(json.dumps({"runs": by_file, "differences": differences_by_key(runs)}, indent=2))
    elif as_json:
        print(json.dumps(by_file, indent=2))
    elif seeded or len(runs) == 1:
        print(format_comparison(table))
    else:
        parts = [format_comparison(table[list(runs)])]
        parts += [format_differences(runs)] if repeated else []
        print(*parts, format_verdicts(runs, drawn(scenarios)), sep="\n\n")


@contextmanager
def interruptible() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("Interrupted. Finished days are kept: go on with --resume.", file=sys.stderr)
        raise Exit(130) from None
