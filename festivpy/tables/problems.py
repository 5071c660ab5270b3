"""Collecting problems, so that the user sees them all at once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from festivpy.errors import InputError, printable, warn

SHOWN = 5  # examples of one kind of problem
_NAMED = 60  # unused things in one line: more than any table has columns


class Problems:
    def __init__(self) -> None:
        self._texts: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._texts)

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def add(self, text: str) -> None:
        self._texts[text] = None

    def include(self, other: "Problems") -> None:
        self._texts.update(other._texts)

    @contextmanager
    def catching(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._texts.update(dict.fromkeys(error.problems))

    def raise_if_any(self) -> None:
        if self._texts:
            raise InputError(*self._texts)


def warn_unused(where: object, names: Iterable[str], advice: str = "") -> None:
    """One line for all that a reader leaves unused in a file or folder, if there is anything."""
    if unused := list(dict.fromkeys(map(printable, names))):
        warn(f"{where}: not used: {some(unused, _NAMED)}{f'; {advice}' if advice else ''}")


def sized(name: str, mw: float) -> str:
    """A name for `warn_unused`, with the size of what is left out."""
    return f"{name} ({round(mw, 1):,g} MW)"


def some(names: Sequence[str], shown: int = SHOWN) -> str:
    """A list cut to a readable length."""
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
