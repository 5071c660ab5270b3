"""The errors that users meet, and how their messages are worded."""

from pathlib import Path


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


def printable(name: object) -> str:
    """A user's name, with nothing that a terminal would act on."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(name))


def failure(error: Exception, file: str) -> str:
    """The exception, and the last line of the user's file that it passed through."""
    line, frame = "", error.__traceback__
    while frame:
        if Path(frame.tb_frame.f_code.co_filename).name == Path(file).name:
            line = f", line {frame.tb_lineno}"
        frame = frame.tb_next
    return f"{file}{line}: {type(error).__name__}: {error}"
