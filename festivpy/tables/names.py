"""Matching names as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import lru_cache

TOTALS = ("total", "totals", "sum", "grand total")  # how a spreadsheet's last row begins
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def trim(text: str) -> str:
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


@lru_cache(maxsize=1 << 15)
def normal(name: str) -> str:
    """A key that ignores letter case and padding."""
    return " ".join(unicodedata.normalize("NFKC", trim(str(name))).casefold().split())


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """A key that also ignores punctuation, so `P max (MW)` is `p_max_mw`."""
    return re.sub(r"[^\w%]|_", "", normal(header))


@lru_cache(maxsize=4096)
def fits_pattern(name: str, pattern: str) -> bool:
    """With shell wildcards. An exact match counts too, for names that hold square brackets."""
    name, pattern = normal(name), normal(pattern)
    return name == pattern or fnmatchcase(name, pattern)


def nearest(name: str, valid: Iterable[str]) -> str:
    """A "did you mean" to append to a message, or nothing if no name is close."""
    by_key = {normal(other): other for other in valid}
    close = get_close_matches(normal(name), by_key, n=1)
    return f" (did you mean {by_key[close[0]]!r}?)" if close else ""
