"""What AGC and losses add to an RTS-GMLC day, in CPU time of this process."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import measuring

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
    for name, control in (("numba", controller.control), ("NumPy", reference.control)):
        loop, follow = Timed(control), Timed(controller.AgcController.follow)
        with (
            patch.object(controller, "control", loop),
            patch.object(controller.AgcController, "follow", lambda *a, timed=follow: timed(*a)),
        ):
            whole_s = day_s("rts-regulation", "agc")
        print(
            f"{name}: AGC takes {follow.seconds:.2f} s (target: 0.5 s) of {whole_s:.1f} s, "
            f"{loop.seconds:.2f} s of it in the loop"
        )
    day_s("rts-gmlc", "no-agc")
    added = measuring.cube("agc").stat().st_size - measuring.cube("no-agc").stat().st_size
    print(f"the cube grows by {added / 1e3:.0f} kB a day, {366 * added / 1e6:.0f} MB a year")


def losses() -> None:
    """Several days, as the luck of the day-ahead search decides the ratio on any one."""
    day_s("rts-gmlc", "no-losses")  # imports, and the data's first reading
    plain_total_s = lossy_total_s = 0.0
    for start in ("2020-01-15", "2020-07-10", "2020-10-15"):
        plain_s, lossy_s = (
            day_s("rts-gmlc", name, {"start": start} | keys)
            for name, keys in (("no-losses", {}), ("losses", {"system.losses": True}))
        )
        with festivpy.open_results(measuring.cube("losses")) as results:
            summary = results.summary()
        share = summary["energy_mwh"]["losses"] / summary["energy_mwh"]["load"]
        print(
            f"{start}: {lossy_s:.1f} s against {plain_s:.1f} s, {lossy_s / plain_s:.2f} times "
            f"as long; losses are {share:.2%} of the load"
        )
        plain_total_s, lossy_total_s = plain_total_s + plain_s, lossy_total_s + lossy_s
    print(f"in all: {lossy_total_s / plain_total_s:.2f} times as long (target: 1.5)")


if __name__ == "__main__":
    measuring.run_chosen(__doc__, agc, losses)
