"""Commands that read results."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from festivpy.cli.options import AsJson, Cube


def show(cube: Cube, as_json: AsJson = False) -> None:
    """Print the summary of a result."""
    from festivpy.results import open_results

    with open_results(cube) as results:
        print_summary(results.summary(), as_json)


def check(cube: Cube) -> None:
    """Audit a result's physics and costs; exit with 1 on a violation."""
    from festivpy.results import open_results

    with open_results(cube) as results:
        audit = results.check()
    print(audit)
    if not audit.ok:
        raise typer.Exit(1)


def explain(
    cube: Cube,
    time: Annotated[
        str, typer.Option("--time", metavar="TIME", help='A moment, as "2020-07-10 18:05".')
    ],
    bus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Explain the price at this bus.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="Say what started and limits this unit.")
    ] = None,
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help="The stage; by default the last.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what set a price, what started a unit, and why load was shed."""
    from festivpy.results import open_results

    with open_results(cube) as results:
        explanation = results.explain(time, bus, unit, stage)
    print(json.dumps(explanation, indent=2) if as_json else explanation)


def print_summary(summary: Mapping[str, Any], as_json: bool) -> None:
    from festivpy.report.text import format_summary

    print(json.dumps(summary, indent=2) if as_json else format_summary(summary))
