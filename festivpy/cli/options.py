"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

if TYPE_CHECKING:
    from festivpy.inputs.scenario import Scenario

Source = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A bundled name, a TOML file, a folder with scenario.toml, or a pglib-uc JSON file.",
    ),
]
Cube = Annotated[Path, Argument(metavar="FILE.h5", help="A result of `festivpy run`.")]
Start = Annotated[str | None, Option(metavar="DATE", help="First day, as 2020-07-10.")]
Days = Annotated[int | None, Option(help="Number of days.")]
TimelineName = Annotated[
    str | None, Option(metavar="NAME|FILE", help="A bundled timeline or a TOML file.")
]
Variant = Annotated[str | None, Option(metavar="NAME", help="One of the scenario's variants.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Set a dotted scenario key. May be repeated."),
]
Solver = Annotated[str | None, Option(metavar="highs|gurobi", help="The solver.")]
Jobs = Annotated[int, Option(help="Processes for variants, seeds and partitions of the days.")]
Address = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the workers of this dask scheduler.")
]
Resume = Annotated[bool, Option("--resume", help="Go on from the last finished day.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace an existing result.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]


def scenario_from(
    source: str,
    start: str | None,
    days: int | None,
    timeline: str | None,
    variant: str | None,
    settings: list[str] | None,
    solver: str | None,
) -> "Scenario":
    from festivpy.inputs.scenario import load_scenario, parse_override

    return load_scenario(
        source,
        start=start,
        days=days,
        timeline=timeline,
        variant=variant,
        solver=solver,
        overrides=dict(map(parse_override, settings or [])),
    )
