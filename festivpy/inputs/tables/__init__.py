"""The one reader of tables, which takes files as people save them."""

from festivpy.inputs.tables.durations import parse_duration
from festivpy.inputs.tables.files import find_path
from festivpy.inputs.tables.names import nearest, normal
from festivpy.inputs.tables.options import TableOptions
from festivpy.inputs.tables.problems import Problems
from festivpy.inputs.tables.series import read_series_table
from festivpy.inputs.tables.table import Row, Table, read_table

__all__ = [
    "Problems",
    "Row",
    "Table",
    "TableOptions",
    "find_path",
    "nearest",
    "normal",
    "parse_duration",
    "read_series_table",
    "read_table",
]
