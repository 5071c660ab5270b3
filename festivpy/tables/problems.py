"""Collecting problems, so that the user sees them all at once."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from festivpy.errors import InputError, InputWarning

SHOWN = 5  # examples of one kind of problem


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


def warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)


def some(names: Sequence[str], shown: int = SHOWN) -> str:
    """A list cut to a readable length."""
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
