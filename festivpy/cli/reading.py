"""Commands that read results."""

import json
from collections.abc import Mapping
from typing import Any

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


def print_summary(summary: Mapping[str, Any], as_json: bool) -> None:
    from festivpy.report.text import format_summary

    print(json.dumps(summary, indent=2) if as_json else format_summary(summary))
