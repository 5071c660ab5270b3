"""Prescient's initial_status.csv: a column for each unit, with rows of hours, MW and Mvar."""

from dataclasses import replace

from festivpy.formats.draft import Draft, Located
from festivpy.formats.unused import Unused
from festivpy.tables import Table
from festivpy.tables.names import header_key


def apply_initial_status(draft: Draft, table: Table, unused: Unused) -> None:
    position = {header_key(unit.part.name): g for g, unit in enumerate(draft.units)}
    for column in table.columns if table.rows else ():
        g = position.get(header_key(column))
        if g is None or draft.units[g].part.kind != "thermal":
            unused.part(f"{table.path.name} columns that name no thermal unit", column)
        elif table.rows[0].has(column):
            unit, hours = draft.units[g].part, table.rows[0].number(column)
            mw = 0.0 if hours < 0 else unit.p_min_mw
            if hours > 0 and len(table) > 1:
                mw = table.rows[1].number(column, mw)
            where = f"{draft.units[g].where}, {table.path.name}"
            draft.units[g] = Located(replace(unit, initial_hours=hours, initial_mw=mw), where)
    if len(table) > 2:
        unused.detail(f"{table.path.name} after its second row of values")
