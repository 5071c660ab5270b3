"""Limits far above real use, so that a mistake is refused before it exhausts time or memory."""

from festivpy.errors import InputError

MAX_BUSES = 200_000
MAX_LINES = 400_000
MAX_UNITS = 50_000
MAX_DAYS = 36_600
MAX_STEPS = 10_000  # in one run's horizon
MAX_SEGMENTS = 100  # in one cost curve
MAX_FILE_BYTES = 2_000_000_000  # on disk, and again after decompression
MAX_WORKBOOK_CELLS = 50_000_000


def check_limit(where: object, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} is past the limit of {limit:,}")
