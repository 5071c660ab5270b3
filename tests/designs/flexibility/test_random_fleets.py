"""Both products pass the audit among starts, trips, storage and other reserves."""

from datetime import timedelta

import numpy as np
import pytest
import toy
from designs.flexibility.fleets import OPTIONS, RESERVES, simulate

TIMELINE = [
    toy.DA,
    toy.stage("rtc", "1h", "1h", resolution="30min", horizon="2h"),
    toy.stage("rtd", "30min"),
]


def random_unit(name, random):
    p_max_mw, fast = random.uniform(25, 60), random.random() < 0.5
    return toy.unit(
        name,
        p_max_mw,
        random.uniform(15, 60),
        p_min_mw=p_max_mw * random.uniform(0.1, 0.4),
        ramp_mw_per_min=random.uniform(0.15, 1),
        start_time_min=15 if fast else 120,
        start_cost=random.uniform(0, 300),
        no_load_cost=random.uniform(0, 100),
        min_up_h=1 if fast else 4,
        min_down_h=1 if fast else 3,
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("table", [OPTIONS, RESERVES], ids=["options", "reserves"])
def test_audit_passes(tmp_path, table, seed):
    random = np.random.default_rng(seed)
    units = [random_unit(f"g{k}", random) for k in range(4)]
    units.append(toy.unit("battery", 5, kind="storage", energy_mwh=10))
    spin = {"direction": "up", "response": "10min", "requirement": 3, "shortage_price": 3000}
    outages = [
        {"unit": name, "at": toy.START + timedelta(hours=hour), "duration": "2h", "planned": plan}
        for name, hour, plan in (("g0", 7, False), ("g1", 14, True), ("farm", 20, True))
    ]
    results = simulate(
        tmp_path,
        units,
        table | {"buyers": [["net_load"], ["load", "wind"]][seed % 2]},
        wind=random.uniform(135, 175, 48).tolist(),
        loads=(190, 215, 225, 230, 245),
        load=random.uniform(205, 240, 48).tolist(),
        timeline=TIMELINE,
        reserves={"spin": spin | {"ramp": "shared"}},
        outages=outages,
        solver={"gap": 0.02},
    )
    assert results.summary()["flexibility"]["up"]["mean_award_mw"] > 5
