"""Runs in Prescient's environment: DATA OUT DAY CAP_SECONDS."""

import sys
from datetime import date

from prescient.simulator import Prescient

data, out, day, cap_s = sys.argv[1:]
Prescient().simulate(
    data_path=data,
    input_format="rts-gmlc",
    output_directory=out,
    start_date=f"{date.fromisoformat(day):%m-%d-%Y}",
    num_days=1,
    simulate_out_of_sample=True,
    ruc_horizon=36,
    ruc_mipgap=0.005,
    deterministic_ruc_solver="cbc",
    deterministic_ruc_solver_options={"seconds": int(cap_s)},
    sced_solver="cbc",
    sced_frequency_minutes=5,
    sced_horizon=3,
    disable_stackgraphs=True,
)
