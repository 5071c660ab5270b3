"""Commands for studies beyond one simulation."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from festivpy.cli import options as o
from festivpy.cli.reading import print_summary
from festivpy.cli.running import interruptible


def weeks(
    source: o.Source,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Simulate the weeks into this folder. Default: only list them."),
    ] = None,
    count: Annotated[int, Option(help="Number of weeks.")] = 12,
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
    """Choose a period's characteristic weeks; simulate them and weight them up to the period."""
    from festivpy import study

    scenario = o.scenario_from(source, start, days, timeline, variant, settings, solver)
    if out is None:
        table = study.characteristic_weeks(scenario, count=count).rename(lambda t: str(t.date()))
        text = table.round(2).to_string()
        return print(json.dumps(table.to_dict("index"), indent=2) if as_json else text)
    with interruptible():
        summary = study.simulate_weeks(
            scenario,
            out,
            count=count,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            overwrite=overwrite,
            progress=True,
        )
    print_summary(summary, as_json)


def replay(
    results: Annotated[
        list[Path],
        Argument(metavar="A.h5 B.h5 ...", help="Results with [flexibility], or folders of weeks."),
    ],
    scenarios: Annotated[int, Option(help="Scenarios of net load for each day.")] = 5000,
    seed: Annotated[int, Option(help="Seed of the scenarios.")] = 0,
    autocorrelation: Annotated[float, Option(help="Of errors an hour apart.")] = 0.9,
    shortage_price: Annotated[
        float | None, Option(help="$/MWh beyond the up awards. Default: self_hedge_up.")
    ] = None,
    surplus_price: Annotated[
        float | None, Option(help="$/MWh earned beyond the down awards. Default: self_hedge_down.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Cost day-ahead flexibility awards over many scenarios, in a simple real-time model."""
    from festivpy import study
    from festivpy.report.text import format_comparison

    table = study.replay(
        o.by_name(results),
        scenarios=scenarios,
        seed=seed,
        autocorrelation=autocorrelation,
        shortage_price=shortage_price,
        surplus_price=surplus_price,
    )
    if as_json:
        return print(json.dumps(table.to_dict(), indent=2))
    print(format_comparison(table.rename(lambda row: f"{row.replace('_', ' ')} ($)")))
