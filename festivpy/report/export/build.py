"""From a cube to an export on disk."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from festivpy.cube.period import Period
from festivpy.errors import InputError
from festivpy.report.export.folder import INDEX, write_folder
from festivpy.report.export.tables import Table, stage_tables, variables_of, whole_run_tables
from festivpy.report.export.text import table_names
from festivpy.report.export.workbook import write_workbook
from festivpy.results import Results

_NOT_FOLDERS = (".csv", ".xls", ".xlsm", ".ods", ".h5")


def write_export(
    results: Results,
    out: Path,
    *,
    stages: Sequence[str] = (),
    variables: Sequence[str] = (),
    start: str | None = None,
    days: int | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write the chosen stages, variables and days, by default all. Returns the tables' names."""
    is_workbook = out.suffix.lower() == ".xlsx"
    _check_target(out, is_workbook, overwrite)
    with results._reading() as store:
        chosen = [results._stage(name) for name in dict.fromkeys(stages or results.stages)]
        known = sorted({name for stage in chosen for name in variables_of(store, stage)})
        if unknown := [name for name in variables if name not in known]:
            raise InputError(*(_no_variable(store.path, name, known) for name in unknown))
        period = Period.of(store, start, days)
        tables = list(whole_run_tables(store))
        tables += [table for stage in chosen for table in stage_tables(period, stage, variables)]
        _, *names = table_names([INDEX, *(table.name for table in tables)])
        tables = [replace(table, name=name) for table, name in zip(tables, names, strict=True)]
        tables.insert(1, _index(tables))
        (write_workbook if is_workbook else write_folder)(tables, out)
    return [table.name for table in tables]


def _check_target(out: Path, is_workbook: bool, overwrite: bool) -> None:
    is_file = out.is_file() or (out.suffix.lower() in _NOT_FOLDERS and not out.is_dir())
    if out.is_dir() if is_workbook else is_file:
        raise InputError(f"{out}: an export is a folder of CSV files, or a file that ends in .xlsx")
    if not overwrite and out.is_file():
        raise InputError(f"{out}: exists already; replace it with --overwrite")
    if not overwrite and out.is_dir() and any(out.iterdir()):
        raise InputError(f"{out}: is not empty; write into it with --overwrite")


def _no_variable(path: Path, name: str, known: Sequence[str]) -> str:
    near = get_close_matches(name.lower(), known, n=1)
    advice = f"did you mean {near[0]!r}?" if near else f"it has {', '.join(known)}"
    return f"{path}: no variable {name!r}; {advice}"


def _index(tables: Sequence[Table]) -> Table:
    rows = [(t.name, column, *meaning) for t in tables for column, meaning in t.columns.items()]
    frame = pd.DataFrame(rows, columns=["table", "column", "units", "meaning"])
    return Table(INDEX, len(rows), {}, lambda: [frame])
