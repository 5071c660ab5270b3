"""Commands that turn results into files for other people."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from festivpy.cli import options as o

Overwrite = Annotated[bool, Option("--overwrite", help="Replace an existing output.")]


def report(
    cubes: Annotated[
        list[Path], Argument(metavar="FILE.h5...", help="One result, or several to compare.")
    ],
    out: Annotated[Path, Option(metavar="REPORT.html", help="The report.")],
    overwrite: Overwrite = False,
) -> None:
    """Write one HTML file of charts and tables, which works offline."""
    from festivpy.report.build import write_report

    write_report(o.by_name(cubes), out, overwrite=overwrite)
    print(f"The report is in {out}", file=sys.stderr)


def export(
    cube: o.Cube,
    out: Annotated[
        Path, Option(metavar="DIR|FILE.xlsx", help="A folder for CSV files, or a workbook.")
    ],
    stage: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this stage. May be repeated.")
    ] = None,
    variable: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only this variable, such as lmp. May be repeated."),
    ] = None,
    start: o.Start = None,
    days: o.Days = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a result's binding intervals and totals as tidy tables."""
    from festivpy.report.export.build import write_export
    from festivpy.results import open_results

    with open_results(cube) as results:
        tables = write_export(
            results,
            out,
            stages=stage or (),
            variables=variable or (),
            start=start,
            days=days,
            overwrite=overwrite,
        )
    print(f"{len(tables)} tables are in {out}", file=sys.stderr)
