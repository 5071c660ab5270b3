"""Scenario folders for tests: two areas, three thermal units, a wind farm and a solar plant."""

from pathlib import Path

import numpy as np
import pandas as pd

from festivpy.scenario.loading import build_case, load_scenario
from festivpy.system.clock import to_seconds

START = "2024-03-01"
WIND, SUN = 3, 4  # unit positions
BUSES = "name,area,load_mw\na,west,100\nb,east,100\nc,east,300\n"
UNITS = """name,bus,kind,fuel,p_min_mw,p_max_mw,marginal_cost,forced_outage_rate,repair_h,offer_spin
coal,a,thermal,coal,0,600,10,0.1,10,2
gas,b,thermal,gas,0,400,30,0.05,5,
peaker,c,thermal,gas,0,100,80,0,0,
farm,a,renewable,wind,0,200,0,0,0,
panels,c,renewable,solar,0,100,0,0,0,
"""
SCENARIO = f"""
timeline = "ercot"
start = {START}
system.path = "."
[series]
actual = "actual.csv"
day_ahead = {{ method = "perfect" }}
hour_ahead = {{ method = "perfect" }}
"""
SPIN = {"direction": "up", "response": "10min", "shortage_price": 100, "requirement": 10}


def table(start=START, hours=48, step="1h", **columns) -> pd.DataFrame:
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(hours=hours), freq=step)[:-1]
    values = {"west": 100.0, "east": 400.0, "farm": 50.0, "panels": 0.0, **columns}
    return pd.DataFrame({"time": times, **{k: v for k, v in values.items() if v is not None}})


class Workshop:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(exist_ok=True)
        self.write(buses=BUSES, units=UNITS, actual=table())
        (folder / "scenario.toml").write_text(SCENARIO)

    def write(self, **tables) -> None:
        for name, content in tables.items():
            text = content if isinstance(content, str) else content.to_csv(index=False)
            (self.folder / f"{name}.csv").write_text(text)

    def case(self, **overrides):
        return build_case(load_scenario(self.folder, overrides=overrides))


def seen(case, stage: str, at: str = START):
    return case.feeds[stage].conditions(to_seconds(at))


def total_load(case, stage: str, at: str = START) -> np.ndarray:
    return seen(case, stage, at).load_mw.sum(axis=0)
