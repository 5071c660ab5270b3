"""The errors that users meet."""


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
