"""Differences between variants and the verdict on them, for a terminal."""

from collections.abc import Sequence
from textwrap import fill

import pandas as pd

from festivpy.analysis.compare import Runs
from festivpy.analysis.differences import Evidence, differences
from festivpy.errors import printable
from festivpy.report.text import format_comparison
from festivpy.report.verdict import change, method, verdict

_WIDTH = 100


def format_differences(runs: Runs) -> str:
    """The rows that changed."""
    cells = {
        name: {
            row: change(d) + (" *" if d.evidence is Evidence.CLEAR else "  ")
            for row, d in rows.items()
            if d.evidence is not Evidence.EQUAL
        }
        for name, rows in differences(runs).items()
    }
    base = printable(next(iter(runs)))
    if not any(cells.values()):
        return f"No row differs from {base} in any draw."
    heading = f"Difference from {base}, with its 95% interval (* distinguishable from noise)"
    order = dict.fromkeys(row for rows in differences(runs).values() for row in rows)
    table = pd.DataFrame(cells, index=list(order)).dropna(how="all")
    return f"{heading}\n{format_comparison(table)}"


def format_verdicts(runs: Runs, varied: Sequence[str] = ()) -> str:
    base, paragraphs = next(iter(runs)), []
    for name, rows in differences(runs).items():
        lines = [f"{printable(name)} against {printable(base)}"]
        lines += [
            fill(f"{opening}: {text}", _WIDTH, initial_indent="  ", subsequent_indent="    ")
            for opening, text in verdict(rows)
        ]
        paragraphs.append("\n".join(lines))
    return "\n\n".join([*paragraphs, fill(method(len(runs[base]), varied), _WIDTH)])
