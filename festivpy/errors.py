"""The errors that users meet, and how their messages are worded."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_warned: ContextVar[set[str] | None] = ContextVar("warned", default=None)


class FestivError(Exception):
    """A failure whose message is meant for the user."""


class InputError(FestivError, ValueError):
    """Bad input. Each argument is one problem that names its file, row and cause."""

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


class SolveError(FestivError, RuntimeError):
    """A model that the solver could not solve."""


class InputWarning(UserWarning):
    """Input that is valid but probably not what was meant."""


def warn(text: str) -> None:
    given = _warned.get()
    if given is None or text not in given:
        warnings.warn(text, InputWarning, stacklevel=2)
    if given is not None:
        given.add(text)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Within this block, `warn` gives each text only once.

    Python's own record of warnings cannot do this: it is wiped whenever the filters change.
    """
    given = _warned.get()
    token = _warned.set(set() if given is None else given)
    try:
        yield
    finally:
        _warned.reset(token)


def printable(name: object) -> str:
    """A name from the user's data, with control characters escaped so that it prints safely."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def failure(error: Exception, file: str) -> str:
    """The exception, and the last line of the user's file that it passed through."""
    line, frame = "", error.__traceback__
    while frame:
        if Path(frame.tb_frame.f_code.co_filename).name == Path(file).name:
            line = f", line {frame.tb_lineno}"
        frame = frame.tb_next
    return f"{file}{line}: {type(error).__name__}: {error}"
