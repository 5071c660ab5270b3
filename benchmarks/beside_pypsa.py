"""One three-interval dispatch of RTS-GMLC in PyPSA and here, both on HiGHS.

PYTHON is that of an environment with pypsa and the same highspy. PyPSA gets the grid, commitments,
ramps and load of our runs, but no reserve, no storage and one cost segment a unit.
"""

import argparse
import json
from importlib.metadata import version
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import measuring
from single_days import median_dispatch_ms

import festivpy
from festivpy.scenario.loading import build_case
from festivpy.system.units import Phase

PEER = Path(__file__).parent / "peers" / "pypsa_dispatch.py"
EVERY = 24  # dispatches


def problems(results: festivpy.Results) -> dict[str, Any]:
    system = build_case(festivpy.load_scenario("rts-gmlc")).system
    runs = results.runs("rted").isel(run=slice(None, None, EVERY)).transpose("run", "step", ...)
    thermal = results.system["kind"] == "thermal"
    online = runs["phase"] == Phase.ONLINE
    upper_mw = runs["available"].where(online, runs["power"]) * (
        results.system["kind"] != "storage"
    )
    lower_mw = results.system["p_min"].where(online, runs["power"]) * thermal
    order = ("run", "step", "unit")
    return {
        "buses": [bus.name for bus in system.buses],
        "lines": [
            (k.name, k.from_bus, k.to_bus, k.reactance, k.limit_mw, k.dc) for k in system.lines
        ],
        "units": [(u.name, u.bus, u.curve[-1].price, u.rise_mw(300), u.kind) for u in system.units],
        "load_mw": runs["load"].to_numpy().tolist(),
        "lower_mw": lower_mw.transpose(*order).to_numpy().tolist(),
        "upper_mw": upper_mw.transpose(*order).to_numpy().tolist(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    python = parser.parse_args().python
    measuring.simulate("rts-gmlc", "demo-day")
    with TemporaryDirectory() as folder:
        path = Path(folder, "dispatches.json")
        path.write_text(json.dumps(problems(festivpy.open_results(measuring.cube("demo-day")))))
        measuring.run(python, PEER, path)
        peer = json.loads(path.read_text())
    theirs_ms, ours_ms = 1e3 * median(peer["seconds"]), median_dispatch_ms("demo-day")
    print(f"PyPSA {peer['pypsa']}, HiGHS {peer['highspy']}: {theirs_ms:,.0f} ms")
    print(f"festivpy, HiGHS {version('highspy')}: {ours_ms:.2f} ms")
    print(f"{theirs_ms / ours_ms:.0f}× faster (target: 200×)")


if __name__ == "__main__":
    main()
