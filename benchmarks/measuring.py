"""Time and memory of a whole process."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from threading import Event, Thread
from typing import Any, NamedTuple

import psutil
from pages import table

OUT = Path(__file__).resolve().parents[1] / "out"
SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float  # workers included
    peak_gb: float  # of the largest process, workers included
    output: str

    def json(self) -> Any:
        return json.loads(self.output)

    def cells(self) -> tuple[str, str]:
        return f"{self.seconds:,.1f} s", f"{self.peak_gb:.2f} GB"

    def __str__(self) -> str:
        return ", ".join(self.cells())


def run(*command: object) -> Measured:
    # An installed package has its bytecode ready, so a checkout may keep it too.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    with TemporaryFile("w+") as output:
        began, peaks, ended = time.perf_counter(), [0], Event()
        process = subprocess.Popen(list(map(str, command)), stdout=output, env=environment)
        Thread(target=_watch_children, args=(process.pid, peaks, ended), daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        ended.set()
        output.seek(0)
        if status:
            sys.exit(f"{output.read()}\nfailed: {' '.join(map(str, command))}")
        peaks.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        return Measured(seconds, usage.ru_utime + usage.ru_stime, max(peaks) / 1e9, output.read())


def cli(*arguments: object) -> Measured:
    return run(sys.executable, "-m", "festivpy", *arguments)


def simulate(scenario: object, name: str, *options: object) -> Measured:
    """Into `out/<name>.h5`. The output is the summary."""
    return cli("run", scenario, "--out", cube(name), "--overwrite", "--json", *options)


def audit(name: str) -> str:
    """Ends the benchmark on a violation."""
    return cli("check", cube(name)).output.strip()


def cube(name: str) -> Path:
    return OUT / f"{name}.h5"


def stage_table(summary: dict[str, Any]) -> str:
    rows = [
        (
            f"`{name}`",
            f"{stage['runs']:,}",
            *(f"{stage[key]:,.1f} s" for key in ("seconds", "solver_seconds")),
            *(f"{stage[key]:.3%}" for key in ("mean_gap", "worst_gap")),
        )
        for name, stage in summary["stages"].items()
    ]
    return table(("Stage", "Runs", "Time", "Of it in the solver", "Mean gap", "Worst gap"), rows)


def run_chosen(description: str | None, *parts: Callable[[], None]) -> None:
    """The part that the command line names, or all of them."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("part", nargs="?", choices=named, help="default: all")
    chosen = parser.parse_args().part
    for part in [named[chosen]] if chosen else parts:
        part()


def _watch_children(pid: int, peaks: list[int], ended: Event) -> None:
    while not ended.wait(1.0):
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(pid).children(recursive=True)
            peaks += [child.memory_info().rss for child in children]
