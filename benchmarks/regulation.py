"""What AGC and losses add to an RTS-GMLC day, in CPU time of this process."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import measuring
from pages import table

import festivpy
from festivpy.designs.agc.control import controller

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))


class Timed:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.seconds = function, 0.0

    def __call__(self, *arguments: Any) -> Any:
        began = time.process_time()
        result = self.function(*arguments)
        self.seconds += time.process_time() - began
        return result


def day_s(scenario: str, name: str, overrides: dict[str, Any] | None = None) -> float:
    loaded = festivpy.load_scenario(scenario, days=1, overrides=overrides)
    began = time.process_time()
    festivpy.simulate(loaded, measuring.cube(name), overwrite=True).close()
    return time.process_time() - began


def agc() -> None:
    """At 4 s, with synthetic variability: the compiled loop, and the tests' plain one."""
    from designs.agc import reference

    day_s("rts-regulation", "agc")  # compiles, or loads what was compiled
    rows = []
    for name, control in (("Compiled", controller.control), ("NumPy", reference.control)):
        loop, follow = Timed(control), Timed(controller.AgcController.follow)
        with (
            patch.object(controller, "control", loop),
            patch.object(controller.AgcController, "follow", lambda *a, timed=follow: timed(*a)),
        ):
            whole_s = day_s("rts-regulation", "agc")
        rows.append((name, f"{whole_s:.1f} s", f"{follow.seconds:.2f} s", f"{loop.seconds:.2f} s"))
    print(table(("Control loop", "The day's CPU time", "Of it in AGC", "In the loop"), rows))
    day_s("rts-gmlc", "no-agc")
    added = measuring.cube("agc").stat().st_size - measuring.cube("no-agc").stat().st_size
    print(f"\nThe cube grows by {added / 1e3:.0f} kB a day, or {366 * added / 1e6:.0f} MB a year.")


def losses() -> None:
    """Several days, as the luck of the day-ahead search decides the ratio on any one."""
    day_s("rts-gmlc", "no-losses")  # imports, and the data's first reading
    rows = []
    for start in ("2020-01-15", "2020-07-10", "2020-10-15"):
        plain_s, lossy_s = (
            day_s("rts-gmlc", name, {"start": start} | keys)
            for name, keys in (("no-losses", {}), ("losses", {"system.losses": True}))
        )
        with festivpy.open_results(measuring.cube("losses")) as results:
            summary = results.summary()
        share = summary["energy_mwh"]["losses"] / summary["energy_mwh"]["load"]
        times = f"{plain_s:.1f} s", f"{lossy_s:.1f} s", f"{lossy_s / plain_s:.1f}×"
        rows.append((start, *times, f"{share:.1%}"))
    print(table(("Day", "CPU time", "With losses", "Ratio", "Losses, as a share of load"), rows))


if __name__ == "__main__":
    measuring.run_chosen(__doc__, agc, losses)
