"""Runs in PyPSA's environment. Replaces a file of dispatch problems with the time of each."""

import json
import logging
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

logging.disable(logging.WARNING)
path = Path(sys.argv[1])
given = json.loads(path.read_text())
network = pypsa.Network(snapshots=range(3))
network.add("Bus", given["buses"])
network.add("Load", given["buses"], bus=given["buses"])
for name, one, other, reactance, limit_mw, is_dc in given["lines"]:
    if is_dc:
        network.add("Link", name, bus0=one, bus1=other, p_nom=limit_mw, p_min_pu=-1)
    else:
        network.add("Line", name, bus0=one, bus1=other, x=reactance, s_nom=limit_mw)
for name, bus, price, ramp_mw, kind in given["units"]:
    ramps = {"ramp_limit_up": ramp_mw, "ramp_limit_down": ramp_mw} if kind == "thermal" else {}
    network.add("Generator", name, bus=bus, p_nom=1.0, marginal_cost=price, **ramps)

seconds = []
for load, lower, upper in zip(given["load_mw"], given["lower_mw"], given["upper_mw"], strict=True):
    # A trajectory may be steeper than the ramp rate.
    steepest_mw = abs(np.diff(lower, axis=0)).max(axis=0)
    for limit in ("ramp_limit_up", "ramp_limit_down"):
        network.generators[limit] = np.maximum(network.generators[limit], steepest_mw)
    steps, units = network.snapshots, network.generators.index
    network.loads_t.p_set = pd.DataFrame(load, steps, network.loads.index)
    network.generators_t.p_min_pu = pd.DataFrame(lower, steps, units)
    network.generators_t.p_max_pu = pd.DataFrame(upper, steps, units)
    began = time.perf_counter()
    status = network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        solver_options={"threads": 1, "output_flag": False},
    )
    seconds.append(time.perf_counter() - began)
    if status != ("ok", "optimal"):
        sys.exit(f"PyPSA stopped with {status}")
path.write_text(json.dumps({"seconds": seconds} | {n: version(n) for n in ("pypsa", "highspy")}))
