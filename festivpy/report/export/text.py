"""Names from the user's data, made safe for cells, sheets and files."""

import re
from collections.abc import Iterable

_CONTROLS = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")
_MOST_LETTERS = 31  # in the name of a sheet


def without_controls(text: str) -> str:
    """Control characters written out, as `\\n`: a workbook cannot hold most of them."""
    return _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text)


def table_names(wanted: Iterable[str]) -> list[str]:
    """Names that every file system and Excel accept, and that differ in more than letter case."""
    names: dict[str, str] = {}
    for text in wanted:
        # The end of a name gives the table's dimensions, so a long one loses its beginning.
        name = plain = re.sub(r"[^\w-]", "_", text)[-_MOST_LETTERS:].lstrip("-")
        copy = 1
        while name.casefold() in names:
            copy += 1
            name = f"{plain}_{copy}"[-_MOST_LETTERS:].lstrip("-")
        names[name.casefold()] = name
    return list(names.values())
