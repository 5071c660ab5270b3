"""Runs in PyPSA's environment: NETWORK RESULT. Optimises a network and writes down its cost."""

import json
import logging
import sys
from importlib.metadata import version
from pathlib import Path

import pypsa

logging.disable(logging.WARNING)
network = pypsa.Network(sys.argv[1])
status = network.optimize(
    solver_name="highs",
    io_api="direct",
    include_objective_constant=False,
    solver_options={"threads": 1, "output_flag": False},
)
if status != ("ok", "optimal"):
    sys.exit(f"PyPSA stopped with {status}")
versions = {name: version(name) for name in ("pypsa", "highspy")}
Path(sys.argv[2]).write_text(json.dumps({"cost": network.objective, **versions}))
