"""Time and memory of single days, each as a whole process. Texas needs the `texas` extra."""

import json
import sys
from pathlib import Path

import measuring
from pages import table

import festivpy

HEADER = ("Day", "Time", "Peak memory", "Worst gap", "Unserved energy")


def median_dispatch_ms(name: str) -> float:
    """From the state to the next state's arrays: updates, solve and read-back."""
    with festivpy.open_results(measuring.cube(name)) as results:
        return 1e3 * float(results.runs(results.stages[-1])["seconds"].median())


def secured(requirement_mw: float, shares_capacity_with: list[str]) -> list[str]:
    """Every line that is not radial may be lost, and every rated line is watched."""
    product = {
        "direction": "up",
        "response": "30min",
        "providers": "any",
        "requirement": requirement_mw,  # about the system's largest unit
        "shortage_price": 500,
        "shares_capacity_with": shares_capacity_with,
    }
    keys = {f"reserves.short_term.{key}": value for key, value in product.items()}
    keys |= {"security.contingencies": "all", "security.short_term_reserve": "short_term"}
    return [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]


def day(label: str, scenario: object, name: str, *options: str) -> tuple[str, ...]:
    run = measuring.simulate(scenario, name, *options)
    measuring.audit(name)
    gap = max(stage["worst_gap"] for stage in run.json()["stages"].values())
    return label, *run.cells(), f"{gap:.2%}", f"{run.json()['energy_mwh']['shed']:,.1f} MWh"


def rts() -> None:
    measuring.simulate("three-bus", "warm-up")
    security = secured(400, ["spin_up_r1", "spin_up_r2", "spin_up_r3"])
    rows = [
        day("`rts-gmlc`", "rts-gmlc", "demo-day"),
        day("With N-1 and nodal short-term reserve", "rts-gmlc", "rts-secured", *security),
    ]
    print(table(HEADER, rows))
    print(f"\nThe plain day's median dispatch takes {median_dispatch_ms('demo-day'):.1f} ms.")


def texas() -> None:
    rows = [
        day(f"`texas-nsr`, `{variant}`", "texas-nsr", f"texas-{variant}", f"--variant={variant}")
        for variant in ("none", "baseline", "dynamic")
    ]
    label = "`dynamic` with N-1 and nodal short-term reserve"
    print(table(HEADER, [*rows, day(label, "texas-nsr", "texas-secured", *secured(1350, ["nsr"]))]))


def texas_7k() -> None:
    if not all((measuring.SHARED_DATA / name).is_dir() for name in ("texas-7k", "ercot-2018")):
        sys.exit(f"this needs texas-7k and ercot-2018 in {measuring.SHARED_DATA}")
    scenario = Path(__file__).parent / "texas-7k.toml"
    print(table(HEADER, [day("6,717 buses, `ns-nc`", scenario, "texas-7k", "--variant=ns-nc")]))


if __name__ == "__main__":
    measuring.run_chosen(__doc__, rts, texas, texas_7k)
