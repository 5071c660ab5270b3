"""Arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from festivpy.errors import InputError

if TYPE_CHECKING:
    from festivpy.scenario.loading import Scenario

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
Jobs = Annotated[int, Option(help="Processes for variants, repeats and partitions of the days.")]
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
    from festivpy.scenario.loading import load_scenario, parse_override

    return load_scenario(
        source,
        start=start,
        days=days,
        timeline=timeline,
        variant=variant,
        solver=solver,
        overrides=dict(map(parse_override, settings or [])),
    )


def by_name(results: Sequence[Path]) -> dict[str, Path]:
    """Results go by their files' names, or by their whole paths where those names clash."""
    stems = [path.stem for path in results]
    named = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in results}
    if len(named) < len(results):
        raise InputError("the same result is given twice")
    return named
