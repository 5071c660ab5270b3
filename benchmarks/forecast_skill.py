"""Hour-ahead errors of the forecast makers on RTS-GMLC: python benchmarks/forecast_skill.py [DAYS]

Each maker knows only the past at its issue time, so every error is out of sample.
"""

import sys

import numpy as np

import festivpy
from festivpy.scenario.loading import build_case

STARTS = ("2020-02-10", "2020-05-10", "2020-08-10", "2020-11-10")
METHODS = ("persistence", "corrected", "learned")


def net_load_errors_mw(method: str, start: str, days: int) -> np.ndarray:
    overrides = {"series.hour_ahead": {"method": method}, "stages.rted.horizon": "1h"}
    scenario = festivpy.load_scenario("rts-gmlc", start=start, days=days, overrides=overrides)
    case = build_case(scenario)
    renewable, errors = case.system.of_kind("renewable"), []
    for start_s in range(case.start_s, case.end_s, 3600):
        forecast, actual = (case.feeds[name].conditions(start_s) for name in ("hruc", "rted"))
        load_mw = (forecast.load_mw - actual.load_mw).sum(axis=0)
        errors.append(
            load_mw - (forecast.available_mw - actual.available_mw)[renewable].sum(axis=0)
        )
    return np.concatenate(errors)


def main(days: int = 14) -> None:
    print(f"| Net load, MW (MAE / RMSE), {days} days from | {' | '.join(METHODS)} |")
    print("| --- " * (len(METHODS) + 1) + "|")
    for start in STARTS:
        errors = [net_load_errors_mw(method, start, days) for method in METHODS]
        cells = [f"{abs(e).mean():.0f} / {np.sqrt((e**2).mean()):.0f}" for e in errors]
        print(f"| {start} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
