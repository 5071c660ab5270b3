"""The `festivpy` command. Each command imports what it needs, so that `--help` is instant."""

import errno
import io
import sys
import warnings
from typing import Any

import typer

from festivpy import __version__
from festivpy.cli import publishing, reading, running, scenarios, studying
from festivpy.errors import FestivError, InputError, InputWarning, each_warning_once

app = typer.Typer(
    help="Simulate sequential electricity markets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (running.run, running.compare, reading.show, reading.check, reading.explain):
    app.command()(command)
app.command()(publishing.report)
app.command()(publishing.export)
app.command()(studying.weeks)
app.command()(studying.replay)
app.command()(scenarios.validate)
app.command()(scenarios.init)
app.command("list")(scenarios.list_bundled)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"festivpy {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass


def main() -> None:
    """Exit with 2 for bad input and 1 for any other failure that we can explain."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a code page lacks most of the world's letters
            stream.reconfigure(errors="backslashreplace")
    plain = warnings.formatwarning

    def format_warning(message: Any, category: Any, *where: Any) -> str:
        if issubclass(category, InputWarning):
            return f"warning: {message}\n"
        return plain(message, category, *where)

    warnings.formatwarning = format_warning  # type: ignore[assignment]
    try:
        with each_warning_once():
            app(prog_name="festivpy")
    except InputError as error:
        for problem in error.problems:
            print(f"error: {problem}", file=sys.stderr)
        sys.exit(2)
    except FestivError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"error: {cause}", file=sys.stderr)
        sys.exit(1 if error.errno in (errno.ENOSPC, errno.EIO) else 2)
