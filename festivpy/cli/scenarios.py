"""Commands that find, write and check scenarios."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from festivpy.cli import options as o
from festivpy.errors import InputError


def validate(
    source: o.Source,
    start: o.Start = None,
    days: o.Days = None,
    timeline: o.TimelineName = None,
    variant: o.Variant = None,
    settings: o.Settings = None,
) -> None:
    """Read and check the inputs of a scenario and its variants; solve nothing."""
    from festivpy.scenario.loading import build_case
    from festivpy.simulation.runs import check_case
    from festivpy.system.clock import format_time
    from festivpy.tables import Problems

    scenario = o.scenario_from(source, start, days, timeline, variant, settings, None)
    problems = Problems()
    with problems.catching():
        check_case(case := build_case(scenario))
    for name in () if variant else scenario.variants:
        try:
            check_case(build_case(scenario.variant(name)))
        except InputError as error:
            for text in error.problems:
                if text.replace(f", variant {name}:", ":") not in problems:  # not inherited
                    problems.add(text)
    problems.raise_if_any()
    system = case.system
    print(
        f"{case.name} is valid: {len(system.buses)} buses, {len(system.lines)} lines, "
        f"{len(system.units)} units, {len(case.reserves.products)} reserve products; "
        f"{format_time(case.start_s)} to {format_time(case.end_s)} on {case.timeline.name}"
    )


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    source: Annotated[
        str | None, Option("--from", metavar="SCENARIO", help="The scenario to start from.")
    ] = None,
) -> None:
    """Write a commented scenario folder to edit."""
    from festivpy.scenario.scaffold import write_scenario_folder

    write_scenario_folder(folder, source)
    argument = f'"{folder}"' if " " in str(folder) else folder
    print(f"Wrote {folder / 'scenario.toml'}. Edit it, then: festivpy run {argument}")


def list_bundled() -> None:
    """List the bundled scenarios and timelines."""
    from festivpy.scenario.bundled import scenarios, timelines

    for title, entries in (("Scenarios", scenarios()), ("Timelines", timelines())):
        print(title)
        width = max(map(len, entries))
        for name, description in entries.items():
            print(f"  {name:<{width}}  {description}")
