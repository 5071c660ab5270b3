"""Differences between variants and the verdict on them, for a terminal."""

from collections.abc import Sequence
from textwrap import fill

import pandas as pd

from festivpy.analysis.compare import Runs
from festivpy.analysis.differences import Difference, Evidence, differences
from festivpy.errors import printable
from festivpy.report.text import format_comparison
from festivpy.report.verdict import change, method, verdict

_WIDTH = 100


def format_differences(runs: Runs) -> str:
    """The rows that changed."""
    found, base = differences(runs), printable(next(iter(runs)))
    changed = {
        row: None
        for rows in found.values()
        for row, difference in rows.items()
        if difference.evidence is not Evidence.EQUAL
    }
    if not changed:
        return f"No row differs from {base} in any draw."
    order = dict.fromkeys(row for rows in found.values() for row in rows if row in changed)
    cells = {name: {row: _cell(d) for row, d in rows.items()} for name, rows in found.items()}
    heading = f"Difference from {base}, with its 95% interval (* distinguishable from noise)"
    return f"{heading}\n{format_comparison(pd.DataFrame(cells, index=list(order)))}"


def _cell(difference: Difference) -> str:
    return change(difference) + (" *" if difference.evidence is Evidence.CLEAR else "  ")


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
