"""The columns of a series table that hold values: one for each name, or one for all names."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from festivpy.errors import InputError
from festivpy.tables.columns import Columns
from festivpy.tables.header_units import measure, split_unit
from festivpy.tables.names import header_key

_REMARK = re.compile(r"(?:remark|note|comment|description|source|status|quality|flag)s?")
_LABELS = (
    *("name", "zone", "zonename", "loadzone", "area", "loadarea", "region", "bus", "node"),
    *("unit", "unitname", "generator", "resource", "resourcename", "product", "variable"),
)
_IDS = ("id", "ptid", "zoneid", "locationid")
_VALUES = ("mw", "mwh", "gw", "kw", "value", "load", "integratedload", "demand", "power", "output")
# What a column of numbers may hold in place of one: a blank, a spreadsheet's error or formula.
_LIKE_A_NUMBER = re.compile(r"(?i)[\s$€£(+\-−.,]*\d|[=#]|(?:|na|n/[ae]|nan|null|none|inf|[-–—])$")
ABOUT_ISSUE = re.compile("issue|publish|posted|vintage", re.IGNORECASE)


class ValueColumns(NamedTuple):
    values: list[int]
    label: int | None  # in a long table, the column that says whose value a row holds
    unused: list[int]
    unit: str  # that a column of its own states for every row


def is_remark(name: str) -> bool:
    return bool(_REMARK.fullmatch(header_key(name)))


def may_be_text(name: str) -> bool:
    return header_key(name) in _LABELS or is_remark(name)


def find_values(
    table: Columns, names: Sequence[str], others: Sequence[int], roles: Mapping[str, int]
) -> ValueColumns:
    """`others` are the columns that do not tell the time."""
    keys = {c: header_key(names[c]) for c in others}
    remarks = [c for c in others if is_remark(names[c]) and not _all_numbers(table, c)]
    worded = [c for c in others if c not in remarks and _is_worded(table, c, names[c])]
    units = [c for c in worded if len(set(table.text(c))) == 1 and _is_power(table.text(c)[0])]
    numeric = [c for c in others if c not in remarks and c not in worded]
    labels = [c for c in others if keys[c] in _LABELS and c not in units]
    labels = labels or [c for c in worded if c not in units]
    label = max(labels, key=lambda c: len(set(table.text(c))), default=None)
    plain = [c for c in numeric if keys[c] not in (*_LABELS, *_IDS)]
    general = [c for c in plain if header_key(split_unit(names[c])[0]) in _VALUES]
    # A long table of one zone repeats no stamp. It is known by a general header, such as "MW".
    single = label in [c for c in worded if keys[c] in _LABELS and len(set(table.text(c))) == 1]
    if label is None or not ((single and general) or _stamps_repeat(table, roles)):
        values, label = numeric, None
    elif len(values := plain if len(plain) == 1 else general or plain) > 1:
        raise InputError(
            f"{table.layout.path}, row {table.layout.header_row}: each row is for one "
            f"{names[label]}, so only one of {', '.join(repr(names[c]) for c in values)} can be "
            f'read; leave the others out with columns = {{ "{names[values[-1]]}" = "" }}'
        )
    used = {*values, label, *units[:1]}
    unit = table.text(units[0])[0] if units else ""
    return ValueColumns(values, label, [c for c in others if c not in used], unit)


def _is_power(text: str) -> bool:
    found = measure(text)
    return found is not None and found.unit in ("MW", "MWh")


def _all_numbers(table: Columns, column: int) -> bool:
    return all(re.fullmatch(r"[-+\d., ]+", text) for text in set(table.text(column)))


def _is_worded(table: Columns, column: int, name: str) -> bool:
    if table.is_numeric(column) or ABOUT_ISSUE.search(name):
        return False
    cells = set(table.text(column))
    words = {cell for cell in cells if not _LIKE_A_NUMBER.match(cell)}
    return bool(words) and not any(re.match(r"[^\w]*\d", cell) for cell in cells - words)


def _stamps_repeat(table: Columns, roles: Mapping[str, int]) -> bool:
    """Whether time stamps repeat more often than daylight saving would explain."""
    stamps = pd.DataFrame({c: table.text(c) for c in roles.values()})
    return bool(stamps.duplicated().mean() > 0.25)
