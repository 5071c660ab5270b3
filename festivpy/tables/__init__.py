"""The one reader of tables, which takes files as people save them."""

from festivpy.tables.durations import parse_duration
from festivpy.tables.files import find_path
from festivpy.tables.names import fits_pattern, nearest, normal
from festivpy.tables.options import TableOptions
from festivpy.tables.problems import Problems
from festivpy.tables.series import read_series_table
from festivpy.tables.table import Row, Table, read_table

__all__ = [
    "Problems",
    "Row",
    "Table",
    "TableOptions",
    "find_path",
    "fits_pattern",
    "nearest",
    "normal",
    "parse_duration",
    "read_series_table",
    "read_table",
]
