"""With perfect forecasts, flat hours and no trips, later stages shed no more than the plan.

The exception is physical. An hourly plan counts a starting unit's output at the hour's end for the
whole hour, and lets a unit make an hour's ramp at once. These fleets have no ramp limits, so only
the first can cause a shortfall, and by no more than the output that the unit has yet to reach.
"""

import random

import numpy as np
import pytest
from toy import series, simulate, stage, unit

pytestmark = pytest.mark.filterwarnings("ignore::festivpy.InputWarning")


def random_fleet(draw):
    units = []
    for k in range(draw.randint(3, 5)):
        p_max_mw = draw.choice([40, 80, 150])
        columns = {
            "bus": draw.choice("ab"),
            "p_min_mw": draw.choice([0, 0.2, 0.5]) * p_max_mw,
            "no_load_cost": draw.choice([0, 100, 400]),
            "start_cost": draw.choice([0, 200, 2000]),
            "stop_cost": draw.choice([0, 50]),
            "min_up_h": draw.choice([0, 0.5, 1, 2.2, 8]),
            "min_down_h": draw.choice([0, 0.25, 1, 3.5, 8]),
            "start_time_min": draw.choice([0, 0, 5, 10, 15, 22, 30, 60, 90, 300]),
        }
        units.append(unit(f"g{k}", p_max_mw, draw.randint(10, 80), **columns))
    return units


def excess_shed_mw(folder, seed):
    draw = random.Random(seed)
    units = random_fleet(draw)
    capacity_mw, hourly = sum(row["p_max_mw"] for row in units), [0.5]
    for _ in range(47):
        hourly.append(min(max(hourly[-1] + draw.gauss(0, 0.15), 0.2), 0.95))
    minutes, horizon = draw.choice([5, 15]), draw.choice(["1h", "1h", "2h"])
    commits = draw.choice(["30min", "1h", "all"])
    results = simulate(
        folder,
        units,
        [round(share * capacity_mw) for share in hourly for _ in range(60 // minutes)],
        step_min=minutes,
        buses=[{"name": bus, "load_mw": 1} for bus in "ab"],
        lines=[{"name": "ab", "from_bus": "a", "to_bus": "b", "reactance": 0.1, "limit_mw": 60}],
        penalties={"line_overload": 20_000},
        timeline=[
            stage("da", "24h", "all", resolution="1h", horizon="36h"),
            stage("ha", "1h", commits, resolution=f"{minutes}min", horizon=horizon),
            stage("rt", f"{minutes}min", horizon=f"{draw.randint(1, 3) * minutes}min"),
        ],
    )
    return max(_beyond_the_plan_mw(results, units, name, 60 // minutes) for name in ("ha", "rt"))


def _beyond_the_plan_mw(results, units, name, per_hour):
    def planned(variable):
        return series(results, variable, "da").repeat(per_hour, axis=0)

    p_min_mw, start_min = (np.array([u[k] for u in units]) for k in ("p_min_mw", "start_time_min"))
    # Within an hour, a unit on its trajectory rises by this much at most.
    rise_mw = p_min_mw * np.minimum(60 / np.maximum(start_min, 1), 1) * (start_min >= 60)
    on_trajectory = (planned("power") > 0) & (planned("power") <= p_min_mw + 1e-6)
    before = np.roll(planned("power"), per_hour, axis=0) < p_min_mw - 1e-6
    before[:per_hour] = series(results, "power")[0] < p_min_mw - 1e-6
    to_come_mw = (rise_mw * (on_trajectory & before)).sum(axis=1)
    return (
        series(results, "shed", name).sum(axis=1) - planned("shed").sum(axis=1) - to_come_mw
    ).max()


@pytest.mark.parametrize("seed", [*range(8), 47])
def test_later_stages_shed_no_more_than_the_plan(tmp_path, seed):
    assert excess_shed_mw(tmp_path, seed) < 1e-3
